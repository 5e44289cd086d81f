"""Sphinx builds the manual, and the reference from the docstrings."""

import bitgrove

project = "bitgrove"
release = bitgrove.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc"]
exclude_patterns = ["notebooks"]
default_role = "code"
myst_heading_anchors = 3
autodoc_default_options = {"members": True, "inherited-members": "tuple, dict, BaseException"}
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
autodoc_typehints = "none"
