"""Rays along one track, and where each ship is stopped on them."""

from typing import NamedTuple

import numpy as np

from omrat_framework.geometry import Chart, Flags, Floats, Ints, integrate_strips, stack
from omrat_powered.fleet import Fleet
from omrat_powered.hull import outlines_widened, swept
from omrat_powered.lookout import Cast, Lookout
from omrat_powered.options import Options
from omrat_powered.stops import Aims, Stops, nearer, open_water
from omrat_powered.tracks import Track

_NEGLIGIBLE = 1e-15  # of a lane's ships


class Rays(NamedTuple):
    """Strips across a lane. `stop` has a row for each, and a column for each of a fleet's."""

    edges: Floats
    stop: Ints
    stops: Stops


def cast_rays(
    track: Track, fleet: Fleet, chart: Chart, options: Options, aims: Aims, so_far: Floats
) -> Rays:
    """`so_far` has the totals of the earlier tracks, to which this one's are added."""
    half = options.width(track.lane) / 2
    knots = np.unique(np.clip(track.lane.lateral.knots(), -half, half))
    knots = knots if len(knots) > 1 else np.array([-half, half])
    lookout = Lookout(track, fleet, chart, knots, aims)
    if not lookout.views:
        return Rays(knots[[0, -1]], np.zeros((1, len(fleet.share)), np.intp), open_water(chart))
    casts = integrate_strips(
        lookout.edges(knots),
        lookout.cast,
        options.tolerance,
        np.maximum(options.tolerance * so_far, _NEGLIGIBLE * fleet.passages.sum()),
        by_obstacle=_by_obstacle if lookout.obstacles > 1 else None,
    )
    low, shoal, structure, stops = _joined(casts)
    edges = np.append(low, knots[-1] + lookout.margin)
    shoal = shoal[:, lookout.draught_group]
    if lookout.margin:
        beams, beam_group = np.unique_inverse(fleet.half_beam)
        sides = outlines_widened(
            edges, structure, stops.obstacle, stops.distance, stops.past, beams
        )
        finer = np.unique(np.clip(np.append(edges, sides), knots[0], knots[-1]))
        middle = (finer[:-1] + finer[1:]) / 2
        touched = swept(edges, structure, stops.distance, middle, beams)
        shoal = shoal[np.searchsorted(edges, middle) - 1]
        edges, structure = finer, touched[:, beam_group, lookout.height_group]
    else:
        structure = structure[:, lookout.height_group]
    return Rays(edges, nearer(structure, shoal, stops), stops)


def _by_obstacle(cast: Cast) -> tuple[Ints, Ints, Floats]:
    return cast.strip, cast.stops.obstacle, cast.candidates


def _joined(casts: list[tuple[Cast, Flags]]) -> tuple[Floats, Ints, Ints, Stops]:
    """The final strips of all casts from port to starboard, with their stops in one list."""
    low, shoal, structure, first = [], [], [], 0
    for cast, final in casts:
        low.append(cast.low[final])
        shoal.append((cast.shoal + first * (cast.shoal > 0))[final])
        structure.append((cast.structure + first * (cast.structure > 0))[final])
        first += len(cast.strip)
    order = np.argsort(np.concatenate(low))
    return (
        np.concatenate(low)[order],
        np.concatenate(shoal)[order],
        np.concatenate(structure)[order],
        stack([cast.stops for cast, _ in casts]),
    )
