"""`Tree`: its shape, orders, names and lengths."""

from ..core.cpu import add_kernels

add_kernels(__path__)
