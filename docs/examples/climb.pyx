# Built by `setup.py`, beside it: python setup.py build_ext --inplace
from libc.stdint cimport int64_t

from bitgrove_api cimport Entry, ask, entry_of

import bitgrove


def steps_to_root(tree, int64_t v):
    parent = bitgrove.entry_point(tree, "parent")
    cdef const Entry* entry = entry_of(parent)
    cdef int64_t above, steps = 0
    with nogil:
        ask(entry, &v, &above)
        while above != -1:
            v, steps = above, steps + 1
            ask(entry, &v, &above)
    return steps
