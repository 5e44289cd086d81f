"""A one-dimensional NumPy array in each container that users have, with and without a hole at index 1."""

import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr


def hole(column):
    return np.arange(len(column)) == 1


def nullable(column, missing=False):
    series = pd.Series(pd.array(column))
    series[np.broadcast_to(missing, len(column))] = None
    return series


EAGER = {
    "list": np.ndarray.tolist,
    "tuple of NumPy scalars": tuple,
    "objects": lambda column: column.astype(object),
    "masked": np.ma.masked_array,
    "pandas": pd.Series,
    "pandas with another index": lambda column: pd.Series(column, np.arange(len(column))[::-1]),
    "pandas index": pd.Index,
    "pandas nullable": nullable,
    "pandas categories": lambda column: pd.Series(column, dtype="category"),
    "pandas on Arrow": lambda column: pd.Series(pd.arrays.ArrowExtensionArray(pa.array(column))),
    "Polars": pl.Series,
    "Arrow": pa.array,
    "Arrow in chunks": lambda column: pa.chunked_array([column[:2], column[2:]]),
    "Arrow dictionary": lambda column: pa.array(column).dictionary_encode(),
    "xarray": xr.DataArray,
}
LAZY = {
    "Dask": lambda column: da.from_array(column, 4),
    "Dask frame": lambda column: dd.from_pandas(pd.Series(column), 2),
    "xarray on Dask": lambda column: xr.DataArray(column).chunk(4),
}
EAGER_WITH_HOLE = {
    "masked": lambda column: np.ma.masked_array(column, hole(column)),
    "list of masked": lambda column: list(np.ma.masked_array(column, hole(column))),
    "pandas nullable": lambda column: nullable(column, hole(column)),
    "pandas categories": lambda column: pd.Series(column, dtype="category").mask(hole(column)),
    "pandas on Arrow": lambda column: pd.Series(pd.arrays.ArrowExtensionArray(pa.array(column, mask=hole(column)))),
    "Polars": lambda column: pl.Series(pa.array(column, mask=hole(column))),
    "Arrow": lambda column: pa.array(column, mask=hole(column)),
    "Arrow dictionary": lambda column: pa.array(column, mask=hole(column)).dictionary_encode(),
}
LAZY_WITH_HOLE = {
    "Dask": lambda column: da.from_array(np.ma.masked_array(column, hole(column)), 4, asarray=False),
    "Dask frame": lambda column: dd.from_pandas(nullable(column, hole(column)), 2),
}
WITH_HOLE = EAGER_WITH_HOLE | LAZY_WITH_HOLE


def each(containers):
    return [pytest.param(make, id=name) for name, make in containers.items()]
