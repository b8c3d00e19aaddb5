"""Many check intervals at once, from one set of rays."""

import math
from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from omrat_framework import Candidates, Scenario
from omrat_framework.geometry import Floats
from omrat_powered.options import Options
from omrat_powered.shading import sail
from omrat_powered.tally import kind_of
from omrat_powered.tracks import Passage
from omrat_powered.turns import by_row, candidate_shares

_STEP = 1.05  # the ratio of neighbouring intervals, between which draws are interpolated


def compute_many(
    scenario: Scenario, options: Options, unit: Passage, draws: Sequence[Options]
) -> Iterator[Candidates]:
    drawn = np.array([draw.check_interval_s for draw in draws], float)
    nodes = _nodes(drawn)
    settings = [
        attrs.evolve(options, check_interval_s=None if math.isnan(x) else x) for x in nodes.tolist()
    ]
    passage = list(sail(unit, scenario.chart, settings))
    keys = []
    for sailed in passage:
        part = np.searchsorted(sailed.track.bounds[1:-1], sailed.stops.distance)
        structure = np.isneginf(scenario.chart.depth[sailed.stops.obstacle])
        keys.append(np.unique_inverse(4 * part + 2 * structure + (sailed.stops.past > 0)))
    found = [
        [
            by_row(key, shares)
            for (_, key), shares in zip(keys, candidate_shares(passage, each), strict=True)
        ]
        for each in settings
    ]
    for sailed, (codes, _), shares in zip(passage, keys, zip(*found, strict=True), strict=True):
        for code, share in zip(codes.tolist(), np.swapaxes(shares, 0, 1), strict=True):
            lane, kind = sailed.track.lanes[code // 4], kind_of(code & 2 > 0, code & 1 > 0)
            yield Candidates(kind, _between(drawn, nodes, share) * lane.ships.count, lane)
    # A kind that is left out would count as not varying.
    for kind in (kind_of(x, y) for x in (False, True) for y in (False, True)):
        yield Candidates(kind, np.zeros((len(draws), len(unit[0].ships))), unit[0])


def _nodes(drawn: Floats) -> Floats:
    """The intervals to compute: those drawn, or if there are many, a ladder that spans them."""
    each = np.unique(drawn)
    positive = each[each > 0]
    if len(positive) < 3:
        return each
    steps = math.ceil(math.log(positive[-1] / positive[0], _STEP))
    ladder = np.geomspace(positive[0], positive[-1], min(steps, 400) + 1)
    return each if len(ladder) >= len(positive) else np.unique([*ladder, *each[~(each > 0)]])


def _between(drawn: Floats, nodes: Floats, shares: Floats) -> Floats:
    """(draws, classes). The logarithm of a share is nearly straight in 1 / interval."""
    upper = np.searchsorted(nodes, drawn)
    found: Floats = shares[upper]
    inner = np.flatnonzero(nodes[upper] > drawn)
    low, high = upper[inner] - 1, upper[inner]
    towards = ((1 / drawn[inner] - 1 / nodes[high]) / (1 / nodes[low] - 1 / nodes[high]))[:, None]
    found[inner] = shares[low] ** towards * shares[high] ** (1 - towards)
    return found
