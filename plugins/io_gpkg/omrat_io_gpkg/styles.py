"""Default styles, which QGIS reads from the table `layer_styles`."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np
from numpy.typing import ArrayLike

# From faint to strong, with falling lightness, so that the order survives colour blindness.
# Warm colours show where ships strike, and green ones the traffic that the accidents come from.
_HEAT = ("250,205,100", "252,165,80", "237,105,60", "188,44,80", "96,16,100")
_GREENS = ("173,215,160", "110,190,140", "50,150,120", "10,105,95", "5,55,55")
# Areas lie under the rest, so they grow denser but never dark.
_COLOURS = {"stretches": _HEAT, "areas": (_GREENS[2],) * len(_GREENS)}
_GREY = "160,160,160"
_WATER = ((5, "140,185,220"), (10, "170,205,232"), (20, "200,224,241"), (math.inf, "229,240,249"))

_SYMBOLS = {"waypoints": "marker", "obstacles": "fill", "areas": "fill"}


class Drawing(NamedTuple):
    """A symbol layer of QGIS. Some sorts place a `marker` on the feature."""

    sort: str
    properties: Mapping[str, object]
    marker: Mapping[str, object] | None = None


Rule = tuple[str, str, Sequence[Drawing]]  # label, filter and symbol


def graded(layer: str, accidents: ArrayLike) -> str:
    """Classes on a log scale, down from the layer's highest frequency."""
    highest = float(np.max(accidents, initial=0)) or 1e-3
    top = math.floor(math.log10(highest))
    # Outlines and cells range over many powers of ten, and legs and waypoints over few.
    digits = (1,) if layer in ("stretches", "areas") else (3, 1)
    colours = _COLOURS.get(layer, _GREENS)
    steps = [f"{digit}e{power}" for power in range(top, top - 5, -1) for digit in digits]
    lows = [step for step in steps if float(step) <= highest][: len(colours) - 1]
    rules: list[Rule] = []
    for rank, (low, high) in enumerate(zip([*lows, ""], ["", *lows], strict=True)):
        tests = [f"accidents >= {low}" if low else "accidents > 0"]
        tests += [f"accidents < {high}"] * bool(high)
        label = f"{low} to {high}" if low and high else f"{low} or more" if low else f"under {high}"
        step = len(colours) - 1 - rank
        rules.append((f"{label} a year", " AND ".join(tests), _mark(layer, colours[step], step)))
    if layer != "stretches":
        rules.append(("none", "accidents = 0", _mark(layer, _GREY, -1)))
    return _style(layer, rules)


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
    return _style(layer, rules)


def _mark(layer: str, colour: str, step: int) -> list[Drawing]:
    solid = f"{colour},255"
    if layer == "areas":  # often a grid of cells, which outlines would hide
        fill = {"color": f"{colour},{45 + 25 * step}", "outline_style": "no"}
        return [Drawing("SimpleFill", fill)]
    if layer == "obstacles":  # depth areas lie inside each other, so their fills would add up
        return [Drawing("SimpleLine", {"line_color": solid, "line_width": 0.3 + 0.1 * step})]
    if layer == "waypoints":
        dot = {"name": "circle", "color": solid, "outline_color": "255,255,255,255"}
        return [Drawing("SimpleMarker", {**dot, "outline_width": 0.3, "size": 2.4 + 0.6 * step})]
    line = {"line_color": solid, "capstyle": "round", "joinstyle": "round"}
    if layer == "stretches":  # wide enough for a turbine to show as a dot
        return [Drawing("SimpleLine", {**line, "line_width": (0.5, 0.7, 1, 1.4, 2.2)[step]})]
    width = 0.5 + 0.15 * step
    arrow = {"name": "filled_arrowhead", "color": solid, "outline_style": "no", "size": width + 3}
    return [
        Drawing("SimpleLine", {**line, "line_width": width}),
        Drawing("MarkerLine", {"placement": "centralpoint", "rotate": 1}, arrow),
    ]


def chart() -> str:
    def fill(colour: str, outline: str = "", width: float = 0.15) -> list[Drawing]:
        edge = {"outline_color": f"{outline or colour},255", "outline_width": width}
        return [Drawing("SimpleFill", {"color": f"{colour},255", "joinstyle": "round", **edge})]

    rules: list[Rule] = [
        ("structure", "layer = 'structures'", fill("130,130,130", "60,60,60", 0.8)),
        ("land", "depth_m <= 0", fill("226,219,196", "170,160,130")),
    ]
    for low, (high, colour) in zip((0, 5, 10, 20), _WATER, strict=True):
        label, test = (
            (f"{low} to {high} m", f" AND depth_m <= {high}")
            if high < math.inf
            else (f"over {low} m", "")
        )
        rules.append((label, f"depth_m > {low}{test}", fill(colour)))
    return _style("obstacles", rules)


def _style(layer: str, rules: Sequence[Rule]) -> str:
    root = Element("qgis", version="3.22.0", styleCategories="Symbology|Labeling")
    renderer = SubElement(root, "renderer-v2", type="RuleRenderer")
    listed, symbols = SubElement(renderer, "rules", key="root"), SubElement(renderer, "symbols")
    for index, (label, test, drawings) in enumerate(rules):
        SubElement(listed, "rule", key=f"rule{index}", label=label, filter=test, symbol=str(index))
        _symbol(symbols, _SYMBOLS.get(layer, "line"), str(index), drawings)
    if layer == "legs":
        _label(root)
    return tostring(root, encoding="unicode")


def _symbol(parent: Element, shape: str, name: str, drawings: Sequence[Drawing]) -> None:
    symbol = SubElement(parent, "symbol", type=shape, name=name, alpha="1")
    for index, (sort, properties, marker) in enumerate(drawings):
        drawing = SubElement(symbol, "layer", {"class": sort, "enabled": "1"})
        options = SubElement(drawing, "Option", type="Map")
        for key, value in properties.items():
            SubElement(options, "Option", type="QString", name=key, value=str(value))
        if marker:
            _symbol(drawing, "marker", f"@{name}@{index}", [Drawing("SimpleMarker", marker)])


def _label(root: Element) -> None:
    """Write each line's id beside it, where there is room."""
    root.set("labelsEnabled", "1")
    settings = SubElement(SubElement(root, "labeling", type="simple"), "settings")
    font = {"fontSize": "9", "fontWeight": "50", "textColor": "30,30,30", "textOpacity": "1"}
    text = SubElement(settings, "text-style", font, fieldName="id")
    SubElement(text, "text-buffer", bufferDraw="1", bufferSize="0.7", bufferColor="255,255,255")
    SubElement(settings, "placement", placement="2", placementFlags="14", dist="2", distUnits="MM")
    SubElement(settings, "rendering", drawLabels="1")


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
