"""Straight drift from any starting points, for ships of every size."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from omrat_framework._base.frozen import Flags, Floats, Ints
from omrat_framework._geometry.chart import Chart
from omrat_framework._geometry.rays import Rays
from omrat_framework._scenario.hazards import HazardOptions
from omrat_framework._scenario.scenario import Scenario
from omrat_framework._scenario.ships import Ships

_SAME_PLACE = 5.0  # metres


class Drift(NamedTuple):
    """What drifting ships meet. Each array has a row for each start and a column for each class.

    `distance` is how far the ship drifts to its first hazard, and `obstacle` is that hazard's
    place in `scenario.chart.obstacles`. `anchor_distance` and `anchorage` say the same of the first
    water in which it can anchor, if that comes before the hazard. Where there is none within
    reach, the distance is infinite and the place is `len(scenario.chart.obstacles)`.
    """

    distance: Floats
    obstacle: Ints
    anchor_distance: Floats
    anchorage: Ints


def drift(
    scenario: Scenario,
    starts: ArrayLike,
    bearing_deg: float,
    ships: Ships,
    options: HazardOptions | None = None,
    *,
    reach_m: float | None = None,
    anchor_depth_factor: float | None = None,
) -> Drift:
    """Let each class of `ships` drift from each of the points (n, 2) towards a true bearing.

    Ships ground by their draught, and pass under the structures that clear them. `options` adds
    the hull, the under-keel margin and squat. Given the drifting model's options, the reach and
    the depth for anchoring are that model's, unless they are set here. Otherwise they are 50 km
    and 7 draughts. Repair and the chance that the anchor holds are left to the caller.
    """
    options = options or HazardOptions()
    if reach_m is None:
        reach_m = getattr(options, "reach_m", 50_000.0)
    if anchor_depth_factor is None:
        anchor_depth_factor = getattr(options, "anchor_depth_factor", 7.0)
    chart, heading = scenario.chart, scenario.frame.heading(bearing_deg)
    points, depth = np.asarray(starts, float).reshape(-1, 2), chart.depth[:-1]
    draught = options.grounding_draught(ships)
    anchor_depth = np.maximum(np.nextafter(anchor_depth_factor * ships.draught, 0), draught)

    shoals = np.isfinite(depth) & (depth <= anchor_depth.max(initial=0))
    rays = chart.cast(points, heading, reach_m, only=shoals)
    distance, obstacle = _first(rays, draught)
    anchor_distance, anchorage = _first(rays, anchor_depth)

    widen = ships.length / 2 * options.hull
    for classes, structures in chart.by_clearance(ships.air_draught, np.isneginf(depth)):
        if structures.any():
            widths, column = np.unique_inverse(widen[classes])
            away, which = _strikes(chart, points, heading, reach_m, structures, widths)
            for own, width in zip(np.flatnonzero(classes), column, strict=True):
                # A structure wins against a shoal that is equally near.
                struck = np.isfinite(away[width]) & (away[width] <= distance[own] + 1e-4)
                distance[own, struck] = away[width, struck]
                obstacle[own, struck] = which[width, struck]

    too_late = anchor_distance >= distance - 1e-4
    anchor_distance[too_late], anchorage[too_late] = np.inf, rays.water
    return Drift(distance.T, obstacle.T, anchor_distance.T, anchorage.T)


def _first(rays: Rays, depths: Floats) -> tuple[Floats, Ints]:
    """(depths, rays): the distance to the first water that is no deeper, and its obstacle."""
    distance = np.empty((len(depths), rays.size))
    obstacle = np.empty(distance.shape, np.intp)
    level = np.searchsorted(np.unique(rays.depth), depths, "right")
    for each in np.unique(level):
        distance[level == each], obstacle[level == each] = rays.first(depths[level == each][0])
    return distance, obstacle


def _strikes(
    chart: Chart, starts: Floats, heading: Floats, reach: float, structures: Flags, widths: Floats
) -> tuple[Floats, Ints]:
    """(widths, starts): the first structure, when all are widened by each of the rising widths.

    A wider ship strikes no later than a narrower one. So where two widths strike at the same
    place, those between them do too, and only the other rays are cast again.
    """
    distance = np.empty((len(widths), len(starts)))
    obstacle = np.empty(distance.shape, np.intp)

    def cast(width: int, rays: Ints) -> None:
        found = chart.cast(starts[rays], heading, reach, only=structures, widen=widths[width])
        distance[width, rays], obstacle[width, rays] = found.first(0)

    def between(narrow: int, wide: int, rays: Ints) -> None:
        if wide - narrow < 2 or not len(rays):
            return
        same = obstacle[narrow, rays] == obstacle[wide, rays]
        same &= distance[narrow, rays] <= distance[wide, rays] + _SAME_PLACE
        distance[narrow + 1 : wide, rays[same]] = distance[wide, rays[same]]
        obstacle[narrow + 1 : wide, rays[same]] = obstacle[wide, rays[same]]
        cast(middle := (narrow + wide) // 2, rays[~same])
        between(narrow, middle, rays[~same])
        between(middle, wide, rays[~same])

    every = np.arange(len(starts))
    for width in {0, len(widths) - 1}:
        cast(width, every)
    between(0, len(widths) - 1, every)
    return distance, obstacle
