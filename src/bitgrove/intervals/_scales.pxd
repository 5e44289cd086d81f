# Kernels compare keys: integers in the order of the coordinates. An integer or a time is `key * step + phase`, and
# a float is item `key` of a sorted table. A bound of a query becomes the first key at or above it, so it need not be
# a coordinate, nor of their type, and nothing is rounded.

from bitgrove.columns._integers cimport Ascending
from bitgrove.core._core cimport Kernel
from bitgrove.core._types cimport i64, u64

# What the 64 bits of a bound hold.
cdef enum Form:
    INTEGERS = 0  # or the ticks of a time
    FLOATS = 1
    PLACES = 2  # for every other type: twice its key, or the odd number between those of the keys around it

# The arguments of a question about a region.
cdef enum:
    START, END, CODE, FORM, SIDES

# The bits of SIDES: whether a key that equals that bound counts as before it.
cdef enum:
    PAST_START = 1
    PAST_END = 2

# The distinct floats, as `arrays.order_keys` codes them: in `plain`, or else as in `columns.sorted_keys`.
cdef struct Floats:
    i64 size
    const u64* plain
    const Ascending* integers
    double divisor
    const u64* exceptions
    const i64* exception_codes
    i64 exception_count
    bint negative_zero

cdef struct Scale:
    i64 step, phase
    i64 since_always, for_ever  # the keys of open ends, beyond all others. No bound passes them.
    bint is_float, is_time
    Floats floats


# The first key whose coordinate is at least each bound, or above it if `past`. `out` may not be `bounds`.
cdef void first_keys(const Scale* scale, i64 form, const i64* bounds, bint past, i64* out, i64 count) noexcept nogil
# Turns keys into coordinates of a form, in place; PLACES leaves them keys. An open end is the form's least or
# greatest number. False means that an integer became a float that is not equal to it.
cdef bint to_coordinates(const Scale* scale, i64 form, i64* keys, i64 count) noexcept nogil
# The first query whose end is before its start, or `strictly` not after it, or that holds NaT; or else NONE.
cdef i64 first_backward(
    const Scale* scale, i64 form, const i64* starts, const i64* ends, bint strictly, i64 count
) noexcept nogil

# Declares a question about regions, as a tuple with a Query for each form. An answer "number" is of that form.
cdef tuple question(Kernel function, str answers)
cdef tuple list_question(Kernel fill, tuple sizes, str items)
