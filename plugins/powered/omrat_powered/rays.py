"""Rays along one track, and where each ship is stopped on them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from omrat_framework.geometry import (
    Chart,
    Floats,
    Ints,
    View,
    Window,
    add_up,
    integrate_strips,
    stack,
    subdivide,
)
from omrat_powered.equations import unnoticed
from omrat_powered.fleet import Fleet
from omrat_powered.hull import outlines_widened, swept
from omrat_powered.options import Options
from omrat_powered.tracks import Track

_EQUALLY_NEAR = 1e-4  # metres


class Stops(NamedTuple):
    """Places where rays meet obstacles. The first stands for open water, infinitely far off."""

    obstacle: Ints
    distance: Floats  # from the start of the track
    past: Floats  # its end; 0 for Category I
    begin: Floats  # on the obstacle's outline
    end: Floats


class Rays(NamedTuple):
    """Strips across a lane. `stop` has a row for each, and a column for each of a fleet's."""

    edges: Floats
    stop: Ints
    stops: Stops


class _Cast(NamedTuple):
    """What some rays meet: the first shoal by draught, and the first structure by height."""

    low: Floats
    shoal: Ints
    structure: Ints
    stops: Stops
    strip: Ints  # of each stop
    candidates: Floats  # roughly, of each stop


def cast_rays(
    track: Track, fleet: Fleet, chart: Chart, options: Options, intervals: Sequence[float]
) -> Rays:
    """Cast enough rays for an exact result at any of these check intervals."""
    half = options.width(track.lane) / 2
    knots = np.unique(np.clip(track.lane.lateral.knots(), -half, half))
    knots = knots if len(knots) > 1 else np.array([-half, half])
    lookout = _Lookout(track, fleet, chart, knots, intervals)
    if not lookout.views:
        return Rays(knots[[0, -1]], np.zeros((1, len(fleet.share)), np.intp), _open_water(chart))
    casts = integrate_strips(
        lookout.edges(knots),
        lookout.cast,
        options.tolerance,
        1e-15 * fleet.passages.sum(),
        by_obstacle=_by_obstacle if lookout.obstacles > 1 else None,
    )
    first = np.cumsum([0, *(len(cast.strip) for cast, _ in casts)])
    stops = stack([cast.stops for cast, _ in casts])
    low = np.concatenate([cast.low[final] for cast, final in casts])
    order = np.argsort(low)
    shoal, structure = (
        np.concatenate(
            [
                np.where(x[final], x[final] + n, 0)
                for x, (_, final), n in zip(found, casts, first, strict=False)
            ]
        )[order]
        for found in ([cast.shoal for cast, _ in casts], [cast.structure for cast, _ in casts])
    )
    edges = np.append(low[order], knots[-1] + lookout.margin)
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
    return Rays(edges, _nearer(structure, shoal, stops), stops)


class _Lookout:
    """The chart ahead of a track: its shoals, and the structures in the way at each height."""

    def __init__(
        self, track: Track, fleet: Fleet, chart: Chart, knots: Floats, intervals: Sequence[float]
    ) -> None:
        self._track, self._chart, self._least_draught = track, chart, fleet.grounding_draught.min()
        ships, depth, margin = track.lane.ships, chart.depth[:-1], fleet.half_beam.max()
        abeam = (knots[0] - margin, knots[-1] + margin)
        window = Window(track.origin, track.heading, (0, track.length + track.reach), abeam)
        near = chart.near(window) & (depth <= fleet.grounding_draught.max())
        shoals, structures = near & np.isfinite(depth), near & np.isneginf(depth)
        self.obstacles, self.margin = near.sum(), margin if structures.any() else 0.0

        # Ships that the hazards in sight cannot tell apart form a group.
        level = np.searchsorted(depth[shoals], fleet.grounding_draught, "right")
        _, one, self.draught_group = np.unique(level, return_index=True, return_inverse=True)
        self._draughts = fleet.grounding_draught[one]
        self._shoals = chart.view(window, shoals) if shoals.any() else None
        self.height_group = np.zeros(len(level), np.intp)
        self._structures: list[View | None] = [None]
        for columns, solid in (
            chart.by_clearance(fleet.air_draught, structures) if structures.any() else ()
        ):
            if solid.any():
                self.height_group[columns] = len(self._structures)
                self._structures.append(chart.view(window, solid))
        self.views = [view for view in (self._shoals, *self._structures) if view]
        heights = len(self._structures)
        groups, group = np.unique_inverse(self.draught_group * heights + self.height_group)
        self._groups, self._passages = np.divmod(groups, heights), add_up(group, fleet.passages)
        usual_speed = ships.count @ ships.speed / ships.count.sum()
        self._recoveries = np.array(
            [usual_speed * min(intervals), ships.speed.max() * max(intervals)]
        )

    def edges(self, knots: Floats) -> Floats:
        """Strips at the lane's own scale, cut so that no obstacle slips between two rays."""
        if self.margin:
            knots = np.concatenate([knots[:1] - self.margin, knots, knots[-1:] + self.margin])
        edges, depth = subdivide(knots, 8), self._chart.depth
        sights = [(view, np.isneginf(depth)) for view in self._structures if view]
        if self._shoals:
            sights.append((self._shoals, np.isfinite(depth) & (depth <= self._least_draught)))
            sights.append((self._shoals, depth > self._least_draught))
        marks = [view.landmarks(edges, only, lambda x, _: np.abs(x)) for view, only in sights]
        return np.concatenate([edges, *marks])

    def cast(self, low: Floats, high: Floats) -> tuple[_Cast, Floats]:
        """Send a ray down the middle of each strip, as `integrate_strips` asks."""
        middle, depth = (low + high) / 2, self._chart.depth
        shoal = np.zeros((len(low), len(self._draughts)), np.intp)
        structure = np.zeros((len(low), len(self._structures)), np.intp)
        parts, strips, count = [_open_water(self._chart)], [np.zeros(1, np.intp)], 1
        for group, view in enumerate((self._shoals, *self._structures), -1):
            if view is None:
                continue
            profile = view.scan(middle)
            hits = profile.hits()
            strip, distance = profile.line[hits.piece], profile.begin[hits.piece]
            if view is self._shoals:
                grounds = depth[hits.obstacle, None] <= self._draughts
                hit, column = np.nonzero(grounds & (self._draughts < depth[hits.before, None]))
                shoal[strip[hit], column] = count + hit
            else:
                structure[strip, group] = count + np.arange(len(strip))
            past = self._track.past(distance, middle[strip])
            stations = profile.stations(hits.piece, low[strip], high[strip])
            parts.append(Stops(hits.obstacle, distance, past, *stations))
            strips.append(strip)
            count += len(strip)
        cast = _Cast(low, shoal, structure, stack(parts), np.concatenate(strips), np.empty(0))
        return self._weighed(cast, high)

    def _weighed(self, cast: _Cast, high: Floats) -> tuple[_Cast, Floats]:
        """Add what must come out right, for shoals and for structures: the two categories, and
        the number of ships that hit past the waypoint and their distance."""
        stops, low, lateral = cast.stops, cast.low, self._track.lane.lateral
        shoal, structure = cast.shoal[:, self._groups[0]], cast.structure[:, self._groups[1]]
        ships = lateral.mass(low, high)[:, None] * self._passages
        stopped = add_up(_nearer(structure, shoal, stops).ravel(), ships.ravel(), len(cast.strip))
        if margin := self.margin:  # a hull also reaches structures that its ray passes by
            beside = lateral.mass(low - margin, high + margin) / (1 + 2 * margin / (high - low))
            ships = beside[:, None] * self._passages
            stopped = np.maximum(stopped, add_up(structure.ravel(), ships.ravel(), len(stopped)))
        stopped[0] = 0
        beyond = stopped * (stops.past > 0)
        within, (soon, late) = (
            stopped - beyond,
            beyond * unnoticed(stops.past, self._recoveries[:, None]),
        )
        place = np.isneginf(self._chart.depth[stops.obstacle]) * len(low) + cast.strip
        totals = [
            np.bincount(place, x, 2 * len(low))
            for x in (within, soon, late, beyond, beyond * stops.past / 1e4)
        ]
        return cast._replace(candidates=within + late), np.reshape(totals, (-1, len(low)))


def _open_water(chart: Chart) -> Stops:
    """Its `past` is 1, so that it counts as beyond the track and can still be multiplied."""
    zero = np.zeros(1)
    return Stops(np.array([len(chart.obstacles)]), zero + np.inf, zero + 1, zero, zero)


def _by_obstacle(cast: _Cast) -> tuple[Ints, Ints, Floats]:
    return cast.strip, cast.stops.obstacle, cast.candidates


def _nearer(structure: Ints, shoal: Ints, stops: Stops) -> Ints:
    """A structure wins against a shoal that is equally near."""
    wins = stops.distance[structure] <= stops.distance[shoal] + _EQUALLY_NEAR
    return np.where(wins, structure, shoal)
