import ctypes
import struct

import numpy as np
import pytest
from contract.questions import KEYWORDS, plain, questions
from contract.samples import SAMPLES

import bitgrove as bg
from bitgrove.compiled.calls import Call, answer_kinds, value_kind

WORDS = ctypes.POINTER(ctypes.c_int64)


class Entry(ctypes.Structure):
    _fields_ = [
        ("answer", ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, WORDS, WORDS)),
        ("refuse", ctypes.PYFUNCTYPE(ctypes.c_int, ctypes.c_void_p, WORDS)),
        ("argument_count", ctypes.c_int64),
        ("answer_count", ctypes.c_int64),
    ]


def ask(point, *arguments):
    """As a C program would."""
    pointer_in = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
    address = pointer_in(("PyCapsule_GetPointer", ctypes.pythonapi))(point.capsule, b"bitgrove.Entry.1")
    entry = Entry.from_address(address)
    assert entry.argument_count == len(arguments)
    given, answers = (ctypes.c_int64 * len(arguments))(*arguments), (ctypes.c_int64 * entry.answer_count)()
    if entry.answer(address, given, answers):
        entry.refuse(address, given)
    return list(answers)


def bits(answer):
    fields = answer if isinstance(answer, list) else [answer]
    return [struct.unpack("q", struct.pack("d", x))[0] if isinstance(x, float) else int(x) for x in fields]


def outcome(call, *arguments, **options):
    try:
        return call(*arguments, **options)
    except (IndexError, ValueError, OverflowError, TypeError) as error:
        return type(error), str(error)


@pytest.mark.parametrize("name", SAMPLES)
def test_every_query_on_numbers_answers_and_refuses_as_in_python(name):
    structure, tried = SAMPLES[name].build(), 0
    for (query, columns, options), *summary in (question.calls for question in questions(structure)):
        if (
            summary
            or outcome(answer_kinds, type(structure), Call(query, (), ()), value_kind(structure))[0] is TypeError
        ):
            continue
        names = [KEYWORDS.get(parameter, parameter) for parameter in columns]
        options = {
            k: -1.0 if k == "default" and (query == "length" or value_kind(structure) == "f") else v
            for k, v in options.items()
        }
        point = bg.entry_point(structure, query, **dict.fromkeys(names, int), **options)
        rows = np.array(list(columns.values())).T.tolist()
        for place in range(len(names)):
            rows += [
                [*rows[1][:place], odd, *rows[1][place + 1 :]] for odd in (-1, -2, len(structure), -(2**63), 2**63 - 1)
            ]
        for row in rows:
            expected = outcome(getattr(structure, query), **dict(zip(names, row, strict=True)), **options)
            is_error = type(expected) is tuple and isinstance(expected[0], type)
            assert outcome(ask, point, *row) == (expected if is_error else bits(plain(expected))), (query, row)
        tried += 1
    assert tried


@pytest.mark.parametrize(
    ("name", "queries"),
    [
        ("BitVector", "access rank0 rank1 select0 select1"),
        ("CompressedBitVector-runs", "access rank1 select0"),
        ("EliasFano", "access rank successor predecessor"),
        ("PackedArray", "access"),
        ("Tree-named", "parent child lca ancestor distance length rank select level_next is_leaf"),
        ("LabeledTree-compact", "label parent child rank select"),
        ("WeightedTree-fast", "weight lowest_ancestor"),
        ("ColoredTree", "nearest has_color"),
        ("IntervalGraph-mixed-fast", "adjacent distance interval"),
        ("FunctionalGraph-labeled-fast", "power meet next_labeled label"),
    ],
)
def test_the_usual_queries_need_no_python(name, queries):
    structure = SAMPLES[name].build()
    assert [query for query in queries.split() if not bg.entry_point(structure, query).is_native] == []


@pytest.mark.parametrize("dtype", [bool, np.uint8, np.int8, np.uint32, np.int64])
def test_items_of_each_type(dtype):
    values = np.array([0, 1, 200, -1, -100]).astype(dtype)
    for structure in (bg.PackedArray(values), bg.WaveletMatrix(values)):
        point = bg.entry_point(structure, "access")
        assert [ask(point, i)[0] for i in range(5)] == values.astype(np.int64).tolist()


def test_a_dynamic_tree_is_seen_as_it_is_now():
    colored = bg.DynamicColoredTree(bg.Tree.from_parents([-1, 0, 1]), [5, 5, 5])
    point = bg.entry_point(colored, "has_color")
    assert ask(point, 1, 9) == [0]
    colored.add(1, 9)
    assert ask(point, 1, 9) == [1]


def test_what_has_no_entry_point():
    tree = bg.Tree.from_parents([-1, 0])
    for query, error in (("children", TypeError), ("name", TypeError), ("save", ValueError), ("nothing", ValueError)):
        with pytest.raises(error, match=query):
            bg.entry_point(tree, query)
    with pytest.raises(TypeError, match="colour"):
        bg.entry_point(tree, "parent", colour=3)
    with pytest.raises(TypeError, match="structure"):
        bg.entry_point([], "parent")
