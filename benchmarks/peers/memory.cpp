// The memory's limit: one read at a random place of an array as large as the structure, and nothing else.
#include "peer.hpp"

struct Memory {
    std::vector<i64> words;
    explicit Memory(const Span* inputs) : words(inputs[0][0] / 8 + 1, 1) {}
    i64 bytes() { return bytes_of(words); }

    // Any argument picks a word: its hash is scaled to the array.
    const i64* place(i64 key) { return &words[(unsigned __int128)(key * 0x9E3779B97F4A7C15u) * words.size() >> 64]; }
    void prefetch_read(i64 key) { __builtin_prefetch(place(key)); }
    i64 read(i64 key) { return *place(key); }
    i64 chain(i64 key, i64 steps) {
        while (steps--) key += read(key);
        return key;
    }
};
EXPORT_PEER(Memory)
EXPORT_PREFETCHED(Memory, read)
EXPORT_QUERY(Memory, chain)
