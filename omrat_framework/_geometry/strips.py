"""Integration across parallel rays, with more rays where they matter."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from omrat_framework._base.frozen import Flags, Floats, Ints
from omrat_framework._geometry.columns import add_up

T = TypeVar("T")

_PASSES = 7
_PARTS = 6
_THINNEST = 1e-6  # metres
_WORST = 40  # obstacles
_LARGEST_PART = 1 / 16


def integrate_strips(
    edges: Floats,
    cast: Callable[[Floats, Floats], tuple[T, Floats]],
    tolerance: float,
    negligible: ArrayLike = 0.0,
    *,
    wanted: Callable[[Floats, Floats], Flags] | None = None,
    by_obstacle: Callable[[T], tuple[Ints, Ints, Floats]] | None = None,
    at_once: int = 1500,
) -> list[tuple[T, Flags]]:
    """Cover the range of `edges` with strips, splitting those that one ray represents poorly.

    `cast(low, high)` sends a ray down the middle of each strip. It returns what it found, and
    the strips' contributions, (totals, strips), to the totals that should come out right. A strip
    is split while it differs from what its neighbours suggest by more than `tolerance` of a total
    and more than `negligible`, which is one amount or one for each total. Anything thinner than a
    strip must have its sides in `edges`.

    `wanted(low, high)` marks the strips between `edges` that are worth casting at all.
    `by_obstacle(found)` lists what a cast found as strips, obstacles and amounts. With it, a strip
    is also split while it carries a large part of one of the worst obstacles.
    `at_once` is the most strips in one cast, which bounds the memory that it needs.

    Returns what each cast found, with a mask of the strips in it that were not split later.
    """
    edges = np.unique(edges)
    edges = edges[np.diff(edges, append=np.inf) > _THINNEST]
    new_low, new_high = edges[:-1], edges[1:]
    if wanted:
        keep = wanted(new_low, new_high)
        new_low, new_high = new_low[keep], new_high[keep]
    found: list[T] = []
    amounts: list[tuple[Ints, Ints, Floats]] = []
    parts: list[Floats] = []
    low, high, final = np.empty(0), np.empty(0), np.empty(0, bool)
    for passes_left in range(_PASSES, 0, -1):
        for first in range(0, len(new_low), at_once):
            result, part = cast(new_low[first : first + at_once], new_high[first : first + at_once])
            found.append(result)
            parts.append(part)
            if by_obstacle:
                strip, obstacle, amount = by_obstacle(result)
                amounts.append((strip + len(low) + first, obstacle, amount))
        low, high = np.append(low, new_low), np.append(high, new_high)
        final = np.append(final, np.ones(len(new_low), bool))
        live = np.flatnonzero(final)
        live = live[np.argsort(low[live])]
        if passes_left == 1 or not len(live):
            break
        values = np.concatenate(parts, axis=1)[:, live]
        allowed = np.maximum(tolerance * values.sum(axis=1), negligible)[:, None]
        rough = (_surprise(low[live], high[live], values) > allowed).any(axis=0)
        if amounts and passes_left > _PASSES - 2:
            strip, obstacle, amount = map(np.concatenate, zip(*amounts, strict=True))
            rough |= _heavy(strip, obstacle, amount, final)[live]
        split = live[rough & (high[live] - low[live] > _PARTS * _THINNEST)]
        if not len(split):
            break
        final[split] = False
        cuts = np.linspace(low[split], high[split], _PARTS + 1, axis=1)
        new_low, new_high = cuts[:, :-1].ravel(), cuts[:, 1:].ravel()
    sizes = np.cumsum([part.shape[1] for part in parts], dtype=np.intp)
    return list(zip(found, np.split(final, sizes), strict=False))


def _heavy(strip: Ints, obstacle: Ints, amount: Floats, final: Flags) -> Flags:
    """Which strips carry a large part of one of the worst obstacles."""
    amount = amount * final[strip]
    totals = add_up(obstacle, amount, 1)
    least = max(np.sort(totals)[-_WORST:][0], 1e-300)
    own = np.flatnonzero((totals[obstacle] >= least) & (amount > 0))
    pairs, pair = np.unique_inverse(strip[own] * len(totals) + obstacle[own])
    strip, obstacle = np.divmod(pairs, len(totals))
    heavy = np.bincount(pair, amount[own]) > _LARGEST_PART * totals[obstacle]
    return np.bincount(strip[heavy], minlength=len(final)) > 0


def _surprise(low: Floats, high: Floats, values: Floats) -> Floats:
    """How far each strip's value is from the straight line between its neighbours."""
    if len(low) < 3:
        return values
    width, middle = high - low, (low + high) / 2
    density = values / width
    share = (middle[1:-1] - middle[:-2]) / (middle[2:] - middle[:-2])
    between = density[:, :-2] + share * (density[:, 2:] - density[:, :-2])
    expected = np.concatenate([density[:, 1:2], between, density[:, -2:-1]], axis=1)
    return np.asarray(np.abs(density - expected) * width)


def subdivide(edges: Floats, parts: int) -> Floats:
    """`edges` with each gap cut into equal parts."""
    inner = edges[:-1, None] + np.diff(edges)[:, None] * (np.arange(parts) / parts)
    return np.append(inner, edges[-1])
