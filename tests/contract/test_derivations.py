"""A derived structure answers alike whether or not the one that it came from had built its indexes."""

import inspect

import numpy as np

from contract.questions import plain, questions

DERIVATIONS = {
    "with_lengths": [lambda n: [np.arange(n) % 7 + 0.5], lambda n: [None]],
    "induced": [lambda n: [np.arange(0, n, 2)]],
    "extract": [lambda n: [0]],
    "rerooted": [lambda n: [n // 2, True], lambda n: [n // 3, False]],
    "with_labels": [lambda n: [np.arange(n)[::-1] * 3], lambda n: [None]],
    "without_labels": [lambda n: []],
}


def outcome(ask, *arguments):
    """A derived structure may refuse some queries, or be too small for them."""
    try:
        return plain(ask(*arguments))
    except (ValueError, IndexError) as error:
        return type(error)


def all_answers(derived):
    structure = getattr(derived, "tree", derived)
    found = {str(question): outcome(question.ask, structure) for question in questions(structure)}
    for name in ("common_ancestor", "spanning_length", "distance_matrix"):
        if hasattr(structure, name):
            found[name] = outcome(getattr(structure, name), [0, len(structure) // 2, len(structure) - 1])
    return found


def test_every_derivation_is_listed(structure):
    for name, member in inspect.getmembers(type(structure), callable):
        gives = getattr(member, "__annotations__", {}).get("return")
        if name.startswith(("with_", "without_")) or (gives == "Derived" and not name.startswith("_")):
            assert name in DERIVATIONS


def test_no_index_outlives_what_it_was_made_from(sample):
    structure = sample.build()
    for name in DERIVATIONS.keys() & dir(structure):
        prepared = sample.build().prepare()
        for arguments in DERIVATIONS[name]:
            given = arguments(len(structure))
            fresh = all_answers(getattr(sample.build(), name)(*given))
            assert all_answers(getattr(prepared, name)(*given)) == fresh, name
