from ..bits.packed import PackedArray
from ..core._core import Core
from ..sequences.wavelet import Wavelet
from .bounds import Question
from .regions import Regions

count_overlapping: Question
overlapping: Question
coordinates: Question

def bind(
    core: Core, line: Regions, lap: int, circle: int, longest: int, counts_on: PackedArray, end_ranks: Wavelet | None
) -> None: ...
