// A tree as an array of parents in preorder, with a value on each node. Every query walks.
#include <algorithm>

#include "peer.hpp"

struct Walk {
    std::vector<int32_t> parents, values, seen;
    explicit Walk(const Span* inputs)
        : parents(inputs[0].begin(), inputs[0].end()), values(inputs[1].begin(), inputs[1].end()) {}
    i64 bytes() { return bytes_of(parents, values); }

    // In preorder the later of two nodes is never above the other, so no depths are needed.
    template <class Visit>
    i64 along(i64 u, i64 v, Visit visit) {
        for (; u != v; v = parents[v]) {
            if (u > v) std::swap(u, v);
            visit(v);
        }
        visit(u);
        return u;
    }

    i64 lca(i64 u, i64 v) {
        return along(u, v, [](i64) {});
    }
    i64 path_median(i64 u, i64 v) {
        seen.clear();
        along(u, v, [&](i64 node) { seen.push_back(values[node]); });
        size_t k = (seen.size() - 1) / 2;
        std::nth_element(seen.begin(), seen.begin() + k, seen.end());
        return seen[k];
    }
    i64 path_count(i64 u, i64 v, i64 low, i64 high) {
        i64 count = 0;
        along(u, v, [&](i64 node) { count += low <= values[node] && values[node] <= high; });
        return count;
    }
    i64 labeled_depth(i64 v, i64 label) {
        i64 count = 0;
        along(0, v, [&](i64 node) { count += values[node] == label; });
        return count;
    }
    i64 labeled_ancestor(i64 v, i64 label) {
        while (v != -1 && values[v] != label) v = parents[v];
        return v;
    }
};
EXPORT_PEER(Walk)
EXPORT_QUERY(Walk, lca)
EXPORT_QUERY(Walk, path_median)
EXPORT_QUERY(Walk, path_count)
EXPORT_QUERY(Walk, labeled_depth)
EXPORT_QUERY(Walk, labeled_ancestor)
