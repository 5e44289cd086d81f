from ..batch._query import Query
from ..core._core import Core
from ..storage.structure import Structure

ancestor: Query
child: Query
select_post: Query
select_pre: Query

def selector(owner: Core, name: str, totals: Structure | None) -> Core: ...
