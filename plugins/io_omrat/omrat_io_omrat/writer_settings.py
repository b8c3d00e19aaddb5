"""Writing a project's causation factors and drift settings."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from omrat_framework import InputError, Settings, warn
from omrat_io_omrat.settings import DRIFT, FACTORS, REDUCTIONS

_HELD = {
    *(f"models.drifting.{name}" for name, _, _ in DRIFT.values()),
    *(
        f"models.drifting.{x}"
        for x in ("rose", "repair", "blackout_by_ship_type", "distance_from", "squat")
    ),
    *(f"models.powered.{x}" for x in ("check_interval_s", "reach_m", "flows", "squat")),
    "models.powered.cat1_skip_start",
    "models.collision.bend",
    "models.collision.min_angle_deg",
    # The legs of a project are separate in any case.
    "models.collision.routes",
    "models.powered.routes",
}
_SCIPY = "__import__('scipy.stats', fromlist=['{0}']).{0}({1}).cdf(x)"


def lost(what: str) -> None:
    warn(f"OMRAT's format cannot hold {what}")


def whole(value: float, where: str) -> float:
    """For a key that OMRAT 0.13.1 wants a whole number in."""
    if abs(value - round(value)) < 1e-9:
        return round(value)
    warn(
        "OMRAT 0.13.1 refuses this project, because it wants whole numbers in some places",
        f"{where} = {value:.4g}",
        "For that version, round them in the written file. That changes the results.",
    )
    return value


def causation(settings: Settings) -> dict[str, Any]:
    for key in sorted(
        x for x in settings.changed - _HELD if not x.startswith(("ships.", "spills."))
    ):
        lost(f"the setting {key}")
    factors = dict(settings.factors)
    groups, others = settings.group_divisors()
    for rule in others:
        if set(rule) - {"name", "source", "divide_by", "multiply_by", "kinds"}:
            lost(f"the adjustment {rule['name']!r}")
            continue
        for kind in factors.keys() & set(rule.get("kinds", FACTORS)):
            factors[kind] *= rule.get("multiply_by", 1) / rule.get("divide_by", 1)
    pc: dict[str, Any] = {
        keys[0]: factors[kind] for kind, keys in FACTORS.items() if kind in factors
    }
    pc |= {"p_pc": pc.get("grounding", 1.6e-4), "d_pc": 1}
    for accident in ("grounding", "allision"):
        pc[f"{accident}_drifting_rf"] = factors.get(f"drifting_{accident}", 1)
    # OMRAT 0.18 has other defaults for these than we have, so none is left out.
    pc |= {key: groups[group] for key, group in REDUCTIONS.items()}
    collision, powered, drifting = (
        settings.models.get(x, {}) for x in ("collision", "powered", "drifting")
    )
    pc |= {
        "squat_powered": powered.get("squat", False),
        "squat_drifting": drifting.get("squat", False),
        "cat1_skip_start": powered.get("cat1_skip_start", False),
    }
    return pc | ({"min_encounter_angle_deg": collision["min_angle_deg"]} if collision else {})


def drift(settings: Settings, rows: Sequence[tuple[str, str, int]]) -> dict[str, Any]:
    if not (options := settings.models.get("drifting")):
        return {}
    section = {key: options[name] for key, (name, _, _) in DRIFT.items()}
    section["drift_p"] = whole(section["drift_p"], "drift.drift_p")
    total = sum(options["rose"].values())
    section["rose"] = {bearing: weight / total for bearing, weight in options["rose"].items()}
    section["repair"] = _repair(options["repair"], settings.options["drifting"].repair)
    if options["blackout_by_ship_type"]:
        rates = (settings.options["drifting"].rate(name, group) for name, group, _ in rows)
        section["blackout_by_ship_type"] = dict(enumerate(rates))
    if options["distance_from"] != "ship":
        section["start_from"] = options["distance_from"]
    return section


def _repair(repair: Mapping[str, Any], curve: Any) -> dict[str, Any]:
    if repair["distribution"] not in ("lognormal", "formula", "normal", "weibull"):
        lost("this sort of repair time, so it gets the nearest lognormal distribution")
        repair = _nearest_lognormal(curve)
    if repair["distribution"] == "lognormal":
        return {
            "func": "",
            "std": repair["shape"],
            "loc": repair["loc"],
            "scale": repair["scale"],
            "use_lognormal": True,
        }
    if repair["distribution"] == "formula":
        func = repair["cdf"]
    elif repair["distribution"] == "normal":
        func = _SCIPY.format("norm", "loc={loc}, scale={scale}".format_map(repair))
    else:
        func = _SCIPY.format(
            "weibull_min", "c={shape}, loc={loc}, scale={scale}".format_map(repair)
        )
    return {"func": func, "std": 0.95, "loc": 0.2, "scale": 0.85, "use_lognormal": False}


def _nearest_lognormal(curve: Any) -> dict[str, Any]:
    """A straight line on lognormal paper, through the part of the curve that falls."""
    hours = np.geomspace(1e-3, 1e3, 2000)
    longer = curve.longer_than(hours)
    falling = (longer < 0.98) & (longer > max(0.005, longer[-1]))
    if len(set(longer[falling])) < 2:
        raise InputError(
            "the repair time is like no distribution that OMRAT has", "Set models.drifting.repair."
        )
    from statistics import NormalDist  # slow to import, and seldom needed

    scores = [-NormalDist().inv_cdf(x) for x in longer[falling]]
    shape, log_median = np.polyfit(scores, np.log(hours[falling]), 1)
    return {"distribution": "lognormal", "shape": shape, "loc": 0.0, "scale": np.exp(log_median)}
