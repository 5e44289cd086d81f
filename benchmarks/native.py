"""Compiles and calls the peers in peers/: C++ files, and a crate whose features are Rust libraries."""

import ctypes
import functools
import os
import shutil
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pytest

SOURCES = Path(__file__).with_name("peers")
BUILT = Path(__file__).parents[1] / "build" / "peers"
# Without access control, a peer can prefetch the private arrays of sdsl-lite.
COMPILE = ["g++", "-std=c++17", "-O3", "-march=native", "-DNDEBUG", "-fno-access-control", "-shared", "-fPIC"]
CRATES = ("sux", "qwt", "vers")


class MissingPeer(pytest.skip.Exception):
    """A race leaves the peer out. Anywhere else, the test is skipped."""


def _missing(advice):
    warnings.warn(f"a peer is left out: {advice}", stacklevel=1)


def _has_sdsl():
    probe = subprocess.run(["g++", "-print-file-name=libsdsl.so"], capture_output=True, text=True, check=True)
    return Path(probe.stdout.strip()).is_absolute()


def _compiled(name):
    source, built, needs_sdsl = SOURCES / f"{name}.cpp", BUILT / f"{name}.so", name.startswith("sdsl")
    if shutil.which("g++") is None:
        return _missing("the C++ peers need g++")
    if needs_sdsl and not _has_sdsl():
        return _missing("sdsl-lite is not installed (apt install libsdsl-dev)")
    if not built.exists() or built.stat().st_mtime < max(p.stat().st_mtime for p in (source, *SOURCES.glob("*.hpp"))):
        BUILT.mkdir(parents=True, exist_ok=True)
        subprocess.run([*COMPILE, source, "-o", built, *(["-lsdsl"] if needs_sdsl else [])], check=True)
    return built


def _built_by_cargo(feature):
    """Cargo downloads the library, so this happens only when it is asked for."""
    if feature not in os.environ.get("BITGROVE_CRATES", "").split(","):
        return None
    if shutil.which("cargo") is None:
        return _missing("the Rust peers need cargo")
    command = ["cargo", "build", "--release", "--features", feature, "--target-dir", BUILT / feature]
    native = os.environ | {"RUSTFLAGS": "-C target-cpu=native"}
    result = subprocess.run(command, cwd=SOURCES / "crates", env=native, capture_output=True, text=True)
    if result.returncode:
        return _missing(f"{feature} did not build:\n{result.stderr[-2000:]}")
    return BUILT / feature / "release" / f"libcrates.{'dylib' if sys.platform == 'darwin' else 'so'}"


@functools.cache
def library(name):
    """None if it cannot be built here."""
    path = _built_by_cargo(name) if name in CRATES else _compiled(name)
    return path and ctypes.CDLL(str(path))


def spans(arrays):
    """The arrays as int64, and the `Span`s that point to them. Unsigned words keep their bits."""
    held = [np.ascontiguousarray(array).astype(np.int64, copy=False) for array in arrays]
    return held, np.array([(array.ctypes.data, len(array)) for array in held], np.int64)


class Native:
    """`Native("trees", "Walk", parents)` builds the class Walk of peers/trees.cpp. Its queries take arrays.

    If the peer cannot be built here, its queries and its `nbytes` raise `MissingPeer`.
    """

    def __init__(self, file, name, *inputs):
        self.handle, self.file, self.name = None, file, name
        if library(file):
            self.symbol("new").restype, self.symbol("bytes").restype = ctypes.c_void_p, ctypes.c_int64
            _held, pointers = spans(inputs)
            self.handle = ctypes.c_void_p(self.symbol("new")(pointers.ctypes))

    def symbol(self, suffix):
        if not library(self.file):
            raise MissingPeer(f"the peer {self.file} is missing")
        return getattr(library(self.file), f"{self.name}_{suffix}")

    def __del__(self):
        if self.handle:
            self.symbol("delete")(self.handle)

    @property
    def nbytes(self):
        return self.symbol("bytes")(self.handle)

    def __getattr__(self, query):
        prefetches = hasattr(library(self.file), f"{self.name}_{query}_prefetched")

        def ask(*columns):
            held, pointers = spans(columns)
            out = np.empty(len(held[0]), np.int64)
            self.symbol(f"{query}_prefetched" if prefetches else query)(self.handle, pointers.ctypes, out.ctypes)
            return out

        ask.prefetches = prefetches
        return ask
