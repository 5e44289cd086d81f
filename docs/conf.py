"""Sphinx builds the manual, and the reference from the docstrings."""

import bitgrove

project = "bitgrove"
release = bitgrove.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
exclude_patterns = ["notebooks"]
default_role = "code"
myst_heading_anchors = 3
autodoc_default_options = {"members": True, "inherited-members": "tuple, dict, BaseException"}
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
autodoc_typehints = "none"
napoleon_google_docstring = False
# A parameter's type is plain words, and no link.
napoleon_use_param = False


def add_declaration(app, what, name, member, options, lines):
    """Says below a query what its declaration says."""
    if (declared := getattr(member, "declaration", None)) is None:
        return
    notes = []
    if ids := [*declared.ids, *declared.sets]:
        notes.append(f"Takes ids as {' and '.join(f'`{parameter}`' for parameter in ids)}.")
    if declared.gives_ids:
        notes.append("Answers with ids.")
    if declared.indexes:
        notes.append(f'May build an optional index at its first use, or at `prepare("{member.__name__}")`.')
    lines += ["", " ".join(notes), ""]


def setup(app):
    app.connect("autodoc-process-docstring", add_declaration)
