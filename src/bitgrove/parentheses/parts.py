"""What the structures that stand on `Parentheses` need from it."""

from typing import Any

from ..core.types import WordArray
from ..storage.indexes import Index
from .parentheses import Parentheses

# The optional parts of the kernels' struct.
CLOSES = Parentheses._closes  # select among the closing parentheses
LEAVES = Parentheses._leaves  # rank and select among the pairs that hold no other
MAXIMA = Parentheses._maxima  # searches for a greater excess
RUNS = Parentheses._runs  # rank and select among siblings
ANCESTORS = Parentheses._ancestors  # a shortcut for the common ancestors of distant nodes


def build_parts(parentheses: Parentheses, *parts: Index[Any]) -> None:
    """Builds those that are not there yet."""
    for part in parts:
        getattr(parentheses, part.name)


def from_words(words: WordArray, length: int) -> Parentheses:
    """Takes over words from `zero_words`, unchecked."""
    return Parentheses._of(words, length)


def words_of(parentheses: Parentheses) -> WordArray:
    """The bits themselves, with their padding."""
    return parentheses._words
