"""The part of a dynamic colored tree that changes, and the memory for it. See `_tries.pxd`."""

from typing import Any

import numpy as np

from ..columns.alphabet import Alphabet
from ..core._core import Core
from ..core.memory import aligned_zeros
from ..core.types import NONE, AnyArray, IntArray
from ..storage.checks import checked_array, checked_choice, checked_part, require
from ..storage.structure import Structure
from ..trees.tree import Tree
from . import _trie_search, _tries, _whole_tries
from .clusters import Clusters
from .colors import sorted_keys
from .palette import Palette

_PAIRS, _COLORS, _RECORDS, _TOUCHED, _FREE = range(5)
_MOST_RECORDS = 2**31 - 1
_MOST_LEVELS = 256
_BUCKET_SITES = 8


class Tries(Structure):
    """A trie for each color. Only `update` changes one; whatever can fail makes a new one."""

    _fields = ("_fanout", "_clusters", "_values", "_roots", "_records", "_counts")
    _fanout: int
    _clusters: Clusters
    _values: Palette
    _roots: AnyArray  # by color, with room for more
    _records: AnyArray
    _counts: IntArray

    @classmethod
    def empty(cls, clusters: Clusters, palette: Palette, fanout: int) -> "Tries":
        return cls._assemble(
            _fanout=fanout,
            _clusters=clusters,
            _values=palette,
            _roots=np.full(len(palette), NONE, np.int32),
            _records=np.zeros((0, _tries.record_words(fanout)), np.int32),
            _counts=np.array([0, 0, 0, 0, NONE], np.int64),
        )

    @classmethod
    def of(cls, tree: Tree, nodes: IntArray, values: Alphabet | Palette, codes: IntArray, fanout: int) -> "Tries":
        """Of these pairs. It takes over the codes."""
        tries = cls.empty(Clusters(tree), values if isinstance(values, Palette) else Palette.of((values, None)), fanout)
        return tries.rebuilt(sorted_keys(codes, _trie_search.number(tries._core, nodes), len(tree)))

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> "Tries":
        """Only `stored_pairs` may be asked."""
        checked_choice(state["_fanout"], 2, 4, 8, 16, 32)
        checked_part(state["_clusters"], Clusters)
        checked_array(state["_roots"], np.int32)
        records, words = state["_records"], _tries.record_words(state["_fanout"])
        require(
            isinstance(records, np.ndarray) and records.dtype == np.int32 and records.shape[1:] == (words,),
            "no records",
        )
        require(len(checked_part(state["_values"], Palette)) <= len(state["_roots"]), "a color has no trie")
        return cls._unbound(**state)

    def stored_pairs(self) -> tuple[IntArray, IntArray]:
        """The node and the code of each pair, from records that may hold anything."""
        slots = self._records[:, self._fanout + 4 :].reshape(
            len(self._records), self._fanout, -1 if len(self._records) else 5
        )
        children, codes = self._roots[: len(self._values)], np.arange(len(self._values))
        sites, colors, opened = [], [], 0
        for _ in range(_MOST_LEVELS):
            sites.append(-2 - children[children < NONE].astype(np.int64))
            colors.append(codes[children < NONE])
            records = children[children >= 0]
            require((opened := opened + len(records)) <= len(self._records), "a record is used twice")
            if not len(records):
                return self._clusters._numbers.inverse(np.concatenate(sites)), np.concatenate(colors)
            codes, is_bucket = codes[children >= 0], self._records[records, 0] < NONE
            # The unused places of a bucket repeat a site.
            sites.append(self._records[records[is_bucket], 1 : 1 + _BUCKET_SITES].reshape(-1))
            colors.append(np.repeat(codes[is_bucket], _BUCKET_SITES))
            children, codes = slots[records[~is_bucket], :, 4].reshape(-1), np.repeat(codes[~is_bucket], self._fanout)
        raise ValueError("a trie is too deep")

    def _bind(self, core: Core) -> None:
        arrays = self._records, self._roots, self._counts
        _tries.bind(core, self._clusters, self._clusters._numbers, *arrays, self._fanout)

    def _but(self, **fields: object) -> "Tries":
        return self._assemble(**self._state() | fields)

    @property
    def pair_count(self) -> int:
        return self._counts.item(_PAIRS)

    @property
    def color_count(self) -> int:
        return self._counts.item(_COLORS)

    def colors_in_use(self) -> tuple[AnyArray, IntArray]:
        """In ascending order, with their codes."""
        return self._values.listed(self._roots[: len(self._values)] != NONE)

    def _sites(self, codes: IntArray) -> tuple[IntArray, IntArray]:
        nodes, ranks = np.empty(self.pair_count, np.int64), np.empty(self.pair_count, np.int64)
        _whole_tries.list_pairs(self._core, codes, nodes, ranks)
        return nodes, ranks

    def listed(self) -> tuple[IntArray, IntArray, AnyArray]:
        """The node of each pair, the rank of its color, and the colors."""
        colors, codes = self.colors_in_use()
        nodes, ranks = self._sites(codes)
        return self._clusters._numbers.inverse(nodes), ranks, colors

    @property
    def _spare(self) -> int:
        """So many updates pay for copying everything."""
        return 8 + (self._counts.item(_RECORDS) + self.color_count // self._fanout) // 8

    def _new_records(self, count: int) -> AnyArray:
        if count > _MOST_RECORDS:
            raise MemoryError("a dynamic colored tree holds fewer than 2**31 pairs")
        words = self._records.shape[1]
        return aligned_zeros(count * words, np.int32).reshape(count, words)

    def _records_after(self, pairs: int) -> int:
        """At most, once so many are added. Each may split a full bucket, into a branch and its buckets."""
        return self._counts.item(_RECORDS) + min(self._fanout, _BUCKET_SITES // 2) * pairs

    def copied(self, room: int) -> "Tries":
        """A copy that shares nothing that changes, with room for so many more pairs."""
        touched = self._counts.item(_TOUCHED)
        records = self._new_records(max(touched, self._records_after(room) + self._spare))
        records[:touched] = self._records[:touched]
        return self._but(_records=records, _roots=self._roots.copy(), _counts=self._counts.copy())

    def with_room(self, pairs: int) -> "Tries":
        return self if self._records_after(pairs) <= len(self._records) else self.copied(pairs)

    def with_palette(self, palette: Palette) -> "Tries":
        """For a palette that extends this one's. The two tries share their records."""
        roots = self._roots
        if len(palette) > len(roots):
            roots = np.concatenate((roots, np.full(len(palette), NONE, np.int32)))
        return self._but(_values=palette, _roots=roots)

    @property
    def is_wasteful(self) -> bool:
        records, colors = self._counts.item(_RECORDS), self.color_count
        unused_colors = len(self._values) - colors
        return len(self._records) - records > 3 * self._spare or unused_colors > 16 + (colors + records) // 4

    def compacted(self) -> "Tries":
        """A copy without free records or unused colors."""
        roots = self._roots[: len(self._values)]
        used = roots != NONE
        compact = self._but(
            _values=self._values if used.all() else self._values.restricted(used),
            _roots=roots[used],
            _records=self._new_records(self._counts.item(_RECORDS)),
            _counts=self._counts.copy(),
        )
        _whole_tries.gather(self._core, compact._core, self.color_count)
        return compact

    @property
    def quick_count(self) -> int:
        """So many updates take a fraction of a second."""
        return 2**18 // self._fanout

    def update(self, adds: bool, nodes: IntArray, codes: IntArray) -> None:
        """All or nothing, as it can neither fail nor be interrupted. Adding needs `with_room` first."""
        _tries.update(self._core, adds, nodes, codes)

    def updated(self, adds: bool, nodes: IntArray, codes: IntArray) -> "Tries":
        """A copy after any number of updates."""
        if 4 * len(nodes) >= self.pair_count:
            tries = self.rebuilt(self._keys_after(adds, nodes, codes))
        else:
            tries = self.copied(0)
            for start in range(0, len(nodes), self.quick_count):
                some = slice(start, start + self.quick_count)
                tries = tries.with_room(len(nodes[some])) if adds else tries
                _tries.update_copy(tries._core, adds, nodes[some], codes[some])
        return tries.compacted() if tries.is_wasteful else tries

    def _keys_after(self, adds: bool, nodes: IntArray, codes: IntArray) -> IntArray:
        size, used = len(self), np.flatnonzero(self._roots != NONE)
        sites, ranks = self._sites(used)
        if adds:
            return sorted_keys(np.concatenate((used[ranks], codes)), np.concatenate((sites, nodes)), size)
        keys, gone = sorted_keys(used[ranks], sites, size), sorted_keys(codes.copy(), nodes, size)
        return keys[gone.take(gone.searchsorted(keys), mode="clip") != keys]

    def rebuilt(self, keys: IntArray) -> "Tries":
        """Tries with only the pairs from `sorted_keys`, which it takes over."""
        codes = keys // len(self)
        keys -= codes * len(self)
        pieces = np.empty((len(keys), 3), np.int32)
        tries = self._but(
            _roots=np.full_like(self._roots, NONE),
            _records=self._new_records(_whole_tries.plan(self._core, keys, codes, pieces)),
            _counts=self._counts.copy(),
        )
        _whole_tries.plant(tries._core, keys, codes, pieces)
        return tries
