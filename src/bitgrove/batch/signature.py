"""The small language in which a kernel declares its arguments and answers.

`"v:id? k:count -> id"` names two arguments, each with a kind from `KINDS`, and one answer. Answers are
`id` (mapped to the caller's ids, NONE allowed), `int`, `bool`, `float` or `word`. Several make a tuple.
"""

from typing import NamedTuple

from ..core.types import INT64_MAX, INT64_MIN, NONE


class Kind(NamedTuple):
    low: int = INT64_MIN
    past_size: int | None = None  # the largest value is `size + past_size`
    overflow: int = INT64_MAX  # stands for an integer above 2^63 - 1
    number: str = "integer"
    is_id: bool = False
    is_mapped: bool = True  # an id goes from the caller's order to the natural one
    follows: bool = False  # may not be less than the argument before it
    clips_negatives: bool = False


KINDS = {
    "id": Kind(0, past_size=-1, is_id=True),
    # NONE passes through: every answer of that query is NONE (false, infinity).
    "id?": Kind(NONE, past_size=-1, is_id=True),
    # The same two, for a kernel that takes the caller's ids as they are.
    "unmapped_id": Kind(0, past_size=-1, is_id=True, is_mapped=False),
    "unmapped_id?": Kind(NONE, past_size=-1, is_id=True, is_mapped=False),
    # A half-open range of positions. A lone `stop` is declared as a `start`.
    "start": Kind(0, past_size=0),
    "stop": Kind(0, past_size=0, follows=True),
    # Not negative, and as large as the caller likes: a kernel must not overflow on 2^63 - 1.
    "count": Kind(0),
    # An inclusive range of steps, up to 2^63 - 1. A lone number of steps is declared as a `first`.
    "first": Kind(0, overflow=NONE),
    "last": Kind(0, overflow=NONE, follows=True),
    # Any integer, clipped to 64 bits.
    "int": Kind(),
    # Any integer, for comparing with 63-bit values: -1 stands for all below them and -2 for all above.
    "probe": Kind(overflow=-2, clips_negatives=True),
    "word": Kind(number="word"),
    # Any number but NaN.
    "float": Kind(number="float"),
}


class Argument(NamedTuple):
    name: str
    kind: Kind


class Signature(NamedTuple):
    text: str
    arguments: tuple[Argument, ...]
    answers: tuple[str, ...]


def parse_signature(text: str) -> Signature:
    given, answers = text.split("->")
    pairs = (argument.split(":") for argument in given.split())
    return Signature(text, tuple(Argument(name, KINDS[kind]) for name, kind in pairs), tuple(answers.split()))
