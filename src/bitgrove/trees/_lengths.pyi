from ..batch._query import Query
from ..core._core import Core
from ..storage.structure import Structure

__pyx_capi__: dict[str, object]

length: Query
length_at_preorder: Query
distance: Query

def bind(
    core: Core, lengths: Structure | None, negative_zeros: Structure | None, root_distances: Structure | None
) -> None: ...
