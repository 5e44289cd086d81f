// sdsl-lite's bit vectors, integer sequences and range minima.
#include "sdsl.hpp"

#include <sdsl/inv_perm_support.hpp>
#include <sdsl/rmq_support.hpp>

template <class Bits, class Rank, class Select>
struct Ranked {
    Bits bits;
    Rank ranks;
    Select ones;
    explicit Ranked(const Span* inputs) : bits(from_words(inputs[0])), ranks(&bits), ones(&bits) {}
    i64 bytes() { return sdsl_bytes(bits, ranks, ones); }
    i64 access(i64 i) { return bits[i]; }
    i64 rank1(i64 stop) { return ranks(stop); }
    i64 select1(i64 k) { return ones(k + 1); }
    // Each rank says where the next one is asked, so that none can overlap.
    i64 chain(i64 stop, i64 steps) {
        while (steps--) stop = (ranks(stop) * 40503 + steps) & (bits.size() - 1);
        return stop;
    }
};

using Plain = Ranked<sdsl::bit_vector, sdsl::rank_support_v<>, sdsl::select_support_mcl<>>;
using Rrr = Ranked<sdsl::rrr_vector<63>, sdsl::rrr_vector<63>::rank_1_type, sdsl::rrr_vector<63>::select_1_type>;
using Sparse = Ranked<sdsl::sd_vector<>, sdsl::sd_vector<>::rank_1_type, sdsl::sd_vector<>::select_1_type>;

#define EXPORT_BITS(Class) \
    EXPORT_PEER(Class) EXPORT_QUERY(Class, access) EXPORT_QUERY(Class, rank1) EXPORT_QUERY(Class, select1)
EXPORT_BITS(Plain)
EXPORT_BITS(Rrr)
EXPORT_BITS(Sparse)
EXPORT_QUERY(Plain, chain)

struct Sorted {
    sdsl::sd_vector<> set;
    explicit Sorted(const Span* inputs) : set(inputs[0].begin(), inputs[0].end()) {}
    i64 bytes() { return sdsl_bytes(set); }
    i64 access(i64 i) { return sdsl::sd_vector<>::select_1_type(&set)(i + 1); }
    i64 rank(i64 x) { return sdsl::sd_vector<>::rank_1_type(&set)(x); }
};
EXPORT_PEER(Sorted)
EXPORT_QUERY(Sorted, access)
EXPORT_QUERY(Sorted, rank)

struct Packed {
    sdsl::int_vector<> values;
    explicit Packed(const Span* inputs) : values(packed(inputs[0])) {}
    i64 bytes() { return sdsl_bytes(values); }
    i64 access(i64 i) { return values[i]; }
};
EXPORT_PEER(Packed)
EXPORT_QUERY(Packed, access)

struct Invertible {
    sdsl::int_vector<> images;
    sdsl::inv_perm_support<8> back;
    explicit Invertible(const Span* inputs) : images(packed(inputs[0])), back(&images) {}
    i64 bytes() { return sdsl_bytes(images, back); }
    i64 inverse(i64 j) { return back[j]; }
};
EXPORT_PEER(Invertible)
EXPORT_QUERY(Invertible, inverse)

struct Minimum {
    sdsl::rmq_succinct_sct<> index;
    explicit Minimum(const Span* inputs) {
        auto values = packed(inputs[0]);
        index = sdsl::rmq_succinct_sct<>(&values);
    }
    i64 bytes() { return sdsl_bytes(index); }
    i64 argmin(i64 start, i64 stop) { return index(start, stop - 1); }
};
EXPORT_PEER(Minimum)
EXPORT_QUERY(Minimum, argmin)
