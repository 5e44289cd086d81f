"""Checks ids as every query does, without mapping them to a structure's own order."""

from libc.string cimport memcpy

from bitgrove.batch._query cimport kernel
from bitgrove.core._core cimport Group, Kernel
from bitgrove.core._types cimport i64


cdef void keep(const void* structure, Group* g) noexcept nogil:
    memcpy(g.out[0], g.arg[0], g.count * sizeof(i64))


check_ids = kernel(<Kernel>keep, "v:unmapped_id -> int")
check_ids_or_none = kernel(<Kernel>keep, "v:unmapped_id? -> int")
