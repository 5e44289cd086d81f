"""`help()` is the manual that most people read."""

import inspect
import pydoc
import re

import pytest

import bitgrove

pytestmark = pytest.mark.plain_python
PUBLIC = {name: getattr(bitgrove, name) for name in bitgrove.__all__}
CLASSES = [name for name, thing in PUBLIC.items() if inspect.isclass(thing) and not issubclass(thing, tuple)]
FUNCTIONS = [name for name, thing in PUBLIC.items() if inspect.isfunction(thing)]


def methods(name):
    members = {key: member for key, member in inspect.getmembers(PUBLIC[name], callable) if not key.startswith("_")}
    return {key: member for key, member in members.items() if "bitgrove" in str(getattr(member, "__module__", ""))}


@pytest.mark.parametrize("name", CLASSES)
def test_a_class_shows_no_private_member(name):
    text = pydoc.render_doc(PUBLIC[name], renderer=pydoc.plaintext)
    assert not re.findall(r"^ \|  (_[a-z]\w*[a-z])\b", text, re.MULTILINE)


@pytest.mark.parametrize("name", CLASSES + FUNCTIONS)
def test_signatures_fit_two_lines(name):
    shown = {"": PUBLIC[name]} if name in FUNCTIONS else {"__init__": PUBLIC[name].__init__} | methods(name)
    assert not [key for key, member in shown.items() if len(str(inspect.signature(member))) > 300]


@pytest.mark.parametrize("name", CLASSES)
def test_every_query_is_explained_with_an_example(name):
    queries = {key: member for key, member in methods(name).items() if hasattr(member, "declaration")}
    assert not [key for key, member in queries.items() if ">>>" not in (member.__doc__ or "")]


@pytest.mark.parametrize("name", CLASSES + FUNCTIONS)
def test_constructors_and_readers_explain_their_parameters(name):
    if name in CLASSES:
        makers = {key: member for key, member in methods(name).items() if key.startswith("from_")}
        makers |= (
            {"": PUBLIC[name]} if name not in ("BedTable", "FormatError", "Selection", "Structure", "Tree") else {}
        )
    else:
        makers = {"": PUBLIC[name]} if name.startswith(("read_", "iter_", "load")) else {}
    assert not [key for key, maker in makers.items() if "Parameters\n" not in inspect.getdoc(maker)]
