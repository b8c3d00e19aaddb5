"""Many settings for drift at once, from one set of paths."""

import math
from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from omrat_area import equations
from omrat_area.exposure import StillAdrift, exposures, kind_of
from omrat_area.options import Drifting, Options
from omrat_area.paths import Paths, rows_of
from omrat_framework import Candidates, Rescues, Scenario
from omrat_framework.geometry import Floats, add_up, take

_NODES = 512
_SPEED_RATIO = 1.03  # with rescues, between the drift speeds that draws are interpolated from


def sample(
    scenario: Scenario,
    options: Options,
    base: Drifting,
    draws: Sequence[Drifting],
    rescues: Rescues,
) -> Iterator[Candidates]:
    curves = [StillAdrift.of(draw, _NODES) for draw in draws]
    values = np.array([np.append(x.beyond, x.at_once * (not options.skip_start)) for x in curves])
    anchoring = np.array([[draw.anchor_probability] for draw in draws])
    speeds = _speeds(np.array([draw.drift_speed_knots for draw in draws]), bool(rescues))

    @cache
    def rates(ship_type: str, group: str) -> list[float]:
        return [draw.rate(ship_type, group) for draw in draws]

    typical = curves[0]._replace(beyond=values[:, :-1].mean(axis=0))
    for exposure in exposures(scenario, options, base, typical, rescues):
        area, paths = exposure.area, exposure.paths
        kinds = list(rows_of(np.isneginf(scenario.chart.depth[paths.obstacle]).astype(np.intp)))
        areas = np.zeros((2, len(draws), len(area.ships)))  # m² from which a blackout is a hit
        for knots, share in speeds:
            width, own = exposure.width * exposure.not_rescued(rescues, knots), share > 0
            parts = np.hstack([width * ~exposure.tried_anchor, width * exposure.tried_anchor])
            for structure, rows in kinds:
                weights = _on_nodes(take(paths, rows), parts[rows], typical.nodes)
                untried, tried = np.hsplit((values if own.all() else values[own]) @ weights, 2)
                tried *= equations.not_anchored(np.ones(1), anchoring[own])
                areas[structure, own] += share[own, None] * np.maximum(untried + tried, 0)
        rate = np.transpose(list(map(rates, area.ships.type, area.ships.group)))
        for structure, _ in kinds:
            per_year = equations.blackouts(area.density, rate) * areas[structure]
            yield Candidates(kind_of(bool(structure)), per_year, area)


def _speeds(drawn: Floats, they_matter: bool) -> list[tuple[float, Floats]]:
    """The speeds to work out the rescues at, each with its share in every draw."""
    if not they_matter:
        return [(drawn[0], np.ones(len(drawn)))]
    steps = math.ceil(math.log(drawn.max() / drawn.min(), _SPEED_RATIO))
    speeds = np.unique(drawn)
    if len(speeds) > steps + 1:
        speeds = np.geomspace(drawn.min(), drawn.max(), steps + 1)
    place = np.interp(drawn, speeds, np.arange(len(speeds)))
    return [(x, np.maximum(1 - np.abs(place - n), 0)) for n, x in enumerate(speeds)]


def _on_nodes(paths: Paths, widths: Floats, nodes: Floats) -> Floats:
    """For each column of `widths`, the weights that turn a repair curve into an area: those of its
    integrals beyond each node, and then that of its value at once."""
    path, column = np.nonzero(widths)
    width, columns = widths[path, column], widths.shape[1]
    weights = np.zeros(len(nodes) * columns)
    for sign, distance in ((1, paths.near), (-1, paths.far)):
        place = np.interp(distance, nodes, np.arange(len(nodes)))[path]
        node = np.minimum(place.astype(np.intp), len(nodes) - 2)
        for index, share in ((node, node + 1 - place), (node + 1, place - node)):
            weights += sign * add_up(index * columns + column, width * share, len(weights))
    return np.vstack([weights.reshape(-1, columns), paths.inside @ widths])
