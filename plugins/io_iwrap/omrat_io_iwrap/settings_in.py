"""Reading the causation factors and the model settings."""

import math
from collections.abc import Sequence
from typing import Any

from omrat_framework import Leg, warn
from omrat_io_iwrap.elements import Tag, ignored
from omrat_io_iwrap.terms import DIVISORS, DRIFT, FACTORS, RO_RO_AND_PASSENGER, Options
from omrat_io_iwrap.traffic_in import parameters


def divisor_rules(tag: Tag, where: dict[str, Any]) -> list[dict[str, Any]]:
    return [
        {"name": key, "divide_by": divisor, "kinds": [kind], **where}
        for kind, (_, key) in FACTORS.items()
        if (divisor := tag.get(key).number(0, minimum=0) or 1) != 1
    ]


def read_settings(
    model: Tag, legs: Sequence[Leg], rules: list[dict[str, Any]], options: Options
) -> dict[str, Any]:
    _report_the_rest(model)
    fleets = [lane.ships for leg in legs for lane in leg.lanes]
    table, misc = (
        model.first("global_settings/causation_factors"),
        model.first("global_settings/misc"),
    )
    factors = {
        kind: table[key].number(minimum=0, maximum=1)
        for kind, (key, _) in FACTORS.items()
        if not table.get(key).blank
    }
    divisors = [
        {"name": "passenger", "divide_by": divisor, "ship_types": [group]}
        for key, group in DIVISORS.items()
        if (divisor := misc.get(key).number(0, minimum=0) or 1) != 1
        and any(group in x.group for x in fleets)
    ]
    hazard: dict[str, Any] = {}
    if margin := max(model.get("grounding_safety_margin").number(0, maximum=100), 0):
        hazard["under_keel_margin_m"] = margin
    powered = hazard | ({"squat": True} if model.get("calc_squat").flag(False) else {})
    drifting = hazard | _drifting(
        model.first("drifting"), {name for x in fleets for name in x.type}, options
    )
    return {
        "causation": {"factors": factors, "adjustments": divisors + rules},
        "models": {
            "collision": {"bend": "reverse_route"},
            "powered": powered,
            "drifting": drifting,
        },
    }


def _report_the_rest(model: Tag) -> None:
    model.not_modelled(
        seasons=0,
        grounding_safety_margin_by_type=False,
        use_leg_interaction=False,
        use_avoid_own_ship_algo=False,
        use_check_for_legs_on_straight_line_algo=False,
        use_fixed_draught=False,
        use_anchor_check=True,
        use_fixed_to_year_factor=False,
        height_mode=0,
        height_scale_factor=1,
    )
    for name, what in (
        ("traffic_areas", "area traffic"),
        ("tug_boats", "tugs"),
        ("routes", "routes"),
    ):
        if model.all(f"{name}/*"):
            ignored(what)
    for key in ("shared_bathymetry_file", "shared_structure_file", "shared_area_store_file"):
        if not model.get(key).blank:
            warn(
                "Areas that the model keeps in other files are missing",
                model[key].text(),
                "Store them in the model, or add them with a step.",
            )
    for switch in model.get("misc").text("").split("@"):
        if switch.startswith("B|calc_") and switch.endswith("|0"):
            ignored(f"{switch.split('|')[1]} is off")
    if model.get("calc_squat").flag(False):
        for leg in model.all("legs/leg"):
            leg.not_modelled(calc_squat=True)


def _drifting(tag: Tag, types: set[str], options: Options) -> dict[str, Any]:
    tag.not_modelled(min_anchor_dist_from_ground=0)
    settings: dict[str, Any] = {
        name: tag[key].number(minimum=low, maximum=high)
        for key, (name, low, high) in DRIFT.items()
        if not tag.get(key).blank
    }
    usual = settings.get("blackout_rate", 1)
    rate = tag.get("blackout_roro_passenger").number(usual, minimum=0, maximum=1000)
    special = [
        name for name in sorted(types) if name.lower() in map(str.lower, RO_RO_AND_PASSENGER)
    ]
    if special and rate != usual:
        settings["blackout_by_ship_type"] = dict.fromkeys(special, rate)
    if (rose := tag.first("drift_directions")).entries():
        bearings = range(0, 360, 45)
        rose.not_modelled(**{f"angle_maxdist_{bearing}": 0 for bearing in bearings})
        settings["rose"] = {
            str((x + 180 * options.turn_rose) % 360): rose.get(f"angle_{x}").number(0, minimum=0)
            for x in bearings
        }
        if not any(settings["rose"].values()):
            raise rose.error("the rose is all zeros", "Give at least one bearing a weight.")
    if (repair := tag.first("repair_time")).entries():
        settings["repair"] = _repair(repair)
    return settings


def _repair(tag: Tag) -> dict[str, Any]:
    name, values = (
        tag["type"].choice(("lognormal", "weibull", "normal"), "or unsupported distribution"),
        parameters(tag),
    )
    loc = values.get("lowerbound").number(0)
    if name == "weibull" and not values.get("delta").blank:
        return {
            "distribution": name,
            "shape": values["beta"].number(above=0),
            "scale": values["delta"].number(above=0),
            "loc": loc,
        }
    mean, std = (
        values["mean"].number(above=loc + 1e-6),
        values["stddev"].number(above=0, maximum=1e6),
    )
    if name == "normal":
        return {"distribution": name, "loc": mean, "scale": std}
    spread = math.log1p((std / (mean - loc)) ** 2)
    if name == "lognormal":
        return {
            "distribution": name,
            "shape": math.sqrt(spread),
            "scale": (mean - loc) * math.exp(-spread / 2),
            "loc": loc,
        }
    from scipy.optimize import brentq

    shape = brentq(
        lambda k: math.lgamma(1 + 2 / k) - 2 * math.lgamma(1 + 1 / k) - min(max(spread, 1e-7), 20),
        0.02,
        1e5,
    )
    return {
        "distribution": name,
        "shape": shape,
        "scale": (mean - loc) / math.gamma(1 + 1 / shape),
        "loc": loc,
    }
