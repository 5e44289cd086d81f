"""Runs the benchmarks, prints their tables, and writes the figures, plots and pages to a folder."""

import argparse
import json
import os
import subprocess
import sys
from pathlib import Path

from native import CRATES
from report import ORDER, Report

from bitgrove.core.cpu import available_levels

FOLDER = Path(__file__).parent
# NumPy asks for huge pages by itself. This gives them to the C++ peers too.
ENVIRONMENT = {"GLIBC_TUNABLES": "glibc.malloc.hugetlb=1", "OPENBLAS_NUM_THREADS": "1"}


def parse_options():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("areas", nargs="*", help=f"any of {', '.join(ORDER)}; the others keep their last results")
    parser.add_argument("-o", "--output", type=Path, default=Path("build", "benchmarks"), help="default: %(default)s")
    sizes = parser.add_mutually_exclusive_group()
    sizes.add_argument("--quick", action="store_true", help="small inputs, a few minutes; this is the default")
    sizes.add_argument("--full", action="store_true", help="the inputs of the published figures")
    parser.add_argument("--patience", type=float, help="the seconds that a curve's largest size may take")
    parser.add_argument("--crates", nargs="*", choices=CRATES, help="race Rust libraries too, which Cargo downloads")
    parser.add_argument("--report", action="store_true", help="measure nothing, and use the folder's last results")
    parser.add_argument("--write-docs", action="store_true", help="rewrite the manual's pages and the README's table")
    options = parser.parse_args()
    if unknown := set(options.areas) - set(ORDER):
        parser.error(f"there is no area {unknown.pop()!r}")
    if options.write_docs and not (options.full or options.report):
        parser.error("the manual shows a full run: pass --full too")
    return options


def measure(area, options):
    """Each CPU level needs a process of its own. Gives whether every benchmark passed."""
    arguments = [] if options.full else ["--quick"]
    arguments += [f"--patience={options.patience}"] if options.patience else []
    crates = "" if options.crates is None else ",".join(options.crates or CRATES)
    path, has_passed = FOLDER / f"test_{area}.py", True
    for i, level in enumerate(available_levels() if "mark.levels" in path.read_text() else available_levels()[:1]):
        results = options.output.resolve() / f"{area}.{level}.json"
        command = [sys.executable, "-m", "pytest", "-q", path, f"--results={results}", *arguments]
        environment = os.environ | ENVIRONMENT | {"BITGROVE_CPU": level, "BITGROVE_CRATES": crates}
        has_passed &= not subprocess.run([*command, *(["-m", "levels"] if i else [])], env=environment).returncode
    return has_passed


def main():
    options = parse_options()
    options.output.mkdir(parents=True, exist_ok=True)
    failed = [area for area in (() if options.report else options.areas or ORDER) if not measure(area, options)]
    files = [options.output / f"{area}.{level}.json" for area in ORDER for level in available_levels()]
    results = [each for path in files if path.exists() for each in json.loads(path.read_text())]
    if options.write_docs and any(each["is_quick"] for each in results):
        sys.exit(f"{options.output} holds results of a quick run, and the manual shows only a full one")
    report = Report(results)
    print(report.text(options.areas or ORDER))
    (options.output / "results.json").write_text(json.dumps(results, indent=1))
    report.write_pages(options.output)
    print(f"The figures, plots and pages are in {options.output}.")
    if failed:
        sys.exit(f"some benchmarks failed, in: {', '.join(failed)}")
    if options.write_docs:
        report.write_pages(FOLDER.parent / "docs")
        report.write_headlines(FOLDER.parent / "README.md")


if __name__ == "__main__":
    main()
