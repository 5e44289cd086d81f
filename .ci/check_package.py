"""Checks that the sdist has every source, and that the installed stubs match the extensions."""

import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

SOURCE = Path("src")


def check_sdist() -> None:
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([sys.executable, "-m", "build", "-q", "--sdist", "--no-isolation", "-o", folder], check=True)
        with tarfile.open(next(Path(folder).iterdir())) as archive:
            shipped = {name.partition("/")[2] for name in archive.getnames()}
    sources = [path for path in SOURCE.rglob("*") if path.suffix in (".py", ".pyi", ".pyx", ".pxd", ".h", ".typed")]
    if missing := {path.as_posix() for path in sources} - shipped:
        sys.exit(f"the sdist lacks {sorted(missing)}")


def check_stubs() -> None:
    modules = [".".join(path.relative_to(SOURCE).with_suffix("").parts) for path in SOURCE.rglob("*.pyx")]
    subprocess.run(
        [sys.executable, "-m", "mypy.stubtest", "--mypy-config-file", "pyproject.toml", *modules], check=True
    )


if __name__ == "__main__":
    check_sdist()
    check_stubs()
