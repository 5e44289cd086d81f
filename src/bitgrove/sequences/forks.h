/* The innermost step of every Selection: the ranks of all four digits at both ends of some ranges.
   `_digits.pxd` describes the lines and pages. The vector code has a plain twin. */
#ifndef BITGROVE_FORKS_H
#define BITGROVE_FORKS_H

#include "vectors.h"

/* What a rank needs to know about one place in a line. */
typedef struct {
    uint64_t mask[2]; /* the digits between it and the middle, within its half */
    int64_t sign;     /* -1 before the middle, or 1 */
    uint8_t half;     /* the byte at which that half begins */
    uint8_t byte, bit;
} bg_place;

typedef struct {
    const uint8_t *lines;
    const int64_t *pages;
    const bg_place *places;
} bg_planes;

typedef struct {
    uint64_t line;
    const uint8_t *bytes;
    const bg_place *place;
} bg_spot;

#define BG_RANGES_AHEAD 16

typedef struct { int64_t start, stop, sign; } bg_range;

/* Item d of each is how many digits before that end are at least d. The first is the position, and the last 0. */
typedef struct { int64_t starts[5], stops[5]; } bg_fork;

/* One product gives the line, and in the top byte of its fraction a number for the place. Exact below 2^50. */
BG_INLINE bg_spot bg_locate(const bg_planes *planes, uint64_t position) {
    unsigned __int128 product = (unsigned __int128)position * (UINT64_MAX / 232 + 1);
    uint64_t line = product >> 64;
    return (bg_spot){line, planes->lines + 64 * line, planes->places + ((uint64_t)product >> 56)};
}

BG_INLINE void bg_count_at_least(const bg_planes *planes, int64_t position, int64_t *at_least) {
    bg_spot at = bg_locate(planes, position);
    const uint8_t *half = at.bytes + at.place->half;
    const uint16_t *counts = (const uint16_t *)(at.bytes + 58);
    const int64_t *page = planes->pages + 4 * (at.line >> 8), sign = at.place->sign;
    uint64_t high0 = bg_load64(half) & at.place->mask[0], low0 = bg_load64(half + 29) & at.place->mask[0];
    uint64_t high1 = bg_load64(half + 8) & at.place->mask[1], low1 = bg_load64(half + 37) & at.place->mask[1];
    at_least[0] = position;
    at_least[1] = page[0] + counts[0] + sign * bg_popcount_pair(high0 | low0, high1 | low1);
    at_least[2] = page[1] + counts[1] + sign * bg_popcount_pair(high0, high1);
    at_least[3] = page[2] + counts[2] + sign * bg_popcount_pair(high0 & low0, high1 & low1);
    at_least[4] = 0;
}

BG_INLINE void bg_prefetch_range(const bg_planes *planes, const bg_range *range) {
    bg_prefetch(bg_locate(planes, range->start).bytes);
    bg_prefetch(bg_locate(planes, range->stop).bytes);
}

/* `bg_fork_ranges` fills items 1 to 4 of `at_least` for all the ranges together, and prefetches for as many
   more, which lie BG_RANGES_AHEAD further on. `is_single` promises one range, whose sign is taken for 1 unread.
   `bg_digit_at_rank` is the digit that has `rank` elements above it. */
#ifdef __AVX2__

#define bg_pair(low, high) _mm256_loadu2_m128i((const __m128i *)(high), (const __m128i *)(low))

BG_INLINE __m256i bg_count_nibbles(__m256i even, __m256i odd) {
    const __m256i ones = _mm256_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4,
                                          0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4);
    __m256i bytes = _mm256_add_epi8(_mm256_shuffle_epi8(ones, even), _mm256_shuffle_epi8(ones, odd));
    return _mm256_sad_epu8(bytes, _mm256_setzero_si256());
}

/* The start takes the low half of each vector, and the stop the high half. */
BG_INLINE __m256i bg_fork_range(const bg_planes *planes, int64_t start, int64_t stop, bg_fork *fork) {
    bg_spot a = bg_locate(planes, start), b = bg_locate(planes, stop);
    const uint8_t *a_half = a.bytes + a.place->half, *b_half = b.bytes + b.place->half;
    const __m256i nibble = _mm256_set1_epi8(15);
    __m256i mask = bg_pair(a.place->mask, b.place->mask);
    __m256i high = bg_pair(a_half, b_half), low = bg_pair(a_half + 29, b_half + 29);
    __m256i even = _mm256_and_si256(mask, nibble), odd = _mm256_and_si256(_mm256_srli_epi16(mask, 4), nibble);
    __m256i high_even = _mm256_and_si256(high, even), high_odd = _mm256_and_si256(_mm256_srli_epi16(high, 4), odd);
    __m256i low_even = _mm256_and_si256(low, even), low_odd = _mm256_and_si256(_mm256_srli_epi16(low, 4), odd);
    __m256i from1 = bg_count_nibbles(_mm256_or_si256(high_even, low_even), _mm256_or_si256(high_odd, low_odd));
    __m256i from2 = bg_count_nibbles(high_even, high_odd);
    __m256i from3 = bg_count_nibbles(_mm256_and_si256(high_even, low_even), _mm256_and_si256(high_odd, low_odd));
    __m256i counts = _mm256_or_si256(_mm256_or_si256(from1, _mm256_slli_epi64(from2, 16)), _mm256_slli_epi64(from3, 32));
    counts = _mm256_add_epi16(counts, _mm256_shuffle_epi32(counts, 0x4e));
    /* Just the places before the middle have the top bit of byte 14 in their mask. */
    __m256i sign = _mm256_shuffle_epi8(_mm256_or_si256(mask, nibble), _mm256_set1_epi8(14));
    __m256i middle = _mm256_srli_si256(bg_pair(a.bytes + 48, b.bytes + 48), 10);
    counts = _mm256_add_epi16(middle, _mm256_sign_epi16(counts, sign));
    __m256i starts = _mm256_add_epi64(_mm256_cvtepu16_epi64(_mm256_castsi256_si128(counts)),
                                      bg_load(planes->pages + 4 * (a.line >> 8)));
    __m256i stops = _mm256_add_epi64(_mm256_cvtepu16_epi64(_mm256_extracti128_si256(counts, 1)),
                                     bg_load(planes->pages + 4 * (b.line >> 8)));
    fork->starts[0] = start, fork->stops[0] = stop;
    _mm256_storeu_si256((__m256i *)(fork->starts + 1), starts);
    _mm256_storeu_si256((__m256i *)(fork->stops + 1), stops);
    return _mm256_sub_epi64(stops, starts);
}

BG_INLINE void bg_fork_ranges(const bg_planes *planes, const bg_range *ranges, int64_t count, int is_single,
                              bg_fork *forks, int64_t *at_least) {
    __m256i lows = _mm256_setzero_si256(), highs = lows;
    if (is_single) {
        bg_prefetch_range(planes, ranges + BG_RANGES_AHEAD);
        _mm256_storeu_si256((__m256i *)(at_least + 1), bg_fork_range(planes, ranges->start, ranges->stop, forks));
        return;
    }
    for (const bg_range *range = ranges; range != ranges + count; range++) {
        bg_prefetch_range(planes, range + BG_RANGES_AHEAD);
        __m256i inside = bg_fork_range(planes, range->start, range->stop, forks++);
        __m256i sign = _mm256_set1_epi64x(range->sign);
        /* Vectors multiply only 32 bits. */
        lows = _mm256_add_epi64(lows, _mm256_mul_epi32(_mm256_and_si256(inside, _mm256_set1_epi64x(INT32_MAX)), sign));
        highs = _mm256_add_epi64(highs, _mm256_mul_epi32(_mm256_srli_epi64(inside, 31), sign));
    }
    _mm256_storeu_si256((__m256i *)(at_least + 1), _mm256_add_epi64(lows, _mm256_slli_epi64(highs, 31)));
}

BG_INLINE int64_t bg_digit_at_rank(const int64_t *at_least, int64_t rank) {
    __m256i reached = _mm256_cmpgt_epi64(bg_load(at_least + 1), _mm256_set1_epi64x(rank));
    return bg_popcount((uint32_t)_mm256_movemask_pd(_mm256_castsi256_pd(reached)));
}

#else

BG_INLINE int64_t bg_digit_at_rank(const int64_t *at_least, int64_t rank) {
    return (rank < at_least[1]) + (rank < at_least[2]) + (rank < at_least[3]);
}

static inline void bg_fork_ranges(const bg_planes *planes, const bg_range *ranges, int64_t count, int is_single,
                                  bg_fork *forks, int64_t *at_least) {
    at_least[1] = at_least[2] = at_least[3] = at_least[4] = 0;
    for (int64_t r = 0; r < count; r++) {
        bg_prefetch_range(planes, ranges + r + BG_RANGES_AHEAD);
        bg_count_at_least(planes, ranges[r].start, forks[r].starts);
        bg_count_at_least(planes, ranges[r].stop, forks[r].stops);
        int64_t sign = is_single ? 1 : ranges[r].sign;
        for (int d = 1; d < 4; d++) at_least[d] += sign * (forks[r].stops[d] - forks[r].starts[d]);
    }
}

#endif
#endif
