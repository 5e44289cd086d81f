# Integers that lie near their neighbors. Each frame of 64 has its own base and width, and so fills `width` words.

from bitgrove.bits._packed cimport Packed, packed_at, read_bits
from bitgrove.core._types cimport GROUP, i64, prefetch, u64

cdef struct Frames:
    const u64* words
    const Packed* bases
    const Packed* starts  # the first word of each frame, and then the end


cdef inline void frames_many(const Frames* frames, const i64* indexes, i64* out, i64 count) noexcept nogil:
    cdef Packed bases = frames.bases[0], starts = frames.starts[0]
    cdef i64 places[GROUP]
    cdef i64 widths[GROUP]
    cdef i64 q, frame, start
    for q in range(count):
        frame = indexes[q] >> 6
        start = packed_at(&starts, frame)
        widths[q] = packed_at(&starts, frame + 1) - start
        places[q] = 64 * start + (indexes[q] & 63) * widths[q]
        prefetch(frames.words + (places[q] >> 6))
        out[q] = packed_at(&bases, frame)
    for q in range(count):
        out[q] = <u64>out[q] + read_bits(frames.words, places[q], widths[q])
