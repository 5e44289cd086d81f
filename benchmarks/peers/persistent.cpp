// A persistent segment tree over the weights: version v counts those from the root down to v.
// The tree is in preorder, and its common ancestors come from heavy paths.
#include <algorithm>

#include "peer.hpp"

struct Persistent {
    struct Cell {
        int32_t halves[2], in_lower;
    };
    std::vector<Cell> cells{Cell{}};
    std::vector<int32_t> parents, heads, depths, versions;  // versions[v + 1]; the first is empty
    int levels = 1;

    explicit Persistent(const Span* inputs)
        : parents(inputs[0].begin(), inputs[0].end()), heads(parents.size()), depths(parents.size()), versions(1) {
        const Span weights = inputs[1];
        const i64 n = parents.size(), largest = *std::max_element(weights.begin(), weights.end());
        while (largest >> levels) levels++;
        std::vector<int32_t> sizes(n, 1);
        for (i64 v = n - 1; v > 0; v--) sizes[parents[v]] += sizes[v];
        cells.reserve(n * levels + 1);
        for (i64 v = 0; v < n; v++) {
            heads[v] = v && 2 * sizes[v] >= sizes[parents[v]] ? heads[parents[v]] : v;
            depths[v] = v ? depths[parents[v]] + 1 : 0;
            int32_t old = versions[parents[v] + 1];
            versions.push_back(cells.size());
            for (int level = levels; level--;) {
                Cell cell = cells[old];
                int bit = weights[v] >> level & 1;
                old = std::exchange(cell.halves[bit], cells.size() + 1);
                cell.in_lower += !bit;
                cells.push_back(cell);
            }
        }
    }
    i64 bytes() { return bytes_of(cells, parents, heads, versions, depths); }

    i64 lca(i64 u, i64 v) {
        while (heads[u] != heads[v]) {
            if (heads[u] > heads[v]) std::swap(u, v);
            v = parents[heads[v]];
        }
        return std::min(u, v);
    }

    i64 path_median(i64 u, i64 v) {
        i64 top = lca(u, v), k = (depths[u] + depths[v] - 2 * depths[top]) / 2, weight = 0;
        int32_t at[4] = {versions[u + 1], versions[v + 1], versions[top + 1], versions[parents[top] + 1]};
        for (int level = levels; level--;) {
            i64 lower = cells[at[0]].in_lower + cells[at[1]].in_lower - cells[at[2]].in_lower - cells[at[3]].in_lower;
            int bit = k >= lower;
            k -= bit * lower;
            weight = 2 * weight + bit;
            for (int32_t& cell : at) cell = cells[cell].halves[bit];
        }
        return weight;
    }
};
EXPORT_PEER(Persistent)
EXPORT_QUERY(Persistent, path_median)
