from bitgrove.core._types cimport i64

# What one kind of time is counted in.
cdef struct Unit:
    char kind  # "M" for dates and instants, and "m" for durations and times of day
    bint is_zoned
    i64 nanoseconds  # in a tick, or 0 if that is no whole number

cdef enum Floor:
    NO_FLOOR  # it is no time that compares with these, or an unusual one: NaT, or far away
    INEXACT
    EXACT

# Sets `ticks` to the last tick at or before one time.
cdef Floor read_floor(const Unit* unit, object given, i64* ticks) except *
