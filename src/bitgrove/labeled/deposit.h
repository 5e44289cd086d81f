/* Spreads bits over the ones of a word. */
#ifndef BITGROVE_DEPOSIT_H
#define BITGROVE_DEPOSIT_H

#include "intrinsics.h"

/* Row `places`, column `bits`: the deposit within four bits. */
static uint8_t bg_deposits_of_nibbles[16][16];
static __attribute__((constructor)) void bg_fill_deposits_of_nibbles(void) {
    for (int places = 0; places < 16; places++)
        for (int bits = 0; bits < 16; bits++) {
            int kept = 0, used = 0;
            for (int rest = places; rest; rest &= rest - 1) kept |= rest & -rest & -(bits >> used++ & 1);
            bg_deposits_of_nibbles[places][bits] = kept;
        }
}

BG_INLINE uint64_t bg_deposit_by_nibbles(uint64_t bits, uint64_t places) {
    const uint64_t ones_of_nibbles = 0x4332322132212110u;
    uint64_t kept = 0;
    for (int shift = 0; shift < 64; shift += 4) {
        int nibble = places >> shift & 15;
        kept |= (uint64_t)bg_deposits_of_nibbles[nibble][bits & 15] << shift;
        bits >>= ones_of_nibbles >> 4 * nibble & 15;
    }
    return kept;
}

BG_INLINE uint64_t bg_deposit(uint64_t bits, uint64_t places) {
#ifdef __AVX2__
    if (bg_likely(!bg_slow_pdep)) return _pdep_u64(bits, places);
#endif
    return bg_deposit_by_nibbles(bits, places);
}

#endif
