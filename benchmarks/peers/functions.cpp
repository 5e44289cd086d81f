// A function as plain arrays, with a label on each element.
#include <algorithm>

#include "peer.hpp"

using Array = std::vector<int32_t>;

// Row b holds f^(2^b), so steps go up to 2^40 - 1.
struct Doubling {
    static constexpr int ROWS = 40;
    std::vector<Array> rows;
    Array labels, seen;
    explicit Doubling(const Span* inputs)
        : rows(ROWS, Array(inputs[0].begin(), inputs[0].end())), labels(inputs[1].begin(), inputs[1].end()) {
        for (int b = 1; b < ROWS; b++)
            for (size_t i = 0; i < rows[b].size(); i++) rows[b][i] = rows[b - 1][rows[b - 1][i]];
    }
    i64 bytes() { return ROWS * bytes_of(rows[0]) + bytes_of(labels); }

    i64 power(i64 i, i64 steps) {
        for (int b = 0; steps; b++, steps >>= 1)
            if (steps & 1) i = rows[b][i];
        return i;
    }
    // The stretch must be shorter than the cycle.
    i64 forward_median(i64 i, i64 first, i64 last) {
        seen.resize(last - first + 1);
        i = power(i, first);
        for (int32_t& label : seen) label = labels[i], i = rows[0][i];
        size_t k = (seen.size() - 1) / 2;
        std::nth_element(seen.begin(), seen.begin() + k, seen.end());
        return seen[k];
    }
};
EXPORT_PEER(Doubling)
EXPORT_QUERY(Doubling, power)
EXPORT_QUERY(Doubling, forward_median)

// For steps that reach the cycle.
struct CycleTables {
    struct Entry {
        int32_t start, length, phase;  // after k steps it is at cycles[start + (phase + k) % length]
    };
    std::vector<Entry> entries;
    Array cycles;
    explicit CycleTables(const Span* inputs) : entries(inputs[0].size) {
        const Span& f = inputs[0];
        Array way;
        for (i64 first = 0; first < f.size; first++) {
            i64 i = first;
            for (; !entries[i].length; i = f[i]) entries[i] = {int32_t(way.size()), -1, 0}, way.push_back(i);
            if (entries[i].length < 0) {
                int32_t from = entries[i].start, length = way.size() - from, start = cycles.size();
                for (int32_t k = 0; k < length; k++) entries[way[from + k]] = {start, length, k};
                cycles.insert(cycles.end(), way.begin() + from, way.end());
                way.resize(from);
            }
            for (; !way.empty(); way.pop_back()) {
                Entry& entry = entries[way.back()] = entries[f[way.back()]];
                entry.phase = (entry.phase ? entry.phase : entry.length) - 1;
            }
        }
    }
    i64 bytes() { return bytes_of(entries, cycles); }

    void prefetch_power(i64 i, i64) { __builtin_prefetch(&entries[i]); }
    i64 power(i64 i, i64 steps) { return cycles[entries[i].start + uint64_t(entries[i].phase + steps) % entries[i].length]; }
};
EXPORT_PEER(CycleTables)
EXPORT_PREFETCHED(CycleTables, power)

struct Stepper {
    Array images, labels;
    explicit Stepper(const Span* inputs)
        : images(inputs[0].begin(), inputs[0].end()), labels(inputs[1].begin(), inputs[1].end()) {}
    i64 bytes() { return bytes_of(images, labels); }

    // The orbit must hold such a label.
    i64 next_labeled(i64 i, i64 low, i64 high) {
        while (labels[i] < low || labels[i] > high) i = images[i];
        return i;
    }
};
EXPORT_PEER(Stepper)
EXPORT_QUERY(Stepper, next_labeled)

// The preimages of each element lie side by side, and a query goes through them breadth first.
struct Traversal {
    Array starts, sources, labels, level, next;
    explicit Traversal(const Span* inputs)
        : starts(inputs[0].size + 1), sources(inputs[0].size), labels(inputs[1].begin(), inputs[1].end()) {
        for (i64 image : inputs[0]) starts[image]++;
        for (size_t i = 1; i < starts.size(); i++) starts[i] += starts[i - 1];
        for (i64 i = inputs[0].size - 1; i >= 0; i--) sources[--starts[inputs[0][i]]] = i;
    }
    i64 bytes() { return bytes_of(starts, sources, labels); }

    // It goes round no cycle, so on one `first` must be 0.
    i64 backward_count(i64 i, i64 first, i64 last, i64 low, i64 high) {
        i64 count = 0;
        level.assign(1, i);
        for (i64 steps = 0; !level.empty(); steps++, level.swap(next)) {
            next.clear();
            if (steps >= first)
                for (int32_t j : level) count += (low <= labels[j]) & (labels[j] <= high);
            if (steps < last)
                for (int32_t j : level)
                    for (int32_t s = starts[j]; s < starts[j + 1]; s++)
                        if (sources[s] != i) next.push_back(sources[s]);
        }
        return count;
    }
};
EXPORT_PEER(Traversal)
EXPORT_QUERY(Traversal, backward_count)
