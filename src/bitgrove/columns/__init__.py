"""Compact columns of strings and numbers, and the alphabets of values and labels."""

from ..core.cpu import add_kernels

add_kernels(__path__)
