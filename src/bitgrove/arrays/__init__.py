"""The one door through which users' arrays, lists and columns come in."""

from ..core.cpu import add_kernels

add_kernels(__path__)
