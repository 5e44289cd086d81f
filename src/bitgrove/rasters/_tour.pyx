"""Cuts a grid of moves into a forest by walking the grid itself, with two bytes a cell.

Beside its state, a cell has a bit for each direction in which a neighbor flows into it.
"""

from bitgrove.core._core cimport as_i64, as_u8, as_u64
from bitgrove.core._types cimport I64_MAX, choose, i64, imax, poll, set_bit, trailing_zeros, u8, u64
from bitgrove.rasters._moves cimport (
    CELLS_A_SAMPLE, DIRECTION, HEAVY, ON_TRAIL, SAMPLED, SEEN, SKIPPED, STAYS, columns_moved, rows_moved
)

import numpy as np

cdef enum:
    SHORTEST_RUN = 8

cdef struct Grid:
    u8* state
    u8* inflow
    i64 size
    i64 step[8]

# A cell with several children, while they are weighed.
cdef struct Fork:
    i64 size, heaviest, heavy_child, waiting
    i64 load, heavy_load  # of cells that have met no sample


cdef Grid grid_of(state, inflow) except *:
    cdef Grid grid
    cdef i64 k
    grid.state, grid.inflow, grid.size = as_u8(state), as_u8(inflow), state.size
    for k in range(8):
        grid.step[k] = rows_moved(k) * <i64>state.shape[1] + columns_moved(k)
    return grid


def find_inflows(state, inflow):
    """Stops the cells that would flow off the edge, and fills the zeroed `inflow`."""
    cdef Grid grid = grid_of(state, inflow)
    cdef i64 rows = state.shape[0], columns = state.shape[1], row, column, k, start, cell, step
    cdef u8* cells
    cdef u8* into
    cdef u8 direction, bit
    with nogil:
        for row in range(rows if columns else 0):
            column, cells = 0, grid.state + row * columns
            while column < columns:
                k = cells[column] & DIRECTION
                if not (0 <= row + rows_moved(k) < rows and 0 <= column + columns_moved(k) < columns):
                    cells[column] = STAYS
                column = column + 1 if row == 0 or row == rows - 1 else imax(column + 1, columns - 1)
        # A stretch at a time for each direction, which the compiler can do in vectors.
        start = 0
        while start < grid.size:
            poll(start >> 2 | 0xFFF)
            for k in range(8):
                step, direction, bit = grid.step[k], k, 1 << k
                cells, into = grid.state, grid.inflow + step
                for cell in range(imax(start, -step), min(start + 16384, grid.size - imax(step, 0))):
                    into[cell] |= bit & -<u8>(cells[cell] == direction)
            start += 16384


def find_runs(state, inflow, edges_array):
    """Counts the long runs of cells without any flow, and their cells. With `edges` it lists and marks them."""
    cdef Grid grid = grid_of(state, inflow)
    cdef i64* edges = as_i64(edges_array)
    cdef i64 runs = 0, total = 0, probe = SHORTEST_RUN - 1, start, stop, cell
    with nogil:
        while probe < grid.size:
            poll(probe | 7)
            if grid.state[probe] != STAYS or grid.inflow[probe]:
                probe += SHORTEST_RUN
                continue
            start = stop = probe
            while start and grid.state[start - 1] == STAYS and not grid.inflow[start - 1]:
                start -= 1
            while stop < grid.size and grid.state[stop] == STAYS and not grid.inflow[stop]:
                stop += 1
            if stop - start >= SHORTEST_RUN:
                if edges != NULL:
                    edges[2 * runs], edges[2 * runs + 1] = start, stop
                    for cell in range(start, stop):
                        grid.state[cell] = STAYS | SKIPPED | SEEN
                runs, total = runs + 1, total + stop - start
            probe = stop + SHORTEST_RUN
    return runs, total


cdef inline i64 below(const Grid* grid, i64 cell) noexcept nogil:
    return cell + grid.step[grid.state[cell] & DIRECTION]


cdef i64 find_root(const Grid* grid, i64 start, i64* cycle) noexcept nogil:
    """Follows the flow. A loop is cut where it is met, and its cells stay marked."""
    cdef i64 cell = start, root
    while not grid.state[cell] & (STAYS | ON_TRAIL):
        grid.state[cell] |= ON_TRAIL
        cell = below(grid, cell)
    root, cycle[0] = cell, 1
    while start != root:
        grid.state[start] &= ~ON_TRAIL
        start = below(grid, start)
    if not grid.state[root] & STAYS:
        cell = below(grid, root)
        grid.inflow[cell] &= ~(1 << (grid.state[root] & DIRECTION))
        grid.state[root] |= STAYS
        while cell != root:
            cell, cycle[0] = below(grid, cell), cycle[0] + 1
    return root


cdef class Rows:
    """A table of integers that grows."""

    cdef object table
    cdef i64* items
    cdef i64 room

    def __cinit__(self, i64 width):
        self.table = np.empty((0, width), np.int64)

    cdef int grow(self) except -1 with gil:
        larger = np.empty((self.room + self.room // 2 + 256, self.table.shape[1]), np.int64)
        larger[: self.room] = self.table
        self.table, self.items, self.room = larger, as_i64(larger), len(larger)
        return 0


cdef i64 weigh_tree(const Grid* shared, i64 root, Rows stack) except -1 nogil:
    """Marks the samples, and each cell's largest child or the one on the loop. Gives the size of the tree."""
    cdef Grid grid = shared[0]
    cdef i64 cell = root, height = 0, steps = 0, children, size, load, weight, parent, state
    cdef Fork* fork
    while True:
        children = grid.inflow[cell]
        while children:
            if children & (children - 1):
                if height == stack.room:
                    stack.grow()
                (<Fork*>stack.items)[height] = Fork(1, 0, 0, children & (children - 1), 1, 0)
                height += 1
            cell -= grid.step[trailing_zeros(children)]
            children = grid.inflow[cell]
        size = load = 1
        while True:
            steps += 1
            poll(steps)
            state = grid.state[cell]
            if cell == root:
                grid.state[cell] = state | SEEN | SAMPLED
                return size
            parent = cell + grid.step[state & DIRECTION]
            children = grid.inflow[parent]
            grid.state[cell] = state & ~ON_TRAIL | SEEN
            if not children & (children - 1):
                grid.state[cell] |= HEAVY | SAMPLED * (load >= CELLS_A_SAMPLE)
                cell, size, load = parent, size + 1, choose(load >= CELLS_A_SAMPLE, 1, load + 1)
                continue
            fork, weight = <Fork*>stack.items + height - 1, choose(state & ON_TRAIL, I64_MAX, size)
            fork.size, fork.load = fork.size + size, fork.load + load
            fork.heavy_child = choose(weight > fork.heaviest, cell, fork.heavy_child)
            fork.heavy_load = choose(weight > fork.heaviest, load, fork.heavy_load)
            fork.heaviest = imax(weight, fork.heaviest)
            if fork.waiting:
                cell = parent - grid.step[trailing_zeros(fork.waiting)]
                fork.waiting &= fork.waiting - 1
                break
            grid.state[fork.heavy_child] |= HEAVY | SAMPLED * (fork.heavy_load >= CELLS_A_SAMPLE)
            load = fork.load - choose(fork.heavy_load >= CELLS_A_SAMPLE, fork.heavy_load, 0)
            cell, size, height = parent, fork.size, height - 1


def weigh(state, inflow):
    """A row for each tree, by its first cell: that cell, the root, the size, and the length of the cycle."""
    cdef Grid grid = grid_of(state, inflow)
    cdef Rows trees = Rows(4), stack = Rows(sizeof(Fork) // 8)
    cdef i64 count = 0, cell
    cdef i64* row
    with nogil:
        for cell in range(grid.size):
            if not grid.state[cell] & SEEN:
                poll(count)
                if count == trees.room:
                    trees.grow()
                row, count = trees.items + 4 * count, count + 1
                row[0], row[1] = cell, find_root(&grid, cell, row + 3)
                row[2] = weigh_tree(&grid, row[1], stack)
    return trees.table[:count]


def write_forest(state, inflow, roots_array, words_array, cells_array, bint is_sampled):
    """Writes the parentheses, and the cell of each node unless `cells` is None. It uses up `inflow`.

    Gives a row for each sampled cell: the cell, its node, and where that opens.
    """
    cdef Grid grid = grid_of(state, inflow)
    cdef const i64* roots = as_i64(roots_array)
    cdef u64* words = as_u64(words_array)
    cdef i64* cells = as_i64(cells_array)
    cdef Rows samples = Rows(3)
    cdef i64 trees = len(roots_array), node = 0, position = 0, sampled = 0, tree, cell, children, others, way
    with nogil:
        for tree in range(trees):
            cell = roots[tree]
            while True:
                poll(node)
                set_bit(words, position)
                if cells != NULL:
                    cells[node] = cell
                if is_sampled and grid.state[cell] & SAMPLED:
                    if sampled == samples.room:
                        samples.grow()
                    samples.items[3 * sampled], samples.items[3 * sampled + 1] = cell, node
                    samples.items[3 * sampled + 2], sampled = position, sampled + 1
                node, position, children = node + 1, position + 1, grid.inflow[cell]
                others = children
                if children:
                    while not grid.state[cell - grid.step[trailing_zeros(others)]] & HEAVY:
                        others &= others - 1
                else:
                    while not children and cell != roots[tree]:
                        cell, position = below(&grid, cell), position + 1
                        children = grid.inflow[cell]
                    if not children:
                        break
                    others = children
                way = trailing_zeros(others)
                grid.inflow[cell] = children ^ 1 << way
                cell -= grid.step[way]
            position += 1
    return samples.table[:sampled]
