"""Legs, their lateral distributions and their turning shares."""

import math
import re

import attrs
import numpy as np
from numpy.typing import NDArray

from omrat_framework import Flow, Leg, Mixture, Normal, Scenario, Uniform, warn
from omrat_framework.reading import Node, folded, located
from omrat_io_omrat.traffic import Categories, read_ships

_STALE = 0.02
_READ_ELSEWHERE = ("line_length", "Segment_Id", "suppressed", "suppressed_with", "traffic_redirect")
# The keys of a project or a leg that change no result.
EDITOR_KEYS = (
    "project_name", "waypoints", "layer_styles", "segments_imported",
    "bearing", "start_wp", "end_wp", "tangent_pos", "traffic_locked",
)  # fmt: skip


def read_legs(project: Node, categories: Categories, swap_flows: bool) -> list[Leg]:
    segments, traffic = project["segment_data"].entries(), project["traffic_data"].entries()
    if not segments:
        raise project["segment_data"].error("there are no legs", "Draw at least one in OMRAT.")
    for name in [name for name in traffic if name not in segments]:
        warn("Traffic for legs that do not exist was left out", f"traffic_data.{name}")
    default_interval = project["pc"].get("ai")
    legs = {
        name: _leg(
            name, segment, traffic.get(name, Node(None)), categories, default_interval, swap_flows
        )
        for name, segment in segments.items()
    }
    for junction in project.get("junctions").entries().values():
        _add_turns(junction, legs)
    return list(legs.values())


def _leg(
    name: str, segment: Node, traffic: Node, categories: Categories, interval: Node, swap: bool
) -> Leg:
    start, end = _point(segment["Start_Point"]), _point(segment["End_Point"])
    blocks = traffic.entries()
    if len(blocks) > 2:
        raise traffic.error(f"it has {len(blocks)} directions", "Keep one block for each of two.")
    labels = [node.text("") for node in segment.get("Dirs").items()]
    pairs = list(zip(map(folded, blocks), map(folded, labels[::-1]), strict=False))
    if len(set(labels)) == 2 and pairs and all(block == label for block, label in pairs):
        warn(
            "Traffic blocks are in the opposite order to Dirs, and were read by position",
            f"leg {name}",
            "The first block sails from start to end: swap them if that is wrong.",
        )
    flows = []
    by_number = dict(enumerate(blocks.values(), 1))
    for number in (1, 2):
        # The ships and their offsets may be filed under the other direction. Its settings are not.
        filed = 3 - number if swap else number
        # The file's one axis is positive to port of start-to-end; ours is to each flow's starboard.
        sign = -1 if number == 1 else 1
        ships = read_ships(
            by_number.get(filed, Node(None)), categories, f"leg {name} direction {filed}"
        )
        own = segment.get(f"ai{number}")
        seconds = interval if own.blank else own
        flow = Flow(
            ships,
            _lateral(segment, filed, sign),
            check_interval=None if seconds.blank else seconds.number(minimum=0, maximum=1e6),
            offsets=sign * _offsets(segment.get(f"dist{filed}")),
            label=labels[number - 1] if len(labels) >= number else "",
        )
        if (
            flow.has_traffic
            and flow.lateral is None
            and not len(flow.offsets)
            and not segment.get("suppressed").flag(False)
        ):
            raise segment.error(
                f"direction {filed} has ships but no lateral distribution",
                f"Give mean{filed}_1, and std{filed}_1 and weight{filed}_1 above 0.",
            )
        flows.append(flow)
    title, gate = segment.get("Leg_name").text(""), segment.get("Width").number(0, minimum=0)
    for key in _READ_ELSEWHERE:
        segment.get(key)
    extra = {key: node.value for key, node in segment.unread().items()}
    for key, value in extra.items():
        if value and folded(key) not in ("route_id", *EDITOR_KEYS):
            warn("Keys of legs that are not known here have no effect", key)
    return Leg(name, start, end, *flows, name=title, gate_width=gate or None, attributes=extra)


def _point(node: Node) -> tuple[float, float]:
    if isinstance(node.value, list):
        words = node.value
    else:
        text = re.sub(r"^point\s*|[()]", "", node.text(), flags=re.IGNORECASE).strip()
        words = re.split(r",?\s+" if re.search(r"\s", text) else ",", text)
    if len(words) != 2:
        raise node.error(
            f"{node.value!r:.70} is not a position", 'Write it as "longitude latitude".'
        )
    lon, lat = (Node(word, node.file, node.place).number() for word in words)
    if abs(lat) > 90 or abs(lon) > 360:
        problem = f"{lat:g} is not a latitude" if abs(lat) > 90 else f"{lon:g} is not a longitude"
        raise node.error(
            problem, "Give degrees, longitude first, with the latitude from -90 to 90."
        )
    return lon, lat


def _lateral(segment: Node, number: int, sign: int) -> Mixture | None:
    parts: list[Normal | Uniform] = []
    for index in (1, 2, 3):
        mean, std, weight = (segment.get(f"{x}{number}_{index}") for x in ("mean", "std", "weight"))
        if not std.number(0, minimum=0):
            if weight.number(0, minimum=0):
                warn("Lateral parts with a weight but no spread were left out", std.place)
        elif weight.number(minimum=0):
            with located(std.file, std.place):
                parts.append(Normal(sign * mean.number(), std.number(), weight.number()))
    old = "" if number == 1 else "_2"
    low, high = (segment.get(f"{x}{number}", f"{x}{old}") for x in ("u_min", "u_max"))
    if share := segment.get(f"u_p{number}").number(0, minimum=0):
        ends = sorted((sign * low.number(0), sign * high.number(0)))
        if ends[0] == ends[1]:
            warn("Lateral parts with a weight but no spread were left out", high.place)
        else:
            with located(high.file, high.place):
                parts.append(Uniform(ends[0], ends[1], share))
    return Mixture(parts) if parts else None


def _offsets(node: Node) -> NDArray[np.float64]:
    if isinstance(node.value, list) and {type(x) for x in node.value} <= {float}:
        values = np.array(node.value, float)
    else:
        values = np.array([item.number(math.nan, finite=False) for item in node.items()], float)
    return np.asarray(values[np.isfinite(values)])


def _add_turns(junction: Node, legs: dict[str, Leg]) -> None:
    for name, row in junction.get("transitions").entries().items():
        shares = {to: node.number(0, minimum=0) for to, node in row.entries().items()}
        if name not in legs:
            warn("Turning shares from legs that do not exist were left out", row.place)
        elif any(shares.values()):
            leg = legs[name]
            if _arrives_at_end(
                leg, junction, [legs[to] for to in shares if to in legs and to != name]
            ):
                legs[name] = attrs.evolve(leg, forward=attrs.evolve(leg.forward, turns=shares))
            else:
                legs[name] = attrs.evolve(leg, reverse=attrs.evolve(leg.reverse, turns=shares))


def _arrives_at_end(leg: Leg, junction: Node, onward: list[Leg]) -> bool:
    """Which end of a leg is at the junction. Its point may be stale, so the legs come first."""
    points = [end for other in onward for end in (other.start, other.end)]
    point = junction.get("point")
    groups = [points, [] if point.blank else [_point(point)]]

    def gaps(end: tuple[float, float]) -> list[float]:
        return [
            round(
                min(
                    (math.hypot((x - end[0] + 180) % 360 - 180, y - end[1]) for x, y in group),
                    default=0,
                ),
                4,
            )
            for group in groups
        ]

    return gaps(leg.end) <= gaps(leg.start)


def check_lengths(segments: Node, scenario: Scenario) -> None:
    for leg, segment in zip(scenario.legs, segments.entries().values(), strict=True):
        stored = segment.get("line_length").number(0, finite=False)
        if stored and not abs(stored / leg.length - 1) <= _STALE:
            warn(
                "Stale leg lengths were replaced by the distance between the end points",
                f"leg {leg.id} ({stored:.0f} m, now {leg.length:.0f} m)",
            )
