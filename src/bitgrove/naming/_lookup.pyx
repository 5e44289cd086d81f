"""`find` and `name` for one key or id, or a short batch, without a Python frame. Each gives None where it declines."""

from cpython.long cimport PyLong_AsLongLongAndOverflow
from libc.string cimport memcpy

from bitgrove.columns._names cimport FEW, SINGLE, find_few, read_few
from bitgrove.core._core cimport Core, as_i64
from bitgrove.core._types cimport NONE, i64

import numpy as np

cdef type array_type = np.ndarray, int64_type = np.int64
cdef object empty = np.empty, int64 = np.dtype(np.int64)


cdef inline bint is_batch(object given) noexcept:
    return type(given) is list or type(given) is array_type


cdef tuple few_items(object given):
    """Of a scalar, a short list or a short vector. None for another batch."""
    if type(given) is array_type:
        if given.ndim != 1 or len(given) > FEW or (given.dtype is not int64 and given.dtype.kind not in "OUiuf"):
            return None
        given = given.tolist()
    elif type(given) is not list:
        return (given,)
    return tuple(given) if 0 < len(given) <= FEW else None


cdef i64 preferring_tip(i64 place, tuple hidden_tips) except -2:
    cdef const i64* inner = as_i64(hidden_tips[0])
    cdef i64 low = 0, high = len(hidden_tips[0]) - 1, middle
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if inner[middle] < place else (low, middle)
    return as_i64(hidden_tips[1])[low] if inner[low] == place else place


cdef object found_ids(object names, object given, Core mapping, tuple hidden_tips):
    """With a `mapping`, the names are in its natural order, and not in that of the ids."""
    cdef tuple keys = few_items(given)
    cdef i64 ids[FEW]
    cdef i64 q
    if names is None or keys is None or not find_few(<Core?>names._core, keys, ids):
        return None
    for q in range(0 if hidden_tips is None else len(keys)):
        ids[q] = preferring_tip(ids[q], hidden_tips)
    if mapping is not None and mapping.ids != NULL:
        mapping.to_callers(mapping.ids, ids, ids, len(keys))
    if not is_batch(given):
        return ids[0]
    answer = empty(len(keys), int64)
    memcpy(as_i64(answer), ids, len(keys) * sizeof(i64))
    return answer


cdef object read_names(object names, object given, Core mapping):
    cdef tuple items = few_items(given)
    if names is None or items is None:
        return None
    cdef Core core = <Core?>names._core
    cdef i64 ids[FEW]
    cdef i64 q
    cdef int overflow
    for q in range(len(items)):
        is_integer = type(items[q]) is int or type(items[q]) is int64_type
        ids[q] = PyLong_AsLongLongAndOverflow(items[q], &overflow) if is_integer else NONE
        if not 0 <= ids[q] < core.size:
            return None
    if mapping is not None and mapping.ids != NULL:
        mapping.to_natural(mapping.ids, ids, ids, len(items))
    return read_few(core, ids, len(items) if is_batch(given) else SINGLE)


def find(graph, key):
    return found_ids(graph._names, key, None, None)


def name(graph, v):
    return read_names(graph._names, v, None)


def find_in_preorder(tree, key):
    return found_ids(tree._names, key, tree._core, tree._hidden_tips)


def name_in_preorder(tree, v):
    return read_names(tree._names, v, tree._core)
