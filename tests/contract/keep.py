"""Saves each sample that this format version lacks, with its answers. Run `python -m contract.keep` in tests/."""

import gzip
import io
import json
import pickle
from datetime import datetime, time, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
from models.shapes import make_parents

import bitgrove
from bitgrove.storage.stored import VERSION
from contract.questions import plain, questions
from contract.samples import Sample, make_samples, on_tree

SAVED = Path(__file__).with_name("saved")
# These may give any of several right answers.
CHOICES = {"elements": sorted, "neighbors": sorted, "shortest_path": len}
# `find(4)` missed the tip "4".
MENDED = {("version-1", "Tree-named", "find")}


def settled(question, structure):
    answers, settle = plain(question.ask(structure)), CHOICES.get(question.calls[-1][0])
    return list(map(settle, answers)) if settle else answers


def kept_answers(path):
    """The calls that a release answered, and its answers, less those that were wrong."""
    record = json.loads(gzip.decompress(path.with_suffix(".json.gz").read_bytes()))
    return [(calls, answers) for calls, answers in record if (path.parent.name, path.stem, calls[0][0]) not in MENDED]


def other_objects():
    """What users may pickle that is no structure."""
    function, tree = bitgrove.FunctionalGraph([1, 2, 1]), bitgrove.Tree.from_parents([-1, 0, 0])
    return {
        "Ragged": tree.children([0, 1]),
        "Nearest": bitgrove.ColoredTree(tree, [0, 1, 2]).nearest(1, 2),
        "Interval": bitgrove.IntervalGraph([0], [1]).interval(0),
        "Meeting": function.meet(0, 2),
        "Visit": function.next_labeled(0, 2, 2),
        "Selection": bitgrove.WaveletMatrix([5, 1, 4]).range([0, 1], 3),
        "Selection of a function": function.backward(1, 0, 2),
        "BedTable": bitgrove.read_bed(io.StringIO("chr1\t3\t9\tgene\n")),
        "FormatError": bitgrove.FormatError("cause", "file", 3),
        "Space": bitgrove.PackedArray([1, 2]).space(),
        "query": tree.lca,
        "function": bitgrove.load,
    }


def large_samples():
    """Only a tree of some size is cut into pieces."""
    rng = np.random.default_rng(3)
    parents = make_parents(rng, "uniform", 2**14)
    labels = np.minimum(rng.geometric(0.5, len(parents)) - 1, 4)
    return {
        f"{cls.__name__}-pieces": Sample(on_tree(cls, layout="compact"), (parents, None, labels))
        for cls in (bitgrove.LabeledTree, bitgrove.WeightedTree)
    }


def with_times_and_gaps():
    """Structures whose answers JSON cannot hold. `test_released_files` knows them."""
    noon = datetime(2024, 6, 1, 12, tzinfo=ZoneInfo("Asia/Tokyo"))
    tree, later = bitgrove.Tree.from_paths(["a/b", "a/c"]), noon + timedelta(hours=1)
    return {
        "weights": bitgrove.WeightedTree(tree, [noon, None, later]),
        "labels": bitgrove.LabeledTree(tree, ["x", None, "y"], "compact"),
        "values": bitgrove.WaveletMatrix(np.ma.masked_equal([2**62 + 1, 0, 5], 0)),
        "bookings": bitgrove.IntervalGraph([noon, later], [later, None], keep_coordinates=True, open_ends=True),
        "shifts": bitgrove.CircularArcGraph([time(22), time(5)], [time(6), time(9)], keep_coordinates=True),
    }


def keep_pickle(path, thing):
    if not path.exists():
        path.write_bytes(gzip.compress(pickle.dumps(thing), mtime=0))


def keep_missing():
    folder = SAVED / f"version-{VERSION}"
    folder.mkdir(parents=True, exist_ok=True)
    for name, sample in (make_samples(140) | large_samples()).items():
        if not (path := folder / f"{name}.bitgrove").exists():
            structure = sample.build().prepare()
            structure.save(path)
            record = [(question.calls, settled(question, structure)) for question in questions(structure)]
            path.with_suffix(".json.gz").write_bytes(gzip.compress(json.dumps(record).encode(), mtime=0))
        keep_pickle(path.with_suffix(".pickle.gz"), sample.build().prepare())
    keep_pickle(folder / "others.pickle.gz", other_objects())
    for name, structure in with_times_and_gaps().items():
        if not (path := folder / "times-and-gaps" / f"{name}.bitgrove").exists():
            path.parent.mkdir(exist_ok=True)
            structure.prepare().save(path)


if __name__ == "__main__":
    keep_missing()
