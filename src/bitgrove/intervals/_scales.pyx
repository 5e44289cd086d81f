"""Turns bounds into keys, and keys into coordinates. See `_scales.pxd`."""

from libc.math cimport INFINITY, ceil, floor, rint
from libc.string cimport memcpy

from bitgrove.batch._query cimport kernel, list_kernel
from bitgrove.columns._integers cimport Ascending, ascending_below, ascending_many
from bitgrove.core._core cimport Core, Group, Kernel
from bitgrove.core._types cimport GROUP, I64_MAX, I64_MIN, NONE, choose, clamp, i64, imin, prefetch, u64

cdef i64 LIMIT = <i64>1 << 62
cdef i64 EXACT_IN_FLOATS = <i64>1 << 53
cdef double LARGEST_DECIMAL = <i64>1 << 51  # beyond all that a table holds

KEY_LIMIT = LIMIT


cdef inline u64 ordered_bits(double number) noexcept nogil:
    cdef u64 bits
    memcpy(&bits, &number, 8)
    return ~bits if number < 0 else bits | <u64>I64_MIN


cdef inline double float_of(u64 ordered) noexcept nogil:
    cdef u64 bits = ordered ^ <u64>I64_MIN if <i64>ordered < 0 else ~ordered
    cdef double number
    memcpy(&number, &bits, 8)
    return number


cdef inline double within(double number, double limit) noexcept nogil:
    return -limit if number < -limit else limit if number > limit else number


cdef void count_smaller(const u64* table, i64 size, const u64* sought, i64* out, i64 count) noexcept nogil:
    """Bisects for all in step, so that their cache misses overlap."""
    cdef i64 half, q
    for q in range(count):
        out[q] = 0
    while size > 1:
        half = size >> 1
        size -= half
        for q in range(count):
            out[q] += choose(table[out[q] + half - 1] < sought[q], half, 0)
            prefetch(table + out[q] + (size >> 1))
    for q in range(count if size else 0):
        out[q] += table[out[q]] < sought[q]


cdef void count_floats_before(
    const Floats* floats, const double* bounds, bint past, i64* out, i64 count
) noexcept nogil:
    cdef u64 sought[GROUP]
    cdef i64 exceptions[GROUP]
    cdef double whole
    cdef i64 q
    for q in range(count):
        sought[q] = ordered_bits(bounds[q]) + past
    if floats.plain != NULL:
        count_smaller(floats.plain, floats.size, sought, out, count)
        return
    for q in range(count):
        if floats.divisor:
            whole = rint(within(bounds[q] * floats.divisor, LARGEST_DECIMAL))
            out[q] = <i64>whole + (ordered_bits(whole / floats.divisor) < sought[q])
        else:
            out[q] = sought[q] ^ <u64>I64_MIN
    ascending_below(floats.integers, out, out, count)
    count_smaller(floats.exceptions, floats.exception_count, sought, exceptions, count)
    for q in range(count):
        out[q] += exceptions[q]


cdef void read_floats(const Floats* floats, i64* keys, i64 count) noexcept nogil:
    cdef i64 before[GROUP]
    cdef i64 integers[GROUP]
    cdef double* out = <double*>keys
    cdef i64 q
    for q in range(count):
        keys[q] = clamp(keys[q], 0, floats.size - 1)
    if floats.plain != NULL:
        for q in range(count):
            out[q] = float_of(floats.plain[keys[q]])
    else:
        count_smaller(<const u64*>floats.exception_codes, floats.exception_count, <const u64*>keys, before, count)
        for q in range(count):
            integers[q] = imin(keys[q] - before[q], floats.integers.size - 1)
        ascending_many(floats.integers, integers, integers, count)
        for q in range(count):
            if before[q] < floats.exception_count and floats.exception_codes[before[q]] == keys[q]:
                out[q] = float_of(floats.exceptions[before[q]])
            else:
                out[q] = integers[q] / floats.divisor if floats.divisor else float_of(integers[q] ^ I64_MIN)
    for q in range(count if floats.negative_zero else 0):
        out[q] = -0.0 if out[q] == 0 else out[q]


cdef void first_keys(const Scale* scale, i64 form, const i64* bounds, bint past, i64* out, i64 count) noexcept nogil:
    cdef i64 lowest = scale.since_always + 1, highest = scale.for_ever, step = scale.step, key, q
    cdef double bound
    if form == INTEGERS and step == 1:
        for q in range(count):
            out[q] = clamp(bounds[q], lowest - past, highest - past) + past
        return
    if form == PLACES:
        for q in range(count):
            out[q] = (bounds[q] >> 1) + ((bounds[q] & 1) | past)
    elif scale.is_float:
        count_floats_before(&scale.floats, <const double*>bounds, past, out, count)
    else:
        # The first whole number, and then the first key that reaches it.
        for q in range(count):
            if form == FLOATS:
                bound = within((<const double*>bounds)[q], LIMIT)
                out[q] = <i64>floor(bound) + 1 if past else <i64>ceil(bound)
            else:
                out[q] = clamp(bounds[q], -LIMIT, LIMIT) + past
        for q in range(count if step > 1 else 0):
            key = (out[q] - scale.phase) // step  # which rounds toward zero
            out[q] = key + (key * step < out[q] - scale.phase)
    for q in range(count):
        out[q] = clamp(out[q], lowest, highest)


cdef bint to_coordinates(const Scale* scale, i64 form, i64* keys, i64 count) noexcept nogil:
    cdef bint is_exact = True
    cdef i64 value, q
    if form == PLACES:
        return True
    if scale.is_float:
        read_floats(&scale.floats, keys, count)
        return True
    if scale.step > 1 or scale.for_ever < LIMIT:
        for q in range(count):
            value = <u64>keys[q] * <u64>scale.step + <u64>scale.phase
            keys[q] = choose(keys[q] == scale.since_always, I64_MIN, choose(keys[q] == scale.for_ever, I64_MAX, value))
    for q in range(count if form == FLOATS else 0):
        value = keys[q]
        if value == I64_MIN or value == I64_MAX:
            (<double*>keys)[q] = -INFINITY if value < 0 else INFINITY
        else:
            (<double*>keys)[q] = value
            is_exact &= -EXACT_IN_FLOATS <= value <= EXACT_IN_FLOATS
    return is_exact


cdef i64 first_backward(
    const Scale* scale, i64 form, const i64* starts, const i64* ends, bint strictly, i64 count
) noexcept nogil:
    cdef const double* float_starts = <const double*>starts
    cdef const double* float_ends = <const double*>ends
    cdef bint is_time = scale.is_time
    cdef i64 doubtful = 0, q
    if form == FLOATS:
        for q in range(count):
            if float_ends[q] < float_starts[q] or (strictly and float_ends[q] == float_starts[q]):
                return q
    elif form == INTEGERS:
        for q in range(count):
            doubtful |= (ends[q] < starts[q]) | (starts[q] == I64_MIN)
        for q in range(count if doubtful or strictly else 0):
            if ends[q] < starts[q] or (strictly and ends[q] == starts[q]) or (is_time and starts[q] == I64_MIN):
                return q
    return NONE


cdef tuple question(Kernel function, str answers):
    fault = ValueError, "these bounds are not in order, or not in range"
    arguments = "start:{0} end:{0} group:int form:int sides:int -> "
    on_integers = kernel(function, arguments.format("int") + answers.replace("number", "int"), fault)
    on_floats = kernel(function, arguments.format("float") + answers.replace("number", "float"), fault)
    return on_integers, on_floats, on_integers


cdef tuple list_question(Kernel fill, tuple sizes, str items):
    on_integers = list_kernel(fill, sizes[INTEGERS], items.replace("number", "int"))
    return on_integers, list_kernel(fill, sizes[FLOATS], items.replace("number", "float")), on_integers


cdef void as_float_group(const Scale* scale, Group* g) noexcept nogil:
    cdef i64 q
    for q in range(g.count):
        (<double*>g.out[0])[q] = g.arg[0][q]
        if not -EXACT_IN_FLOATS <= g.arg[0][q] <= EXACT_IN_FLOATS:
            g.fault = q


as_float = kernel(<Kernel>as_float_group, "x:int -> float", (ValueError, "a float cannot hold this integer"))


def bind(Core core, i64 step, i64 phase, open_keys, bint is_time):
    cdef Scale* scale = <Scale*>core.open(sizeof(Scale), 0)
    scale.step, scale.phase, scale.is_time = step, phase, is_time
    scale.since_always, scale.for_ever = open_keys or (-LIMIT, LIMIT)


def bind_floats(Core core, alphabet):
    """After `bind`, for an Alphabet of 64-bit floats."""
    cdef Scale* scale = <Scale*>core.data
    cdef Floats* floats = &scale.floats
    table = alphabet._table
    scale.is_float, floats.size, floats.negative_zero = True, len(alphabet), alphabet._negative_zero
    if hasattr(table, "ndim"):
        floats.plain = <const u64*>core.array(table)
        return
    floats.integers, floats.divisor = <const Ascending*>core.part(table._integers), table._divisor
    floats.exceptions, floats.exception_count = <const u64*>core.array(table._exceptions), len(table._exceptions)
    floats.exception_codes = <const i64*>core.array(table._exception_codes)
