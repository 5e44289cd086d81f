from ..bits.totals import Totals
from ..core._core import Core
from ..core._query import Query

ancestor: Query
child: Query
select_post: Query
select_pre: Query

def selector(owner: Core, name: str, totals: Totals) -> Core: ...
