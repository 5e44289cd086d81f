/* The last step of a rank or a select, for four queries at once. One query alone spends most of its time on adding up
   the lanes of a vector, or on a chain of comparisons. Four share both. */
#ifndef BITGROVE_FOURS_H
#define BITGROVE_FOURS_H

#include "lanes.h"

#ifdef __AVX2__

BG_INLINE __m256i bg_ones_in_bytes(__m256i bits) {
    static const int8_t ones[16] = {0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4};
    return bg_add8(bg_look_up(ones, bg_low_nibbles(bits)), bg_look_up(ones, bg_high_nibbles(bits)));
}

BG_INLINE __m256i bg_ones_in_words(const uint64_t *words, uint64_t flip) {
    return _mm256_sad_epu8(bg_ones_in_bytes(bg_load(words) ^ _mm256_set1_epi64x(flip)), _mm256_setzero_si256());
}

BG_INLINE __m256i bg_masked_ones(const uint64_t *lines, const uint64_t *masks, int64_t place) {
    return bg_ones_in_bytes(bg_load(lines + 4 * (place >> 8)) & bg_load(masks + 4 * (place & 511)));
}

BG_INLINE __m256i bg_pairs_added(__m256i a, __m256i b) {
    return bg_add8(_mm256_unpacklo_epi64(a, b), _mm256_unpackhi_epi64(a, b));
}

BG_INLINE void bg_ranks_in_lines(
    const uint64_t *lines, const uint64_t *masks, int64_t *places, int64_t a, int64_t b, int64_t c, int64_t d
) {
    __m256i first = bg_pairs_added(bg_masked_ones(lines, masks, places[0]), bg_masked_ones(lines, masks, places[1]));
    __m256i second = bg_pairs_added(bg_masked_ones(lines, masks, places[2]), bg_masked_ones(lines, masks, places[3]));
    __m256i bytes = bg_add8(_mm256_permute2x128_si256(first, second, 0x21), _mm256_blend_epi32(first, second, 0xf0));
    __m256i between = _mm256_sad_epu8(bytes, _mm256_setzero_si256()), is_left = (bg_load(places) & 256) == 0;
    bg_store(places, _mm256_set_epi64x(d, c, b, a) + (between ^ is_left) - is_left);
}

BG_INLINE void bg_places_in_lines(const int64_t *positions, int64_t *places) {
    __m256i given = bg_load(positions), reciprocal = _mm256_set1_epi64x((1ll << 36) / 31 + 1);
    __m256i lines = _mm256_srli_epi64(_mm256_mul_epu32(_mm256_srli_epi64(given, 4), reciprocal), 36);
    bg_store(places, given + _mm256_slli_epi64(lines, 4) + 16);
}

BG_INLINE void bg_find_words(const uint64_t *words, uint64_t flip, int64_t *firsts, int64_t *ks) {
    __m256i a = bg_ones_in_words(words + firsts[0], flip), b = bg_ones_in_words(words + firsts[1], flip);
    __m256i c = bg_ones_in_words(words + firsts[2], flip), d = bg_ones_in_words(words + firsts[3], flip);
    /* Transposed, so that each vector holds one word's count for all four queries. */
    __m256i even_ab = _mm256_unpacklo_epi64(a, b), odd_ab = _mm256_unpackhi_epi64(a, b);
    __m256i even_cd = _mm256_unpacklo_epi64(c, d), odd_cd = _mm256_unpackhi_epi64(c, d);
    __m256i in0 = _mm256_permute2x128_si256(even_ab, even_cd, 0x20), in1 = _mm256_permute2x128_si256(odd_ab, odd_cd, 0x20);
    __m256i in2 = _mm256_permute2x128_si256(even_ab, even_cd, 0x31), in3 = _mm256_permute2x128_si256(odd_ab, odd_cd, 0x31);
    __m256i k = bg_load(ks), total = in0 + in1 + in2 + in3;
    k += total & (k < 0);
    __m256i ends0 = in0 > k, ends1 = in0 + in1 > k, ends2 = in0 + in1 + in2 > k, is_outside = (k < 0) | ~(total > k);
    bg_store(firsts, bg_load(firsts) + 3 + ends0 + ends1 + ends2);
    bg_store(ks, (k - (in0 & ~ends0) - (in1 & ~ends1) - (in2 & ~ends2)) | is_outside);
}

#else

BG_INLINE void bg_ranks_in_lines(
    const uint64_t *lines, const uint64_t *masks, int64_t *places, int64_t a, int64_t b, int64_t c, int64_t d
) {
    const int64_t middles[4] = {a, b, c, d};
#pragma GCC unroll 4
    for (int i = 0; i < 4; i++) {
        int64_t place = places[i], is_left = (place >> 8 & 1) - 1;
        int64_t between = bg_masked_popcount(lines + 4 * (place >> 8), masks + 4 * (place & 511));
        places[i] = middles[i] + (between ^ is_left) - is_left;
    }
}

BG_INLINE void bg_places_in_lines(const int64_t *positions, int64_t *places) {
#pragma GCC unroll 4
    for (int i = 0; i < 4; i++) {
        uint64_t line = ((uint64_t)positions[i] >> 4) * ((1ll << 36) / 31 + 1) >> 36;
        places[i] = positions[i] + 16 * line + 16;
    }
}

BG_INLINE void bg_find_words(const uint64_t *words, uint64_t flip, int64_t *firsts, int64_t *ks) {
    for (int i = 0; i < 4; i++) {
        const uint64_t *four = words + firsts[i];
        int64_t in0 = bg_popcount(four[0] ^ flip), in_half = in0 + bg_popcount(four[1] ^ flip);
        int64_t in2 = bg_popcount(four[2] ^ flip), total = in_half + in2 + bg_popcount(four[3] ^ flip);
        int64_t k = ks[i] + (total & ks[i] >> 63), is_outside = -((uint64_t)k >= (uint64_t)total);
        int64_t past_half = -(k >= in_half), in_word = bg_choose(past_half, in2, in0);
        k -= in_half & past_half;
        int64_t past_word = -(k >= in_word);
        firsts[i] += (2 & past_half) - past_word;
        ks[i] = (k - (in_word & past_word)) | is_outside;
    }
}

#endif
#endif
