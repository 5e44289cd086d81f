# A code below the last `first` is a stem's: its zeros are replaced by the digits of `low + code - first`.
# The codes from there on are the other strings.

from bitgrove.columns._strings cimport Strings
from bitgrove.columns._utf8 cimport Text
from bitgrove.core._types cimport GROUP, i64, u8

cdef struct StemRange:
    i64 first, low
    i64 place  # where the digits end, above eight bits for their number

cdef struct Lexicon:
    const Strings* stems
    const StemRange* ranges  # one for each stem, and one more
    const Strings* others
    i64 stem_count
    i64 room  # the bytes that reading needs

# Up to GROUP codes, whose texts have been prefetched.
cdef struct Located:
    i64 stems[GROUP]  # NONE for another string
    i64 indexes[GROUP]  # the number, or the index of that string
    i64 starts[GROUP]
    i64 stops[GROUP]


cdef void locate_codes(const Lexicon* lexicon, const i64* codes, Located* located, i64 count) noexcept nogil
# The text is in a table, or in `room`.
cdef Text located_text(const Lexicon* lexicon, const Located* located, i64 q, u8* room) noexcept nogil
# The code that a text would have, or NONE, where the tables are in order.
cdef i64 code_of(const Lexicon* lexicon, Text text, u8* room) noexcept nogil
