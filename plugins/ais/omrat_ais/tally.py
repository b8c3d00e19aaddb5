"""Going through the tracks, and counting each of their hours once."""

from collections import Counter

import numpy as np

from omrat_ais.areas import Grid
from omrat_ais.gates import Gates
from omrat_ais.matching import Network, Visits
from omrat_ais.motion import Motion
from omrat_ais.options import Options
from omrat_ais.picture import Picture
from omrat_ais.region import Region
from omrat_ais.ships import Fleet, Hulls
from omrat_ais.tracks import Tracks
from omrat_framework import HOUR, KNOT, Scenario, warn
from omrat_framework.geometry import take

_MOST_IN_GAPS = 0.1  # of the time under way


class Tally:
    def __init__(
        self,
        scenario: Scenario,
        region: Region,
        fleet: Fleet,
        options: Options,
        picture: Picture | None,
    ) -> None:
        self._frame, self._region, self._fleet = scenario.frame, region, fleet
        self._options, self._picture = options, picture
        self._network = Network(scenario, options)
        self.gates, self.grid = Gates(self._network, options), Grid(options)
        self.visits: list[Visits] = []
        self.hulls: list[Hulls] = []  # of those visits
        self._seconds: Counter[str] = Counter()

    def add(self, tracks: Tracks) -> None:
        motion = Motion(tracks, self._frame, self._options)
        matched = self._network.match(motion)
        self.gates.count(motion, matched)
        pieces, on_leg = matched.pieces, matched.lane >= 0
        # A step that enters or leaves the area is judged piece by piece.
        inside = self._region.holds(tracks.fixes.lon, tracks.fixes.lat)
        within = inside[pieces.step] & ~on_leg
        rim = np.flatnonzero(~on_leg & (inside[pieces.step] != inside[pieces.step + 1]))
        within[rim] = self._region.holds(*self._frame.to_lonlat(take(pieces, rim).middle).T)
        hulls = self._fleet.of_voyages(
            tracks, np.unique(motion.voyage[pieces.step[on_leg | within]])
        )
        self.visits.append(matched.visits)
        self.hulls.append(take(hulls, motion.voyage[matched.visits.step]))
        left = take(pieces, within)
        if self._picture:
            self._picture.add(take(pieces, on_leg), left)
        left = left.cut(self.grid.square)
        self.grid.add(left, take(hulls, motion.voyage[left.step]))
        still = tracks.trusted & ~motion.under_way & ~motion.too_fast & inside[:-1]
        unheard = motion.followed & ~tracks.trusted & inside[:-1] & inside[1:]
        unheard &= motion.speed > 4 * KNOT
        self._seconds.update(
            on_legs=pieces.seconds[on_leg].sum(),
            area=left.seconds.sum(),
            not_under_way=motion.seconds[still].sum(),
            gaps=motion.seconds[unheard].sum(),
        )

    def ship_hours(self, all_seconds: float) -> dict[str, float]:
        """The hours of the data, by where they went."""
        seconds = {x: float(self._seconds[x]) for x in ("on_legs", "area", "not_under_way")}
        under_way, gaps = seconds["on_legs"] + seconds["area"], self._seconds["gaps"]
        if gaps > _MOST_IN_GAPS * (under_way + gaps):
            warn(
                f"Ships sail on through gaps of over {self._options.max_gap_minutes:g} minutes in "
                f"their tracks, so about {gaps / (under_way + gaps):.0%} of the traffic is missing",
                remedy="Raise max_gap_minutes if they sail straight in that time.",
            )
        seconds["outside"] = max(all_seconds - sum(seconds.values()), 0)
        return {name: round(x / HOUR, 4) for name, x in seconds.items()}
