# The coordinates that a graph keeps, as two sorted sequences of keys: the starts, and the ends.
#
# The groups lie end to end on one line. A region becomes two points of it: what overlaps ends at `least` or later,
# and starts before `stop`. So a count is the starts before one point less the ends before the other, at any depth.
# Vertex v has start number v, and end number v + its shift. An interval is open at a point if it has started there and
# not ended. The paper keeps no coordinates; this is what leads from a user's region to its vertices.

from bitgrove.bits._directory cimport Directory
from bitgrove.bits._eliasfano cimport Sorted
from bitgrove.bits._packed cimport Packed, packed_at
from bitgrove.core._core cimport Group
from bitgrove.core._types cimport GROUP, clamp, i64
from bitgrove.intervals._checkpoints cimport Checkpoints
from bitgrove.intervals._scales cimport Scale
from bitgrove.intervals._small_numbers cimport Numbers

cdef struct Regions:
    i64 size
    const Scale* scale
    # By a group's code: its least key, one more than its greatest, and where it begins on the line.
    const Packed* lows
    const Packed* stops
    const Packed* bases
    const Packed* group_order  # the codes from left to right
    const Sorted* starts
    const Sorted* ends  # less `shortest`
    i64 shortest
    const Numbers* shifts  # NULL if all are 0, and then so are the next two
    const Checkpoints* checkpoints  # placed among the 2n endpoints
    const Sorted* outer  # the vertices that end after all before them, and after the next one too
    const Directory* endpoints

cdef struct Points:
    i64 least[GROUP]
    i64 stop[GROUP]

# Where one group's keys lie on the line.
cdef struct Stretch:
    i64 low, stop, base

# For each of some points: list the `sizes` vertices that are open there, after so many starts and ends.
cdef struct OpenLists:
    i64 count
    i64 started[GROUP]
    i64 ended[GROUP]
    i64 sizes[GROUP]
    i64* out[GROUP]


cdef inline Stretch stretch_of(const Regions* regions, i64 code) noexcept nogil:
    """An unknown group is an empty stretch."""
    if <size_t>code >= <size_t>regions.lows.size:
        return Stretch(0, 0, 0)
    return Stretch(packed_at(regions.lows, code), packed_at(regions.stops, code), packed_at(regions.bases, code))


cdef inline i64 on_line(Stretch stretch, i64 key) noexcept nogil:
    return clamp(key, stretch.low, stretch.stop) - stretch.low + stretch.base


# The points of a group of questions, whose arguments `_scales.pxd` lists. A backward region is a fault.
cdef void find_points(const Regions* regions, Group* g, bint strictly, Points* points) noexcept nogil
# The starts before each `stop`, and the ends before each `least`.
cdef void count_passed(const Regions* regions, const Points* points, i64* started, i64* ended, i64 count) noexcept nogil
cdef void list_open(const Regions* regions, const OpenLists* lists) noexcept nogil
# The keys of the starts and the ends of vertices, and the codes of their groups.
cdef void read_vertices(const Regions* regions, const i64* vertices, i64** out, i64 count) noexcept nogil
