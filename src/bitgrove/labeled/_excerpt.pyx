"""Copies part of a piece, and answers within it a byte or a word at a time."""

from bitgrove.bits._directory cimport ones_before
from bitgrove.core._types cimport (
    ALL_BITS, bit_length, clamp, i64, imax, imin, low_bits, popcount, select_in_word, trailing_zeros, u8, u64
)
from bitgrove.parentheses._parentheses cimport Parens

cdef enum:
    SHORT_WORDS = 4  # which the padding of a tree allows from any position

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


cdef void append_stretch(
    const Parens* tree, const WeightSource* source, i64 weighting, i64 start, i64 stop, Excerpt* excerpt
) noexcept nogil:
    cdef i64 shared = excerpt.length >> 6, shift = excerpt.length & 63, plane, word
    cdef i64 last = (shift + stop - start) >> 6, first_node = ones_before(tree.opens, start)
    cdef i64 nodes = ones_before(tree.opens, stop) - first_node
    cdef u64* words = excerpt.words + shared
    cdef u64 earlier_weights[MOST_PLANES]
    cdef u64 earlier = words[0]
    for plane in range(excerpt.planes):
        earlier_weights[plane] = excerpt.weights[plane][shared]
    # Copying a fixed number of words spares a loop whose end cannot be predicted.
    for word in range(SHORT_WORDS):
        words[word] = word_from(tree.words, start - shift + 64 * word)
    for word in range(SHORT_WORDS, last + 1):
        words[word] = word_from(tree.words, start - shift + 64 * word)
    words[0] &= ALL_BITS << shift
    words[last] = low_bits(words[last], (shift + stop - start) & 63)
    source.weigh(source, weighting, first_node, nodes, words, last + 1, &excerpt.weights[0][shared])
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


cdef inline i64 keep_open_in_byte(u64 word, i64 shift, i64 unmatched, u64* kept) noexcept nogil:
    cdef i64 byte = word >> shift & 255
    kept[0] |= <u64>STAYING_OPEN[imin(unmatched, 8)][byte] << shift
    return imax(unmatched + 8 - 2 * popcount(byte), UNMATCHED[byte])


cdef inline i64 keep_open_in_half(u64 word, i64 shift, i64 unmatched, u64* kept) noexcept nogil:
    unmatched = keep_open_in_byte(word, shift + 24, unmatched, kept)
    unmatched = keep_open_in_byte(word, shift + 16, unmatched, kept)
    unmatched = keep_open_in_byte(word, shift + 8, unmatched, kept)
    return keep_open_in_byte(word, shift, unmatched, kept)


cdef void choose_open(const Excerpt* excerpt, i64 stop, u64* chosen) noexcept nogil:
    # Openings in place of the bits past the stop match nothing.
    cdef u64 past = ALL_BITS << (stop & 63), bits, kept
    cdef i64 unmatched = 0, word
    for word in range(stop >> 6, -1, -1):
        bits, kept = excerpt.words[word] | past, 0
        if bits == ALL_BITS:
            kept, unmatched = low_bits(bits, imax(64 - unmatched, 0)), imax(unmatched - 64, 0)
        elif unmatched >= popcount(bits):
            unmatched += 64 - 2 * popcount(bits)
        else:
            unmatched = keep_open_in_half(bits, 0, keep_open_in_half(bits, 32, unmatched, &kept), &kept)
        chosen[word], past = kept & ~past, 0


cdef inline u64 outermost_in_byte(u64 word, i64 shift, i64 excess) noexcept nogil:
    """`excess` is that before the word. It is negative only past the end of the excerpt."""
    excess += 2 * popcount(low_bits(word, shift)) - shift
    return <u64>OUTERMOST[clamp(excess, 0, 8)][word >> shift & 255] << shift


cdef void choose_outermost(const Excerpt* excerpt, u64* chosen) noexcept nogil:
    cdef i64 excess = 0, word, byte
    cdef u64 bits, kept
    for word in range((excerpt.length >> 6) + 1):
        bits, kept = excerpt.words[word], 0
        if excess <= 64 - popcount(bits):
            for byte in range(8):
                kept |= outermost_in_byte(bits, 8 * byte, excess)
        chosen[word], excess = kept, excess + 2 * popcount(bits) - 64


cdef void choose_leaves(const Parens* tree, const Excerpt* excerpt, u64* chosen) noexcept nogil:
    cdef i64 word
    for word in range((excerpt.length >> 6) + 1):
        chosen[word] = excerpt.words[word] & ~word_from(tree.words, excerpt.starts[0] + 64 * word + 1)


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


cdef inline i64 weight_closed_by(const Excerpt* excerpt, i64 word) noexcept nogil:
    return weight_before(excerpt, excerpt.words, 64 * word) - weight_open_at(excerpt, 64 * word)


cdef i64 first_beyond_in_postorder(const Excerpt* excerpt, i64 amount) noexcept nogil:
    # It closes in one of the words from `low` to before `high`. That is not before as much has opened, and mostly soon
    # after, so the steps start small.
    cdef u64 open_nodes[EXCERPT_WORDS]
    cdef i64 low = 0, high = (excerpt.length + 63) >> 6, step = 1, opened = 0, closed, probe, earlier, word, bit
    cdef u64 closings, candidates
    while opened + weight_in_word(excerpt, low, ALL_BITS) <= amount:
        opened, low = opened + weight_in_word(excerpt, low, ALL_BITS), low + 1
    while high - low > 1:
        probe = imin(low + step, (low + high) >> 1)
        if weight_closed_by(excerpt, probe) <= amount:
            low, step = probe, 2 * step
        else:
            high = probe
    choose_open(excerpt, 64 * low, open_nodes)
    closed = weight_before(excerpt, excerpt.words, 64 * low) - weight_before(excerpt, open_nodes, 64 * low)
    open_nodes[low], closings, earlier = excerpt.words[low], ~excerpt.words[low], low - 1
    while True:
        word, candidates = low, low_bits(open_nodes[low], trailing_zeros(closings))
        if candidates == 0:
            while open_nodes[earlier] == 0:
                earlier -= 1
            word, candidates = earlier, open_nodes[earlier]
        bit = bit_length(candidates) - 1
        closed += weight_at(excerpt, word, bit)
        if closed > amount:
            return place_in_tree(excerpt, 64 * word + bit)
        open_nodes[word], closings = open_nodes[word] ^ <u64>1 << bit, closings & (closings - 1)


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
