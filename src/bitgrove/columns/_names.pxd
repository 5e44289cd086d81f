# Single names and short batches, for callers that spare themselves a Python frame. `core` is that of a `Names`.

from bitgrove.core._core cimport Core
from bitgrove.core._types cimport i64

cdef enum:
    FEW = 64  # the longest batch that these take
    SINGLE = -1  # in place of a batch's size


# The first position of each key, or NONE. False for keys that only `Names.find` can answer.
cdef bint find_few(Core core, tuple keys, i64* found) except -1
# The name at a checked position, or an array of them. None where only `Names.at` can answer.
cdef object read_few(Core core, const i64* positions, i64 count)
