"""Binary searches of a sorted table, a group at a time so that their cache misses overlap; and single values."""

from cpython.long cimport PyLong_AsLongLongAndOverflow
from libc.string cimport memcpy

from bitgrove.core._core cimport Core, Group, Kernel, as_i64, as_u64
from bitgrove.batch._query cimport Query, answer_scalars, kernel
from bitgrove.batch._vectorcall cimport Argument
from bitgrove.core._types cimport NONE, choose, clamp, i64, prefetch, u8, u16, u32, u64

from numpy import dtype, empty

cdef object new_tuple = tuple.__new__

cdef struct Table:
    const void* keys
    i64 size, itemsize
    i64 first  # the value of code 0, if the values are consecutive
    char kind
    bint is_dense, negative_zero
    bint is_wide  # the values are int64 or float64, and can be read from here
    bint is_timed  # the integers are ticks, which only the Alphabet itself may give and ask for

cdef enum:
    MOST_AT_ONCE = 1 << 16  # as the GIL is held

cdef dict WIDE_TYPES = {ord("i"): dtype("i8"), ord("f"): dtype("f8")}

ctypedef fused Key:
    u8
    u16
    u32
    u64


cdef inline void search(const Key* keys, i64 size, const u64* probes, i64* below, i64 count) noexcept nogil:
    cdef i64 half, q
    for q in range(count):
        below[q] = 0
    while size > 1:
        half = size >> 1
        size -= half
        for q in range(count):
            below[q] += choose(keys[below[q] + half - 1] < probes[q], half, 0)
            prefetch(keys + below[q] + (size >> 1) - (size > 1))
    if size:
        for q in range(count):
            below[q] += keys[below[q]] < probes[q]


cdef void below_group(const Table* table, Group* g) noexcept nogil:
    cdef const u64* probes = <const u64*>g.arg[0]
    if table.itemsize == 1:
        search(<const u8*>table.keys, table.size, probes, g.out[0], g.count)
    elif table.itemsize == 2:
        search(<const u16*>table.keys, table.size, probes, g.out[0], g.count)
    elif table.itemsize == 4:
        search(<const u32*>table.keys, table.size, probes, g.out[0], g.count)
    else:
        search(<const u64*>table.keys, table.size, probes, g.out[0], g.count)


cdef inline u64 key_at(const Table* table, i64 code) noexcept nogil:
    if table.itemsize == 8:
        return (<const u64*>table.keys)[code]
    if table.itemsize == 4:
        return (<const u32*>table.keys)[code]
    return (<const u8*>table.keys)[code] if table.itemsize == 1 else (<const u16*>table.keys)[code]


cdef inline i64 integer_at(const Table* table, i64 code) noexcept nogil:
    return key_at(table, code) - (<u64>(table.kind == c"i") << 8 * table.itemsize - 1)


cdef inline i64 plain_integer(const Table* table, i64 code) noexcept nogil:
    return table.first + code if table.is_dense else integer_at(table, code)


cdef inline double float_at(const Table* table, i64 code) noexcept nogil:
    cdef u64 key = key_at(table, code), top = <u64>1 << 8 * table.itemsize - 1
    cdef double wide
    cdef float narrow
    key = key ^ top if key & top else ~key
    memcpy(&wide, &key, 8)
    memcpy(&narrow, &key, 4)
    return wide if table.itemsize == 8 else narrow


cdef inline bint has_integers(const Table* table) noexcept:
    return table.keys != NULL and (table.kind == c"i" or (table.kind == c"u" and table.itemsize < 8))


cdef inline bint has_floats(const Table* table) noexcept:
    return table.keys != NULL and table.kind == c"f" and table.itemsize >= 4


def value_at(Core core, i64 code):
    """The value of a valid code, or None if it is not one of the usual kinds."""
    cdef const Table* table = <const Table*>core.data
    cdef double value
    if table.is_dense:
        return table.first + code
    if has_integers(table):
        return integer_at(table, code)
    if has_floats(table):
        value = float_at(table, code)
        return -0.0 if value == 0 and table.negative_zero else value
    return None


cdef inline i64 below_number(const Table* table, i64 integer, double number, bint inclusive) noexcept nogil:
    """A table of floats is searched for `number`, and any other for `integer`."""
    cdef i64 low = 0, high = table.size, middle
    cdef bint is_below
    if table.is_dense:
        return clamp(integer, table.first - inclusive, table.first - inclusive + table.size) - table.first + inclusive
    while low < high:
        middle = (low + high) >> 1
        if table.kind == c"f":
            is_below = float_at(table, middle) <= number if inclusive else float_at(table, middle) < number
        else:
            is_below = integer_at(table, middle) <= integer if inclusive else integer_at(table, middle) < integer
        low, high = (middle + 1, high) if is_below else (low, middle)
    return low


cdef i64 below_one(const Table* table, bound, bint inclusive) except -2:
    cdef i64 integer = 0
    cdef double number = 0
    cdef int overflow = 0
    cdef bint as_floats = has_floats(table)
    if type(bound) is int:
        integer = PyLong_AsLongLongAndOverflow(bound, &overflow)
        if overflow or (as_floats and not -(<i64>1 << 53) <= integer <= <i64>1 << 53):
            return NONE
        number = integer
    elif type(bound) is float and as_floats:
        number = bound
    else:
        return NONE
    if number != number or not (table.is_dense or as_floats or has_integers(table)):
        return NONE
    return below_number(table, integer, number, inclusive)


def is_plain_integers(Core core):
    cdef const Table* table = <const Table*>core.data
    return (table.is_dense or has_integers(table)) and not table.is_timed


cdef void traced_below_group(const Table* table, Group* g) noexcept nogil:
    cdef i64 q
    for q in range(g.count):
        g.out[0][q] = below_number(table, g.arg[0][q], 0, g.arg[1][q])


cdef void traced_code_group(const Table* table, Group* g) noexcept nogil:
    cdef i64 code, q
    for q in range(g.count):
        code = below_number(table, g.arg[0][q], 0, False)
        g.out[0][q] = code if code < table.size and plain_integer(table, code) == g.arg[0][q] else NONE


cdef void traced_value_group(const Table* table, Group* g) noexcept nogil:
    cdef i64 q
    for q in range(g.count):
        g.out[0][q] = plain_integer(table, g.arg[0][q])


def count_below(Core core, bound, bint inclusive):
    """How many values are less than a Python number, or at most it. NONE leaves the question to the caller."""
    return below_one(<const Table*>core.data, bound, inclusive)


cpdef code_of(Core core, label):
    """The code of a Python number, or NONE if nothing has it. None leaves the question to the caller."""
    cdef i64 code = below_one(<const Table*>core.data, label, False)
    if code == NONE or (<const Table*>core.data).is_timed:
        return None
    return code if below_one(<const Table*>core.data, label, True) > code else NONE


def ask_by_number(Query query, record, owner, v, label, /):
    """Stands in for a query of an element and a label of `owner._values`, which answers with a named tuple."""
    code = code_of(<Core?>owner._values._core, label)
    cdef Argument passed[2]
    passed[0], passed[1] = <Argument>v, <Argument>code
    answer = None if code is None else answer_scalars(query, <Core?>owner._core, passed)
    return None if answer is None else new_tuple(record, answer)


def code_range(Core core, low, high):
    """As `Alphabet.code_range`, for Python numbers. None leaves the question to the caller."""
    cdef i64 start = below_one(<const Table*>core.data, low, False)
    cdef i64 stop = below_one(<const Table*>core.data, high, True)
    return None if start == NONE or stop == NONE or (<const Table*>core.data).is_timed else (start, stop)


cdef bint read_values(const Table* table, const i64* codes, u64* out, i64 count) noexcept nogil:
    cdef double value
    cdef i64 q
    for q in range(count):
        if <u64>codes[q] >= <u64>table.size:
            return False
        if table.kind == c"f":
            value = float_at(table, codes[q])
            (<double*>out)[q] = -0.0 if value == 0 and table.negative_zero else value
        else:
            out[q] = plain_integer(table, codes[q])
    return True


def values_of(Core core, codes):
    """The values of a code, or of a new array of codes. None leaves NONE, and rarer types, to the caller."""
    cdef const Table* table = <const Table*>core.data
    if table.is_timed:
        return None
    if type(codes) is int:
        return value_at(core, codes) if 0 <= <i64>codes < table.size else None
    if not table.is_wide or not 0 < codes.size <= MOST_AT_ONCE:
        return None
    values = empty(codes.shape, WIDE_TYPES[table.kind])
    return values if read_values(table, as_i64(codes), as_u64(values), values.size) else None


def bind(
    Core core, keys, i64 size, char kind, bint is_dense, i64 first, bint negative_zero, bint is_wide, bint is_timed
):
    (<Table*>core.open(sizeof(Table), size))[0] = Table(
        core.array(keys), size, 0 if keys is None else keys.itemsize, first, kind, is_dense, negative_zero,
        is_wide and kind in WIDE_TYPES and (is_dense or keys is not None), is_timed,
    )


below = kernel(<Kernel>below_group, "key:word -> int")
# These need `is_plain_integers`.
traced_below = kernel(<Kernel>traced_below_group, "bound:int inclusive:int -> int")
traced_code = kernel(<Kernel>traced_code_group, "label:int -> int")
traced_value = kernel(<Kernel>traced_value_group, "code:id -> int")
