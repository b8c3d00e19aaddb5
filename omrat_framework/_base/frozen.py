"""Read-only containers that, unlike MappingProxyType, can be sent to a worker."""

from collections.abc import Iterator, Mapping
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Flags = NDArray[np.bool_]
Array = NDArray[Any]
XY = tuple[float, float]

K = TypeVar("K")
V = TypeVar("V")


class FrozenMap(Mapping[K, V]):
    def __init__(self, items: Mapping[K, V]) -> None:
        self._items = dict(items)

    def __getitem__(self, key: K) -> V:
        return self._items[key]

    def __iter__(self) -> Iterator[K]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __hash__(self) -> int:
        return hash(frozenset(self._items.items()))

    def __repr__(self) -> str:
        return repr(self._items)


def freeze(value: Any) -> Any:
    """A read-only copy of nested mappings, lists and arrays."""
    if isinstance(value, Mapping):
        return FrozenMap({key: freeze(item) for key, item in value.items()})
    if isinstance(value, list | tuple):
        return tuple(freeze(item) for item in value)
    if isinstance(value, np.ndarray):
        return read_only(value.copy())
    return value


def frozen_map(value: Mapping[Any, Any]) -> Mapping[Any, Any]:
    return FrozenMap({key: freeze(item) for key, item in value.items()})


def read_only(array: Array) -> Array:
    array.flags.writeable = False
    return array


def floats(values: ArrayLike) -> Floats:
    return read_only(np.array(values, dtype=float, ndmin=1))


def texts(values: ArrayLike) -> Array:
    return read_only(np.array(values, dtype=object, ndmin=1))


def point(values: Any) -> XY:
    x, y = values
    return float(x), float(y)


def ranges(first: Ints, stop: Ints) -> tuple[Ints, Ints]:
    """Every integer of every range `first[i]:stop[i]`, as (i, the integer)."""
    sizes = np.maximum(stop - first, 0)
    owner = np.repeat(np.arange(len(sizes)), sizes)
    return owner, np.arange(len(owner)) + (first - np.cumsum(sizes) + sizes)[owner]
