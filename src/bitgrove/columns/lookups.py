"""Looks up bounds and labels in an `Alphabet`, in the containers and types that its kernels do not take as they are."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from typing import TYPE_CHECKING, Any

import numpy as np

from ..arrays.door import as_array, describe_place, is_integer
from ..arrays.inputs import TEXT, Typed, plain_values, typed_values
from ..arrays.time_types import TimeType
from ..arrays.times import with_times
from ..batch.tracing import Symbol, UntraceableError
from ..core.types import NONE, AnyArray, IntArray
from . import _alphabet, _strings
from .strings import BELOW, INDEX, UP_TO, Strings
from .utf8 import Utf8

if TYPE_CHECKING:
    from .alphabet import Alphabet

_FEW, _LONG_BATCH = 64, 1024


def count_below(alphabet: Alphabet, given: Any, name: str, inclusive: bool) -> Any:
    if type(given) is Symbol:
        return _traced(alphabet, given, _alphabet.ASK_UP_TO if inclusive else _alphabet.ASK_BELOW)
    if alphabet.strings is not None and (found := _search(alphabet.strings, given, UP_TO if inclusive else BELOW)):
        return found[0]
    if alphabet.times is not None:
        counts = _count_earlier(alphabet, alphabet.times, given, name, inclusive)
    else:
        counts = _count_lower(alphabet, given, name, inclusive)
    return counts if counts.ndim else counts.item()


def _traced(alphabet: Alphabet, probe: Symbol, asked: int) -> Any:
    """For compiled callers. A label that is a float is left to Python, where it may be NaN."""
    if alphabet.is_text or alphabet.times is not None or (probe.kind == "f" and asked == _alphabet.ASK_CODE):
        raise UntraceableError
    if probe.kind == "f":
        return _alphabet.look_up_float(alphabet._core, probe, asked)
    return _alphabet.look_up_integer(alphabet._core, probe, _alphabet.SIGNED_FORM, asked)


def _search(strings: Strings, given: Any, asked: int) -> tuple[Any] | None:
    """The answer for one string or a few, which are looked up sooner than they are put in a column."""
    if isinstance(given, str):
        return (_strings.search(strings._core, given, asked),)
    if type(given) is np.ndarray and given.ndim == 1 and len(given) <= _FEW and given.dtype.kind in "UO":
        given = given.tolist()
    if type(given) is list and 0 < len(given) <= _FEW and set(map(type, given)) == {str}:
        return (np.array([_strings.search(strings._core, text, asked) for text in given], np.int64),)
    return None


def _own_ticks(times: TimeType, given: Any) -> IntArray | None:
    """The ticks of an array of just these times, without NaT."""
    if type(given) is not np.ndarray or given.dtype != times.dtype or times.zone or not given.ndim:
        return None
    return None if np.count_nonzero(np.isnat(given)) else given.view(np.int64)


def _count_earlier(alphabet: Alphabet, times: TimeType, given: Any, name: str, inclusive: bool) -> IntArray:
    if (ticks := _own_ticks(times, given)) is not None:
        return _alphabet.count_stored_below(alphabet._core, ticks, inclusive)
    array, missing, theirs = with_times(given, name)
    if missing is not None:
        raise ValueError(f"{name} is NaT or missing{describe_place(int(missing.argmax()), missing.shape)}")
    if not array.size:
        return np.zeros(array.shape, np.int64)
    times.check_comparable(theirs, name)
    floors, exact = times.floors(array.reshape(-1))
    counts = _alphabet.count_stored_below(alphabet._core, floors if inclusive else floors - exact, True)
    return counts.reshape(array.shape)


def _count_lower(alphabet: Alphabet, given: Any, name: str, inclusive: bool) -> IntArray:
    array = as_array(given, name)
    if array.dtype.kind == "O" and not alphabet.is_text and _has_huge(array):
        _refuse_nan(np.array([x != x for x in array.flat]), name, array.shape)
        # Python compares integers of any size with floats exactly.
        search, ordered = bisect_right if inclusive else bisect_left, range(alphabet.ordered_size)
        return np.array([search(ordered, x, key=alphabet.decode) for x in array.flat], np.int64).reshape(array.shape)
    if not array.size:
        return np.zeros(array.shape, np.int64)
    is_timed = array.dtype.kind in "MmO" and with_times(array, name)[2] is not None
    flat = array if is_timed else plain_values(given, name).reshape(-1)
    if is_timed or (flat.dtype.kind in TEXT) != alphabet.is_text:
        raise TypeError(f"{name} must be {'a string' if alphabet.is_text else 'a number'}, as the values are")
    if alphabet.strings is not None:
        return alphabet.strings.search(Utf8.from_array(flat), UP_TO if inclusive else BELOW).reshape(array.shape)
    if flat.dtype.kind == "f":
        _refuse_nan(np.isnan(flat), name, array.shape)
    return _alphabet.count_stored_below(alphabet._core, flat, inclusive).reshape(array.shape)


def _refuse_nan(is_nan: AnyArray, name: str, shape: tuple[int, ...]) -> None:
    if is_nan.any():
        raise ValueError(f"{name} is NaN{describe_place(int(is_nan.argmax()), shape)}")


def encode(alphabet: Alphabet, labels: Any, name: str, null_code: int) -> Any:
    if type(labels) is Symbol:
        return _traced(alphabet, labels, _alphabet.ASK_CODE)
    if alphabet.strings is not None and (found := _search(alphabet.strings, labels, INDEX)):
        return found[0]
    if alphabet.times is not None and (ticks := _own_ticks(alphabet.times, labels)) is not None:
        return _alphabet.codes_of_stored(alphabet._core, ticks)
    try:
        column = typed_values(labels, name, keep_nan=True)
    except (TypeError, ValueError):
        array = as_array(labels, name)
        if array.dtype.kind != "O" or not _has_huge(array):
            raise
        codes = np.array([_encode_one(alphabet, label, name) for label in array.flat], np.int64).reshape(array.shape)
    else:
        codes = _find(alphabet, column, name).reshape(column.values.shape)
        if column.missing is not None:
            codes[column.missing] = null_code
    return codes if codes.ndim else codes.item()


def _encode_one(alphabet: Alphabet, label: Any, name: str) -> int:
    if not _is_huge(label):
        return alphabet.encode(label, name)
    start, stop = (0, 0) if alphabet.is_text or alphabet.times else alphabet.code_range(label, label)
    return start if start < stop else NONE


def _find(alphabet: Alphabet, column: Typed, name: str) -> IntArray:
    flat, ours, theirs = column.values.reshape(-1), alphabet.times, column.times
    if ours is not None and theirs is not None and theirs.dtype.kind == ours.dtype.kind:
        if column.missing is None or not column.missing.all():
            ours.check_comparable(theirs, name)
        floors, exact = ours.floors(flat.view(theirs.dtype))
        return np.where(exact, _alphabet.codes_of_stored(alphabet._core, floors), NONE)
    if ours or theirs or (flat.dtype.kind in TEXT) != alphabet.is_text:
        codes = np.full(len(flat), NONE)
        if flat.dtype.kind == "f":
            codes[np.isnan(flat)] = alphabet.nan_code
        return codes
    if alphabet.strings is None:
        return _find_numbers(alphabet, flat)
    texts = Utf8.from_array(flat)
    if len(texts) < max(_LONG_BATCH, 4 * len(alphabet)):
        return alphabet.strings.search(texts, INDEX)
    kinds, groups = texts.kinds()
    return alphabet.strings.search(texts.at(kinds.first), INDEX)[groups]


def _find_numbers(alphabet: Alphabet, labels: AnyArray) -> IntArray:
    size = alphabet.ordered_size
    if labels.dtype.kind == "i" and alphabet.dtype.kind in "iu" and len(labels) >= _LONG_BATCH and size:
        low, high = alphabet.decode(0), alphabet.decode(size - 1)
        if size <= high - low < len(labels) and abs(low) < 2**62:
            # Reading a table of every value in their span, with NONE at both ends, beats searching.
            codes = _alphabet.codes_of_stored(alphabet._core, np.arange(low - 1, high + 2))
            return codes.take(np.subtract(labels, low - 1, dtype=np.int64), mode="clip")
    return _alphabet.codes_of_stored(alphabet._core, labels)


def _is_huge(value: object) -> bool:
    """Whether it is an integer that may share no NumPy type with its neighbors."""
    return is_integer(value) and abs(int(value)) > 2**53  # type: ignore[call-overload]


def _has_huge(objects: AnyArray) -> bool:
    return set(map(type, objects.flat)) != {str} and any(map(_is_huge, objects.flat))
