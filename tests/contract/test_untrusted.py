"""`load(trusted=False)` on sound and forged files of every version. BITGROVE_FUZZ and BITGROVE_SEED ask for more."""

import contextlib
import faulthandler
import io
import os
import sys

import numpy as np
import pytest
from models.forgery import Forgery

import bitgrove
from contract.keep import SAVED, kept_answers, settled
from contract.questions import Question, answers, questions

ROUNDS, SEED = int(os.environ.get("BITGROVE_FUZZ", 25)), int(os.environ.get("BITGROVE_SEED", 0))
CLEAR_ERRORS = (LookupError, ValueError, TypeError, OverflowError, MemoryError)
each_file = pytest.mark.parametrize(
    "path", sorted(SAVED.glob("*/*.bitgrove")), ids=lambda path: f"{path.parent.name}/{path.stem}"
)


def saved(structure):
    structure.save(file := io.BytesIO())
    return file.getvalue()


def untrusted(content):
    return bitgrove.load(io.BytesIO(content), trusted=False)


def try_forgeries(content):
    sound = Forgery(content)
    for turn in range(ROUNDS):
        print(f"forgery {turn}", flush=True)
        faulthandler.dump_traceback_later(120, exit=True, file=sys.__stderr__)
        try:
            structure = bitgrove.load(sound.spoiled(np.random.default_rng([SEED, turn])).written(), trusted=False)
        except bitgrove.FormatError:
            pass
        else:
            use(structure, turn)
        finally:
            faulthandler.cancel_dump_traceback_later()


def use(structure, turn):
    for question in questions(structure)[turn % 3 :: 3] if len(structure) else ():
        with contextlib.suppress(*CLEAR_ERRORS):
            question.ask(structure)
    assert type(structure).__name__ in repr(structure)
    assert len(untrusted(saved(structure))) == len(structure)


def test_a_sound_file_gives_the_same_answers_in_no_more_space(sample):
    structure = sample.build()
    size = structure.nbytes
    for _ in ("without indexes", "with them"):
        opened = untrusted(saved(structure))
        assert opened.nbytes <= size
        assert answers(opened) == answers(structure)


@each_file
def test_a_released_file_gives_its_answers(path):
    structure = bitgrove.load(path, trusted=False)
    for calls, expected in kept_answers(path):
        assert settled(Question(calls), structure) == expected, calls


def test_a_forged_file_is_refused_or_valid(sample):
    try_forgeries(saved(sample.build()))


@each_file
def test_a_forged_file_of_a_release_is_refused_or_valid(path):
    try_forgeries(path.read_bytes())
