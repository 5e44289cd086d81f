"""The range-min-max tree: balanced parentheses, and range minima on them."""

from ..core.cpu import add_kernels

add_kernels(__path__)
