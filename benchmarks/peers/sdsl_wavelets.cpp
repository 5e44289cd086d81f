// sdsl-lite's wavelet matrix and wavelet trees.
#include "sdsl.hpp"

#include <sdsl/wavelet_trees.hpp>

template <class Wavelet>
struct Sequence {
    Wavelet wavelet;
    explicit Sequence(const Span* inputs) { sdsl::construct_im(wavelet, packed(inputs[0])); }
    i64 bytes() { return sdsl_bytes(wavelet); }
    i64 access(i64 i) { return wavelet[i]; }
    i64 rank(i64 value, i64 stop) { return wavelet.rank(stop, value); }
    i64 select(i64 value, i64 k) { return wavelet.select(k + 1, value); }
};

using Matrix = Sequence<sdsl::wm_int<>>;
using Huffman = Sequence<sdsl::wt_huff_int<>>;

struct Ordered : Sequence<sdsl::wt_int<>> {
    using Sequence::Sequence;
    i64 median(i64 start, i64 stop) {
        return sdsl::quantile_freq(wavelet, start, stop - 1, (stop - start - 1) / 2).first;
    }
    i64 count(i64 start, i64 stop, i64 low, i64 high) {
        i64 below = std::get<1>(wavelet.lex_count(start, stop, low));
        i64 above = std::get<2>(wavelet.lex_count(start, stop, high));
        return stop - start - below - above;
    }
};

#define EXPORT_SEQUENCE(Class) \
    EXPORT_PEER(Class) EXPORT_QUERY(Class, access) EXPORT_QUERY(Class, rank) EXPORT_QUERY(Class, select)
EXPORT_SEQUENCE(Matrix)
EXPORT_SEQUENCE(Huffman)
EXPORT_PEER(Ordered)
EXPORT_QUERY(Ordered, median)
EXPORT_QUERY(Ordered, count)
