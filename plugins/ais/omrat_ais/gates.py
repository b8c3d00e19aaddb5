"""Counting the ships that pass the gate across the middle of each leg."""

from collections import Counter
from typing import Any

import numpy as np
import shapely

from omrat_ais.matching import Matched, Network
from omrat_ais.motion import Motion, dot, starboard
from omrat_ais.options import Options
from omrat_framework import HOUR, Scenario, warn
from omrat_framework.geometry import Flags, Floats, Ints, ranges

_BESIDE = 10_000.0  # metres past the ends of a gate in which traffic counts as missing it
_RUN = 16  # steps
_ONCE = 300  # seconds within which a slow ship's fixes may scatter over a gate again
_MOST_BESIDE = 0.2


class Gates:
    def __init__(self, network: Network, options: Options) -> None:
        self._network, self._cosine = network, np.cos(np.radians(options.max_angle_deg))
        self._middle = network.start + network.heading * network.length[:, None] / 2
        reach = network.half + np.minimum(_BESIDE, 10 * network.half)
        arm = network.heading[:, ::-1] * (1, -1) * reach[:, None]
        self._reach = reach
        self._lines = shapely.linestrings(np.stack([self._middle - arm, self._middle + arm], 1))
        self._passages = np.zeros(2 * len(reach), np.int64)  # by lane
        self._others: Counter[tuple[str, int]] = Counter()  # by reason and leg

    def _crossings(self, motion: Motion) -> tuple[Ints, Ints, Floats, Floats]:
        """Each step over a gate's line: the step, the lane, the time and the offset."""
        place, network = motion.place, self._network
        first = np.arange(0, len(place) - 1, _RUN)
        after = np.minimum(first + _RUN, len(place) - 1)
        low, high = (f(f.reduceat(place, first), place[after]) for f in (np.minimum, np.maximum))
        leg, run = shapely.STRtree(shapely.box(*low.T, *high.T)).query(self._lines)
        at, step = ranges(first[run], after[run])
        leg = leg[at]
        start = place[step] - self._middle[leg]
        before, ahead = (dot(x, network.heading[leg]) for x in (start, motion.move[step]))
        then = dot(place[step + 1] - self._middle[leg], network.heading[leg])
        over = ((before < 0) != (then < 0)) & motion.followed[step]
        step, leg, share = step[over], leg[over], -before[over] / ahead[over]
        offset = starboard(start[over] + share[:, None] * motion.move[step], network.heading[leg])
        t = motion.tracks.fixes.t[step] + share * motion.seconds[step]
        near = np.abs(offset) <= self._reach[leg]
        return step[near], (2 * leg + (ahead[over] < 0))[near], t[near], offset[near]

    def count(self, motion: Motion, matched: Matched) -> None:
        if not len(motion.seconds):
            return
        step, lane, t, offset = self._crossings(motion)
        leg, ship, pieces = lane // 2, motion.tracks.ship[step], matched.pieces
        # The lane that the ship is on just then. Steps and their pieces are in order of time.
        key = pieces.step + (pieces.t - motion.tracks.fixes.t[pieces.step]) / 1e5
        piece = np.searchsorted(key, step + (t - motion.tracks.fixes.t[step]) / 1e5, "right") - 1
        on = np.where(motion.under_way[step], np.append(matched.lane, -1)[piece], -1)
        own = np.unique(ship, return_inverse=True)[1] * len(self._passages)
        passed = _once(own + lane, t, on == lane)
        self._passages += np.bincount(lane[passed], minlength=len(self._passages))
        inside = np.abs(offset) <= self._network.half[leg]
        reasons = {
            "gap": inside & ~motion.tracks.trusted[step],
            "too_fast": inside & motion.too_fast[step],
            "not_under_way": inside & ~motion.under_way[step],
            "across": inside,
            "beside": self._sails_along(motion, step, leg) & ~_near(own, t, passed),
        }
        left = (on < 0) & ~_near(own + leg, t, passed)
        for reason, applies in reasons.items():
            self._others.update((reason, x) for x in leg[left & applies].tolist())
            left &= ~applies

    def _sails_along(self, motion: Motion, step: Ints, leg: Ints) -> Flags:
        """Whether ships hold the leg's course for its length, unlike boats that wander near it."""
        heading, reach = self._network.heading[leg], self._network.length[leg] / 2
        sailed = np.append(0, np.cumsum(motion.tracks.metres, dtype=float))
        own = [np.searchsorted(motion.voyage, motion.voyage[step], x) for x in ("left", "right")]
        first = np.clip(np.searchsorted(sailed, sailed[step] - reach), own[0], step)
        last = np.minimum(np.searchsorted(sailed, sailed[step + 1] + reach), own[1] - 1)
        made_good = np.abs(dot(motion.place[last] - motion.place[first], heading))
        straight = made_good >= self._cosine * (sailed[last] - sailed[first])
        return np.asarray(motion.under_way[step] & straight)

    def account(self, scenario: Scenario, drawn: bool) -> dict[str, Any]:
        """The passages of each leg, and by reason the crossings that were none."""
        passages = {
            leg.id: {"forward": forward, "reverse": reverse}
            for leg, (forward, reverse) in zip(
                scenario.legs, self._passages.reshape(-1, 2).tolist(), strict=True
            )
        }
        others: Counter[str] = Counter()
        for (reason, number), count in sorted(self._others.items()):
            others[reason] += count
            name = scenario.legs[number].id
            share = count / (count + sum(passages[name].values()))
            if reason == "beside" and share > _MOST_BESIDE and drawn:
                warn(
                    "Much traffic passes outside every gate, and became area traffic",
                    f"beside leg {name} ({share:.0%})",
                    "Give those legs a greater width_m in their file, or add legs.",
                )
            if reason == "gap" and share > _MOST_BESIDE / 2:
                warn(
                    "Many ships pass during gaps in their tracks, and are not counted",
                    f"leg {name} ({share:.0%})",
                    "Raise max_gap_minutes if you trust them.",
                )
        return {"passages": passages, "not_passages": dict(others)}


def _once(group: Ints, t: Floats, which: Flags) -> Flags:
    """`which`, less those that follow closely on another of their group."""
    index = np.flatnonzero(which)
    index = index[np.lexsort((t[index], group[index]))]
    again = (np.diff(group[index]) == 0) & (np.diff(t[index]) <= _ONCE)
    return np.isin(np.arange(len(t)), np.delete(index, np.flatnonzero(again) + 1))


def _near(group: Ints, t: Floats, which: Flags) -> Flags:
    """Whether one of `which` is in the same group within the hour."""
    key = (np.unique(group, return_inverse=True)[1] << 33) + t.astype(np.int64)
    among = np.sort(key[which])
    before, after = (np.searchsorted(among, key + x * int(HOUR)) for x in (-1, 1))
    return np.asarray(before < after)
