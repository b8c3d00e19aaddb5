"""The chart ahead of a track, scanned for all its ships at once."""

from typing import NamedTuple

import numpy as np

from omrat_framework.geometry import Chart, Floats, Ints, View, Window, add_up, stack, subdivide
from omrat_powered.fleet import Fleet
from omrat_powered.stops import Aims, Stops, nearer, open_water
from omrat_powered.tracks import Track


class Cast(NamedTuple):
    """What some rays meet: the first shoal by draught, and the first structure by height."""

    low: Floats
    shoal: Ints
    structure: Ints
    stops: Stops
    strip: Ints  # of each stop
    candidates: Floats  # roughly, of each stop


class Lookout:
    """The chart ahead of a track: its shoals, and the structures in the way at each height."""

    def __init__(self, track: Track, fleet: Fleet, chart: Chart, knots: Floats, aims: Aims) -> None:
        self._track, self._chart, self._least_draught = track, chart, fleet.grounding_draught.min()
        self._aims, depth, margin = aims, chart.depth[:-1], fleet.half_beam.max()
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
        return np.concatenate([edges, *marks, np.clip(self._aims.lost, edges[0], edges[-1])])

    def cast(self, low: Floats, high: Floats) -> tuple[Cast, Floats]:
        """Send a ray down the middle of each strip, as `integrate_strips` asks."""
        middle, depth = (low + high) / 2, self._chart.depth
        shoal = np.zeros((len(low), len(self._draughts)), np.intp)
        structure = np.zeros((len(low), len(self._structures)), np.intp)
        parts, strips, count = [open_water(self._chart)], [np.zeros(1, np.intp)], 1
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
        cast = Cast(low, shoal, structure, stack(parts), np.concatenate(strips), np.empty(0))
        return self._weighed(cast, high)

    def _weighed(self, cast: Cast, high: Floats) -> tuple[Cast, Floats]:
        stops, low, lateral = cast.stops, cast.low, self._track.lane.lateral
        shoal, structure = cast.shoal[:, self._groups[0]], cast.structure[:, self._groups[1]]
        ships = lateral.mass(low, high)[:, None] * self._passages
        stopped = add_up(nearer(structure, shoal, stops).ravel(), ships.ravel(), len(cast.strip))
        if margin := self.margin:  # a hull also reaches structures that its ray passes by
            beside = lateral.mass(low - margin, high + margin) / (1 + 2 * margin / (high - low))
            ships = beside[:, None] * self._passages
            stopped = np.maximum(stopped, add_up(structure.ravel(), ships.ravel(), len(stopped)))
        stopped *= self._aims.afloat((low + high) / 2)[cast.strip]
        stopped[0] = 0
        amounts = self._aims.amounts(stops, stopped)
        place = np.arange(len(amounts))[:, None] * len(low) + cast.strip
        totals = add_up(place.ravel(), amounts.ravel(), len(amounts) * len(low))
        return cast._replace(candidates=self._aims.candidates(amounts)), totals.reshape(
            -1, len(low)
        )
