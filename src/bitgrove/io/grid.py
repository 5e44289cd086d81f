"""Rasters: ASCII grids of ESRI and GRASS, and NumPy's .npy and .npz files."""

from __future__ import annotations

import math
import re
from typing import IO, cast

import numpy as np

from ..core.errors import FormatError
from ..core.sorting import stretches
from ..core.types import AnyArray, BoolArray, FloatArray
from . import _fields
from .cursor import Cursor
from .growing import Growing
from .limits import TITLE_LIMIT
from .source import ZIP_MAGIC, Readable, Source, damage_reported, open_source, open_zip, zip_member
from .text import excerpt, text_blocks

__all__ = ["read_grid"]

NPY_MAGIC = b"\x93NUMPY"

_KEYWORDS = frozenset(b"ncols nrows xllcorner yllcorner xllcenter yllcenter cellsize dx dy nodata_value".split())
_GRASS_KEYWORDS = {b"rows": b"nrows", b"cols": b"ncols", b"null": b"nodata_value"}
_GRASS_KEYWORDS |= {word: word for word in b"north south east west type multiplier proj zone".split()}
BINARY_RASTERS = re.compile(rb"(?P<GeoTIFF>II[*+]\0|MM\0[*+])|(?P<NetCDF>CDF[\1\2\5]|\x89HDF)")
_DEFAULT_NO_DATA = -9999.0
_LONGEST_NPY_HEADER = 10_000
_GAPS = re.compile(rb'[\s,;"]*')
_WORD = re.compile(rb'[^\s,;"=:]*')
_KEYWORD_GAP = re.compile(rb'[ \t,;"=:]*')
_VALUE = re.compile(rb'[^\s;"]*')
_NO_DATA_WORD = re.compile(rb"[-+]?([^-+.,\d]|1\.#).{0,30}|[-.]+")
_REST_OF_LINE = re.compile(rb"[^\n]*")


def read_grid(source: Readable, array: str | None = None, *, encoding: str | None = None) -> AnyArray:
    """Read a raster, plain or compressed, as a 2-D array whose first row is the top. O(size of the file).

    Parameters
    ----------
    source : path or open file
        An ASCII grid of ESRI or GRASS, a .npy file or a .npz file.
    array : str, optional
        Which array of a .npz file to take, if it has several.
    encoding : str, optional
        Needed only for text that is neither Unicode nor Windows-1252.

    Returns
    -------
    array
        An ASCII grid is masked where it has no data, and is of int64 if every value is whole and of float64
        otherwise. NumPy's files give their array as stored.

    Examples
    --------
    >>> from io import StringIO
    >>> read_grid(StringIO("ncols 2\\nnrows 2\\nNODATA_value -1\\n4 -1\\n1 0")).tolist()
    [[4, None], [1, 0]]
    """
    with open_source(source) as opened:
        head = opened.peek(len(NPY_MAGIC))
        if head.startswith(ZIP_MAGIC):
            return _read_npz(opened, array)
        if binary := BINARY_RASTERS.match(head):
            advice = "read it with rasterio or xarray, and pass the array to from_d8"
            raise opened.error(f"this is a {binary.lastgroup} file, which is not read: {advice}")
        if array is not None:
            raise opened.error(f"this is not a .npz file, so it has no array {array!r}")
        if head == NPY_MAGIC:
            return _read_npy(opened)
        return _read_ascii(Cursor(opened.name, text_blocks(opened, encoding)))


def _read_npz(source: Source, array: str | None) -> AnyArray:
    with open_zip(source) as archive:
        members = {m.filename[:-4]: m for m in archive.infolist() if m.filename.endswith(".npy")}
        if array is None and len(members) == 1:
            (array,) = members
        if array not in members:
            raise source.error(f"name one of the arrays that it holds: {list(members)[:20]}")
        return _read_npy(zip_member(source, archive, members[array]))


def _read_npy(source: Source) -> AnyArray:
    """Unlike np.load, this trusts no size in the header, and allocates only for data that is there."""
    file = cast("IO[bytes]", source)
    with damage_reported(source, ".npy"):
        major, _ = np.lib.format.read_magic(file)
        if int.from_bytes(source.peek(2 if major == 1 else 4), "little") > _LONGEST_NPY_HEADER:
            raise source.error("the .npy header is too long for an array of numbers")
        read_header = np.lib.format.read_array_header_1_0 if major == 1 else np.lib.format.read_array_header_2_0
        shape, by_columns, dtype = read_header(file)
    if dtype.kind not in "biuf":
        raise source.error(f"a grid holds numbers, not {dtype}")
    if len(shape) == 3 and shape[0] == 1:  # One band, as raster libraries read it.
        shape = shape[1:]
    if len(shape) != 2 or min(shape) < 1:
        raise source.error(f"a grid has rows and columns, but this array's shape is {shape}")
    size = math.prod(shape) * dtype.itemsize
    data = bytearray()
    for chunk in source:
        data += chunk
        if len(data) > size:
            raise source.error(f"there are more bytes than an array of shape {shape} takes")
    if len(data) < size:
        raise source.error(f"the file is cut short: it has {len(data):,} of {size:,} bytes of data")
    return np.frombuffer(data, dtype).reshape([int(n) for n in shape], order="F" if by_columns else "C")


def _read_ascii(cursor: Cursor) -> AnyArray:
    header, no_data = _read_header(cursor)
    shape = int(header[b"nrows"]), int(header[b"ncols"])
    is_grass = b"north" in header
    values = _read_values(cursor, shape, no_data or b"*" * is_grass)
    marker = header.get(b"nodata_value", math.nan if is_grass else _DEFAULT_NO_DATA)
    missing, are_whole = np.empty(len(values), bool), True
    for some in stretches(len(values)):
        cells = values[some]
        missing[some] = _is_no_data(cells, marker)
        cells[missing[some]] = 0
        cells *= header.get(b"multiplier", 1)
        are_whole = are_whole and np.abs(cells).max() <= 2**53 and bool((cells == np.rint(cells)).all())
    grid = values.view(np.int64) if are_whole else values
    for some in stretches(len(values)):
        # The hidden value is no direction code, for those who drop the mask.
        grid[some] = np.where(missing[some], _DEFAULT_NO_DATA if are_whole else np.nan, values[some])
    return np.ma.MaskedArray(grid.reshape(shape), missing.reshape(shape))


def _is_no_data(values: FloatArray, marker: float) -> BoolArray:
    """GDAL writes the marker of a float32 grid with other digits in the header than below."""
    missing = (values == marker) | np.isnan(values)
    with np.errstate(over="ignore", invalid="ignore"):
        single = float(np.float32(marker))
        if 1e30 < abs(marker) < math.inf:
            missing |= np.abs(values - marker) < 1e-5 * abs(marker)
        elif math.isfinite(single) and single != marker:
            missing |= values == single
        if math.isfinite(single) and not marker.is_integer():
            missing |= values.astype(np.float32) == single
    return missing


def _read_header(cursor: Cursor) -> tuple[dict[bytes, float], bytes]:
    """Its numbers, and the word for no data if that is no number."""
    header: dict[bytes, float] = {}
    no_data = b""
    for _ in range(TITLE_LIMIT):
        cursor.skip(_GAPS)
        word = cursor.peek(_WORD)
        keyword = word.lower().replace(b"centre", b"center")
        keyword = b"nodata_value" if keyword == b"nodata" else keyword
        is_grass = keyword in _GRASS_KEYWORDS and cursor.ahead(len(word) + 8)[len(word) :].lstrip(b" \t")[:1] == b":"
        keyword = _GRASS_KEYWORDS[keyword] if is_grass else keyword
        if is_grass or keyword in _KEYWORDS:
            cursor.position += len(word)
            cursor.skip(_KEYWORD_GAP)
            text = cursor.take(_VALUE).rstrip(b",")
            if keyword == b"nodata_value" and _NO_DATA_WORD.fullmatch(text) and _number(text) is None:
                no_data, text = text, b"nan"
            value = _header_value(cursor, keyword, text)
            if keyword in header:
                raise cursor.error(f"the header gives {keyword.decode()} twice")
            header[keyword] = value
        elif cursor.ahead() == b"#" or (not header and cursor.ahead()):
            cursor.skip(_REST_OF_LINE)
        else:
            break
    if not header:
        raise FormatError(
            "this is not an ASCII grid: ESRI's starts with ncols, and GRASS's with north:", cursor.name, 1
        )
    for keyword in (b"ncols", b"nrows"):
        if keyword not in header:
            raise cursor.error(f"the header does not give {keyword.decode()}")
    return header, no_data


def _header_value(cursor: Cursor, keyword: bytes, text: bytes) -> float:
    is_size = keyword in (b"ncols", b"nrows")
    if is_size and not re.fullmatch(rb"0*[1-9]\d{0,14}(\.0{1,2}|\.0{4,})?", text):
        raise cursor.error(f"{keyword.decode()} is {excerpt(text)}, not a positive whole number")
    if not is_size and keyword not in (b"nodata_value", b"multiplier"):
        return math.nan  # Where the grid lies is not used.
    if (value := _number(text)) is None:
        raise cursor.error(f"{keyword.decode()} is {excerpt(text)}, not a number")
    return value


def _number(text: bytes) -> float | None:
    values, used, _ = _fields.real_numbers(text, 0, True, True)
    return float(values[0]) if used == len(text) and len(values) == 1 else None


def _read_values(cursor: Cursor, shape: tuple[int, int], no_data: bytes) -> FloatArray:
    """All cells. Rows may be wrapped or joined, so only the count can be checked."""
    first_row = cursor.ahead(4096).partition(b"\n")[0]
    # Commas separate the values only if nothing else does.
    decimal_comma = b"," not in first_row and shape[1] > 1
    decimal_comma |= re.search(rb'[^\s,;][ \t;]+[^\s,;]|"\d*,', first_row) is not None
    size = math.prod(shape)
    cells = Growing(np.float64)
    while True:
        values, cursor.position, stuck = _fields.real_numbers(
            cursor.text, cursor.position, cursor.final, decimal_comma, no_data
        )
        cells.extend(values)
        count = cells.count
        if stuck and count < size:
            raise cursor.error(f"{excerpt(cursor.peek(_VALUE))} is not a number")
        if stuck or count > size:
            raise cursor.error(f"there is more than the header's {shape[0]:,} rows of {shape[1]:,} values")
        if cursor.final:
            break
        cursor.refill()
    if count < size:
        raise cursor.error(f"there are {count:,} values, too few for {shape[0]:,} rows of {shape[1]:,}")
    return cells.finish()
