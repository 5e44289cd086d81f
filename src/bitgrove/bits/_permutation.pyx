"""Builds and queries permutations."""

from bitgrove.bits._bitvector cimport Bits, bit_at, prefetch_bit, rank1_many
from bitgrove.bits._packed cimport Packed, packed_at, packed_many, prefetch_packed
from bitgrove.core._core cimport Core, Group, IdMap, Kernel, as_i64, as_u64
from bitgrove.batch._query cimport kernel
from bitgrove.core._types cimport GROUP, NONE, get_bit, i64, imax, imin, poll, prefetch, set_bit, u64

cdef enum:
    SEED_SPACING = 1024
    WALKERS = 32

cdef struct Walker:
    i64 at, mark, steps


cdef void read_or_none(const Packed* packed, const i64* given, i64* out, i64 count) noexcept nogil:
    cdef i64 read[GROUP]
    cdef i64 q
    for q in range(count):
        read[q] = imax(given[q], 0)
    packed_many(packed, read, read, count)
    for q in range(count):
        out[q] = read[q] | given[q] >> 63


cdef void apply_many(const Perm* perm, const i64* given, i64* out, i64 count) noexcept nogil:
    read_or_none(perm.images, given, out, count)


cdef void inverse_many(const Perm* perm, const i64* given, i64* out, i64 count) noexcept nogil:
    if perm.marks == NULL:
        read_or_none(perm.shortcuts, given, out, count)
        return
    cdef Packed images = perm.images[0]
    cdef i64 goal[GROUP]
    cdef i64 walking[GROUP + 1]
    cdef i64 marked[GROUP + 1]
    cdef i64 at[GROUP]
    cdef i64 pending = 0, jumps = 0, kept, i, q, image, is_mark, goes_on
    # `out` holds where each walk stands, so a walk that ends leaves its answer there.
    for q in range(count):
        out[q] = goal[q] = given[q]
        walking[pending] = q
        pending += goal[q] != NONE
    while pending:
        for i in range(pending):
            prefetch_packed(&images, out[walking[i]])
            prefetch_bit(perm.marks, out[walking[i]])
        kept = 0
        for i in range(pending):
            q = walking[i]
            image, is_mark = packed_at(&images, out[q]), bit_at(perm.marks, out[q])
            goes_on = (image != goal[q]) & (is_mark ^ 1)
            out[q] ^= (out[q] ^ image) & -goes_on
            walking[kept] = marked[jumps] = q
            kept += goes_on
            jumps += is_mark
        pending = kept
    for i in range(jumps):
        at[i] = out[marked[i]]
    rank1_many(perm.marks, at, at, jumps)
    packed_many(perm.shortcuts, at, at, jumps)
    while jumps:
        for i in range(jumps):
            prefetch_packed(&images, at[i])
        kept = 0
        for i in range(jumps):
            q = marked[i]
            out[q] = at[i]
            image = packed_at(&images, at[i])
            marked[kept], at[kept] = q, image
            kept += image != goal[q]
        jumps = kept


cpdef use_ids(Core core, object permutation):
    cdef Core mapping = None if permutation is None else permutation._core
    if mapping is not None and mapping.ids != NULL:  # a map that is computed, by functions of its own
        core.to_natural, core.to_callers = mapping.to_natural, mapping.to_callers
    else:
        core.to_natural, core.to_callers = <IdMap>apply_many, <IdMap>inverse_many
    core.ids = core.part(permutation)


cdef void apply_group(const Perm* perm, Group* g) noexcept nogil:
    packed_many(perm.images, g.arg[0], g.out[0], g.count)


cdef void inverse_group(const Perm* perm, Group* g) noexcept nogil:
    inverse_many(perm, g.arg[0], g.out[0], g.count)


apply = kernel(<Kernel>apply_group, "i:id? -> int")
inverse = kernel(<Kernel>inverse_group, "j:id? -> int")


def first_misfit(images_array, seen_array):
    """NONE, or the first index whose image is out of range or taken."""
    cdef const i64* images = as_i64(images_array)
    cdef u64* seen = as_u64(seen_array)
    cdef i64 size = len(images_array), misfit = NONE, i
    with nogil:
        for i in range(size):
            poll(i)
            if <u64>images[i] >= <u64>size or get_bit(seen, images[i]):
                misfit = i
                break
            set_bit(seen, images[i])
    return misfit


cdef struct Marking:
    const i64* images
    u64* seen
    i64* marks  # pairs of a marked element and the mark before it
    i64 t, count


cdef inline void add_mark(Marking* marking, Walker* walker) noexcept nogil:
    marking.marks[2 * marking.count], marking.marks[2 * marking.count + 1] = walker.at, walker.mark
    marking.count += 1
    walker.mark, walker.steps = walker.at, 0


cdef inline bint advance(Marking* marking, Walker* walker, i64 start) noexcept nogil:
    """One step along a cycle. False once it has come to a seed, or back to `start`."""
    set_bit(marking.seen, walker.at)
    walker.at = marking.images[walker.at]
    walker.steps += 1
    cdef bint goes_on = walker.at % SEED_SPACING != 0 and walker.at != start
    # A cycle of at most t elements needs no mark.
    if (walker.steps == marking.t) if goes_on else (walker.mark != walker.at):
        add_mark(marking, walker)
    return goes_on


def find_marks(images_array, i64 t, seen_array, marks_array):
    """Marks elements at most t apart along each cycle. Returns their number."""
    cdef Marking marking = Marking(as_i64(images_array), as_u64(seen_array), as_i64(marks_array), t, 0)
    cdef i64 size = len(images_array), seed = 0, active = 0, steps = 0, i, start
    cdef Walker walkers[WALKERS]
    with nogil:
        # Walks from evenly spaced seeds take turns, so that their cache misses overlap.
        while seed < size or active:
            while seed < size and active < WALKERS:
                walkers[active] = Walker(seed, seed, 0)
                active += 1
                seed += SEED_SPACING
            for i in range(active - 1, -1, -1):
                steps += 1
                poll(steps)
                if advance(&marking, &walkers[i], NONE):
                    prefetch(marking.images + walkers[i].at)
                    prefetch(marking.seen + (walkers[i].at >> 6))
                else:
                    active -= 1
                    walkers[i] = walkers[active]
        for start in range(size):
            if not get_bit(marking.seen, start):
                walkers[0] = Walker(start, start, 0)
                while advance(&marking, &walkers[0], start):
                    steps += 1
                    poll(steps)
    return marking.count


def most_marks(i64 size, i64 t):
    """A cycle a little longer than t takes two."""
    return imin(size, 2 * (size // t) + size // SEED_SPACING + 2)


def bind(Core core, images, shortcuts, marks):
    (<Perm*>core.open(sizeof(Perm), len(images)))[0] = Perm(
        <const Packed*>core.part(images), <const Packed*>core.part(shortcuts), <const Bits*>core.part(marks)
    )
