"""Passes that read the parentheses of a cut forest once."""

from bitgrove.core._core cimport as_i64, as_u8, as_u64
from bitgrove.core._types cimport bit_length, get_bit, i64, imax, poll, u8, u64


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
            poll(component)
            node = roots[component] + cycles[component + 1] - cycles[component]
            for position in range(roots[component] + node, 2 * roots[component + 1]):
                poll(closed + room - top)
                if get_bit(words, position):
                    top -= 1
                    listing[top] = node
                    node += 1
                elif top < room:
                    listing[closed] = listing[top]
                    closed, top = closed + 1, top + 1


def add_up_subtrees(words_array, items_array, stack_array):
    """Replaces each node's item by the total of its subtree."""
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


def find_stream_orders(words_array, roots_array, cycles_array, orders_array, stack_array):
    """The Strahler number of each node, from the last to the first. The stack needs a zero for each depth, and one.

    For the siblings seen so far at a depth, it holds twice their highest number, and one more if two of them have it.
    """
    cdef const u64* words = as_u64(words_array)
    cdef const i64* roots = as_i64(roots_array)
    cdef const i64* cycles = as_i64(cycles_array)
    cdef u8* orders = as_u8(orders_array)
    cdef u8* stack = as_u8(stack_array)
    cdef i64 size = len(orders_array), component = len(roots_array) - 1, w = (2 * size + 63) >> 6
    cdef i64 node, bit, depth, children, order, siblings
    cdef u64 word = 0
    with nogil:
        for node in range(size - 1, -1, -1):
            poll(node)
            while not word:
                w -= 1
                word = words[w]
            bit = bit_length(word) - 1
            word ^= <u64>1 << bit
            depth = 2 * node - (64 * w + bit)
            children, stack[depth + 1] = stack[depth + 1], 0
            order = imax((children + 1) >> 1, 1)
            orders[node] = order
            component -= node < roots[component]
            if node >= roots[component] + cycles[component + 1] - cycles[component]:  # its edge is on no cycle
                siblings = stack[depth]
                stack[depth] = imax(siblings, 2 * order + (siblings >> 1 == order))
