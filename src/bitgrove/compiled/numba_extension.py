"""Structures as arguments of `@njit` functions. This is imported when Numba first meets one."""

import hashlib
from functools import partial
from typing import Any

from llvmlite import ir
from numba import njit, types
from numba.core import cgutils, errors, imputils
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_getattr, signature
from numba.extending import NativeValue, box, make_attribute_wrapper, models, overload, register_model, unbox

from ..batch._method import Method
from ..core.types import INT64_MAX
from ..storage.structure import Structure
from .calls import Call, answer_kinds, parameters_of, value_kind
from .entry import EntryPoints

_TYPES = {"i": types.int64, "u": types.uint64, "f": types.float64, "b": types.boolean}
_WORD, _BYTES = ir.IntType(64), cgutils.voidptr_t
_ANSWER_BY_KEY = ir.FunctionType(ir.IntType(32), [_BYTES, _WORD, _BYTES, _WORD.as_pointer(), _WORD.as_pointer()])
_LOWERED: set[Any] = set()
# Structures that compiled code holds as globals. As with arrays, they stay for good.
_FROZEN: list[Structure] = []


class StructureType(types.Type):  # type: ignore[misc]
    def __init__(self, cls: type[Structure], values: str) -> None:
        self.cls, self.values = cls, values
        super().__init__(f"bitgrove.{cls.__name__}[{values}]")


class Refusal(Exception):
    """Raised by compiled code. It turns into the exception that Python raises for the same call."""

    def __new__(cls, call: str, numbers: tuple[int, ...]) -> Any:
        address, *bits = numbers
        try:
            return EntryPoints.by_address[address].routine(call).error(bits)
        except Exception as error:
            return error


def numba_type(structure: Structure) -> StructureType:
    return StructureType(type(structure), value_kind(structure))


def _model(manager: Any, of: StructureType) -> Any:
    members = [("keeper", types.MemInfoPointer(types.voidptr)), ("table", types.uintp), ("size", types.int64)]
    return models.StructModel(manager, of, members)


def _handle(structure: Structure) -> tuple[int, int]:
    return EntryPoints.of(structure).address, len(structure)


def _unbox(of: StructureType, structure: Any, c: Any) -> Any:
    native = cgutils.create_struct_proxy(of)(c.context, c.builder)
    function = c.pyapi.unserialize(c.pyapi.serialize_object(_handle))
    handle = c.pyapi.call_function_objargs(function, [structure])
    c.pyapi.decref(function)
    failed = cgutils.is_null(c.builder, handle)
    with c.builder.if_then(c.builder.not_(failed)):
        native.table, native.size = (c.pyapi.long_as_longlong(c.pyapi.tuple_getitem(handle, i)) for i in range(2))
        native.keeper = c.pyapi.nrt_meminfo_new_from_pyobject(c.builder.bitcast(structure, _BYTES), structure)
        c.pyapi.decref(handle)
    return NativeValue(native._getvalue(), is_error=failed)


def _structure_at(address: int) -> Structure:
    return EntryPoints.by_address[address].structure


def _box(of: StructureType, value: Any, c: Any) -> Any:
    address = c.pyapi.long_from_ulonglong(cgutils.create_struct_proxy(of)(c.context, c.builder, value).table)
    function = c.pyapi.unserialize(c.pyapi.serialize_object(_structure_at))
    structure = c.pyapi.call_function_objargs(function, [address])
    c.pyapi.decref(function)
    c.pyapi.decref(address)
    c.context.nrt.decref(c.builder, of, value)
    return structure


def _constant(context: Any, builder: Any, of: StructureType, structure: Structure) -> Any:
    _FROZEN.append(structure)
    address, size = _handle(structure)
    native = cgutils.create_struct_proxy(of)(context, builder)
    native.table = builder.ptrtoint(context.add_dynamic_addr(builder, address, info=str(of)), _WORD)
    native.size = _WORD(size)
    return native._getvalue()


def _length(structure: Any) -> Any:
    return (lambda structure: structure._size) if isinstance(structure, StructureType) else None


def _kind(given: Any) -> str | None:
    if isinstance(given, types.Integer):
        return "u" if given.bitwidth == 64 and not given.signed else "i"
    return "f" if isinstance(given, types.Float) else "b" if isinstance(given, types.Boolean) else None


def _call(cls: type[Structure], name: str, given: Any) -> Call:
    """From the types of all the parameters. Strings and None are options, which must be constants."""
    arguments, options = [], []
    for parameter, each in zip(parameters_of(cls, name).parameters, given, strict=True):
        if kind := _kind(each):
            arguments.append((parameter, kind))
        elif isinstance(each, types.StringLiteral | types.NoneType):
            options.append((parameter, getattr(each, "literal_value", None)))
        elif not isinstance(each, types.Omitted):
            raise errors.TypingError(
                f"in Numba, {name} takes one number or a constant string as {parameter}, not {each}"
            )
    return Call(name, tuple(arguments), tuple(options))


@njit  # type: ignore[untyped-decorator]
def _refuse(call: str, numbers: tuple[int, ...]) -> None:
    # A function of its own, so that a `try` around the query catches it.
    raise Refusal(call, numbers)


def _call_refuse(context: Any, builder: Any, call: str, numbers: list[Any]) -> None:
    passed = types.unicode_type, types.UniTuple(types.int64, len(numbers))
    function = types.Dispatcher(_refuse)
    called = context.typing_context.resolve_function_type(function, passed, {})
    values = context.get_constant_generic(builder, passed[0], call), context.make_tuple(builder, passed[1], numbers)
    context.get_function(function, called)(builder, values)


def _lower(name: str, context: Any, builder: Any, called: Any, values: Any) -> Any:
    of, *given = called.args
    text = repr(tuple(_call(of.cls, name, given)))
    key = int.from_bytes(hashlib.sha256(text.encode()).digest()[:8], "little") & INT64_MAX
    bits = []
    for each, value in zip(given, values[1:], strict=True):
        if kind := _kind(each):
            wide = context.cast(builder, value, each, types.int64 if kind == "b" else _TYPES[kind])
            bits.append(builder.bitcast(wide, _WORD))
    record, kinds = answer_kinds(of.cls, name, of.values)
    arguments, answers = (cgutils.alloca_once(builder, _WORD, size=max(len(each), 3)) for each in (bits, kinds))
    for place, value in enumerate(bits):
        builder.store(value, builder.gep(arguments, [_WORD(place)]))
    address = cgutils.create_struct_proxy(of)(context, builder, values[0]).table
    table = builder.inttoptr(address, _BYTES)
    function = builder.load(builder.bitcast(table, _ANSWER_BY_KEY.as_pointer().as_pointer()))
    passed = [table, _WORD(key), context.insert_const_string(builder.module, text), arguments, answers]
    with builder.if_then(cgutils.is_not_null(builder, builder.call(function, passed)), likely=False):
        _call_refuse(context, builder, text, [address, *bits])
    found = []
    for place, kind in enumerate(kinds):
        word = builder.load(builder.gep(answers, [_WORD(place)]))
        found.append(
            builder.trunc(word, ir.IntType(1))
            if kind == "b"
            else builder.bitcast(word, context.get_value_type(_TYPES[kind]))
        )
    return found[0] if record is None else context.make_tuple(builder, called.return_type, found)


def _query_type(of: StructureType, name: str) -> Any:
    class Query(AbstractTemplate):  # type: ignore[misc]
        key, prefer_literal = (StructureType, name), True

        def generic(self, given: Any, named: Any) -> Any:
            parameters = parameters_of(of.cls, name)
            try:
                bound = parameters.bind(*given, **named).arguments
                record, kinds = answer_kinds(of.cls, name, of.values)
            except TypeError as error:
                raise errors.TypingError(str(error)) from None
            every = [bound.get(each.name, types.Omitted(each.default)) for each in parameters.parameters.values()]
            every = [types.unliteral(each) if _kind(each) else each for each in every]
            _call(of.cls, name, every)
            answers = [_TYPES[kind] for kind in kinds]
            answer = answers[0] if record is None else types.BaseTuple.from_types(answers, record)
            return signature(answer, *every, recvr=of).replace(pysig=parameters)

    if name not in _LOWERED:
        _LOWERED.add(name)
        imputils.lower_builtin(Query.key, StructureType, types.VarArg(types.Any))(partial(_lower, name))
    return types.BoundFunction(Query, of)


class _Queries(AttributeTemplate):  # type: ignore[misc]
    key = StructureType

    def generic_resolve(self, of: StructureType, name: str) -> Any:
        is_query = not name.startswith("_") and isinstance(getattr(of.cls, name, None), Method)
        return _query_type(of, name) if is_query else None


register_model(StructureType)(_model)
make_attribute_wrapper(StructureType, "size", "_size")
unbox(StructureType)(_unbox)
box(StructureType)(_box)
imputils.lower_constant(StructureType)(_constant)
overload(len, strict=False)(_length)
infer_getattr(_Queries)
# A structure that is a global is first met in the middle of a compilation.
cpu_target.typing_context.refresh()
cpu_target.target_context.refresh()
