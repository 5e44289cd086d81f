"""Codes the buckets of a table of strings, and undoes that with every check. `_strings.pxd` has the layout."""

from libc.string cimport memcpy

from bitgrove.bits._packed cimport write_bits
from bitgrove.columns._utf8 cimport Spans, Text, poll_text, spans_of, text_in_turn, word_at
from bitgrove.core._core cimport address, as_i64, as_u8, as_u64
from bitgrove.core._types cimport NONE, i64, imax, imin, load64, low_bits, poll, trailing_zeros, u8, u16, u64


cdef inline i64 put_varint(u8* out, i64 place, i64 value) noexcept nogil:
    while value >= 128:
        out[place] = value & 127 | 128
        place, value = place + 1, value >> 7
    out[place] = value
    return place + 1


cdef inline i64 shared_bytes(Text a, Text b) noexcept nogil:
    cdef i64 size = imin(a.size, b.size), start
    cdef u64 differing
    for start in range(0, size, 8):
        differing = word_at(a, start) ^ word_at(b, start)
        if differing:
            return imin(start + (trailing_zeros(differing) >> 3), size)
    return size


def front_code(given, i64 shift, blob, offsets_array):
    """Fills the buckets and their offsets, and returns the size of the longest string."""
    cdef Spans spans = spans_of(given)
    cdef u8* out = as_u8(blob)
    cdef i64* offsets = as_i64(offsets_array)
    cdef i64 size = len(given), place = 0, longest = 0, work = 0, i, shared
    cdef Text text, before = Text(NULL, 0)
    with nogil:
        for i in range(size):
            text = text_in_turn(&spans, i, size)
            poll_text(&work, text)
            shared = shared_bytes(before, text) if low_bits(i, shift) else 0
            place = put_varint(out, put_varint(out, place, shared), text.size - shared)
            if text.size > shared:
                memcpy(out + place, text.data + shared, text.size - shared)
            place += text.size - shared
            offsets[(i >> shift) + 1], before, longest = place, text, imax(longest, text.size)
    return longest


def cut_phrases(blob, offsets_array, longer_array, counts_array, codes_array, words_array, bits_array):
    """Cuts spans into their longest phrases. `longer[phrase, byte]` is that phrase and byte as one, or 0.

    Without `codes` it adds to `counts[phrase, next byte]`, with the byte 256 at a span's end. With them it writes
    the phrases to `words` from `bits[0]` on, and fills in the other offsets in bits. A code lies above four bits for
    its length.
    """
    cdef const u8* text = as_u8(blob)
    cdef const i64* offsets = as_i64(offsets_array)
    cdef const u16* longer = <const u16*>address(longer_array, 2)
    cdef i64* counts = as_i64(counts_array)
    cdef const u64* codes = as_u64(codes_array)
    cdef u64* words = as_u64(words_array)
    cdef i64* bits = as_i64(bits_array)
    cdef i64 size = len(offsets_array) - 1, bit = 0 if bits == NULL else bits[0], work = 0, span, place, stop, phrase
    with nogil:
        for span in range(size):
            place, stop = offsets[span], offsets[span + 1]
            poll_text(&work, Text(text + place, stop - place))
            while place < stop:
                phrase, place = text[place], place + 1
                while place < stop and longer[phrase << 8 | text[place]]:
                    phrase, place = longer[phrase << 8 | text[place]], place + 1
                if codes == NULL:
                    counts[257 * phrase + (text[place] if place < stop else 256)] += 1
                else:
                    write_bits(words, bit, codes[phrase] >> 4)
                    bit += codes[phrase] & 15
            if codes != NULL:
                bits[span + 1] = bit


def spell_out(blob, bits_array, phrases_array, lookup_array, offsets_array, text):
    """Fills the offsets of spans of phrases as bytes, and those unless `text` is None. False if a span is cut."""
    cdef const u8* coded = as_u8(blob)
    cdef const i64* bits = as_i64(bits_array)
    cdef const u64* phrases = as_u64(phrases_array)
    cdef const u16* lookup = <const u16*>address(lookup_array, 2)
    cdef i64* offsets = as_i64(offsets_array)
    cdef u8* out = as_u8(text)
    cdef i64 mask = len(lookup_array) - 1, place = 0, span, bit, entry
    for span in range(len(bits_array) - 1):
        poll(span << 4 | 15)
        bit = bits[span]
        while bit < bits[span + 1]:
            entry = lookup[load64(coded + (bit >> 3)) >> (bit & 7) & mask]
            if out != NULL:
                memcpy(out + place, phrases + (entry >> 4), phrases[entry >> 4] >> 56)
            place, bit = place + <i64>(phrases[entry >> 4] >> 56), bit + (entry & 15)
        if bit != bits[span + 1]:
            return False
        offsets[span + 1] = place
    return True


cdef inline i64 checked_varint(const u8* coded, i64* place, i64 stop) noexcept nogil:
    cdef i64 value = 0, shift = 0, byte = 128
    while byte >= 128:
        if place[0] >= stop or shift > 35:
            return NONE
        byte, place[0] = coded[place[0]], place[0] + 1
        value, shift = value | (byte & 127) << shift, shift + 7
    return value


def undo_front_coding(blob, buckets_array, i64 shift, offsets_array, text):
    """Fills the offsets of the strings, and their bytes unless `text` is None. False if a bucket is broken."""
    cdef const u8* coded = as_u8(blob)
    cdef const i64* buckets = as_i64(buckets_array)
    cdef i64* offsets = as_i64(offsets_array)
    cdef u8* out = as_u8(text)
    cdef i64 place = 0, before = 0, i, stop, shared, rest
    for i in range(len(offsets_array) - 1):
        poll(i)
        if low_bits(i, shift) == 0:
            place, before = buckets[i >> shift], 0
        stop = buckets[(i >> shift) + 1]
        shared = checked_varint(coded, &place, stop)
        rest = checked_varint(coded, &place, stop)
        if not (0 <= shared <= before and 0 <= rest <= stop - place):
            return False
        if out != NULL and shared + rest:
            memcpy(out + offsets[i], out + offsets[i] - before, shared)
            memcpy(out + offsets[i] + shared, coded + place, rest)
        place, before = place + rest, shared + rest
        offsets[i + 1] = offsets[i] + before
    return True
