"""Giving each moment of a track to the one leg that it fits best, or to none."""

import math
from typing import NamedTuple

import numpy as np

from omrat_ais.motion import Motion, Pieces, dot, starboard
from omrat_ais.options import Options
from omrat_ais.tracks import starts
from omrat_framework import Scenario
from omrat_framework.geometry import Flags, Floats, Ints, add_up, ranges, take

OFFSETS = 8  # taken at even distances along each visit
_PIECE = (50.0, 400.0)  # metres: the shortest and the longest that is matched as a whole
_CELLS = 256  # along the longer side of the grid that finds the legs near a place
_USUAL_ANGLE = math.radians(12)  # between a ship's course and its leg's
_LAPSE = 150  # seconds for which a ship may leave a lane without ending its visit
_PAST_THE_END = 50.0  # the misfit of a place beyond a leg's end: any leg abreast of it fits better


class Fits(NamedTuple):
    """Pieces of track, each with a lane on which it could be."""

    piece: Ints
    lane: Ints  # twice the number of the leg, plus 1 in reverse
    along: Floats  # from the start of the lane
    offset: Floats  # to the ship's own starboard
    ahead: Floats  # the metres that the piece makes good along the lane
    misfit: Floats


class Visits(NamedTuple):
    """One ship's sailing on one lane, from end to end or for a part of it."""

    step: Ints  # its first
    ship: Ints
    lane: Ints
    t: Floats
    seconds: Floats
    metres: Floats
    stretch: Floats  # (n, 2): from where and to where along the lane
    # (n, 2): where its track begins or ends with the visit, the length of the step there; else 0
    loose: Floats
    offsets: Floats  # (n, OFFSETS)


class Matched(NamedTuple):
    pieces: Pieces
    lane: Ints  # of each piece, or -1
    visits: Visits


class Network:
    """The legs, as arrays."""

    def __init__(self, scenario: Scenario, options: Options) -> None:
        legs = scenario.legs
        self.start = np.array([leg.start for leg in legs])
        self.heading = np.array([leg.lanes[0].heading for leg in legs])
        self.length = np.array([leg.length for leg in legs])
        self.half = np.array([leg.gate_width for leg in legs], float) / 2
        self._cosine = math.cos(math.radians(options.max_angle_deg))
        # Ships on the outside of a turn are past the end of one leg before they reach the next.
        joined = {x for point in scenario.waypoints if point.movements for x in point.arriving}
        self._joined = np.array([[x in joined for x in leg.lanes[::-1]] for leg in legs])
        self._index(np.array([(leg.start, leg.end) for leg in legs]))

    def _index(self, ends: Floats) -> None:
        """Lay a grid over the legs, and list for each cell those that come near it."""
        reach = self.half + _PIECE[1]
        low, high = ends.min(axis=1) - reach[:, None], ends.max(axis=1) + reach[:, None]
        self._cell = float((high.max(axis=0) - low.min(axis=0)).max()) / _CELLS
        self._corner = low.min(axis=0) - self._cell  # so that the cells at the rim are empty
        first, last = (((x - self._corner) // self._cell).astype(np.intp) for x in (low, high))
        leg, column = ranges(first[:, 0], last[:, 0] + 1)
        at, row = ranges(first[leg, 1], last[leg, 1] + 1)
        leg, centre = (
            leg[at],
            self._corner + self._cell * (np.column_stack([column[at], row]) + 0.5),
        )
        aside = np.abs(starboard(centre - self.start[leg], self.heading[leg]))
        near = aside <= reach[leg] + 0.71 * self._cell
        leg, cell = leg[near], self._cells(centre[near])
        order, count = np.lexsort((leg, cell)), (_CELLS + 3) ** 2
        self._near, self._first = leg[order], np.searchsorted(cell[order], np.arange(count + 1))
        self._piece = np.full(count, _PIECE[1])
        np.minimum.at(self._piece, cell, np.maximum(self.length[leg] / 12, _PIECE[0]))

    def _cells(self, places: Floats) -> Ints:
        index = np.clip((places - self._corner) / self._cell, 0, _CELLS + 2).astype(np.intp)
        return np.asarray(index[:, 0] * (_CELLS + 3) + index[:, 1])

    def match(self, motion: Motion) -> Matched:
        pieces = motion.pieces(np.flatnonzero(motion.under_way)).cut(_PIECE[1])
        pieces = pieces.cut(self._piece[self._cells(pieces.middle)])
        fits = self._fits(pieces, motion)
        fits = take(fits, np.argsort(fits.lane.astype(np.uint16), kind="stable"))
        step, t = pieces.step[fits.piece], pieces.t[fits.piece]
        lapsed = t[1:] - (t + pieces.seconds[fits.piece])[:-1] > _LAPSE
        first = starts(fits.lane, motion.voyage[step], np.append(0, np.cumsum(lapsed))[: len(t)])
        size = np.diff(first, append=len(t))
        run = np.repeat(np.arange(len(first)), size)
        # A ship that only cuts across a leg stays on it for less than the leg is wide.
        leg, metres = fits.lane[first] // 2, add_up(run, fits.ahead)
        loose = self._loose(motion, step[first], step[first + size - 1]).any(axis=1)
        stays = loose | (metres >= np.minimum(2 * self.half[leg], self.length[leg] / 2))
        # The fit of the whole run counts too, so that a ship does not flicker between two legs.
        sailed = np.minimum(metres / self.length[leg], 1)
        usual = add_up(run, np.minimum(fits.misfit, 25)) / size - 4 * sailed
        misfit = np.where(stays[run], fits.misfit + usual[run], np.inf)
        best = np.full(len(pieces.t), np.inf)
        np.minimum.at(best, fits.piece, misfit)
        chosen = np.full(len(pieces.t), -1)
        winners = np.flatnonzero(stays[run] & (misfit == best[fits.piece]))[::-1]
        chosen[fits.piece[winners]] = winners  # of legs that fit alike, the first
        taken = np.sort(chosen[chosen >= 0])
        fits, lane = take(fits, taken), np.full(len(pieces.t), -1)
        lane[fits.piece] = fits.lane
        return Matched(pieces, lane, self._visits(motion, pieces, fits, starts(run[taken])))

    def _fits(self, pieces: Pieces, motion: Motion) -> Fits:
        middle = pieces.middle
        cell = self._cells(middle)
        piece, at = ranges(self._first[cell], self._first[cell + 1])
        leg = self._near[at]
        cosine = dot(motion.course[pieces.step][piece], self.heading[leg])
        aligned = np.abs(cosine) >= self._cosine
        piece, leg, cosine = piece[aligned], leg[aligned], cosine[aligned]
        heading, length, half = self.heading[leg], self.length[leg], self.half[leg]
        place, way = middle[piece] - self.start[leg], np.where(cosine < 0, -1, 1)
        along, offset = dot(place, heading), starboard(place, heading)
        ahead = way * dot(pieces.move[piece], heading)
        beyond = np.maximum(np.maximum(-along, along - length), 0)
        distance = np.sqrt(offset**2 + beyond**2)
        within = (distance <= half) & (ahead > 0)
        within &= (beyond == 0) | self._joined[leg, (along > 0).astype(np.intp)]
        # Minus twice the log-likelihood, were the ships spread normally over the leg's width.
        angle = np.arccos(np.minimum(np.abs(cosine), 1))
        misfit = (2 * distance / half) ** 2 + 2 * np.log(half) + (angle / _USUAL_ANGLE) ** 2
        misfit += _PAST_THE_END * (beyond > 0) - 2 * np.log(self.half.min())
        along = np.where(way > 0, along, length - along)
        return take(Fits(piece, 2 * leg + (way < 0), along, way * offset, ahead, misfit), within)

    def _loose(self, motion: Motion, first: Ints, last: Ints) -> Flags:
        """Whether tracks begin with the steps `first`, and whether they end with `last`."""
        goes_on = np.pad(motion.tracks.trusted, 1)
        return ~np.column_stack([goes_on[first], goes_on[last + 2]])

    def _visits(self, motion: Motion, pieces: Pieces, fits: Fits, first: Ints) -> Visits:
        size = np.diff(first, append=len(fits.piece))
        last, visit = first + size - 1, np.repeat(np.arange(len(first)), size)
        metres, sailed = add_up(visit, fits.ahead), np.cumsum(fits.ahead)
        shares = (np.arange(OFFSETS) + 0.5) / OFFSETS
        sampled = np.searchsorted(sailed, sailed[last, None] - np.outer(metres, shares))
        ends = np.column_stack([first, last])
        steps = pieces.step[fits.piece[ends]]
        return Visits(
            steps[:, 0],
            motion.tracks.ship[steps[:, 0]],
            fits.lane[first],
            pieces.t[fits.piece[first]],
            add_up(visit, pieces.seconds[fits.piece]),
            metres,
            fits.along[ends] + fits.ahead[ends] * [-0.5, 0.5],
            self._loose(motion, *steps.T) * motion.tracks.metres[steps],
            fits.offset[np.clip(sampled, first[:, None], last[:, None])].astype(np.float32),
        )
