"""Trees that find the nearest node of a color."""

from ..core.cpu import add_kernels

add_kernels(__path__)
