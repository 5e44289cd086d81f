"""Cuts a grid of moves into a forest by walking the grid itself, with two bytes a cell.

Beside its state, a cell has a bit for each direction in which a neighbor flows into it. A first walk around each tree
weighs its subtrees, and marks each cell's largest child. A second writes the parentheses, with that child first.
"""

cimport cython

from bitgrove.core._core cimport address, as_i64, as_u8, as_u64
from bitgrove.core._types cimport I64_MAX, choose, i32, i64, imax, poll, set_bit, trailing_zeros, u8, u64
from bitgrove.rasters._moves cimport (
    CELLS_A_SAMPLE, DIRECTION, HEAVY, ON_TRAIL, SAMPLED, SEEN, SKIPPED, STAYS, columns_moved, rows_moved
)

import numpy as np

cdef enum:
    SHORTEST_RUN = 8
    NARROW = 1 << 30  # in a smaller grid, every cell and parenthesis fits 32 bits

cdef struct Grid:
    u8* state
    u8* inflow
    i64 size
    i64 step[8]
    i64 work  # cells visited, for `poll`

# A cell with several children, while they are weighed.
cdef struct Fork:
    i64 size, heaviest, heavy_child, waiting
    i64 load, heavy_load  # of cells that have met no sample


cdef Grid grid_of(state, inflow) except *:
    cdef Grid grid
    cdef i64 k
    grid.state, grid.inflow, grid.size = as_u8(state), as_u8(inflow), state.size
    grid.work = 0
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
                poll(stop)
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


cdef inline int visit(Grid* grid) except -1 nogil:
    grid.work += 1
    return poll(grid.work)


cdef i64 find_root(Grid* grid, i64 start, i64* cycle) except -1 nogil:
    """Follows the flow. A loop is cut where it is met, and its cells stay marked."""
    cdef i64 cell = start, root
    while not grid.state[cell] & (STAYS | ON_TRAIL):
        visit(grid)
        grid.state[cell] |= ON_TRAIL
        cell = below(grid, cell)
    root, cycle[0] = cell, 1
    while start != root:
        visit(grid)
        grid.state[start] &= ~ON_TRAIL
        start = below(grid, start)
    if not grid.state[root] & STAYS:
        cell = below(grid, root)
        grid.inflow[cell] &= ~(1 << (grid.state[root] & DIRECTION))
        grid.state[root] |= STAYS
        while cell != root:
            visit(grid)
            cell, cycle[0] = below(grid, cell), cycle[0] + 1
    return root


@cython.final
cdef class Rows:
    """A table of integers that grows in place."""

    cdef object table
    cdef void* items
    cdef i64 width, count, room
    cdef bint is_narrow

    def __cinit__(self, i64 width, bint is_narrow):
        self.table = np.empty((0, width), np.int32 if is_narrow else np.int64)
        self.width, self.is_narrow = width, is_narrow

    cdef int grow(self) except -1 with gil:
        self.room += self.room // 8 + 1024
        self.table.resize((self.room, self.width), refcheck=False)
        self.items = address(self.table, 0)
        return 0

    cdef inline int append(self, const i64* row) except -1 nogil:
        cdef i64 first = self.count * self.width, k
        if self.count == self.room:
            self.grow()
        for k in range(self.width):
            if self.is_narrow:
                (<i32*>self.items)[first + k] = row[k]
            else:
                (<i64*>self.items)[first + k] = row[k]
        self.count += 1
        return 0

    cdef object finished(self):
        self.table.resize((self.count, self.width), refcheck=False)
        return self.table


cdef i64 weigh_tree(Grid* shared, i64 root, Rows stack) except -1 nogil:
    """Marks the samples, and each cell's largest child or the one on the loop. Gives the size of the tree."""
    cdef Grid grid = shared[0]
    cdef i64 cell = root, height = 0, children, size, load, weight, parent, state
    cdef Fork* fork
    while True:
        children = grid.inflow[cell]
        while children:
            visit(&grid)
            if children & (children - 1):
                if height == stack.room:
                    stack.grow()
                (<Fork*>stack.items)[height] = Fork(1, 0, 0, children & (children - 1), 1, 0)
                height += 1
            cell -= grid.step[trailing_zeros(children)]
            children = grid.inflow[cell]
        size = load = 1
        while True:
            visit(&grid)
            state = grid.state[cell]
            if cell == root:
                grid.state[cell] = state | SEEN | SAMPLED
                shared.work = grid.work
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
    cdef Rows trees = Rows(4, grid.size < NARROW), stack = Rows(sizeof(Fork) // 8, False)
    cdef i64 row[4]
    cdef i64 cell
    with nogil:
        for cell in range(grid.size):
            poll(cell)
            if not grid.state[cell] & SEEN:
                row[0] = cell
                row[1] = find_root(&grid, cell, &row[3])
                row[2] = weigh_tree(&grid, row[1], stack)
                trees.append(row)
    return trees.finished()


def write_forest(state, inflow, roots_array, words_array, cells_array, bint is_sampled):
    """Writes the parentheses, and the cell of each node unless `cells` is None. It uses up `inflow`.

    Gives a row for each sampled cell: the cell, its node, and where that opens.
    """
    cdef Grid grid = grid_of(state, inflow)
    cdef const i64* roots = as_i64(roots_array)
    cdef u64* words = as_u64(words_array)
    cdef i64* cells = as_i64(cells_array)
    cdef Rows samples = Rows(3, grid.size < NARROW)
    cdef i64 sample[3]
    cdef i64 trees = len(roots_array), node = 0, position = 0, tree, cell, children, others, way
    with nogil:
        for tree in range(trees):
            cell = roots[tree]
            while True:
                poll(node)
                set_bit(words, position)
                if cells != NULL:
                    cells[node] = cell
                if is_sampled and grid.state[cell] & SAMPLED:
                    sample[0], sample[1], sample[2] = cell, node, position
                    samples.append(sample)
                node, position, children = node + 1, position + 1, grid.inflow[cell]
                others = children
                if children:
                    while not grid.state[cell - grid.step[trailing_zeros(others)]] & HEAVY:
                        others &= others - 1
                else:
                    while not children and cell != roots[tree]:
                        poll(position)
                        cell, position = below(&grid, cell), position + 1
                        children = grid.inflow[cell]
                    if not children:
                        break
                    others = children
                way = trailing_zeros(others)
                grid.inflow[cell] = children ^ 1 << way
                cell -= grid.step[way]
            position += 1
    return samples.finished()
