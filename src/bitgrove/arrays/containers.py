"""Takes the values and the nulls out of other libraries' containers, none of which it imports."""

import sys
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

import numpy as np

from ..core.types import AnyArray, BoolArray

# The values, and where they are missing. What lies in such a place means nothing.
Opened: TypeAlias = tuple[AnyArray, BoolArray | None]

_EXACT_IN_FLOATS = 2**53
_MOST_AXES = 64
_SCALARS = (int, float, str, bytes, np.generic, type(None))
_DICT_VIEWS: tuple[type, ...] = (type({}.keys()), type({}.values()))
_libraries: dict[type, str] = {}


def library_of(given: object) -> str:
    """The name of the known library whose container this is, or "" if there is none."""
    if (cls := type(given)) not in _libraries:
        packages = (base.__module__.partition(".")[0] for base in cls.__mro__)
        _libraries[cls] = next((package for package in packages if package in _OPENERS), "")
    return _libraries[cls]


def opened(given: Any) -> Opened:
    """Missing entries are those that the container marks. None among objects and NaN among floats are values here."""
    if type(given) is np.ndarray:
        return given, None
    if isinstance(given, list | tuple):
        values, missing = _from_list(given)
    elif type(given) in _DICT_VIEWS:
        values, missing = _from_list(list(given))
    else:
        values, missing = _OPENERS.get(library_of(given), _from_numpy)(given)
    return values, missing if missing is not None and missing.any() else None


def _from_numpy(given: Any) -> Opened:
    array: Any = np.asanyarray(given)
    if hasattr(array, "_mask") and array.dtype.names is None:
        return np.asarray(array), np.ma.getmaskarray(array)
    return np.asarray(array), None


def _stacked(parts: Iterable[Any], axis: int) -> Opened:
    arrays, masks = zip(*map(opened, parts), strict=True)
    if len({array.shape for array in arrays}) > 1:
        raise ValueError("the rows of an array must have one length")
    kinds = {array.dtype.kind for array in arrays}
    values = np.stack(arrays if len(kinds) == 1 else [array.astype(object) for array in arrays], axis)
    if len(kinds) > 1:
        values = _from_plain_list(values.tolist())
    missing = [np.zeros(arrays[0].shape, bool) if mask is None else mask for mask in masks]
    return values, np.stack(missing, axis)


def _from_list(items: Any) -> Opened:
    types = set(map(type, items))
    if any(hasattr(cls, "__array__") and not issubclass(cls, _SCALARS) for cls in types):
        if any(item is np.ma.masked for item in items):
            missing = np.array([item is np.ma.masked for item in items])
            filler = next((item for item in items if item is not np.ma.masked), np.nan)
            return _from_list([filler if item is np.ma.masked else item for item in items])[0], missing
        return _stacked(items, 0)
    if any(issubclass(cls, str) for cls in types):
        # NumPy would widen each to the longest, drop trailing NULs, and turn numbers into text.
        return np.fromiter(items, object, len(items)), None
    if types & {list, tuple} and isinstance(_first_leaf(items), str):
        return np.array(items, object), None
    return (np.array(items, float) if types == {float} else _from_plain_list(items)), None


def _first_leaf(items: Any) -> Any:
    for _ in range(_MOST_AXES):
        items = items[0] if isinstance(items, list | tuple) and items else items
    return items


def _from_plain_list(items: Any) -> AnyArray:
    """As NumPy reads it, but as objects where that would change a number."""
    array = np.asarray(items)
    if array.dtype.kind == "U":
        return np.array(items, object)
    if array.dtype.kind in "Mm":
        _refuse_mixed_times(items, array.dtype.type)
    if array.dtype.kind != "f" or not array.size:
        return array
    exact = np.array(items, object)
    if all(isinstance(item, int | np.integer) for item in exact.flat):
        return exact
    large = np.abs(array.astype(np.float64, copy=False)) >= _EXACT_IN_FLOATS
    pairs = zip(exact[large], array[large].tolist(), strict=True)
    return exact if any(isinstance(x, int | np.integer) and int(x) != rounded for x, rounded in pairs) else array


def _refuse_mixed_times(items: Any, wanted: type) -> None:
    """NumPy would read a number beside its times as so many of their unit."""
    if set(map(type, items)) == {wanted}:
        return
    for item in items:
        if isinstance(item, list | tuple):
            _refuse_mixed_times(item, wanted)
        elif np.asarray(item).dtype.type is not wanted:
            raise TypeError(f"a list of {wanted.__name__} also holds {item!r}: give all its items one type")


def _from_pandas(given: Any) -> Opened:
    if hasattr(given, "columns") and given.ndim == 2 and given.shape[1]:
        return _stacked((column for _, column in given.items()), 1)
    if isinstance(dtype := getattr(given, "dtype", None), np.dtype | None):
        return np.asarray(given), None
    column = getattr(given, "array", given)
    if dtype.name == "category":
        codes, (categories, _) = np.asarray(column.codes), opened(column.categories)
        return categories[codes] if len(categories) else np.zeros(len(codes)), codes < 0
    if hasattr(dtype, "pyarrow_dtype"):
        return _from_arrow(column.__arrow_array__())
    plain = getattr(dtype, "numpy_dtype", getattr(dtype, "subtype", None))
    missing = np.asarray(column.isna())
    if isinstance(plain, np.dtype) and plain.kind in "biuf" and dtype.kind in "biuf":
        if hasattr(dtype, "numpy_dtype"):
            return column.to_numpy(plain, na_value=plain.type(0)), missing
        values = np.zeros(len(column), plain)
        values[~missing] = column[~missing].to_numpy(plain)
        return values, missing
    return np.asarray(column), missing


def _from_polars(given: Any) -> Opened:
    if hasattr(given, "get_columns") and given.width:
        return _stacked(given.get_columns(), 1)
    if not hasattr(given, "dtype") or not hasattr(given, "to_list"):
        return _from_numpy(given)
    kind = str(given.dtype)
    if given.dtype.is_nested():
        return _from_list(given.to_list())
    missing = given.is_null().to_numpy() if given.null_count() else None
    if missing is not None and (given.dtype.is_integer() or kind == "Boolean"):
        given = given.fill_null(False if kind == "Boolean" else 0)
    return _from_plain_list(given.to_list()) if kind.endswith("Int128") else given.to_numpy(), missing


def _from_arrow(given: Any) -> Opened:
    if hasattr(given, "as_py"):
        return np.asarray(given.as_py()), None
    if hasattr(given, "column_names") and given.num_columns:
        return _stacked(given.columns, 1)
    if not hasattr(given, "null_count"):
        return _from_numpy(given)
    if hasattr(given.type, "index_type"):
        # Arrow cannot take from a dictionary of views, as Polars' categories are.
        plain = {"string_view": "large_string", "binary_view": "large_binary"}.get(str(given.type.value_type))
        if plain:
            arrow = sys.modules["pyarrow"]
            given = given.cast(arrow.dictionary(given.type.index_type, arrow.type_for_alias(plain)))
        given = given.cast(given.type.value_type)
    if given.type.num_fields:
        return _from_list(given.to_pylist())
    kind = str(given.type)
    missing = np.asarray(given.is_null()) if given.null_count else None
    if missing is not None and kind.startswith(("int", "uint", "bool")):
        given = given.fill_null(False if kind == "bool" else 0)
    return np.asarray(given), missing


def _from_xarray(given: Any) -> Opened:
    return opened(given.data) if hasattr(given, "ndim") else _from_numpy(given)


def _from_dask(given: Any) -> Opened:
    return opened(given.compute()) if hasattr(given, "compute") else _from_numpy(given)


def _from_bitarray(given: Any) -> Opened:
    return np.frombuffer(given.unpack(), bool), None


_OPENERS: dict[str, Callable[[Any], Opened]] = {
    "pandas": _from_pandas,
    "polars": _from_polars,
    "pyarrow": _from_arrow,
    "xarray": _from_xarray,
    "dask": _from_dask,
    "dask_expr": _from_dask,
    "bitarray": _from_bitarray,
}


def is_lazy(given: Any) -> bool:
    """Whether Dask holds its values. Every xarray object has Dask's methods, but only some have chunks."""
    if library_of(given) == "xarray":
        return bool(getattr(given, "chunks", None))
    return hasattr(type(given), "__dask_graph__")
