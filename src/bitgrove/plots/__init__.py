"""Drawings of small structures, behind their `plot` methods. They need Matplotlib."""
