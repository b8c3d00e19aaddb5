"""Writing a project's causation factors and drift settings."""

from collections.abc import Mapping, Sequence
from typing import Any

from omrat_framework import Settings, warn
from omrat_io_omrat.settings import DRIFT, FACTORS, REDUCTIONS

_HELD = {
    *(f"models.drifting.{name}" for name, _, _ in DRIFT.values()),
    *(
        f"models.drifting.{x}"
        for x in ("rose", "repair", "blackout_by_ship_type", "distance_from", "squat")
    ),
    *(f"models.powered.{x}" for x in ("check_interval_s", "reach_m", "flows", "squat")),
}
_SCIPY = "__import__('scipy.stats', fromlist=['{0}']).{0}({1}).cdf(x)"


def lost(what: str) -> None:
    warn(f"OMRAT's format cannot hold {what}")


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
    pc |= {
        key: True if groups[x] == 20 else groups[x]
        for key, x in REDUCTIONS.items()
        if groups[x] != 1
    }
    return pc | {
        f"squat_{x}": True
        for x in ("powered", "drifting")
        if settings.models.get(x, {}).get("squat")
    }


def drift(settings: Settings, rows: Sequence[tuple[str, str, int]]) -> dict[str, Any]:
    if not (options := settings.models.get("drifting")):
        return {}
    section = {key: options[name] for key, (name, _, _) in DRIFT.items()}
    total = sum(options["rose"].values())
    section["rose"] = {bearing: weight / total for bearing, weight in options["rose"].items()}
    section["repair"] = _repair(options["repair"])
    if options["blackout_by_ship_type"]:
        rates = (settings.options["drifting"].rate(name, group) for name, group, _ in rows)
        section["blackout_by_ship_type"] = dict(enumerate(rates))
    if options["distance_from"] != "ship":
        section["start_from"] = options["distance_from"]
    return section


def _repair(repair: Mapping[str, Any]) -> dict[str, Any]:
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
