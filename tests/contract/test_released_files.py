import gzip
import pickle
from datetime import time

import pytest

import bitgrove
from bitgrove.storage.stored import VERSION
from contract.keep import SAVED, kept_answers, settled
from contract.questions import Question
from contract.samples import SAMPLES


def unpickled(path):
    return pickle.loads(gzip.decompress(path.read_bytes()))


def test_every_sample_has_a_file_of_this_version():
    assert set(SAMPLES) <= {path.stem for path in SAVED.glob(f"version-{VERSION}/*.bitgrove")}


@pytest.mark.parametrize("path", sorted(SAVED.glob("*/*.bitgrove")), ids=lambda path: f"{path.parent.name}/{path.stem}")
@pytest.mark.parametrize("opened", [bitgrove.load, lambda path: unpickled(path.with_suffix(".pickle.gz"))])
def test_a_released_file_or_pickle_gives_its_answers(path, opened):
    structure = opened(path)
    for calls, expected in kept_answers(path):
        assert settled(Question(calls), structure) == expected, calls


@pytest.mark.parametrize("folder", sorted(SAVED.iterdir()), ids=lambda folder: folder.name)
def test_released_pickles_of_answers_and_tables(folder):
    kept = unpickled(folder / "others.pickle.gz")
    for name in ("Ragged", "Nearest", "Interval", "Meeting", "Visit", "Selection", "BedTable", "FormatError"):
        assert type(kept[name]) is getattr(bitgrove, name)
    assert kept["Ragged"].tolist() == [[1, 2], []]
    assert (kept["Nearest"], kept["Meeting"], kept["Visit"]) == ((2, 2.0), (1, 2), (2, 2))
    assert kept["Selection"].max().tolist() == [5, 4]
    assert kept["Selection of a function"].size() == 3
    assert [kept["BedTable"][column][0] for column in ("chrom", "start", "end", "name")] == ["chr1", 3, 9, "gene"]
    assert str(kept["FormatError"]) == "file, line 3: cause"
    assert "total" in repr(kept["Space"])
    assert kept["query"](1, 2) == 0
    assert kept["function"] is bitgrove.load


@pytest.mark.parametrize("folder", sorted(SAVED.glob("*/times-and-gaps")), ids=lambda folder: folder.parent.name)
@pytest.mark.parametrize("trusted", [True, False])
def test_released_files_with_times_and_missing_values(folder, trusted):
    kept = {path.stem: bitgrove.load(path, trusted=trusted) for path in folder.iterdir()}
    weights, labels, values = kept["weights"], kept["labels"], kept["values"].range(0, 3)
    latest = weights.by_name.subtree("a").max(skipna=True)
    assert (latest.isoformat(), weights.tree.find("a//c/")) == ("2024-06-01T13:00:00+09:00", 2)
    assert (labels.label([0, 1, 2]).tolist(), labels.subtree_size(0, "")) == (["x", "", "y"], 0)
    assert (values.max(skipna=True), values.sum(skipna=True)) == (2**62 + 1, 2**62 + 6)
    assert kept["bookings"].containing(latest.replace(year=2200)).tolist() == [1]
    assert kept["shifts"].count_containing([time(23), time(5, 30), time(12)]).tolist() == [1, 2, 0]
