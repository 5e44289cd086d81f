// What the sdsl-lite peers share.
#pragma once

#include <algorithm>

using std::is_sorted;  // sd_vector.hpp finds it only this way when given pointers
#include <sdsl/bit_vectors.hpp>

#include "peer.hpp"

template <class... Parts>
i64 sdsl_bytes(const Parts&... parts) {
    return (0 + ... + sdsl::size_in_bytes(parts));
}

inline sdsl::bit_vector from_words(Span words) {
    sdsl::bit_vector bits(words.size * 64);
    std::copy_n(words.data, words.size, bits.data());
    return bits;
}

inline sdsl::int_vector<> packed(Span values) {
    sdsl::int_vector<> narrow(values.size, 0, sdsl::bits::hi(*std::max_element(values.begin(), values.end())) + 1);
    std::copy_n(values.data, values.size, narrow.begin());
    return narrow;
}
