"""Following ships from track to track, so that a hazard shades those behind it."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from omrat_framework import Lateral
from omrat_framework.geometry import Chart, Floats, add_up, take
from omrat_powered.equations import shade_left
from omrat_powered.fleet import Fleet
from omrat_powered.options import Options
from omrat_powered.rays import Rays, Stops, cast_rays
from omrat_powered.tracks import Passage, Track, tracks

AT_ONCE = 1e-3  # metres: a ray that is stopped sooner started inside the hazard
_ROUNDING = 1e-9


class Sailed(NamedTuple):
    """What the ships of one track run into, less those that have been counted earlier."""

    track: Track
    stops: Stops
    mass: Floats  # (stops, classes): the share of the class that ends there
    counted: float  # the share of the lane that lies within `max_width_m`
    starting_aground: float  # the share of its ships, if the track is the first
    fleet: Fleet
    rays: Rays | None  # if they are to be drawn


class _Shadow(NamedTuple):
    """The ships that have hit something, by strip and by column of their fleet."""

    edges: Floats
    lost: Floats  # their share, which is over 1 where the traffic has thinned out since
    course: Floats  # of the route, where they were last in a hazard
    fleet: Fleet
    lateral: Lateral


def sail(
    passage: Passage, chart: Chart, draws: Sequence[Options], drawn: bool = False
) -> Iterator[Sailed]:
    """Each track of a passage in turn. `draws` differ only in their check intervals."""
    options, shadow = draws[0], None
    for number, track in enumerate(tracks(passage, options)):
        lane, intervals = track.lane, [draw.interval(track.lane) for draw in draws]
        fleet = Fleet.of(lane.ships, options)
        rays = cast_rays(track, fleet, chart, options, intervals)
        lost = course = shade = np.zeros(rays.stop.shape)
        if shadow:
            rays, lost, course = _inherited(rays, shadow, track, fleet)
            left = _shade_left(rays, course, track)
            lost, shade = lost * (left > 0), np.minimum(lost, 1) * left
        shadow = _shadow(rays, lost, course, track, fleet) if track.turn_out is not None else None

        strips = lane.lateral.mass(rays.edges[:-1], rays.edges[1:])
        afloat = np.where(shade < 1 - _ROUNDING, 1 - shade, 0) * strips[:, None] * fleet.share
        classes, stops = len(lane.ships), rays.stops
        place = (rays.stop * classes + fleet.ship_class).ravel()
        mass = add_up(place, afloat.ravel(), len(stops.past) * classes).reshape(-1, classes)
        at_start = (stops.distance < AT_ONCE) & (number == 0)
        aground = mass[at_start].sum(axis=0) @ lane.ships.count / lane.ships.count.sum()
        hit = mass.any(axis=1) & np.isfinite(stops.distance)
        hit &= ~(at_start & options.cat1_skip_start)
        visible = rays._replace(stop=rays.stop * (shade < 0.5)) if drawn else None
        yield Sailed(track, take(stops, hit), mass[hit], strips.sum(), aground, fleet, visible)


def _inherited(
    rays: Rays, shadow: _Shadow, track: Track, fleet: Fleet
) -> tuple[Rays, Floats, Floats]:
    """The rays cut at the edges of the shadow, and for each its `lost` and `course`."""
    edges = np.union1d(rays.edges, np.clip(shadow.edges, rays.edges[0], rays.edges[-1]))
    low, high = edges[:-1], edges[1:]
    stop, row = (
        rays.stop[np.searchsorted(rays.edges, low, "right") - 1],
        np.searchsorted(shadow.edges, low, "right"),
    )
    carried = shadow.fleet.carrying_on(fleet)
    lost, outside = shadow.lost @ carried, np.zeros((1, carried.shape[1]))
    course = (shadow.lost * shadow.course) @ carried / np.maximum(lost, 1e-300)
    lost, course = (np.vstack([outside, x, outside])[row] for x in (lost, course))
    if shadow.lateral != track.lane.lateral:  # as many ships stay lost at each offset
        before, now = shadow.lateral.mass(low, high), track.lane.lateral.mass(low, high)
        lost *= np.divide(before, now, np.zeros(len(now)), where=now > 1e-100)[:, None]
    return Rays(edges, stop, rays.stops), lost, course


def _shade_left(rays: Rays, course: Floats, track: Track) -> Floats:
    """The share of the lost ships that stay out of the count on this track."""
    overlap = track.overlap((rays.edges[:-1] + rays.edges[1:]) / 2)
    still_in_hazard = rays.stops.distance[rays.stop] < AT_ONCE + overlap[:, None]
    return np.where(
        still_in_hazard, 1.0, 0.0 if track.afresh else shade_left(track.course - course)
    )


def _shadow(rays: Rays, lost: Floats, course: Floats, track: Track, fleet: Fleet) -> _Shadow | None:
    """What the next track inherits."""
    hit = rays.stops.past[rays.stop] == 0
    lost = np.maximum(lost, hit)
    if not lost.any():
        return None
    course = np.where(hit, track.course, course) * (lost > 0)
    changes = (np.abs(np.diff(np.hstack([lost, course]), axis=0)) > _ROUNDING / 1e3).any(axis=1)
    first = np.append(0, np.flatnonzero(changes) + 1)
    edges = np.append(rays.edges[first], rays.edges[-1])
    return _Shadow(edges, lost[first], course[first], fleet, track.lane.lateral)
