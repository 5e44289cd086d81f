"""Bits

sdsl-lite's plain vector has `rank_support_v` and `select_support_mcl`, for ones only. Its rank is prefetched, and
so are the three stages of its select.
"""

import numpy as np
import pytest
from inputs import QUERIES, describe
from native import Native

import bitgrove


def make_words(rng, kind, n):
    if kind == "dense":
        return np.frombuffer(rng.bytes(n // 8), np.uint64)
    if kind == "clustered":
        runs = rng.geometric(1 / 1000, n // 500)
        bits = np.repeat(np.arange(len(runs)) % 2 == 1, runs)[:n]
    else:
        bits = rng.integers(0, {"5% ones": 20, "0.1% ones": 1000}[kind], n, np.uint16) == 0
    return np.packbits(bits, bitorder="little").view(np.uint64)


@pytest.mark.levels
@pytest.mark.parametrize("bits", [2**18, 2**30])
def test_plain(race, rng, size, bits):
    n = size(bits)
    words = make_words(rng, "dense", n)
    vector = bitgrove.BitVector.from_packed(words, n).prepare()
    peers = {"sdsl-lite": ("sdsl_bits", "Plain"), "sux": ("sux", "Bits"), "vers-vecs": ("vers", "Bits")}
    peers = {name: Native(*peer, words) for name, peer in peers.items()}
    for query, stop in (("rank1", n), ("select1", vector.rank1(n))):
        row = race(
            f"BitVector.{query}",
            f"{describe(n)} random bits",
            rng.integers(0, stop, QUERIES),
            elements=n,
            lead=bits == 2**30,
        )
        row.ours(getattr(vector, query), vector)
        for name, peer in peers.items():
            row.peer(name, getattr(peer, query), peer)
        row.memory(vector.nbytes)


def test_ways_of_asking(race, rng, size):
    n = size(2**30)
    words = make_words(rng, "dense", n)
    vector, sdsl = bitgrove.BitVector.from_packed(words, n), Native("sdsl_bits", "Plain", words)
    title = f"{describe(n)} random bits"

    row = race("BitVector, build", f"{title}, for each 64", count=n // 64)
    row.ours(lambda: bitgrove.BitVector.from_packed(words, n).prepare())
    row.peer("sdsl-lite", lambda: Native("sdsl_bits", "Plain", words))

    row = race("BitVector.rank1", f"{title}, sequential", np.arange(0, min(n, 7 * QUERIES), 7))
    row.ours(vector.rank1)
    row.peer("sdsl-lite", sdsl.rank1)

    row = race("BitVector.rank1", f"{title}, one at a time", rng.integers(0, n, QUERIES))
    row.ours(lambda stops: list(map(vector.rank1, stops.tolist())), variant="scalar calls")
    row.peer("sdsl-lite", sdsl.rank1)

    for batch in (10, 1000):
        row = race("BitVector.rank1", f"{title}, in batches of {batch:,}", count=1000 * batch)
        batches = rng.integers(0, n, (1000, batch))
        row.ours(lambda batches=batches: [vector.rank1(stops) for stops in batches])
        row.peer("sdsl-lite", lambda batches=batches: sdsl.rank1(batches.ravel()))


def test_scalar_call(race, rng):
    sbits = pytest.importorskip("sbits")
    n = 2**20
    bits = rng.random(n) < 0.5
    vector, theirs = bitgrove.BitVector(bits), sbits.BitVector(bits)
    row = race("BitVector.rank1", f"{describe(n)} random bits, scalar calls", rng.integers(1, n, QUERIES).tolist())
    row.ours(lambda stops: list(map(vector.rank1, stops)))
    row.peer("sbits", lambda stops: list(map(theirs.rank, stops)))


@pytest.mark.parametrize("kind", ["dense", "5% ones", "0.1% ones", "clustered"])
def test_compressed(race, rng, size, kind):
    n = size(2**27)
    words = make_words(rng, kind, n)
    plain, compressed = (cls.from_packed(words, n) for cls in (bitgrove.BitVector, bitgrove.CompressedBitVector))
    peers = {"sdsl-lite RRR": "Rrr", "sdsl-lite sd": "Sparse", "sdsl-lite plain": "Plain"}
    peers = {name: Native("sdsl_bits", cls, words) for name, cls in peers.items()}
    for query, stop in (("rank1", n), ("select1", plain.rank1(n))):
        asked, title = rng.integers(0, stop, QUERIES), f"{describe(n)} bits, {kind}"
        row = race(f"CompressedBitVector.{query}", title, asked, elements=n, plot=query == "rank1")
        row.ours(getattr(compressed, query), compressed)
        row.ours(getattr(plain, query), plain, "BitVector")
        for name, peer in peers.items():
            row.peer(name, getattr(peer, query), peer)
