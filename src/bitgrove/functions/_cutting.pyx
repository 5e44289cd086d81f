"""Cuts the cycles of a function, and numbers the forest that is left in preorder, largest child first.

Leaves are peeled off until only the cycles remain, which gives every subtree's size. The cycles are placed first, and
then the other elements in the reverse order of their peeling, so that each finds its parent placed. Saved files rely
on the same function always giving the same forest.
"""

from bitgrove.core._core cimport address, as_i64, as_u64
from bitgrove.core._types cimport NONE, i32, i64, imax, imin, poll, prefetch, set_bit, u64

cdef enum:
    AHEAD = 16  # how many elements ahead the passes prefetch

# One record to an element, so that a step costs one cache miss.
cdef struct WideElement:
    i64 image  # itself at an end
    i64 size  # of its subtree, without the rest of a cycle; once placed, the node of its next light child
    i64 heaviest  # the size of its largest child, until that is placed
    i64 waiting  # how many children have not been seen; once placed, its depth

cdef struct NarrowElement:
    i32 image, size, heaviest, waiting

ctypedef fused Element:
    WideElement
    NarrowElement

cdef struct Cutting:
    i64* order  # the elements off the cycles, children first; then each cycle
    i64* nodes  # the smallest id in each subtree; once placed, the node
    u64* parentheses
    u64* roots  # a bit for each node that is one
    u64* cycle_starts  # with the cycles end to end, a bit where each starts
    i64 size, off_cycles


cdef int count_children(Cutting* c, Element* elements, const i64* f) except -1 nogil:
    cdef i64 i, image
    for i in range(c.size):
        poll(i)
        prefetch(&elements[imax(f[imin(i + AHEAD, c.size - 1)], 0)])
        image = i if f[i] == NONE else f[i]
        elements[i].image, elements[i].size, c.nodes[i] = image, 1, i
        elements[image].waiting += 1
    return 0


cdef inline void prefetch_element(const Cutting* c, const Element* elements, i64 i) noexcept nogil:
    prefetch(&elements[i])
    prefetch(&c.nodes[i])


cdef int peel_leaves(Cutting* c, Element* elements) except -1 nogil:
    # There is always room to write past the list, because it never holds a cycle.
    cdef i64 done = 0, listed = 0, i
    cdef Element* child
    cdef Element* parent
    for i in range(c.size):
        poll(i)
        c.order[listed] = i
        listed += elements[i].waiting == 0
    while done < listed:
        poll(done)
        if done + 2 * AHEAD < listed:
            prefetch_element(c, elements, c.order[done + 2 * AHEAD])
            prefetch_element(c, elements, elements[c.order[done + AHEAD]].image)
        i = c.order[done]
        child = &elements[i]
        parent = &elements[child.image]
        parent.size += child.size
        parent.heaviest = imax(parent.heaviest, child.size)
        parent.waiting -= 1
        c.nodes[child.image] = imin(c.nodes[child.image], c.nodes[i])
        c.order[listed] = child.image
        listed += parent.waiting == 0
        done += 1
    c.off_cycles = listed
    return 0


cdef int list_cycles(Cutting* c, Element* elements) except -1 nogil:
    """At each component's smallest id it leaves the complement of where its cycle is listed.

    The cycle's first element keeps the length in place of `heaviest`.
    """
    cdef i64 listed = c.off_cycles, start, first, smallest, i
    for start in range(c.size):
        poll(start)
        if elements[start].waiting:
            first, smallest, i = listed, start, start
            while elements[i].waiting:
                poll(listed)
                elements[i].waiting, c.order[listed] = 0, i
                smallest = imin(smallest, c.nodes[i])
                listed += 1
                i = elements[i].image
            elements[start].heaviest, c.nodes[smallest] = listed - first, ~first
    return 0


cdef inline void place(Cutting* c, Element* element, i64 i, i64 node, i64 depth) noexcept nogil:
    c.nodes[i], element.waiting = node, depth
    set_bit(c.parentheses, 2 * node - depth)


cdef int place_cycles(Cutting* c, Element* elements) except -1 nogil:
    cdef i64 root = 0, placed = 0, smallest, first, length, free, step, i
    for smallest in range(c.size):
        poll(smallest)
        if c.nodes[smallest] < 0:
            first = ~c.nodes[smallest]
            length = elements[c.order[first]].heaviest
            set_bit(c.roots, root)
            set_bit(c.cycle_starts, placed)
            c.nodes[smallest], free = 0, root + length
            for step in range(length):
                poll(placed + step)
                prefetch_element(c, elements, c.order[imin(first + step + AHEAD, c.size - 1)])
                i = c.order[first + step]
                place(c, &elements[i], i, root + length - 1 - step, length - 1 - step)
                # The cycle comes first below each of its nodes, so all their other children are light.
                elements[i].heaviest = 0
                elements[i].size, free = free, free + elements[i].size - 1
            root, placed = free, placed + length
    set_bit(c.roots, root)
    set_bit(c.cycle_starts, placed)
    return 0


cdef int place_tails(Cutting* c, Element* elements) except -1 nogil:
    cdef i64 listed, node, i
    cdef Element* child
    cdef Element* parent
    for listed in range(c.off_cycles - 1, -1, -1):
        poll(listed)
        prefetch_element(c, elements, c.order[imax(listed - 2 * AHEAD, 0)])
        prefetch_element(c, elements, elements[c.order[imax(listed - AHEAD, 0)]].image)
        i = c.order[listed]
        child = &elements[i]
        parent = &elements[child.image]
        if child.size == parent.heaviest:
            node, parent.heaviest = c.nodes[child.image] + 1, 0
        else:
            node, parent.size = parent.size, parent.size + child.size
        place(c, child, i, node, parent.waiting + 1)
        child.size = node + 1 + child.heaviest
    return 0


cdef int cut_with(Cutting* c, Element* elements, const i64* f) except -1 nogil:
    count_children(c, elements, f)
    peel_leaves(c, elements)
    list_cycles(c, elements)
    place_cycles(c, elements)
    return place_tails(c, elements)


def cut(f_array, elements_array, order, nodes, parentheses, roots, cycle_starts):
    """Fills `nodes` and three arrays of bits. `order` is working space, and so are four zeros for each element."""
    cdef const i64* f = as_i64(f_array)
    cdef void* elements = address(elements_array, 0)
    cdef bint is_narrow = elements_array.itemsize == 4
    cdef Cutting c = Cutting(
        as_i64(order), as_i64(nodes), as_u64(parentheses), as_u64(roots), as_u64(cycle_starts), len(f_array), 0
    )
    with nogil:
        if is_narrow:
            cut_with(&c, <NarrowElement*>elements, f)
        else:
            cut_with(&c, <WideElement*>elements, f)
