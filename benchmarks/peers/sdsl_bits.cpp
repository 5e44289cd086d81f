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
};

struct Plain : Ranked<sdsl::bit_vector, sdsl::rank_support_v<>, sdsl::select_support_mcl<>> {
    using Ranked::Ranked;
    void prefetch_rank1(i64 stop) {
        __builtin_prefetch(ranks.m_basic_block.data() + stop / 512 * 2);
        __builtin_prefetch(bits.data() + stop / 64);
    }

    // A select reads a block's header, then its table of every 64th one, then the bits: three stages.
    // Unless it is inlined, GCC takes a function that only prefetches for one that does nothing.
    [[gnu::always_inline]] void prefetch_header(i64 k) {
        __builtin_prefetch(&ones.m_miniblock[k / 4096].m_size), __builtin_prefetch(&ones.m_miniblock[k / 4096].m_width);
        if (ones.m_longsuperblock) __builtin_prefetch(ones.m_longsuperblock + k / 4096);
        __builtin_prefetch(ones.m_superblock.data() + k / 4096 * ones.m_superblock.width() / 64);
    }
    [[gnu::always_inline]] void prefetch_table(i64 k) {
        auto& table = ones.m_miniblock[k / 4096];
        __builtin_prefetch(table.data() + k % 4096 / 64 * table.width() / 64);
    }
    [[gnu::always_inline]] void prefetch_bits(i64 k) {
        auto& table = ones.m_miniblock[k / 4096];
        if (table.empty()) return;
        const uint64_t* word = bits.data() + (ones.m_superblock[k / 4096] + table[k % 4096 / 64]) / 64;
        __builtin_prefetch(word), __builtin_prefetch(word + 3);  // the scan may cross into the next line
    }

    // Each answer says where the next query is asked, so that none can overlap. `mask` + 1 is a power of two.
    i64 chain_rank1(i64 at, i64 mask, i64 steps) {
        while (steps--) at = (rank1(at) * 40503 + steps) & mask;
        return at;
    }
    i64 chain_select1(i64 at, i64 mask, i64 steps) {
        while (steps--) at = (select1(at) * 40503 + steps) & mask;
        return at;
    }
};

extern "C" void Plain_select1_prefetched(Plain* peer, const Span* columns, i64* out) {
    const Span& ranks = columns[0];
    for (i64 q = 0; q < ranks.size; q++) {
        if (q + 48 < ranks.size) {
            peer->prefetch_header(ranks[q + 48]);
            peer->prefetch_table(ranks[q + 32]);
            peer->prefetch_bits(ranks[q + 16]);
        }
        out[q] = peer->select1(ranks[q]);
    }
}

using Rrr = Ranked<sdsl::rrr_vector<63>, sdsl::rrr_vector<63>::rank_1_type, sdsl::rrr_vector<63>::select_1_type>;
using Sparse = Ranked<sdsl::sd_vector<>, sdsl::sd_vector<>::rank_1_type, sdsl::sd_vector<>::select_1_type>;

#define EXPORT_BITS(Class) \
    EXPORT_PEER(Class) EXPORT_QUERY(Class, access) EXPORT_QUERY(Class, rank1) EXPORT_QUERY(Class, select1)
EXPORT_BITS(Rrr)
EXPORT_BITS(Sparse)
EXPORT_PEER(Plain)
EXPORT_PREFETCHED(Plain, rank1)
EXPORT_QUERY(Plain, chain_rank1)
EXPORT_QUERY(Plain, chain_select1)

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
    void prefetch_access(i64 i) { __builtin_prefetch(values.data() + i * values.width() / 64); }
    i64 access(i64 i) { return values[i]; }
};
EXPORT_PEER(Packed)
EXPORT_PREFETCHED(Packed, access)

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
