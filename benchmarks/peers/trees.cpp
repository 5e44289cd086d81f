// Common ancestors from a table that spares no space. Nodes are in preorder.
#include <algorithm>

#include "peer.hpp"

// The ancestor of u < v is the least parent of the nodes after u, up to v.
struct SparseTable {
    i64 size;
    std::vector<int32_t> least;  // row k: of the 2^k nodes from each on
    explicit SparseTable(const Span* inputs) : size(inputs[0].size), least(inputs[0].begin(), inputs[0].end()) {
        least.resize(size * (64 - __builtin_clzll(std::max<i64>(size - 1, 1))));
        for (i64 row = size, run = 1; row < i64(least.size()); row += size, run *= 2)
            for (i64 v = 0; v + run < size; v++) least[row + v] = std::min(least[row - size + v], least[row - size + v + run]);
    }
    i64 bytes() { return bytes_of(least); }

    std::pair<const int32_t*, const int32_t*> halves(i64 u, i64 v) {
        i64 left = std::min(u, v), right = std::max(u, v), k = 63 - __builtin_clzll((right - left) | 1);
        return {least.data() + k * size + left + 1, least.data() + k * size + right + 1 - (i64(1) << k)};
    }
    void prefetch_lca(i64 u, i64 v) {
        auto [first, second] = halves(u, v);
        __builtin_prefetch(first), __builtin_prefetch(second);
    }
    i64 lca(i64 u, i64 v) {
        auto [first, second] = halves(u, v);
        return u == v ? u : std::min(*first, *second);
    }
};
EXPORT_PEER(SparseTable)
EXPORT_PREFETCHED(SparseTable, lca)
