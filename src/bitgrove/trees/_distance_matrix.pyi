from ..core._core import Core
from ..core.types import AnyArray, FloatArray, IntArray

def describe_joints(
    nodes_array: IntArray,
    parents_array: IntArray,
    lengths_array: FloatArray,
    chosen_array: IntArray,
    least_doubt: float,
    doubt_share: float,
) -> tuple[IntArray, FloatArray]: ...
def fill_rows(
    core: Core,
    joints_array: IntArray,
    distances: FloatArray,
    divisor: float,
    nodes: IntArray,
    chosen_array: IntArray,
    order_array: IntArray | None,
    matrix: AnyArray,
    start: int,
    stop: int,
) -> None: ...
