"""Values of awkward kinds, and every summary of a Selection checked against the listed set."""

import math
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest

KINDS = ("one", "two", "few", "many", "distinct", "skewed", "long tail", "wide", "unsigned", "flags", "floats", "odd")
LAYOUTS = ("fast", "compact")


def make_values(rng, kind, size):
    return {
        "one": lambda: np.full(size, 7),
        "two": lambda: rng.choice([-4, 9], size, p=[0.9, 0.1]),
        "few": lambda: rng.integers(0, 5, size).astype(np.uint8),
        "many": lambda: rng.integers(-300, 300, size).astype(np.int16),
        "distinct": lambda: rng.permutation(size),
        "skewed": lambda: rng.permutation(40)[np.minimum(rng.geometric(0.4, size), 39)],
        "long tail": lambda: rng.zipf(1.2, size) % 10_007 * 7919 % 10_007,
        "wide": lambda: rng.choice([-(2**63), -(2**62), -1, 0, 5, 2**62, 2**63 - 1], size),
        "unsigned": lambda: rng.choice(np.array([0, 3, 2**63, 2**64 - 1], np.uint64), size, p=[0.5, 0.4, 0.05, 0.05]),
        "flags": lambda: rng.random(size) < 0.3,
        "floats": lambda: rng.normal(size=size).astype(np.float32),
        "odd": lambda: rng.choice([np.nan, np.inf, -np.inf, 1e300, -1e300, 0.1, 0.25, 3.0, 5e-324], size),
    }[kind]()


def keys_of(values):
    """Plain items that sort and compare as the library orders values: NaN is last, and equals itself."""
    return [(True, 0) if value != value else (False, value) for value in np.asarray(values).tolist()]


def exact_sum(values):
    if not any(isinstance(value, float) for value in values):
        return sum(values)
    special = [value for value in values if not math.isfinite(value)]
    return sum(special) if special else float(sum(map(Fraction, values)))


def _check_sums(selection, listed, dtype):
    wanted = [exact_sum(items) for items in listed]
    limits = np.iinfo(np.uint64 if dtype == np.uint64 else np.int64)
    if dtype.kind == "f":
        np.testing.assert_allclose(selection.sum(), wanted, rtol=2**-52)
    elif all(limits.min <= total <= limits.max for total in wanted):
        assert selection.sum().tolist() == wanted
    else:
        with pytest.raises(OverflowError):
            selection.sum()


def ranks_of(shares, sizes):
    return [Fraction(str(share)) * (int(size) - 1) for share, size in zip(shares, sizes, strict=True)]


def _check_statistics(selection, rows, q, skipna, dtype):
    """Each row is sorted, and has no NaN if `skipna`."""
    options, ranks = {"default": -77, "skipna": skipna}, ranks_of(q, map(len, rows))
    lower, higher = (
        [row[rounded(rank)] if row else -77 for row, rank in zip(rows, ranks, strict=True)]
        for rounded in (math.floor, math.ceil)
    )
    for found, wanted in (
        (selection.quantile(q, **options), lower),
        (selection.quantile(q, method="higher", **options), higher),
        (selection.min(**options), [row[0] if row else -77 for row in rows]),
        (selection.max(**options), [row[-1] if row else -77 for row in rows]),
    ):
        assert keys_of(found) == keys_of(np.array(wanted, object))
    linear = selection.quantile(q, method="linear", **options).tolist()
    for found, a, b, rank in zip(linear, lower, higher, ranks, strict=True):
        wanted = float(a) if a == b else a * float(1 - rank % 1) + b * float(rank % 1)
        near = abs(found - wanted) <= 1e-11 * max(abs(a), abs(b), 1e-300)
        assert near if math.isfinite(wanted) else str(found) == str(wanted)
    means = [exact_sum(row) / len(row) if row else -77 for row in rows]
    np.testing.assert_allclose(selection.mean(**options), means, rtol=2**-50)
    if dtype.kind == "f":
        np.testing.assert_allclose(selection.sum(skipna), [float(exact_sum(row)) for row in rows], rtol=2**-52)


def check_summaries(rng, selection, members, values):
    """`members` lists the elements of each set in a one-dimensional batch."""
    keys, count = keys_of(values), len(members)
    members = [[int(element) for element in row] for row in members]
    ordered = [sorted(keys[element] for element in row) for row in members]
    nothing = keys_of([-77])[0]

    def at_ranks(ranks):
        return [row[rank] if 0 <= rank < len(row) else nothing for row, rank in zip(ordered, ranks, strict=True)]

    def keys_at(elements):
        assert all(e == -1 or e in row for e, row in zip(elements.tolist(), members, strict=True))
        return [nothing if element == -1 else keys[element] for element in elements]

    sizes = np.array([len(row) for row in members], np.int64)
    assert selection.size().tolist() == sizes.tolist()
    assert [sorted(row) for row in selection.elements().tolist()] == [sorted(row) for row in members]
    _check_sums(selection, [values[row].tolist() for row in members], values.dtype)

    k, q = rng.integers(0, sizes + 2), rng.choice([0, 0.1, 0.5, 0.99, 1], count)
    assert keys_of(selection.min(default=-77)) == keys_at(selection.argmin()) == at_ranks(0 * sizes)
    assert keys_of(selection.max(default=-77)) == keys_at(selection.argmax()) == at_ranks(sizes - 1)
    assert keys_of(selection.median(default=-77)) == at_ranks((sizes - 1) // 2)
    assert keys_of(selection.quantile(q, default=-77)) == at_ranks([math.floor(rank) for rank in ranks_of(q, sizes)])
    for largest in (False, True):
        wanted = at_ranks(sizes - 1 - k if largest else k)
        assert keys_of(selection.kth(k, largest, default=-77)) == keys_at(selection.argkth(k, largest)) == wanted
        for best, row, its_keys, r in zip(selection.top(k, largest).tolist(), members, ordered, k, strict=True):
            assert len(set(best) & set(row)) == len(best)
            assert [keys[element] for element in best] == (its_keys[::-1] if largest else its_keys)[:r]

    numbers = values[values == values]
    low, high = rng.choice(numbers if len(numbers) else [0], (2, count))
    inside = [
        sorted(element for element in row if (False, a) <= keys[element] <= (False, b))
        for row, a, b in zip(members, low.tolist(), high.tolist(), strict=True)
    ]
    assert selection.count(low, high).tolist() == [len(row) for row in inside]
    assert [sorted(row) for row in selection.report(low, high).tolist()] == inside

    for ask, pick in ((selection.predecessor, max), (selection.successor, min)):
        sides = [
            [key for key in row if not key[0] and (key[1] <= x if pick is max else key[1] >= x)]
            for row, x in zip(ordered, low.tolist(), strict=True)
        ]
        assert keys_of(ask(low, default=-77)) == [pick(side, default=nothing) for side in sides]

    tau = rng.choice([0, 0.02, 0.25, 0.5, 1], count)
    for frequent, row, share in zip(selection.majority(tau), ordered, tau, strict=True):
        assert keys_of(frequent) == [
            key for key, times in Counter(row).items() if times > Fraction(str(share)) * len(row)
        ]
    distinct, counts = selection.value_counts()
    for found, times, row in zip(distinct, counts.tolist(), ordered, strict=True):
        assert list(zip(keys_of(found), times, strict=True)) == list(Counter(row).items())
    for skipna in (False, True):
        rows = [[np.nan if is_nan else value for is_nan, value in row if not (is_nan and skipna)] for row in ordered]
        _check_statistics(selection, rows, q, skipna, values.dtype)
