"""Builds every Cython module, once for each CPU level. Metadata is in pyproject.toml."""

import os
import platform
import sys
import sysconfig
import tempfile
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CCompilerError, ExecError

SOURCE = Path("src")
GENERATED = Path("build", "generated")
HEADERS = sorted(map(str, SOURCE.rglob("*.h")))
JOBS = min(os.cpu_count() or 1, 8)

# Code in these folders gains nothing from wider instructions, so it is built once.
BUILT_ONCE = {"core", "batch", "compiled", "io"}
IS_X86 = platform.machine().lower() in ("x86_64", "amd64") and "arm64" not in os.environ.get(
    "ARCHFLAGS", sysconfig.get_config_var("CFLAGS") or ""
)
# "portable" has 128-bit vectors, which on ARM need no flag. "plain" is for x86 processors from before about 2010.
LEVELS = {
    "plain": [],
    "portable": ["-msse4.2", "-mpopcnt"] if IS_X86 else [],
    "avx2": ["-mavx2", "-mbmi", "-mbmi2", "-mlzcnt", "-mpopcnt"],
}
FLAGS = [
    "-O2",
    "-ftree-vectorize",
    # Pairing the fields of a struct makes wide loads of what was just stored narrow, and those stall.
    "-fno-tree-slp-vectorize",
    "-ffp-contract=off",
    "-fno-strict-aliasing",
    "-g0",
    "-Wno-maybe-uninitialized",
]
MACROS = [("CYTHON_CLINE_IN_TRACEBACK", "0"), ("CYTHON_USE_TYPE_SPECS", "0")]
DIRECTIVES = {
    "language_level": 3,
    "auto_pickle": False,
    "autotestdict": False,
    "binding": False,
    "boundscheck": False,
    "cdivision": True,
    "wraparound": False,
}
NO_COMPILER = """
bitgrove is compiled when it is installed, and no working C compiler with Python's headers was found.
  Debian, Ubuntu:  sudo apt install gcc python3-dev
  Fedora:          sudo dnf install gcc python3-devel
  macOS:           xcode-select --install
  Windows:         use WSL, and then the Debian command
"""


def wanted_levels() -> list[str]:
    """Every level of this architecture, unless BITGROVE_LEVELS names some to save build time."""
    if chosen := os.environ.get("BITGROVE_LEVELS"):
        return chosen.split(",")
    if not IS_X86:
        return ["portable"]
    about = Path("/proc/cpuinfo")
    return ["plain"] if about.exists() and "sse4_2" not in about.read_text() else ["portable", "avx2"]


def compiled(name: str, source: Path, depends: list[str], flags: list[str]) -> Extension:
    return Extension(
        name,
        [str(source)],
        depends=[*depends, *HEADERS],
        include_dirs=[str(SOURCE / "bitgrove" / "core"), str(GENERATED)],
        define_macros=MACROS,
        extra_compile_args=[*FLAGS, *flags, *os.environ.get("BITGROVE_CFLAGS", "").split()],
        extra_link_args=os.environ.get("BITGROVE_CFLAGS", "").split(),
    )


def for_each_level(module: Extension) -> list[Extension]:
    package, _, name = module.name.rpartition(".")
    translated = Path(module.sources[0])
    if package.rpartition(".")[2] in BUILT_ONCE:
        return [compiled(module.name, translated, [], [])]
    variants = []
    for level in wanted_levels():
        # A source file of its own gives each level an object file of its own.
        source = translated.with_suffix(f".{level}.c")
        if not source.exists():
            source.write_text(f'#include "{translated.name}"\n')
        variants.append(compiled(f"{package}._{level}.{name}", source, [str(translated)], LEVELS[level]))
    return variants


class BuildKernels(build_ext):
    def finalize_options(self) -> None:
        super().finalize_options()
        self.parallel = self.parallel or JOBS

    def build_extensions(self) -> None:
        with tempfile.TemporaryDirectory() as folder:
            probe = Path(folder, "probe.c")
            probe.write_text("#include <Python.h>\n__int128 wide;\n")
            try:
                self.compiler.compile([str(probe)], output_dir=folder)
            except (CCompilerError, ExecError, OSError):
                sys.exit(NO_COMPILER)
        super().build_extensions()

    def copy_extensions_to_source(self) -> None:
        for extension in self.extensions:
            SOURCE.joinpath(*extension.name.split(".")[:-1]).mkdir(exist_ok=True)
        super().copy_extensions_to_source()


if __name__ == "__main__":
    modules = cythonize(
        str(SOURCE / "bitgrove" / "*" / "*.pyx"),
        build_dir=str(GENERATED),
        include_path=[str(SOURCE)],
        compiler_directives=DIRECTIVES,
        nthreads=JOBS if sys.platform == "linux" else 0,
    )
    setup(
        ext_modules=[variant for module in modules for variant in for_each_level(module)],
        cmdclass={"build_ext": BuildKernels},
    )
