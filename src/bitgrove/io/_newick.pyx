"""Parses Newick text a piece at a time, and writes it. Neither recurses.

The parser moves in steps: a parenthesis that opens, or all that follows a node up to the next comma,
parenthesis or semicolon. A step that meets the end of the piece is taken again when there is more text.
"""

cimport cython
from cpython.conversion cimport PyOS_double_to_string
from cpython.mem cimport PyMem_Free
from cpython.unicode cimport PyUnicode_DecodeUTF8
from libc.math cimport isnan
from libc.string cimport memchr, memcpy, strlen

from bitgrove.core._core cimport as_double, as_i64, as_u8, as_u64
from bitgrove.core._types cimport NONE, get_bit, i64, imax, likely, poll, set_bit, u8, u64
from bitgrove.io._numbers cimport scan_real

import numpy as np

from bitgrove.core.memory import ensure_room

cdef enum:
    FIRST_CAPACITY = 1024
    NODE_BYTES = 25
    # Two parentheses or a comma, two quotes, a colon, and the longest float.
    PUNCTUATION_BYTES = 32

cdef enum Kind:
    PLAIN, BLANK, LINE_END, DELIMITER

cdef enum Status:
    GOING, DONE, WANTS_TEXT, WANTS_ROOM
    OPEN_QUOTE, OPEN_COMMENT, OPEN_NODE, STRAY_CLOSE, STRAY_COMMA, NO_SEMICOLON, BAD_LENGTH, LONG_NAME, UNEXPECTED

cdef dict FAULTS = {
    OPEN_QUOTE: "a quote never closes",
    OPEN_COMMENT: "a comment opens with '[' and never closes",
    OPEN_NODE: "the tree ends before every '(' is closed",
    STRAY_CLOSE: "a ')' closes nothing",
    STRAY_COMMA: "a ',' is outside all parentheses",
    NO_SEMICOLON: "the tree does not end with ';'",
    BAD_LENGTH: "a branch length is not a number",
    LONG_NAME: "a name is longer than the limit",
    UNEXPECTED: "expected ',' or ')'",
}

cdef u8 KINDS[256]
cdef u8 byte
for byte in b" \t\v\f":
    KINDS[byte] = BLANK
for byte in b"\r\n":
    KINDS[byte] = LINE_END
for byte in b"(),:;[]\0":
    KINDS[byte] = DELIMITER

# The text ends with a zero byte, as every `bytes` does, so scans need no test for the end.
cdef struct State:
    const u8* p
    const u8* end
    bint final, has_lengths
    i64 name_limit
    i64 count, capacity, bits, used
    i64 parent  # the innermost open node
    bint closing  # whether that node's children are all read
    u64* words
    double* lengths
    i64* starts  # where a node's name is in `text`; while the node is open, its parent
    i64* stops
    u8* text


cdef inline Status cut_short(State* s, const u8* place, Status fault) noexcept nogil:
    if not s.final:
        return WANTS_TEXT
    s.p = place
    return fault


cdef inline Status skip_blanks(State* s) noexcept nogil:
    """Passes white space and comments."""
    cdef const u8* p = s.p
    cdef const u8* opening
    cdef i64 depth
    while KINDS[p[0]] == BLANK or KINDS[p[0]] == LINE_END or p[0] == c'[':
        opening, depth = p, p[0] == c'['
        p += 1
        while depth:
            if p == s.end:
                return cut_short(s, opening, OPEN_COMMENT)
            depth += (p[0] == c'[') - (p[0] == c']')
            p += 1
    s.p = p
    return WANTS_TEXT if p == s.end and not s.final else GOING


cdef inline u8* copy_bare(State* s, u8* out) noexcept nogil:
    """Copies an unquoted word. It may hold blanks, and go on at the very start of the next line."""
    cdef const u8* p = s.p
    cdef u8* kept
    while True:
        while KINDS[p[0]] == PLAIN:
            out[0] = p[0]
            out += 1
            p += 1
        s.p, kept = p, out
        while KINDS[p[0]] == BLANK:
            out[0] = p[0]
            out += 1
            p += 1
        while KINDS[p[0]] == LINE_END:
            p += 1
        if KINDS[p[0]] != PLAIN:
            return kept


cdef inline u8* copy_quoted(State* s, u8* out) noexcept nogil:
    """Copies a quoted word. NULL if it does not close."""
    cdef const u8* p = s.p + 1
    cdef u8 quote = s.p[0]
    while p < s.end:
        if p[0] == quote:
            p += 1
            if p[0] != quote:
                s.p = p
                return out
        out[0] = p[0]
        out += 1
        p += 1
    return NULL


cdef Status read_length(State* s, u8* scratch, double* length) noexcept nogil:
    cdef const u8* start = s.p
    cdef const u8* after = scan_real(start, s.end, c'.', length)
    cdef u8* stop
    if likely(after != NULL and KINDS[after[0]] == DELIMITER):
        s.p = after
    elif KINDS[start[0]] == DELIMITER:  # A colon with no length.
        length[0] = 0
        return GOING
    else:
        stop = copy_bare(s, scratch)
        after = scan_real(scratch, stop, c'.', length)
        if after != NULL and after < stop and after[0] == c'{' and (stop - 1)[0] == c'}':
            after = stop  # Placement files number their edges.
        if after != stop:
            after = NULL
    if after == NULL or isnan(length[0]):
        if skip_blanks(s) == WANTS_TEXT:
            return WANTS_TEXT
        s.p = start
        return BAD_LENGTH
    s.has_lengths = True
    return GOING


cdef inline Status close_node(State* s) noexcept nogil:
    """Reads the name and length of the innermost open node, and the punctuation after them."""
    cdef const u8* start = s.p
    cdef u8* name = s.text + s.used
    cdef u8* stop
    cdef i64 node = s.parent, above = s.starts[node]
    cdef double length = 0
    cdef Status status = skip_blanks(s)
    if status != GOING:
        return status
    stop = copy_quoted(s, name) if s.p[0] == c"'" or s.p[0] == c'"' else copy_bare(s, name)
    if stop == NULL:
        return cut_short(s, s.p, OPEN_QUOTE)
    if stop - name > s.name_limit:
        s.p = start
        return LONG_NAME
    status = skip_blanks(s)
    if status == GOING and s.p[0] == c':':
        s.p += 1
        status = skip_blanks(s)
        if status == GOING:
            status = read_length(s, stop, &length)
        if status == GOING:
            status = skip_blanks(s)
    if status != GOING:
        return status
    status = check_punctuation(s, start, above == NONE)
    if status > DONE:
        return status
    s.starts[node], s.stops[node], s.lengths[node] = s.used, stop - s.text, length
    s.used, s.parent, s.closing = stop - s.text, above, s.p[0] == c')'
    s.bits += 1
    s.p += s.p < s.end
    return status


cdef inline Status check_punctuation(State* s, const u8* start, bint is_root) noexcept nogil:
    cdef const u8* last = s.p
    if likely(not is_root):
        if likely(s.p[0] == c',' or s.p[0] == c')'):
            return GOING
        return OPEN_NODE if s.p[0] == c';' or s.p == s.end else UNEXPECTED
    if s.p[0] == c';':
        return DONE
    if s.p < s.end:
        return STRAY_CLOSE if s.p[0] == c')' else STRAY_COMMA if s.p[0] == c',' else NO_SEMICOLON
    # The last semicolon may be missing, unless later lines would then pass for the root's name.
    while last > start and (last - 1)[0] <= c' ':
        last -= 1
    return DONE if s.count > 1 and memchr(start, c'\n', last - start) == NULL else NO_SEMICOLON


cdef inline Status open_node(State* s) noexcept nogil:
    cdef Status status = skip_blanks(s)
    if status != GOING:
        return status
    if s.count == s.capacity:
        return WANTS_ROOM
    s.starts[s.count], s.parent = s.parent, s.count
    set_bit(s.words, s.bits)
    s.count += 1
    s.bits += 1
    s.closing = s.p[0] != c'('
    s.p += not s.closing
    return GOING


cdef Status parse(State* shared) noexcept nogil:
    cdef State s = shared[0]
    cdef const u8* step = s.p
    cdef Status status = GOING
    while status == GOING:
        step = s.p
        status = close_node(&s) if s.closing else open_node(&s)
    if status == WANTS_TEXT:
        s.p = step
    shared[0] = s
    return status


cdef object enlarged(array, i64 size):
    larger = np.zeros(size, array.dtype)
    larger[: len(array)] = array
    return larger


@cython.final
cdef class Parser:
    """Reads one tree after another. Call `feed` until it is done, and then `finish`."""

    cdef State state
    cdef object words, lengths, starts, stops, text

    def __cinit__(self, i64 name_limit):
        self.state.name_limit = name_limit
        self.text = np.empty(0, np.uint8)
        self.restart()

    cdef int restart(self) except -1:
        self.words, self.lengths = np.empty(0, np.uint64), np.empty(0, np.float64)
        self.starts = self.stops = np.empty(0, np.int64)
        self.state.count = self.state.capacity = self.state.bits = self.state.used = 0
        self.state.parent, self.state.closing, self.state.has_lengths = NONE, False, False
        return 0

    cdef int grow(self) except -1:
        cdef i64 capacity = imax(2 * self.state.capacity, FIRST_CAPACITY)
        ensure_room(NODE_BYTES * capacity, "the tree")
        self.words = enlarged(self.words, capacity // 32)
        self.state.words = as_u64(self.words)
        self.lengths = enlarged(self.lengths, capacity)
        self.state.lengths = as_double(self.lengths)
        self.starts = enlarged(self.starts, capacity)
        self.state.starts = as_i64(self.starts)
        self.stops = enlarged(self.stops, capacity)
        self.state.stops, self.state.capacity = as_i64(self.stops), capacity
        return 0

    def feed(self, bytes piece, i64 position, bint final):
        """Returns how far it has read, whether the tree is done, and the fault at that place if any."""
        cdef const u8* text = piece
        cdef i64 room = self.state.used + len(piece) - position + 1
        cdef Status status = WANTS_ROOM
        if room > len(self.text):
            self.text = enlarged(self.text[: self.state.used], 2 * room)
        self.state.p, self.state.end, self.state.final = text + position, text + len(piece), final
        self.state.text = as_u8(self.text)
        while status == WANTS_ROOM:
            if self.state.count == self.state.capacity and not self.state.closing:
                self.grow()
            with nogil:
                status = parse(&self.state)
        return self.state.p - text, status == DONE, FAULTS.get(status)

    def finish(self):
        """The parentheses, the lengths or None, and the names' text (until the next feed), starts and stops."""
        cdef i64 count = self.state.count
        lengths = self.lengths[:count].copy() if self.state.has_lengths else None
        tree = self.words[: (count + 31) // 32], lengths, self.text, self.starts[:count], self.stops[:count]
        self.restart()
        return tree


cdef inline u8* write_name(u8* out, const u8* name, i64 size) noexcept nogil:
    cdef bint quoted = False
    cdef i64 i
    for i in range(size):
        # Other programs give a meaning to `=` and braces, and 0xEF may start a byte-order mark.
        quoted |= KINDS[name[i]] != PLAIN or name[i] < c' ' or name[i] == 0xEF or name[i] in b"'\"#={}\\"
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


def format_tree(words_array, i64 count, blob, offsets_array, lengths_array):
    """The Newick text of balanced parentheses, with names and lengths in preorder, or None."""
    cdef const u64* words = as_u64(words_array)
    cdef const u8* names = as_u8(blob)
    cdef const i64* offsets = as_i64(offsets_array)
    cdef const double* lengths = as_double(lengths_array)
    # Pages that are never written cost no memory.
    text_array = np.empty(count * PUNCTUATION_BYTES + (0 if blob is None else 2 * len(blob)), np.uint8)
    stack_array = np.empty(count, np.int64)
    cdef u8* text = as_u8(text_array)
    cdef u8* out = text
    cdef i64* stack = as_i64(stack_array)
    cdef i64 depth = 0, opened = 0, i, node
    for i in range(2 * count):
        poll(i)
        if get_bit(words, i):
            if i:
                out[0] = c'(' if get_bit(words, i - 1) else c','
                out += 1
            stack[depth] = opened
            depth += 1
            opened += 1
            continue
        depth -= 1
        node = stack[depth]
        out[0] = c')'
        out += not get_bit(words, i - 1)
        if offsets != NULL:
            out = write_name(out, names + offsets[node], offsets[node + 1] - offsets[node])
        if lengths != NULL and (node or lengths[node] or count == 1):
            out = write_length(out, lengths[node])
    out[0] = c';'
    return PyUnicode_DecodeUTF8(<const char*>text, out + 1 - text, "surrogatepass")
