"""The rays, thinned out for drawing."""

from collections.abc import Iterator

import numpy as np

from omrat_framework import Detail, Lane
from omrat_framework.geometry import Chart, Flags, take
from omrat_powered.rays import Stops

_BUNDLES = 120  # across a lane, at least
_DRAWN = (1e-7, 1 - 1e-7)  # of the lane


def drawn_rays(
    lane: Lane, group: int, classes: Flags, stops: Stops, chart: Chart
) -> Iterator[Detail]:
    """Bundles of rays that end on an obstacle, for the ships with depth <= draught < before."""
    columns = {"leg": lane.leg.id, "direction": lane.direction, "group": group}
    yield Detail("powered_ray_groups", columns | {"ship_class": np.flatnonzero(classes)})
    port, starboard = lane.lateral.quantile(_DRAWN)
    stops = take(stops, ~np.isposinf(stops.depth) & (stops.high > port) & (stops.low < starboard))
    stops = take(stops, np.lexsort((stops.low, stops.before, stops.obstacle)))
    keys = (
        stops.obstacle,
        stops.before,
        (stops.low - port) * _BUNDLES // (starboard - port),
        stops.distance > lane.length,
    )
    new = np.ones(len(stops.low), bool)
    new[1:] = np.logical_or.reduce([key[1:] != key[:-1] for key in keys])
    new[1:] |= (stops.low[1:] > stops.high[:-1] + 1e-3) | (np.abs(np.diff(stops.distance)) > 100)
    first, width = np.flatnonzero(new), stops.high - stops.low
    obstacles = [chart.obstacles[index] for index in stops.obstacle[first]]
    yield Detail(
        "powered_rays",
        columns
        | {
            "from_offset_m": stops.low[first],
            "to_offset_m": np.maximum.reduceat(stops.high, first),
            "distance_m": np.add.reduceat(stops.distance * width, first)
            / np.add.reduceat(width, first),
            "obstacle_layer": np.array([x.layer for x in obstacles], object),
            "obstacle": np.array([x.id for x in obstacles], object),
            "depth_m": np.maximum(stops.depth[first], -1e6),
            "before_m": np.minimum(stops.before[first], 1e6),
        },
    )
