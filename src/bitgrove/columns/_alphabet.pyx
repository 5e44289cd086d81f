"""Turns the numbers and times of an alphabet into its codes and back, exactly, whatever types they come in.

The functions that Python calls take what is usual, and give None to leave all else, errors too, to `Alphabet`.
"""

from cpython.float cimport PyFloat_AS_DOUBLE, PyFloat_Check
from cpython.long cimport PyLong_AsLongLongAndOverflow

from bitgrove.arrays._ticks cimport EXACT, NO_FLOOR, Floor, Unit, read_floor
from bitgrove.batch._ndarray cimport Array
from bitgrove.batch._query cimport Query, answer_scalars, kernel
from bitgrove.batch._vectorcall cimport Argument
from bitgrove.columns._order_keys cimport (
    FLOAT, SIGNED, UNSIGNED, Form, Type, bits_of_key, first_key_from, float_of_key, item_at, key_of_zero, last_key,
    top_bit
)
from bitgrove.columns._sorted_keys cimport SortedKeys, sorted_keys_at, sorted_keys_below
from bitgrove.core._core cimport Core, Group, Kernel, as_i64
from bitgrove.core._types cimport (
    GROUP, NONE, choose, i64, i128, imax, imin, load64, poll, prefetch, u8, u16, u32, u64
)

import numpy

# The key of code c is `base + keys[c]`, or comes from `coded`. With neither it is `base + c`.
cdef struct Table:
    Type type  # whose kind is 0 for text, about which nothing is answered here
    const void* keys
    const SortedKeys* coded
    i64 size, key_bytes
    u64 base
    bint negative_zero
    i64 nan_code  # what NaN finds, or NONE
    Unit unit  # whose kind is 0 unless the integers are the ticks of times

# What is asked about a probe: how many values lie below it, how many are at most it, or which of them it is.
cdef enum:
    BELOW, UP_TO, CODE

cdef enum:
    UNUSUAL = -2
    MOST_WITH_THE_GIL = 1024

ctypedef fused Key:
    u8
    u16
    u32
    u64

cdef object new_tuple = tuple.__new__, empty = numpy.empty, INTEGERS = numpy.dtype("i8"), FLOATS = numpy.dtype("f8")
cdef type array_type = numpy.ndarray
cdef tuple NUMPY_INTEGERS = (numpy.signedinteger, numpy.unsignedinteger)
cdef tuple NARROW_FLOATS = (numpy.float32, numpy.float16)
cdef type duration_type = numpy.timedelta64, boolean_type = numpy.bool_


cdef inline void search(const Key* keys, i64 size, const u64* probes, i64* below, i64 count) noexcept nogil:
    """Binary searches in step, so that their cache misses overlap."""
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


cdef inline void count_keys_below(const Table* table, const u64* keys, i64* below, i64 count) noexcept nogil:
    """For keys less `base`."""
    cdef i64 q
    if table.coded != NULL:
        sorted_keys_below(table.coded, keys, below, count)
    elif table.keys == NULL:
        for q in range(count):
            below[q] = min(keys[q], <u64>table.size)
    elif table.key_bytes == 1:
        search(<const u8*>table.keys, table.size, keys, below, count)
    elif table.key_bytes == 2:
        search(<const u16*>table.keys, table.size, keys, below, count)
    elif table.key_bytes == 4:
        search(<const u32*>table.keys, table.size, keys, below, count)
    else:
        search(<const u64*>table.keys, table.size, keys, below, count)


cdef inline void read_keys(const Table* table, const i64* codes, u64* keys, i64 count) noexcept nogil:
    cdef const void* stored = table.keys
    cdef i64 key_bytes = table.key_bytes, q
    cdef u64 base = table.base
    if table.coded != NULL:
        sorted_keys_at(table.coded, codes, keys, count)
    elif stored == NULL:
        for q in range(count):
            keys[q] = base + codes[q]
    else:
        for q in range(count):
            keys[q] = base + item_at(stored, key_bytes, codes[q])


cdef inline bint is_nan(Form form, u64 probe) noexcept nogil:
    return form == FLOAT and probe << 1 > <u64>0x7FF << 53


cdef inline void look_up_in_run(const Table* table, const i64* probes, i64 asked, i64* out, i64 count) noexcept nogil:
    """For signed probes and consecutive integers."""
    cdef i64 first = table.base - key_of_zero(table.type) - (asked == UP_TO), size = table.size, q
    cdef u64 code
    if asked == CODE:
        for q in range(count):
            code = <u64>probes[q] - <u64>first
            out[q] = choose(code < <u64>size, code, NONE)
    else:
        for q in range(count):
            out[q] = imin(imax(probes[q], first), first + size) - first


cdef i64 look_up(const Table* table, const u64* probes, Form form, i64 asked, i64* out, i64 count) noexcept nogil:
    """Answers up to GROUP probes, not in place. Gives NONE, or a bound that is NaN."""
    cdef Type type = table.type
    cdef u64 keys[GROUP]
    cdef u64 found[GROUP]
    cdef u8 is_beyond[GROUP]
    cdef i128 key
    cdef i64 q
    if form == SIGNED and table.keys == NULL and table.coded == NULL:
        look_up_in_run(table, <const i64*>probes, asked, out, count)
        return NONE
    for q in range(count):
        if is_nan(form, probes[q]) and asked != CODE:
            return q
        key = 0 if is_nan(form, probes[q]) else first_key_from(type, form, probes[q], asked == UP_TO)
        is_beyond[q], keys[q] = key > last_key(type), <u64>(key - table.base) if key > table.base else 0
    count_keys_below(table, keys, out, count)
    for q in range(count):
        out[q] = choose(is_beyond[q], table.size, out[q])
    if asked != CODE:
        return NONE
    for q in range(count):
        found[q] = imin(out[q], table.size - 1)
    if table.size:
        read_keys(table, <const i64*>found, found, count)
    for q in range(count):
        if is_nan(form, probes[q]):
            out[q] = table.nan_code
        else:
            # The first value from the probe on is the probe, unless it lies after it.
            key = first_key_from(type, form, probes[q], True)
            out[q] = choose((out[q] < table.size) & (found[q] < key), out[q], NONE)
    return NONE


cdef void look_up_group(const Table* table, Group* g) noexcept nogil:
    g.fault = look_up(table, <const u64*>g.arg[0], <Form>g.arg[1][0], g.arg[2][0], g.out[0], g.count)


cdef void look_up_float_group(const Table* table, Group* g) noexcept nogil:
    look_up(table, <const u64*>g.arg[0], FLOAT, g.arg[1][0], g.out[0], g.count)


cdef inline void read_bits(const Table* table, const i64* codes, u64* bits, i64 count) noexcept nogil:
    cdef Type type = table.type
    cdef u64 zero = key_of_zero(type)
    cdef i64 q
    read_keys(table, codes, bits, count)
    if type.kind != c"f":
        for q in range(count):
            bits[q] -= zero
        return
    for q in range(count):
        bits[q] = top_bit(type) if table.negative_zero and bits[q] == zero else bits_of_key(type, bits[q])


cdef void value_group(const Table* table, Group* g) noexcept nogil:
    read_bits(table, g.arg[0], <u64*>g.out[0], g.count)


cdef Query look_up_bits = kernel(<Kernel>look_up_group, "probe:int form:int asked:int -> int", (ValueError, "NaN"))


cdef inline bint read_number(given, u64* probe, Form* form) except -1:
    cdef double number
    cdef int overflowed = 0
    if type(given) is not int:
        if PyFloat_Check(given) or isinstance(given, NARROW_FLOATS):
            number = PyFloat_AS_DOUBLE(given) if PyFloat_Check(given) else float(given)
            probe[0], form[0] = load64(&number), FLOAT
            return True
        if type(given) is duration_type or not (
            isinstance(given, NUMPY_INTEGERS) or type(given) is bool or type(given) is boolean_type
        ):
            return False
        given = int(given)
    probe[0], form[0] = PyLong_AsLongLongAndOverflow(given, &overflowed), SIGNED
    return not overflowed


cdef i64 look_up_one(const Table* table, given, i64 asked) except? -3:
    cdef Form form = SIGNED
    cdef Floor floor
    cdef u64 probe = 0
    cdef i64 answer
    if table.unit.kind:
        floor = read_floor(&table.unit, given, <i64*>&probe)
        if floor == NO_FLOOR:
            return UNUSUAL
        if floor != EXACT:
            if asked == CODE:
                return NONE
            asked = UP_TO
    elif not table.type.kind or not read_number(given, &probe, &form):
        return UNUSUAL
    return answer if look_up(table, &probe, form, asked, &answer, 1) == NONE else UNUSUAL


cdef object look_up_array(Core core, probes, i64 asked):
    cdef const Array* array = <const Array*>probes
    cdef char kind = array.dtype.kind
    cdef Form form = FLOAT if kind == c"f" else UNSIGNED if kind == c"u" and probes.itemsize == 8 else SIGNED
    if kind not in b"biuf" or array.dtype.letter == c"g" or array.dtype.byte_order == c">" or not array.ndim:
        return None
    if form != SIGNED:
        probes = (probes.astype(FLOATS) if kind == c"f" and array.dtype.letter != c"d" else probes).view(INTEGERS)
    try:
        return look_up_bits(core, probes.astype(INTEGERS) if kind == c"b" else probes, form, asked)
    except ValueError:
        return None


cdef object look_up_list(const Table* table, items, i64 asked):
    answers = empty(len(items), INTEGERS)
    cdef i64* out = as_i64(answers)
    cdef i64 i = 0
    for item in tuple(items)[:len(answers)]:
        out[i] = look_up_one(table, item, asked)
        if out[i] == UNUSUAL:
            return None
        poll(i)
        i += 1
    return answers if i == len(answers) else None


cdef object look_up_any(Core core, given, i64 asked):
    cdef const Table* table = <const Table*>core.data
    cdef i64 answer
    if not table.type.kind:
        return None
    if type(given) is array_type:
        if (<const Array*>given).dtype.kind != c"O":
            return None if table.unit.kind else look_up_array(core, given, asked)
        if (<const Array*>given).ndim != 1:
            return None
    elif type(given) is not list and type(given) is not tuple:
        answer = look_up_one(table, given, asked)
        return None if answer == UNUSUAL else answer
    return look_up_list(table, given, asked) if table.unit.kind or len(given) <= MOST_WITH_THE_GIL else None


def count_below(Core core, bounds, bint inclusive):
    """How many values are less than each bound, or at most it."""
    return look_up_any(core, bounds, UP_TO if inclusive else BELOW)


def codes_of(Core core, labels):
    """The code of each label, or NONE if nothing has it."""
    if type(labels) is array_type and (<const Table*>core.data).keys != NULL and labels.size > MOST_WITH_THE_GIL:
        return None  # a table of every integer in their span may be faster
    return look_up_any(core, labels, CODE)


def code_range(Core core, low, high):
    """As `Alphabet.code_range`."""
    start = look_up_any(core, low, BELOW)
    stop = None if start is None else look_up_any(core, high, UP_TO)
    return None if stop is None else (start, stop)


def count_stored_below(Core core, numbers, bint inclusive):
    """As `count_below`, for an array of numbers, which are ticks if the values are times."""
    return look_up_array(core, numbers, UP_TO if inclusive else BELOW)


def codes_of_stored(Core core, numbers):
    return look_up_array(core, numbers, CODE)


def ask_by_number(Query query, record, owner, v, label, /):
    """The kernel of a query of an element and a label of `owner._values`, which answers with a named tuple."""
    cdef i64 found = look_up_one(<const Table*>(<Core?>owner._values._core).data, label, CODE)
    if found == UNUSUAL:
        return None
    cdef object code = found
    cdef Argument passed[2]
    passed[0], passed[1] = <Argument>v, <Argument>code
    answer = answer_scalars(query, <Core?>owner._core, passed)
    return None if answer is None else new_tuple(record, answer)


cpdef stored_value(Core core, i64 code):
    """The number, or the ticks, of a valid code."""
    cdef const Table* table = <const Table*>core.data
    cdef u64 key
    read_keys(table, &code, &key, 1)
    if table.type.kind == c"f":
        return -0.0 if table.negative_zero and key == key_of_zero(table.type) else float_of_key(table.type, key)
    if table.type.kind == c"i":
        return <i64>bits_of_key(table.type, key)
    return bool(key) if table.type.kind == c"b" else key


cdef inline void narrow(const u64* bits, Key* out, i64 count) noexcept nogil:
    cdef i64 q
    for q in range(count):
        out[q] = <Key>bits[q]


cdef i64 fill_values(const Table* table, const i64* codes, char* out, i64 total) except -1 nogil:
    """Gives how many codes are NONE or that of missing entries. They read as code 0."""
    cdef i64 valid[GROUP]
    cdef u64 bits[GROUP]
    cdef i64 itemsize = table.type.itemsize, size = table.size, others = 0, start = 0, count, q
    while start < total:
        count = imin(GROUP, total - start)
        for q in range(count):
            valid[q] = codes[start + q] if <u64>codes[start + q] < <u64>size else 0
            others += valid[q] != codes[start + q]
        read_bits(table, valid, <u64*>out + start if itemsize == 8 else bits, count)
        if itemsize == 4:
            narrow(bits, <u32*>out + start, count)
        elif itemsize == 2:
            narrow(bits, <u16*>out + start, count)
        elif itemsize == 1:
            narrow(bits, <u8*>out + start, count)
        start += count
        poll(start - 1)
    return others


cpdef stored_values(Core core, codes, dtype, bint must_be_valid):
    """The numbers, or the ticks, of contiguous int64 codes. If one has none: None, or else those of code 0 there."""
    cdef const Table* table = <const Table*>core.data
    cdef const i64* given = as_i64(codes)
    values = empty(codes.shape, dtype)
    cdef char* out = (<Array*>values).data
    cdef i64 total = values.size, others
    if not table.size or values.itemsize != table.type.itemsize:
        return None
    if total <= MOST_WITH_THE_GIL:
        others = fill_values(table, given, out, total)
    else:
        with nogil:
            others = fill_values(table, given, out, total)
    return None if others and must_be_valid else values


def values_of(alphabet, codes):
    """As `Alphabet.decode`, for a code or a new array of codes, if all stand for numbers."""
    cdef Core core = <Core?>alphabet._core
    cdef const Table* table = <const Table*>core.data
    if not table.type.kind or table.unit.kind:
        return None
    if type(codes) is int:
        return stored_value(core, codes) if 0 <= <i64>codes < table.size else None
    return stored_values(core, codes, alphabet.dtype, True) if type(codes) is array_type and codes.size else None


def bind(Core core, dtype, i64 size, keys, coded, i64 first, bint negative_zero, unit):
    """`keys` are less the key of `first` if they are narrower than the values, or absent."""
    cdef Table* table = <Table*>core.open(sizeof(Table), size)
    table.type = Type(ord(dtype.kind) if dtype.kind in "biuf" else 0, dtype.itemsize)
    table.keys, table.coded, table.size = core.array(keys), <const SortedKeys*>core.part(coded), size
    table.key_bytes, table.negative_zero = 0 if keys is None else keys.itemsize, negative_zero
    if table.type.kind and coded is None and table.key_bytes < table.type.itemsize:
        table.base = key_of_zero(table.type) + first
    if unit is not None:
        table.unit = Unit(unit[0], unit[1], unit[2])


def set_nan_code(Core core, i64 code):
    (<Table*>core.data).nan_code = code


# For compiled callers.
ASK_BELOW, ASK_UP_TO, ASK_CODE = BELOW, UP_TO, CODE
SIGNED_FORM = SIGNED
look_up_integer = look_up_bits
look_up_float = kernel(<Kernel>look_up_float_group, "probe:float asked:int -> int")
integer_value = kernel(<Kernel>value_group, "code:id -> int")
float_value = kernel(<Kernel>value_group, "code:id -> float")
