from ..batch._query import Query
from ..columns.totals import Totals
from ..core._core import Core

ancestor: Query
child: Query
select_post: Query
select_pre: Query

def selector(owner: Core, name: str, totals: Totals) -> Core: ...
