"""From cells to the nodes of their forest, and back. Skipped cells follow the forest's nodes, in their own order."""

from bitgrove.bits._bitvector cimport Bits, bit_at, prefetch_bit, rank1_at, select_bit_many
from bitgrove.bits._directory cimport select_many
from bitgrove.bits._eliasfano cimport Sorted, below_many, sorted_at, sorted_many
from bitgrove.bits._packed cimport Packed, packed_at, packed_many, prefetch_packed, read_bits
from bitgrove.core._core cimport Core, IdMap
from bitgrove.core._types cimport (
    ALL_BITS, GROUP, I64_MAX, NONE, bit_length, choose, i64, imin, low_bits, popcount, prefetch, u64
)
from bitgrove.parentheses._excess cimport excess_at, search_left_many, search_right_many
from bitgrove.parentheses._parentheses cimport Parens
from bitgrove.rasters._moves cimport CELLS_A_SAMPLE, DIRECTION, columns_moved, rows_moved
from bitgrove.rasters._tiles cimport IS_FIRST, IS_MARKED, TILE_WORDS, Tiles, code_in, sample_at, tile_at

cdef enum:
    # Each later child has at most half of its parent's subtree, apart from one beside a loop.
    MOST_TURNS = 66
    WAYS = 32  # retraced together

cdef struct Listed:
    const Bits* in_forest
    const Packed* nodes  # by rank in `in_forest`
    const Packed* cells

cdef struct Walked:
    const Tiles* tiles
    const Parens* parens
    const Packed* openings  # of the samples, in the order of the tiles
    const Sorted* sampled_nodes
    const Packed* sampled_cells  # in the order of their nodes
    const Sorted* run_starts
    const Sorted* run_totals  # how many cells the runs before each have
    i64 forest_size

# The way down from a sample: to a later child, and then along first children.
cdef struct Turn:
    i64 earlier_siblings, firsts

cdef struct Way:
    i64 query, sample, opening, depth, taken
    Turn turns[MOST_TURNS]

cdef struct Spot:
    i64 row, column, tile

# Around the cell at row 1 and column 1 of a tile: the bits of the direction in which each neighbor would flow into it,
# and the neighbors for which that is below each direction.
cdef u64 INWARD[3]
cdef u64 BEFORE[8]


cdef void fill_neighborhood() noexcept:
    cdef i64 direction, other
    cdef u64 neighbor
    for direction in range(8):
        neighbor = <u64>1 << 8 * (1 - rows_moved(direction)) + 1 - columns_moved(direction)
        for other in range(3):
            INWARD[other] |= neighbor * (direction >> other & 1)
        for other in range(direction + 1, 8):
            BEFORE[other] |= neighbor


fill_neighborhood()


cdef void listed_nodes(const Listed* shared, const i64* cells, i64* nodes, i64 count) noexcept nogil:
    cdef Bits bits = shared.in_forest[0]
    cdef Packed listed = shared.nodes[0]
    cdef i64 ranks[GROUP]
    cdef i64 q, cell, rank
    for q in range(count):
        prefetch_bit(&bits, cells[q] & ~(cells[q] >> 63))
    for q in range(count):
        cell = cells[q] & ~(cells[q] >> 63)
        rank = rank1_at(&bits, cell)
        ranks[q] = choose(bit_at(&bits, cell), rank, ~(listed.size + cell - rank))
        prefetch_packed(&listed, rank)
    for q in range(count):
        rank = ranks[q]
        nodes[q] = choose(rank < 0, ~rank, packed_at(&listed, rank & ~(rank >> 63))) | cells[q] >> 63


cdef void listed_cells(const Listed* ids, const i64* nodes, i64* cells, i64 count) noexcept nogil:
    cdef i64 found[GROUP]
    cdef i64 skipped[GROUP]
    cdef i64 asked[GROUP]
    cdef i64 size = ids.cells.size, some = 0, q
    for q in range(count):
        asked[some], skipped[some], found[q] = q, nodes[q] - size, choose(<u64>nodes[q] < <u64>size, nodes[q], 0)
        some += nodes[q] >= size
    packed_many(ids.cells, found, found, count)
    for q in range(count):
        cells[q] = found[q] | nodes[q] >> 63
    if some:
        select_bit_many(ids.in_forest, 0, skipped, skipped, some)
        for q in range(some):
            cells[asked[q]] = skipped[q]


cdef inline Spot spot_of(const Tiles* tiles, i64 cell) noexcept nogil:
    cdef i64 row = cell // tiles.columns, column = cell - row * tiles.columns
    return Spot(row, column, tile_at(tiles, row, column))


cdef inline i64 code_at(const Tiles* tiles, Spot spot) noexcept nogil:
    return IS_MARKED if spot.tile == NONE else code_in(tiles.words + TILE_WORDS * spot.tile, spot.row, spot.column)


cdef inline Spot moved(const Tiles* tiles, Spot spot, i64 direction) noexcept nogil:
    cdef i64 row = spot.row + rows_moved(direction), column = spot.column + columns_moved(direction)
    if (row ^ spot.row | column ^ spot.column) >> 3 == 0:
        return Spot(row, column, spot.tile)
    if <u64>row >= <u64>tiles.rows or <u64>column >= <u64>tiles.columns:
        return Spot(row, column, NONE)
    return Spot(row, column, tile_at(tiles, row, column))


cdef inline Spot child_of(const Tiles* tiles, Spot spot, i64 earlier_siblings) noexcept nogil:
    """The first child comes first, and the others by their direction."""
    cdef i64 wanted = IS_FIRST if earlier_siblings == 0 else 0, direction
    cdef i64 ignored = IS_MARKED if earlier_siblings == 0 else 0
    cdef Spot child
    for direction in range(8):
        child = moved(tiles, spot, direction ^ 4)
        if code_at(tiles, child) & ~ignored == wanted | direction:
            earlier_siblings -= 1
            if earlier_siblings <= 0:
                break
    return child


cdef inline i64 lighter_before(const Tiles* tiles, Spot spot, i64 direction) noexcept nogil:
    """How many later children flow into this cell in a direction below that one."""
    cdef const u64* tile = tiles.words + TILE_WORDS * spot.tile
    cdef i64 count = 0, way
    cdef u64 into
    if <u64>((spot.row & 7) - 1) >= 6 or <u64>((spot.column & 7) - 1) >= 6:
        for way in range(direction):
            count += code_at(tiles, moved(tiles, spot, way ^ 4)) == way
        return count
    # All eight neighbors are in the tile, and are compared at once with the pattern of those that flow inward.
    way = 8 * (spot.row & 7) + (spot.column & 7) - 9
    into = tile[0] >> way ^ INWARD[0] | tile[1] >> way ^ INWARD[1] | tile[2] >> way ^ INWARD[2]
    return popcount(~(into | (tile[3] | tile[4]) >> way) & BEFORE[direction])


cdef bint follow_flow(const Walked* ids, Spot spot, Way* way) noexcept nogil:
    """As far as a sample. False for a skipped cell."""
    cdef Tiles tiles = ids.tiles[0]
    cdef i64 taken = 0, firsts = 0, code = code_at(&tiles, spot)
    while not code & IS_MARKED:
        spot = moved(&tiles, spot, code & DIRECTION)
        firsts += 1
        if not code & IS_FIRST:
            way.turns[taken] = Turn(1 + lighter_before(&tiles, spot, code), firsts - 1)
            taken, firsts = taken + 1, 0
        code = code_at(&tiles, spot)
    if not code & (IS_FIRST | 1):
        return False
    way.sample, way.opening, way.taken = sample_at(&tiles, spot.tile, spot.row, spot.column), firsts, taken
    prefetch_packed(ids.openings, way.sample)
    return True


cdef void retrace(const Walked* ids, Way* ways, i64* nodes, i64 count) noexcept nogil:
    """Takes each way back from its sample in the parentheses. They all pass one sibling at a time."""
    cdef Way* going[WAYS]
    cdef Way* way
    cdef Turn* turn
    cdef i64 starts[WAYS]
    cdef i64 insides[WAYS]
    cdef i64 depths[WAYS]
    cdef i64 size = 0, still, i, is_there, steps
    for i in range(count):
        ways[i].opening += packed_at(ids.openings, ways[i].sample)
        prefetch(ids.parens.words + (ways[i].opening >> 6))
        prefetch(ids.parens.opens.counts + (ways[i].opening >> 8))
    for i in range(count):
        way = going[size] = ways + i
        way.depth = excess_at(ids.parens.opens, way.opening) + (way.taken > 0)
        way.opening += way.taken > 0
        size += way.taken > 0
    while size:
        for i in range(size):
            starts[i], insides[i], depths[i] = going[i].opening + 1, going[i].depth + 1, going[i].depth
        search_right_many(ids.parens.minima, starts, insides, depths, starts, size)
        still = 0
        for i in range(size):
            way = going[still] = going[i]
            turn = &way.turns[way.taken - 1]
            turn.earlier_siblings -= 1
            is_there = turn.earlier_siblings == 0
            way.taken -= is_there
            steps = (turn.firsts + (way.taken > 0)) & -is_there
            way.opening, way.depth = starts[i] + steps, way.depth + steps
            still += way.taken > 0
        size = still
    for i in range(count):
        nodes[ways[i].query] = (ways[i].opening + ways[i].depth) >> 1


cdef void across_runs(const Sorted* given, const Sorted* wanted, i64* numbers, i64 count) noexcept nogil:
    """From skipped cells to their ranks, or back."""
    cdef i64 runs[GROUP]
    cdef i64 starts[GROUP]
    cdef i64 q
    for q in range(count):
        runs[q] = numbers[q] + 1
    below_many(given, runs, runs, count)
    for q in range(count):
        runs[q] -= 1
    sorted_many(given, runs, starts, count)
    sorted_many(wanted, runs, runs, count)
    for q in range(count):
        numbers[q] += runs[q] - starts[q]


cdef void walked_nodes(const Walked* ids, const i64* cells, i64* nodes, i64 count) noexcept nogil:
    cdef Spot spots[GROUP]
    cdef i64 skipped[GROUP]
    cdef i64 asked[GROUP]
    cdef Way ways[WAYS]
    cdef i64 some = 0, followed = 0, q
    for q in range(count):
        if cells[q] != NONE:
            spots[q] = spot_of(ids.tiles, cells[q])
            prefetch(ids.tiles.words + TILE_WORDS * (spots[q].tile + (spots[q].tile < 0)))
    for q in range(count):
        if cells[q] == NONE:
            nodes[q] = NONE
        elif follow_flow(ids, spots[q], ways + followed):
            ways[followed].query, followed = q, followed + 1
        else:
            asked[some], skipped[some], some = q, cells[q], some + 1
        if followed == WAYS or q == count - 1:
            retrace(ids, ways, nodes, followed)
            followed = 0
    if some:
        across_runs(ids.run_starts, ids.run_totals, skipped, some)
        for q in range(some):
            nodes[asked[q]] = ids.forest_size + skipped[q]


cdef i64 walked_cell(const Walked* ids, i64 node, i64 opening) noexcept nogil:
    """Climbs in the parentheses to a chain of first children with a sample, and takes the same way back on the grid."""
    cdef Tiles tiles = ids.tiles[0]
    cdef const u64* words = ids.parens.words
    cdef Turn turns[MOST_TURNS]
    cdef i64 taken = 0, depth = 2 * node - opening, above, seen, sample, apart, earlier
    cdef Spot spot
    while True:
        # A sample further along the chain is best, since following the flow needs no look at the neighbors.
        below_many(ids.sampled_nodes, &node, &sample, 1)
        apart = sorted_at(ids.sampled_nodes, sample) - node if sample < ids.sampled_nodes.size else I64_MAX
        if apart <= CELLS_A_SAMPLE and read_bits(words, opening, apart + 1) == low_bits(ALL_BITS, apart + 1):
            spot = spot_of(&tiles, packed_at(ids.sampled_cells, sample))
            for _ in range(apart):
                spot = moved(&tiles, spot, code_at(&tiles, spot) & DIRECTION)
            break
        seen = imin(opening, CELLS_A_SAMPLE)
        above = seen - bit_length(low_bits(~read_bits(words, opening - seen, seen), seen))
        apart = node - sorted_at(ids.sampled_nodes, sample - 1)
        if apart <= above:
            spot = spot_of(&tiles, packed_at(ids.sampled_cells, sample - 1))
            for _ in range(apart):
                spot = child_of(&tiles, spot, 0)
            break
        turns[taken].firsts, opening, depth, earlier = above, opening - above, depth - above, 0
        while not read_bits(words, opening - 1, 1):
            opening, earlier = opening - 1, earlier + 1
            search_left_many(ids.parens.minima, &opening, &depth, &opening, 1)
        turns[taken].earlier_siblings, taken, opening, depth = earlier, taken + 1, opening - 1, depth - 1
        node = (opening + depth) >> 1
    while taken:
        taken -= 1
        spot = child_of(&tiles, spot, turns[taken].earlier_siblings)
        for _ in range(turns[taken].firsts):
            spot = child_of(&tiles, spot, 0)
    return spot.row * tiles.columns + spot.column


cdef void walked_cells(const Walked* ids, const i64* nodes, i64* cells, i64 count) noexcept nogil:
    cdef i64 openings[GROUP]
    cdef i64 skipped[GROUP]
    cdef i64 asked[GROUP]
    cdef i64 size = ids.forest_size, inside = 0, some = 0, q
    for q in range(count):
        openings[inside], asked[some], skipped[some] = nodes[q], q, nodes[q] - size
        inside, some = inside + (0 <= nodes[q] < size), some + (nodes[q] >= size)
    select_many(ids.parens.opens, openings, openings, inside)
    inside = 0
    for q in range(count):
        if 0 <= nodes[q] < size:
            cells[q], inside = walked_cell(ids, nodes[q], openings[inside]), inside + 1
        else:
            cells[q] = NONE
    if some:
        across_runs(ids.run_totals, ids.run_starts, skipped, some)
        for q in range(some):
            cells[asked[q]] = skipped[q]


def use_cells(Core core, ids, bint is_walked):
    """Makes the driver map a structure's ids through these."""
    core.to_natural = <IdMap>walked_nodes if is_walked else <IdMap>listed_nodes
    core.to_callers = <IdMap>walked_cells if is_walked else <IdMap>listed_cells
    core.ids = core.part(ids)


def bind_listed(Core core, in_forest, nodes, cells):
    (<Listed*>core.open(sizeof(Listed), len(in_forest)))[0] = Listed(
        <const Bits*>core.part(in_forest), <const Packed*>core.part(nodes), <const Packed*>core.part(cells)
    )


def bind_walked(Core core, tiles, parentheses, openings, sampled_nodes, sampled_cells, run_starts, run_totals):
    (<Walked*>core.open(sizeof(Walked), len(tiles)))[0] = Walked(
        <const Tiles*>core.part(tiles),
        <const Parens*>core.part(parentheses),
        <const Packed*>core.part(openings),
        <const Sorted*>core.part(sampled_nodes),
        <const Packed*>core.part(sampled_cells),
        <const Sorted*>core.part(run_starts),
        <const Sorted*>core.part(run_totals),
        len(parentheses) // 2,
    )
