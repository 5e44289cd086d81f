"""Chooses, once, which build of the kernels this process runs."""

import os
from collections.abc import MutableSequence

from ._core import cpu_levels


def available_levels() -> list[str]:
    """The levels that were built and that this CPU can run, best first."""
    bits = os.path.join(os.path.dirname(os.path.dirname(__file__)), "bits")
    return [level for level in cpu_levels() if os.path.isdir(os.path.join(bits, f"_{level}"))]


def _chosen_level() -> str:
    levels, asked = available_levels(), os.environ.get("BITGROVE_CPU", "").strip().lower()
    if not levels:
        raise ImportError("bitgrove has no kernels for this CPU: install it again with pip")
    if asked and asked not in levels:
        raise ImportError(f"BITGROVE_CPU is {asked!r}, but this machine has only {' and '.join(levels)}")
    return asked or levels[0]


_LEVEL = _chosen_level()


def cpu_features() -> str:
    """The kernels in use: "avx2", "portable" or, on very old x86, "plain". BITGROVE_CPU forces one at import."""
    return _LEVEL


def add_kernels(package_path: MutableSequence[str]) -> None:
    """Lets a package import the chosen level's extensions as if they lay beside its Python files."""
    package_path.append(os.path.join(package_path[0], f"_{_LEVEL}"))
