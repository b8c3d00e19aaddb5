"""Suppressed legs and speed zones, as the steps that a study could have written."""

import math
from collections.abc import Iterator
from typing import Any

from omrat_framework import warn
from omrat_framework.reading import Node, located, parse_area
from omrat_io_omrat.traffic import Categories

_DIRECTIONS = ("forward", "reverse")


def read_steps(project: Node, categories: Categories) -> list[dict[str, Any]]:
    steps = list(_closures(project["segment_data"]))
    nodes = project.get("speed_restriction_zones").items()
    if zones := [_zone(node, categories) for node in nodes if node.get("enabled").flag(True)]:
        steps.append({"use": "speed_limit", **zones[0], "also": zones[1:]})
    return steps


def _closures(section: Node) -> Iterator[dict[str, Any]]:
    segments = section.entries()
    closed = {name for name, segment in segments.items() if segment.get("suppressed").flag(False)}
    followers: set[str] = set()
    for name, segment in segments.items():
        partners = segment.get("suppressed_with")
        if name in closed and isinstance(partners.value, list):
            followers.update(node.choice(segments, "leg") for node in partners.items())
        elif partners.value not in (None, False, "", []) and not isinstance(partners.value, list):
            if partners.value is True or partners.text() in closed:
                followers.add(name)
            elif name not in closed:
                warn("Legs to be suppressed with one that is open stay open", f"leg {name}")
    for name, segment in segments.items():
        if name in closed | followers:
            redirects = segment.get("traffic_redirect").items() if name in closed else []
            yield {
                "use": "close_leg",
                "leg": name,
                "move": [_move(x, segments, closed | followers) for x in redirects],
            }


def _move(node: Node, segments: dict[str, Node], closed: set[str]) -> dict[str, Any]:
    if (leg := node["leg"].choice(segments, "leg")) in closed:
        raise node["leg"].error(
            f"ships are moved to leg {leg}, which is closed too", "Name an open leg."
        )
    return {
        "direction": _direction(node["from_dir"]),
        "to_leg": leg,
        "to_direction": _direction(node["dir"]),
        "share": node.get("share").number(100, minimum=0, maximum=100) / 100,
    }


def _direction(node: Node) -> str:
    return _DIRECTIONS[node.flag()]


def _zone(node: Node, categories: Categories) -> dict[str, Any]:
    with located(node.file, node["wkt"].place):
        parse_area(node["wkt"].text())
    limit = node["limit_kn"].number(above=0)
    compliance = node.get("compliance_pct").number(100, minimum=0, maximum=100)
    exceptions = []
    for rule in node.get("rules").items():
        exception: dict[str, Any] = {
            "limit_knots": rule.get("limit_kn").number(limit, above=0),
            "compliance": rule.get("compliance_pct").number(compliance, minimum=0, maximum=100)
            / 100,
            "exempt": not rule.get("restricted").flag(True),
        }
        if not rule.get("ship_type").blank:
            exception["ship_types"] = [categories.type_at(rule["ship_type"])]
        for key in ("length_min", "length_max"):
            if math.isfinite(length := rule.get(key).number(math.inf, minimum=0, finite=False)):
                exception[f"{key}_m"] = length
        exceptions.append(exception)
    return {
        "area": node["wkt"].text(),
        "limit_knots": limit,
        "compliance": compliance / 100,
        "exceptions": exceptions,
    }
