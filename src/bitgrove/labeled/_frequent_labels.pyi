from ..bits.eliasfano import EliasFano
from ..core._core import Core
from ..core.types import IntArray
from ..sequences.wavelet import Wavelet

def bind(
    core: Core, wavelet: Wavelet, exceptions: EliasFano | None, codes: IntArray, starts: IntArray, stops: IntArray
) -> None: ...
