"""Words, bit vectors, packed and sorted integers, and permutations."""

from ..core.cpu import add_kernels

add_kernels(__path__)
