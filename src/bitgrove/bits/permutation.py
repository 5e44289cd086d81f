"""A permutation and its inverse in little more than the space of one."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays.inputs import integer_vector, whole_number
from ..batch.query import query
from ..core._core import Core
from ..core.progress import shows_progress
from ..core.sorting import stretches
from ..core.types import NONE, Ids, IntArray, Ints
from ..storage.checks import checked_part, require
from ..storage.structure import Structure
from . import _permutation
from .bitvector import BitVector
from .directory import zero_words
from .packed import PackedArray


class Permutation(Structure):
    """A permutation of 0..n-1 in about (1 + 1/t) lg n + 1 bits an element. `inverse` takes O(t) time.

    Cycles just longer than t take up to (1 + 2/t) lg n + 1.

    Parameters
    ----------
    p : array of integers
        Each of 0 to n - 1, once.
    t : int
        The spacing of the shortcuts along each cycle. With 1, the whole inverse is stored.

    Examples
    --------
    >>> p = Permutation([2, 0, 1])
    >>> p.apply(0), p.inverse([0, 1, 2])
    (2, array([1, 2, 0]))
    """

    _saved_fields = ("_t", "_images", "_shortcuts", "_marks")
    _derived = ("_shortcuts", "_marks")
    _marks: BitVector | None

    @shows_progress
    def __init__(self, p: ArrayLike, t: int = 8) -> None:
        images, self._t = integer_vector(p, "p"), whole_number(t, "t", 1)
        size = len(images)
        if (i := _permutation.first_misfit(images, zero_words(size))) != NONE:
            cause = "occurs twice" if 0 <= images[i] < size else f"is outside 0 to {size - 1}"
            raise ValueError(f"not a permutation: {images[i]}, at index {i}, {cause}")
        self._images = PackedArray._of(images)
        self._marks, shortcuts = (None, inverted(images)) if self._t == 1 else self._mark(images)
        self._shortcuts = PackedArray._of(shortcuts)
        self._finish()

    @classmethod
    def _of_inverse(cls, inverse: IntArray) -> Permutation:
        """Unchecked, with `t=1`."""
        images, shortcuts = PackedArray._of(inverted(inverse)), PackedArray._of(inverse)
        return cls._assemble(_t=1, _images=images, _shortcuts=shortcuts, _marks=None)

    def _inverses(self) -> IntArray:
        return self._shortcuts._unpacked() if self._marks is None else inverted(self._images._unpacked())

    def _mark(self, images: IntArray) -> tuple[BitVector, IntArray]:
        size = len(images)
        pairs = np.empty((_permutation.most_marks(size, self._t), 2), np.int64)
        marked, before = pairs[: _permutation.find_marks(images, self._t, zero_words(size), pairs)].T
        marks = BitVector.from_positions(marked, size)
        shortcuts = np.empty(len(marked), np.int64)
        shortcuts[marks.rank1(marked)] = before
        return marks, shortcuts

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> Permutation:
        images = checked_part(state["_images"], PackedArray)
        require(len(images) <= 1 << images.width, "the images are too narrow to differ")
        return cls(images.to_numpy(), state["_t"])

    def _bind(self, core: Core) -> None:
        _permutation.bind(core, self._images, self._shortcuts, self._marks)

    @property
    def t(self) -> int:
        """The spacing of the shortcuts."""
        return self._t

    @query(kernel=_permutation.apply)
    def apply(self, i: Ids) -> Ints:
        """`p[i]`, or NONE for NONE. O(1).

        >>> Permutation([2, 0, 1]).apply([0, NONE])
        array([ 2, -1])
        """
        return _permutation.apply(self._core, i)

    @query(kernel=_permutation.inverse)
    def inverse(self, j: Ids) -> Ints:
        """The `i` with `p[i] == j`, or NONE for NONE. O(t).

        >>> Permutation([2, 0, 1]).inverse(2)
        0
        """
        return _permutation.inverse(self._core, j)

    def to_numpy(self) -> IntArray:
        """`p` as a new array. O(n).

        >>> Permutation([2, 0, 1]).to_numpy()
        array([2, 0, 1])
        """
        return self._images._unpacked()


def inverted(images: IntArray) -> IntArray:
    """The inverse of a permutation held in a plain array."""
    inverse = np.empty(len(images), np.int64)
    for some in stretches(len(images)):
        inverse[images[some]] = np.arange(some.start, some.stop)
    return inverse
