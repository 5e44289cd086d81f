from typing import Any

from typing_extensions import disjoint_base

@disjoint_base
class Routine:
    def _open(self, argument_count: int, answer_count: int) -> None: ...
    def _compile(
        self, steps: list[Any], constants: list[int], answers: list[int], number_count: int, never_negative: int
    ) -> None: ...
    @property
    def is_native(self) -> bool: ...
    @property
    def capsule(self) -> object: ...

@disjoint_base
class Routines:
    @property
    def address(self) -> int: ...
