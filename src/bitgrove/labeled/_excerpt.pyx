"""Copies part of a piece, and answers within it a byte or a word at a time."""

from bitgrove.bits._directory cimport ones_before
from bitgrove.bits._packed cimport read_bits
from bitgrove.core._types cimport (
    ALL_BITS, clamp, i16, i32, i64, imax, imin, low_bits, popcount, select_in_word, trailing_zeros, u8, u64
)
from bitgrove.parentheses._parentheses cimport Parens

# Row k, column b: the openings of byte b that stay open although k closings after it are unmatched.
cdef u8 STAYING_OPEN[9][256]
# Row e, column b: its openings at excess 0, if the byte begins at excess e.
cdef u8 OUTERMOST[9][256]
# How many of a byte's closings match none of its openings.
cdef u8 UNMATCHED[256]


cdef void fill_tables() noexcept:
    cdef i64 row, byte, bit, unmatched, excess
    for row in range(9):
        for byte in range(256):
            unmatched = excess = row
            for bit in range(8):
                OUTERMOST[row][byte] |= (byte & 1 << bit) * (excess == 0)
                excess += 1 if byte >> bit & 1 else -1
            for bit in range(7, -1, -1):
                STAYING_OPEN[row][byte] |= (byte & 1 << bit) * (unmatched == 0)
                unmatched = imax(unmatched - 1, 0) if byte >> bit & 1 else unmatched + 1
            if row == 0:
                UNMATCHED[byte] = unmatched


fill_tables()


cdef inline i64 copy_bits(const u64* words, i64 start, i64 stop, u64* out) noexcept nogil:
    """Gives the number of words written, of which the last is not full."""
    cdef i64 last = (stop - start) >> 6, word
    for word in range(last + 1):
        out[word] = read_bits(words, start + 64 * word, 64)
    out[last] = low_bits(out[last], (stop - start) & 63)
    return last + 1


cdef void append_stretch(
    const Parens* tree, const WeightSource* source, i64 weighting, i64 start, i64 stop, Excerpt* excerpt
) noexcept nogil:
    cdef i64 shared = excerpt.length >> 6, shift = excerpt.length & 63, count, plane
    cdef u64* words = excerpt.words + shared
    cdef u64 earlier_weights[MOST_PLANES]
    cdef u64 earlier = words[0]
    for plane in range(excerpt.planes):
        earlier_weights[plane] = excerpt.weights[plane][shared]
    count = copy_bits(tree.words, start - shift, stop, words)
    words[0] &= ALL_BITS << shift
    source.weigh(source, weighting, ones_before(tree.opens, start), words, count, &excerpt.weights[0][shared])
    words[0] |= earlier
    for plane in range(excerpt.planes):
        excerpt.weights[plane][shared] |= earlier_weights[plane]
    excerpt.length += stop - start


cdef void copy_excerpt(
    const Parens* tree, const WeightSource* source, i64 weighting, i64 start, i64 hole_start, i64 hole_stop, i64 stop,
    Excerpt* excerpt
) noexcept nogil:
    cdef i64 first_stop = clamp(hole_start, start, stop), second_start = clamp(hole_stop, start, stop), plane
    excerpt.length, excerpt.planes, excerpt.words[0] = 0, source.planes, 0
    excerpt.seam, excerpt.starts[0], excerpt.starts[1] = first_stop - start, start, second_start
    for plane in range(source.planes):
        excerpt.weights[plane][0] = 0
    if start < first_stop:
        append_stretch(tree, source, weighting, start, first_stop, excerpt)
    if second_start < stop:
        append_stretch(tree, source, weighting, second_start, stop, excerpt)


cdef void choose_open(const Excerpt* excerpt, i64 stop, u64* chosen) noexcept nogil:
    cdef const u8* octets = <const u8*>excerpt.words
    cdef i64 last = stop >> 3, past = 255 << (stop & 7) & 255, unmatched, byte, i
    # Openings in place of the bits past the stop match nothing.
    byte, chosen[stop >> 6] = octets[last] | past, 0
    (<u8*>chosen)[last], unmatched = STAYING_OPEN[0][byte] & ~past, UNMATCHED[byte]
    for i in range(last - 1, -1, -1):
        byte = octets[i]
        (<u8*>chosen)[i] = STAYING_OPEN[imin(unmatched, 8)][byte]
        unmatched = imax(unmatched + 8 - 2 * popcount(byte), UNMATCHED[byte])


cdef void choose_outermost(const Excerpt* excerpt, u64* chosen) noexcept nogil:
    cdef const u8* octets = <const u8*>excerpt.words
    cdef i64 length = excerpt.length, excess = 0, byte, i
    chosen[length >> 6] = 0
    for i in range((length + 7) >> 3):
        byte = octets[i]
        (<u8*>chosen)[i] = OUTERMOST[imin(excess, 8)][byte]
        excess += 2 * popcount(byte) - 8


cdef void choose_leaves(const Parens* tree, const Excerpt* excerpt, u64* chosen) noexcept nogil:
    cdef i64 word
    for word in range((excerpt.length >> 6) + 1):
        chosen[word] = excerpt.words[word] & ~read_bits(tree.words, excerpt.starts[0] + 64 * word + 1, 64)


cdef inline i64 place_in_tree(const Excerpt* excerpt, i64 position) noexcept nogil:
    return position + (excerpt.starts[0] if position < excerpt.seam else excerpt.starts[1] - excerpt.seam)


cdef i64 first_beyond(const Excerpt* excerpt, const u64* chosen, i64 amount) noexcept nogil:
    cdef i64 word = 0, weight = weight_in_word(excerpt, 0, chosen[0]), bit = 0, step = 32
    while weight <= amount:
        amount, word = amount - weight, word + 1
        weight = weight_in_word(excerpt, word, chosen[word])
    if excerpt.planes == 1:
        return place_in_tree(excerpt, 64 * word + select_in_word(excerpt.weights[0][word] & chosen[word], amount))
    while step:
        bit += step * (weight_in_word(excerpt, word, low_bits(chosen[word], bit + step)) <= amount)
        step >>= 1
    return place_in_tree(excerpt, 64 * word + bit)


cdef inline i64 weight_at(const Excerpt* excerpt, i64 word, i64 bit) noexcept nogil:
    cdef i64 weight = excerpt.weights[0][word] >> bit & 1, plane
    for plane in range(1, excerpt.planes):
        weight += (excerpt.weights[plane][word] >> bit & 1) << plane
    return weight


cdef i64 first_beyond_in_postorder(const Excerpt* excerpt, i64 amount) noexcept nogil:
    # No more can have closed than has opened, so the walk starts at the word in which that amount has opened.
    cdef i16 stack[MOST_NODES]  # where the open nodes open
    cdef i32 open_weights[MOST_NODES + 1]  # of the first so many of them
    cdef u64 chosen[EXCERPT_WORDS]
    cdef i64 first = 0, opened = 0, height = 0, word, bit, depth, nodes
    cdef u64 rest
    while opened + weight_in_word(excerpt, first, ALL_BITS) <= amount:
        opened, first = opened + weight_in_word(excerpt, first, ALL_BITS), first + 1
    choose_open(excerpt, 64 * first, chosen)
    open_weights[0] = 0
    for word in range(first):
        rest = chosen[word]
        while rest:
            bit, rest = trailing_zeros(rest), rest & (rest - 1)
            stack[height] = 64 * word + bit
            open_weights[height + 1] = open_weights[height] + weight_at(excerpt, word, bit)
            height += 1
    nodes = (64 * first + height) >> 1
    for word in range(first, (excerpt.length >> 6) + 1):
        rest = excerpt.words[word]
        while rest:
            bit = trailing_zeros(rest)
            depth = 2 * nodes - (64 * word + bit)
            if opened - open_weights[depth] > amount:
                break
            stack[depth], open_weights[depth + 1] = 64 * word + bit, open_weights[depth] + weight_at(excerpt, word, bit)
            opened += open_weights[depth + 1] - open_weights[depth]
            nodes, height, rest = nodes + 1, depth + 1, rest & (rest - 1)
        if rest:
            break
    # It is one of the nodes that close next.
    while opened - open_weights[height - 1] <= amount:
        height -= 1
    return place_in_tree(excerpt, stack[height - 1])


cdef i64 heaviest_descent(const Excerpt* excerpt) noexcept nogil:
    cdef i64 above[MOST_NODES + 1]  # the weight of the open nodes, down to each depth
    cdef i64 heaviest = 0, origin = 0, word, bit, through
    cdef u64 rest, weights
    above[0] = 0
    for word in range((excerpt.length >> 6) + 1):
        rest, weights = excerpt.words[word], excerpt.weights[0][word]
        while rest:
            # A node's depth is twice the openings before it, less its position.
            bit, rest = trailing_zeros(rest), rest & (rest - 1)
            through = above[origin - bit + 1] = above[origin - bit] + (weights >> bit & 1)
            heaviest, origin = imax(heaviest, through), origin + 2
        origin -= 64
    return heaviest
