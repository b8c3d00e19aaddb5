"""Named tuples of equally long arrays, used as light tables."""

from collections.abc import Sequence
from typing import Any, TypeVar

import numpy as np

from omrat_framework._base.frozen import Flags, Floats, Ints

T = TypeVar("T", bound=tuple[Any, ...])


def take(rows: T, which: Flags | Ints) -> T:
    """Some rows of a named tuple of arrays."""
    return type(rows)(*(column[which] for column in rows))


def stack(parts: Sequence[T]) -> T:
    """The rows of named tuples of arrays, one after another."""
    return type(parts[0])(*(np.concatenate(column) for column in zip(*parts, strict=True)))


def add_up(index: Ints, weights: Any, size: int = 0) -> Floats:
    """The sum of the weights for each index from 0 to `size`."""
    return np.bincount(index, weights, size).astype(float, copy=False)
