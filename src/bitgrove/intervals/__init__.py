"""Interval and circular-arc graphs, without their edges."""

from ..core.cpu import add_kernels

add_kernels(__path__)
