"""Turns codes into texts, and texts into codes."""

from libc.string cimport memcpy

from bitgrove.columns._strings cimport count_below, locate_many, string_at
from bitgrove.columns._utf8 cimport LONGEST_NUMBERED, Number, take_number
from bitgrove.core._ascii cimport eight_digits
from bitgrove.core._core cimport Core, as_i64, as_u8
from bitgrove.core._types cimport I64_MAX, NONE, choose, imax, imin, poll, u64


cdef inline i64 stem_of(const Lexicon* lexicon, i64 code) noexcept nogil:
    """The last range that begins at or before the code."""
    cdef i64 stem = 0, size = lexicon.stem_count + 1, half
    while size > 1:
        half = size >> 1
        stem, size = stem + choose(lexicon.ranges[stem + half].first <= code, half, 0), size - half
    return stem


cdef void locate_codes(const Lexicon* lexicon, const i64* codes, Located* located, i64 count) noexcept nogil:
    cdef const StemRange* ranges = lexicon.ranges
    cdef i64* stems = located.stems
    cdef i64 asked[GROUP]
    cdef i64 starts[GROUP]
    cdef i64 stops[GROUP]
    cdef i64 lowest = I64_MAX, highest = 0, others = 0, numbered = count, half, q
    cdef bint is_other
    # Names that are read together tend to have few stems, so the search is only among those that the codes span.
    for q in range(count):
        lowest, highest = imin(lowest, codes[q]), imax(highest, codes[q])
    cdef i64 first = stem_of(lexicon, lowest), size = 1 if count < 2 else stem_of(lexicon, highest) - first + 1
    for q in range(count):
        stems[q] = first
    while size > 1:
        half = size >> 1
        size -= half
        for q in range(count):
            stems[q] += choose(ranges[stems[q] + half].first <= codes[q], half, 0)
    # The other strings are listed from the start, and the stems from the end.
    for q in range(count):
        is_other = stems[q] == lexicon.stem_count
        located.indexes[q] = codes[q] - ranges[stems[q]].first + choose(is_other, 0, ranges[stems[q]].low)
        numbered -= not is_other
        located.starts[q] = choose(is_other, others, numbered)
        asked[located.starts[q]] = choose(is_other, located.indexes[q], stems[q])
        others, stems[q] = others + is_other, stems[q] | -<i64>is_other
    if others:
        locate_many(lexicon.others, asked, starts, stops, others)
    if others < count:
        locate_many(lexicon.stems, asked + others, starts + others, stops + others, count - others)
    for q in range(count):
        located.starts[q], located.stops[q] = starts[located.starts[q]], stops[located.starts[q]]


cdef Text located_text(const Lexicon* lexicon, const Located* located, i64 q, u8* room) noexcept nogil:
    cdef i64 stem = located.stems[q], size = located.stops[q] - located.starts[q], place, i
    cdef u64 number = located.indexes[q]
    if stem == NONE:
        return string_at(lexicon.others, number, located.starts[q], located.stops[q], room)
    place = lexicon.ranges[stem].place
    if place & 255 == 0:
        return Text(lexicon.stems.blob + located.starts[q], size)
    if size > place & 255:
        memcpy(room, lexicon.stems.blob + located.starts[q], size)
    if size == place >> 8 and size <= LONGEST_NUMBERED - 8 and place & 255 <= 8 and number < 100_000_000:
        number = eight_digits(number) >> 8 * (8 - (place & 255))
        memcpy(room + size - (place & 255), &number, 8)
        return Text(room, size)
    for i in range((place >> 8) - 1, (place >> 8) - (place & 255) - 1, -1):
        room[i], number = c"0" + number % 10, number // 10
    return Text(room, size)


cdef i64 code_of(const Lexicon* lexicon, Text text, u8* room) noexcept nogil:
    cdef u8 stem_room[LONGEST_NUMBERED]
    cdef const StemRange* found
    cdef Number number
    cdef bint is_equal = False
    cdef i64 below
    if lexicon.stem_count:
        found = lexicon.ranges + count_below(lexicon.stems, take_number(text, stem_room, &number), room, &is_equal)
        if is_equal:
            number.value += found.first - found.low
            return number.value if found.first <= number.value < found[1].first else NONE
    below = count_below(lexicon.others, text, room, &is_equal)
    return lexicon.ranges[lexicon.stem_count].first + below if is_equal else NONE


def blank_numbers(blob, offsets_array):
    """Turns names into their stems."""
    cdef u8* text = as_u8(blob)
    cdef const i64* offsets = as_i64(offsets_array)
    cdef u8 room[LONGEST_NUMBERED]
    cdef Number number
    cdef i64 i, at
    for i in range(len(offsets_array) - 1):
        take_number(Text(text + offsets[i], offsets[i + 1] - offsets[i]), room, &number)
        for at in range(number.end - number.digits, number.end):
            text[offsets[i] + at] = c"0"


def number(numbers_array, kinds_array, stems_array, ranges_array):
    """Turns each text's number into its code. Lists those without a stem in `kinds`, and returns how many they are."""
    cdef i64* numbers = as_i64(numbers_array)
    cdef i64* kinds = as_i64(kinds_array)
    cdef const i64* stems = as_i64(stems_array)
    cdef const StemRange* ranges = <const StemRange*>as_i64(ranges_array)
    cdef i64 size = len(numbers_array), first_other = ranges[len(ranges_array) - 1].first, others = 0, i, stem
    with nogil:
        for i in range(size):
            poll(i)
            stem = NONE if kinds[i] == NONE else stems[kinds[i]]
            if stem == NONE:
                numbers[i], kinds[others] = first_other + others, i
                others += 1
            else:
                numbers[i] += ranges[stem].first - ranges[stem].low
    return others


LONGEST = LONGEST_NUMBERED


def bind(Core core, stems, ranges, others):
    cdef const Strings* strings = <const Strings*>core.part(others)
    cdef const StemRange* rows = <const StemRange*>core.array(ranges)
    cdef i64 count = 0 if stems is None else len(stems)
    (<Lexicon*>core.open(sizeof(Lexicon), rows[count].first + strings.size))[0] = Lexicon(
        <const Strings*>core.part(stems), rows, strings, count, imax(strings.room, LONGEST_NUMBERED)
    )
