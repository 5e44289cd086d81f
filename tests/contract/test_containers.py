"""Every container on every query and constructor."""

import dask
import numpy as np
import pytest
from models.containers import EAGER, EAGER_WITH_HOLE, LAZY

from contract.questions import POSITIONS, answers, plain, questions

pytestmark = pytest.mark.plain_python


def cached(make):
    """Queries share their columns, and building a container takes longer than asking."""
    made = {}

    def change(name, column):
        if (key := (column.dtype, column.tobytes())) not in made:
            made[key] = make(column)
        return made[key]

    return change


def test_queries_take_every_container(structure, each_question):
    changes = {name: cached(make) for name, make in EAGER.items()}
    for question in each_question:
        expected = plain(question.ask(structure))
        for name, change in changes.items():
            assert plain(question.ask(structure, change)) == expected, name


def test_queries_take_lazy_containers(structure):
    changes = list(map(cached, LAZY.values()))
    for i, question in enumerate(questions(structure)[1::7]):
        lazy = question.ask(structure, changes[i % len(changes)])
        assert plain(dask.compute(lazy, scheduler="sync")[0]) == plain(question.ask(structure)), str(question)


def test_a_null_is_never_read_as_a_position(structure, each_question):
    changes = list(map(cached, EAGER_WITH_HOLE.values()))
    for question in each_question:
        for holed in changes if POSITIONS.intersection(question.parameters) else ():
            with pytest.raises(ValueError, match="masked or missing entry at index 1"):
                question.ask(structure, lambda name, column, f=holed: f(name, column) if name in POSITIONS else column)


def test_constructors_take_every_container(sample):
    structure = sample.build()
    asked = questions(structure)[::5]
    expected = answers(structure, asked)
    for name, make in (EAGER | LAZY).items():
        inputs = [make(item) if isinstance(item, np.ndarray) else item for item in sample.inputs]
        assert answers(sample.make(*inputs), asked) == expected, name
