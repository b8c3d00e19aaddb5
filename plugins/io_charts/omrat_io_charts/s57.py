"""Depths, land and structures from S-57 cells, of which the finer holds where they overlap."""

import tempfile
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import attrs
import numpy as np
import shapely
import shapely.affinity

from omrat_framework import DepthArea, Feature, InputError, Scenario, Structure, gis, warn
from omrat_framework.geometry import Floats
from omrat_framework.reading import located
from omrat_io_charts import catalogue
from omrat_io_charts.bands import polygons, read_bands
from omrat_io_charts.catalogue import Charted, read_objects
from omrat_io_charts.dangers import read_dangers
from omrat_io_charts.exchange import Cell, find_cells, is_one_cell
from omrat_io_charts.heights import round_legs
from omrat_io_charts.options import S57Options

_SCALE = "chart_scale"  # the attribute by which a cell that is added later knows what to replace
# For a cell that gives no scale, a usual one for its purpose: overview (1) to berthing (6).
_SCALES = {1: 3_000_000, 2: 700_000, 3: 180_000, 4: 45_000, 5: 12_000, 6: 4000}
_SEAM = 1.0  # metres that neighbouring cells may lie apart
_GAP = 10.0  # metres, below which a gap between a cell's areas comes from rounding
_NAMES = "place_names"  # an extra layer

Item = TypeVar("Item", bound=DepthArea | Structure)


class _Opened(NamedTuple):
    cell: Cell
    path: Path
    layers: list[str]
    scale: int
    covered: Any  # in longitude and latitude


def add(scenario: Scenario, options: S57Options) -> Scenario:
    with located(options.path), tempfile.TemporaryDirectory() as scratch:
        opened = [_open(x, Path(scratch)) for x in find_cells(options.path, Path(scratch))]
        window = None if is_one_cell(options.path) else _window(scenario, options.margin_m)
        opened = [x for x in opened if window is None or window.intersects(x.covered)]
        if not opened:
            raise InputError(
                f"none of its cells lies within {options.margin_m / 1000:g} km of the legs",
                "Check the CRS of the legs, or fetch the cells of this waterway.",
            )
        known = {*catalogue.CLASSES, *(name.upper() for x in opened for name in x.layers)}
        for kind in (*options.structures, *options.leave_out):
            if kind.upper() not in known:
                warn("Selectors that match nothing", f"{options.path.name}: class {kind!r}")
        for chart in sorted(_in_force(opened), key=lambda x: x.scale):
            with located(chart.cell.parts[0].shown):
                scenario = _with_cell(scenario, chart, window, options)
        return scenario


def _open(cell: Cell, scratch: Path) -> _Opened:
    path = cell.staged(scratch)
    with located(cell.parts[0].shown):
        layers = gis.list_layers(path)
        header = {key: values[0] for key, values in gis.read_layer(path, "DSID")[1].items()}
        if {header.get("DSPM_DUNI"), header.get("DSPM_HUNI")} - {1, None}:
            raise InputError(
                "its depths or heights are not in metres", "Use the cell's ENC edition."
            )
        covers = read_objects(path, {"M_COVR"}.intersection(layers))
        covers = [x for x in covers if x.number("CATCOV") == 1] or read_objects(
            path, [x for x in layers if x.upper() in (*catalogue.DEPTH_AREAS, "LNDARE")]
        )
    areas = gis.as_drawn([x.geometry for x in covers if x.geometry.area], "EPSG:4326")
    scale = header.get("DSPM_CSCL") or _SCALES.get(header.get("DSID_INTU") or 0, _SCALES[5])
    return _Opened(cell, path, layers, scale, shapely.union_all(_valid(areas)))


def _window(scenario: Scenario, margin: float) -> Any:
    """The area to read, in longitude and latitude, on either side of 180 degrees."""
    box = scenario.frame.for_maps([round_legs(scenario, margin)])[0]
    return shapely.union_all([shapely.affinity.translate(box, turn) for turn in (-360, 0, 360)])


def _in_force(opened: list[_Opened]) -> Iterator[_Opened]:
    """A cancelled cell is left out where other cells were given that chart its waters."""
    valid = shapely.union_all([x.covered for x in opened if not x.cell.cancelled])
    for chart in opened:
        if chart.cell.cancelled:
            where = f"{chart.cell.name}.000"
            if (chart.covered - valid).area < 0.01 * chart.covered.area:
                warn("Cells that their publisher has cancelled were left out", where)
                continue
            warn(
                "Cells that their publisher has cancelled were read as they last stood",
                where,
                "Fetch the cells that replace them.",
            )
        yield chart


def _with_cell(scenario: Scenario, chart: _Opened, window: Any, options: S57Options) -> Scenario:
    chart.cell.report()
    name = f"{chart.cell.name}.000"
    covered = _valid([scenario.place(_within(chart.covered, window), name=name)])[0]
    wanted = catalogue.CLASSES | {x.upper() for x in options.structures}
    wanted -= {x.upper() for x in options.leave_out}
    objects = read_objects(chart.path, [x for x in chart.layers if x.upper() in wanted])
    sounded = _soundings(objects, scenario, window)
    objects = _placed([x for x in objects if x.kind != "SOUNDG"], scenario, window)
    if wanted >= set(catalogue.SKIN):
        covered = _without_gaps(covered, objects, name)
    others = [x for x in scenario.features if x.layer == gis.COVERAGE]
    for other in others:
        equal = other.attributes.get(_SCALE, chart.scale) == chart.scale
        if equal and (other.geometry & covered).area > 0.01 * covered.area:
            warn(
                "Charts overlap, and the shallowest holds even if it is the coarser",
                f"{other.id} and {name}",
            )
    finer = [x.geometry for x in others if x.attributes.get(_SCALE, np.inf) < chart.scale]
    hidden = shapely.union_all(shapely.buffer(finer, _SEAM, join_style="mitre"))
    shapely.prepare(hidden)
    new = [
        attrs.evolve(item, attributes={**item.attributes, _SCALE: chart.scale})
        for item in _obstacles(objects, sounded, chart, hidden, options)
    ]
    own = covered.buffer(_SEAM, join_style="mitre")
    scenario = attrs.evolve(
        scenario,
        depths=_outside(scenario.depths, own, chart.scale),
        structures=_outside(scenario.structures, own, chart.scale),
    )
    coverage = Feature(gis.COVERAGE, name, covered, attributes={_SCALE: chart.scale})
    features = [*([] if covered.is_empty else [coverage]), *_place_names(objects, hidden)]
    return scenario.adding([*_outside(new, hidden, 0), *features], crs=scenario.frame.crs)


def _without_gaps(covered: Any, objects: Sequence[Charted], name: str) -> Any:
    """A cell that charts neither land nor a depth somewhere does not cover that place."""
    skin = shapely.union_all([x.geometry for x in objects if x.kind in catalogue.SKIN])
    gaps = (covered - skin).buffer(-_GAP / 2).buffer(_GAP, join_style="mitre")
    if gaps.is_empty:
        return covered
    warn(
        "Parts of cells have neither land nor a depth, and count as not charted",
        f"{name} ({min(gaps.area / covered.area, 1):.1%})",
        "Fetch the cell again, or add a chart that covers them.",
    )
    return polygons(covered - gaps)


def _place_names(objects: Sequence[Charted], hidden: Any) -> Iterator[Feature]:
    """For the maps: the names of bays, channels and headlands."""
    for item in (x for x in objects if x.kind in catalogue.PLACE_NAMES and x.label):
        if not hidden.covers(point := item.geometry.representative_point()):
            yield Feature(_NAMES, item.name, point, attributes=item.label)


def _outside(items: Iterable[Item], area: Any, scale: int) -> Iterator[Item]:
    """The items, less what lies in `area` of those from cells coarser than `scale`."""
    shapely.prepare(area)
    for item in items:
        if not (item.attributes.get(_SCALE, 0) > scale and area.intersects(item.geometry)):
            yield item
        elif not (rest := polygons(item.geometry - area)).is_empty:
            yield attrs.evolve(item, geometry=rest)


def _obstacles(
    objects: Sequence[Charted], sounded: Floats, chart: _Opened, hidden: Any, options: S57Options
) -> Iterator[DepthArea | Structure]:
    land = [x for x in objects if x.kind == "LNDARE" and x.geometry.area]
    shore = [x.geometry for x in land]
    shown = [x for x in objects if not hidden.covers(x.geometry)]
    # A depth area that is a line is only the edge between two areas.
    bands = [x for x in shown if x.kind in catalogue.DEPTH_AREAS and x.geometry.area]
    contours = [x for x in shown if x.kind == "DEPCNT"]
    sounded = sounded[~shapely.contains_xy(hidden, *sounded.T[:2])]
    yield from read_bands(bands, shore, sounded, contours, chart.scale, options)
    yield from (x.shoal(x.geometry, 0) for x in land)
    rest = [
        x
        for x in shown
        if x.kind not in catalogue.DEPTH_AREAS and not (x.kind == "LNDARE" and x.geometry.area)
    ]
    yield from read_dangers(rest, shore, chart.cell.name, options)


def _soundings(objects: Sequence[Charted], scenario: Scenario, window: Any) -> Floats:
    """Rows of x and y in the frame, and depth."""
    points = [x.geometry for x in objects if x.kind == "SOUNDG"]
    sounded = shapely.get_coordinates(points, include_z=True).reshape(-1, 3)
    if window is not None:
        sounded = sounded[shapely.contains_xy(window, *sounded.T[:2])]
    sounded[:, :2] = scenario.frame.from_lonlat(sounded[:, :2])
    return np.asarray(sounded[~np.isnan(sounded[:, 2])])


def _placed(objects: Sequence[Charted], scenario: Scenario, window: Any) -> list[Charted]:
    shapes = _valid(gis.as_drawn(shapely.force_2d([x.geometry for x in objects]), "EPSG:4326"))
    shapes = _valid(
        scenario.frame.from_lonlat(np.array([_within(x, window) for x in shapes], object))
    )
    pairs = zip(objects, shapes, strict=True)
    return [item._replace(geometry=shape) for item, shape in pairs if not shape.is_empty]


def _within(geometry: Any, window: Any) -> Any:
    if window is None:
        return geometry
    shapely.prepare(window)
    return geometry if window.covers(geometry) else geometry & window


def _valid(geometries: Any) -> Any:
    shapes = np.array(geometries, object)
    broken = ~shapely.is_valid(shapes)
    shapes[broken] = shapely.make_valid(shapes[broken], method="structure")
    return shapes
