import copy
import gc
import multiprocessing
import pickle
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import bitgrove
from bitgrove import Structure
from contract.questions import answers, questions


def arrays_within(thing, seen):
    """Found through the garbage collector, so that nothing can be held off the books."""
    if id(thing) not in seen and isinstance(
        thing, np.ndarray | Structure | tuple | list | dict | bitgrove.core._core.Core
    ):
        seen.add(id(thing))
        if isinstance(thing, np.ndarray):
            yield thing
        for held in gc.get_referents(thing):
            yield from arrays_within(held, seen)


def test_space_counts_all_that_is_held(sample):
    structure = sample.build()
    answers(structure)
    assert sum(array.nbytes for array in arrays_within(structure, set())) <= structure.nbytes
    assert sum(structure.space().values()) == structure.nbytes
    assert "total" in repr(structure.space())
    assert "<table>" in structure._repr_html_()
    assert len(repr(structure)) < 120


def test_prepare_builds_every_index(sample):
    structure = sample.build()
    assert structure.prepare() is structure
    if isinstance(structure, bitgrove.ColoredTree | bitgrove.DynamicColoredTree):  # these are built only by name
        structure.prepare("within", "colors")
    if isinstance(structure, bitgrove.IntervalGraph) and structure._coordinates is not None:
        structure.prepare("cover")
    prepared = structure.nbytes
    answers(structure)
    assert structure.nbytes == prepared


def test_each_query_prepares_what_it_needs(sample):
    blank = pickle.dumps(sample.build())
    expected = answers(pickle.loads(blank))
    for question in questions(pickle.loads(blank)):
        ((text, alone),) = answers(pickle.loads(blank), [question]).items()
        # Which of the equally near elements is named depends on the indexes that are there.
        kept = slice(1, None) if text.startswith("previous_labeled") else None
        assert alone == expected[text] or (kept and [x[kept] for x in alone] == [x[kept] for x in expected[text]])
        named = pickle.loads(blank).prepare(".".join(name for name, _, _ in question.calls))
        prepared = named.nbytes
        question.ask(named)
        assert named.nbytes == prepared, question


@pytest.mark.parametrize("prepared", [False, True])
def test_copies_are_whole(sample, tmp_path, prepared):
    original = sample.build().prepare() if prepared else sample.build()
    original.save(tmp_path / "saved")
    copies = [
        bitgrove.load(tmp_path / "saved"),
        bitgrove.load(str(tmp_path / "saved"), mmap=False, verify=False),
        pickle.loads(pickle.dumps(bitgrove.load(tmp_path / "saved"), protocol=5)),
        copy.deepcopy(original),
    ]
    assert all(type(each) is type(original) and each.space() == original.space() for each in copies)
    expected = answers(original)
    assert all(answers(each) == expected for each in copies)


def test_the_callers_arrays_are_neither_kept_nor_changed(sample):
    inputs = copy.deepcopy(sample.inputs)
    structure = sample.make(*inputs)
    for given, pristine in zip(inputs, sample.inputs, strict=True):
        assert np.array_equal(given, pristine)
        if isinstance(given, np.ndarray):
            given[:] = given[0]
    assert answers(structure) == answers(sample.build())


def test_bad_inputs_get_a_structure_or_a_clear_error(sample):
    for place, given in enumerate(sample.inputs):
        shaped = np.ones(np.shape(given), np.int64)
        filled = [shaped * x for x in (-1, 0, 2**63 - 1, -(2**63), np.nan, np.inf, 0.5, 1j)]
        for junk in (None, 3, "text", {}, [], [[1]], [None], shaped[..., None], np.ravel(given)[1:], *filled):
            try:
                structure = sample.make(*sample.inputs[:place], junk, *sample.inputs[place + 1 :])
            except (TypeError, ValueError, IndexError, OverflowError) as error:
                assert len(str(error)) > 15
            else:
                assert structure.prepare().nbytes > 0


def test_many_threads_race_to_build_the_indexes(sample):
    structure, expected, start = sample.build(), answers(sample.build()), threading.Barrier(4)
    asked = questions(structure)

    def ask_all(seed):
        order = np.random.default_rng(seed // 2).permutation(len(asked))
        start.wait()
        return answers(structure, [asked[i] for i in order])

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(ask_all, range(4))) == [expected] * 4


@pytest.mark.filterwarnings("ignore:.*fork")
def test_use_after_fork_while_another_thread_builds(sample):
    structure, expected = sample.build(), answers(sample.build())
    holding, forked = threading.Event(), threading.Event()

    def hold():
        with structure._build_lock():
            holding.set()
            forked.wait()

    def check():
        assert answers(structure) == expected

    threading.Thread(target=hold).start()
    holding.wait()
    child = multiprocessing.get_context("fork").Process(target=check, daemon=True)
    child.start()
    forked.set()
    child.join(120)
    assert child.exitcode == 0


def test_its_members_can_be_listed(sample):
    """As debuggers and notebooks do. Only a forest's `root` is meant to raise."""
    structure = sample.build()
    members = {name: getattr(structure, name, None) for name in dir(structure) if name != "root"}
    assert members["nbytes"] > 0
