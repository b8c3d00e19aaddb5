"""Default styles, which QGIS reads from the table `layer_styles`."""

import math
from collections.abc import Mapping, Sequence
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np
from numpy.typing import ArrayLike

# From faint to strong, with falling lightness, so that the order survives colour blindness.
_HEAT = ("253,219,138", "252,165,80", "237,105,60", "188,44,80", "96,16,100")
_WATER = ((5, "140,185,220"), (10, "170,205,232"), (20, "200,224,241"), (math.inf, "229,240,249"))

_SYMBOLS = {"waypoints": "marker", "obstacles": "fill"}

Rule = tuple[str, str, Mapping[str, object]]  # label, filter and the symbol's properties


def graded(layer: str, accidents: ArrayLike) -> str:
    """A class for each power of ten below the layer's highest frequency."""
    highest = float(np.max(accidents, initial=0))
    top = math.floor(math.log10(highest)) if highest > 0 else -3
    rules: list[Rule] = []
    for step, colour in reversed(list(enumerate(_HEAT))):
        low = top - len(_HEAT) + 1 + step
        tests = [f"accidents >= 1e{low}" if step else "accidents > 0"]
        tests += [f"accidents < 1e{low + 1}"] if low < top else []
        label = f"1e{low} to 1e{low + 1} a year" if step else f"under 1e{low + 1} a year"
        rules.append((label, " AND ".join(tests), _mark(layer, colour, step)))
    rules.append(("none", "accidents = 0", _mark(layer, "150,150,150", 0)))
    return _style(_SYMBOLS.get(layer, "line"), rules)


def diverging(layer: str, change: ArrayLike) -> str:
    """Red for more accidents and blue for fewer, stronger within a tenth of the largest change."""
    large = f"{max(float(np.abs(change).max(initial=0)) / 10, 1e-300):.1e}"
    rules = [
        (f"up by {large} or more", f"change >= {large}", _mark(layer, "178,24,43", 4)),
        ("up", f"change > 0 AND change < {large}", _mark(layer, "244,165,130", 2)),
        ("same", "change = 0", _mark(layer, "200,200,200", 0)),
        ("down", f"change < 0 AND change > -{large}", _mark(layer, "146,197,222", 2)),
        (f"down by {large} or more", f"change <= -{large}", _mark(layer, "33,102,172", 4)),
    ]
    return _style(_SYMBOLS.get(layer, "line"), rules)


def _mark(layer: str, colour: str, step: int) -> dict[str, object]:
    if layer == "obstacles":
        return {"color": f"{colour},110", "outline_color": f"{colour},255"}
    if layer == "waypoints":
        return {"name": "circle", "color": f"{colour},255", "size": 2 + 0.6 * step}
    return {"line_color": f"{colour},255", "line_width": 0.35 + 0.3 * step, "capstyle": "round"}


def chart() -> str:
    def fill(colour: str, outline: str = "no") -> dict[str, object]:
        return {"color": f"{colour},255", "outline_style": outline, "outline_color": "60,60,60,255"}

    rules: list[Rule] = [
        ("structure", "layer = 'structures'", fill("130,130,130", "solid")),
        ("land", "depth_m <= 0", fill("226,219,196")),
    ]
    for low, (high, colour) in zip((0, 5, 10, 20), _WATER, strict=True):
        label, test = (
            (f"{low} to {high} m", f" AND depth_m <= {high}")
            if high < math.inf
            else (f"over {low} m", "")
        )
        rules.append((label, f"depth_m > {low}{test}", fill(colour)))
    return _style("fill", rules)


def _style(symbol_type: str, rules: Sequence[Rule]) -> str:
    root = Element("qgis", version="3.22.0", styleCategories="Symbology")
    renderer = SubElement(root, "renderer-v2", type="RuleRenderer")
    listed, symbols = SubElement(renderer, "rules", key="root"), SubElement(renderer, "symbols")
    for index, (label, test, properties) in enumerate(rules):
        SubElement(listed, "rule", key=f"rule{index}", label=label, filter=test, symbol=str(index))
        symbol = SubElement(symbols, "symbol", type=symbol_type, name=str(index), alpha="1")
        drawing = SubElement(
            symbol, "layer", {"class": f"Simple{symbol_type.title()}", "enabled": "1"}
        )
        options = SubElement(drawing, "Option", type="Map")
        for name, value in properties.items():
            SubElement(options, "Option", type="QString", name=name, value=str(value))
    return tostring(root, encoding="unicode")


def table(styles: Mapping[str, str]) -> dict[str, Any]:
    """The columns of `layer_styles`, given the style of each layer."""
    same = {
        "f_table_catalog": "",
        "f_table_schema": "",
        "f_geometry_column": "geom",
        "styleName": "default",
    }
    same |= dict.fromkeys(("styleSLD", "description", "owner", "ui"), "")
    return {
        **{name: np.full(len(styles), value, object) for name, value in same.items()},
        "f_table_name": np.array(list(styles), object),
        "styleQML": np.array(list(styles.values()), object),
        "useAsDefault": np.ones(len(styles), bool),
        "update_time": np.full(len(styles), "NaT", "datetime64[ms]"),
    }
