"""Reading ship classes and distributions."""

import math
import re
from typing import Any

from omrat_framework import KNOT, Mixture, Normal, Ships, Uniform, warn
from omrat_framework.reading import Node, located
from omrat_io_iwrap.elements import Tag
from omrat_io_iwrap.terms import CLASS_WIDTH

_MEASURES = {"speed": "speed", "draught": "draught", "beam": "width", "air_draught": "height_1"}
_CLASS = re.compile(r">?\s*(\d+(?:\.\d+)?)\s*[-+]?\s*(\d+(?:\.\d+)?)?\s*m?")


def read_ships(traffic: Tag, scale: float) -> tuple[Ships, list[dict[str, Any]]]:
    """The classes, and the causation rules that single types or classes have."""
    traffic.not_modelled(season=-1, only_uniform=False)
    if traffic.get("dont_use").flag(False):
        warn("Traffic that is marked as not to be used was left out", traffic.place)
        scale = 0
    scale *= traffic.get("adjustment_factor").number(1, minimum=0)
    classes, rules = [], []
    for kind in traffic.all("shiptypes/shiptype"):
        name, share = kind["name"].text(), scale * kind.get("freq_adjustment").number(1, minimum=0)
        for category in kind.all("categories/category"):
            if not (count := share * category["freq"].number(minimum=0)):
                continue
            kind.not_modelled(grounding_safety_margin=-1)
            category.not_modelled(p_ballast=0, height_2=0, height_3=0)
            low, high = _length_class(category["name"])
            sizes = {
                field: category.get(key).number(0, minimum=0) or math.nan
                for field, key in _MEASURES.items()
            }
            sizes["speed"] *= KNOT
            classes.append(
                {
                    "type": name,
                    "count": count,
                    "length": (low + high) / 2,
                    "length_min": low,
                    "length_max": high,
                    **sizes,
                }
            )
            own, usual = (
                x.get("causation_reduction_factor").number(0, minimum=0) for x in (category, kind)
            )
            if (divisor := own or usual or 1) != 1:
                rules.append(
                    {
                        "name": "causation_reduction_factor",
                        "divide_by": divisor,
                        "ship_types": [name],
                        "length_min_m": low,
                        "length_max_m": high,
                    }
                )
    columns: dict[str, Any] = {
        key: [x[key] for x in classes] for key in (classes[0] if classes else ("type", "count"))
    }
    with located(traffic.file, traffic.place):
        return Ships(**columns), rules


def _length_class(name: Node) -> tuple[float, float]:
    if not (found := _CLASS.fullmatch(name.text())):
        raise name.error(f"{name.text()!r} is not a length class", "Write it as 100-125.")
    return float(found[1]), float(found[2] or float(found[1]) + CLASS_WIDTH)


def parameters(item: Tag) -> Node:
    """A distribution's parameters by the names that `combi` gives them in order."""
    names = [
        re.sub(r"[^a-z]", "", name.lower())
        for name in item["combi"].text().split("/")
        if name.strip()
    ]
    return Node(
        {name: item.get(f"param_{index}").value for index, name in enumerate(names)},
        item.file,
        item.place,
    )


def read_lateral(aspects: Tag) -> Mixture | None:
    aspects.first("mixed_dist").not_modelled(scale=1)
    parts: list[Normal | Uniform] = []
    for item in aspects.all("mixed_dist/mixed_dist_item"):
        if not (weight := item["weight"].number(minimum=0)):
            continue
        values = parameters(item)
        with located(item.file, item.place):
            if (
                item["type"].choice(("Normal", "Uniform"), "or unsupported distribution")
                == "Normal"
            ):
                parts.append(
                    Normal(values["mean"].number(), values["stddev"].number(above=0), weight)
                )
            elif values.get("lowerbound").blank:
                mean, half = (
                    values["mean"].number(),
                    math.sqrt(3) * values["stddev"].number(above=0),
                )
                parts.append(Uniform(mean - half, mean + half, weight))
            else:
                parts.append(
                    Uniform(values["lowerbound"].number(), values["upperbound"].number(), weight)
                )
    return Mixture(parts) if parts else None
