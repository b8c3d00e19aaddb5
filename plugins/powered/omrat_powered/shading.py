"""Following ships from track to track, so that a hazard shades those behind it."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from omrat_framework import Lateral
from omrat_framework.geometry import Chart, Floats, add_up, take
from omrat_powered.equations import shade_left
from omrat_powered.fleet import Fleet
from omrat_powered.options import Options
from omrat_powered.rays import Rays, cast_rays
from omrat_powered.stops import Aims, Stops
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
    options, shadow, so_far = draws[0], None, np.zeros(1)
    for number, track in enumerate(tracks(passage, options)):
        lane, fleet = track.lane, Fleet.of(track.lane.ships, options)
        if shadow:
            shadow = _carried(shadow, fleet)
        intervals = [draw.interval(lane) for draw in draws]
        aims = Aims(track, chart, intervals, _all_lost(shadow, track))
        rays = cast_rays(track, fleet, chart, options, aims, so_far)
        lost = course = shade = np.zeros(rays.stop.shape)
        if shadow:
            rays, lost, course = _inherited(rays, shadow, track)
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
        stops, mass = take(stops, hit), mass[hit]
        so_far = so_far + aims.amounts(stops, mass @ lane.ships.count).sum(axis=1)
        yield Sailed(track, stops, mass, strips.sum(), aground, fleet, visible)


def _carried(shadow: _Shadow, fleet: Fleet) -> _Shadow:
    """The shadow on the ships of the next track."""
    carried = shadow.fleet.carrying_on(fleet)
    lost = shadow.lost @ carried
    course = (shadow.lost * shadow.course) @ carried / np.maximum(lost, 1e-300)
    return shadow._replace(lost=lost, course=course, fleet=fleet)


def _all_lost(shadow: _Shadow | None, track: Track) -> Floats:
    """The sides of the parts of a lane in which no ship is left to count."""
    if not shadow or track.afresh or shadow.lateral != track.lane.lateral:
        return np.empty(0)
    shade = np.minimum(shadow.lost, 1) * shade_left(track.course - shadow.course)
    gone = (shade[:, shadow.fleet.passages > 0] > 1 - _ROUNDING).all(axis=1)
    return shadow.edges[np.diff(gone, prepend=False, append=False)]


def _inherited(rays: Rays, shadow: _Shadow, track: Track) -> tuple[Rays, Floats, Floats]:
    """The rays cut at the edges of the shadow, and for each its `lost` and `course`."""
    edges = np.union1d(rays.edges, np.clip(shadow.edges, rays.edges[0], rays.edges[-1]))
    low, high = edges[:-1], edges[1:]
    stop = rays.stop[np.searchsorted(rays.edges, low, "right") - 1]
    row, outside = np.searchsorted(shadow.edges, low, "right"), np.zeros((1, stop.shape[1]))
    lost, course = (np.vstack([outside, x, outside])[row] for x in (shadow.lost, shadow.course))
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
