"""Drift from one leg in one direction.

The chart is turned so that ships drift along x. A start at (x, y) then lies s = along x - across y
down the leg from its middle, and z = across x + along y to starboard of it.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from omrat_drifting.fleet import Fleet
from omrat_drifting.options import Options
from omrat_drifting.quadrature import Starts
from omrat_drifting.repair import StillAdrift
from omrat_framework import KNOT, Leg, Scenario
from omrat_framework.geometry import (
    Chart,
    Floats,
    Ints,
    Profile,
    View,
    Window,
    add_up,
    integrate_strips,
    take,
)

_EVEN_STRIPS = 40
_EFFORTS = (1, 1, 1, 0.03)  # specks of anchorage lie beside wide ones, and so matter little
_LONGEST_SHIP = 2000.0  # metres
_NEARLY_ALONG = math.sin(math.radians(10))


class Hits(NamedTuple):
    """Shares of a lane's blackouts that meet an obstacle, having passed nothing shallower than
    the level `before`."""

    line: Ints
    obstacle: Ints
    before: Ints
    share: Floats
    unrepaired: Floats  # the part of the share that is still adrift on getting there
    near: Floats  # the least and the greatest distance that counts for the repair
    far: Floats
    near_offset: Floats  # where in the lane those two starts are
    far_offset: Floats


class Marks(NamedTuple):
    """Candidates on stretches of outline."""

    line: Ints
    obstacle: Ints
    weight: Floats
    begin: Floats
    end: Floats


class Holes(NamedTuple):
    """Shares of the blackouts that would reach an obstacle if nothing else were there."""

    line: Ints
    obstacle: Ints
    share: Floats


Found = tuple[Hits, Marks, Holes]


def sweep_leg(
    scenario: Scenario, options: Options, leg: Leg
) -> Iterator[tuple[float, float, Fleet, list[Found]]]:
    """What is found for each fleet, by bearing and that bearing's share of the rose."""
    chart = scenario.chart
    lanes = [lane for lane in leg.lanes if lane.flow.has_traffic]
    fleets = [Fleet(lane, np.ones(len(lane.ships), bool), chart.depth, options) for lane in lanes]
    adrift = StillAdrift(options.repair, options.drift_speed_knots * KNOT, options.reach_m)
    known = np.zeros(3)
    for bearing, share in options.directions():
        heading = scenario.frame.heading(bearing)
        sweep = Sweep(fleets, heading, adrift, options, known / max(share, 1 / 8))
        yield from ((bearing, share, *each) for each in sweep.run(chart))
        known += share * sweep.totals


class Sweep:
    def __init__(
        self,
        fleets: Sequence[Fleet],
        heading: Floats,
        adrift: StillAdrift,
        options: Options,
        known: Floats,
    ) -> None:
        """`known` is what the leg's other directions have given, in the units of `totals`."""
        self._fleets, self._heading, self._adrift, self._options = fleets, heading, adrift, options
        self._known = known
        self.totals = np.zeros(3)  # allision, grounding and anchoring, were all drift this way
        self._leg = fleets[0].lane.leg
        east, north = self._leg.lanes[0].heading
        # Kept off zero by a hair (5 cm in 50 km), so that no direction is a special case.
        self._along, self._across = (
            math.copysign(max(abs(value), 1e-6), value)
            for value in (heading @ (east, north), heading @ (north, -east))
        )

    def run(self, chart: Chart) -> Iterator[tuple[Fleet, list[Found]]]:
        """What is found for each lane's groups of classes that see the same structures."""
        fleets, depth, leg = self._fleets, chart.depth[:-1], self._leg
        ends = np.array([-leg.length / 2, leg.length / 2])
        z = np.concatenate([fleet.knots for fleet in fleets])
        x = np.add.outer(self._across * z, self._along * ends)
        y = np.subtract.outer(self._along * z, self._across * ends)
        ahead, abeam = (x.min(), x.max() + self._options.reach_m), (y.min(), y.max())
        window = Window(np.add(leg.start, leg.end) / 2, self._heading, ahead, abeam)
        edges = np.unique(np.append(y, np.linspace(*abeam, _EVEN_STRIPS + 1)))
        matters = depth <= max(fleet.most_draught for fleet in fleets)
        matters |= depth < max(fleet.most_anchor_depth for fleet in fleets)
        if not (matters & chart.near(window, _LONGEST_SHIP * self._options.hull)).any():
            return
        ships = [fleet.lane.ships for fleet in fleets]
        heights, lengths = np.concatenate([(x.air_draught, x.length) for x in ships], axis=1)
        for classes, view in self._options.views(chart, window, matters, heights, lengths):
            masks = zip(fleets, np.split(classes, [len(ships[0])]), strict=False)
            yield from self._scan(
                [fleet.part(mask) for fleet, mask in masks if mask.any()], view, edges
            )

    def _scan(
        self, fleets: list[Fleet], view: View, edges: Floats
    ) -> Iterator[tuple[Fleet, list[Found]]]:
        def cast(low: Floats, high: Floats) -> tuple[tuple[list[Found], Floats], Floats]:
            profile = view.scan((low + high) / 2)
            each = [self._follow(fleet, profile, low, high, view.depth) for fleet in fleets]
            totals = np.sum([totals for _, totals in each], axis=0)
            return ([found for found, _ in each], totals), totals

        # Structures, shoals for all, shoals for some, and anchorages: none may crowd out another.
        draughts = [min(x.least_draught for x in fleets), max(x.most_draught for x in fleets)]
        family = np.searchsorted([-1e300, *draughts], view.depth)
        marks = [
            view.landmarks(edges, family == number, self._remoteness, effort)
            for number, effort in enumerate(_EFFORTS)
        ]
        # What adds little to the leg's total need not be known as closely as what makes it.
        negligible = self._options.tolerance * (self._known + self.totals) / 4
        negligible += 1e-14 * sum(fleet.blackouts.sum() for fleet in fleets)
        casts = integrate_strips(
            np.concatenate([edges, *marks]), cast, self._options.tolerance, negligible
        )
        self.totals += sum(totals[:, final].sum(axis=1) for (_, totals), final in casts)
        for index, fleet in enumerate(fleets):
            kept = []
            for (each, _), final in casts:
                hits, spots, holes = each[index]
                kept.append(
                    (
                        take(hits, final[hits.line]),
                        take(spots, final[spots.line]),
                        take(holes, final[holes.line]),
                    )
                )
            yield fleet, kept

    def _remoteness(self, x: Floats, y: Floats) -> Floats:
        """Roughly how far a point is from the leg."""
        s, z = self._along * x - self._across * y, self._across * x + self._along * y
        return np.abs(z) + np.maximum(np.abs(s) - self._leg.length / 2, 0)

    def _follow(
        self, fleet: Fleet, profile: Profile, low: Floats, high: Floats, depth: Floats
    ) -> tuple[Found, Floats]:
        """Follow a fleet down every line. The totals are allision, grounding and anchoring."""
        starts = Starts(fleet, self._along, self._across, profile.offsets, high - low)
        first, last = starts.clip(profile.line, profile.begin, profile.end)
        start, piece, obstacle, before = profile.hits(np.flatnonzero(last > first))
        before = fleet.level[before]
        pair = fleet.level[obstacle] * len(fleet.stops) + before
        hazard, anchored = fleet.reaching.take(pair), fleet.anchored.take(pair)
        line, earliest = profile.line[piece], profile.begin[piece] - self._options.reach_m
        begin, end = np.minimum(np.maximum(first[start], earliest), last[start]), last[start]
        # Most hits have all of their piece's starts within reach, and share that one integral.
        whole, some = np.zeros(len(first)), np.flatnonzero(last > first)
        whole[some] = starts.share(profile.line[some], first[some], last[some])
        share, cut = whole[start], np.flatnonzero(earliest > first[start])
        share[cut] = starts.share(line[cut], begin[cut], end[cut])

        unrepaired = share * hazard * self._adrift.at_once  # right for a start inside
        near, far = np.zeros((2, len(share)))
        out = np.flatnonzero(hazard & (piece != start) & (share > 0))
        target, aside = profile.begin[piece[out]], self._along * profile.offsets[line]
        if self._options.distance_from == "ship" or abs(self._across) <= _NEARLY_ALONG:
            near[out], far[out] = np.maximum([target - end[out], target - begin[out]], 0)
            unrepaired[out] = starts.unrepaired(
                line[out], begin[out], end[out], target, self._adrift
            )
        else:
            z = fleet.lateral.mean() if self._options.distance_from == "distribution_center" else 0
            y, half = profile.offsets[line[out]], self._leg.length / 2
            x = (z - aside[out]) / self._across
            nearest = np.clip(self._along * target - self._across * y, -half, half)
            beyond = np.abs(self._along * x - self._across * y) > half
            x = np.where(beyond, self._along * nearest + self._across * z, x)
            near[out] = far[out] = np.maximum(target - x, 0)
            unrepaired[out] = share[out] * self._adrift.at(near[out])

        wrecked, lines = unrepaired * fleet.wrecked.take(pair), len(low)
        totals = add_up(np.isfinite(depth[obstacle]) * lines + line, wrecked, 2 * lines)
        totals = np.append(totals, add_up(line, share * anchored, lines))
        weight = add_up(piece, wrecked)
        hit = np.flatnonzero(weight)
        on = profile.line[hit]
        marks = Marks(
            on, profile.obstacle[hit], weight[hit], *profile.stations(hit, low[on], high[on])
        )
        offsets = (self._across * end + aside, self._across * begin + aside)
        hits = Hits(line, obstacle, before, share, unrepaired, near, far, *offsets)
        return (hits, marks, self._holes(fleet, profile, starts, depth)), totals.reshape(3, lines)

    def _holes(self, fleet: Fleet, profile: Profile, starts: Starts, depth: Floats) -> Holes:
        spans = profile.spans
        at = np.flatnonzero(depth[spans.obstacle] <= fleet.most_draught)
        first, last = starts.clip(
            spans.line[at], spans.begin[at] - self._options.reach_m, spans.end[at]
        )
        some = np.flatnonzero(last > first)
        at, first, last = at[some], first[some], last[some]
        # Lay the lines end to end for each obstacle, so that starts are counted once for each.
        group = spans.obstacle[at] * len(profile.offsets) + spans.line[at]
        order = np.lexsort((first, group))
        at, first, last, group = at[order], first[order], last[order], group[order]
        shift = (
            np.cumsum(np.diff(group, prepend=0) != 0)
            * 2
            * (np.abs([first, last]).max(initial=0) + 1)
        )
        first[1:] = np.maximum(first[1:], np.maximum.accumulate(last + shift)[:-1] - shift[1:])
        line = spans.line[at]
        return Holes(line, spans.obstacle[at], starts.share(line, first, np.maximum(first, last)))
