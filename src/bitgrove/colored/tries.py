"""The part of a dynamic colored tree that changes, and the memory for it. See `_tries.pxd`."""

from __future__ import annotations

from typing import Any, ClassVar, TypeAlias

import numpy as np

from ..columns.alphabet import Alphabet
from ..core._core import Core
from ..core.memory import aligned_zeros
from ..core.types import NONE, AnyArray, IntArray
from ..storage.checks import checked_array, checked_choice, checked_part, require
from ..storage.structure import Structure
from ..trees.preorder import Preorder
from . import _trie_search, _tries, _whole_tries
from .clusters import Clusters
from .colors import sorted_keys
from .node_colors import NodeColors
from .palette import Palette

_PAIRS, _COLORS, _RECORDS, _TOUCHED, _FREE = range(5)
_MOST_RECORDS = 2**31 - 1
_MOST_SPLITS = 256
_BUCKET_SITES = 8

# Nodes, by the numbers of `Clusters`, and the codes of their colors. A pair whose code is NONE is passed over.
Pairs: TypeAlias = tuple[IntArray, IntArray]
NO_PAIRS: Pairs = np.empty(0, np.int64), np.empty(0, np.int64)


class Tries(Structure):
    """A trie for each color. Only `update` changes one; whatever can fail makes a new one."""

    _saved_fields = ("_fanout", "_clusters", "_values", "_roots", "_records", "_counts", "_by_node")
    _derived = ("_by_node",)
    _new_in_version_3: ClassVar = {"_by_node": None}
    _fanout: int
    _clusters: Clusters
    _values: Palette
    _roots: AnyArray  # by color, with room for more
    _records: AnyArray
    _counts: IntArray
    _by_node: NodeColors | None

    @classmethod
    def empty(cls, clusters: Clusters, palette: Palette, fanout: int) -> Tries:
        return cls._assemble(
            _fanout=fanout,
            _clusters=clusters,
            _values=palette,
            _roots=np.full(len(palette), NONE, np.int32),
            _records=np.zeros((0, _tries.record_words(fanout)), np.int32),
            _counts=np.array([0, 0, 0, 0, NONE], np.int64),
            _by_node=None,
        )

    @classmethod
    def of(cls, tree: Preorder, nodes: IntArray, values: Alphabet | Palette, codes: IntArray, fanout: int) -> Tries:
        """Of these pairs. It takes over the codes."""
        tries = cls.empty(Clusters(tree), values if isinstance(values, Palette) else Palette.of((values, None)), fanout)
        return tries.rebuilt(sorted_keys(codes, tries.numbers(nodes), len(tree)))

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> Tries:
        """Only `built_anew` may be asked."""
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

    def built_anew(self, tree: Preorder) -> Tries:
        """Tries of the same pairs, for those of a file that is older or not trusted."""
        nodes, codes = self._stored_pairs()
        return self.of(tree, nodes, self._values, codes, self._fanout)

    def _stored_pairs(self) -> tuple[IntArray, IntArray]:
        """The node and the code of each pair, from records that may hold anything."""
        # In a branch, the slots follow the header and the bounds, and a slot's fifth word is its child.
        first_slot = self._fanout + 4
        slot_words = (self._records.shape[1] - first_slot) // self._fanout
        slots = self._records[:, first_slot:].reshape(len(self._records), self._fanout, slot_words)
        children, codes = self._roots[: len(self._values)], np.arange(len(self._values))
        sites, colors, opened = [], [], 0
        for _ in range(_MOST_SPLITS):
            sites.append(-2 - children[children < NONE].astype(np.int64))
            colors.append(codes[children < NONE])
            records = children[children >= 0]
            require((opened := opened + len(records)) <= len(self._records), "a record is used twice")
            if not len(records):
                return self._clusters.ids(np.concatenate(sites)), np.concatenate(colors)
            codes, is_bucket = codes[children >= 0], self._records[records, 0] < NONE
            # The unused places of a bucket repeat a site.
            sites.append(self._records[records[is_bucket], 1 : 1 + _BUCKET_SITES].reshape(-1))
            colors.append(np.repeat(codes[is_bucket], _BUCKET_SITES))
            children, codes = slots[records[~is_bucket], :, 4].reshape(-1), np.repeat(codes[~is_bucket], self._fanout)
        raise ValueError("a trie is too deep")

    def _bind(self, core: Core) -> None:
        self.core, self.palette, self.fanout = core, self._values, self._fanout
        parts = self._records, self._roots, self._counts, self._by_node
        _tries.bind(core, self._clusters, self._clusters.id_map, *parts, self._fanout, len(self._values))

    def numbers(self, v: Any) -> Any:
        """Checks ids, and gives the numbers by which the tries know those nodes."""
        return _trie_search.number(self._core, v)

    @property
    def pair_count(self) -> int:
        return self._counts.item(_PAIRS)

    @property
    def color_count(self) -> int:
        return self._counts.item(_COLORS)

    def _codes_in_use(self) -> IntArray:
        return np.flatnonzero(self._roots[: len(self._values)] != NONE)

    def colors_in_use(self) -> tuple[AnyArray, IntArray]:
        """In ascending order, with their codes."""
        return self._values.listed(self._codes_in_use())

    def _sites(self, codes: IntArray) -> tuple[IntArray, IntArray]:
        """Every pair's node, and the index of its color among these codes, which are all that are in use."""
        nodes, ranks = np.empty(self.pair_count, np.int64), np.empty(self.pair_count, np.int64)
        _whole_tries.list_pairs(self._core, codes, nodes, ranks)
        return nodes, ranks

    def _pairs(self) -> Pairs:
        nodes, ranks = self._sites(used := self._codes_in_use())
        return nodes, used[ranks]

    def listed(self) -> tuple[IntArray, IntArray, AnyArray]:
        """The id of each pair's node, the rank of its color, and the colors."""
        colors, codes = self.colors_in_use()
        nodes, ranks = self._sites(codes)
        return self._clusters.ids(nodes), ranks, colors

    def with_node_colors(self) -> Tries:
        """The same tries, which then also know the colors of each node. The two share their records."""
        return self._replace(_by_node=NodeColors.of(len(self), *self._pairs()))

    def codes_of(self, nodes: Any) -> Any:
        """For tries from `with_node_colors`, an ascending list for each node."""
        assert self._by_node is not None
        return self._by_node.codes(nodes)

    def _new_records(self, count: int) -> AnyArray:
        if count > _MOST_RECORDS:
            raise MemoryError("a dynamic colored tree holds fewer than 2**31 pairs")
        words = self._records.shape[1]
        return aligned_zeros(count * words, np.int32).reshape(count, words)

    def copied(self, room: int) -> Tries:
        """A copy that shares nothing that changes, with room for so many more pairs."""
        (needed, spare), touched = _tries.room_needed(self._core, room), self._counts.item(_TOUCHED)
        records = self._new_records(max(touched, needed + spare))
        records[:touched] = self._records[:touched]
        by_node = None if self._by_node is None else self._by_node.copied(room + 2 * spare)
        return self._replace(_records=records, _roots=self._roots.copy(), _counts=self._counts.copy(), _by_node=by_node)

    def with_room(self, pairs: int) -> Tries:
        has_records = _tries.room_needed(self._core, pairs)[0] <= len(self._records)
        return self if has_records and (self._by_node is None or self._by_node.has_room(pairs)) else self.copied(pairs)

    def with_palette(self, palette: Palette) -> Tries:
        """For a palette that extends this one's. The two tries share their records."""
        roots = self._roots
        if len(palette) > len(roots):
            roots = np.concatenate((roots, np.full(len(palette), NONE, np.int32)))
        return self._replace(_values=palette, _roots=roots)

    @property
    def is_wasteful(self) -> bool:
        return _tries.is_wasteful(self._core)

    def compacted(self) -> Tries:
        """A copy without free records or unused colors."""
        roots = self._roots[: len(self._values)]
        used = roots != NONE
        compact = self._replace(
            _values=self._values if used.all() else self._values.restricted(used),
            _roots=roots[used],
            _records=self._new_records(self._counts.item(_RECORDS)),
            _counts=self._counts.copy(),
            _by_node=None,
        )
        _whole_tries.gather(self._core, compact.core, self.color_count)
        return compact if self._by_node is None else compact.with_node_colors()

    @property
    def quick_count(self) -> int:
        """So many updates take a fraction of a second."""
        return 2**18 // self._fanout

    def update(self, removed: Pairs, added: Pairs) -> None:
        """All or nothing, as it can neither fail nor be interrupted. Adding needs `with_room` first."""
        _tries.update(self._core, removed, added)

    def updated(self, removed: Pairs, added: Pairs) -> Tries:
        """A copy after any number of removals, and then of additions."""
        if 4 * (len(removed[0]) + len(added[0])) >= self.pair_count:
            tries = self.rebuilt(self._keys_after(removed, added))
        else:
            tries = self.copied(0)
            for some in self._portions(removed):
                _tries.update_copy(tries.core, some, NO_PAIRS)
            for some in self._portions(added):
                tries = tries.with_room(len(some[0]))
                _tries.update_copy(tries.core, NO_PAIRS, some)
        return tries.compacted() if tries.is_wasteful else tries

    def _portions(self, pairs: Pairs) -> list[Pairs]:
        (nodes, codes), step = pairs, self.quick_count
        return [(nodes[start : start + step], codes[start : start + step]) for start in range(0, len(nodes), step)]

    def _keys_after(self, removed: Pairs, added: Pairs) -> IntArray:
        (nodes, codes), size = self._pairs(), len(self)
        if len(removed[0]):
            keys, gone = sorted_keys(codes, nodes, size), sorted_keys(removed[1].copy(), removed[0], size)
            keys = keys[gone.take(gone.searchsorted(keys), mode="clip") != keys]
            if not len(added[0]):
                return keys
            codes, nodes = np.divmod(keys, size)
        known = added[1] != NONE
        return sorted_keys(np.concatenate((codes, added[1][known])), np.concatenate((nodes, added[0][known])), size)

    def rebuilt(self, keys: IntArray) -> Tries:
        """Tries with only the pairs from `sorted_keys`, which it takes over."""
        codes, nodes = np.divmod(keys, len(self), out=(np.empty_like(keys), keys))
        partings = np.empty((len(nodes), 3), np.int32)
        tries = self._replace(
            _roots=np.full_like(self._roots, NONE),
            _records=self._new_records(_whole_tries.plan(self._core, nodes, codes, partings)),
            _counts=self._counts.copy(),
            _by_node=None if self._by_node is None else NodeColors.of(len(self), nodes, codes),
        )
        _whole_tries.plant(tries.core, nodes, codes, partings)
        return tries
