/* Everything that depends on the compiler or the CPU level. Each function has a plain twin. */
#ifndef BITGROVE_INTRINSICS_H
#define BITGROVE_INTRINSICS_H

#include <stdint.h>
#include <string.h>

#if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__ || !defined(__SIZEOF_INT128__)
#error "bitgrove needs a little-endian 64-bit CPU, and GCC or Clang"
#endif

#define BG_INLINE static inline __attribute__((always_inline, unused))
/* Without the empty statement, GCC deletes a function or a loop that does nothing but prefetch. */
#define bg_prefetch(address) do { __builtin_prefetch(address); __asm__ volatile(""); } while (0)
#define bg_likely(condition) __builtin_expect(!!(condition), 1)
#define bg_unlikely(condition) __builtin_expect(!!(condition), 0)

BG_INLINE uint64_t bg_load64(const void *address) {
    uint64_t word;
    memcpy(&word, address, 8);
    return word;
}

BG_INLINE void bg_store64(void *address, uint64_t word) { memcpy(address, &word, 8); }

/* Compilers turn a ternary into a branch when they expect it to be predicted; queries are not. */
BG_INLINE int64_t bg_choose(int64_t condition, int64_t yes, int64_t no) {
#ifdef __x86_64__
    __asm__("test %1, %1\n\tcmovne %2, %0" : "+r"(no) : "r"(condition), "r"(yes) : "cc");
    return no;
#else
    return condition ? yes : no;
#endif
}

BG_INLINE int bg_has_avx2_level(void) {
#ifdef __x86_64__
    __builtin_cpu_init();
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
           __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("popcnt");
#else
    return 0;
#endif
}

BG_INLINE uint64_t bg_byte_counts(uint64_t word) {
    word -= word >> 1 & 0x5555555555555555u;
    word = (word & 0x3333333333333333u) + (word >> 2 & 0x3333333333333333u);
    return (word + (word >> 4)) & 0x0f0f0f0f0f0f0f0fu;
}

/* How many of eight running counts, one to a byte, are at most k. */
BG_INLINE int64_t bg_bytes_at_most(uint64_t counts, uint64_t k) {
    const uint64_t each = 0x0101010101010101u, tops = each << 7;
    return ((((k * each | tops) - counts) & tops) >> 7) * each >> 56;
}

static inline __attribute__((unused)) int64_t bg_select_by_bytes(uint64_t word, int64_t k) {
    const uint64_t each = 0x0101010101010101u;
    uint64_t counts = bg_byte_counts(word) * each;
    int64_t shift = 8 * bg_bytes_at_most(counts, k & 63);
    if (shift == 64) return 64;
    uint64_t spread = ((word >> shift & 255) * each & 0x8040201008040201u) + 0x7f7f7f7f7f7f7f7fu;
    return shift + bg_bytes_at_most((spread >> 7 & each) * each, (k & 63) - (counts << 8 >> shift & 255));
}

#ifdef __AVX2__
#include <immintrin.h>

/* AMD runs PDEP in microcode before Zen 3. */
static int bg_slow_pdep;
static __attribute__((constructor)) void bg_detect_slow_pdep(void) {
    __builtin_cpu_init();
    bg_slow_pdep = __builtin_cpu_is("amdfam15h") || __builtin_cpu_is("amdfam17h");
}

BG_INLINE int64_t bg_popcount(uint64_t word) { return _mm_popcnt_u64(word); }
BG_INLINE int64_t bg_trailing_zeros(uint64_t word) { return _tzcnt_u64(word); }
BG_INLINE int64_t bg_bit_length(uint64_t word) { return 64 - _lzcnt_u64(word); }
BG_INLINE uint64_t bg_low_bits(uint64_t word, int64_t count) { return _bzhi_u64(word, count); }

BG_INLINE int64_t bg_select_in_word(uint64_t word, int64_t k) {
    if (bg_unlikely(bg_slow_pdep)) return bg_select_by_bytes(word, k);
    return _tzcnt_u64(_pdep_u64(1ull << (k & 63), word));
}

#define bg_vector(address) _mm256_loadu_si256((const __m256i *)(address))
#define bg_lane_numbers16 _mm256_setr_epi16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15)

/* Vectors leave the integer units free, which halves the cost of a rank beside its cache miss. */
BG_INLINE int64_t bg_masked_popcount(const uint64_t *words, const uint64_t *mask) {
    const __m256i nibble = _mm256_set1_epi8(15);
    const __m256i ones = _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4));
    __m256i bits = _mm256_and_si256(bg_vector(words), bg_vector(mask));
    __m256i bytes = _mm256_add_epi8(_mm256_shuffle_epi8(ones, _mm256_and_si256(bits, nibble)),
                                    _mm256_shuffle_epi8(ones, _mm256_and_si256(_mm256_srli_epi16(bits, 4), nibble)));
    __m128i halves = _mm_add_epi8(_mm256_castsi256_si128(bytes), _mm256_extracti128_si256(bytes, 1));
    halves = _mm_sad_epu8(halves, _mm_setzero_si128());
    return _mm_cvtsi128_si64(_mm_add_epi64(halves, _mm_unpackhi_epi64(halves, halves)));
}

BG_INLINE uint64_t bg_lanes16_at_most(const int16_t *lanes, int64_t bound) {
    __m256i above = _mm256_cmpgt_epi16(bg_vector(lanes), _mm256_set1_epi16(bound));
    __m128i packed = _mm_packs_epi16(_mm256_castsi256_si128(above), _mm256_extracti128_si256(above, 1));
    return _mm_movemask_epi8(packed) ^ 0xffff;
}

BG_INLINE uint64_t bg_lanes32_at_most(const int32_t *lanes, int64_t bound) {
    __m256i limit = _mm256_set1_epi32(bound);
    int low = _mm256_movemask_ps(_mm256_castsi256_ps(_mm256_cmpgt_epi32(bg_vector(lanes), limit)));
    int high = _mm256_movemask_ps(_mm256_castsi256_ps(_mm256_cmpgt_epi32(bg_vector(lanes + 8), limit)));
    return (low | high << 8) ^ 0xffff;
}

BG_INLINE int64_t bg_counts_reached(const uint16_t *counts, int64_t step, int64_t flip, int64_t k) {
    __m256i sign = _mm256_set1_epi16(flip);
    __m256i lanes = _mm256_sub_epi16(_mm256_xor_si256(bg_vector(counts), sign), sign);
    lanes = _mm256_add_epi16(lanes, _mm256_mullo_epi16(bg_lane_numbers16, _mm256_set1_epi16(step)));
    lanes = _mm256_sub_epi16(lanes, _mm256_set1_epi16(k + 1));
    return _mm_popcnt_u32(_mm256_movemask_epi8(lanes) & 0xaaaaaaaau);
}

BG_INLINE int64_t bg_lanes16_min(const int16_t *lanes, int64_t start, int64_t stop) {
    __m256i outside = _mm256_or_si256(_mm256_cmpgt_epi16(_mm256_set1_epi16(start), bg_lane_numbers16),
                                      _mm256_cmpgt_epi16(bg_lane_numbers16, _mm256_set1_epi16(stop - 1)));
    __m256i biased = _mm256_or_si256(_mm256_xor_si256(bg_vector(lanes), _mm256_set1_epi16(-32768)), outside);
    __m128i half = _mm_min_epu16(_mm256_castsi256_si128(biased), _mm256_extracti128_si256(biased, 1));
    return (_mm_cvtsi128_si32(_mm_minpos_epu16(half)) & 0xffff) - 32768;
}

BG_INLINE int64_t bg_lanes32_min(const int32_t *lanes, int64_t start, int64_t stop) {
    __m256i first = _mm256_set1_epi32(start), last = _mm256_set1_epi32(stop - 1);
    __m256i largest = _mm256_set1_epi32(INT32_MAX), least = largest;
    for (int half = 0; half < 16; half += 8) {
        __m256i number = _mm256_add_epi32(_mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7), _mm256_set1_epi32(half));
        __m256i outside = _mm256_or_si256(_mm256_cmpgt_epi32(first, number), _mm256_cmpgt_epi32(number, last));
        least = _mm256_min_epi32(least, _mm256_blendv_epi8(bg_vector(lanes + half), largest, outside));
    }
    __m128i four = _mm_min_epi32(_mm256_castsi256_si128(least), _mm256_extracti128_si256(least, 1));
    four = _mm_min_epi32(four, _mm_shuffle_epi32(four, 0x4e));
    return _mm_cvtsi128_si32(_mm_min_epi32(four, _mm_shuffle_epi32(four, 0xb1)));
}

BG_INLINE __m256i bg_bits_from(int64_t start) {
    __m256i shifts = _mm256_subs_epu16(_mm256_set1_epi64x(start), _mm256_setr_epi64x(0, 64, 128, 192));
    return _mm256_sllv_epi64(_mm256_set1_epi64x(-1), shifts);
}

BG_INLINE void bg_profile(const uint64_t *words, uint64_t flip, int64_t start, int64_t stop,
                          uint16_t *chunks, int16_t *levels, int16_t *minima) {
    const __m256i nibble = _mm256_set1_epi8(15);
    const __m256i rise = _mm256_broadcastsi128_si256(
        _mm_setr_epi8(-4, -2, -2, 0, -2, 0, 0, 2, -2, 0, 0, 2, 0, 2, 2, 4));
    const __m256i dip = _mm256_broadcastsi128_si256(
        _mm_setr_epi8(-4, -2, -2, 0, -2, 0, -1, 0, -3, -1, -1, 0, -2, 0, -1, 0));
    __m256i bits = _mm256_xor_si256(bg_vector(words), _mm256_set1_epi64x(flip));
    if (!__builtin_constant_p(start) || start > 0) bits = _mm256_and_si256(bits, bg_bits_from(start));
    if (!__builtin_constant_p(stop) || stop < 256) bits = _mm256_or_si256(bits, bg_bits_from(stop));
    __m256i low = _mm256_and_si256(bits, nibble), high = _mm256_and_si256(_mm256_srli_epi16(bits, 4), nibble);
    __m256i low_rise = _mm256_shuffle_epi8(rise, low);
    __m256i byte_rise = _mm256_add_epi8(low_rise, _mm256_shuffle_epi8(rise, high));
    __m256i byte_dip = _mm256_min_epi8(_mm256_shuffle_epi8(dip, low),
                                       _mm256_add_epi8(low_rise, _mm256_shuffle_epi8(dip, high)));
    __m256i dips = _mm256_add_epi8(byte_dip, _mm256_slli_epi16(byte_rise, 8));
    __m256i chunk_dip = _mm256_srai_epi16(_mm256_min_epi8(dips, _mm256_slli_epi16(dips, 8)), 8);
    __m256i chunk_rise = _mm256_maddubs_epi16(_mm256_set1_epi8(1), byte_rise);
    __m256i sums = _mm256_add_epi16(chunk_rise, _mm256_slli_si256(chunk_rise, 2));
    sums = _mm256_add_epi16(sums, _mm256_slli_si256(sums, 4));
    sums = _mm256_add_epi16(sums, _mm256_slli_si256(sums, 8));
    __m256i carry = _mm256_shuffle_epi8(sums, _mm256_set1_epi16(0x0f0e));
    sums = _mm256_add_epi16(sums, _mm256_permute2x128_si256(carry, carry, 0x08));
    __m256i before = _mm256_sub_epi16(sums, chunk_rise);
    _mm256_storeu_si256((__m256i *)chunks, bits);
    _mm256_storeu_si256((__m256i *)levels, before);
    _mm256_storeu_si256((__m256i *)minima, _mm256_add_epi16(before, chunk_dip));
}

#else

BG_INLINE int64_t bg_popcount(uint64_t word) {
#if defined(__x86_64__) && !defined(__POPCNT__)
    return bg_byte_counts(word) * 0x0101010101010101u >> 56;
#else
    return __builtin_popcountll(word);
#endif
}

BG_INLINE int64_t bg_trailing_zeros(uint64_t word) { return word ? __builtin_ctzll(word) : 64; }
BG_INLINE int64_t bg_bit_length(uint64_t word) { return word ? 64 - __builtin_clzll(word) : 0; }
BG_INLINE int64_t bg_select_in_word(uint64_t word, int64_t k) { return bg_select_by_bytes(word, k); }

BG_INLINE uint64_t bg_low_bits(uint64_t word, int64_t count) {
    return word & ~((uint64_t)-(count < 64) << (count & 63));
}

BG_INLINE int64_t bg_masked_popcount(const uint64_t *words, const uint64_t *mask) {
    return bg_popcount(words[0] & mask[0]) + bg_popcount(words[1] & mask[1]) + bg_popcount(words[2] & mask[2]) +
           bg_popcount(words[3] & mask[3]);
}

static inline uint64_t bg_lanes16_at_most(const int16_t *lanes, int64_t bound) {
    uint8_t flags[16];
    for (int i = 0; i < 16; i++) flags[i] = lanes[i] <= (int16_t)bound;
    const uint64_t gather = 0x0102040810204080u;
    return bg_load64(flags) * gather >> 56 | bg_load64(flags + 8) * gather >> 56 << 8;
}

static inline uint64_t bg_lanes32_at_most(const int32_t *lanes, int64_t bound) {
    int16_t flags[16];
    for (int i = 0; i < 16; i++) flags[i] = lanes[i] > (int32_t)bound;
    return bg_lanes16_at_most(flags, 0);
}

static inline int64_t bg_counts_reached(const uint16_t *counts, int64_t step, int64_t flip, int64_t k) {
    int16_t reached = 0;
    for (int16_t i = 0; i < 16; i++)
        reached += (int16_t)((counts[i] ^ (int16_t)flip) - (int16_t)flip + i * (int16_t)step - (int16_t)k) <= 0;
    return reached;
}

static inline int64_t bg_lanes16_min(const int16_t *lanes, int64_t start, int64_t stop) {
    int16_t least = INT16_MAX;
    for (int64_t i = start; i < stop; i++) least = lanes[i] < least ? lanes[i] : least;
    return least;
}

static inline int64_t bg_lanes32_min(const int32_t *lanes, int64_t start, int64_t stop) {
    int32_t least = INT32_MAX;
    for (int64_t i = start; i < stop; i++) least = lanes[i] < least ? lanes[i] : least;
    return least;
}

static inline uint64_t bg_word_below(int64_t stop) {
    return bg_low_bits(~0ull, stop < 0 ? 0 : stop > 64 ? 64 : stop);
}

/* The loops over sixteen lanes are written so that compilers vectorize them. */
static __attribute__((unused)) void bg_profile(const uint64_t *words, uint64_t flip, int64_t start, int64_t stop,
                                               uint16_t *chunks, int16_t *levels, int16_t *minima) {
    uint16_t bits[16];
    int16_t rise[16] = {0}, dip[16] = {0}, level = 0;
    for (int i = 0; i < 4; i++)
        bg_store64(bits + 4 * i,
                   ((words[i] ^ flip) & ~bg_word_below(start - 64 * i)) | ~bg_word_below(stop - 64 * i));
    memcpy(chunks, bits, sizeof bits);
    for (int step = 0; step < 16; step++)
        for (int i = 0; i < 16; i++) {
            rise[i] += 2 * (bits[i] & 1) - 1;
            dip[i] = rise[i] < dip[i] ? rise[i] : dip[i];
            bits[i] >>= 1;
        }
    for (int i = 0; i < 16; level += rise[i++]) {
        levels[i] = level;
        minima[i] = level + dip[i];
    }
}

#endif
#endif
