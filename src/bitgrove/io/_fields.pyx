"""Splits lines into fields, and reads the numbers and strings in them."""

from cpython.unicode cimport PyUnicode_DecodeUTF8
from libc.math cimport NAN
from libc.string cimport memchr, memcmp, memset

from bitgrove.core._core cimport as_double, as_i64, as_u8
from bitgrove.core._types cimport I64_MAX, NONE, i64, u8, u64
from bitgrove.io._numbers cimport Decimal, scan_decimal, scan_real, scan_word

import numpy as np

cdef struct Dialect:
    u8 separator  # a blank stands for any run of blanks and tabs
    bint is_dump  # NCBI's: a bar separates only after a tab, and quotes are ordinary

cdef struct Field:
    u8* start
    u8* stop
    u8* next  # NULL after the last field of the line


cdef inline bint is_blank(u8 byte) noexcept nogil:
    return byte == c' ' or byte == c'\t'


cdef inline bint is_filler(u8 byte) noexcept nogil:
    return is_blank(byte) or byte == c',' or byte == c';' or byte == c'|' or byte == c'"'


cdef inline u8* find_separator(u8* p, u8* end, Dialect dialect) noexcept nogil:
    if dialect.is_dump:
        while p < end and not (p[0] == c'\t' and p[1] == c'|'):
            p += 1
    elif dialect.separator == c' ':
        while p < end and not is_blank(p[0]):
            p += 1
    else:
        while p < end and p[0] != dialect.separator:
            p += 1
    return p


cdef inline u8* closing_quote(u8* p, u8* end) noexcept nogil:
    while p < end:
        if p[0] == c'"':
            if p[1] != c'"':
                return p
            p += 1
        p += 1
    return NULL


cdef inline u8* undouble_quotes(u8* p, u8* stop) noexcept nogil:
    cdef u8* written = p
    while p < stop:
        written[0] = p[0]
        written += 1
        p += 1 + (p[0] == c'"')
    return written


cdef inline Field next_field(u8* p, u8* end, Dialect dialect) noexcept nogil:
    """The field at `p`, without padding or quotes. The line has its newline at `end`."""
    cdef Field field
    cdef u8* quote = NULL
    cdef u8* separator
    while p[0] == c' ' or (p[0] == c'\t' and dialect.separator != c'\t' and not (dialect.is_dump and p[1] == c'|')):
        p += 1
    if p[0] == c'"' and not dialect.is_dump:
        quote = closing_quote(p + 1, end)
    separator = find_separator(p if quote == NULL else quote, end, dialect)
    field.start, field.stop = p, separator
    field.next = separator + 1 + dialect.is_dump if separator < end else <u8*>NULL
    while field.stop > p and is_blank((field.stop - 1)[0]):
        field.stop -= 1
    if field.stop - 1 == quote:
        field.start, field.stop = p + 1, undouble_quotes(p + 1, quote)
    return field


cdef inline bint has_tabs(const u8* p, const u8* end, i64 wanted) noexcept nogil:
    while wanted and p < end:
        wanted -= p[0] == c'\t'
        p += 1
    return wanted == 0


cdef bint is_sheet_error(const u8* mark) noexcept nogil:
    """Whether this '#' begins #N/A, #REF! or the like, and no comment."""
    cdef const u8* p = mark + 1
    if p[0] == c'N' and (p[1] == c'V' or (p[1] == c'/' and p[2] in b"ABD")):
        p += 2 + (p[1] == c'/')
    else:
        while c'A' <= p[0] <= c'Z' or (p > mark + 1 and p[0] in b"/0"):
            p += 1
        if p == mark + 1 or p[0] not in b"!?":
            return False
        p += 1
    return is_filler(p[0]) or p[0] == c'\n'


cdef inline Field rest_of_line(Field field, u8* end) noexcept nogil:
    """A field that is not in quotes, with all that follows it."""
    if (field.start - 1)[0] != c'"':
        field.stop, field.next = end, NULL
        while field.stop > field.start and is_blank((field.stop - 1)[0]):
            field.stop -= 1
    return field


def split(buffer, bytes separator, places_array, i64 needed, i64 free_text=NONE):
    """The starts and stops of the fields at `places`, and each row's line, in text that ends with a newline.

    Comments and empty rows are left out. A field that a row lacks is empty. Where tabs separate, a row
    with too few for the `needed` fields is split at blanks. Doubled quotes are undone in the buffer.
    Blanks and semicolons do not end the field at the place `free_text`, which is not the first.
    """
    cdef u8* text = as_u8(buffer)
    cdef i64 size = len(buffer), width = len(places_array), capacity = np.count_nonzero(buffer == 10)
    if size and text[size - 1] != c'\n':
        raise ValueError("the text must end with a newline")
    starts_array, stops_array = np.zeros((2, width, capacity), np.int64)
    lines_array = np.empty(capacity, np.int64)
    column_at_array = np.full(places_array.max() + 2, NONE)
    column_at_array[places_array] = np.arange(width)
    cdef const i64* column_at = as_i64(column_at_array)
    cdef i64* starts = as_i64(starts_array)
    cdef i64* stops = as_i64(stops_array)
    cdef i64* lines = as_i64(lines_array)
    cdef Dialect usual = Dialect(separator[len(separator) - 1], len(separator) == 2), dialect
    cdef i64 last_place = places_array.max(), rows = 0, line, place, k
    cdef u8* p = text
    cdef u8* end
    cdef u8* first
    cdef Field field
    with nogil:
        for line in range(capacity):
            end, first = <u8*>memchr(p, c'\n', text + size - p), p
            while is_blank(first[0]) or first[0] == c'"':
                first += 1
            if first[0] == c'#' and not is_sheet_error(first):
                first = end
            while is_filler(first[0]):
                first += 1
            if first < end:
                dialect, field.next, place = usual, p, 0
                if usual.separator == c'\t' and not has_tabs(p, end, needed - 1):
                    dialect.separator = c' '
                while field.next != NULL and place <= last_place:
                    field = next_field(field.next, end, dialect)
                    if place == free_text and dialect.separator in b" ;":
                        field = rest_of_line(field, end)
                    k = column_at[place]
                    if k != NONE:
                        starts[k * capacity + rows] = field.start - text
                        stops[k * capacity + rows] = field.stop - text
                    place += 1
                lines[rows] = line
                rows += 1
            p = end + 1
    return starts_array[:, :rows], stops_array[:, :rows], lines_array[:rows]


cdef inline i64 whole_number(const u8* p, const u8* end) noexcept nogil:
    cdef Decimal number
    if scan_decimal(p, end, c'.', &number) != end or number.inexact or (number.negative and number.digits):
        return NONE
    if number.digits == 0:
        return 0
    if number.exponent == -3 and end - p <= 7 and end - p >= 5 and (end - 4)[0] == c'.':
        return NONE  # In much of Europe, 12.000 is twelve thousand.
    while number.exponent < 0 and number.digits % 10 == 0:
        number.digits //= 10
        number.exponent += 1
    while number.exponent > 0 and number.digits <= <u64>I64_MAX // 10:
        number.digits *= 10
        number.exponent -= 1
    return <i64>number.digits if number.exponent == 0 and number.digits <= <u64>I64_MAX else NONE


def whole_numbers(buffer, starts_array, stops_array):
    """The exact value of each span, as in 7, 7.0 or 7e+05, or NONE unless it is from 0 to 2^63 - 1."""
    cdef const u8* text = as_u8(buffer)
    cdef const i64* starts = as_i64(starts_array)
    cdef const i64* stops = as_i64(stops_array)
    cdef i64 count = len(starts_array), i
    values_array = np.empty(count, np.int64)
    cdef i64* values = as_i64(values_array)
    with nogil:
        for i in range(count):
            values[i] = whole_number(text + starts[i], text + stops[i])
    return values_array


def has_blank(buffer, starts_array, stops_array):
    cdef const u8* text = as_u8(buffer)
    cdef const i64* starts = as_i64(starts_array)
    cdef const i64* stops = as_i64(stops_array)
    found_array = np.zeros(len(starts_array), bool)
    cdef u8* found = as_u8(found_array)
    cdef i64 i, at
    for i in range(len(starts_array)):
        for at in range(starts[i], stops[i]):
            if text[at] == c' ':
                found[i] = True
    return found_array


cdef inline bint is_null(const u8* word, i64 size) noexcept nogil:
    """Whether a field is empty, or is what R, pandas or a database writes for nothing."""
    cdef const u8* end = word + size
    if size == 2:
        return scan_word(word, end, "na") == end
    if size == 3:
        return scan_word(word, end, "nan") == end or scan_word(word, end, "n/a") == end
    if size == 4 and (scan_word(word, end, "null") == end or scan_word(word, end, "none") == end):
        return True
    return size == 0 or (size == 4 and not memcmp(word, b"<NA>", 4))


def symbols(buffer, starts_array, stops_array, bytes known):
    """The place in `known` of each span of one byte: -2 where it stands for nothing, and -1 for anything else."""
    cdef const u8* text = as_u8(buffer)
    cdef const i64* starts = as_i64(starts_array)
    cdef const i64* stops = as_i64(stops_array)
    found_array = np.empty(len(starts_array), np.int8)
    cdef u8* found = as_u8(found_array)
    cdef u8 codes[256]
    cdef i64 i, size
    memset(codes, 255, 256)
    for i in range(len(known)):
        codes[<u8>known[i]] = i
    for i in range(len(starts_array)):
        size = stops[i] - starts[i]
        found[i] = codes[text[starts[i]]] if size == 1 else 255 - is_null(text + starts[i], size)
    return found_array


def encode(buffer, starts_array, stops_array, dict known):
    """The number of each span's string in `known`, to which new ones are added in turn."""
    cdef const char* text = <const char*>as_u8(buffer)
    cdef const i64* starts = as_i64(starts_array)
    cdef const i64* stops = as_i64(stops_array)
    cdef i64 count = len(starts_array), i, size
    codes_array = np.empty(count, np.int64)
    cdef i64* codes = as_i64(codes_array)
    for i in range(count):
        size = stops[i] - starts[i]
        if i and size == stops[i - 1] - starts[i - 1] and not memcmp(text + starts[i], text + starts[i - 1], size):
            codes[i] = codes[i - 1]
        else:
            string = PyUnicode_DecodeUTF8(text + starts[i], size, "surrogatepass")
            code = known.get(string)
            codes[i] = known.setdefault(string, len(known)) if code is None else code
    return codes_array


cdef inline i64 rank_as_name(const u8* key, i64 size, bint is_gff3) noexcept nogil:
    """Above 0 if this attribute can name its feature, and the higher the better."""
    if is_gff3:
        return 4 if size == 4 and not memcmp(key, b"Name", 4) else 3 * (size == 2 and not memcmp(key, b"ID", 2))
    return 2 if size == 9 and not memcmp(key, b"gene_name", 9) else size == 7 and not memcmp(key, b"gene_id", 7)


cdef inline Field attribute_value(u8* p, u8* end) noexcept nogil:
    """Up to the next semicolon, or between quotes, which R writes with backslashes."""
    cdef Field value
    cdef bint is_escaped = p + 1 < end and p[0] == c'\\' and p[1] == c'"'
    cdef u8* quote = NULL
    if is_escaped or (p < end and p[0] == c'"'):
        quote = <u8*>memchr(p + 1 + is_escaped, c'"', end - p - 1 - is_escaped)
    value.start = p if quote == NULL else p + 1 + is_escaped
    p = p if quote == NULL else quote
    while p < end and p[0] != c';':
        p += 1
    value.stop, value.next = p if quote == NULL else quote - (is_escaped and quote > value.start), p
    return value


def narrow_to_names(buffer, starts_array, stops_array):
    """Narrows each span, of the attributes of GFF3 (key=value;) or GTF (key "value";), to its feature's name."""
    cdef u8* text = as_u8(buffer)
    cdef i64* starts = as_i64(starts_array)
    cdef i64* stops = as_i64(stops_array)
    cdef i64 i, rank, best
    cdef u8* p
    cdef u8* end
    cdef u8* key
    cdef Field value
    for i in range(len(starts_array)):
        p, end, best = text + starts[i], text + stops[i], 0
        stops[i] = starts[i]
        while p < end:
            while p < end and is_filler(p[0]):
                p += 1
            key = p
            while p < end and p[0] not in b" \t=;":
                p += 1
            rank = rank_as_name(key, p - key, p[0] == c'=')
            p += p < end and p[0] == c'='
            while p < end and is_blank(p[0]):
                p += 1
            value = attribute_value(p, end)
            if rank > best and value.stop > value.start:
                best, starts[i], stops[i] = rank, value.start - text, value.stop - text
            p = value.next


cdef inline bint is_gap(u8 byte, u8 mark) noexcept nogil:
    return byte <= c' ' or byte == c';' or byte == c'"' or (byte == c',' and mark != c',')


def real_numbers(bytes buffer, i64 position, bint final, bint decimal_comma, bytes no_data=b""):
    """The numbers from `position` on, where they stop, and whether that is at something else.

    Unless the text is `final`, a word that touches its end is left for next time. The word `no_data` reads as NaN.
    """
    cdef const u8* text = buffer
    cdef const u8* p = text + position
    cdef const u8* end = text + len(buffer)
    cdef const u8* after
    cdef u8 mark = c',' if decimal_comma else c'.'
    values_array = np.empty((end - p) // 2 + 1, np.float64)
    cdef double* values = as_double(values_array)
    cdef double value
    cdef const char* word = no_data
    cdef i64 count = 0, word_size = len(no_data)
    with nogil:
        while not final and end > p and not is_gap((end - 1)[0], mark):
            end -= 1
        while True:
            while p < end and is_gap(p[0], mark):
                p += 1
            after = scan_real(p, end, mark, &value)
            if word_size and word_size <= end - p and (after == NULL or after < p + word_size):
                if not memcmp(p, word, word_size):
                    after, value = p + word_size, NAN
            if after == NULL or (after < end and not is_gap(after[0], mark)):
                break
            p, values[count] = after, value
            count += 1
    return values_array[:count].copy(), p - text, p < end


def count_line_ends(bytes text):
    """Several times as fast as `bytes.count`: a count of one byte's width lets the loop be vectorized."""
    cdef const u8* octets = text
    cdef i64 total = 0, size = len(text), first, i
    cdef u8 some
    for first in range(0, size, 240):
        some = 0
        for i in range(first, min(first + 240, size)):
            some += octets[i] == c"\n"
        total += some
    return total
