/* The operations on words that depend on the compiler or the CPU level. Each has a plain twin. */
#ifndef BITGROVE_INTRINSICS_H
#define BITGROVE_INTRINSICS_H

#include <stdint.h>
#include <string.h>

#if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__ || !defined(__SIZEOF_INT128__)
#error "bitgrove needs a little-endian 64-bit CPU, and GCC or Clang"
#endif

#if defined(__AVX2__)
#include <immintrin.h>
#elif defined(__SSE4_1__)
#include <smmintrin.h>
#elif defined(__ARM_NEON)
#include <arm_neon.h>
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
#elif defined(__aarch64__)
    __asm__("cmp %1, 0\n\tcsel %0, %2, %0, ne" : "+r"(no) : "r"(condition), "r"(yes) : "cc");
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

BG_INLINE int bg_has_portable_level(void) {
#ifdef __x86_64__
    __builtin_cpu_init();
    return __builtin_cpu_supports("sse4.2") && __builtin_cpu_supports("popcnt");
#else
    return 1;
#endif
}

BG_INLINE uint64_t bg_byte_counts(uint64_t word) {
#ifdef __ARM_NEON
    return vget_lane_u64((uint64x1_t)vcnt_u8(vcreate_u8(word)), 0);
#else
    word -= word >> 1 & 0x5555555555555555u;
    word = (word & 0x3333333333333333u) + (word >> 2 & 0x3333333333333333u);
    return (word + (word >> 4)) & 0x0f0f0f0f0f0f0f0fu;
#endif
}

BG_INLINE int64_t bg_popcount(uint64_t word) {
#if defined(__x86_64__) && !defined(__POPCNT__)
    return bg_byte_counts(word) * 0x0101010101010101u >> 56;
#else
    return __builtin_popcountll(word);
#endif
}

/* ARM counts bits only in its vectors, where two words cost as much as one. */
BG_INLINE int64_t bg_popcount_pair(uint64_t first, uint64_t second) {
#ifdef __ARM_NEON
    return vaddvq_u8(vcntq_u8(vcombine_u8(vcreate_u8(first), vcreate_u8(second))));
#else
    return bg_popcount(first) + bg_popcount(second);
#endif
}

/* Row `byte`, column k: where its one number k lies. */
static uint8_t bg_ones_of_bytes[256][8];
static __attribute__((constructor)) void bg_fill_ones_of_bytes(void) {
    for (int byte = 0; byte < 256; byte++)
        for (int rest = byte, k = 0; rest; rest &= rest - 1) bg_ones_of_bytes[byte][k++] = __builtin_ctz(rest);
}

BG_INLINE int64_t bg_select_by_bytes(uint64_t word, int64_t k) {
    const uint64_t each = 0x0101010101010101u, tops = each << 7;
    /* In each byte, 128 + k less the ones up to its end. The top bit goes at the byte that is sought. */
    uint64_t counts = bg_byte_counts(word), left = ((k & 63) - counts) * each + tops, passed = ~left & tops;
    if (bg_unlikely(!passed)) return 64;
    int shift = __builtin_ctzll(passed) - 7;
    return shift + bg_ones_of_bytes[word >> shift & 255][(left + counts) >> shift & 7];
}

#ifdef __AVX2__

/* AMD runs PDEP in microcode before Zen 3. */
static int bg_slow_pdep;
static __attribute__((constructor)) void bg_detect_slow_pdep(void) {
    __builtin_cpu_init();
    bg_slow_pdep = __builtin_cpu_is("amdfam15h") || __builtin_cpu_is("amdfam17h");
}

static __attribute__((noinline, unused)) int64_t bg_select_without_pdep(uint64_t word, int64_t k) {
    return bg_select_by_bytes(word, k);
}

BG_INLINE int64_t bg_trailing_zeros(uint64_t word) { return _tzcnt_u64(word); }
BG_INLINE int64_t bg_bit_length(uint64_t word) { return 64 - _lzcnt_u64(word); }
BG_INLINE uint64_t bg_low_bits(uint64_t word, int64_t count) { return _bzhi_u64(word, count); }

BG_INLINE int64_t bg_select_in_word(uint64_t word, int64_t k) {
    if (bg_unlikely(bg_slow_pdep)) return bg_select_without_pdep(word, k);
    return _tzcnt_u64(_pdep_u64(1ull << (k & 63), word));
}

#else

#ifdef __x86_64__ /* where the test for zero would become a branch */
BG_INLINE int64_t bg_trailing_zeros(uint64_t word) { return __builtin_ctzll(word | 1ull << 63) + (word == 0); }
BG_INLINE int64_t bg_bit_length(uint64_t word) { return (63 ^ __builtin_clzll(word | 1)) + (word != 0); }
#else
BG_INLINE int64_t bg_trailing_zeros(uint64_t word) { return word ? __builtin_ctzll(word) : 64; }
BG_INLINE int64_t bg_bit_length(uint64_t word) { return word ? 64 - __builtin_clzll(word) : 0; }
#endif

BG_INLINE int64_t bg_select_in_word(uint64_t word, int64_t k) { return bg_select_by_bytes(word, k); }

BG_INLINE uint64_t bg_low_bits(uint64_t word, int64_t count) {
    return word & ~((uint64_t)-(count < 64) << (count & 63));
}

#endif
#endif
