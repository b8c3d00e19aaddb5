"""The project's causation factors and model settings, in the shape of a study."""

import ast
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from omrat_framework import Leg, warn
from omrat_framework.reading import Node, located, parse_formula
from omrat_io_omrat.spills import read_spills
from omrat_io_omrat.steps import read_steps
from omrat_io_omrat.traffic import Categories

# For each kind, the keys of `pc` that can set it, the most specific first.
FACTORS = {
    "head_on": ("headon",),
    "overtaking": ("overtaking",),
    "crossing": ("crossing",),
    "merging": ("merging",),
    "bend": ("bend",),
    "powered_grounding_cat1": ("grounding_cat1", "grounding", "p_pc"),
    "powered_grounding_cat2": ("grounding", "p_pc"),
    "powered_allision_cat1": ("allision_cat1", "allision"),
    "powered_allision_cat2": ("allision",),
}
REDUCTIONS = {"passenger_reduction": "passenger", "fast_ferry_reduction": "fast ferry"}
# The option that each key of `drift` sets, and its bounds.
DRIFT = {
    "drift_p": ("blackout_rate", 0, 1000),
    "anchor_p": ("anchor_probability", 0, 1),
    "anchor_d": ("anchor_depth_factor", 0, 1000),
    "speed": ("drift_speed_knots", 0.001, 50),
}
BEND = "bend_rule"  # a key of our own, since OMRAT's rule goes by its version
_USUAL_DIVISOR = 20
_LEAST_ANGLE = 0.1  # degrees, the least that the collision model takes
_SCIPY = {
    "norm": ("normal", ("loc", "scale")),
    "weibull_min": ("weibull", ("c", "loc", "scale")),
    "lognorm": ("lognormal", ("s", "loc", "scale")),
}


def read_settings(project: Node, categories: Categories, legs: Sequence[Leg]) -> dict[str, Any]:
    pc, drift = project["pc"], project["drift"]
    # Only OMRAT 0.18 and later state their version, and what they leave out has other defaults.
    recent = not project.get("omrat_version").blank
    present = {name for leg in legs for lane in leg.lanes for name in lane.ships.type}
    models = {
        "collision": _collision(pc, project.get(BEND), recent),
        "powered": _powered(pc, recent),
        "drifting": _drifting(drift, categories, present) | _squat(pc, "drifting", recent),
    }
    if recent and "distance_from" not in models["drifting"]:
        models["drifting"]["distance_from"] = "leg_center"
        warn(
            "The project does not say where drift is measured from, so the leg's line was used",
            "drift.start_from",
            "To choose, set models.drifting.distance_from.",
        )
    settings = {
        "causation": _causation(pc, recent),
        "models": {model: options for model, options in models.items() if options},
        "steps": read_steps(project, categories),
        "spills": read_spills(project.get("consequence")),
    }
    pc.get("d_pc", "ai")
    for section in (pc, drift):
        for node in section.unread().values():
            warn(
                "Settings that are not modelled have no effect",
                f"{node.place} = {node.value!r:.40}",
            )
    return {key: value for key, value in settings.items() if value}


def _collision(pc: Node, bend: Node, recent: bool) -> dict[str, Any]:
    options: dict[str, Any] = {"bend": "reverse_route"} if recent else {}
    if not bend.blank:
        options["bend"] = bend.choice(("failed_turn", "reverse_route"))
    if not (angle := pc.get("min_encounter_angle_deg")).blank:
        options["min_angle_deg"] = max(angle.number(minimum=0, maximum=90), _LEAST_ANGLE)
    return options


def _powered(pc: Node, recent: bool) -> dict[str, Any]:
    options = _squat(pc, "powered", recent)
    if recent or not pc.get("cat1_skip_start").blank:
        options["cat1_skip_start"] = pc.get("cat1_skip_start").flag(True)
    percent = pc.get("cat1_skip_start_pct")
    if options.get("cat1_skip_start") and percent.number(0):
        warn(
            "Category I leaves out only the ships that start inside a hazard, "
            "and the percentage that goes with that switch is not modelled",
            f"{percent.place} = {percent.number():g}",
        )
    return options


def _squat(pc: Node, model: str, recent: bool) -> dict[str, Any]:
    switch = pc.get(f"squat_{model}")
    return {"squat": switch.flag(True)} if recent or not switch.blank else {}


def _causation(pc: Node, recent: bool) -> dict[str, Any]:
    factors = {}
    for kind, keys in FACTORS.items():
        given = [
            node.number(minimum=0, maximum=1) for key in keys if not (node := pc.get(key)).blank
        ]
        if given:
            factors[kind] = given[0]
    adjustments: list[dict[str, Any]] = []
    for accident in ("grounding", "allision"):
        key = f"{accident}_drifting_rf"
        if (multiplier := pc.get(key).number(1, minimum=0, maximum=1000)) != 1:
            adjustments.append(
                {"name": key, "multiply_by": multiplier, "kinds": [f"drifting_{accident}"]}
            )
    for key, group in REDUCTIONS.items():
        if (divisor := _divisor(pc.get(key), recent)) != 1:
            adjustments.append({"name": "passenger", "divide_by": divisor, "ship_types": [group]})
    causation: dict[str, Any] = {"factors": factors} if factors else {}
    if adjustments or not all(pc.get(key).blank for key in REDUCTIONS):
        causation["adjustments"] = adjustments
    return causation


def _divisor(node: Node, recent: bool) -> float:
    if node.blank:
        return _USUAL_DIVISOR if recent else 1
    if str(node.value).strip().lower() not in ("true", "false"):
        return node.number(minimum=0) or 1
    if not node.flag():
        return 1
    # Our first release wrote true for the usual divisor, in files that state no version.
    divisor = 1 if recent else _USUAL_DIVISOR
    warn(
        f"Divisors that are written as true were read as {divisor}. OMRAT takes them as 1",
        node.place,
        f"Write the number instead, which is usually {_USUAL_DIVISOR}.",
    )
    return divisor


def _drifting(drift: Node, categories: Categories, present: set[str]) -> dict[str, Any]:
    options: dict[str, Any] = {
        name: node.number(minimum=low, maximum=high)
        for key, (name, low, high) in DRIFT.items()
        if not (node := drift.get(key)).blank
    }
    rates = {}
    for row, node in drift.get("blackout_by_ship_type").entries().items():
        rate = node.number(options.get("blackout_rate", 1), minimum=0, maximum=1000)
        index = Node(row, node.file, node.place)
        # OMRAT lists all 21 AIS rows, even for a project with fewer ship types.
        if index.number(minimum=0) < len(categories.types):
            rates[categories.type_at(index)] = rate
    usual = options.get("blackout_rate", 1)
    if rates := {name: rate for name, rate in rates.items() if name in present and rate != usual}:
        options["blackout_by_ship_type"] = rates
    if not (rose := drift.get("rose")).blank:
        weights: dict[str, float] = options.setdefault("rose", {})
        for bearing, node in rose.entries().items():
            key = f"{Node(bearing, node.file, node.place).number(minimum=-360, maximum=360):.12g}"
            weights[key] = weights.get(key, 0) + node.number(0, minimum=0)
        if not any(weights.values()):
            raise rose.error("the rose is all zeros", "Give at least one bearing a weight.")
    if not (start := drift.get("start_from")).blank:
        options["distance_from"] = start.choice(("ship", "leg_center", "distribution_center"))
    if drift.get("repair").entries():
        options["repair"] = _repair(drift["repair"])
    return options


def _repair(repair: Node) -> dict[str, Any]:
    func, switch = repair.get("func"), repair.get("use_lognormal")
    curve = None if func.blank else _curve(func)
    if switch.blank:
        lognormal = repair.get("active_window").number(0 if curve is None else 1) == 0
    else:
        lognormal = switch.flag()
    if not lognormal:
        if curve is None:
            raise func.error(
                "there is no repair formula", "Give one, or set use_lognormal to true."
            )
        return curve
    return {
        "distribution": "lognormal",
        "shape": repair.get("std").number(0.95, above=0),
        "loc": repair.get("loc").number(0.2),
        "scale": repair.get("scale").number(0.85, above=0),
    }


def _curve(func: Node) -> dict[str, Any]:
    """The text is only ever parsed: as a named scipy distribution, or else as arithmetic."""
    text = func.text()
    try:
        tree = ast.parse(text, mode="eval").body if len(text) <= 300 else None
    except (SyntaxError, ValueError, MemoryError):
        tree = None
    match tree:
        case ast.Call(
            func=ast.Attribute(attr="cdf", value=ast.Call() as call),
            args=[ast.Name(id="x")],
            keywords=[],
        ) if (name := _scipy_name(call.func)) in _SCIPY:
            return _named_curve(func, name, call)
    with located(func.file, func.place):
        hours = np.geomspace(1e-6, 24, 500)
        repaired = parse_formula(text)(hours)
    if not ((np.abs(repaired - 0.5) <= 0.5 + 1e-9).all() and (np.diff(repaired) >= -1e-9).all()):
        raise func.error(
            f"{text!r} is not a chance that grows with time",
            "Give the chance of repair within x hours, from 0 to 1: min(1, ...) caps it.",
        )
    return {"distribution": "formula", "cdf": text}


def _scipy_name(node: ast.expr) -> str:
    """The last name of `stats.norm` or `__import__('scipy.stats', ...).norm`, and nothing else."""
    spelled = ast.unparse(node)
    found = re.fullmatch(
        r"(?:__import__\('scipy[\w\s.,'=\[\]{}]*\)\.)?(?:[a-z]\w*\.)*(\w+)", spelled
    )
    return found[1] if found else ""


def _named_curve(func: Node, name: str, call: ast.Call) -> dict[str, Any]:
    distribution, names = _SCIPY[name]
    given = dict(zip(names, call.args, strict=False)) | {
        x.arg or "": x.value for x in call.keywords
    }
    if len(given) != len(call.args) + len(call.keywords) or not set(given) <= set(names):
        raise func.error(f"{name} has the wrong arguments", f"Give it {', '.join(names)}.")
    values = Node({key: ast.unparse(value) for key, value in given.items()}, func.file, func.place)
    curve = {
        "distribution": distribution,
        "loc": values.get("loc").number(0),
        "scale": values.get("scale").number(1, above=0),
    }
    return curve | ({"shape": values[names[0]].number(above=0)} if len(names) == 3 else {})
