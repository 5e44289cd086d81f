import ast
import graphlib
import re
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.plain_python

FOLDERS = [
    *("core", "arrays", "api", "batch", "storage", "compiled", "bits", "parentheses", "columns", "sequences"),
    *("naming", "trees", "labeled", "weighted", "colored", "intervals", "rasters", "functions"),
    *("io", "plots", "cli"),
]
SOURCE = Path(__file__).parents[1] / "src" / "bitgrove"


def folders_imported(path):
    """At the top of the file. A method that only delegates may import from below, inside itself."""
    text = path.read_text(encoding="utf-8")
    if path.suffix != ".py":
        return re.findall(r"^from bitgrove\.(\w+)", text, re.MULTILINE)
    imports = [node for node in ast.parse(text).body if isinstance(node, ast.ImportFrom) and node.level == 2]
    return [node.module.partition(".")[0] for node in imports if node.module]


@pytest.mark.parametrize("folder", FOLDERS)
def test_a_folder_imports_only_from_those_above_it(folder):
    allowed = FOLDERS[: FOLDERS.index(folder) + 1]
    for path in (SOURCE / folder).glob("*.p[xy]*"):
        assert set(folders_imported(path)) <= set(allowed), path.name


def test_every_folder_has_its_place():
    assert {path.parent.name for path in SOURCE.glob("*/__init__.py")} == set(FOLDERS) - {"api"}


def neighbors(path):
    """The modules of its own folder that a Python or Cython file imports, inside functions too."""
    pattern = rf"^ *from (?:\.|bitgrove\.{path.parent.name}\b\.?)(\w*) c?import \(?\s*(.*)"
    found = re.findall(pattern, path.read_text(encoding="utf-8"), re.MULTILINE)
    return {name for module, names in found for name in ([module] if module else re.findall(r"\w+", names))}


@pytest.mark.parametrize("folder", FOLDERS[:6])
def test_the_ground_has_no_circles_even_inside_functions(folder):
    # A header is a node of its own, as inline code may use the types of the module that uses it.
    imports = {}
    for path in (SOURCE / folder).glob("*.p[xy]*"):
        if path.suffix == ".pxd":
            imports[path.name] = {f"{name}.pxd" for name in neighbors(path)}
        elif path.suffix != ".pyi":
            imports[path.stem] = neighbors(path) - {path.stem}
    graphlib.TopologicalSorter(imports).prepare()


def test_the_search_for_circles_reads_cython():
    assert {"_job", "_plan", "driver"} <= neighbors(SOURCE / "batch" / "_small_batches.pyx")
    assert "blockwise" in neighbors(SOURCE / "batch" / "query.py")


def test_importing_needs_only_numpy():
    script = "import sys, numpy; old = set(sys.modules); from bitgrove import *; print(*set(sys.modules) - old)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    packages = {name.partition(".")[0] for name in loaded if "cython" not in name}
    assert packages - sys.stdlib_module_names <= {"bitgrove", "numpy"}


def test_a_structure_is_imported_on_first_use():
    script = "import sys, bitgrove; bitgrove.BitVector; print('Tree' in dir(bitgrove), *sys.modules)"
    listed, *loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert listed == "True"
    assert "bitgrove.bits.bitvector" in loaded
    assert "bitgrove.trees" not in loaded


def test_a_saved_file_can_name_any_class_before_it_is_imported():
    script = """if True:
        import importlib, pkgutil, bitgrove
        from bitgrove.storage.stored import CLASSES, class_named
        assert class_named("no such class") is None
        known = set(CLASSES)
        for module in pkgutil.walk_packages(bitgrove.__path__, "bitgrove."):
            if not module.name.rpartition(".")[2].startswith("_"):
                importlib.import_module(module.name)
        assert known == set(CLASSES), set(CLASSES) - known
    """
    subprocess.run([sys.executable, "-c", script], check=True)
