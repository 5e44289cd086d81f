"""The machine code of one call of a query from Numba: to its kernel, and what happens if it is refused."""

import hashlib
from typing import Any

from llvmlite import ir
from numba import njit, types
from numba.core import cgutils

from ..core.types import INT64_MAX, NONE
from .calls import Call
from .entry import EntryPoints

_WORD, _BYTES = ir.IntType(64), cgutils.voidptr_t
_ANSWER_BY_KEY = ir.FunctionType(ir.IntType(32), [_BYTES, _WORD, _BYTES, _WORD.as_pointer(), _WORD.as_pointer()])
_DEFER = ir.FunctionType(ir.IntType(32), [_BYTES, _BYTES, _WORD.as_pointer(), ir.IntType(32), ir.IntType(32)])
_SCALAR = ir.FunctionType(_WORD, [_WORD] * 4)
# The words of the `Table` of `_entry.pyx`, and of each of its `Direct`s.
_ANSWER_AT, _DEFER_AT, _DIRECTS_AT = range(3)
_DIRECTS, _DIRECT_WORDS = 64, 8
_KEY_AT, _SCALAR_AT, _STRUCTURE_AT, _LIMITS_AT = range(4)
# The bits of what a refused query answers in a parallel loop.
_REFUSED = {"i": NONE, "u": NONE, "f": 0x7FF8 << 48, "b": 0}


class Refusal(Exception):
    """Raised by compiled code. It turns into the exception that Python raises for the same call."""

    def __new__(cls, call: str, numbers: tuple[int, ...]) -> Any:
        address, *bits = numbers
        return EntryPoints.by_address[address].error(call, bits)


@njit  # type: ignore[untyped-decorator]
def _refuse(call: str, numbers: tuple[int, ...]) -> None:
    # A function of its own, so that a `try` around the query catches it.
    raise Refusal(call, numbers)


def _call_refuse(context: Any, builder: Any, call: str, numbers: list[Any]) -> None:
    passed = types.unicode_type, types.UniTuple(types.int64, len(numbers))
    function = types.Dispatcher(_refuse)
    called = context.typing_context.resolve_function_type(function, passed, {})
    values = context.get_constant_generic(builder, passed[0], call), context.make_tuple(builder, passed[1], numbers)
    known = len(builder.function.blocks)
    context.get_function(function, called)(builder, values)
    _mark_as_raising(builder, builder.function.blocks[known:])


def _mark_as_raising(builder: Any, blocks: list[Any]) -> None:
    """Marks where these blocks pass an exception on, as Numba marks its own `raise`.

    Otherwise it counts the structure's references around every query, which takes longer than a rank.
    """
    mark = builder.module.add_metadata([ir.IntType(1)(1)])
    for step in (step for block in blocks for step in block.instructions):
        if isinstance(step, ir.StoreInstr) and isinstance(step.operands[1], ir.Argument):
            step.set_metadata("numba_exception_output", mark)


class CallWriter:
    """Writes the code of one call of a query."""

    def __init__(self, context: Any, builder: Any, address: Any, call: Call, bits: list[Any], kinds: str) -> None:
        self.context, self.builder, self.address, self.bits, self.kinds = context, builder, address, bits, kinds
        self.text = repr(tuple(call))
        self.key = int.from_bytes(hashlib.sha256(self.text.encode()).digest()[:8], "little") & INT64_MAX

    def _place(self, words: Any, at: int) -> Any:
        return self.builder.gep(words, [_WORD(at)])

    def _of_table(self, at: int) -> Any:
        return self._place(self.builder.inttoptr(self.address, _WORD.as_pointer()), at)

    def _function(self, at: int, kind: Any) -> Any:
        return self.builder.inttoptr(self.builder.load(self._of_table(at)), kind.as_pointer())

    def answers(self) -> list[Any]:
        """The bits of each answer: straight from a scalar kernel if there is one, and else through the table."""
        builder = self.builder
        if len(self.kinds) != 1 or not 1 <= len(self.bits) <= 3:
            return self._through_table()
        direct, answer = _DIRECTS_AT + self.key % _DIRECTS * _DIRECT_WORDS, cgutils.alloca_once(builder, _WORD)
        key = builder.load_atomic(self._of_table(direct + _KEY_AT), "acquire", 8)
        is_direct = builder.icmp_unsigned("==", key, _WORD(self.key))
        for a, value in enumerate(self.bits):
            limit = builder.load(self._of_table(direct + _LIMITS_AT + a))
            is_direct = builder.and_(is_direct, builder.icmp_unsigned("<", value, limit))
        with builder.if_else(is_direct, likely=True) as (directly, otherwise):
            with directly:
                passed = [builder.load(self._of_table(direct + _STRUCTURE_AT)), *self.bits, _WORD(0), _WORD(0)]
                builder.store(builder.call(self._function(direct + _SCALAR_AT, _SCALAR), passed[:4]), answer)
            with otherwise:
                builder.store(self._through_table()[0], answer)
        return [builder.load(answer)]

    def _through_table(self) -> list[Any]:
        builder = self.builder
        arguments = cgutils.alloca_once(builder, _WORD, size=max(len(self.bits), 3))
        answers = cgutils.alloca_once(builder, _WORD, size=max(len(self.kinds), 3))
        for place, value in enumerate(self.bits):
            builder.store(value, self._place(arguments, place))
        table, text = (
            builder.inttoptr(self.address, _BYTES),
            self.context.insert_const_string(builder.module, self.text),
        )
        failed = builder.call(
            self._function(_ANSWER_AT, _ANSWER_BY_KEY), [table, _WORD(self.key), text, arguments, answers]
        )
        with builder.if_then(cgutils.is_not_null(builder, failed), likely=False):
            must_raise = cgutils.true_bit
            if not getattr(builder, "_in_try_block", False):
                in_loop = "numba_parfor_gufunc" in builder.function.name
                passed = [table, text, arguments, cgutils.int32_t(len(self.bits)), cgutils.int32_t(int(in_loop))]
                must_raise = cgutils.is_null(builder, builder.call(self._function(_DEFER_AT, _DEFER), passed))
            with builder.if_then(must_raise):
                _call_refuse(self.context, builder, self.text, [self.address, *self.bits])
            for place, kind in enumerate(self.kinds):
                builder.store(_WORD(_REFUSED[kind]), self._place(answers, place))
        return [builder.load(self._place(answers, place)) for place in range(len(self.kinds))]
