"""Structures as arguments of `@njit` functions. This is imported when Numba first meets one."""

from functools import partial
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils, errors, imputils
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_getattr, signature
from numba.extending import NativeValue, box, make_attribute_wrapper, models, overload, register_model, unbox

from ..storage.structure import Structure
from .calls import Call, answer_kinds, is_query, parameters_of, value_kind
from .entry import EntryPoints
from .numba_calls import CallWriter

_TYPES = {"i": types.int64, "u": types.uint64, "f": types.float64, "b": types.boolean, "n": types.none}
_WORD, _BYTES = ir.IntType(64), cgutils.voidptr_t
_LOWERED: set[Any] = set()
# Structures that compiled code holds as globals. As with arrays, they stay for good.
_FROZEN: list[Structure] = []


class StructureType(types.Type):  # type: ignore[misc]
    def __init__(self, cls: type[Structure], values: str) -> None:
        self.cls, self.values = cls, values
        super().__init__(f"bitgrove.{cls.__name__}[{values}]")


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


def _lower(name: str, context: Any, builder: Any, called: Any, values: Any) -> Any:
    of, *given = called.args
    bits = []
    for each, value in zip(given, values[1:], strict=True):
        if kind := _kind(each):
            wide = context.cast(builder, value, each, types.int64 if kind == "b" else _TYPES[kind])
            bits.append(builder.bitcast(wide, _WORD))
    call = _call(of.cls, name, given)
    record, kinds = answer_kinds(of.cls, call, of.values)
    address = cgutils.create_struct_proxy(of)(context, builder, values[0]).table
    words = iter(CallWriter(context, builder, address, call, bits, kinds.replace("n", "")).answers())
    found = []
    for kind in kinds:
        if kind == "n":
            found.append(context.get_dummy_value())
        elif kind == "b":
            found.append(builder.trunc(next(words), ir.IntType(1)))
        else:
            found.append(builder.bitcast(next(words), context.get_value_type(_TYPES[kind])))
    return found[0] if record is None else context.make_tuple(builder, called.return_type, found)


def _query_type(of: StructureType, name: str) -> Any:
    class Query(AbstractTemplate):  # type: ignore[misc]
        key, prefer_literal = (StructureType, name), True

        def generic(self, given: Any, named: Any) -> Any:
            parameters = parameters_of(of.cls, name)
            try:
                bound = parameters.bind(*given, **named).arguments
                every = [bound.get(each.name, types.Omitted(each.default)) for each in parameters.parameters.values()]
                every = [types.unliteral(each) if _kind(each) else each for each in every]
                record, kinds = answer_kinds(of.cls, _call(of.cls, name, every), of.values)
            except TypeError as error:
                raise errors.TypingError(str(error)) from None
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
        return _query_type(of, name) if is_query(of.cls, name) else None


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
