"""A tree's levels, and ranks in the five orders of its nodes."""

from .shape import TreeShape


class TreeOrders(TreeShape):
    """The part of `Tree` that knows levels and orders."""
