import contextlib
import inspect
import itertools

import dask.array as da
import numpy as np
import pandas as pd
import pytest

import bitgrove
from bitgrove import Structure
from bitgrove.batch._method import Method
from contract.questions import BATCH, COUNTS, INTEGERS, POSITIONS, is_lists, plain
from contract.samples import SAMPLES

CLEAR_ERRORS = (IndexError, ValueError, TypeError, OverflowError, MemoryError)
PUBLIC = [
    cls
    for cls in map(vars(bitgrove).get, bitgrove.__all__)
    if isinstance(cls, type) and issubclass(cls, Structure) and cls is not Structure
]


def only(parameter, value):
    return lambda name, column: value if name == parameter else column


def read_only(column):
    column.flags.writeable = False
    return column


def narrow(column):
    return column.astype(np.int16 if column.dtype.kind == "i" else np.float64)


def test_every_structure_has_a_sample():
    assert {cls.__name__ for cls in PUBLIC} == {name.partition("-")[0] for name in SAMPLES}


@pytest.mark.parametrize("cls", PUBLIC)
def test_no_query_escapes_the_suite(cls):
    others = {"arrange", "save", "prepare", "space", "plot", "add", "remove", "with_lengths", "with_labels"}
    others |= {"sum_subtrees", "sum_ancestors", "sum_basins", "sum_orbits", "first_marked", "without_labels"}
    others |= {"common_ancestor", "spanning_length", "distance_matrix", "induced", "extract", "rerooted"}
    others |= {"merged", "max_clique", "max_independent_set", "coloring"}
    for name, member in inspect.getmembers(cls, inspect.isfunction):
        assert name.startswith(("_", "to_")) or name in others or isinstance(member, Method), name


def test_scalars_give_python_scalars_and_the_same_answers(structure, each_question):
    for question in each_question:
        batch = question.ask(structure)
        for q, convert in zip(range(BATCH), itertools.cycle([np.generic.item, lambda x: x])):
            one = question.ask(structure, lambda name, column, q=q, convert=convert: convert(column[q]))
            assert plain(one) == plain(batch)[q]
            if is_lists(batch):
                assert np.ndim(one[0] if isinstance(one, tuple) else one) == 1
            else:
                assert {type(x) for x in (one if isinstance(one, tuple) else [one])} <= {bool, int, float, str}


def test_arrays_of_any_kind_give_the_same_answers(structure, each_question):
    kinds = (
        np.ndarray.tolist,
        pd.Series,
        read_only,
        narrow,
        lambda column: column.astype(column.dtype.newbyteorder()),
        lambda column: np.repeat(column[::-1], 3)[::-3],
        lambda column: column.astype(np.uint64) if column.dtype.kind == "i" and column.min() >= 0 else column,
    )
    for question in each_question:
        expected = plain(question.ask(structure))
        for kind in kinds:
            assert plain(question.ask(structure, lambda name, column, kind=kind: kind(column))) == expected


def test_batches_of_any_shape(structure, each_question):
    for question in each_question:
        batch = question.ask(structure)
        assert plain(question.ask(structure, lambda name, column: [])) == []
        assert plain(question.ask(structure, lambda name, column: np.tile(column, 90))) == plain(batch) * 90
        grid = question.ask(structure, lambda name, column: column.reshape(2, 3))
        if is_lists(batch):
            assert plain(grid) == plain(batch)
        else:
            np.testing.assert_array_equal(grid, np.reshape(batch, (*np.shape(batch)[:-1], 2, 3)), strict=True)


def test_dask_arrays_give_lazy_answers(structure, each_question):
    for question in itertools.islice(each_question, 0, None, 3):
        lazy = question.ask(structure, only(question.parameters[-1], da.from_array(np.array(last_column(question)), 4)))
        computed = da.compute(lazy, scheduler="sync")[0]
        assert isinstance(lazy[0] if isinstance(lazy, tuple) else lazy, da.Array)
        assert plain(computed) == plain(question.ask(structure))


def last_column(question):
    return next(columns[question.parameters[-1]] for _, columns, _ in question.calls[::-1] if columns)


def test_wrong_types_and_ranges_are_refused(structure, each_question):
    integers = INTEGERS if type(structure).__name__ == "EliasFano" else INTEGERS - {"x"}  # elsewhere any value
    for question in each_question:
        for parameter in integers.intersection(question.parameters):
            for wrong in (1.0, True, "1", [0.5] * BATCH, np.ones(BATCH, bool)):
                with pytest.raises(TypeError, match=parameter):
                    question.ask(structure, only(parameter, wrong))
            end = len(structure) * (2 if "tour_sum" in str(question) else 1)
            for outside in (-2, end + 1, 2**64) if parameter in POSITIONS else ():
                with pytest.raises(IndexError, match=f"{outside} at index 0"):
                    question.ask(structure, only(parameter, [outside] * BATCH))
            if parameter in COUNTS:
                with pytest.raises(ValueError, match="-1"):
                    question.ask(structure, only(parameter, -1))
        for parameter in {"low", "high", "total", "q", "tau"}.intersection(question.parameters):
            with pytest.raises(ValueError, match=r"NaN|nan"):
                question.ask(structure, only(parameter, np.nan))


def test_extreme_arguments_get_an_answer_or_a_clear_error(structure, each_question, rng):
    extremes = [-(2**63), -1, 0, 2**31, 2**32, 2**62, 2**63 - 1, 2**63, 2**64, 10**400, np.inf, -np.inf, None, "", {}]
    for question in each_question:
        before = plain(question.ask(structure))
        for parameter, value in itertools.product(question.parameters, extremes):
            with contextlib.suppress(*CLEAR_ERRORS):
                question.ask(structure, only(parameter, value))
        with contextlib.suppress(*CLEAR_ERRORS):
            question.ask(structure, lambda name, column: column if name in POSITIONS else 2**63 - 1)
        assert plain(question.ask(structure)) == before
