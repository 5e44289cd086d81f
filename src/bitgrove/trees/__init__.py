"""Ordered trees, plain and with labels, weights or colors."""

from ..core.cpu import add_kernels

add_kernels(__path__)
