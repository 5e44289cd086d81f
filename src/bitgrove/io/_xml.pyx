"""Turns expat's events into parentheses and codes of tags.

The handlers are given to expat through the table that `pyexpat` exports, so an element makes no Python object.
"""

cimport cython
from cpython.pycapsule cimport PyCapsule_Import
from libc.string cimport strcmp, strlen

from bitgrove.columns._utf8 cimport Text, hash_text
from bitgrove.core._core cimport as_i64, as_u64
from bitgrove.core._types cimport i64, set_bit, u8, u64

import os

import numpy as np

from bitgrove.core.memory import ensure_room

cdef enum:
    RECENT_BITS = 10

ctypedef void (*Setter)(void* parser, void* value) noexcept
ctypedef void (*PairSetter)(void* parser, void* first, void* second) noexcept

# As in Python's pyexpat.h, which only ever appends to it, and cannot be included without expat's own header.
cdef struct Expat:
    const char* magic
    int size_and_version[4]
    const char* (*error_string)(int code) noexcept
    int (*error_code)(void* parser) noexcept
    void* column
    unsigned long (*line)(void* parser) noexcept
    int (*parse)(void* parser, const char* text, int length, int is_last) except *
    void* (*create)(const char* encoding, void* allocator, const char* separator) noexcept
    void (*free)(void* parser) noexcept
    Setter on_text, on_comment, on_anything_else
    PairSetter on_elements, on_namespaces
    Setter on_instruction
    PairSetter on_unknown_encoding
    Setter set_owner, on_doctype, set_encoding
    void* python_decoder
    int (*set_salt)(void* parser, unsigned long salt) noexcept

cdef const Expat* expat = <const Expat*>PyCapsule_Import("pyexpat.expat_CAPI", 0)
if strcmp(expat.magic, "pyexpat.expat_CAPI 1.1"):
    raise ImportError("this Python's pyexpat has an interface that bitgrove does not know")

cdef struct Recent:
    const char* tag
    i64 code


@cython.final
cdef class Elements:
    cdef readonly dict tags, references
    cdef readonly i64 count, depth, events
    cdef object words_array, codes_array, failure
    cdef list spellings  # keeps alive what `recent` points to
    cdef Recent recent[1 << RECENT_BITS]
    cdef void* parser
    cdef u64* words
    cdef i64* codes
    cdef i64 room

    def __cinit__(self):
        self.tags, self.references, self.spellings = {}, {}, []
        self.words_array, self.codes_array = np.empty(0, np.uint64), np.empty(0, np.int64)
        self.parser = expat.create("UTF-8", NULL, NULL)
        if self.parser == NULL:
            raise MemoryError
        if expat.set_salt != NULL:
            expat.set_salt(self.parser, int.from_bytes(os.urandom(8), "little"))
        expat.set_owner(self.parser, <void*>self)
        expat.on_elements(self.parser, <void*>start, <void*>end)
        expat.on_text(self.parser, <void*>text)
        expat.on_anything_else(self.parser, <void*>markup)

    def __dealloc__(self):
        if self.parser != NULL:
            expat.free(self.parser)

    cdef int grow(self) except -1:
        cdef i64 room = 2 * self.room + 1024
        ensure_room(9 * room, "the tree")
        words, codes = np.zeros(room // 32, np.uint64), np.empty(room, np.int64)
        words[: self.room // 32], codes[: self.room] = self.words_array, self.codes_array
        self.words_array, self.codes_array, self.room = words, codes, room
        self.words, self.codes = as_u64(words), as_i64(codes)
        return 0

    cdef int recall(self, const char* tag, Recent* slot) except -1:
        cdef bytes spelling = tag
        cdef i64 code = self.tags.setdefault(spelling, len(self.tags))
        if code == len(self.spellings):
            self.spellings.append(spelling)
        spelling = self.spellings[code]
        slot.tag, slot.code = spelling, code
        return 0

    cdef int add(self, const char* tag) except -1:
        cdef Recent* slot = &self.recent[hash_text(Text(<const u8*>tag, strlen(tag)), 0) >> (64 - RECENT_BITS)]
        if slot.tag == NULL or strcmp(slot.tag, tag):
            self.recall(tag, slot)
        if self.count == self.room:
            self.grow()
        self.codes[self.count] = slot.code
        set_bit(self.words, 2 * self.count - self.depth)
        self.count, self.depth = self.count + 1, self.depth + 1
        return 0

    @property
    def line(self):
        return expat.line(self.parser)

    def feed(self, bytes chunk):
        """An empty chunk ends the document, which is in UTF-8. Gives what is wrong with it, or None."""
        cdef bint is_sound = expat.parse(self.parser, chunk, <int>len(chunk), not chunk)
        if self.failure is not None:
            raise self.failure
        return None if is_sound else expat.error_string(expat.error_code(self.parser)).decode()

    def arrays(self):
        """The parentheses, and the code in `tags` of each element."""
        return self.words_array, self.codes_array[: self.count]


# Nothing can stop expat within a chunk, so an exception waits for its end.
cdef void start(Elements elements, const char* tag, const char** attributes) noexcept:
    elements.events += 1
    if elements.failure is None:
        try:
            elements.add(tag)
        except BaseException as failure:
            elements.failure = failure


cdef void end(Elements elements, const char* tag) noexcept:
    elements.events += 1
    elements.depth -= 1


cdef void text(Elements elements, const char* characters, int length) noexcept:
    elements.events += 1


cdef void markup(Elements elements, const char* characters, int length) noexcept:
    """Notes the first line of each reference to an entity that expat did not expand."""
    elements.events += 1
    if length > 2 and characters[0] == c"&":
        try:
            elements.references.setdefault(characters[1 : length - 1], elements.line)
        except BaseException as failure:
            elements.failure = failure
