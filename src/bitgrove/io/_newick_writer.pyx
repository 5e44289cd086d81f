"""Writes Newick text, a stretch of the parentheses at a time."""

from cpython.conversion cimport PyOS_double_to_string
from cpython.mem cimport PyMem_Free
from cpython.unicode cimport PyUnicode_DecodeUTF8
from libc.string cimport memcpy, strlen

from bitgrove.core._core cimport as_double, as_i64, as_u8, as_u64
from bitgrove.core._types cimport get_bit, i64, u8, u64

import numpy as np

cdef enum:
    # A parenthesis or a comma, two quotes, a colon, the longest float, the semicolon and a line's end.
    PUNCTUATION_BYTES = 32


cdef inline u8* write_name(u8* out, const u8* name, i64 size, bint quote_underscores) noexcept nogil:
    cdef bint quoted = False
    cdef i64 i
    for i in range(size):
        # Other programs give a meaning to `=`, `$` and braces, and 0xEF may start a byte-order mark.
        quoted |= name[i] <= c' ' or name[i] == 0xEF or name[i] in b"(),:;[]'\"#$={}\\"
        quoted |= quote_underscores and name[i] == c'_'
    out[0] = c"'"
    out += quoted
    for i in range(size):
        out[0] = out[1] = name[i]
        out += 1 + (name[i] == c"'")
    out[0] = c"'"
    return out + quoted


cdef u8* write_length(u8* out, double length) except NULL:
    cdef char* digits = PyOS_double_to_string(length, c'r', 0, 0, NULL)
    cdef size_t size = strlen(digits)
    out[0] = c':'
    memcpy(out + 1, digits, size)
    PyMem_Free(digits)
    return out + 1 + size


def format_stretch(words_array, i64 excess, i64 start, i64 stop, names, lengths_array, bint quote_underscores):
    """The text for some parentheses, given the excess before them. Each tree of a forest has a line.

    Names and lengths, or None, are those of the nodes that close there.
    """
    cdef const u64* words = as_u64(words_array)
    cdef const u8* blob = NULL if names is None else as_u8(names.blob)
    cdef const i64* offsets = NULL if names is None else as_i64(names.offsets)
    cdef const double* lengths = as_double(lengths_array)
    text_array = np.empty((stop - start) * PUNCTUATION_BYTES + (0 if names is None else 2 * len(names.blob)), np.uint8)
    cdef u8* text = as_u8(text_array)
    cdef u8* out = text
    cdef i64 closed = 0, i
    for i in range(start, stop):
        if get_bit(words, i):
            if i:
                out[0] = c'(' if get_bit(words, i - 1) else c',' if excess else c'\n'
                out += 1
            excess += 1
            continue
        excess -= 1
        out[0] = c')'
        out += not get_bit(words, i - 1)
        if offsets != NULL:
            out = write_name(out, blob + offsets[closed], offsets[closed + 1] - offsets[closed], quote_underscores)
        if lengths != NULL and (excess or lengths[closed] or get_bit(words, i - 1)):
            out = write_length(out, lengths[closed])
        out[0] = c';'
        out, closed = out + (excess == 0), closed + 1
    return PyUnicode_DecodeUTF8(<const char*>text, out - text, "surrogatepass")
