// How a C++ peer is offered to native.py. A peer is a class with a constructor from `const Span*`,
// a method `bytes()`, and one method for each query, from integers to an integer.
#pragma once

#include <cstddef>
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

// `prefetch` takes the query's arguments, and asks early for what it will read.
template <auto method, auto prefetch, class Class, size_t... column>
void answer_ahead(Class& peer, const Span* columns, i64* out, std::index_sequence<column...>) {
    constexpr i64 AHEAD = 24;
    for (i64 q = 0, count = columns[0].size; q < count; q++) {
        if (q + AHEAD < count) (peer.*prefetch)(columns[column][q + AHEAD]...);
        out[q] = (peer.*method)(columns[column][q]...);
    }
}

#define EXPORT_PREFETCHED(Class, method)                                                                        \
    extern "C" void Class##_##method##_prefetched(Class* peer, const Span* columns, i64* out) {                 \
        answer_ahead<&Class::method, &Class::prefetch_##method>(*peer, columns, out, columns_of(&Class::method)); \
    }

#define EXPORT_PEER(Class)                                                        \
    extern "C" Class* Class##_new(const Span* inputs) { return new Class(inputs); } \
    extern "C" void Class##_delete(Class* peer) { delete peer; }                  \
    extern "C" i64 Class##_bytes(Class* peer) { return peer->bytes(); }

#define EXPORT_QUERY(Class, method)                                                  \
    extern "C" void Class##_##method(Class* peer, const Span* columns, i64* out) {   \
        answer_all<&Class::method>(*peer, columns, out, columns_of(&Class::method)); \
    }
