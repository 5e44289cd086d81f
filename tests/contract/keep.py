"""Saves each sample that this format version lacks, with its answers. Run `python -m contract.keep` in tests/."""

import gzip
import json
from pathlib import Path

from bitgrove.core.fileformat import VERSION
from contract.questions import plain, questions
from contract.samples import make_samples

SAVED = Path(__file__).with_name("saved")
# These may give any of several right answers.
CHOICES = {"elements": sorted, "neighbors": sorted, "shortest_path": len}


def settled(question, structure):
    answers, settle = plain(question.ask(structure)), CHOICES.get(question.calls[-1][0])
    return list(map(settle, answers)) if settle else answers


def keep_missing():
    folder = SAVED / f"version-{VERSION}"
    folder.mkdir(parents=True, exist_ok=True)
    for name, sample in make_samples(140).items():
        if not (path := folder / f"{name}.bitgrove").exists():
            structure = sample.build().prepare()
            structure.save(path)
            record = [(question.calls, settled(question, structure)) for question in questions(structure)]
            path.with_suffix(".json.gz").write_bytes(gzip.compress(json.dumps(record).encode(), mtime=0))


if __name__ == "__main__":
    keep_missing()
