"""Reading the causation factors and the model settings."""

import math
from collections.abc import Sequence
from typing import Any

from omrat_framework import Leg, Ships, warn
from omrat_io_iwrap.elements import Tag, ignored, left_to_default
from omrat_io_iwrap.terms import DIVISORS, DRIFT, FACTORS, RO_RO_AND_PASSENGER, Options
from omrat_io_iwrap.traffic_in import parameters


def divisor_rules(tag: Tag, where: dict[str, Any]) -> list[dict[str, Any]]:
    return [
        {"name": key, "divide_by": divisor, "kinds": [kind], **where}
        for kind, (_, key) in FACTORS.items()
        if (divisor := tag.get(key).number(0, minimum=0) or 1) != 1
    ]


def read_settings(
    model: Tag,
    legs: Sequence[Leg],
    rules: list[dict[str, Any]],
    options: Options,
    distance_from: str | None,
) -> dict[str, Any]:
    _report_the_rest(model)
    fleets = [lane.ships for leg in legs for lane in leg.lanes]
    hazard: dict[str, Any] = {}
    if margin := max(model.get("grounding_safety_margin").number(0, maximum=100), 0):
        hazard["under_keel_margin_m"] = margin
    powered = hazard | _widths(model, legs) | {"squat": model.get("calc_squat").flag(False)}
    drifting = hazard | _drifting(
        model.first("drifting"), {name for x in fleets for name in x.type}, options
    )
    return {
        "causation": {
            "factors": _factors(model.first("global_settings/causation_factors")),
            "adjustments": _divisors(model.first("global_settings/misc"), fleets) + rules,
        },
        "ships": {"sizes": "by_type"},
        "models": {
            "collision": {"bend": "reverse_route"},
            "powered": powered,
            "drifting": drifting | {"distance_from": distance_from or "leg_center"},
        },
    }


def _factors(table: Tag) -> dict[str, float]:
    factors = {}
    for kind, (key, _) in FACTORS.items():
        if not (node := table.get(key)).blank:
            factors[kind] = node.number(minimum=0, maximum=1)
        else:
            left_to_default(node, "as crossing" if kind == "merging" else "as in the table iala")
    return factors


def _divisors(misc: Tag, fleets: Sequence[Ships]) -> list[dict[str, Any]]:
    rules = []
    for key, group in DIVISORS.items():
        if misc.get(key).blank and any(group in ships.group for ships in fleets):
            left_to_default(misc.get(key), "1")
        if (divisor := misc.get(key).number(0, minimum=0) or 1) != 1:
            rules.append({"name": "passenger", "divide_by": divisor, "ship_types": [group]})
    return rules


def _widths(model: Tag, legs: Sequence[Leg]) -> dict[str, Any]:
    """The limits on the width in which powered ships are counted. -1 is no limit."""
    flows: list[dict[str, Any]] = []
    for leg, tag in zip(legs, model.by_guid("legs/leg").values(), strict=True):
        if (width := tag.get("max_width_powered").number(-1, maximum=1e7)) > 0:
            flows.append({"leg": leg.id, "max_width_m": width})
            warn(
                "max_width_powered was read as a band, centred on the leg, outside which no ship "
                "has a powered accident. That reading has not been checked against IWRAP",
                f"leg {leg.id} ({width:g} m)",
                "To count all ships, set models.powered.flows = [].",
            )
    return {"flows": flows} if flows else {}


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
    settings: dict[str, Any] = {}
    for key, (name, low, high, ours) in DRIFT.items():
        settings[name] = tag.get(key).number(ours, minimum=low, maximum=high)
        if tag.get(key).blank:
            left_to_default(tag.get(key), f"{ours:g}")
    usual, own = settings["blackout_rate"], tag.get("blackout_roro_passenger")
    rate = own.number(usual, minimum=0, maximum=1000)
    special = [
        name for name in sorted(types) if name.lower() in map(str.lower, RO_RO_AND_PASSENGER)
    ]
    if special and own.blank:
        left_to_default(own, f"{usual:g}, as for other ships")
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
    else:
        left_to_default(rose, "eight equal directions")
    return settings | {"repair": _repair(tag.first("repair_time"))}


def _repair(tag: Tag) -> dict[str, Any]:
    if all(tag.get(key).blank for key in ("type", "combi", "param_0")):
        warn(
            "The model gives no repair time, so it is normal with mean 0 and deviation 1 h, as "
            "IWRAP is reported to take it. Almost no ship then drifts for more than 3 hours",
            remedy="For a real assessment, set one in the model or in models.drifting.repair.",
        )
        return {"distribution": "normal", "loc": 0.0, "scale": 1.0}
    name, values = (
        tag["type"].choice(("lognormal", "weibull", "normal"), "or unsupported distribution"),
        parameters(tag),
    )
    loc = values.get("lowerbound", "location").number(0)
    if name == "weibull" and values.get("mean").blank:
        return {
            "distribution": name,
            "shape": values.get("beta", "shape").number(above=0),
            "scale": values.get("delta", "scale").number(above=0),
            "loc": loc,
        }
    std = values["stddev"].number(above=0, maximum=1e6)
    if name == "normal":
        return {"distribution": name, "loc": values["mean"].number(), "scale": std}
    mean = values["mean"].number(above=loc + 1e-6)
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
