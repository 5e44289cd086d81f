"""Constants, and the names of argument and answer types."""

from os import PathLike
from typing import Any, Final, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

NONE: Final = -1
INT64_MAX: Final = 2**63 - 1
INT64_MIN: Final = -(2**63)

AnyArray: TypeAlias = NDArray[Any]
BoolArray: TypeAlias = NDArray[np.bool_]
FloatArray: TypeAlias = NDArray[np.float64]
IntArray: TypeAlias = NDArray[np.int64]
WordArray: TypeAlias = NDArray[np.uint64]

# An argument: one id, position, count or value, or an array of them.
Ids: TypeAlias = ArrayLike
Values: TypeAlias = ArrayLike

# An answer: a scalar for scalars, and an array for arrays.
Ints: TypeAlias = int | IntArray
Bools: TypeAlias = bool | BoolArray
Floats: TypeAlias = float | FloatArray

Layout: TypeAlias = Literal["fast", "compact"]
FilePath: TypeAlias = str | PathLike[str]
