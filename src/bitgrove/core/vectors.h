/* Vectors of 32 bytes: one register with AVX2, and two halves of 128 bits with NEON or SSE4. Any other CPU
   loops over the lanes. The routines of lanes.h and bands.h are written once, on these. */
#ifndef BITGROVE_VECTORS_H
#define BITGROVE_VECTORS_H

#include "intrinsics.h"

#define BG_LANES(lane, bytes) lane __attribute__((vector_size(bytes)))

/* One half. `bg_half_signs8` has a bit for each byte of a comparison, and `bg_narrow16` makes bytes of two. */
#if defined(__SSE4_1__)

typedef __m128i bg_half;
#define BG_ON_HALF(lane, x86, neon, plain, a, b) _mm_##x86(a, b)
#define bg_half_shifted(half, bytes) _mm_slli_si128(half, bytes)

BG_INLINE uint64_t bg_half_signs8(bg_half flags) { return (uint32_t)_mm_movemask_epi8(flags); }
BG_INLINE bg_half bg_narrow16(bg_half low, bg_half high) { return _mm_packs_epi16(low, high); }
BG_INLINE bg_half bg_narrow32(bg_half low, bg_half high) { return _mm_packs_epi32(low, high); }

BG_INLINE int64_t bg_half_least16(bg_half lanes) {
    return (int64_t)(uint16_t)_mm_cvtsi128_si32(_mm_minpos_epu16(lanes ^ _mm_set1_epi16(INT16_MIN))) + INT16_MIN;
}

BG_INLINE int64_t bg_half_least32(bg_half lanes) {
    lanes = _mm_min_epi32(lanes, _mm_shuffle_epi32(lanes, 0x4e));
    return _mm_cvtsi128_si32(_mm_min_epi32(lanes, _mm_shuffle_epi32(lanes, 0xb1)));
}

#elif defined(__ARM_NEON)

typedef uint8x16_t bg_half;
#define BG_ON_HALF(lane, x86, neon, plain, a, b) (bg_half) neon((BG_LANES(lane, 16))(a), (BG_LANES(lane, 16))(b))
#define bg_half_shifted(half, bytes) vextq_u8(vdupq_n_u8(0), half, 16 - (bytes))

BG_INLINE uint64_t bg_half_signs8(bg_half flags) {
    bg_half bits = flags & (bg_half)vdupq_n_u64(0x8040201008040201u);
    return vaddvq_u16((uint16x8_t)vzip1q_u8(bits, vextq_u8(bits, bits, 8)));
}

BG_INLINE bg_half bg_narrow16(bg_half low, bg_half high) { return vuzp1q_u8(low, high); }
BG_INLINE bg_half bg_narrow32(bg_half low, bg_half high) { return vuzp1q_u8(low, high); }
BG_INLINE int64_t bg_half_least16(bg_half lanes) { return vminvq_s16((int16x8_t)lanes); }
BG_INLINE int64_t bg_half_least32(bg_half lanes) { return vminvq_s32((int32x4_t)lanes); }

#else

typedef BG_LANES(uint8_t, 16) bg_half;
#define BG_BY_LANE(lane, a, b, plain) ({ \
    BG_LANES(lane, 16) x = (BG_LANES(lane, 16))(a), y = (BG_LANES(lane, 16))(b), made = x; \
    for (int i = 0; i < 16 / (int)sizeof(lane); i++) made[i] = plain; \
    (void)y; \
    (bg_half)made; \
})
#define BG_ON_HALF(lane, x86, neon, plain, a, b) BG_BY_LANE(lane, a, b, plain)
#define bg_half_shifted(half, bytes) ((bg_half)((unsigned __int128)(half) << 8 * (bytes)))

BG_INLINE uint64_t bg_half_signs8(bg_half flags) {
    BG_LANES(uint64_t, 16) words = (BG_LANES(uint64_t, 16))(flags & 1);
    return words[0] * 0x0102040810204080u >> 56 | words[1] * 0x0102040810204080u >> 56 << 8;
}

BG_INLINE bg_half bg_narrow16(bg_half low, bg_half high) {
    return BG_BY_LANE(uint8_t, low, high, i < 8 ? x[2 * i] : y[2 * i - 16]);
}

BG_INLINE bg_half bg_narrow32(bg_half low, bg_half high) { return bg_narrow16(low, high); }

#define BG_LEAST(lane, half) ({ \
    BG_LANES(lane, 16) x = (BG_LANES(lane, 16))(half); \
    lane least = x[0]; \
    for (int i = 1; i < 16 / (int)sizeof(lane); i++) least = x[i] < least ? x[i] : least; \
    least; \
})
BG_INLINE int64_t bg_half_least16(bg_half lanes) { return BG_LEAST(int16_t, lanes); }
BG_INLINE int64_t bg_half_least32(bg_half lanes) { return BG_LEAST(int32_t, lanes); }

#endif

BG_INLINE bg_half bg_load_half(const void *address) {
    bg_half half;
    memcpy(&half, address, 16);
    return half;
}

/* The whole. `bg_shifted` moves bytes up within each half, and `bg_low_to_high` a whole half. */
#ifdef __AVX2__

typedef __m256i bg_vector;
#define BG_ON_VECTOR(lane, x86, neon, plain) _mm256_##x86(a, b)
#define BG_BY_OPERATOR(lane, expression) BG_EXPRESSION(bg_vector, lane, a, b, expression)
#define bg_shifted(vector, bytes) _mm256_slli_si256(vector, bytes)

BG_INLINE bg_half bg_low(bg_vector v) { return _mm256_castsi256_si128(v); }
BG_INLINE bg_half bg_high(bg_vector v) { return _mm256_extracti128_si256(v, 1); }
BG_INLINE bg_vector bg_twice(bg_half half) { return _mm256_broadcastsi128_si256(half); }
BG_INLINE bg_vector bg_low_to_high(bg_vector v) { return _mm256_permute2x128_si256(v, v, 0x08); }
BG_INLINE bg_vector bg_load(const void *address) { return _mm256_loadu_si256((const __m256i *)address); }
BG_INLINE void bg_store(void *address, bg_vector v) { _mm256_storeu_si256((__m256i *)address, v); }
BG_INLINE uint64_t bg_signs8(bg_vector flags) { return (uint32_t)_mm256_movemask_epi8(flags); }
#define bg_all(lane, number) ((bg_vector)((BG_LANES(lane, 32)){0} + (lane)(number)))

#else

typedef struct { bg_half low, high; } bg_vector;
#define BG_ON_VECTOR(lane, x86, neon, plain) \
    (bg_vector){BG_ON_HALF(lane, x86, neon, plain, a.low, b.low), BG_ON_HALF(lane, x86, neon, plain, a.high, b.high)}
#define BG_BY_OPERATOR(lane, expression) (bg_vector){ \
    BG_EXPRESSION(bg_half, lane, a.low, b.low, expression), BG_EXPRESSION(bg_half, lane, a.high, b.high, expression)}
#define bg_shifted(vector, bytes) \
    ((bg_vector){bg_half_shifted((vector).low, bytes), bg_half_shifted((vector).high, bytes)})

BG_INLINE bg_half bg_low(bg_vector v) { return v.low; }
BG_INLINE bg_half bg_high(bg_vector v) { return v.high; }
BG_INLINE bg_vector bg_twice(bg_half half) { return (bg_vector){half, half}; }
BG_INLINE bg_vector bg_low_to_high(bg_vector v) { return (bg_vector){(bg_half){0}, v.low}; }

BG_INLINE bg_vector bg_load(const void *address) {
    return (bg_vector){bg_load_half(address), bg_load_half((const char *)address + 16)};
}

BG_INLINE void bg_store(void *address, bg_vector v) {
    bg_half low = v.low, high = v.high;
    memcpy(address, &low, 16);
    memcpy((char *)address + 16, &high, 16);
}

BG_INLINE uint64_t bg_signs8(bg_vector flags) { return bg_half_signs8(flags.low) | bg_half_signs8(flags.high) << 16; }
#define bg_all(lane, number) bg_twice((bg_half)((BG_LANES(lane, 16)){0} + (lane)(number)))

#endif

/* Lane by lane: what C has an operator for, and what each kind of CPU has its own name for. */
#define BG_EXPRESSION(type, lane, a, b, expression) ({ \
    BG_LANES(lane, sizeof(type)) x = (BG_LANES(lane, sizeof(type)))(a), y = (BG_LANES(lane, sizeof(type)))(b); \
    (void)y; \
    (type)(expression); \
})
#define BG_OPERATOR(name, lane, expression) \
    BG_INLINE bg_vector name(bg_vector a, bg_vector b) { return BG_BY_OPERATOR(lane, expression); }
#define BG_SHIFT(name, lane, operator) \
    BG_INLINE bg_vector name(bg_vector a, int bits) { bg_vector b = a; return BG_BY_OPERATOR(lane, x operator bits); }
#define BG_INSTRUCTION(name, lane, x86, neon, plain) \
    BG_INLINE bg_vector name(bg_vector a, bg_vector b) { return BG_ON_VECTOR(lane, x86, neon, plain); } \
    BG_INLINE bg_half name##_of_halves(bg_vector v) { return BG_ON_HALF(lane, x86, neon, plain, bg_low(v), bg_high(v)); }

BG_INLINE int64_t bg_within8(int64_t number) { return number < -128 ? -128 : number > 127 ? 127 : number; }

BG_OPERATOR(bg_and, uint64_t, x & y)
BG_OPERATOR(bg_and_not, uint64_t, x & ~y)
BG_OPERATOR(bg_or, uint64_t, x | y)
BG_OPERATOR(bg_xor, uint64_t, x ^ y)
BG_OPERATOR(bg_add8, uint8_t, x + y)
BG_OPERATOR(bg_add16, uint16_t, x + y)
BG_OPERATOR(bg_subtract8, uint8_t, x - y)
BG_OPERATOR(bg_subtract16, uint16_t, x - y)
BG_OPERATOR(bg_multiply16, uint16_t, x * y)
BG_OPERATOR(bg_equal16, int16_t, x == y)
BG_OPERATOR(bg_greater8, int8_t, x > y)
BG_OPERATOR(bg_greater16, int16_t, x > y)
BG_OPERATOR(bg_greater32, int32_t, x > y)
BG_SHIFT(bg_left16, uint16_t, <<)
BG_SHIFT(bg_right16, int16_t, >>)
BG_INSTRUCTION(bg_min8, int8_t, min_epi8, vminq_s8, x[i] < y[i] ? x[i] : y[i])
BG_INSTRUCTION(bg_min16, int16_t, min_epi16, vminq_s16, x[i] < y[i] ? x[i] : y[i])
BG_INSTRUCTION(bg_min32, int32_t, min_epi32, vminq_s32, x[i] < y[i] ? x[i] : y[i])
BG_INSTRUCTION(bg_max16, int16_t, max_epi16, vmaxq_s16, x[i] > y[i] ? x[i] : y[i])
BG_INSTRUCTION(bg_max32, int32_t, max_epi32, vmaxq_s32, x[i] > y[i] ? x[i] : y[i])
BG_INSTRUCTION(bg_add_within8, int8_t, adds_epi8, vqaddq_s8, bg_within8(x[i] + y[i]))
BG_INSTRUCTION(bg_subtract_within8, int8_t, subs_epi8, vqsubq_s8, bg_within8(x[i] - y[i]))
/* Each byte of the second, which is below 16, picks one from the same half of the first. */
BG_INSTRUCTION(bg_pick, uint8_t, shuffle_epi8, vqtbl1q_u8, x[y[i] & 15])

BG_INLINE bg_vector bg_look_up(const int8_t *sixteen, bg_vector nibbles) {
    return bg_pick(bg_twice(bg_load_half(sixteen)), nibbles);
}

BG_INLINE bg_vector bg_low_nibbles(bg_vector v) { return bg_and(v, bg_all(uint8_t, 15)); }
BG_INLINE bg_vector bg_high_nibbles(bg_vector v) { return bg_low_nibbles(bg_right16(v, 4)); }

/* Each lane becomes the sum of itself and those before it. */
BG_INLINE bg_vector bg_running_sums8(bg_vector v) {
    v = bg_add8(v, bg_shifted(v, 1));
    v = bg_add8(v, bg_shifted(v, 2));
    v = bg_add8(v, bg_shifted(v, 4));
    v = bg_add8(v, bg_shifted(v, 8));
    return bg_add8(v, bg_low_to_high(bg_pick(v, bg_all(uint8_t, 15))));
}

BG_INLINE bg_vector bg_running_sums16(bg_vector v) {
    v = bg_add16(v, bg_shifted(v, 2));
    v = bg_add16(v, bg_shifted(v, 4));
    v = bg_add16(v, bg_shifted(v, 8));
    return bg_add16(v, bg_low_to_high(bg_pick(v, bg_all(uint16_t, 0x0f0e))));
}

#endif
