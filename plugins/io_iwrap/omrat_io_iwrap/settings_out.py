"""Writing the causation factors and the model settings."""

import math
from collections.abc import Mapping
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from omrat_framework import InputError, Lane, Scenario, Settings
from omrat_io_iwrap.terms import (
    AT_WAYPOINTS,
    DIVISORS,
    DRIFT,
    FACTORS,
    RO_RO_AND_PASSENGER,
    Options,
)
from omrat_io_iwrap.traffic_out import iwrap_types
from omrat_io_iwrap.writing import add, add_distribution, lost

_HELD = {
    *(f"models.drifting.{name}" for name, *_ in DRIFT.values()),
    *(
        f"models.drifting.{x}"
        for x in ("rose", "repair", "blackout_by_ship_type", "under_keel_margin_m", "distance_from")
    ),
    *(
        f"models.powered.{x}"
        for x in (
            "check_interval_s",
            "reach_m",
            "max_width_m",
            "flows",
            "under_keel_margin_m",
            "squat",
        )
    ),
    "models.collision.bend",
    # The legs of a model are separate in any case.
    "models.collision.routes",
    "models.powered.routes",
}


class Divisors:
    """The adjustments that IWRAP can hold: for its two groups, and for kinds on legs."""

    def __init__(self, settings: Settings) -> None:
        self.groups, others = settings.group_divisors()
        self._on_legs = []
        for rule in others:
            simple = not set(rule) - {
                "name",
                "source",
                "divide_by",
                "multiply_by",
                "kinds",
                "legs",
                "direction",
            }
            kinds = set(rule.get("kinds", AT_WAYPOINTS))
            if (
                simple
                and rule.get("multiply_by") != 0
                and not (kinds & set(AT_WAYPOINTS) and {"legs", "direction"} & set(rule))
            ):
                self._on_legs.append(rule)
            else:
                lost(f"the adjustment {rule['name']!r}")

    def _divisor(self, kind: str, lane: Lane | None) -> float:
        divisor = 1.0
        for rule in self._on_legs:
            covers = kind in rule["kinds"] if "kinds" in rule else not kind.startswith("drifting")
            here = lane is None or (
                any(map(lane.leg.named, rule.get("legs", [lane.leg.id])))
                and rule.get("direction", lane.direction) == lane.direction
            )
            divisor *= (
                rule.get("divide_by", 1) / rule.get("multiply_by", 1) if covers and here else 1
            )
        return divisor

    def of(self, lane: Lane) -> dict[str, float]:
        return {
            key: self._divisor(kind, lane)
            for kind, (_, key) in FACTORS.items()
            if kind not in AT_WAYPOINTS
        }

    def everywhere(self, kind: str) -> float:
        return self._divisor(kind, None) if kind in AT_WAYPOINTS else 1.0


def add_settings(
    root: Element, scenario: Scenario, settings: Settings, divisors: Divisors, options: Options
) -> None:
    for key in sorted(x for x in settings.changed - _HELD if not x.startswith("ships.")):
        lost(f"the setting {key}")
    collision, powered, drifting = (
        settings.models.get(x, {}) for x in ("collision", "powered", "drifting")
    )
    if collision.get("bend") == "failed_turn":
        lost("this rule for bends: IWRAP sets routes against their reverse, which gives far more")
    if (origin := drifting.get("distance_from", "leg_center")) != "leg_center":
        lost(
            f'distance_from = "{origin}". IWRAP is reported to measure drift from the leg\'s line, '
            "so its drifting figures will differ"
        )
    margin = powered.get("under_keel_margin_m", 0)
    if margin != drifting.get("under_keel_margin_m", margin):
        lost("two under-keel margins, so drifting takes that of powered ships")
    root.set("grounding_safety_margin", f"{margin:g}")
    root.set("calc_squat", str(powered.get("squat", False)).lower())
    if drifting:
        _add_drifting(root, scenario, settings, options)
    for name in ("routes", "tug_boats", "bridges"):
        add(root, name)
    section = add(root, "global_settings")
    factors = {
        key: settings.factors[kind] / divisors.everywhere(kind)
        for kind, (key, _) in FACTORS.items()
        if kind in settings.factors
    }
    add(section, "causation_factors", **factors)
    add(
        section,
        "misc",
        meantime_between_checks=180,
        **{key: divisors.groups[x] for key, x in DIVISORS.items()},
    )


def _add_drifting(root: Element, scenario: Scenario, settings: Settings, options: Options) -> None:
    drifting = settings.models["drifting"]
    rates: dict[bool, list[tuple[float, float]]] = {True: [], False: []}
    for lane in scenario.lanes:
        ships = lane.ships
        for index, name in enumerate(iwrap_types(ships)):
            rate = settings.options["drifting"].rate(ships.type[index], ships.group[index])
            rates[name in RO_RO_AND_PASSENGER].append(
                (rate, ships.count[index] * lane.length / ships.speed[index])
            )
    if any(len({rate for rate, _ in each}) > 1 for each in rates.values()):
        lost("a blackout rate for each type, so it gets means weighted by the time under way")
    special, other = (
        float(np.average([rate for rate, _ in each], weights=[time for _, time in each]))
        if each
        else drifting["blackout_rate"]
        for each in rates.values()
    )
    values = {key: drifting[name] for key, (name, *_) in DRIFT.items()} | {"blackout_other": other}
    tag = add(
        root, "drifting", **values, blackout_roro_passenger=special, min_anchor_dist_from_ground=0
    )
    add_distribution(
        tag, "repair_time", *_repair(drifting["repair"], settings.options["drifting"].repair)
    )
    weights = dict.fromkeys(range(0, 360, 45), 0.0)
    for bearing, weight in drifting["rose"].items():
        point, past = divmod((float(bearing) + 180 * options.turn_rose) % 360, 45)
        weights[45 * int(point)] += weight * (1 - past / 45)
        weights[45 * int(point + 1) % 360] += weight * past / 45
    if any(float(bearing) % 45 for bearing in drifting["rose"]):
        lost("more than eight drift directions, so others are shared between their neighbours")
    add(
        tag,
        "drift_directions",
        **{f"angle_{bearing}": weight for bearing, weight in weights.items()},
    )


def _repair(repair: Mapping[str, Any], curve: Any) -> tuple[str, dict[str, float]]:
    if repair["distribution"] not in ("normal", "weibull", "lognormal"):
        lost("this sort of repair time, so it gets the nearest Weibull distribution")
        repair = _nearest_weibull(curve)
    loc, scale = repair["loc"], repair["scale"]
    if repair["distribution"] == "normal":
        return "Normal", {"Mean": loc, "Std. Dev.": scale}
    if repair["distribution"] == "weibull":
        return "Weibull", {"Delta": scale, "Beta": repair["shape"], "Lower Bound": loc}
    mean = scale * math.exp(repair["shape"] ** 2 / 2)
    return "Lognormal", {
        "Mean": loc + mean,
        "Std. Dev.": mean * math.sqrt(math.expm1(repair["shape"] ** 2)),
        "Lower Bound": loc,
    }


def _nearest_weibull(curve: Any) -> dict[str, Any]:
    """A straight line on Weibull paper, which is exact if the curve is a Weibull's."""
    hours = np.geomspace(1e-3, 1e3, 2000)
    longer = curve.longer_than(hours)
    middle = (longer < 0.98) & (longer > max(0.005, longer[-1]))
    if len(set(longer[middle])) < 2:
        raise InputError(
            "the repair time is like no distribution that IWRAP has", "Set models.drifting.repair."
        )
    shape, intercept = np.polyfit(np.log(hours[middle]), np.log(-np.log(longer[middle])), 1)
    return {
        "distribution": "weibull",
        "shape": shape,
        "scale": math.exp(-intercept / shape),
        "loc": 0.0,
    }
