"""Runs the benchmarks. Without --quick it also writes their pages in docs, and the README's tables."""

import argparse
import json
import os
import subprocess
import sys
from pathlib import Path

from report import write_report

from bitgrove.core.cpu import available_levels

FOLDER = Path(__file__).parent
RESULTS = FOLDER.parent / "build" / "benchmarks"
# NumPy asks for huge pages by itself. This gives them to the C++ peers too.
ENVIRONMENT = {"GLIBC_TUNABLES": "glibc.malloc.hugetlb=1", "OPENBLAS_NUM_THREADS": "1"}


def pytest(*arguments, **environment):
    command = [sys.executable, "-m", "pytest", "-q", *map(str, arguments)]
    status = subprocess.run(command, env=os.environ | ENVIRONMENT | environment).returncode
    if status not in (0, 5):  # 5: no test was selected
        sys.exit(status)


def measure(area):
    for i, level in enumerate(available_levels()):
        results = RESULTS / f"{area}.{level}.json"
        options = [f"--results={results}", *(["-m", "levels"] if i else [])]
        pytest(FOLDER / f"test_{area}.py", *options, BITGROVE_CPU=level)


def main():
    areas = [path.stem.removeprefix("test_") for path in sorted(FOLDER.glob("test_*.py"))]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("areas", nargs="*", help=f"any of {', '.join(areas)}; the others keep their last results")
    parser.add_argument("--quick", action="store_true", help="small inputs, a few minutes, and no report")
    parser.add_argument("--report", action="store_true", help="measure nothing, and write the pages again")
    options = parser.parse_args()
    if options.quick:
        pytest("--quick", *(FOLDER / f"test_{area}.py" for area in options.areas or areas))
        return
    RESULTS.mkdir(parents=True, exist_ok=True)
    for area in () if options.report else options.areas or areas:
        measure(area)
    files = [RESULTS / f"{area}.{level}.json" for area in areas for level in available_levels()]
    write_report([each for path in files if path.exists() for each in json.loads(path.read_text())], FOLDER.parent)


if __name__ == "__main__":
    main()
