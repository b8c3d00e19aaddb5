"""Candidates for each leg, obstacle and ship class, and the working behind them."""

from collections.abc import Iterator

import numpy as np

from omrat_framework import Candidates, Detail, Spots
from omrat_framework.geometry import Chart, Floats
from omrat_powered.options import Options
from omrat_powered.shading import Sailed
from omrat_powered.turns import by_row


def kind_of(structure: bool, beyond: bool) -> str:
    return f"powered_{'allision' if structure else 'grounding'}_cat{1 + beyond}"


def tally(
    sailed: Sailed, shares: Floats, chart: Chart, options: Options, spots_by_class: bool
) -> Iterator[Candidates | Detail]:
    """`shares` is the share of each class that is a candidate at each stop."""
    track, stops, ships = sailed.track, sailed.stops, sailed.track.lane.ships
    part = np.searchsorted(track.bounds[1:-1], stops.distance)
    beyond, size = stops.past > 0, len(chart.obstacles)
    keys, key = np.unique_inverse((part * size + stops.obstacle) * 2 + beyond)
    distance = np.where(beyond, stops.past, stops.distance - track.bounds[part])
    mass, moment = by_row(key, sailed.mass), by_row(key, sailed.mass * distance[:, None])
    candidates = shares * ships.count
    per_year, weight = (
        by_row(key, candidates),
        candidates if spots_by_class else candidates.sum(axis=1),
    )

    labels = []  # the kind, the lane and the obstacle of each key, and then of the misses
    hitting = np.zeros((len(track.lanes), len(ships)))
    members = np.split(np.argsort(key, kind="stable"), np.cumsum(np.bincount(key))[:-1])
    for n, (code, own) in enumerate(zip(keys.tolist(), members, strict=False)):
        number, index = divmod(code // 2, size)
        lane, obstacle = track.lanes[number], chart.obstacles[index]
        kind = kind_of(obstacle.layer == "structures", code % 2)
        labels.append((kind, lane.leg.id, lane.direction, obstacle.layer, obstacle.id))
        hitting[number] += mass[n]
        spots = Spots(weight[own], stops.begin[own], stops.end[own])
        yield Candidates(kind, per_year[n], lane, obstacle=obstacle, spots=spots)
    labels += [("miss", lane.leg.id, lane.direction, "", "") for lane in track.lanes]

    missing = np.where(hitting < 1 - 1e-12, 1 - hitting, 0)
    mass = np.vstack([mass, missing])
    row, column = np.nonzero(mass)
    names = ("kind", "leg", "direction", "obstacle_layer", "obstacle")
    yield Detail(
        "powered_shadows",
        dict(zip(names, np.array(labels, object)[row].T, strict=True))
        | {
            "ship_class": column,
            "draught_m": options.grounding_draught(ships)[column],
            "mass": mass[row, column],
            "mean_distance_m": np.vstack([moment, missing * np.nan])[row, column]
            / mass[row, column],
            "candidates": np.vstack([per_year, missing * 0])[row, column],
        },
    )
