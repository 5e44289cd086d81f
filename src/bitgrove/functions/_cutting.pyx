"""Cuts the cycles of a function, and numbers the forest that is left in preorder, largest child first."""

from bitgrove.core._core cimport as_i64, as_u64
from bitgrove.core._types cimport get_bit, i64, imax, imin, poll, prefetch, set_bit, u64

cdef enum:
    AHEAD = 16  # how many elements ahead the passes prefetch

# One record to an element, so that a step costs one cache miss.
cdef struct Element:
    i64 image
    i64 size  # of its subtree, without the rest of a cycle; once placed, the node of its next light child
    i64 heaviest  # the size of its largest child, until that is placed
    i64 waiting  # how many children have not been seen; once placed, its depth

cdef struct Cutting:
    Element* elements
    i64* order  # the elements off the cycles, children first; then each cycle
    i64* nodes  # the smallest id in each subtree; once placed, the node
    u64* parentheses
    i64 size, off_cycles


cdef int count_children(Cutting* c, const i64* f) except -1 nogil:
    cdef i64 i
    for i in range(c.size):
        poll(i)
        prefetch(&c.elements[f[imin(i + AHEAD, c.size - 1)]])
        c.elements[i].image, c.elements[i].size, c.nodes[i] = f[i], 1, i
        c.elements[f[i]].waiting += 1
    return 0


cdef inline void prefetch_element(const Cutting* c, i64 i) noexcept nogil:
    prefetch(&c.elements[i])
    prefetch(&c.nodes[i])


cdef int peel_leaves(Cutting* c) except -1 nogil:
    # There is always room to write past the list, because it never holds a cycle.
    cdef i64 done = 0, listed = 0, i
    cdef Element* child
    cdef Element* parent
    for i in range(c.size):
        c.order[listed] = i
        listed += c.elements[i].waiting == 0
    while done < listed:
        poll(done)
        if done + 2 * AHEAD < listed:
            prefetch_element(c, c.order[done + 2 * AHEAD])
            prefetch_element(c, c.elements[c.order[done + AHEAD]].image)
        i = c.order[done]
        child = &c.elements[i]
        parent = &c.elements[child.image]
        parent.size += child.size
        parent.heaviest = imax(parent.heaviest, child.size)
        parent.waiting -= 1
        c.nodes[child.image] = imin(c.nodes[child.image], c.nodes[i])
        c.order[listed] = child.image
        listed += parent.waiting == 0
        done += 1
    c.off_cycles = listed
    return 0


cdef int list_cycles(Cutting* c) except -1 nogil:
    """At each component's smallest id it leaves the complement of where its cycle is listed.

    The cycle's first element keeps the length in place of `heaviest`.
    """
    cdef i64 listed = c.off_cycles, start, first, smallest, i
    for start in range(c.size):
        if c.elements[start].waiting:
            first, smallest, i = listed, start, start
            while c.elements[i].waiting:
                poll(listed)
                c.elements[i].waiting, c.order[listed] = 0, i
                smallest = imin(smallest, c.nodes[i])
                listed += 1
                i = c.elements[i].image
            c.elements[start].heaviest, c.nodes[smallest] = listed - first, ~first
    return 0


cdef inline void place(Cutting* c, i64 i, i64 node, i64 depth) noexcept nogil:
    c.nodes[i], c.elements[i].waiting = node, depth
    set_bit(c.parentheses, 2 * node - depth)


cdef int place_cycles(Cutting* c, u64* roots, u64* cycle_starts) except -1 nogil:
    cdef i64 root = 0, placed = 0, smallest, first, length, free, step, i
    for smallest in range(c.size):
        if c.nodes[smallest] < 0:
            first = ~c.nodes[smallest]
            length = c.elements[c.order[first]].heaviest
            set_bit(roots, root)
            set_bit(cycle_starts, placed)
            c.nodes[smallest], free = 0, root + length
            for step in range(length):
                poll(placed + step)
                prefetch_element(c, c.order[imin(first + step + AHEAD, c.size - 1)])
                i = c.order[first + step]
                place(c, i, root + length - 1 - step, length - 1 - step)
                # The cycle comes first below each of its nodes, so all their other children are light.
                c.elements[i].heaviest = 0
                c.elements[i].size, free = free, free + c.elements[i].size - 1
            root, placed = free, placed + length
    set_bit(roots, root)
    set_bit(cycle_starts, placed)
    return 0


cdef int place_tails(Cutting* c) except -1 nogil:
    cdef i64 listed, node, i
    cdef Element* child
    cdef Element* parent
    for listed in range(c.off_cycles - 1, -1, -1):
        poll(listed)
        prefetch_element(c, c.order[imax(listed - 2 * AHEAD, 0)])
        prefetch_element(c, c.elements[c.order[imax(listed - AHEAD, 0)]].image)
        i = c.order[listed]
        child = &c.elements[i]
        parent = &c.elements[child.image]
        if child.size == parent.heaviest:
            node, parent.heaviest = c.nodes[child.image] + 1, 0
        else:
            node, parent.size = parent.size, parent.size + child.size
        place(c, i, node, parent.waiting + 1)
        child.size = node + 1 + child.heaviest
    return 0


def cut(f_array, elements, order, nodes, parentheses, roots_array, cycle_starts_array):
    """Fills `nodes` and three arrays of bits. `elements` (four zeros each) and `order` are working space."""
    cdef const i64* f = as_i64(f_array)
    cdef u64* roots = as_u64(roots_array)
    cdef u64* cycle_starts = as_u64(cycle_starts_array)
    cdef Cutting c = Cutting(<Element*>as_i64(elements), as_i64(order), as_i64(nodes), as_u64(parentheses), 0, 0)
    c.size = len(f_array)
    with nogil:
        count_children(&c, f)
        peel_leaves(&c)
        list_cycles(&c)
        place_cycles(&c, roots, cycle_starts)
        place_tails(&c)


def list_tails_in_postorder(words_array, roots_array, cycles_array, listing_array):
    """Lists the nodes off the cycles as they close."""
    cdef const u64* words = as_u64(words_array)
    cdef const i64* roots = as_i64(roots_array)
    cdef const i64* cycles = as_i64(cycles_array)
    cdef i64* listing = as_i64(listing_array)
    cdef i64 components = len(roots_array) - 1, room = len(listing_array), closed = 0, component, node, position
    # The open nodes are stacked at the far end of the listing.
    cdef i64 top = room
    with nogil:
        for component in range(components):
            node = roots[component] + cycles[component + 1] - cycles[component]
            for position in range(roots[component] + node, 2 * roots[component + 1]):
                poll(position)
                if get_bit(words, position):
                    top -= 1
                    listing[top] = node
                    node += 1
                elif top < room:
                    listing[closed] = listing[top]
                    closed, top = closed + 1, top + 1


def add_up_subtrees(words_array, items_array, stack_array):
    cdef const u64* words = as_u64(words_array)
    cdef i64* items = as_i64(items_array)
    cdef i64* stack = as_i64(stack_array)
    cdef i64 length = 2 * len(items_array), height = 0, total = 0, position, node
    with nogil:
        # While a node is open, it holds the total of those before it.
        for position in range(length):
            poll(position)
            if get_bit(words, position):
                stack[height] = node = (position + height) >> 1
                items[node], total, height = total, total + items[node], height + 1
            else:
                height -= 1
                items[stack[height]] = total - items[stack[height]]
