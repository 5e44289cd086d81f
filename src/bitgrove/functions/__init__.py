"""Functions from a finite set to itself, and the paths that iterating them traces."""

from ..core.cpu import add_kernels

add_kernels(__path__)
