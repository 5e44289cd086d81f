// How a C++ peer is offered to native.py. A peer is a class with a constructor from `const Span*`,
// a method `bytes()`, and one method for each query, from integers to an integer.
#pragma once

#include <cstdint>
#include <utility>
#include <vector>

using i64 = int64_t;

struct Span {
    const i64* data;
    i64 size;
    const i64* begin() const { return data; }
    const i64* end() const { return data + size; }
    i64 operator[](i64 i) const { return data[i]; }
};

template <class... Items>
i64 bytes_of(const std::vector<Items>&... arrays) {
    return (0 + ... + (arrays.size() * sizeof(Items)));
}

template <class Class, class... Arguments>
constexpr auto columns_of(i64 (Class::*)(Arguments...)) {
    return std::index_sequence_for<Arguments...>();
}

// The method is a template argument so that it is inlined, as it would be in a C++ user's loop.
template <auto method, class Class, size_t... column>
void answer_all(Class& peer, const Span* columns, i64* out, std::index_sequence<column...>) {
    for (i64 q = 0, count = columns[0].size; q < count; q++) out[q] = (peer.*method)(columns[column][q]...);
}

// For a peer whose method `prefetch` takes the same arguments, and asks early for what the query will read.
template <auto method, class Class>
void answer_ahead(Class& peer, const Span* columns, i64* out) {
    for (i64 q = 0, count = columns[0].size; q < count; q++) {
        if (q + 24 < count) peer.prefetch(columns[0][q + 24], columns[1][q + 24]);
        out[q] = (peer.*method)(columns[0][q], columns[1][q]);
    }
}

#define EXPORT_PREFETCHED(Class, method) \
    extern "C" void Class##_##method(Class* peer, const Span* columns, i64* out) { answer_ahead<&Class::method>(*peer, columns, out); }

#define EXPORT_PEER(Class)                                                        \
    extern "C" Class* Class##_new(const Span* inputs) { return new Class(inputs); } \
    extern "C" void Class##_delete(Class* peer) { delete peer; }                  \
    extern "C" i64 Class##_bytes(Class* peer) { return peer->bytes(); }

#define EXPORT_QUERY(Class, method)                                                  \
    extern "C" void Class##_##method(Class* peer, const Span* columns, i64* out) {   \
        answer_all<&Class::method>(*peer, columns, out, columns_of(&Class::method)); \
    }
