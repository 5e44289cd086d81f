"""Builds every Cython module, once for each CPU level. Metadata is in pyproject.toml."""

import gc
import os
import platform
import re
import shutil
import subprocess
import sys
import sysconfig
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CCompilerError, ExecError

SOURCE = Path("src")
GENERATED = Path("build", "generated")
MODULES = sorted(SOURCE.glob("bitgrove/*/*.pyx"))
HEADERS = sorted(map(str, SOURCE.rglob("*.h")))
JOBS = min(len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1, 8)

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
    # Looking for things to warn of takes time. BITGROVE_CFLAGS=-Wall asks for it.
    "-Wno-all",
]
EXTRA_FLAGS = os.environ.get("BITGROVE_CFLAGS", "").split()
INCLUDED = [str(SOURCE / "bitgrove" / "core"), str(GENERATED)]
MACROS = [("CYTHON_CLINE_IN_TRACEBACK", "0"), ("CYTHON_USE_TYPE_SPECS", "0")]
# These shortcuts make much code, and pay only where Python calls are hot, as in the modules that are built once.
FEWER_SHORTCUTS = ["-DCYTHON_FAST_THREAD_STATE=0", "-DCYTHON_UNPACK_METHODS=0", "-DCYTHON_USE_DICT_VERSIONS=0"]
DIRECTIVES = {
    "language_level": 3,
    "auto_pickle": False,
    "autotestdict": False,
    "binding": False,
    "boundscheck": False,
    "cdivision": True,
    "emit_code_comments": False,
    "wraparound": False,
}
# Cython's helpers for imports and errors, and each module's `bind`, which runs once for a structure.
SELDOM_RUN = re.compile(
    rb"^static (?!CYTHON_|BG_SELDOM)(?=[\w *]+"
    rb"(?:AddTraceback|CreateCodeObj|_code_object|__Pyx_(?:Import|Export|Raise|MatchKeyword|NonPyLong|GetVtable)\w*"
    rb"|__pyx_p[fw]_\w+?_\d*bind)\w*\()",
    re.MULTILINE,
)
NO_COMPILER = """
bitgrove is compiled when it is installed, and no working C compiler with Python's headers was found.
  Debian, Ubuntu:  sudo apt install gcc python3-dev
  Fedora:          sudo dnf install gcc python3-devel
  macOS:           xcode-select --install
  Windows:         use WSL, and then the Debian command
"""


def native_level() -> str | None:
    """The best level that this CPU runs, or None if the system does not say."""
    if not IS_X86:
        return "portable"
    try:
        if sys.platform == "darwin":
            asked = ["sysctl", "-n", "machdep.cpu.features", "machdep.cpu.leaf7_features"]
            about = subprocess.run(asked, capture_output=True, text=True).stdout
        else:
            about = Path("/proc/cpuinfo").read_text()
    except OSError:
        return None
    features = set(about.lower().replace(".", "_").split())
    if {"avx2", "bmi1", "bmi2", "popcnt"} <= features:
        return "avx2"
    return "portable" if {"sse4_2", "popcnt"} <= features else "plain" if "sse2" in features else None


def wanted_levels() -> list[str]:
    """Every level of this architecture, unless BITGROVE_LEVELS names some, or "native", to save build time."""
    native = native_level()
    usual = ["portable", "avx2"] if IS_X86 and native != "plain" else [native or "portable"]
    levels = []
    for name in os.environ.get("BITGROVE_LEVELS", "").lower().replace(",", " ").split():
        if name not in (*LEVELS, "native"):
            sys.exit(f"BITGROVE_LEVELS takes native, {', '.join(LEVELS)}, not {name!r}")
        levels += [name] if name != "native" else [native] if native else usual
    return list(dict.fromkeys(levels)) or usual


def prelude(level: str | None) -> Path:
    return GENERATED / f"prelude.{level or 'once'}.h"


def flags(level: str | None) -> list[str]:
    return [*FLAGS, *([*LEVELS[level], *FEWER_SHORTCUTS] if level else []), *EXTRA_FLAGS]


class Kernels(Extension):
    """One module at one CPU level, or at None if it is built once. Its C is written only when it is built."""

    def __init__(self, module: Path, level: str | None) -> None:
        self.level, self.translated = level, GENERATED / module.with_suffix(".c")
        package = [*module.parent.relative_to(SOURCE).parts, *([f"_{level}"] if level else [])]
        super().__init__(
            ".".join([*package, module.stem]),
            # A source file of its own gives each level an object file of its own.
            [str(self.translated.with_suffix(f".{level or 'once'}.c"))],
            depends=[str(self.translated), *HEADERS],
            include_dirs=INCLUDED,
            define_macros=MACROS,
            extra_compile_args=[*flags(level), "-include", str(prelude(level))],
            extra_link_args=EXTRA_FLAGS,
        )


def translate() -> None:
    """Writes the C of every module that has changed."""
    from Cython.Build import cythonize

    # Cython's syntax trees stay alive, and searching them for garbage took nearly half of its time.
    gc.set_threshold(1_000_000)
    cythonize(
        list(map(str, MODULES)),
        build_dir=str(GENERATED),
        include_path=[str(SOURCE)],
        compiler_directives=DIRECTIVES,
        nthreads=JOBS if sys.platform == "linux" else 0,
    )
    for module in MODULES:
        translated = GENERATED / module.with_suffix(".c")
        text = translated.read_bytes()
        # prelude.h defines both macros.
        marked = SELDOM_RUN.sub(b"static BG_SELDOM ", text).replace(b'__Pyx_AddTraceback("', b'BG_TRACEBACK("')
        if marked != text:
            translated.write_bytes(marked)


class BuildKernels(build_ext):
    def finalize_options(self) -> None:
        super().finalize_options()
        self.parallel = self.parallel or JOBS

    def run(self) -> None:
        # An earlier build of another level may be of older code, and would be installed with this one.
        for level in () if self.inplace else LEVELS.keys() - {each.level for each in self.extensions}:
            for folder in Path(self.build_lib).glob(f"bitgrove/*/_{level}"):
                shutil.rmtree(folder)
        super().run()

    def build_extensions(self) -> None:
        GENERATED.mkdir(parents=True, exist_ok=True)
        try:
            self.compile_text("probe", "#include <Python.h>\n__int128 wide;\n", [])
        except (CCompilerError, ExecError, OSError):
            sys.exit(NO_COMPILER)
        translate()
        for extension in self.extensions:
            if not (source := Path(extension.sources[0])).exists():
                source.write_text(f'#include "{extension.translated.name}"\n')
        with ThreadPoolExecutor(JOBS) as pool:
            list(pool.map(self.precompile, {each.level for each in self.extensions}))
        # With the largest first, no core waits long for the last.
        self.extensions.sort(key=lambda extension: -extension.translated.stat().st_size)
        super().build_extensions()

    def compile_text(self, name: str, text: str, after: list[str], before: list[str] | None = None) -> str:
        """Compiles as a module is compiled, and gives the output's path."""
        (source := GENERATED / f"{name}.c").write_text(text)
        options = {"extra_preargs": before, "extra_postargs": after, "debug": self.debug}
        return self.compiler.compile([str(source)], self.build_temp, MACROS, INCLUDED, **options)[0]

    def precompile(self, level: str | None) -> None:
        """GCC and Clang both look beside a header for its compiled form, and read the header if there is none."""
        header, text = prelude(level), '#include "prelude.h"\n'
        header.write_text(text)
        compiled = header.with_suffix(".h.gch")
        compiled.unlink(missing_ok=True)
        with suppress(CCompilerError, ExecError, OSError):
            shutil.move(self.compile_text(header.stem, text, flags(level), ["-x", "c-header"]), compiled)
            self.compile_text(f"{header.stem}.probe", "PyObject *one;\n", [*flags(level), "-include", str(header)])
            return
        compiled.unlink(missing_ok=True)

    def copy_extensions_to_source(self) -> None:
        for extension in self.extensions:
            SOURCE.joinpath(*extension.name.split(".")[:-1]).mkdir(exist_ok=True)
        super().copy_extensions_to_source()


if __name__ == "__main__":
    wanted = wanted_levels()
    setup(
        ext_modules=[
            Kernels(module, level)
            for module in MODULES
            for level in ([None] if module.parent.name in BUILT_ONCE else wanted)
        ],
        cmdclass={"build_ext": BuildKernels},
    )
