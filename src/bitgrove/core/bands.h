/* Picking nodes out of 256 parentheses by their depths, for level order and DFUDS order. */
#ifndef BITGROVE_BANDS_H
#define BITGROVE_BANDS_H

#include "intrinsics.h"

#ifdef __AVX2__

BG_INLINE void bg_rises_between(const uint64_t *words, int64_t start, int64_t stop, int64_t low, int64_t high,
                                uint64_t *found) {
    const __m256i nibble = _mm256_set1_epi8(15);
    /* Row i: the level after i + 1 steps of each nibble. */
    static const int8_t after[4][16] = {{-1, 1, -1, 1, -1, 1, -1, 1, -1, 1, -1, 1, -1, 1, -1, 1},
                                        {-2, 0, 0, 2, -2, 0, 0, 2, -2, 0, 0, 2, -2, 0, 0, 2},
                                        {-3, -1, -1, 1, -1, 1, 1, 3, -3, -1, -1, 1, -1, 1, 1, 3},
                                        {-4, -2, -2, 0, -2, 0, 0, 2, -2, 0, 0, 2, 0, 2, 2, 4}};
#define bg_after(row, nibbles) \
    _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)after[row])), nibbles)
    __m256i bits = bg_vector(words);
    __m256i first = _mm256_and_si256(bits, nibble), second = _mm256_and_si256(_mm256_srli_epi16(bits, 4), nibble);
    __m256i middle = bg_after(3, first);
    /* A byte begins at an even level, and half of that fits a lane. */
    __m256i rise = _mm256_add_epi8(_mm256_add_epi8(middle, bg_after(3, second)), _mm256_set1_epi8(8));
    rise = _mm256_sub_epi8(_mm256_srli_epi16(rise, 1), _mm256_set1_epi8(4));
    __m256i sums = _mm256_add_epi8(rise, _mm256_slli_si256(rise, 1));
    sums = _mm256_add_epi8(sums, _mm256_slli_si256(sums, 2));
    sums = _mm256_add_epi8(sums, _mm256_slli_si256(sums, 4));
    sums = _mm256_add_epi8(sums, _mm256_slli_si256(sums, 8));
    __m256i carry = _mm256_shuffle_epi8(sums, nibble);
    __m256i half = _mm256_sub_epi8(_mm256_add_epi8(sums, _mm256_permute2x128_si256(carry, carry, 0x08)), rise);
    __m256i floor = _mm256_subs_epi8(_mm256_set1_epi8(low >> 1), half);
    __m256i ceiling = _mm256_subs_epi8(_mm256_set1_epi8(high >> 1), half);
    floor = _mm256_adds_epi8(_mm256_adds_epi8(floor, floor), _mm256_set1_epi8(low & 1));
    ceiling = _mm256_adds_epi8(_mm256_adds_epi8(ceiling, ceiling), _mm256_set1_epi8(high & 1));
    __m256i outside = _mm256_setzero_si256();
#pragma GCC unroll 8
    for (int step = 7; step >= 0; step--) {
        __m256i level = step == 0  ? _mm256_setzero_si256()
                        : step < 5 ? bg_after(step - 1, first)
                                   : _mm256_add_epi8(middle, bg_after(step - 5, second));
        __m256i missed = _mm256_or_si256(_mm256_cmpgt_epi8(floor, level), _mm256_cmpgt_epi8(level, ceiling));
        outside = _mm256_sub_epi8(_mm256_add_epi8(outside, outside), missed);
    }
#undef bg_after
    bits = _mm256_andnot_si256(bg_bits_from(stop), _mm256_and_si256(bits, bg_bits_from(start)));
    _mm256_storeu_si256((__m256i *)found, _mm256_andnot_si256(outside, bits));
}

#else

static __attribute__((unused)) void bg_rises_between(const uint64_t *words, int64_t start, int64_t stop,
                                                     int64_t low, int64_t high, uint64_t *found) {
    uint16_t bits[16], inside[16] = {0};
    int16_t above_low[16], level = -low, width = high - low;
    memcpy(bits, words, sizeof bits);
    for (int i = 0; i < 16; i++) {
        above_low[i] = level;
        level += 2 * bg_popcount(bits[i]) - 16;
    }
    for (int step = 0; step < 16; step++)
        for (int i = 0; i < 16; i++) {
            inside[i] = inside[i] >> 1 | ((uint16_t)above_low[i] <= (uint16_t)width ? 0x8000 : 0);
            above_low[i] += 2 * (bits[i] & 1) - 1;
            bits[i] >>= 1;
        }
    for (int i = 0; i < 4; i++)
        found[i] = words[i] & bg_load64(inside + 4 * i) & ~bg_word_below(start - 64 * i) & bg_word_below(stop - 64 * i);
}

#endif

/* Sixteen chunks take their steps side by side, each from its height above the lowest level before it. */
BG_INLINE int64_t bg_lowest_rises(const uint16_t *chunks, const int16_t *levels, const int16_t *minima,
                                  int64_t *lowest) {
    typedef int16_t lanes __attribute__((vector_size(16 * sizeof(int16_t))));
    lanes bits, heights, floors, rises = {0};
    int16_t least = *lowest, before[16], total = 0;
#pragma GCC unroll 16
    for (int i = 0; i < 16; i++) {
        before[i] = least;
        least = minima[i] < least ? minima[i] : least;
    }
    *lowest = least;
    memcpy(&bits, chunks, sizeof bits);
    memcpy(&heights, levels, sizeof heights);
    memcpy(&floors, before, sizeof floors);
    heights -= floors;
#pragma GCC unroll 16
    for (int step = 0; step < 16; step++) {
        lanes falls = (bits & (int16_t)(1 << step)) == 0, is_lowest = heights == 0;
        rises -= is_lowest & ~falls;
        heights += (falls | 1) - (is_lowest & falls);
    }
    for (int i = 0; i < 16; i++) total += rises[i];
    return total;
}

#endif
