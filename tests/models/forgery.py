"""Saved files that are wrong inside, with right checksums."""

import copy
import io
import json

import numpy as np

from bitgrove.storage.fileformat import MANIFEST
from bitgrove.storage.saving import write_archive

NUMBERS = [0, 1, -1, 2, 63, 64, 65, 2**20, 2**31, 2**32, 2**40, 2**62, 2**63 - 1, 2**63, -(2**63), 10**30]
OTHERS = [None, True, False, 0.5, float("nan"), float("inf"), "", "fast", "compact", "|O", "<U900000000", [], [1, 2]]
DTYPES = ["u1", "i1", "?", "<u2", "<i4", "<u4", "<i8", "<u8", "<f8", "<f4", ">i8", "<U1", "S8", "<M8[s]"]


def pick(rng, choices):
    return choices[rng.integers(len(choices))]


def places(holder, key, path):
    """Every node under `holder[key]`, as its holder, its key and its path."""
    yield holder, key, path
    node = holder[key]
    inner = node.get("fields", {}) if isinstance(node, dict) else node if isinstance(node, list) else []
    for name in inner if isinstance(inner, dict) else range(len(inner)):
        yield from places(inner, name, f"{path}.{name}")


class Forgery:
    def __init__(self, saved):
        with np.load(io.BytesIO(saved)) as archive:
            self.manifest = json.loads(archive[MANIFEST])
            self.arrays = {name: archive[name] for name in self.manifest["arrays"]}

    def written(self):
        write_archive(self.manifest, self.arrays, file := io.BytesIO())
        file.seek(0)
        return file

    def spoiled(self, rng):
        forgery = copy.copy(self)
        forgery.manifest, forgery.arrays = copy.deepcopy(self.manifest), dict(self.arrays)
        for _ in range(pick(rng, [1, 1, 1, 2, 3])):
            pick(rng, [forgery.spoil_array] * 3 + [forgery.spoil_number, forgery.spoil_node])(rng)
        return forgery

    def spoil_array(self, rng):
        name = pick(rng, list(self.arrays))
        array = self.arrays[name].copy()
        flat, octets = array.reshape(-1), array.reshape(-1).view(np.uint8)
        # Padding comes last, so the start is more often what counts.
        at = (rng.random(pick(rng, [1, 1, 2, 4, 40])) ** 2 * len(octets)).astype(int)[: len(octets)]
        match rng.integers(10):
            case 0 | 1 | 2:
                octets[at] ^= (1 << rng.integers(0, 8, len(at))).astype(np.uint8)
            case 3:
                octets[at] = rng.integers(0, 256, len(at))
            case 4 | 5:
                # The number of ones stays, which passes the simplest checks.
                octets[at] = octets[at] << 1 | octets[at] >> 7
            case 6:
                octets[:] = pick(rng, [0, 255, 0x55, octets[::-1].copy()])
            case 7:
                array = pick(rng, [flat[:0], flat[:-1], flat[1:], np.tile(flat, 2), flat[None], np.roll(flat, 1)])
            case 8:
                dtype = np.dtype(pick(rng, DTYPES))
                array = octets[: len(octets) // dtype.itemsize * dtype.itemsize].view(dtype)
            case _:
                flat[at // array.itemsize] = flat[rng.permutation(at // array.itemsize) - 1]
        self.arrays[name] = array

    def spoil_number(self, rng):
        numbers = [(holder, key) for holder, key, _ in places(self.manifest, "root", "") if type(holder[key]) is int]
        if numbers:
            holder, key = pick(rng, numbers)
            old = holder[key]
            holder[key] = pick(rng, [old + 1, old - 1, old + 2, old - 2, old * 2, old // 2, *[pick(rng, NUMBERS)] * 4])

    def spoil_node(self, rng):
        nodes = list(places(self.manifest, "root", "root"))
        (holder, key, _), (other, other_key, other_path) = pick(rng, nodes), pick(rng, nodes)
        twins = [each[name] for each, name, _ in nodes if name == key or kind(each[name]) == kind(holder[key])]
        choices = [pick(rng, OTHERS), None, other[other_key], {"same": other_path}, pick(rng, twins), pick(rng, twins)]
        holder[key] = copy.deepcopy(pick(rng, choices))


def kind(node):
    return node.get("type", "array") if isinstance(node, dict) else type(node)
