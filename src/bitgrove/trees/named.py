"""Gives `by_name` to a tree, and to the structures built on one."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .by_name import ByName


class Named:
    @property
    def by_name(self) -> "ByName":
        """The same queries with names in place of ids, in and out.

        >>> Tree.from_newick("((a,b)x,c)r;").by_name.lca("a", ["b", "c"]).tolist()
        ['x', 'r']
        """
        from .by_name import ByName

        tree: Any = getattr(self, "tree", self)
        if not tree.has_names:
            raise ValueError("this tree has no names: build it with names=, or ask it with ids")
        return ByName(self)
