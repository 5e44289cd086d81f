"""Passes each query of a compressed bit vector to the kernel of its encoding."""

from bitgrove.bits._nearest_ones cimport nearest_ones
from bitgrove.core._core cimport Core, Group, Kernel
from bitgrove.batch._query cimport Query, kernel

cdef struct Compressed:
    const void* encoded
    Kernel access, rank0, rank1, select0, select1


cdef void access_group(const Compressed* bits, Group* g) noexcept nogil:
    bits.access(bits.encoded, g)


cdef void rank0_group(const Compressed* bits, Group* g) noexcept nogil:
    bits.rank0(bits.encoded, g)


cdef void rank1_group(const Compressed* bits, Group* g) noexcept nogil:
    bits.rank1(bits.encoded, g)


cdef void select0_group(const Compressed* bits, Group* g) noexcept nogil:
    bits.select0(bits.encoded, g)


cdef void select1_group(const Compressed* bits, Group* g) noexcept nogil:
    bits.select1(bits.encoded, g)


cdef void predecessor_group(const Compressed* bits, Group* g) noexcept nogil:
    nearest_ones(bits.encoded, bits.rank1, bits.select1, True, g.arg[0], g.out[0], g.count)


cdef void successor_group(const Compressed* bits, Group* g) noexcept nogil:
    nearest_ones(bits.encoded, bits.rank1, bits.select1, False, g.arg[0], g.out[0], g.count)


access = kernel(<Kernel>access_group, "i:id -> bool")
rank0 = kernel(<Kernel>rank0_group, "stop:start -> int")
rank1 = kernel(<Kernel>rank1_group, "stop:start -> int")
select0 = kernel(<Kernel>select0_group, "k:count -> int")
select1 = kernel(<Kernel>select1_group, "k:count -> int")
predecessor = kernel(<Kernel>predecessor_group, "i:id -> int")
successor = kernel(<Kernel>successor_group, "i:id -> int")


cdef Kernel kernel_of(Query query) noexcept:
    return query.plan.kernel


def bind(Core core, encoded, kernels):
    """`kernels` is the extension that holds the encoding's queries."""
    cdef Compressed* bits = <Compressed*>core.open(sizeof(Compressed), len(encoded))
    bits.encoded, bits.access = core.part(encoded), kernel_of(kernels.access)
    bits.rank0, bits.rank1 = kernel_of(kernels.rank0), kernel_of(kernels.rank1)
    bits.select0, bits.select1 = kernel_of(kernels.select0), kernel_of(kernels.select1)
