/* The vector routines of ranks, selects and searches. `_types.pxd` says what each one answers. */
#ifndef BITGROVE_LANES_H
#define BITGROVE_LANES_H

#include "vectors.h"

#define BG_4(x) x, x, x, x
#define BG_16(x) BG_4(x), BG_4(x), BG_4(x), BG_4(x)

/* Of a walk over each nibble, in which a one rises and a zero falls: half the excess where it ends. */
static const int8_t bg_half_rises[16] = {-2, -1, -1, 0, -1, 0, 0, 1, -1, 0, 0, 1, 0, 1, 1, 2};

BG_INLINE int64_t bg_masked_popcount(const uint64_t *words, const uint64_t *mask) {
#if defined(__AVX2__)
    /* Vectors leave the integer units free, which halves the cost of a rank beside its cache miss. */
    static const int8_t ones[16] = {0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4};
    bg_vector bits = bg_and(bg_load(words), bg_load(mask));
    bg_vector bytes = bg_add8(bg_look_up(ones, bg_low_nibbles(bits)), bg_look_up(ones, bg_high_nibbles(bits)));
    __m128i sums = _mm_sad_epu8(_mm_add_epi8(bg_low(bytes), bg_high(bytes)), _mm_setzero_si128());
    return _mm_cvtsi128_si64(_mm_add_epi64(sums, _mm_unpackhi_epi64(sums, sums)));
#elif defined(__ARM_NEON)
    bg_vector bits = bg_and(bg_load(words), bg_load(mask));
    return vaddlvq_u8(vaddq_u8(vcntq_u8(bits.low), vcntq_u8(bits.high)));
#else
    return bg_popcount_pair(words[0] & mask[0], words[1] & mask[1]) +
           bg_popcount_pair(words[2] & mask[2], words[3] & mask[3]);
#endif
}

BG_INLINE uint64_t bg_signs16(bg_vector flags) { return bg_half_signs8(bg_narrow16(bg_low(flags), bg_high(flags))); }

BG_INLINE uint64_t bg_lanes16_at_most(const int16_t *lanes, int64_t bound) {
    return bg_signs16(bg_greater16(bg_load(lanes), bg_all(int16_t, bound))) ^ 0xffff;
}

BG_INLINE uint64_t bg_lanes32_at_most(const int32_t *lanes, int64_t bound) {
    bg_vector limit = bg_all(int32_t, bound);
    bg_vector first = bg_greater32(bg_load(lanes), limit), second = bg_greater32(bg_load(lanes + 8), limit);
    bg_half bytes = bg_narrow16(bg_narrow32(bg_low(first), bg_high(first)), bg_narrow32(bg_low(second), bg_high(second)));
    return bg_half_signs8(bytes) ^ 0xffff;
}

BG_INLINE int64_t bg_counts_reached(const uint16_t *counts, int64_t step, int64_t flip, int64_t k) {
    static const int16_t numbers[16] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    bg_vector sign = bg_all(int16_t, flip), lanes = bg_subtract16(bg_xor(bg_load(counts), sign), sign);
    lanes = bg_add16(lanes, bg_multiply16(bg_load(numbers), bg_all(int16_t, step)));
    lanes = bg_subtract16(lanes, bg_all(int16_t, k + 1));
#if defined(__AVX2__)
    return bg_popcount(bg_signs8(lanes) & 0xaaaaaaaau);
#elif defined(__ARM_NEON)
    return vaddvq_u16(vsraq_n_u16(vshrq_n_u16((uint16x8_t)lanes.low, 15), (uint16x8_t)lanes.high, 15));
#else
    return bg_popcount(bg_signs16(bg_right16(lanes, 15)));
#endif
}

/* A window on these walls raises the lanes on one side of a range to the largest number. */
BG_INLINE int64_t bg_lanes16_min(const int16_t *lanes, int64_t start, int64_t stop) {
    static const int16_t walls[48] = {BG_16(INT16_MAX), BG_16(INT16_MIN), BG_16(INT16_MAX)};
    bg_vector inside = bg_load(lanes);
    if (!__builtin_constant_p(start) || start > 0) inside = bg_max16(inside, bg_load(walls + 16 - start));
    if (!__builtin_constant_p(stop) || stop < 16) inside = bg_max16(inside, bg_load(walls + 32 - stop));
    return bg_half_least16(bg_min16_of_halves(inside));
}

BG_INLINE int64_t bg_lanes32_min(const int32_t *lanes, int64_t start, int64_t stop) {
    static const int32_t walls[48] = {BG_16(INT32_MAX), BG_16(INT32_MIN), BG_16(INT32_MAX)};
    const int32_t *left = walls + 16 - start, *right = walls + 32 - stop;
    bg_vector first = bg_max32(bg_load(lanes), bg_max32(bg_load(left), bg_load(right)));
    bg_vector second = bg_max32(bg_load(lanes + 8), bg_max32(bg_load(left + 8), bg_load(right + 8)));
    return bg_half_least32(bg_min32_of_halves(bg_min32(first, second)));
}

/* Ones from bit `start` on, which is 0 to 256. */
BG_INLINE bg_vector bg_bits_from(int64_t start) {
#define BG_EDGE(byte) {BG_16(0), BG_16(0), byte, BG_16(255), BG_4(255), BG_4(255), BG_4(255), 255, 255, 255}
    static const uint8_t edges[8][64] __attribute__((aligned(64))) = {
        BG_EDGE(255), BG_EDGE(254), BG_EDGE(252), BG_EDGE(248), BG_EDGE(240), BG_EDGE(224), BG_EDGE(192), BG_EDGE(128)};
    return bg_load(edges[start & 7] + 32 - (start >> 3));
}

BG_INLINE bg_vector bg_walk(const uint64_t *words, uint64_t flip, int64_t start, int64_t stop) {
    bg_vector bits = bg_xor(bg_load(words), bg_all(uint64_t, flip));
    if (!__builtin_constant_p(start) || start > 0) bits = bg_and(bits, bg_bits_from(start));
    if (!__builtin_constant_p(stop) || stop < 256) bits = bg_or(bits, bg_bits_from(stop));
    return bits;
}

BG_INLINE void bg_profile(const uint64_t *words, uint64_t flip, int64_t start, int64_t stop,
                          uint16_t *chunks, int16_t *excesses, int16_t *minima) {
    static const int8_t rises[16] = {-4, -2, -2, 0, -2, 0, 0, 2, -2, 0, 0, 2, 0, 2, 2, 4};
    static const int8_t dips[16] = {-4, -2, -2, 0, -2, 0, -1, 0, -3, -1, -1, 0, -2, 0, -1, 0};
    bg_vector bits = bg_walk(words, flip, start, stop), low = bg_low_nibbles(bits), high = bg_high_nibbles(bits);
    bg_vector low_rise = bg_look_up(rises, low), byte_rise = bg_add8(low_rise, bg_look_up(rises, high));
    bg_vector byte_dip = bg_min8(bg_look_up(dips, low), bg_add8(low_rise, bg_look_up(dips, high)));
    /* The upper byte of each lane gathers its chunk. */
    bg_vector first_rise = bg_left16(byte_rise, 8);
    bg_vector chunk_dip = bg_right16(bg_min8(bg_add8(byte_dip, first_rise), bg_left16(byte_dip, 8)), 8);
    bg_vector chunk_rise = bg_right16(bg_add8(byte_rise, first_rise), 8);
    bg_vector before = bg_subtract16(bg_running_sums16(chunk_rise), chunk_rise);
    bg_store(chunks, bits);
    bg_store(excesses, before);
    bg_store(minima, bg_add16(before, chunk_dip));
}

/* A byte begins at an even excess, and half of that fits a lane. Dips are halved too, rounded to suit the bound. */
BG_INLINE int64_t bg_find_excess(const uint64_t *words, uint64_t flip, int64_t start, int64_t stop, int64_t bound,
                                int rightward, const uint8_t *steps_at_most) {
    static const int8_t half_dips[2][16] = {{-2, -1, -1, 0, -1, 0, 0, 0, -1, 0, 0, 0, -1, 0, 0, 0},
                                            {-2, -1, -1, 0, -1, 0, -1, 0, -2, -1, -1, 0, -1, 0, -1, 0}};
    const int8_t *dips = half_dips[bound & 1];
    bg_vector bits = bg_walk(words, flip, start, stop), low = bg_low_nibbles(bits), high = bg_high_nibbles(bits);
    bg_vector low_rise = bg_look_up(bg_half_rises, low), rise = bg_add8(low_rise, bg_look_up(bg_half_rises, high));
    bg_vector dip = bg_min8(bg_look_up(dips, low), bg_add8(low_rise, bg_look_up(dips, high)));
    bg_vector before = bg_subtract8(bg_running_sums8(rise), rise);
    int64_t reaching = bg_signs8(bg_greater8(bg_all(int8_t, bg_within8((bound >> 1) + 1)), bg_add8(before, dip)));
    uint8_t bytes[32];
    int8_t half_excesses[32];
    bg_store(bytes, bits);
    bg_store(half_excesses, before);
    int64_t byte = (rightward ? bg_trailing_zeros(reaching) : bg_bit_length(reaching) - 1) & 31;
    uint64_t row = bound - 2 * half_excesses[byte] + 8, steps = steps_at_most[256 * (row < 16 ? row : 16) + bytes[byte]];
    return (8 * byte + (rightward ? bg_trailing_zeros(steps) + 1 : bg_bit_length(steps))) | (reaching - 1) >> 63;
}

#endif
