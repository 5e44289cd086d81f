// Graphs of half-open intervals that are not empty and are sorted by start.
#include <algorithm>

#include "peer.hpp"

using Column = std::vector<int32_t>;

// For each interval, the last one that starts before it ends.
static Column last_met(Span starts, Span ends) {
    Column last(starts.size);
    for (i64 v = 0; v < starts.size; v++)
        last[v] = std::lower_bound(starts.begin() + v, starts.end(), ends[v]) - starts.begin() - 1;
    return last;
}

// Row k holds how far 2^k hops get from a prefix of the intervals. Rows stop when they add nothing.
struct Doubling {
    Column last;
    std::vector<Column> rows;
    explicit Doubling(const Span* inputs) : last(last_met(inputs[0], inputs[1])) {
        Column row = last;
        for (size_t v = 1; v < row.size(); v++) row[v] = std::max(row[v], row[v - 1]);
        while (rows.empty() || row != rows.back()) {
            rows.push_back(row);
            for (auto& target : row) target = rows.back()[target];
        }
    }
    i64 bytes() { return bytes_of(last) * (1 + rows.size()); }

    i64 distance(i64 u, i64 v) {
        if (u > v) std::swap(u, v);
        i64 at = last[u], hops = 2;
        if (v <= at) return u != v;
        if (rows.back()[at] < v) return -1;
        for (i64 k = rows.size() - 1; k >= 0; k--)
            if (rows[k][at] < v) at = rows[k][at], hops += i64{1} << k;
        return hops;
    }
};
EXPORT_PEER(Doubling)
EXPORT_QUERY(Doubling, distance)
