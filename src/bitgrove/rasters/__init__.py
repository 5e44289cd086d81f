"""Flow-direction rasters as functions."""

from ..core.cpu import add_kernels

add_kernels(__path__)
