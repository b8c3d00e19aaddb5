"""Many sets of options at once, from one scan of the chart.

The scan is boiled down to how far the ships of each class have to drift. Any repair curve, drift
speed, rose, blackout rate and chance of anchoring is then a few matrix products.
"""

from collections.abc import Callable, Iterator, Sequence

import attrs
import numpy as np

from omrat_drifting.adrift import StillAdrift, node_below, nodes
from omrat_drifting.equations import not_repaired
from omrat_drifting.found import Found, distinct, rows_of
from omrat_drifting.groups import Group
from omrat_drifting.options import Options
from omrat_drifting.quadrature import integrate
from omrat_drifting.rescue import batches
from omrat_drifting.spots import add_rows
from omrat_drifting.sweep import Sweep
from omrat_framework import KNOT, Candidates, Rescues, Scenario
from omrat_framework.geometry import Floats, Ints, stack, take

_KINDS = ("drifting_allision", "drifting_grounding", "anchoring")
_NODES = 2048
_SPEED_RATIO = 1.3  # with rescues, between drift speeds that are worked out in full, at most
_SPEED_DOUBT = 0.004


def sample(
    scenario: Scenario, options: Options, unit: Group, draws: Sequence[Options], rescues: Rescues
) -> Iterator[Candidates]:
    # A rose with other bearings has other sectors, so it needs a scan of its own.
    bearings = [tuple(draw.shares()) for draw in draws]
    for each in dict.fromkeys(bearings):
        own = np.flatnonzero([x == each for x in bearings])
        some = Draws(scenario, options, unit, [draws[index] for index in own.tolist()], rescues)
        for number, chances in some.chances():
            lane = some.sweep.fleet.lanes[number]
            keys = [(draw.blackout_rate, draw.blackout_by_ship_type) for draw in some.draws]
            alike = dict(zip(keys, some.draws, strict=True))
            blackouts = {key: draw.blackouts(lane) for key, draw in alike.items()}
            per_year = np.zeros((len(_KINDS), len(draws), len(lane.ships)))
            per_year[:, own] = chances * [blackouts[key] for key in keys]
            yield from (Candidates(kind, x, lane) for kind, x in zip(_KINDS, per_year, strict=True))


class Draws:
    """Sets of options that differ only in what leaves the geometry alone."""

    def __init__(
        self,
        scenario: Scenario,
        options: Options,
        legs: Group,
        draws: Sequence[Options],
        rescues: Rescues,
    ) -> None:
        self.draws, self._nodes = draws, nodes(options.reach_m, _NODES)
        self._speed = np.array([draw.drift_speed_knots * KNOT for draw in draws])
        self._anchoring = np.array([[draw.anchor_probability] for draw in draws])
        keys = list(zip((draw.repair for draw in draws), self._speed.tolist(), strict=True))
        column = {key: number for number, key in enumerate(dict.fromkeys(keys))}
        self._curves = np.array([not_repaired(self._nodes, v, repair) for repair, v in column])
        self._curve = np.array([column[key] for key in keys])

        rose = np.array([list(draw.shares().values()) for draw in draws])
        mean = rose.mean(axis=0)
        # Unless the rose varies, its sectors need not be kept apart.
        self._rose = rose / np.maximum(mean, 1e-300) if np.ptp(rose, axis=0).any() else None
        # The lines must suit every draw, so they are laid for the typical one and both extremes,
        # and with no class left out for being sure to anchor or having no blackouts.
        order = np.argsort((self._curves[:, 1:] @ np.diff(self._nodes))[self._curve])
        probes = {self._curve[index]: draws[index] for index in order[[len(order) // 2, 0, -1]]}
        typical = attrs.evolve(
            options,
            rose=dict(zip(draws[0].shares(), mean.tolist(), strict=True)),
            anchor_probability=min(self._anchoring.mean(), 0.9),
            blackout_rate=options.blackout_rate or 1,
            blackout_by_ship_type={k: v for k, v in options.blackout_by_ship_type.items() if v},
        )
        self.sweep = Sweep(scenario, typical, legs, rescues, [*map(StillAdrift, probes.values())])

    def chances(self) -> Iterator[tuple[int, Floats]]:
        """Lanes, each with (kinds, draws, classes): the chance that a blackout ends that way.
        A lane may come several times, and its parts add up."""
        for found in self.sweep.run():
            lanes = found.segments.lane
            hits = dict(rows_of(lanes[found.hits.segment]))
            held = dict(rows_of(lanes[found.anchorings.segment]))
            for lane in sorted({*hits, *held}):
                chances = np.zeros((len(_KINDS), len(self.draws), self.sweep.fleet.size[lane]))
                if lane in hits:
                    chances[:2] = self._wrecked(
                        lane, found._replace(hits=take(found.hits, hits[lane]))
                    )
                if lane in held:
                    chances[2] = self._anchored(lane, found, held[lane])
                yield lane, chances

    def _sectors(self, found: Found, segment: Ints) -> Iterator[tuple[Floats, Ints]]:
        """Rows of one sector, with its weight in each draw against that in the scan."""
        if self._rose is None:
            yield np.ones((len(self.draws), 1)), np.arange(len(segment))
            return
        for sector, rows in rows_of(self.sweep.sheets.sector[found.segments.sheet[segment]]):
            yield self._rose[:, [sector]], rows

    def _anchored(self, lane: int, found: Found, rows: Ints) -> Floats:
        held, total = take(found.anchorings, rows), np.zeros(1)
        share = held.share * self.sweep.sheets.share[found.segments.sheet[held.segment]]
        for rose, own in self._sectors(found, held.segment):
            meetings, shares = add_rows(held.meeting[own], share[own])
            total = total + rose * (shares @ self.sweep.exposure.tries_anchor(lane, meetings))
        return np.asarray(self._anchoring * total)

    def _wrecked(self, lane: int, found: Found) -> Floats:
        """(2, draws, classes): the chances of allision and of grounding."""
        if not self.sweep.rescues:
            return self._at_speed(lane, found, 0, np.arange(len(self.draws)))
        return _over_speeds(lambda v, own: self._at_speed(lane, found, v, own), self._speed)

    def _at_speed(self, lane: int, found: Found, speed: float, draws: Ints) -> Floats:
        """The same for some draws, with the rescues as they are at one drift speed."""
        sweep, hits = self.sweep, found.hits
        rescuing, classes = sweep.rescuing(found, speed), sweep.fleet.size[lane]
        rounds = integrate(sweep.lanes.offsets, found, sweep.exposure, sweep.curves, rescuing)
        cells = stack([take(each, final) for each, final, *_ in rounds])
        hit, middle = cells.hit, (cells.low + cells.high) / 2
        ends = hits.target[hit] - [cells.high, middle, cells.low]
        ends = np.where(np.isnan(hits.distance[hit]), np.maximum(ends, 0), hits.distance[hit])
        # Moving a sixth of their difference between the halves corrects for the slope in each.
        shares = np.array([cells.near_share, cells.far_share])
        shares += (shares - shares[::-1]) / 6
        shares *= sweep.sheets.share[found.segments.sheet[hits.segment[hit]]]

        curves, curve = distinct(self._curve[draws])
        result = np.zeros((2, len(draws), classes))
        for kind, rows in rows_of(1 * np.isfinite(sweep.chart.depth[hits.obstacle[hit]])):
            for rose, own in self._sectors(found, hits.segment[hit[rows]]):
                sums = np.zeros((2 * _NODES + 2, 2 * classes))
                for some in batches(rows[own], classes):
                    ends_here = sweep.exposure.ends_here(lane, hits.meeting[hit[some]])
                    if rescuing:
                        ends_here *= rescuing.by_class(lane, hit[some], middle[some])[:, None]
                    sums += self._weights(
                        ends[:, some], shares[:, some], ends_here.reshape(len(some), -1)
                    )
                untried, tried = np.split(
                    (self._curves[curves] @ self._on_nodes(sums))[curve], 2, 1
                )
                result[kind] += rose[draws] * (untried + (1 - self._anchoring[draws]) * tried)
        return np.maximum(result, 0)

    def _weights(self, ends: Floats, shares: Floats, classes: Floats) -> Floats:
        """For a repair curve that is straight between the nodes, the mean over a range of distance
        is a sum of its values at the nodes and of its integrals up to them. These are the weights
        of the values, then of the integrals, for each column of `classes`."""
        from scipy.sparse import coo_array

        width = np.maximum((ends[2] - ends[0]) / 2, 1e-2)
        distance = np.minimum(ends[0] + np.arange(3)[:, None] * width, self._nodes[-1])
        density = np.diff(np.pad(shares / width, ((1, 1), (0, 0))), axis=0) * -1
        node = np.minimum(node_below(distance, self._nodes[-1], _NODES), _NODES - 1)
        past = distance - self._nodes[node]
        onward = past**2 / 2 / np.diff(self._nodes)[node]
        values = density * np.array([past - onward, onward, np.ones_like(past)])
        rows = np.array([node, node + 1, node + _NODES + 1])
        cell = np.broadcast_to(np.arange(len(width)), rows.shape)
        shape = (2 * _NODES + 2, len(width))
        return np.asarray(
            coo_array((values.ravel(), (rows.ravel(), cell.ravel())), shape) @ classes
        )

    def _on_nodes(self, sums: Floats) -> Floats:
        """Those weights, with the integrals written out by the trapezium rule."""
        values, integrals = np.split(sums, 2)
        # A range's weights add up to nothing, so the sum from the near end serves, and leaves
        # exactly nothing where no ship is that close.
        gaps = -np.cumsum(integrals, axis=0)[:-1] * np.diff(self._nodes)[:, None] / 2
        values[:-1] += gaps
        values[1:] += gaps
        return values


def _over_speeds(at_speed: Callable[[float, Ints], Floats], speeds: Floats) -> Floats:
    """A rescue depends on the time adrift, so on each draw's speed. Work out the slowest and the
    fastest, and halve the range until the draws between can be interpolated."""

    def fill(own: Ints, slow: float, fast: float, at_slow: Floats, at_fast: Floats) -> None:
        def line(speed: Floats | float, a: float, b: float, one: Floats, other: Floats) -> Floats:
            return np.asarray(one + np.reshape((speed - a) / (b - a), (-1, 1)) * (other - one))

        result[:, own] = line(speeds[own], slow, fast, at_slow, at_fast)
        inner = speeds[own][(speeds[own] > slow) & (speeds[own] < fast)]
        if not len(inner):
            return
        middle = inner[np.abs(inner - (slow + fast) / 2).argmin()]
        at_middle = at_speed(middle, own)
        gap = (line(middle, slow, fast, at_slow, at_fast) - at_middle).sum(axis=2)
        part = (middle - slow) / (fast - slow)
        allowed = _SPEED_DOUBT * 4 * part * (1 - part) * at_middle.sum(axis=2) + 1e-13
        smooth = fast < _SPEED_RATIO * slow and (np.abs(gap) <= allowed).all()
        for side, a, b, one, other in (
            (speeds[own] <= middle, slow, middle, at_slow, at_middle),
            (speeds[own] > middle, middle, fast, at_middle, at_fast),
        ):
            if smooth:
                result[:, own[side]] = line(speeds[own[side]], a, b, one[:, side], other[:, side])
            else:
                fill(own[side], a, b, one[:, side], other[:, side])

    every = np.arange(len(speeds))
    result = at_speed(speeds.min(), every)
    if np.ptp(speeds):
        fill(every, speeds.min(), speeds.max(), result.copy(), at_speed(speeds.max(), every))
    return result
