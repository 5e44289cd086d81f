"""The orders of a tree's nodes, each written out by its own traversal."""


def postorder(tree):
    visited, waiting = [], list(tree.roots)
    while waiting:
        visited.append(waiting.pop())
        waiting.extend(tree.children[visited[-1]])
    return visited[::-1]


def levels(tree):
    found = [tree.roots]
    while below := [child for v in found[-1] for child in tree.children[v]]:
        found.append(below)
    return found


def all_orders(tree):
    """From a `WalkingTree`. In inorder, a parent is visited just before each child but its first."""
    later_children = [v for v in tree.preorder if tree.depths[v] and tree.children[tree.parents[v]][0] != v]
    return {
        "pre": tree.preorder,
        "post": postorder(tree),
        "level": joined(levels(tree)),
        "dfuds": joined([tree.roots, *(tree.children[v] for v in tree.preorder)]),
        "in": [tree.parents[v] for v in later_children],
    }


def joined(lists):
    return [item for items in lists for item in items]
