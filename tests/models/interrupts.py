"""Tells whether a compiled call looks for Ctrl-C by itself."""

from _thread import interrupt_main
from operator import methodcaller

import pytest


def stops_by_itself(call):
    finished = []
    # No bytecode runs between the two calls, so `call` is the first that can see the signal.
    with pytest.raises(KeyboardInterrupt):
        finished.extend(map(methodcaller("__call__"), [interrupt_main, call]))
    return len(finished) == 1
