"""The handlers that turn expat's events into parentheses and codes of tags."""

cimport cython

from bitgrove.core._core cimport as_i64, as_u64
from bitgrove.core._types cimport i64, set_bit, u64

import numpy as np

from bitgrove.core.memory import ensure_room


@cython.final
cdef class Elements:
    cdef readonly dict tags
    cdef readonly i64 count, depth
    cdef object words_array, codes_array
    cdef u64* words
    cdef i64* codes
    cdef i64 room

    def __cinit__(self):
        self.tags, self.words_array, self.codes_array = {}, np.empty(0, np.uint64), np.empty(0, np.int64)

    cdef int grow(self) except -1:
        cdef i64 room = 2 * self.room + 1024
        ensure_room(9 * room, "the tree")
        words, codes = np.zeros(room // 32, np.uint64), np.empty(room, np.int64)
        words[: self.room // 32], codes[: self.room] = self.words_array, self.codes_array
        self.words_array, self.codes_array, self.room = words, codes, room
        self.words, self.codes = as_u64(words), as_i64(codes)
        return 0

    def start(self, tag, attributes, /):
        if self.count == self.room:
            self.grow()
        code = self.tags.get(tag)
        self.codes[self.count] = self.tags.setdefault(tag, len(self.tags)) if code is None else code
        set_bit(self.words, 2 * self.count - self.depth)
        self.count, self.depth = self.count + 1, self.depth + 1

    def end(self, tag, /):
        self.depth -= 1

    def arrays(self):
        """The parentheses, and the code in `tags` of each element."""
        return self.words_array, self.codes_array[: self.count]
