"""Many sets of options at once, from one scan of the chart.

The scan is boiled down to how far the ships of each hit have to drift. Any repair curve, drift
speed, rose, blackout rate and chance of anchoring is then a few matrix products.
"""

from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from omrat_drifting.fleet import Fleet
from omrat_drifting.options import Options
from omrat_drifting.sweep import Hits, sweep_leg
from omrat_framework import HOUR, KNOT, Candidates, Lane, Leg, Scenario
from omrat_framework.geometry import Floats, Ints, add_up, ranges, stack, subdivide, take

VARIES = (
    "blackout_rate",
    "blackout_by_ship_type",
    "drift_speed_knots",
    "repair",
    "rose",
    "anchor_probability",
)
_NODES = 512


def compute_many(
    scenario: Scenario, options: Options, unit: Leg | None, draws: Sequence[Options]
) -> Iterator[Candidates]:
    if unit is None:
        return
    nodes = options.reach_m * (np.arange(_NODES + 2) / _NODES) ** 2
    curves, curve = _curves([options, *draws], nodes)
    roses = [dict(draw.directions()) for draw in draws]
    anchoring = np.array([[draw.anchor_probability] for draw in draws])
    every_way = attrs.evolve(
        options, rose=dict.fromkeys({bearing for rose in roses for bearing in rose}, 1)
    )
    sums: dict[tuple[str, Lane], Floats] = {}
    for bearing, _, fleet, found in sweep_leg(scenario, every_way, unit):
        share = np.array([[rose.get(bearing, 0)] for rose in roses])
        hits = stack([each[0] for each in found])
        level, solid = fleet.level[hits.obstacle], np.isneginf(scenario.chart.depth[hits.obstacle])
        anchored = add_up(level * len(fleet.stops) + hits.before, hits.share, len(fleet.stops) ** 2)
        held = anchored.reshape(len(fleet.stops), -1) @ (fleet.floats & ~fleet.holds) * fleet.holds
        parts = {"anchoring": anchoring * held.sum(axis=0)}
        for kind, mask in (("drifting_allision", solid), ("drifting_grounding", ~solid)):
            own = np.flatnonzero(mask & fleet.reaching[level, hits.before] & (hits.share > 0))
            pairs, pair = np.unique_inverse(level[own] * len(fleet.stops) + hits.before[own])
            unrepaired = _weights(take(hits, own), pair, len(pairs), fleet, nodes) @ curves
            # In proportion to the exact result, so that the study's own options give just that.
            exact, rough = add_up(pair, hits.unrepaired[own], len(pairs)), unrepaired[:, 0]
            agree = np.abs(exact - rough) < 0.1 * rough
            unrepaired = np.maximum(
                unrepaired * np.divide(exact, rough, np.ones(len(pairs)), where=agree)[:, None], 0
            )
            hit, before = np.divmod(pairs, len(fleet.stops))
            reach, hold = (
                unrepaired.T @ (fleet.stops[hit] & x[before]) for x in (fleet.floats, fleet.holds)
            )
            parts[kind] = np.maximum(reach[curve[1:]] - anchoring * hold[curve[1:]], 0)
        for kind, part in parts.items():
            sums[kind, fleet.lane] = share * part * fleet.classes + sums.get(
                (kind, fleet.lane), 0.0
            )
    for lane in dict.fromkeys(lane for _, lane in sums):
        keys = [(draw.blackout_rate, draw.blackout_by_ship_type) for draw in draws]
        by_key = {
            key: draw.blackouts(lane) for key, draw in dict(zip(keys, draws, strict=True)).items()
        }
        blackouts = np.array([by_key[key] for key in keys])
        yield from (
            Candidates(kind, blackouts * x, lane) for (kind, own), x in sums.items() if own == lane
        )


def _curves(draws: Sequence[Options], nodes: Floats) -> tuple[Floats, Ints]:
    """A column for each distinct draw: the integral of the chance of no repair from each node
    outwards. Also each draw's column."""
    keys = [(draw.repair, draw.drift_speed_knots) for draw in draws]
    column = {key: number for number, key in enumerate(dict.fromkeys(keys))}
    middles = (nodes[:-1] + nodes[1:]) / 2
    chances = np.array(
        [repair.longer_than(middles / (knots * KNOT * HOUR)) for repair, knots in column]
    )
    beyond = np.cumsum((chances * np.diff(nodes))[:, ::-1], axis=1)[:, ::-1]
    return np.pad(beyond, ((0, 0), (0, 1))).T, np.array([column[key] for key in keys])


def _weights(hits: Hits, pair: Ints, pairs: int, fleet: Fleet, nodes: Floats) -> Floats:
    """(pairs, nodes): what to multiply that integral by, to get the share that is still adrift.

    A share spread evenly from distance a to b needs the integral at a, less that at b, over b - a.
    """
    knots = subdivide(fleet.knots, 4)
    low, high = np.sort([hits.near_offset, hits.far_offset], axis=0)
    first = np.clip(np.searchsorted(knots, low, "right") - 1, 0, len(knots) - 2)
    item, cell = ranges(first, np.clip(np.searchsorted(knots, high), first + 1, len(knots) - 1))
    sides = np.array([np.maximum(low[item], knots[cell]), np.minimum(high[item], knots[cell + 1])])
    mass = fleet.lateral.mass(*sides) + 1e-300
    mass *= hits.share[item] / add_up(item, mass)[item]
    span = (hits.far_offset - hits.near_offset)[item]
    along = np.clip((sides - hits.near_offset[item]) / np.where(span == 0, 1, span), 0, 1)
    near, far = np.sort(hits.near[item] + along * (hits.far - hits.near)[item], axis=0)
    far = np.maximum(far, near + 0.01)
    weights = np.zeros(pairs * len(nodes))
    for distance, slope in ((near, mass / (far - near)), (far, -mass / (far - near))):
        node = np.minimum(np.searchsorted(nodes, distance, "right") - 1, len(nodes) - 2)
        past = (distance - nodes[node]) / np.diff(nodes)[node]
        place = pair[item] * len(nodes) + node
        weights += add_up(place, slope * (1 - past), len(weights)) + add_up(
            place + 1, slope * past, len(weights)
        )
    return weights.reshape(pairs, len(nodes))
