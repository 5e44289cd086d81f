// A tree in preorder as labels and the ends of subtrees. Every query scans what it counts.
#include <algorithm>

#include "peer.hpp"

struct Scan {
    std::vector<int32_t> ends;
    std::vector<uint8_t> labels;
    explicit Scan(const Span* inputs) : ends(inputs[0].size), labels(inputs[1].begin(), inputs[1].end()) {
        for (int32_t v = ends.size() - 1; v >= 0; v--) {
            ends[v] = std::max(ends[v], v + 1);
            if (v) ends[inputs[0][v]] = std::max(ends[inputs[0][v]], ends[v]);
        }
    }
    i64 bytes() { return bytes_of(ends, labels); }

    i64 subtree_size(i64 v, i64 label) {
        return std::count(labels.begin() + v, labels.begin() + ends[v], uint8_t(label));
    }
    i64 degree(i64 v, i64 label) {
        i64 count = 0;
        for (i64 child = v + 1; child < ends[v]; child = ends[child]) count += labels[child] == label;
        return count;
    }
};
EXPORT_PEER(Scan)
EXPORT_QUERY(Scan, subtree_size)
EXPORT_QUERY(Scan, degree)
