// The nearest node of a color, by centroid decomposition and by plain search. The inputs are the parents in
// preorder, a color for each node, and the bits of the lengths if there are any. Answers are the bits of doubles.
#include <algorithm>
#include <cstring>
#include <limits>
#include <set>
#include <unordered_map>

#include "peer.hpp"

static i64 bits_of(double x) {
    i64 bits;
    std::memcpy(&bits, &x, 8);
    return bits;
}

constexpr double FAR = std::numeric_limits<double>::infinity();

template <class Distance>
struct Graph {
    struct Edge {
        int32_t to;
        Distance length;
    };
    std::vector<int32_t> starts;
    std::vector<Edge> edges;

    explicit Graph(const Span* inputs) : starts(inputs[0].size + 2), edges(2 * inputs[0].size - 2) {
        Span parents = inputs[0];
        for (i64 v = 1; v < parents.size; v++) starts[v + 2]++, starts[parents[v] + 2]++;
        for (i64 v = 2; v < parents.size + 2; v++) starts[v] += starts[v - 1];
        for (int32_t v = 1; v < parents.size; v++) {
            double length = 1;
            if (inputs[2].size) std::memcpy(&length, inputs[2].data + v, 8);
            edges[starts[v + 1]++] = {int32_t(parents[v]), Distance(length)};
            edges[starts[parents[v] + 1]++] = {v, Distance(length)};
        }
    }
};

// Each node lists the centroids above it, with its distance from each.
template <class Distance>
struct Centroids {
    using Step = typename Graph<Distance>::Edge;
    std::vector<i64> starts;
    std::vector<Step> steps;

    explicit Centroids(const Span* inputs) {
        struct Visit {
            int32_t node, from;  // `from` is an index among the visits
            Distance distance;
            int32_t size;
        };
        Graph<Distance> graph(inputs);
        std::vector<std::vector<Step>> lists(inputs[0].size);
        std::vector<char> cut(inputs[0].size);
        std::vector<Visit> visits;
        auto spread = [&](int32_t start) {
            visits.assign(1, {start, 0, 0, 1});
            for (int32_t i = 0; i < i64(visits.size()); i++)
                for (int32_t v = visits[i].node, e = graph.starts[v]; e < graph.starts[v + 1]; e++) {
                    auto [to, length] = graph.edges[e];
                    if (!cut[to] && to != visits[visits[i].from].node)
                        visits.push_back({to, i, visits[i].distance + length, 1});
                }
        };
        for (std::vector<int32_t> pieces{0}; !pieces.empty();) {
            spread(pieces.back());
            pieces.pop_back();
            size_t i = visits.size() - 1;
            for (; 2 * size_t(visits[i].size) <= visits.size(); i--) visits[visits[i].from].size += visits[i].size;
            int32_t centroid = visits[i].node;
            spread(centroid);
            cut[centroid] = true;
            for (const Visit& visit : visits) {
                lists[visit.node].push_back({centroid, visit.distance});
                if (visit.from == 0 && visit.node != centroid) pieces.push_back(visit.node);
            }
        }
        starts.push_back(0);
        for (auto& list : lists) {
            steps.insert(steps.end(), list.begin(), list.end());
            starts.push_back(steps.size());
        }
    }

    template <class Visit>
    void each(i64 v, i64 color, Visit visit) const {
        for (i64 i = starts[v]; i < starts[v + 1]; i++) visit(color << 32 | steps[i].to, steps[i].length);
    }
};

// Fixed colors: one open-addressed table, from a color and a centroid to the least distance.
template <class Distance>
struct Tables : Centroids<Distance> {
    struct Entry {
        i64 key = -1;
        Distance least;
    };
    std::vector<Entry> table = std::vector<Entry>(16);
    size_t used = 0;

    Entry& find(i64 key) {
        size_t i = uint64_t(key) * 0x9E3779B97F4A7C15u >> __builtin_clzll(table.size() - 1);
        while (table[i].key != key && table[i].key != -1) i = (i + 1) & (table.size() - 1);
        return table[i];
    }

    explicit Tables(const Span* inputs) : Centroids<Distance>(inputs) {
        for (i64 v = 0; v < inputs[1].size; v++)
            this->each(v, inputs[1][v], [&](i64 key, Distance distance) {
                if (3 * used > 2 * table.size())
                    for (Entry& entry : std::exchange(table, std::vector<Entry>(2 * table.size())))
                        if (entry.key != -1) find(entry.key) = entry;
                Entry& entry = find(key);
                used += entry.key == -1;
                entry = {key, entry.key == -1 ? distance : std::min(entry.least, distance)};
            });
    }
    i64 bytes() { return bytes_of(this->starts, this->steps, table); }

    i64 nearest(i64 v, i64 color) {
        double least = FAR;
        this->each(v, color, [&](i64 key, Distance distance) {
            if (Entry& entry = find(key); entry.key == key) least = std::min<double>(least, distance + entry.least);
        });
        return bits_of(least);
    }
};

// Changing colors: an ordered set in place of each least distance.
struct Sets : Centroids<int32_t> {
    std::unordered_map<i64, std::set<std::pair<int32_t, int32_t>>> sets;

    explicit Sets(const Span* inputs) : Centroids(inputs) {
        for (i64 v = 0; v < inputs[1].size; v++) add(v, inputs[1][v]);
    }
    // The sizes of libstdc++'s nodes, without what the allocator adds.
    i64 bytes() {
        i64 total = bytes_of(starts, steps) + 8 * sets.bucket_count();
        for (auto& [key, set] : sets) total += 64 + 40 * set.size();
        return total;
    }

    i64 add(i64 v, i64 color) {
        each(v, color, [&](i64 key, int32_t distance) { sets[key].emplace(distance, v); });
        return v;
    }
    i64 remove(i64 v, i64 color) {
        each(v, color, [&](i64 key, int32_t distance) {
            auto found = sets.find(key);
            if (found != sets.end() && found->second.erase({distance, v}) && found->second.empty()) sets.erase(found);
        });
        return v;
    }
    i64 nearest(i64 v, i64 color) {
        double least = FAR;
        each(v, color, [&](i64 key, int32_t distance) {
            if (auto found = sets.find(key); found != sets.end())
                least = std::min<double>(least, distance + found->second.begin()->first);
        });
        return bits_of(least);
    }
};

// No index: breadth-first search from the node, on a tree without lengths.
struct Search : Graph<int32_t> {
    struct Visit {
        int32_t node, from, distance;
    };
    std::vector<int32_t> colors;
    std::vector<Visit> queue;
    explicit Search(const Span* inputs) : Graph(inputs), colors(inputs[1].begin(), inputs[1].end()) {}
    i64 bytes() { return bytes_of(starts, edges, colors); }

    i64 nearest(i64 v, i64 color) {
        if (colors[v] == color) return bits_of(0);
        queue.assign(1, {int32_t(v), -1, 0});
        for (size_t i = 0; i < queue.size(); i++) {
            auto [node, from, distance] = queue[i];
            for (int32_t e = starts[node]; e < starts[node + 1]; e++) {
                if (edges[e].to == from) continue;
                if (colors[edges[e].to] == color) return bits_of(distance + 1);
                queue.push_back({edges[e].to, node, distance + 1});
            }
        }
        return bits_of(FAR);
    }
};

using HopTables = Tables<int32_t>;
using LengthTables = Tables<double>;
EXPORT_PEER(HopTables)
EXPORT_QUERY(HopTables, nearest)
EXPORT_PEER(LengthTables)
EXPORT_QUERY(LengthTables, nearest)
EXPORT_PEER(Sets)
EXPORT_QUERY(Sets, nearest)
EXPORT_QUERY(Sets, add)
EXPORT_QUERY(Sets, remove)
EXPORT_PEER(Search)
EXPORT_QUERY(Search, nearest)
