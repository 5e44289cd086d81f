"""Finds the strings of an Arrow column where they lie, through Arrow's C data interface. No library is imported."""

from cpython.pycapsule cimport PyCapsule_GetPointer
from libc.string cimport strcmp

from bitgrove.columns._utf8 cimport Text
from bitgrove.core._core cimport as_i64, as_u8
from bitgrove.core._types cimport NONE, i16, i32, i64, i8, poll, u8, u16, u32

cdef enum:
    LONGEST_INLINE = 12  # a view holds a string of up to this size in itself

cdef enum Storage:
    NO_TEXT, OFFSETS_32, OFFSETS_64, VIEWS

# The interface fixes the layouts of these four.
cdef struct ArrowSchema:
    const char* format
    const char* name
    const char* metadata
    i64 flags, n_children
    ArrowSchema** children
    ArrowSchema* dictionary
    void (*release)(ArrowSchema*) noexcept nogil
    void* private_data

cdef struct ArrowArray:
    i64 length, null_count, offset, n_buffers, n_children
    const u8** buffers  # the bits of the valid entries; offsets, views or indexes; the bytes
    ArrowArray** children
    ArrowArray* dictionary
    void (*release)(ArrowArray*) noexcept nogil
    void* private_data

cdef struct ArrowStream:
    int (*get_schema)(ArrowStream*, ArrowSchema*) noexcept nogil
    int (*get_next)(ArrowStream*, ArrowArray*) noexcept nogil
    const char* (*get_last_error)(ArrowStream*) noexcept nogil
    void (*release)(ArrowStream*) noexcept nogil
    void* private_data

cdef struct View:
    i32 size, prefix, buffer, offset

cdef struct TextType:
    Storage storage
    char index_format  # the letter of a dictionary's indexes, or 0


cdef class Chunk:
    """Keeps an array's memory alive."""

    cdef ArrowArray array
    cdef TextType type

    def __dealloc__(self):
        if self.array.release != NULL:
            self.array.release(&self.array)

    def __len__(self):
        return self.array.length


cdef TextType text_type(const ArrowSchema* schema) noexcept:
    cdef const ArrowSchema* values = schema if schema.dictionary == NULL else schema.dictionary
    cdef TextType found = TextType(NO_TEXT, 0 if schema.dictionary == NULL else schema.format[0])
    if strcmp(values.format, "u") == 0:
        found.storage = OFFSETS_32
    elif strcmp(values.format, "U") == 0:
        found.storage = OFFSETS_64
    elif strcmp(values.format, "vu") == 0:
        found.storage = VIEWS
    return found


cdef inline bint is_null(const ArrowArray* array, i64 i) noexcept nogil:
    return array.null_count != 0 and array.buffers[0] != NULL and not array.buffers[0][i >> 3] >> (i & 7) & 1


cdef inline i64 index_at(const u8* indexes, char format, i64 i) noexcept nogil:
    if format == c"c":
        return (<const i8*>indexes)[i]
    if format == c"C":
        return indexes[i]
    if format == c"s":
        return (<const i16*>indexes)[i]
    if format == c"S":
        return (<const u16*>indexes)[i]
    if format == c"i":
        return (<const i32*>indexes)[i]
    if format == c"I":
        return (<const u32*>indexes)[i]
    return (<const i64*>indexes)[i]


cdef inline Text entry_at(const ArrowArray* array, TextType type, i64 i) noexcept nogil:
    """Its size is NONE if it is null."""
    cdef const View* view
    cdef i64 start, stop
    i += array.offset
    if type.index_format and not is_null(array, i):
        i = index_at(array.buffers[1], type.index_format, i) + array.dictionary.offset
        array = array.dictionary
    if is_null(array, i):
        return Text(NULL, NONE)
    if type.storage == VIEWS:
        view = <const View*>array.buffers[1] + i
        if view.size <= LONGEST_INLINE:
            return Text(<const u8*>&view.prefix, view.size)
        return Text(array.buffers[2 + view.buffer] + view.offset, view.size)
    if type.storage == OFFSETS_32:
        start, stop = (<const i32*>array.buffers[1])[i], (<const i32*>array.buffers[1])[i + 1]
    else:
        start, stop = (<const i64*>array.buffers[1])[i], (<const i64*>array.buffers[1])[i + 1]
    return Text(array.buffers[2] + start, stop - start) if stop > start else Text(NULL, 0)


cdef int check(ArrowStream* stream, int status) except -1:
    cdef const char* reason = stream.get_last_error(stream) if status else NULL
    if status:
        raise ValueError(f"the Arrow column cannot be read: {reason.decode('utf-8', 'replace') if reason else status}")
    return 0


def chunks_of_array(schema_capsule, array_capsule):
    """From what `__arrow_c_array__` gives: a list of one chunk, or None if the column holds no text."""
    cdef ArrowArray* array = <ArrowArray*>PyCapsule_GetPointer(array_capsule, "arrow_array")
    cdef Chunk chunk = Chunk()
    chunk.type = text_type(<ArrowSchema*>PyCapsule_GetPointer(schema_capsule, "arrow_schema"))
    if chunk.type.storage == NO_TEXT:
        return None
    chunk.array = array[0]
    array.release = NULL
    return [chunk]


def chunks_of_stream(capsule):
    """From what `__arrow_c_stream__` gives: its chunks, or None if the column holds no text."""
    cdef ArrowStream* stream = <ArrowStream*>PyCapsule_GetPointer(capsule, "arrow_array_stream")
    cdef ArrowSchema schema
    cdef Chunk chunk
    check(stream, stream.get_schema(stream, &schema))
    cdef TextType type = text_type(&schema)
    schema.release(&schema)
    if type.storage == NO_TEXT:
        return None
    chunks = []
    while True:
        chunk = Chunk()
        chunk.type = type
        check(stream, stream.get_next(stream, &chunk.array))
        if chunk.array.release == NULL:
            return chunks
        chunks.append(chunk)


def locate(list chunks, spans, missing_array):
    """Fills in borrowed spans, and which entries are null."""
    cdef size_t source = <size_t>as_u8(spans.source)
    cdef i64* starts = as_i64(spans.starts)
    cdef i64* stops = as_i64(spans.stops)
    cdef u8* missing = as_u8(missing_array)
    cdef i64 row = 0, i
    cdef Chunk chunk
    cdef Text text
    for chunk in chunks:
        with nogil:
            for i in range(chunk.array.length):
                poll(row)
                text = entry_at(&chunk.array, chunk.type, i)
                missing[row] = text.size == NONE
                starts[row] = <size_t>text.data - source if text.size > 0 else 0
                stops[row] = starts[row] + text.size + missing[row]
                row += 1
