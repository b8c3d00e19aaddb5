"""The published working: for each lane, bearing and obstacle, the factors of the result."""

from collections.abc import Iterator

import numpy as np

from omrat_drifting.found import Found, distinct
from omrat_drifting.sweep import Sweep
from omrat_framework import Detail
from omrat_framework.geometry import Floats, Ints, add_up


def kind_of(layer: str) -> str:
    return "drifting_allision" if layer == "structures" else "drifting_grounding"


class Working:
    """Accidents a year at each stage: with nothing in the way, then after shading, anchoring,
    repair and rescue. The factors are the ratios between the stages."""

    def __init__(self, sweep: Sweep) -> None:
        self._sweep, self._rose = sweep, sweep.options.shares()
        self._shape = (len(sweep.fleet.lanes), len(self._rose), len(sweep.chart.obstacles))
        self._keys: list[Ints] = []
        self._stages: list[Floats] = []

    def add(self, found: Found, accidents: Floats) -> None:
        sweep, (segments, hits, _, holes, *_) = self._sweep, found
        exposure, sheets = sweep.exposure, sweep.sheets
        sheet, lane = segments.sheet[hits.segment], segments.lane[hits.segment]
        rose, wrecked = sheets.share[sheet], exposure.wrecked[hits.meeting]
        level = sweep.fleet.level[holes.obstacle]
        at_risk = exposure.at_risk[sheets.silhouette[holes.sheet], holes.lane, level]
        keys, key = distinct(
            np.append(
                self._key(lane, sheet, hits.obstacle),
                self._key(holes.lane, holes.sheet, holes.obstacle),
            )
        )
        stages = (
            rose * hits.share * exposure.reaching[hits.meeting],
            rose * hits.share * wrecked,
            rose * hits.unrepaired * wrecked,
            accidents,
        )
        unshaded = add_up(
            key[len(lane) :], sheets.share[holes.sheet] * holes.share * at_risk, len(keys)
        )
        self._keys.append(keys)
        self._stages.append(
            np.array([unshaded, *(add_up(key[: len(lane)], x, len(keys)) for x in stages)])
        )

    def _key(self, lane: Ints, sheet: Ints, obstacle: Ints) -> Ints:
        _, sectors, obstacles = self._shape
        return (lane * sectors + self._sweep.sheets.sector[sheet]) * obstacles + obstacle

    def details(self) -> Iterator[Detail]:
        if not self._keys:
            return
        fleet, chart = self._sweep.fleet, self._sweep.chart
        keys, key = distinct(np.concatenate(self._keys))
        stages = np.array([add_up(key, x) for x in np.hstack(self._stages)])
        unshaded, reached, adrift, unrepaired, accidents = stages[:, stages[0] > 0]
        lane, sector, obstacle = np.unravel_index(keys[stages[0] > 0], self._shape)
        bearing, rose_share = np.transpose(list(self._rose.items()))[:, sector]
        met, own = distinct(obstacle)
        named = [chart.obstacles[index] for index in met]
        clearance = np.array([getattr(x, "clearance", None) for x in named], float)
        passing = fleet.air_draught[:, None] < clearance[:, None]
        at_risk = fleet.is_hazard[:, fleet.level[met]] & ~passing
        blackouts = np.einsum("loc,lc->lo", at_risk, fleet.blackouts)[lane, own]
        columns = {
            "kind": np.array([kind_of(x.layer) for x in named], object)[own],
            "leg": np.array([x.leg.id for x in fleet.lanes], object)[lane],
            "direction": np.array([x.direction for x in fleet.lanes], object)[lane],
            "bearing_deg": bearing,
            "obstacle_layer": np.array([x.layer for x in named], object)[own],
            "obstacle": np.array([x.id for x in named], object)[own],
            "blackouts": blackouts,
            "rose_share": rose_share,
            "hole": _ratio(unshaded, blackouts * rose_share),
            "effective_hole": _ratio(reached, blackouts * rose_share),
            "not_anchored": _chance(adrift, reached),
            "not_repaired": _chance(unrepaired, adrift),
            **({"not_rescued": _chance(accidents, unrepaired)} if self._sweep.rescues else {}),
            "candidates": accidents,
        }
        yield Detail("drifting_holes", columns)


def _ratio(part: Floats, whole: Floats) -> Floats:
    return part / np.where(whole > 0, whole, np.nan)


def _chance(part: Floats, whole: Floats) -> Floats:
    return np.minimum(_ratio(part, whole), 1)  # past 1 only by rounding
