"""A whole project file."""

import math
from collections.abc import Iterator
from pathlib import Path

import attrs
from shapely.geometry.base import BaseGeometry

from omrat_framework import DepthArea, Scenario, Structure, option, warn
from omrat_framework.reading import Node, folded, located, parse_area, read_json
from omrat_io_omrat.legs import EDITOR_KEYS, check_lengths, read_legs
from omrat_io_omrat.seal import SEAL
from omrat_io_omrat.settings import read_settings
from omrat_io_omrat.spills import with_oil
from omrat_io_omrat.traffic import Categories

_REQUIRED = ("pc", "drift", "traffic_data", "segment_data", "depths", "objects")


@attrs.frozen
class Options:
    heights_are_clearances: bool | None = option(
        None, help="Let ships lower than an object's height pass under it, as OMRAT does."
    )
    swap_flows: bool = option(
        False,
        help="Let each leg's two flows change direction, and stay in the same water. "
        "OMRAT's AIS import had them the wrong way round until September 2026.",
    )


def read(path: Path, options: Options) -> Scenario:
    project = read_json(path)
    for key in _REQUIRED:
        if project.get(key).value is None:
            raise project.get(key).error(
                "this part is missing", "Save the project again from OMRAT."
            )
    marked = project.get("heights_are_clearances").flag(False)  # by our own writer
    if options.heights_are_clearances is None:
        options = attrs.evolve(options, heights_are_clearances=marked)
    categories = Categories.read(project.get("ship_categories"))
    legs = read_legs(project, categories, options.swap_flows)
    legs = with_oil(legs, project.get("consequence"), categories)
    obstacles: list[DepthArea | Structure] = [
        *_depths(project["depths"]),
        *_structures(project["objects"], options),
    ]
    settings = read_settings(project, categories, legs)
    _check_scaling(project.get("traffic_scaling"))
    project.get(SEAL)
    extra = {key: node.value for key, node in project.unread().items()}
    for key, value in extra.items():
        if value and folded(key) not in EDITOR_KEYS:
            warn("Parts of the project that are not known here have no effect", key)
    scenario = Scenario.build(legs, obstacles, settings=settings, attributes=extra)
    check_lengths(project["segment_data"], scenario)
    return scenario


def _check_scaling(scaling: Node) -> None:
    if (percent := scaling.get("global_percent").number(100, minimum=0)) != 100:
        warn(
            "Traffic is scaled only by each block's own Scaling (%), and not again as a whole",
            f"{scaling.place}.global_percent = {percent:g}",
            "If those matrices do not hold this percentage, add the step scale_traffic.",
        )


def _rows(section: Node, second: str) -> Iterator[tuple[str, Node, BaseGeometry]]:
    for row in section.items():
        if len(cells := row.items()) != 3:
            raise row.error(f"it has {len(cells)} entries", f"Write it as [id, {second}, WKT].")
        name = cells[0].text(row.place)
        with located(row.file, f"{row.place} (id {name})"):
            geometry = parse_area(cells[2].text())
        yield name, cells[1], geometry


def _depths(section: Node) -> Iterator[DepthArea]:
    for name, depth, geometry in _rows(section, "depth"):
        yield DepthArea(name, geometry, depth.number(minimum=-9000, maximum=12_000))


def _structures(section: Node, options: Options) -> Iterator[Structure]:
    for name, cell, geometry in _rows(section, "height"):
        height = cell.number(0, finite=False)
        if not 0 < height < math.inf:
            yield Structure(name, geometry)
        elif options.heights_are_clearances:
            yield Structure(name, geometry, height)
        else:
            warn(
                "Objects with a height are taken as solid",
                name,
                "To let lower ships pass under them, set scenario.heights_are_clearances = true.",
            )
            yield Structure(name, geometry, attributes={"height": height})
