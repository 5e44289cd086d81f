"""Trees with a number on each node."""

from ..core.cpu import add_kernels

add_kernels(__path__)
