# The arguments of a batch, as arrays of any integer type and strides, and how a group is gathered from them.

from bitgrove.batch._plan cimport Rule
from bitgrove.core._types cimport i8, i16, i32, i64, imin, u8, u16, u32

cdef struct Column:
    const char* data
    int ndim
    const Py_ssize_t* shape
    const Py_ssize_t* strides
    i64 itemsize
    bint is_signed

ctypedef fused Item:
    i8
    i16
    i32
    i64
    u8
    u16
    u32


cdef inline void widen(const Item* first, i64 stride, i64* into, i64 count) noexcept nogil:
    cdef i64 q
    for q in range(count):
        into[q] = (<const Item*>(<const char*>first + q * stride))[0]


cdef inline void copy_run(const Column* column, const char* first, i64 stride, i64* into, i64 count) noexcept nogil:
    cdef i64 size = column.itemsize
    if size == 8:
        widen(<const i64*>first, stride, into, count)
    elif size == 4 and column.is_signed:
        widen(<const i32*>first, stride, into, count)
    elif size == 4:
        widen(<const u32*>first, stride, into, count)
    elif size == 2 and column.is_signed:
        widen(<const i16*>first, stride, into, count)
    elif size == 2:
        widen(<const u16*>first, stride, into, count)
    elif column.is_signed:
        widen(<const i8*>first, stride, into, count)
    else:
        widen(<const u8*>first, stride, into, count)


cdef inline bint may_overflow(const Column* column, const Rule* rule) noexcept nogil:
    return column.itemsize == 8 and not (column.is_signed or rule.is_word)


cdef inline bint is_usable_in_place(const Column* column, const Rule* rule) noexcept nogil:
    return column.ndim == 1 and column.itemsize == column.strides[0] == 8 and not may_overflow(column, rule)


cdef inline const i64* gather(
    const Column* column, const Rule* rule, i64 start, i64 count, i64* into
) noexcept nogil:
    """Items start to start + count in C order: where they lie if they can be used there, else in `into`."""
    cdef int last = column.ndim - 1, axis
    cdef i64 done = 0, rest, run, q
    cdef const char* first
    if is_usable_in_place(column, rule):
        return <const i64*>column.data + start
    if last == 0:
        copy_run(column, column.data + start * column.strides[0], column.strides[0], into, count)
        done = count
    while done < count:
        rest, first = start + done, column.data
        run = imin(count - done, column.shape[last] - rest % column.shape[last])
        for axis in range(last, -1, -1):
            first += rest % column.shape[axis] * column.strides[axis]
            rest //= column.shape[axis]
        copy_run(column, first, column.strides[last], into + done, run)
        done += run
    if may_overflow(column, rule):
        for q in range(count):
            into[q] = rule.overflow if into[q] < 0 else into[q]
    return into
