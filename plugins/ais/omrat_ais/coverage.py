"""The hours that the data cover: telling outages from water in which nothing sails."""

from typing import NamedTuple

import numpy as np
import shapely

from omrat_ais.options import Options
from omrat_ais.region import Box
from omrat_ais.tracks import Tracks, starts
from omrat_framework import HOUR, Scenario, warn
from omrat_framework.geometry import Flags, Floats, Ints, take

_TILE = 0.25  # degrees: about the reach of a receiver
_SILENCE = 1800  # seconds; a shorter one is always covered
_AT_ONCE = 360  # seconds; even a moored ship reports within this time
_CROWD = 3  # ships
_UNLIKELY = 0.005
_DRIFT = 0.15  # m/s, under which a ship lies still
_DAY = 86_400


class Spans(NamedTuple):
    """Stretches of time in which a ship or a station was heard in one tile of the sea."""

    ship: Ints  # below 0 for a station
    tile: Ints
    first: Ints
    last: Ints
    still: Flags


def tile_of(lon: Floats, lat: Floats) -> Ints:
    return (lon % 360 // _TILE * 1000 + (lat + 90) // _TILE).astype(np.int32)


def _tiles_in(box: Box) -> Ints:
    lon, lat = (
        np.append(np.arange(low, high, _TILE), high)
        for low, high in ((box.west, box.east), (box.south, box.north))
    )
    return np.unique(tile_of(lon[:, None], lat[None, :]))


def spans_of(tracks: Tracks) -> Spans:
    fixes = tracks.fixes
    tile = tile_of(fixes.lon, fixes.lat)
    first = starts(tracks.voyage, tile)
    last = np.append(first[1:], len(tile)) - 1
    sailed = np.append(0, np.cumsum(tracks.metres * tracks.trusted, dtype=float))
    still = sailed[last] - sailed[first] < _DRIFT * (fixes.t[last] - fixes.t[first])
    return Spans(tracks.ship[first], tile[first], fixes.t[first], fixes.t[last], still)


def joined(spans: Spans, gap: float) -> Spans:
    """With the spans of each ship made one, across tiles, where they overlap or nearly meet."""
    if not len(spans.ship):
        return spans
    spans = take(spans, np.lexsort((spans.first, spans.ship)))
    own = np.unique(spans.ship, return_inverse=True)[1] << 33
    reached = np.maximum.accumulate(own + spans.last)
    new = np.flatnonzero(np.append(True, (own + spans.first)[1:] - reached[:-1] > gap))
    return take(spans, new)._replace(
        last=np.maximum.reduceat(spans.last, new), still=np.logical_and.reduceat(spans.still, new)
    )


def _silences(first: Ints, last: Ints, period: tuple[int, int], longest: float) -> Ints:
    """The start and end (n, 2) of each part of the period, over `longest`, that no span covers."""
    order = np.argsort(first)
    gaps = np.column_stack(
        [
            np.append(period[0], np.maximum.accumulate(last[order])),
            np.append(first[order], period[1]),
        ]
    )
    return np.asarray(gaps[gaps[:, 1] - gaps[:, 0] > longest])


def _by_hour(periods: Ints) -> Floats:
    """The seconds (n, 24) that periods have in each hour of the day."""
    days, rest = np.divmod(periods[:, :, None], _DAY)
    return np.asarray(np.diff(days * 3600 + np.clip(rest - 3600 * np.arange(24), 0, 3600), 1, 1))[
        :, 0
    ].astype(float)


def _outages(
    silences: Ints, spans: Spans, period: tuple[int, int], known: Ints, places: int = 1
) -> Flags:
    """Which silences are outages. `known` has the outages of the feed as a whole.

    One is, if ships or stations are lost in it all at once. One is also if, at the rate at which
    ships arrive at that time of day, it is too long to be chance in any of the `places` looked at.
    """
    spans = joined(spans, _SILENCE)
    steady = take(spans, spans.still & (spans.last - spans.first >= HOUR))
    out = np.zeros(len(silences), bool)
    ends, begins = np.sort(spans.last), np.sort(spans.first)
    lost = np.diff(np.searchsorted(ends, silences[:, :1] + [-_AT_ONCE, 1]))[:, 0]
    found = np.diff(np.searchsorted(begins, silences[:, 1:] + [0, _AT_ONCE]))[:, 0]
    out |= (np.minimum(lost, found) >= _CROWD) | (np.maximum(lost, found) >= 2 * _CROWD)
    for index, (start, end) in enumerate(silences if len(steady.ship) else ()):
        fell_silent = steady.ship[np.abs(steady.last - start) <= _AT_ONCE]
        out[index] |= np.isin(fell_silent, spans.ship[np.abs(spans.first - end) <= _AT_ONCE]).any()
    arrivals = begins[begins > period[0] + _AT_ONCE]
    by_hour = np.bincount(arrivals % _DAY // 3600, minlength=24)
    own = _by_hour(silences)
    for start, end in known:
        own -= _by_hour(np.clip(silences, start, end))
    whole = _by_hour(np.array([period]))[0] - _by_hour(known).sum(axis=0)
    while len(arrivals):
        watched = np.maximum(whole - own[out].sum(axis=0) - own * ~out[:, None], 1)
        usual = len(arrivals) / watched.sum(axis=1, keepdims=True)
        rates = np.where(watched > HOUR / 2, by_hour / watched, usual)
        expected = np.minimum((own * rates).sum(axis=1), (own * usual).sum(axis=1))
        # The chance of no arrival, allowing for how few arrivals the rate rests on.
        chance = np.exp(-len(arrivals) * np.log1p(expected / len(arrivals)))
        if not (more := ~out & (chance * len(silences) * places < _UNLIKELY)).any():
            break
        out |= more
    return out


class Coverage:
    def __init__(self, minutes: Ints, spans: Spans, box: Box | None, options: Options) -> None:
        self._spans, self._given = spans, options.outage_minutes is not None
        self._period = (int(minutes.min()), int(minutes.max())) if len(minutes) else (0, 0)
        longest = 60 * options.outage_minutes if options.outage_minutes else _SILENCE
        self._out = silences = _silences(minutes[:, 0], minutes[:, 1], self._period, longest)
        if not self._given:
            self._out = silences[_outages(silences, spans, self._period, silences[:0])]
        self._quiet = float(np.diff(silences).sum() - np.diff(self._out).sum()) / HOUR
        if box and not self._given:
            self._out = self._with_outages_in(box)
        self.spanned = (self._period[1] - self._period[0]) / HOUR
        self.hours = self.spanned - float(np.diff(self._out).sum()) / HOUR

    def _with_outages_in(self, box: Box, places: int = 1) -> Ints:
        """The outages so far, and those of the receivers in a box."""
        spans = take(self._spans, np.isin(self._spans.tile, _tiles_in(box)))
        heard = joined(spans, _SILENCE)
        silences = _silences(heard.first, heard.last, self._period, _SILENCE)
        both = np.concatenate(
            [self._out, silences[_outages(silences, spans, self._period, self._out, places)]]
        )
        working = _silences(both[:, 0], both[:, 1], self._period, 0)
        return _silences(working[:, 0], working[:, 1], self._period, 0)

    def check(self) -> None:
        if self.hours < 28 * 24:
            warn(
                f"The sample is short: {self.hours:.3g} hours stand for a year",
                remedy="Use four weeks or more, spread over the seasons.",
            )
        if self.hours < 0.99 * self.spanned:
            warn(
                f"The data have outages: {self.hours:.1f} of {self.spanned:.1f} hours are covered",
                remedy="If the sea was just quiet, set outage_minutes above the longest silence.",
            )
        if self._quiet > 0.2 * self.hours:
            warn(
                f"The data are silent for {self._quiet:.1f} of the {self.hours:.1f} hours covered, "
                "which was taken for quiet water",
                remedy="If the receivers were down, add --set outage_minutes=30.",
            )

    def check_area(self, box: Box) -> None:
        """Warn if every ship is somewhere else."""
        if len(tiles := self._spans.tile) and not np.isin(tiles, _tiles_in(box)).any():
            column, row = divmod(int(np.sort(tiles)[len(tiles) // 2]), 1000)
            warn(
                "The files have no ship in the area of the survey",
                f"they have ships near longitude {(column * _TILE + 180) % 360 - 180:.0f}, "
                f"latitude {row * _TILE - 90:.0f}",
                "Check that they are of these waters, and that lon and lat are not swapped in "
                "them or in the legs.",
            )

    def check_legs(self, scenario: Scenario) -> None:
        """Warn of an outage that only a part of the study area had."""
        places: dict[int, Floats] = {}
        tiles: dict[str, list[int]] = {}
        for leg in scenario.legs:
            line = shapely.segmentize(shapely.LineString([leg.start, leg.end]), 2000)
            lonlat = scenario.frame.to_lonlat(shapely.get_coordinates(line))
            tiles[leg.id] = tile_of(*lonlat.T).tolist()
            places.update(zip(tiles[leg.id], lonlat, strict=True))
        known = np.diff(self._out).sum()
        lost = {
            tile: np.diff(self._with_outages_in(Box(*at, *at), len(places))).sum() - known
            for tile, at in places.items()
        }
        for leg in scenario.legs:
            if (hours := max(lost[tile] for tile in tiles[leg.id]) / HOUR) > 0.05 * self.hours:
                warn(
                    "Nothing was heard near some legs for a long time, as in an outage of one "
                    "receiver, so their counts may be too low",
                    f"leg {leg.id} ({hours:.1f} hours)",
                    "Leave out the files of that time, unless no ship sailed there.",
                )
