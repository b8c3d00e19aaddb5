"""Lay scan lines over a group of lanes, and follow the ships down each line."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from omrat_drifting.adrift import StillAdrift
from omrat_drifting.fleet import Exposure, Fleet
from omrat_drifting.found import Anchorings, Found, Hits, distinct, in_batches
from omrat_drifting.groups import Group, straight_ends
from omrat_drifting.holes import find_holes
from omrat_drifting.options import Options
from omrat_drifting.plan import Plan, Round
from omrat_drifting.quadrature import integrate
from omrat_drifting.rescue import Rescuing
from omrat_drifting.starts import Lanes, Segments, Starts, share_of
from omrat_drifting.strips import first_strips
from omrat_framework import Rescues, Scenario
from omrat_framework.geometry import (
    Flags,
    Floats,
    Ints,
    Profile,
    View,
    Window,
    add_up,
    integrate_strips,
    ranges,
)

_NEARLY_ALONG = math.sin(math.radians(10))
_LOAD_AT_ONCE = 3e7  # sheets * vertices * lanes

Cast = tuple[Found, Floats]  # with the accidents of each hit


class Sweep:
    """The drift from some legs. The lines are made close enough for each of the repair `curves`."""

    def __init__(
        self,
        scenario: Scenario,
        options: Options,
        legs: Group,
        rescues: Rescues,
        curves: Sequence[StillAdrift] = (),
    ) -> None:
        self.chart, self.options, self.rescues = scenario.chart, options, rescues
        self.curves = curves or [StillAdrift(options)]
        lanes = [lane for leg in legs for lane in leg.lanes if lane.flow.has_traffic]
        self.fleet, self.lanes = Fleet(lanes, self.chart, options), Lanes(lanes)
        self._plan = Plan(scenario, options, self.fleet, self.lanes)
        self.sheets = self._plan.sheets
        classes = np.array([silhouette.classes for silhouette in self._plan.silhouettes])
        self.exposure = Exposure(self.fleet, classes, options.anchor_probability)
        if options.distance_from != "ship":
            self._line_ends = straight_ends(scenario, lanes)
            on_mean = options.distance_from == "distribution_center"
            self._line_offset = np.array([on_mean and lane.lateral.mean() for lane in lanes], float)

    def run(self) -> Iterator[Found]:
        """What is found, for some of the sheets at a time."""
        for each in self._plan.rounds:
            # What a scan finds grows with both the chart and the lanes, and is held until it ends.
            load = len(each.sheets) * self._plan.vertices * len(self.fleet.lanes)
            batches = min(int(load / _LOAD_AT_ONCE) + 1, len(each.sheets))
            for first in range(batches):
                yield from self._run(each, np.arange(first, len(each.sheets), batches))

    def _run(self, each: Round, batch: Ints) -> Iterator[Found]:
        sheets, abeam = each.sheets[batch], each.abeam[batch]
        heading = self.sheets.heading[sheets]
        limits = zip(heading, each.ahead[batch], abeam, strict=True)
        windows = [Window(self.lanes.origin, *x) for x in limits]
        only = [self._plan.obstacles_on(sheet) for sheet in sheets]
        widen = np.array([self._plan.silhouettes[x].widen for x in self.sheets.silhouette[sheets]])
        for some, view, shift in self.chart.views(windows, only, widen):
            starts = Starts(self.lanes, sheets[some], heading[some], abeam[some], shift)
            yield from in_batches(self._scan(each, view, starts, len(some) / len(each.sheets)))

    def rescuing(self, found: Found, speed: float) -> Rescuing | None:
        if not self.rescues:
            return None
        # With sectors there are so many directions that the errors of single cells even out.
        doubt = self.options.tolerance * (40 if self.options.rose_sectors else 4)
        return Rescuing(self.rescues, self.exposure, found, speed, doubt)

    def _scan(
        self, each: Round, view: View, starts: Starts, part: float
    ) -> list[tuple[Found, Flags]]:
        def cast(low: Floats, high: Floats) -> tuple[Cast, Floats]:
            found = self._follow(starts, view.scan((low + high) / 2), low, high, each.counted)
            # The lines that are aimed at structures are close enough for any rescue.
            rescuing = self.rescuing(found, self.curves[0].speed) if each.detailing.effort else None
            return self._weigh(found, len(low), rescuing)

        def by_obstacle(cast: Cast) -> tuple[Ints, Ints, Floats]:
            (segments, hits, *_), accidents = cast
            return segments.line[hits.segment], hits.obstacle, accidents

        edges, wanted = first_strips(view, starts, self.fleet, self.curves[0], each)
        casts = integrate_strips(
            edges,
            cast,
            self.options.tolerance / 2 / math.sqrt(part),
            1e-14 * self.fleet.blackouts.sum(),
            wanted=wanted,
            by_obstacle=None if self.options.rose_sectors else by_obstacle,
            at_once=view.lines_at_once,
        )
        return [(found, final) for (found, _), final in casts]

    def _follow(
        self, starts: Starts, profile: Profile, low: Floats, high: Floats, counted: Flags
    ) -> Found:
        """Find each water that the starts come to which is shallower than any before it."""
        crossings = starts.crossings(low, high)
        crossing, start = starts.pieces(crossings, profile)
        met = profile.hits(distinct(start)[0])
        order = np.flatnonzero(counted[met.obstacle])
        order = order[np.argsort(met.start[order], kind="stable")]
        first = np.append(0, np.cumsum(np.bincount(met.start[order], minlength=len(profile.line))))
        fruitful = np.flatnonzero(np.diff(first)[start])
        start = start[fruitful]
        segments = starts.cut(crossings, crossing[fruitful], profile, start)
        segment, row = ranges(first[start], first[start + 1] * (segments.share > 0))
        piece, level = met.piece[order[row]], self.fleet.level
        obstacle, target = profile.obstacle[piece], profile.begin[piece]
        silhouette = self.sheets.silhouette[segments.sheet][segment]
        shallowest = level[met.before[order]][row]
        meeting = self.exposure.meeting(
            silhouette, segments.lane[segment], level[obstacle], shallowest
        )

        share, earliest = segments.share[segment], target - self.options.reach_m
        far = np.flatnonzero(earliest > segments.begin[segment])
        share[far] = share_of(
            self.lanes.offsets,
            segments,
            segment[far],
            np.minimum(earliest[far], segments.end[segment[far]]),
            segments.end[segment[far]],
        )
        held = np.flatnonzero(self.exposure.could_anchor[meeting] * share > 0)
        anchorings = Anchorings(segment[held], obstacle[held], meeting[held], share[held])

        hit = np.flatnonzero(self.exposure.reaching[meeting] * share > 0)
        segment, target, inside = segment[hit], target[hit], piece[hit] == start[segment[hit]]
        pieces, spot = distinct(piece[hit])
        line = profile.line[pieces]
        begin, end = (x[spot] for x in profile.stations(pieces, low[line], high[line]))
        distance = np.where(inside, 0.0, self._distance_from_line(segments, segment, target))
        where = (target, distance, spot, begin, end, inside)
        hits = Hits(segment, obstacle[hit], meeting[hit], share[hit], *where, np.zeros(len(hit)))
        hazards = counted & (self.chart.depth <= self.fleet.draught.max())
        holes = find_holes(self.lanes.offsets, crossings, profile, hazards, self.options.reach_m)
        return Found(segments, hits, anchorings, holes, self.lanes.origin, self.sheets.heading)

    def _distance_from_line(self, segments: Segments, row: Ints, target: Floats) -> Floats | float:
        """OMRAT's distance to each target, or NaN where it is measured from the ship."""
        if self.options.distance_from == "ship":
            return np.nan
        sheets, sheet = distinct(segments.sheet[row])
        lane = segments.lane[row]
        along, across, x0, y0 = self.lanes.turned(self.sheets.heading[sheets])[:, sheet, lane]
        x, y, z = target - x0, segments.y[row] - y0, self._line_offset[lane]
        first, last = self._line_ends[lane].T
        crossing = (along * z - y) / across  # how far down the lane the drift line cuts that line
        cuts = (first <= crossing) & (crossing <= last) & (np.abs(across) > _NEARLY_ALONG)
        return np.where(cuts, np.maximum(x - (along * crossing + across * z), 0), np.nan)

    def _weigh(self, found: Found, lines: int, rescuing: Rescuing | None) -> tuple[Cast, Floats]:
        """Integrate the hits. Each line's totals are its anchorings, and for each repair curve its
        allisions and groundings."""
        segments, hits, held, *_ = found
        rose, count = self.sheets.share[segments.sheet], len(hits.share)
        lost = np.zeros((len(self.curves), count))
        rounds = integrate(self.lanes.offsets, found, self.exposure, self.curves, rescuing)
        for cells, final, unrepaired, left in rounds:
            hits.unrepaired[:] += add_up(cells.hit, unrepaired[0] * final, count)
            lost += [add_up(cells.hit, x * final * left, count) for x in unrepaired]
        np.minimum(hits.unrepaired, hits.share, out=hits.unrepaired)
        lost *= rose[hits.segment] * self.exposure.wrecked[hits.meeting]
        row = np.isfinite(self.chart.depth)[hits.obstacle] * lines + segments.line[hits.segment]
        anchored = rose[held.segment] * held.share * self.exposure.could_anchor[held.meeting]
        totals = [add_up(row, x, 2 * lines) for x in lost]
        totals.append(add_up(segments.line[held.segment], anchored, lines))
        return (found, lost[0]), np.concatenate(totals).reshape(-1, lines)
