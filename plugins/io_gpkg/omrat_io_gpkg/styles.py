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

_SYMBOLS = {"waypoints": "marker", "obstacles": "fill", "areas": "fill"}

Rule = tuple[str, str, Mapping[str, object]]  # label, filter and the symbol's properties


def graded(layer: str, accidents: ArrayLike) -> str:
    """Classes on a log scale, down from the layer's highest frequency."""
    highest = float(np.max(accidents, initial=0)) or 1e-3
    top = math.floor(math.log10(highest))
    # Outlines range over many powers of ten, and legs and waypoints over few.
    digits = (1,) if layer == "stretches" else (3, 1)
    steps = [f"{digit}e{power}" for power in range(top, top - 5, -1) for digit in digits]
    lows = [step for step in steps if float(step) <= highest][: len(_HEAT) - 1]
    rules: list[Rule] = []
    for rank, (low, high) in enumerate(zip([*lows, ""], ["", *lows], strict=True)):
        tests = [f"accidents >= {low}"] * bool(low) + [f"accidents < {high}"] * bool(high)
        label = f"{low} to {high}" if low and high else f"{low} or more" if low else f"under {high}"
        step = len(_HEAT) - 1 - rank
        rules.append((f"{label} a year", " AND ".join(tests), _mark(layer, _HEAT[step], step)))
    return _style(_SYMBOLS.get(layer, "line"), rules)


def diverging(layer: str, change: ArrayLike) -> str:
    """Red for more accidents and blue for fewer, stronger within a tenth of the largest change."""
    large = f"{max(float(np.abs(change).max(initial=0)) / 10, 1e-14):.1e}"
    # Less than this can come from the rays falling differently.
    noise = 0.1 if layer == "stretches" else 0.002
    real = f"abs(change) > {noise} * accidents_a + {large} / 1000"
    rules = [
        (f"up by {large} or more", f"{real} AND change >= {large}", _mark(layer, "178,24,43", 4)),
        ("up", f"{real} AND change > 0 AND change < {large}", _mark(layer, "244,165,130", 2)),
        ("about the same", f"NOT ({real})", _mark(layer, "200,200,200", 0)),
        ("down", f"{real} AND change < 0 AND change > -{large}", _mark(layer, "146,197,222", 2)),
        (
            f"down by {large} or more",
            f"{real} AND change <= -{large}",
            _mark(layer, "33,102,172", 4),
        ),
    ]
    return _style(_SYMBOLS.get(layer, "line"), rules)


def _mark(layer: str, colour: str, step: int) -> dict[str, object]:
    if layer in ("obstacles", "areas"):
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
