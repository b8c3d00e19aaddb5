"""From the ships' visits to legs to the flows of a scenario."""

from collections import Counter

import attrs
import numpy as np

from omrat_ais.matching import OFFSETS, Visits
from omrat_ais.options import Options
from omrat_ais.outputs import PROPOSED
from omrat_ais.ships import Hulls
from omrat_framework import HOUR, KNOT, Flow, Lane, Leg, Plugins, Scenario, Ships, warn
from omrat_framework.geometry import Floats, Ints, add_up, take

_CLASS_WIDTH = 25
_SPEED_BANDS = (4.0, 2.0, 1.0, 0.5)  # knots
_MOST_CLASSES = 1500
_MOST_OFFSETS = 20_000  # kept for a flow
_MOST_LOST = 0.1  # of the overtakings
_GOLDEN = (5**0.5 - 1) / 2


def with_traffic(
    scenario: Scenario,
    visits: Visits,
    hulls: Hulls,
    types: list[str],
    per_year: float,
    options: Options,
    plugins: Plugins,
) -> Scenario:
    """`hulls` has a row for each visit."""
    lanes = [lane for leg in scenario.legs for lane in leg.lanes]
    order = np.lexsort((visits.ship, visits.t, visits.lane))
    visits, hulls = take(visits, order), take(hulls, order)
    first = np.searchsorted(visits.lane, np.arange(len(lanes) + 1))
    turns, flows = _turns(scenario, lanes, visits), {}
    for number, leg in enumerate(scenario.legs):
        rows = np.arange(first[2 * number], first[2 * number + 2])
        metres = _with_unheard_ends(leg, take(visits, rows))
        for way, lane in enumerate(leg.lanes):
            own = visits.lane[rows] % 2 == way
            these, share = take(visits, rows[own]), metres[own] / leg.length
            ships = _classes(lane, these, take(hulls, rows[own]), share, types, options)
            flows[lane] = attrs.evolve(
                lane.flow,
                ships=attrs.evolve(ships, count=ships.count * per_year),
                offsets=_offsets(these),
                turns=turns.get(lane, lane.flow.turns),
            )
        if not len(rows):
            warn(
                "Legs that no ship passed",
                f"leg {leg.id}",
                "Check their place against a density map.",
            )
        elif leg.closed:
            warn("Closed legs that ships passed were opened", f"leg {leg.id}")

    def fitted(lane: Lane) -> Flow:
        return options.fit(_with_gate(lane), plugins) if len(lane.flow.offsets) else lane.flow

    scenario = scenario.with_flows(flows.__getitem__).with_flows(fitted)
    sailed = {lane.leg.id for lane in scenario.lanes}
    legs = [attrs.evolve(x, closed=x.closed and x.id not in sailed) for x in scenario.legs]
    return attrs.evolve(scenario, legs=legs)


def _with_gate(lane: Lane) -> Lane:
    """The lane with the gate that its fit should allow for.

    A proposed width holds its traffic. Allowing for ships that it cuts off would put them beyond
    it, and in a channel on the shore. Only a lone offset needs a gate, to take its spread from.
    """
    leg, offsets = lane.leg, lane.flow.offsets
    if not (leg.attributes.get(PROPOSED) and leg.gate_width):
        return lane
    width = None if len(offsets) > 1 else leg.gate_width + 2 * abs(offsets[0])
    return attrs.evolve(leg, gate_width=width).lanes[leg.lanes.index(lane)]


def _with_unheard_ends(leg: Leg, visits: Visits) -> Floats:
    """The metres of each visit. Where the data end before the leg does, ships are taken to go on.

    The data end where no ship is heard any further, and the tracks of several break off.
    """
    metres, reverse = visits.metres.copy(), visits.lane[:, None] % 2 == 1
    to_ends = np.abs(np.clip(visits.stretch, 0, leg.length) - [0, leg.length])
    to_ends, loose = (np.where(reverse, x[:, ::-1], x) for x in (to_ends, visits.loose))
    unheard = 0.0
    for distance, step in zip(to_ends.T, loose.T, strict=True):
        edge = distance.min(initial=leg.length)
        cut_off = (step > 0) & (distance <= edge + 1.5 * step)
        if edge > 0.02 * leg.length and cut_off.sum() >= 3:
            metres[cut_off] += distance[cut_off]
            unheard += edge / leg.length
    if unheard > 0.1:
        warn(
            "Legs reach beyond the data, and the ships whose tracks break off were taken to sail "
            "on to the leg's end",
            f"leg {leg.id} ({unheard:.0%} of it)",
            "Shorten those legs, or give data for a wider area.",
        )
    return metres


def _classes(
    lane: Lane, visits: Visits, hulls: Hulls, share: Floats, types: list[str], options: Options
) -> Ships:
    """The classes of a lane, counted in whole passages. `share` is each visit's part of one."""
    speed = visits.metres / visits.seconds
    low = np.floor(hulls.length / _CLASS_WIDTH)
    size = hulls.type * 100 + np.nan_to_num(low, nan=99).astype(np.intp)
    lost, which = 0.0, np.unique(size, return_inverse=True)[1]
    for band in [options.speed_class_knots] if options.speed_class_knots else _SPEED_BANDS:
        # The bands' borders avoid whole and half knots, at which many ships sail.
        bands = ((speed / KNOT + 0.25) // band).astype(np.intp)
        split = np.unique(size * 1000 + bands, return_inverse=True)[1]
        if split.max(initial=0) >= _MOST_CLASSES:
            break
        which = split
        if (lost := _lost_overtakings(speed, share, which)) <= _MOST_LOST:
            break
    if lost > 2 * _MOST_LOST and options.speed_class_knots:
        warn(
            "Overtaking is understated, as all ships of a class get its mean speed",
            f"{lane} (by {lost:.0%})",
            "Lower speed_class_knots, or leave it unset.",
        )
    first, count = np.unique(which, return_index=True)[1], add_up(which, share)
    height = np.zeros(len(first))
    with np.errstate(invalid="ignore"):
        np.maximum.at(height, which, hulls.air_draught)  # unknown, if it is for any ship
    low = low[first] * _CLASS_WIDTH
    return Ships(
        type=[types[x] for x in hulls.type[first]],
        count=count,
        speed=(count / add_up(which, share / speed)).round(6),
        length=low + _CLASS_WIDTH / 2,
        length_min=low,
        length_max=low + _CLASS_WIDTH,
        beam=known_mean(which, hulls.beam, share),
        draught=known_mean(which, hulls.draught, share),
        air_draught=height,
        attributes={"passages": np.bincount(which)},
    )


def known_mean(group: Ints, values: Floats, weight: Floats) -> Floats:
    """The weighted mean of the values that are known in each group, or NaN."""
    known = add_up(group, weight * ~np.isnan(values))
    total = add_up(group, weight * np.nan_to_num(values))
    return (total / np.where(known > 0, known, np.nan)).round(6)


def _lost_overtakings(speed: Floats, share: Floats, which: Ints) -> float:
    """The part of all overtakings that classes hide, as ships of one class share a speed."""

    def overtakings(slowness: Floats, count: Floats) -> float:
        order = np.argsort(slowness, kind="stable")
        slowness, count = slowness[order], count[order]
        return float(count @ (slowness * np.cumsum(count) - np.cumsum(count * slowness)))

    count, true = add_up(which, share), overtakings(1 / speed, share)
    if true <= 0.002 * share.sum() * (share / speed).sum():  # the speeds differ by about 1%
        return 0.0
    return 1 - overtakings(add_up(which, share / speed) / count, count) / true


def _offsets(visits: Visits) -> Floats:
    """One offset for each passage's worth of distance, from places spread evenly along the leg."""
    if not len(visits.metres):
        return np.empty(0)
    every = max(np.quantile(visits.metres, 0.9), visits.metres.sum() / _MOST_OFFSETS)
    weight = np.minimum(visits.metres / every, 1)
    chosen = np.flatnonzero(np.diff(np.floor(np.cumsum(weight) + 0.999), prepend=0))
    place = ((0.5 + np.arange(len(chosen)) * _GOLDEN) % 1 * OFFSETS).astype(np.intp)
    return np.sort(visits.offsets[chosen, place].astype(float).round(2))


def _turns(scenario: Scenario, lanes: list[Lane], visits: Visits) -> dict[Lane, dict[str, float]]:
    """At each junction, the shares of the legs that ships take next."""
    junction = {lane: x for x in scenario.waypoints if len(x.legs) > 2 for lane in x.arriving}
    length, width = np.array([(x.length, x.leg.gate_width) for x in lanes], float).T
    # Where legs part, a ship may touch the one that it does not take.
    visits = take(visits, visits.metres >= np.minimum(0.3 * length, 2 * width)[visits.lane])
    visits = take(visits, np.lexsort((visits.t, visits.ship)))
    wait = visits.t[1:] - (visits.t + visits.seconds)[:-1]
    onward = (visits.ship[1:] == visits.ship[:-1]) & (wait <= HOUR)
    pairs = np.column_stack([visits.lane[:-1], visits.lane[1:]])[onward]
    seen: dict[Lane, Counter[str]] = {}
    for (one, other), count in zip(*np.unique(pairs, axis=0, return_counts=True), strict=True):
        arriving, leaving = lanes[one], lanes[other]
        meet = arriving in junction and junction[arriving] is junction.get(leaving.opposite)
        if meet and arriving.leg is not leaving.leg:
            seen.setdefault(arriving, Counter())[leaving.leg.id] += int(count)
    for lane, counts in seen.items():
        if counts.total() < 10:
            warn(
                "Turning shares rest on under 10 ships",
                f"{lane} ({counts.total()})",
                "Observe the traffic for longer.",
            )
    return {
        lane: {leg: n / counts.total() for leg, n in sorted(counts.items())}
        for lane, counts in seen.items()
    }
