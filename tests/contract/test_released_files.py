import gzip
import json

import pytest

import bitgrove
from bitgrove.core.fileformat import VERSION
from contract.keep import SAVED, settled
from contract.questions import Question
from contract.samples import SAMPLES


def test_every_sample_has_a_file_of_this_version():
    assert set(SAMPLES) <= {path.stem for path in SAVED.glob(f"version-{VERSION}/*.bitgrove")}


@pytest.mark.parametrize("path", sorted(SAVED.glob("*/*.bitgrove")), ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_released_file_gives_its_answers(path):
    structure = bitgrove.load(path)
    for calls, expected in json.loads(gzip.decompress(path.with_suffix(".json.gz").read_bytes())):
        assert settled(Question(calls), structure) == expected, calls
