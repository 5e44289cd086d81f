from ..core._core import Core
from ..storage.structure import Structure

def use_cells(core: Core, ids: Structure, is_walked: bool) -> None: ...
def bind_listed(core: Core, in_forest: Structure, nodes: Structure, cells: Structure) -> None: ...
def bind_walked(
    core: Core,
    tiles: Structure,
    parentheses: Structure,
    openings: Structure,
    sampled_nodes: Structure,
    sampled_cells: Structure,
    run_starts: Structure,
    run_totals: Structure,
) -> None: ...
