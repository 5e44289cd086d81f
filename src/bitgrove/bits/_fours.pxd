# Steps of rank and select for four queries at once. Every array of queries has four items.

from bitgrove.core._types cimport i64, u64

cdef extern from "fours.h" nogil:
    # `place_of`, for positions below 2^35.
    void places_in_lines "bg_places_in_lines"(const i64* positions, i64* places)
    # Replaces each place by its rank, given the ranks at the middles of the four lines.
    void ranks_in_lines "bg_ranks_in_lines"(
        const u64* lines, const u64* masks, i64* places, i64 first, i64 second, i64 third, i64 fourth
    )
    # Each query seeks one number k in the four words XOR `flip` from its first; a negative k counts from their end.
    # It gives the word that holds that one, and its number there; or some word of the four, and NONE.
    void find_words "bg_find_words"(const u64* words, u64 flip, i64* firsts, i64* ks)
