"""Queries from compiled code: one C entry point, and Numba on top of it."""
