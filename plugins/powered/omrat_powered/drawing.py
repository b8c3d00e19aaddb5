"""The rays, thinned out for drawing."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numpy as np

from omrat_framework import Detail, Mixture
from omrat_framework.geometry import Chart, Floats, Ints
from omrat_powered.rays import Rays
from omrat_powered.shading import Sailed

_BUNDLES = 120  # across a lane, at least
_DRAWN = (1e-7, 1 - 1e-7)  # of the lane


def drawn_rays(sailed: Sailed, chart: Chart) -> Iterator[Detail]:
    """Bundles of rays that end on an obstacle, for a group's ships with depth <= draught < before.

    The classes of a group strike the same structures.
    """
    track, fleet, rays = sailed.track, sailed.fleet, sailed.rays
    assert rays is not None
    by_share = np.lexsort((-fleet.share, fleet.ship_class))
    column = by_share[np.unique(fleet.ship_class[by_share], return_index=True)[1]]
    sight = np.unique_inverse(fleet.half_beam[column])[1] * len(column)
    structures = np.isneginf(chart.depth[:-1])
    for height, (classes, _) in enumerate(
        chart.by_clearance(fleet.air_draught[column], structures)
    ):
        sight[classes] += height
    if not structures[rays.stops.obstacle[np.isfinite(rays.stops.distance)]].any():
        sight[:] = 0
    groups = np.unique_inverse(sight)[1]
    legs = np.array([lane.leg.id for lane in track.lanes], object)
    directions = np.array([lane.direction for lane in track.lanes], object)

    part, ship_class = np.divmod(np.arange(len(legs) * len(groups)), len(groups))
    lanes = {"leg": legs[part], "direction": directions[part]}
    yield Detail(
        "powered_ray_groups", lanes | {"group": groups[ship_class], "ship_class": ship_class}
    )
    lateral = track.lane.lateral
    band = _band(lateral) if isinstance(lateral, Mixture) else lateral.quantile(_DRAWN)
    for group in range(groups.max() + 1):
        own = column[groups == group]
        own = own[np.argsort(fleet.grounding_draught[own])]
        part, bundles = _bundles(rays._replace(stop=rays.stop[:, own]), track.bounds, band, chart)
        lanes = {"leg": legs[part], "direction": directions[part]}
        yield Detail("powered_rays", lanes | {"group": np.full(len(part), group)} | bundles)


@lru_cache(maxsize=8)
def _band(lateral: Mixture) -> Floats:
    """The parts of a route mostly share one distribution."""
    return lateral.quantile(_DRAWN)


def _bundles(rays: Rays, bounds: Floats, band: Floats, chart: Chart) -> tuple[Ints, dict[str, Any]]:
    """The lane of each bundle, and its columns. Those of `rays` are in order of draught."""
    (port, starboard), stops = band, rays.stops
    depth = chart.depth[stops.obstacle[rays.stop]]
    inside = (rays.edges[1:] > port) & (rays.edges[:-1] < starboard)
    deepest = (np.diff(rays.stop, axis=1, append=0) != 0) & (rays.stop > 0) & inside[:, None]
    strip, column = np.nonzero(deepest)
    before = np.column_stack([depth[:, 1:], np.full(len(depth), np.inf)])[strip, column]
    stop = rays.stop[strip, column]
    order = np.lexsort((strip, before, stops.obstacle[stop]))
    strip, before, stop = strip[order], before[order], stop[order]

    low, high, distance = rays.edges[strip], rays.edges[strip + 1], stops.distance[stop]
    obstacle, part = stops.obstacle[stop], np.searchsorted(bounds[1:-1], distance)
    bundle = (low - port) * _BUNDLES // (starboard - port)
    new = np.ones(len(low), bool)
    keys = (obstacle, before, part, bundle, stops.past[stop] > 0)
    new[1:] = np.logical_or.reduce([key[1:] != key[:-1] for key in keys])
    new[1:] |= (low[1:] > high[:-1] + 1e-3) | (np.abs(np.diff(distance)) > 100)
    first, width = np.flatnonzero(new), high - low
    mean = np.add.reduceat(distance * width, first) / np.add.reduceat(width, first)
    obstacles = [chart.obstacles[index] for index in obstacle[first]]
    return part[first], {
        "from_offset_m": low[first],
        "to_offset_m": np.maximum.reduceat(high, first),
        "distance_m": mean - bounds[part[first]],
        "obstacle_layer": np.array([x.layer for x in obstacles], object),
        "obstacle": np.array([x.id for x in obstacles], object),
        "depth_m": np.maximum(chart.depth[obstacle[first]], -1e6),
        "before_m": np.minimum(before[first], 1e6),
    }
