"""Compiles and calls the C++ peers in peers/."""

import ctypes
import functools
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

SOURCES = Path(__file__).with_name("peers")
BUILT = Path(__file__).parents[1] / "build" / "peers"
COMPILE = ["g++", "-std=c++17", "-O3", "-march=native", "-DNDEBUG", "-shared", "-fPIC"]


def has_sdsl():
    probe = subprocess.run(["g++", "-print-file-name=libsdsl.so"], capture_output=True, text=True, check=True)
    return Path(probe.stdout.strip()).is_absolute()


@functools.cache
def library(name):
    source, built = SOURCES / f"{name}.cpp", BUILT / f"{name}.so"
    if shutil.which("g++") is None:
        pytest.skip("the C++ peers need g++")
    needs_sdsl = name.startswith("sdsl")
    if needs_sdsl and not has_sdsl():
        pytest.skip("sdsl-lite is not installed: apt install libsdsl-dev")
    if not built.exists() or built.stat().st_mtime < max(p.stat().st_mtime for p in (source, *SOURCES.glob("*.hpp"))):
        BUILT.mkdir(parents=True, exist_ok=True)
        subprocess.run([*COMPILE, source, "-o", built, *(["-lsdsl"] if needs_sdsl else [])], check=True)
    return ctypes.CDLL(str(built))


def spans(arrays):
    """The arrays as int64, and the `Span`s that point to them. Unsigned words keep their bits."""
    held = [np.ascontiguousarray(array).astype(np.int64, copy=False) for array in arrays]
    return held, np.array([(array.ctypes.data, len(array)) for array in held], np.int64)


class Native:
    """`Native("trees", "Walk", parents)` builds the class Walk of peers/trees.cpp. Its queries take arrays."""

    def __init__(self, file, name, *inputs):
        self.handle = None
        self.symbol = lambda suffix, found=library(file): getattr(found, f"{name}_{suffix}")  # noqa: B008
        self.symbol("new").restype, self.symbol("bytes").restype = ctypes.c_void_p, ctypes.c_int64
        _held, pointers = spans(inputs)
        self.handle = ctypes.c_void_p(self.symbol("new")(pointers.ctypes))

    def __del__(self):
        if self.handle:
            self.symbol("delete")(self.handle)

    @property
    def nbytes(self):
        return self.symbol("bytes")(self.handle)

    def __getattr__(self, query):
        function = self.symbol(query)

        def ask(*columns):
            held, pointers = spans(columns)
            out = np.empty(len(held[0]), np.int64)
            function(self.handle, pointers.ctypes, out.ctypes)
            return out

        return ask
