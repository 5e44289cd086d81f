"""A column of keys from any library, in a form that kernels read: integers, UTF-8, or else Python objects."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, Final, Literal

import numpy as np

from ..arrays.containers import library_of, opened
from ..arrays.door import is_missing, readable
from ..arrays.times import as_zoned
from ..arrays.zones import with_fixed_offsets
from ..core.memory import ensure_room
from ..core.sorting import gathered, stretches
from ..core.types import INT64_MAX, AnyArray, BoolArray, IntArray
from . import _arrow, _keys
from .utf8 import Spans, Utf8, object_vector

# How a text spells a whole number: not at all, as Python writes it, or otherwise, as "007" and "7.0" do.
NO_NUMBER: Final = 0
PLAINLY: Final = 1
LOOSELY: Final = 2


@dataclass(frozen=True)
class Keys:
    """The values may lie in the caller's own memory: read them, and never keep them."""

    kind: Literal["integer", "unsigned", "text", "object"]
    # An int64 array, which holds the bits of uint64 if "unsigned"; Spans; or an array of objects. All are contiguous.
    values: Any
    # None if no key is missing. A missing text is empty, and any other missing value means nothing.
    missing: BoolArray | None = None

    def __len__(self) -> int:
        return len(self.values)

    @property
    def has_integers(self) -> bool:
        return self.kind in ("integer", "unsigned")

    def at(self, rows: IntArray) -> Keys:
        values = self.values.at(rows) if self.kind == "text" else gathered(self.values, rows)
        return Keys(self.kind, values, None if self.missing is None else _if_any(self.missing[rows]))

    def without(self, is_dropped: BoolArray) -> Keys:
        """The same keys, of which these are missing too. They are no text, or empty."""
        return replace(self, missing=_if_any(is_dropped if self.missing is None else is_dropped | self.missing))

    def numbers(self) -> AnyArray:
        """Integer keys in their own type."""
        return self.values.view(np.uint64) if self.kind == "unsigned" else self.values

    def objects(self) -> AnyArray:
        """An array of Python's own values, with None for the missing ones."""
        values = self.values.strings() if self.kind == "text" else self.numbers().astype(object)
        if self.missing is not None:
            values[self.missing] = None
        return values

    def key(self, row: int) -> Any:
        """One key as a Python value, to show in an error."""
        key = self.at(np.array([row])).objects()[0]
        return key.item() if isinstance(key, np.number | np.character) else key

    def as_digits(self) -> Keys:
        """Integer keys as text."""
        numbers = self.numbers()
        width = max(len(str(numbers.min(initial=0))), len(str(numbers.max(initial=0))))
        spans = Spans(np.empty(width * len(self), np.uint8), *np.empty((2, len(self)), np.int64))
        _keys.spell_numbers(self.values, self.kind == "unsigned", spans)
        if self.missing is not None:
            spans.stops[self.missing] = spans.starts[self.missing]
        return Keys("text", spans, self.missing)

    def as_numbers(self, unsigned: bool) -> tuple[Keys, AnyArray]:
        """Text keys as integers, which are missing unless they are spelled PLAINLY; and how each is spelled."""
        integers, spellings = np.empty(len(self), np.int64), np.empty(len(self), np.uint8)
        _keys.read_numbers(self.values, unsigned, integers, spellings)
        return Keys("unsigned" if unsigned else "integer", integers, _if_any(spellings != PLAINLY)), spellings


def _if_any(missing: BoolArray | None) -> BoolArray | None:
    return np.ascontiguousarray(missing) if missing is not None and missing.any() else None


def read_keys(given: Any, name: str) -> Keys:
    """Any sequence or column. None, NaN, a null and a masked entry are missing, and whole floats are integers."""
    if isinstance(given, Keys):
        return given
    if isinstance(given, str | bytes) or not hasattr(given, "__len__"):
        raise TypeError(f"{name} must be a sequence of keys, not {type(given).__name__}")
    if (keys := borrowed_text(given)) is not None:
        return keys
    if isinstance(given, range):
        given = (
            list(given)
            if max(abs(given.start), abs(given.stop)) > 2**62
            else np.arange(given.start, given.stop, given.step)
        )
    if not hasattr(given, "__array__"):
        return _of_objects(object_vector(given))
    array, missing = opened(given)
    if array.dtype.kind == "M" and (zoned := as_zoned(given, name)) is not given:
        array = zoned
    if array.ndim != 1:
        raise ValueError(f"{name} must be one-dimensional, not of shape {array.shape}")
    return keys_of_vector(array, missing)


def borrowed_text(given: Any) -> Keys | None:
    """The keys of a column of text that is held as Arrow holds it, or as categories. None for all else."""
    library = library_of(given)
    if library == "xarray":  # it offers Arrow's interface, but only copies, and not from Dask
        return None
    if library == "pandas":
        if isinstance(dtype := getattr(given, "dtype", None), np.dtype | None):
            return None
        column = getattr(given, "array", given)
        if getattr(dtype, "name", None) == "category":
            return _of_categories(read_keys(column.categories, "the categories"), np.asarray(column.codes))
        if not str(getattr(dtype, "storage", "")).startswith("pyarrow"):
            return None
        given = column.__arrow_array__()
    elif library == "polars" and not str(getattr(given, "dtype", "")).startswith(("String", "Categorical", "Enum")):
        return None
    if hasattr(type(given), "__arrow_c_array__"):
        chunks = _arrow.chunks_of_array(*given.__arrow_c_array__())
    elif hasattr(type(given), "__arrow_c_stream__"):
        chunks = _arrow.chunks_of_stream(given.__arrow_c_stream__())
    else:
        return None
    if chunks is None:
        return None
    size = sum(map(len, chunks))
    spans, missing = Spans.borrowed(size, chunks), np.empty(size, bool)
    _arrow.locate(chunks, spans, missing)
    return Keys("text", spans, _if_any(missing))


def _of_categories(categories: Keys, codes: AnyArray) -> Keys | None:
    if categories.kind != "text":
        return None
    # The code of a missing entry is -1.
    return Keys("text", Spans.joined([categories.values, Utf8.encode([""])]).at(codes), _if_any(codes < 0))


def keys_of_vector(array: AnyArray, missing: BoolArray | None = None) -> Keys:
    kind, missing = array.dtype.kind, _if_any(missing)
    if kind in "iu":
        is_unsigned = kind == "u" and int(array.max(initial=0)) > INT64_MAX
        return Keys("unsigned" if is_unsigned else "integer", np.require(array, np.int64, ["C", "A"]), missing)
    if kind == "f":
        return _of_floats(array, missing)
    if kind in "US" and (text := _of_fixed_width(array)) is not None:
        if missing is None:
            return Keys("text", text)
        return Keys("text", Spans(text.source, text.starts, np.where(missing, text.starts, text.stops)), missing)
    if kind == "T" and len(parts := stretches(len(array))) > 1:
        return _joined(
            [_copied(keys_of_vector(array[some], None if missing is None else missing[some])) for some in parts]
        )
    objects = array.astype(object)  # A copy, so that no other thread can free its strings.
    if missing is not None:
        objects[missing] = None
    return _of_objects(objects)


def _of_floats(floats: AnyArray, missing: BoolArray | None) -> Keys:
    missing = np.isnan(floats) if missing is None else np.isnan(floats) | missing
    filled = np.where(missing, floats.dtype.type(0), floats)
    if (
        np.abs(filled).max(initial=0) < exact_below(floats.dtype)
        and ((whole := filled.astype(np.int64)) == filled).all()
    ):
        return Keys("integer", whole, _if_any(missing))
    return Keys("object", object_vector(floats), _if_any(missing))


def exact_below(float_type: Any) -> int:
    """From here on, a float of this type may be a rounded integer."""
    return 2 ** min(np.finfo(float_type).nmant + 1, 53)


def _of_fixed_width(array: AnyArray) -> Spans | None:
    """NumPy's U and S. None for bytes that are not ASCII, and for what is no Unicode."""
    array = np.ascontiguousarray(readable(array))
    item, largest = (np.uint8, 0x7F) if array.dtype.kind == "S" else (np.uint32, 0x10FFFF)
    points = array.view(item).reshape(len(array), -1) if array.nbytes else np.empty((len(array), 0), item)
    if points.max(initial=0) > largest:
        return None
    if array.dtype.kind == "S":
        starts = np.arange(len(array)) * array.itemsize
        return Spans(points.reshape(-1), starts, starts + np.char.str_len(array))
    offsets = np.zeros(len(array) + 1, np.int64)
    _keys.encode_fixed(points, offsets, None)
    ensure_room(int(offsets[-1]), "the text")
    _keys.encode_fixed(points, offsets, blob := np.empty(offsets[-1], np.uint8))
    return Utf8(blob, offsets)


def _of_objects(objects: AnyArray) -> Keys:
    held: list[object] = [objects]
    spans, missing = Spans.borrowed(len(objects), held), np.empty(len(objects), bool)
    if _keys.locate_objects(objects, spans, missing, held):
        return Keys("text", spans, _if_any(missing))
    if _keys.read_integers(objects, integers := np.empty(len(objects), np.int64), missing):
        return Keys("integer", integers, _if_any(missing))
    missing = np.fromiter(map(is_missing, objects), bool, len(objects))
    return Keys("object", with_fixed_offsets(objects), _if_any(missing))


def _copied(keys: Keys) -> Keys:
    """Text that no longer needs its Python strings."""
    if keys.kind != "text":
        return keys
    return replace(keys, values=keys.values.copy())


def _joined(parts: list[Keys]) -> Keys:
    if {part.kind for part in parts} != {"text"}:
        return _of_objects(np.concatenate([part.objects() for part in parts]))
    missing = np.concatenate([np.zeros(len(part), bool) if part.missing is None else part.missing for part in parts])
    return Keys("text", Spans.joined([part.values for part in parts]), _if_any(missing))


def joined(first: Keys, second: Keys) -> Keys:
    """One column after another, if no key is missing."""
    if not len(second):
        return first
    if first.has_integers and second.has_integers:
        kinds = {keys.kind for keys in (first, second) if keys.values.min(initial=0) < 0}
        if len(kinds) < 2:
            return Keys(kinds.pop() if kinds else "integer", np.append(first.values, second.values))
    return _joined([first, _copied(second)])  # so that it does not keep the rest of its column
