"""Reads one date, time or duration as ticks, in about the time that reading an integer takes."""

from cpython.datetime cimport (
    PyDate_Check, PyDateTime_Check, PyDateTime_CheckExact, PyDelta_Check, PyDelta_CheckExact, PyTime_Check,
    date_day, date_month, date_year, datetime_hour, datetime_microsecond, datetime_minute, datetime_second,
    datetime_tzinfo, import_datetime, time_hour, time_microsecond, time_minute, time_second, time_tzinfo,
    timedelta_days, timedelta_microseconds, timedelta_seconds
)

from bitgrove.core._types cimport I64_MAX, I64_MIN, i128

from numpy import datetime64, timedelta64

cdef extern from *:
    """
    /* NumPy's scalars of both kinds of time, which are the same in versions 1 and 2 of its ABI. */
    typedef struct { PyObject_HEAD int64_t ticks; int unit, count; } bg_numpy_time;
    """
    ctypedef struct NumpyTime "bg_numpy_time":
        i64 ticks
        int unit, count

import_datetime()

cdef type numpy_instant = datetime64, numpy_duration = timedelta64
cdef i64 SECOND = 1_000_000_000, DAY = 86_400 * SECOND
# By NumPy's numbers for the units. Years, months and the unused number 3 have no length.
cdef i64[11] NANOSECONDS = [0, 0, 7 * DAY, 0, DAY, 3600 * SECOND, 60 * SECOND, SECOND, 1_000_000, 1000, 1]


cdef inline i64 days_since_1970(i64 year, i64 month, i64 day) noexcept:
    # A year that begins in March has its leap day last.
    if month <= 2:
        year, month = year - 1, month + 12
    return 365 * year + year // 4 - year // 100 + year // 400 + (153 * (month - 3) + 2) // 5 + day - 719_469


cdef inline i128 since_midnight(i64 hour, i64 minute, i64 second, i64 microsecond) noexcept:
    return <i128>((60 * hour + minute) * 60 + second) * SECOND + 1000 * microsecond


cdef inline i128 length_of(span) noexcept:
    cdef i128 days = timedelta_days(span)
    return days * DAY + since_midnight(0, 0, timedelta_seconds(span), timedelta_microseconds(span))


cdef bint read_numpy(const Unit* unit, given, i128* nanoseconds) noexcept:
    cdef const NumpyTime* scalar = <const NumpyTime*><void*>given
    if type(given) is not (numpy_instant if unit.kind == c"M" else numpy_duration):
        return False
    if scalar.ticks == I64_MIN or not 0 <= scalar.unit < 11 or scalar.count > 1000:
        return False
    nanoseconds[0] = <i128>scalar.ticks * NANOSECONDS[scalar.unit] * scalar.count
    return NANOSECONDS[scalar.unit] != 0


cdef bint read_nanoseconds(const Unit* unit, given, i128* out) except -1:
    if PyDateTime_Check(given):
        if unit.kind != c"M" or (datetime_tzinfo(given) is not None) != unit.is_zoned:
            return False
        if not PyDateTime_CheckExact(given):  # pandas' keeps its ticks, in UTC
            return read_numpy(unit, getattr(given, "asm8", None), out)
        out[0] = <i128>days_since_1970(date_year(given), date_month(given), date_day(given)) * DAY + since_midnight(
            datetime_hour(given), datetime_minute(given), datetime_second(given), datetime_microsecond(given)
        )
        if unit.is_zoned:
            offset = given.utcoffset()
            if not PyDelta_Check(offset):
                return False
            out[0] -= length_of(offset)
        return True
    if unit.is_zoned:
        return False
    if PyDate_Check(given):
        out[0] = <i128>days_since_1970(date_year(given), date_month(given), date_day(given)) * DAY
        return unit.kind == c"M"
    if PyDelta_CheckExact(given):
        out[0] = length_of(given)
        return unit.kind == c"m"
    if PyTime_Check(given):
        out[0] = since_midnight(time_hour(given), time_minute(given), time_second(given), time_microsecond(given))
        return unit.kind == c"m" and time_tzinfo(given) is None
    return read_numpy(unit, getattr(given, "asm8", None) if PyDelta_Check(given) else given, out)


cdef Floor read_floor(const Unit* unit, object given, i64* ticks) except *:
    cdef i128 nanoseconds, floor
    if not unit.nanoseconds or not read_nanoseconds(unit, given, &nanoseconds):
        return NO_FLOOR
    floor = nanoseconds // unit.nanoseconds
    floor -= floor * unit.nanoseconds > nanoseconds
    if not I64_MIN < floor <= I64_MAX:
        return NO_FLOOR
    ticks[0] = <i64>floor
    return EXACT if floor * unit.nanoseconds == nanoseconds else INEXACT


def floor_of(tuple unit not None, given, /):
    """For `TimeType.unit`: the last tick at or before a time and whether it is that time, or None."""
    cdef Unit ours = Unit(unit[0], unit[1], unit[2])
    cdef i64 ticks = 0
    cdef Floor found = read_floor(&ours, given, &ticks)
    return None if found == NO_FLOOR else (ticks, found == EXACT)


def floors_of(tuple unit not None, list times not None, /):
    """The ticks of these times, if each of them is a whole number of those. Otherwise None."""
    cdef Unit ours = Unit(unit[0], unit[1], unit[2])
    cdef i64 ticks = 0
    cdef list every = []
    for given in times:
        if read_floor(&ours, given, &ticks) != EXACT:
            return None
        every.append(ticks)
    return every
