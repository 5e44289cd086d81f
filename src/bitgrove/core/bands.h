/* Picking nodes out of 256 parentheses by their depths, for level order and DFUDS order. */
#ifndef BITGROVE_BANDS_H
#define BITGROVE_BANDS_H

#include "lanes.h"

/* An excess of the block, as seen from the start of each byte. One that does not fit is out of reach anyway. */
BG_INLINE bg_vector bg_excess_from_bytes(int64_t excess, bg_vector half_excesses) {
    bg_vector half = bg_subtract_within8(bg_all(int8_t, excess >> 1), half_excesses);
    return bg_add_within8(bg_add_within8(half, half), bg_all(int8_t, excess & 1));
}

BG_INLINE void bg_rises_between(const uint64_t *words, int64_t start, int64_t stop, int64_t low, int64_t high,
                                uint64_t *found) {
    /* Row i: the excess after i + 1 steps of each nibble. */
    static const int8_t after[4][16] = {{-1, 1, -1, 1, -1, 1, -1, 1, -1, 1, -1, 1, -1, 1, -1, 1},
                                        {-2, 0, 0, 2, -2, 0, 0, 2, -2, 0, 0, 2, -2, 0, 0, 2},
                                        {-3, -1, -1, 1, -1, 1, 1, 3, -3, -1, -1, 1, -1, 1, 1, 3},
                                        {-4, -2, -2, 0, -2, 0, 0, 2, -2, 0, 0, 2, 0, 2, 2, 4}};
    bg_vector bits = bg_load(words), first = bg_low_nibbles(bits), second = bg_high_nibbles(bits);
    bg_vector rise = bg_add8(bg_look_up(bg_half_rises, first), bg_look_up(bg_half_rises, second));
    bg_vector half_excesses = bg_subtract8(bg_running_sums8(rise), rise), middle = bg_look_up(after[3], first);
    bg_vector floor = bg_excess_from_bytes(low, half_excesses), ceiling = bg_excess_from_bytes(high, half_excesses);
    bg_vector outside = bg_all(int8_t, 0);
#pragma GCC unroll 8
    for (int step = 7; step >= 0; step--) {
        bg_vector excess = step == 0  ? bg_all(int8_t, 0)
                          : step < 5 ? bg_look_up(after[step - 1], first)
                                     : bg_add8(middle, bg_look_up(after[step - 5], second));
        outside = bg_subtract8(bg_add8(outside, outside), bg_or(bg_greater8(floor, excess), bg_greater8(excess, ceiling)));
    }
    bg_store(found, bg_and_not(bg_and(bits, bg_bits_from(start)), bg_or(outside, bg_bits_from(stop))));
}

/* Sixteen chunks take their steps side by side, each from its height above the lowest excess before it. */
BG_INLINE int64_t bg_lowest_rises(const uint16_t *chunks, const int16_t *excesses, const int16_t *minima,
                                  int64_t *lowest) {
    int16_t least = *lowest, lanes[16];
#pragma GCC unroll 16
    for (int i = 0; i < 16; i++) {
        lanes[i] = least;
        least = minima[i] < least ? minima[i] : least;
    }
    *lowest = least;
    bg_vector zero = bg_all(int16_t, 0), rises = zero;
    bg_vector bits = bg_load(chunks), heights = bg_subtract16(bg_load(excesses), bg_load(lanes));
#pragma GCC unroll 16
    for (int step = 0; step < 16; step++) {
        bg_vector is_rise = bg_right16(bg_left16(bits, 15 - step), 15), is_lowest = bg_equal16(heights, zero);
        rises = bg_subtract16(rises, bg_and(is_lowest, is_rise));
        heights = bg_max16(bg_subtract16(heights, bg_or(is_rise, bg_all(int16_t, 1))), zero);
    }
    bg_store(lanes, bg_running_sums16(rises));
    return lanes[15];
}

#endif
