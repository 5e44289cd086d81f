"""Words, bit vectors, packed integers, permutations and balanced parentheses."""

from ..core.cpu import add_kernels

add_kernels(__path__)
