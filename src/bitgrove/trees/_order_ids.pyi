from ..core._core import Core
from ..storage.structure import Structure

def bind(core: Core, parentheses: Structure, levels: Structure | None) -> None: ...
