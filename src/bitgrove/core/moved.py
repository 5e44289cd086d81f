"""Lets pickles of format version 1, which name modules, find the classes that have moved since."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

_MOVED = {
    "bits.excess": "parentheses.excess",
    "bits.parentheses": "parentheses.parentheses",
    "bits.range_minimum": "parentheses.range_minimum",
    "bits.siblings": "parentheses.siblings",
    "bits.totals": "columns.totals",
    "core.alphabet": "columns.alphabet",
    "core.loading": "storage.loading",
    "core.ragged": "batch.ragged",
    "core.space": "storage.space",
    "core.structure": "storage.structure",
    "functions.forest": "functions.cut_forest",
    "functions.graph": "functions.functional_graph",
    "intervals.covers": "intervals.checkpoints",
    "intervals.numbers": "intervals.small_numbers",
    "trees.by_name": "naming.by_name",
    "trees.clusters": "colored.clusters",
    "trees.colored": "colored.colored_tree",
    "trees.colors": "colored.colors",
    "trees.dynamic_colored": "colored.dynamic_colored_tree",
    "trees.heavy_paths": "weighted.heavy_paths",
    "trees.label_forest": "labeled.label_forest",
    "trees.labeled": "labeled.labeled_tree",
    "trees.names": "columns.names",
    "trees.palette": "colored.palette",
    "trees.tries": "colored.tries",
    "trees.utf8": "columns.utf8",
    "trees.weighted": "weighted.weighted_tree",
}


class _Finder:
    """The last of Python's finders, so it is asked only about modules that do not exist."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        package, _, module = name.partition(".")
        return ModuleSpec(name, self) if package == "bitgrove" and module in _MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        today = import_module(f"bitgrove.{_MOVED[module.__name__.partition('.')[2]]}")
        vars(module).update({name: thing for name, thing in vars(today).items() if not name.startswith("__")})


def find_moved_modules() -> None:
    sys.meta_path.append(_Finder())
