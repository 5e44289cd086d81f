"""Chooses, once, which build of the kernels this process runs."""

import os
import warnings
from collections.abc import MutableSequence

from ._core import cpu_levels

_ADVICE = "install it again on this machine, or without BITGROVE_LEVELS for every machine"


def _built_levels() -> list[str]:
    bits = os.path.join(os.path.dirname(os.path.dirname(__file__)), "bits")
    return [level for level in ("avx2", "portable", "plain") if os.path.isdir(os.path.join(bits, f"_{level}"))]


def available_levels() -> list[str]:
    """The CPU levels that were built and that this CPU can run, best first."""
    built = _built_levels()
    return [level for level in cpu_levels() if level in built]


def _chosen_level() -> str:
    levels, asked = available_levels(), os.environ.get("BITGROVE_CPU", "").strip().lower()
    best, built = cpu_levels()[0], " and ".join(_built_levels()) or "none"
    lack = f"this CPU's level is {best}, and bitgrove was built only for {built}"
    if not levels:
        raise ImportError(f"{lack}: {_ADVICE}")
    if asked and asked not in levels:
        cause = f"BITGROVE_CPU is {asked!r}, but this machine has only {' and '.join(levels)}"
        raise ImportError(f"{cause}, as {asked} was not built: {_ADVICE}" if asked in cpu_levels() else cause)
    if not asked and levels[0] != best:
        warnings.warn(f"{lack}, which is slower: {_ADVICE}; or set BITGROVE_CPU={levels[0]}", stacklevel=2)
    return asked or levels[0]


_LEVEL = _chosen_level()


def cpu_features() -> str:
    """The kernels in use: "avx2", "portable" or, on very old x86, "plain". BITGROVE_CPU forces one at import."""
    return _LEVEL


def add_kernels(package_path: MutableSequence[str]) -> None:
    """Lets a package import the chosen level's extensions as if they lay beside its Python files."""
    package_path.append(os.path.join(package_path[0], f"_{_LEVEL}"))
