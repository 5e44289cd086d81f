"""Names in place of ids: `by_name`, `arrange`, and the names of the elements of a graph."""

from ..core.cpu import add_kernels

add_kernels(__path__)
