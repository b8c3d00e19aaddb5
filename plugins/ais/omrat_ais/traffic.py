"""From passages to the flows of a scenario."""

from collections import Counter
from typing import Any

import attrs
import numpy as np

from omrat_ais.archive import Archive
from omrat_ais.options import Options
from omrat_framework import HOUR, KNOT, Flow, Lane, Plugins, Scenario, Ships, warn
from omrat_framework.geometry import Floats

_CLASS_WIDTH = 25
_MOST_OFFSETS = 20_000  # kept for a flow
_MOST_BESIDE = 0.2
_MOST_LOST = 0.2  # of the overtakings

_CLASSES = f"""
SELECT lane, name, floor(length / {_CLASS_WIDTH}) * {_CLASS_WIDTH} AS low,
    count(*), avg(speed), avg(beam),
    avg(coalesce(given_draught, nullif(draught, 0) / 10, usual_draught)),
    CASE WHEN count(air_draught) = count(*) THEN max(air_draught) END
FROM passages JOIN fleet USING (mmsi)
GROUP BY lane, name, low, floor(speed / ?) ORDER BY ALL
"""
_SPEEDS = "SELECT avg(speed), count(*) FROM passages WHERE lane = ? GROUP BY round(speed, 1)"
_OFFSETS = (
    f"SELECT side FROM passages WHERE lane = ? ORDER BY hash(mmsi, t), side LIMIT {_MOST_OFFSETS}"
)
_ONWARD = """
SELECT lane, next, ceil(wait / 600) * 600, count(*) FROM (
    SELECT lane, lead(lane) OVER track AS next, lead(t) OVER track - t AS wait FROM passages
    WINDOW track AS (PARTITION BY mmsi ORDER BY t, lane)
) WHERE wait < 86400 GROUP BY ALL
"""


def with_traffic(
    scenario: Scenario, archive: Archive, per_year: float, options: Options, plugins: Plugins
) -> Scenario:
    lanes = [lane for leg in scenario.legs for lane in leg.lanes]
    number = {lane: index for index, lane in enumerate(lanes)}
    classes: dict[int, list[Any]] = {}
    for lane_number, *row in archive.rows(_CLASSES, (options.speed_class_knots or 1e9) * KNOT):
        classes.setdefault(lane_number, []).append(row)
    turns = _turns(scenario, lanes, archive)

    def counted(lane: Lane) -> Flow:
        rows = classes.get(number[lane], [])
        low, count, speed, beam, draught, height = (
            np.array([row[1:] for row in rows], float).reshape(-1, 6).T.round(6)
        )
        ships = Ships(
            type=[row[0] for row in rows],
            count=count * per_year,
            speed=speed,
            length=low + _CLASS_WIDTH / 2,
            length_min=low,
            length_max=low + _CLASS_WIDTH,
            beam=beam,
            draught=draught,
            air_draught=height,
            attributes={"passages": count.astype(int)},
        )
        if rows:
            _check_overtaking(lane, speed, count, archive.rows(_SPEEDS, number[lane]))
        offsets = np.sort([offset for (offset,) in archive.rows(_OFFSETS, number[lane])])
        return attrs.evolve(
            lane.flow, ships=ships, offsets=offsets, turns=turns.get(lane, lane.flow.turns)
        )

    def fitted(lane: Lane) -> Flow:
        return options.fit(lane, plugins) if len(lane.flow.offsets) else lane.flow

    scenario = scenario.with_flows(counted).with_flows(fitted)
    sailed = {lane.leg.id for lane in scenario.lanes}
    for leg in scenario.legs:
        if leg.closed and leg.id in sailed:
            warn("Closed legs that ships passed were opened", f"leg {leg.id}")
    legs = [attrs.evolve(x, closed=x.closed and x.id not in sailed) for x in scenario.legs]
    return attrs.evolve(scenario, legs=legs)


def _check_overtaking(lane: Lane, speed: Floats, count: Floats, observed: list[Any]) -> None:
    """Ships of one class share a speed, so they never overtake each other."""

    def overtakings(speed: Floats, count: Floats) -> float:
        return float(count @ np.abs(np.subtract.outer(1 / speed, 1 / speed)) @ count)

    true = overtakings(*np.array(observed, float).T)
    if true and (lost := 1 - overtakings(speed, count) / true) > _MOST_LOST:
        warn(
            "Overtaking is understated, as all ships of a class get its mean speed",
            f"{lane} (by {lost:.0%})",
            "Split the classes with --set speed_class_knots=2, or less.",
        )


def _turns(scenario: Scenario, lanes: list[Lane], archive: Archive) -> dict[Lane, dict[str, float]]:
    """At each junction, the shares of the next gate that ships pass."""
    junction = {lane: x for x in scenario.waypoints if len(x.legs) > 2 for lane in x.arriving}
    seen: dict[Lane, Counter[str]] = {}
    for one, other, wait, count in archive.rows(_ONWARD):
        arriving, leaving = lanes[one], lanes[other]
        meet = arriving in junction and junction[arriving] is junction.get(leaving.opposite)
        # A ship that takes longer than a crawl would has been elsewhere in between.
        if (
            meet
            and arriving.leg is not leaving.leg
            and wait <= (arriving.length + leaving.length) / 2 / KNOT + HOUR
        ):
            seen.setdefault(arriving, Counter())[leaving.leg.id] += count
    for lane, counts in sorted(seen.items(), key=lambda item: str(item[0])):
        if counts.total() < 10:
            warn("Turning shares rest on under 10 ships", f"{lane} ({counts.total()})")
    return {
        lane: {leg: n / counts.total() for leg, n in sorted(counts.items())}
        for lane, counts in seen.items()
    }


def passages(
    scenario: Scenario, archive: Archive
) -> tuple[dict[str, dict[str, int]], dict[str, int]]:
    """The passages of each leg, and by reason the crossings that were none."""
    by_lane = dict(archive.rows("SELECT lane, count(*) FROM passages GROUP BY lane"))
    counts: dict[str, dict[str, int]] = {
        leg.id: {
            lane.direction: by_lane.get(2 * number + way, 0) for way, lane in enumerate(leg.lanes)
        }
        for number, leg in enumerate(scenario.legs)
    }
    others: Counter[str] = Counter()
    for verdict, number, count in archive.other_crossings():
        others[verdict] += count
        name = scenario.legs[number].id
        share = count / (count + sum(counts[name].values()))
        if verdict == "beside" and share > _MOST_BESIDE:
            warn(
                "Much traffic passes outside every gate",
                f"beside leg {name} ({share:.0%})",
                "Give those legs a greater width_m in their file, or add legs.",
            )
        if verdict == "gap" and share > _MOST_BESIDE / 2:
            warn(
                "Many ships pass during gaps in their tracks, and are not counted",
                f"leg {name} ({share:.0%})",
                "Raise max_gap_minutes if you trust them.",
            )
    for name, both in counts.items():
        if not any(both.values()):
            warn(
                "Legs that no ship passed",
                f"leg {name}",
                "Check their place against a density map.",
            )
    return counts, dict(others)
