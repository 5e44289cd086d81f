"""Parses Newick text a piece at a time, without recursion.

The parser moves in steps: a parenthesis that opens, or all that follows a node up to the next comma,
parenthesis or semicolon. A step that meets the end of the piece is taken again when there is more text.
"""

cimport cython
from libc.math cimport floor, isnan
from libc.string cimport memchr, memcpy

from bitgrove.core._ascii cimport other_than_digits, value_of_digits
from bitgrove.core._core cimport as_double, as_i64, as_u8, as_u64
from bitgrove.core._types cimport NONE, i64, imax, likely, load64, set_bit, store64, trailing_zeros, u8, u64
from bitgrove.io._numbers cimport scan_real

import numpy as np

from bitgrove.core.memory import ensure_room
from bitgrove.io.growing import enlarged

cdef enum:
    FIRST_CAPACITY = 512
    SHORT_TEXT = 1 << 16
    NODE_BYTES = 25
    LOOK_AHEAD = 256
    USUAL_NAME = 64
    USUAL_DIGITS = 14  # after the point, which keeps all the digits below 2^53

cdef enum Kind:
    PLAIN, BLANK, LINE_END, DELIMITER

cdef enum Status:
    GOING, DONE, WANTS_TEXT, WANTS_ROOM
    OPEN_QUOTE, OPEN_COMMENT, OPEN_NODE, STRAY_CLOSE, STRAY_COMMA, NO_SEMICOLON, BAD_LENGTH, LONG_NAME, UNEXPECTED
    MANY_COLONS, TOO_DEEP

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
    MANY_COLONS: "a branch has several numbers, as in a network: only :length and :support:length are read",
    TOO_DEEP: "more '(' are open than a compressed file may have: unpack it first if you trust it",
}

cdef u8 KINDS[256]
cdef i64 TENS[USUAL_DIGITS + 1]
TENS[:] = [10**power for power in range(<object>USUAL_DIGITS + 1)]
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
    bint is_nexus  # where every bracket is a comment
    i64 name_limit, depth_limit
    # With decimal commas, the digits after each look like a tip.
    bint has_points, follows_whole_length, follows_zero, follows_bare_zero
    i64 doubtful_tip, fraction_tip
    i64 count, capacity, bits, used
    i64 parent  # the innermost open node
    bint closing  # whether that node's children are all read
    u64* words
    u64* quoted  # a bit for each node
    double* lengths
    i64* starts  # where a node's name is in `text`; while the node is open, its parent
    i64* stops
    u8* text


cdef inline Status cut_short(State* s, const u8* place, Status fault) noexcept nogil:
    if not s.final:
        return WANTS_TEXT
    s.p = place
    return fault


cdef const u8* past_bracket(const State* s, const u8* p) noexcept nogil:
    """After a short bracket that is closed on its line. If the text ends first, its end; and otherwise NULL."""
    cdef const u8* limit = p + LOOK_AHEAD
    p += 1
    while p < s.end and p < limit and p[0] not in b"[]" and KINDS[p[0]] != LINE_END:
        p += 1
    return p if p == s.end else p + 1 if p[0] == c']' else <const u8*>NULL


cdef bint begins_name(const State* s, const u8* p) noexcept nogil:
    """Whether this bracket is part of a name, as in [Clostridium]_innocuum."""
    if s.is_nexus or not c'a' <= p[1] | 32 <= c'z':
        return False
    p = past_bracket(s, p)
    return p != NULL and p[0] == c'_'


cdef inline Status skip_blanks(State* s, bint before_name=False) noexcept nogil:
    """Passes white space and comments."""
    cdef const u8* p = s.p
    cdef const u8* opening
    cdef i64 depth
    while KINDS[p[0]] == BLANK or KINDS[p[0]] == LINE_END or p[0] == c'[':
        opening, depth = p, p[0] == c'['
        if depth and before_name and begins_name(s, p):
            break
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


cdef u8* copy_past_brackets(State* s, u8* out) noexcept nogil:
    """Goes on with a word that has a bracket inside, as Zea[4577].1 has. NULL if that needs more text."""
    cdef const u8* after
    while s.p[0] == c'[':
        after = past_bracket(s, s.p)
        if after == s.end and not s.final:
            return NULL
        if after == NULL or KINDS[after[0]] != PLAIN:
            break
        if not s.is_nexus and s.p[1] != c'&':
            memcpy(out, s.p, after - s.p)
            out += after - s.p
        s.p = after
        out = copy_bare(s, out)
    return out


cdef int ends_quote(const State* s, const u8* p) noexcept nogil:
    """Whether a node's name may end before `p`, or NONE if that needs more text."""
    cdef const u8* limit = p + 4 * LOOK_AHEAD
    while p < limit and (KINDS[p[0]] == BLANK or KINDS[p[0]] == LINE_END or p[0] == c'['):
        p = past_bracket(s, p) if p[0] == c'[' else p + 1
        if p == NULL:
            return 1
    if p == s.end and not s.final:
        return NONE
    return p >= limit or p == s.end or p[0] in b":,);"


cdef inline u8* copy_quoted(State* s, u8* out) noexcept nogil:
    """Copies a quoted word. NULL if it does not close."""
    cdef const u8* p = s.p + 1
    cdef u8 quote = s.p[0]
    cdef int ends
    while p < s.end:
        if p[0] == quote:
            p += 1
            if p[0] != quote:
                # Glottolog writes \' for an apostrophe. It is one only where the name could not end.
                ends = ends_quote(s, p) if (p - 2)[0] == c'\\' else 1
                if ends == NONE:
                    return NULL
                if ends:
                    s.p = p
                    return out
                (out - 1)[0] = quote
                continue
        out[0] = p[0]
        out += 1
        p += 1
    return NULL


cdef bint is_branch_mark(const u8* p, const u8* stop) noexcept nogil:
    """Whether this is all that PAML may write after a length: #1, $1, #0.25 or @0.1."""
    cdef double number
    while p < stop and KINDS[p[0]] == BLANK:
        p += 1
    if p == stop or p[0] not in b"#$@":
        return False
    p += 1
    while p < stop and KINDS[p[0]] == BLANK:
        p += 1
    return scan_real(p, stop, c'.', &number) == stop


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
        if after != NULL and after != stop and not is_branch_mark(after, stop):
            after = NULL
    if after == NULL or isnan(length[0]):
        if skip_blanks(s) == WANTS_TEXT:
            return WANTS_TEXT
        s.p = start
        return BAD_LENGTH
    s.has_lengths = True
    return GOING


cdef inline bint is_whole(const u8* p, const u8* stop) noexcept nogil:
    p += p[0] == c'-'
    if p >= stop:
        return False
    while p < stop and c'0' <= p[0] <= c'9':
        p += 1
    return p == stop


cdef void note_fraction(State* s, i64 node, const u8* name, const u8* stop, bint has_length) noexcept nogil:
    """Notes a tip that follows a whole number and its comma at once, and may be the rest of that number."""
    cdef const u8* exponent = name
    while exponent < stop and exponent[0] | 32 != c'e':
        exponent += 1
    if name[0] == c'-' or not is_whole(name, exponent):
        return
    if exponent < stop and not is_whole(exponent + 1 + (exponent[1] == c'+'), stop):
        return
    if s.follows_whole_length and not has_length:
        s.doubtful_tip = node
        if s.follows_zero or (name[0] == c'0' and stop > name + 1):
            s.fraction_tip = node
    elif s.follows_bare_zero and has_length:
        s.fraction_tip = node


cdef Status read_support(State* s, const u8* written, u8* name, u8** stop, double* length) noexcept nogil:
    """At the second colon of :support:length. The support names a node that has no name."""
    cdef const u8* support_end = s.p
    cdef Status status
    if stop[0] == name:
        while written < support_end and KINDS[written[0]] == PLAIN:
            stop[0][0] = written[0]
            stop[0] += 1
            written += 1
    s.p += 1
    status = skip_blanks(s)
    if status == GOING:
        status = read_length(s, stop[0], length)
    return skip_blanks(s) if status == GOING else status


cdef inline u64 special_bytes(u64 word) noexcept nogil:
    """The top bit of each byte that may end a bare name: those below "-", and ":;[]"."""
    cdef u64 ones = 0x0101010101010101ULL, low = word & 0x7F * ones
    cdef u64 others = (low + (0x80 - c"-") * ones) & (((low | ones) ^ c";" * ones) + 0x7F * ones)
    others &= ((low ^ c"[" * ones) + 0x7F * ones) & ((low ^ c"]" * ones) + 0x7F * ones)
    return ~(others | word) & 0x80 * ones


cdef inline bint close_usual_node(State* s) noexcept nogil:
    """As `close_node`, eight bytes at a time, for a short bare name, ":", one digit, "." and digits. False if not."""
    cdef const u8* p = s.p
    cdef i64 node = s.parent, above = s.starts[node], size = 0, digits, more
    cdef u64 word, found = 0, value
    if s.end - p < USUAL_NAME + 32 or above == NONE or s.follows_whole_length or s.follows_bare_zero:
        return False
    while not found and size < USUAL_NAME:
        word = load64(p + size)
        store64(s.text + s.used + size, word)
        found = special_bytes(word)
        size += trailing_zeros(found) >> 3
    p += size
    if p[0] != c":" or <u8>(p[1] - c"0") > 9 or p[2] != c"." or size > s.name_limit:
        return False
    word = load64(p + 3)
    digits = trailing_zeros(other_than_digits(word)) >> 3
    value = (p[1] - c"0") * TENS[digits] + value_of_digits(word, digits)
    if digits == 8:
        word = load64(p + 11)
        more = trailing_zeros(other_than_digits(word)) >> 3
        if digits + more > USUAL_DIGITS:
            return False
        value, digits = value * TENS[more] + value_of_digits(word, more), digits + more
    p += 3 + digits
    if (p[0] != c",") & (p[0] != c")"):
        return False
    cdef double length = <double><i64>value / <double>TENS[digits]
    s.follows_zero = value == 0
    s.has_points |= length != <double><i64>length
    s.starts[node], s.stops[node], s.lengths[node] = s.used, s.used + size, length
    s.used, s.parent, s.closing, s.has_lengths = s.used + size, above, p[0] == c")", True
    s.bits += 1
    s.p = p + 1
    return True


cdef inline Status close_node(State* s) noexcept nogil:
    """Reads the name and length of the innermost open node, and the punctuation after them."""
    cdef const u8* start = s.p
    cdef u8* name = s.text + s.used
    cdef u8* stop
    cdef i64 node = s.parent, above = s.starts[node]
    cdef double length = 0
    cdef const u8* number = NULL
    cdef const u8* number_end = NULL
    cdef bint is_tip = node == s.count - 1, is_quoted, is_glued
    cdef Status status = skip_blanks(s, True)
    if status != GOING:
        return status
    is_quoted = s.p[0] == c"'" or s.p[0] == c'"'
    stop = copy_quoted(s, name) if is_quoted else copy_bare(s, name)
    if stop == NULL:
        return cut_short(s, s.p, OPEN_QUOTE)
    if s.p[0] == c'[' and not is_quoted:
        stop = copy_past_brackets(s, stop)
        if stop == NULL:
            return WANTS_TEXT
    if stop - name > s.name_limit:
        s.p = start
        return LONG_NAME
    status = skip_blanks(s)
    if status == GOING and s.p[0] == c':':
        s.p += 1
        status = skip_blanks(s)
        if status == GOING:
            number = s.p
            status = read_length(s, stop, &length)
            number_end = s.p
        if status == GOING:
            status = skip_blanks(s)
        if status == GOING and s.p[0] == c':' and not is_tip:
            status = read_support(s, number, name, &stop, &length)
            number = NULL
        if status == GOING and s.p[0] == c':':
            status = MANY_COLONS
    if status != GOING:
        return status
    if s.p[0] == c',' and s.p + 1 == s.end and not s.final:
        return WANTS_TEXT
    status = check_punctuation(s, start, above == NONE)
    if status > DONE:
        return status
    if is_quoted:
        set_bit(s.quoted, node)
    elif is_tip and (s.follows_whole_length or s.follows_bare_zero):
        note_fraction(s, node, name, stop, number != NULL)
    is_glued = s.p[0] == c',' and c'0' <= s.p[1] <= c'9'
    s.follows_whole_length = is_glued and number_end == s.p and number != NULL and is_whole(number, number_end)
    s.follows_zero = length == 0
    s.follows_bare_zero = is_glued and not is_tip and number == NULL and stop == name + 1 and name[0] == c'0'
    s.has_points |= length != floor(length)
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
    cdef Status status = skip_blanks(s, True)
    if status != GOING:
        return status
    if s.count == s.capacity:
        if 2 * s.count - s.bits >= s.depth_limit:
            return TOO_DEEP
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
        if not s.closing:
            status = open_node(&s)
        elif not close_usual_node(&s):
            status = close_node(&s)
    if status == WANTS_TEXT:
        s.p = step
    shared[0] = s
    return status


@cython.final
cdef class Parser:
    """Reads one tree after another. Call `feed` until it is done, and then `finish`."""

    cdef State state
    cdef object words, quoted, lengths, starts, stops, text

    def __cinit__(self, i64 name_limit, i64 depth_limit):
        self.state.name_limit, self.state.depth_limit = name_limit, depth_limit
        self.text = np.empty(0, np.uint8)
        self.restart()

    cdef int restart(self) except -1:
        self.words, self.lengths = np.empty(0, np.uint64), np.empty(0, np.float64)
        self.starts = self.stops = np.empty(0, np.int64)
        self.quoted = self.words
        self.state.doubtful_tip = self.state.fraction_tip = NONE
        self.state.has_points = self.state.follows_whole_length = self.state.follows_bare_zero = False
        self.state.count = self.state.capacity = self.state.bits = self.state.used = 0
        self.state.parent, self.state.closing, self.state.has_lengths = NONE, False, False
        return 0

    cdef int grow(self) except -1:
        cdef i64 count = self.state.capacity, capacity = imax(2 * count, FIRST_CAPACITY)
        ensure_room(NODE_BYTES * capacity, "the tree")
        self.words = enlarged(self.words, count // 32, capacity // 32)
        self.state.words = as_u64(self.words)
        self.quoted = enlarged(self.quoted, count // 64, capacity // 64)
        self.state.quoted = as_u64(self.quoted)
        self.lengths = enlarged(self.lengths, count, capacity)
        self.state.lengths = as_double(self.lengths)
        self.starts = enlarged(self.starts, count, capacity)
        self.state.starts = as_i64(self.starts)
        self.stops = enlarged(self.stops, count, capacity)
        self.state.stops, self.state.capacity = as_i64(self.stops), capacity
        return 0

    def feed(self, bytes piece, i64 position, bint final, bint is_nexus):
        """Returns how far it has read, whether the tree is done, and the fault at that place if any."""
        cdef const u8* text = piece
        cdef i64 room = self.state.used + len(piece) - position + 1
        cdef Status status = WANTS_ROOM
        if room > len(self.text):
            self.text = enlarged(self.text, self.state.used, room)
        self.state.p, self.state.end, self.state.final = text + position, text + len(piece), final
        self.state.text, self.state.is_nexus = as_u8(self.text), is_nexus
        while status == WANTS_ROOM:
            with nogil:
                status = parse(&self.state)
            if status == WANTS_ROOM:
                self.grow()
        return self.state.p - text, status == DONE, FAULTS.get(status)

    def fraction_tip(self):
        """A tip that is most likely the digits after a decimal comma, or NONE."""
        if self.state.fraction_tip != NONE or self.state.has_points:
            return self.state.fraction_tip
        return self.state.doubtful_tip

    def has_marks(self):
        """Whether some name has a character that may mark a branch or a hybrid node."""
        cdef char mark
        for mark in b"#${":
            if memchr(self.state.text, mark, self.state.used) != NULL:
                return True
        return False

    def finish(self):
        """The parentheses, the quoted nodes, the lengths or None, and the names' text, starts and stops."""
        cdef i64 count = self.state.count
        lengths = self.lengths[:count] if self.state.has_lengths else None
        text = self.text[: self.state.used]
        if len(text) < SHORT_TEXT:  # The buffer serves the next tree too.
            text = text.copy()
        else:
            self.text = np.empty(0, np.uint8)
        spans = text, self.starts[:count], self.stops[:count]
        tree = self.words[: (count + 31) // 32], self.quoted, lengths, spans
        self.restart()
        return tree
