"""Rays along one lane, and where each ship class is stopped on them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from omrat_framework import Lane
from omrat_framework.geometry import (
    Chart,
    Flags,
    Floats,
    Ints,
    View,
    Window,
    integrate_strips,
    stack,
    subdivide,
    take,
)
from omrat_powered.options import Options


class Stops(NamedTuple):
    """Strips of the lane that end on an obstacle, for ships with depth <= draught < before.

    A strip that some draughts sail clear along has an entry for open water too.
    """

    strip: Ints
    low: Floats
    high: Floats
    mass: Floats
    obstacle: Ints
    depth: Floats
    before: Floats
    distance: Floats  # from the start of the lane
    begin: Floats  # on the obstacle's outline
    end: Floats

    def stopped(self, draught: Floats) -> Flags:
        """(entries, classes): whether this is where that class ends up."""
        clear = np.isposinf(self.depth)[:, None]
        return (clear | (self.depth[:, None] <= draught)) & (draught < self.before[:, None])


def unnoticed(distance: Floats, recovery: Floats) -> Floats:
    """The chance that nobody checks the position while the ship runs past its waypoint.

    `recovery` is the mean distance run between two checks.
    """
    return np.asarray(np.exp(-distance / np.maximum(recovery, 1e-100)) * (recovery > 0))


def cast_rays(lane: Lane, chart: Chart, options: Options) -> Iterator[tuple[Flags, Stops]]:
    """Where the rays end, for each group of classes that sees the same structures."""
    ships, knots = lane.ships, lane.lateral.knots()
    ahead = (0, lane.length + options.limits(lane)[1])
    window = Window(lane.start, lane.heading, ahead, (knots[0], knots[-1]))
    shoals = chart.depth[:-1] <= options.grounding_draught(ships).max()
    for classes, view in options.views(chart, window, shoals, ships.air_draught, ships.beam):
        yield classes, _stops(lane, classes, view, options)


def _stops(lane: Lane, classes: Flags, view: View, options: Options) -> Stops:
    draught, count = options.grounding_draught(lane.ships)[classes], lane.ships.count[classes]
    recovery = options.limits(lane)[0] * lane.ships.speed[classes]
    edges, depth = subdivide(lane.lateral.knots(), 8), view.depth

    def cast(low: Floats, high: Floats) -> tuple[Stops, Floats]:
        profile = view.scan((low + high) / 2)
        hits = profile.hits()
        line, mass = profile.line[hits.piece], lane.lateral.mass(low, high)
        shallowest = np.full(len(low), np.inf)
        np.minimum.at(shallowest, line, depth[hits.obstacle])
        every, far = np.arange(len(low)), np.full(len(low), view.ahead[1])
        strip = np.append(line, every)
        obstacle = np.append(hits.obstacle, np.full(len(low), len(depth) - 1))
        stops = Stops(
            strip,
            low[strip],
            high[strip],
            mass[strip],
            obstacle,
            depth[obstacle],
            np.append(depth[hits.before], shallowest),
            np.append(profile.begin[hits.piece], far),
            *(np.append(x, 0 * far) for x in profile.stations(hits.piece, low[line], high[line])),
        )
        return stops, totals(take(stops, np.arange(len(line))), len(low))

    def totals(stops: Stops, strips: int) -> Floats:
        """What must come out right for shoals and for structures: the two categories, and the
        mass and the distance past the waypoint."""
        ships = stops.mass[:, None] * stops.stopped(draught) * count
        past = np.maximum(stops.distance - lane.length, 0)
        within, beyond = ships.sum(axis=1) * (past == 0), ships.sum(axis=1) * (past > 0)
        decayed = (ships * unnoticed(past[:, None], recovery)).sum(axis=1) * (past > 0)
        place = np.isneginf(stops.depth) * strips + stops.strip
        rows = [
            np.bincount(place, x, 2 * strips)
            for x in (within, decayed, beyond, beyond * past / 1e4)
        ]
        return np.reshape(rows, (-1, strips))

    families = (
        np.isneginf(depth),
        np.isfinite(depth) & (depth <= draught.min()),
        depth > draught.min(),
    )
    marks = [view.landmarks(edges, family, lambda x, _: np.abs(x)) for family in families]
    casts = integrate_strips(
        np.concatenate([edges, *marks]), cast, options.tolerance, 1e-15 * count.sum()
    )
    return stack([take(stops, final[stops.strip]) for stops, final in casts])
