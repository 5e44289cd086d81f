"""What `_checked` asks of the fields of a file that is not trusted. Each gives its value back, or raises."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import DTypeLike

from ..core.types import INT64_MAX, AnyArray

T = TypeVar("T")


def require(holds: Any, cause: str) -> None:
    if not holds:
        raise ValueError(cause)


def checked_integer(value: Any, low: int = 0, high: int = INT64_MAX) -> int:
    require(type(value) is int and low <= value <= high, f"a number is not an integer from {low} to {high}")
    return value


def checked_choice(value: Any, *choices: T) -> T:
    require(any(type(value) is type(choice) and value == choice for choice in choices), "an option is unknown")
    return value


def checked_array(value: Any, dtype: DTypeLike, length: int | None = None) -> AnyArray:
    require(isinstance(value, np.ndarray) and value.ndim == 1 and value.dtype == dtype, "an array has the wrong type")
    require(length is None or len(value) == length, "an array has the wrong length")
    return value


def checked_part(value: Any, cls: type[T], length: int | None = None) -> T:
    require(isinstance(value, cls), f"a part is no {cls.__name__}")
    require(length is None or len(value) == length, f"a {cls.__name__} has the wrong length")
    return value
