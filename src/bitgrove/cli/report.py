"""Prints questions, answers, speeds and sizes. Every line is made safe for a terminal here."""

import sys
from collections.abc import Callable
from time import perf_counter
from typing import Any, TextIO

from ..columns.alphabet import Alphabet
from ..core.printable import printable
from ..core.types import AnyArray
from ..storage.structure import Structure

_FIRST_BATCH = 256
_ENOUGH_SECONDS = 0.02
_ANSWER_WIDTH = 66
# The parts of a tree that the plain arrays beside it do not stand for.
_EXTRAS = {"names": "names", "lengths": "lengths", "root_distances": "exact distances"}


def say(line: str = "", stream: TextIO | None = None) -> None:
    stream = stream or sys.stdout
    encoding = stream.encoding or "utf-8"
    print(printable(line).encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)


def heading(title: str) -> None:
    say()
    say(title)
    say("=" * len(title))


def introduce(structure: Structure) -> None:
    say()
    say(f"{type(structure).__name__} of {structure._describe()}")


def shown(value: Any) -> str:
    """A name, label or value, short enough for a sentence."""
    if isinstance(value, float):
        return f"{value:.6g}"
    return f"'{printable(value, 48)}'" if isinstance(value, str) else printable(value, 48)


def ask(question: str, answer: str, batch: Callable[..., object], *columns: AnyArray, unit: str = "queries") -> None:
    """Shows one question, and how many like it `batch(*columns)` answers in a second."""
    say(f"  {question}")
    say(f"      {answer:<{_ANSWER_WIDTH}} {_rounded(_rate(batch, columns)):>12} {unit}/s")


def narrowest(count: int) -> int:
    """The bits of the narrowest NumPy type that tells so many things apart."""
    return next(bits for bits in (8, 16, 32, 64) if count <= 2**bits or bits == 64)


def value_bits(values: Alphabet) -> int:
    """The same for these values. Text would be codes."""
    if values.dtype.kind in "iu" and len(values):
        return narrowest(max(values.decode(len(values) - 1), 0) - min(values.decode(0), 0) + 1)
    return narrowest(len(values)) if values.is_text else 8 * values.dtype.itemsize


def show_space(structure: Structure, element: str, plain_bits: int, plain: str) -> None:
    """Bits for each element, with the indexes built so far, beside plain arrays of the input."""
    space, scale = structure.space(), 8 / max(len(structure), 1)
    tree_space = getattr(structure, "tree", structure).space()
    extras = {_EXTRAS[part]: size * scale for part, size in tree_space.items() if part in _EXTRAS}
    own = sum(space.values()) * scale - sum(extras.values())
    say(f"  Space: {own:,.2f} bits {element}, beside {plain_bits} for {plain}.")
    if "ids" in space:
        say(f"      Of those, {space['ids'] * scale:,.1f} translate between the order of the input and its own.")
    if extras:
        say(f"      Also held: {', '.join(f'{bits:,.1f} for {name}' for name, bits in extras.items())}.")


def _rate(batch: Callable[..., object], columns: tuple[AnyArray, ...]) -> float:
    """From batches that grow until one takes long enough to time."""
    count = _FIRST_BATCH
    while True:
        some = [column[:count] for column in columns]
        began = perf_counter()
        batch(*some)
        seconds = perf_counter() - began
        if count >= len(columns[0]) or (seconds > _ENOUGH_SECONDS and count > _FIRST_BATCH):
            return len(some[0]) / max(seconds, 1e-9)
        count *= 4


def _rounded(rate: float) -> str:
    return f"{float(f'{rate:.2g}'):,.0f}"
