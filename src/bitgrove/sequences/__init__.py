"""Wavelet matrices, and the Selections that summarize ranges of them."""

from ..core.cpu import add_kernels

add_kernels(__path__)
