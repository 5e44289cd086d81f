// A tree as sdsl-lite's balanced parentheses. Nodes are numbered in preorder.
#include "sdsl.hpp"

#include <sdsl/bp_support.hpp>

static sdsl::bit_vector parentheses_of(Span parents) {
    sdsl::bit_vector bits(2 * parents.size);
    i64 position = 0;
    for (i64 v = 0; v < parents.size; v++) {
        for (i64 closed = v - 1; closed != parents[v]; closed = parents[closed]) position++;
        bits[position++] = 1;
    }
    return bits;
}

struct Tree {
    sdsl::bit_vector bits;
    sdsl::bp_support_sada<> support;
    explicit Tree(const Span* inputs) : bits(parentheses_of(inputs[0])), support(&bits) {}
    i64 bytes() { return sdsl_bytes(bits, support); }

    i64 opening(i64 v) { return support.select(v + 1); }
    i64 node_around(i64 position) { return support.rank(support.enclose(position)) - 1; }

    i64 match(i64 i) { return bits[i] ? support.find_close(i) : support.find_open(i); }
    i64 depth(i64 v) { return 2 * v - opening(v); }
    i64 parent(i64 v) { return v == 0 ? -1 : node_around(opening(v)); }
    i64 subtree_size(i64 v) {
        i64 start = opening(v);
        return (support.find_close(start) + 1 - start) / 2;
    }
    i64 lca(i64 u, i64 v) {
        return u == v ? u : node_around(support.rmq(opening(std::min(u, v)), opening(std::max(u, v))) + 1);
    }
};
EXPORT_PEER(Tree)
EXPORT_QUERY(Tree, match)
EXPORT_QUERY(Tree, depth)
EXPORT_QUERY(Tree, parent)
EXPORT_QUERY(Tree, subtree_size)
EXPORT_QUERY(Tree, lca)
