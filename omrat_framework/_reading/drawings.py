"""What a CAD drawing shows, apart from its labels and its title block."""

import math
import re
from fnmatch import fnmatchcase

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from omrat_framework._base.errors import InputError, suggest
from omrat_framework._base.node import folded
from omrat_framework._base.notices import warn
from omrat_framework._reading.gdal import Records

_NOTE = re.compile("Leader|Dimension")
_ROUND = 0.99  # of the area of the circle round it; a polygon of 26 sides has that


def from_drawing(drawing: Records, file: str, layer: str | None, usual: str) -> Records:
    """The entities of a DXF file on the CAD layers that `layer` names, or on all."""
    cells = drawing.columns
    model = [index for index, paper in enumerate(cells["PaperSpace"]) if not paper]
    model = [i for i in model if not _NOTE.search(cells["SubClasses"][i] or "")]
    labels = [i for i in model if cells["Text"][i] and _is_text(drawing, i)]
    # A drawing that has nothing but text marks its places with that.
    shown = sorted(set(model) - set(labels)) or labels
    names = list(dict.fromkeys(cells["Layer"][index] for index in shown))
    if layer and folded(layer) != "entities":
        wanted = [name for name in names if fnmatchcase(folded(name), folded(layer))]
        if not (shown := [index for index in shown if cells["Layer"][index] in wanted]):
            raise InputError(f"there is no layer {layer!r} with shapes", suggest(layer, names))
    elif not layer and len(names) > 1:
        warn(
            "All layers of a drawing were read",
            f"{file} ({', '.join(names[:10])})",
            'Name the one that you mean in layer, or set layer = "*" for all.',
        )
    found = drawing.take(shown)
    if usual == "structures":
        found = _as_structures(found)
    if (ids := _names(found, drawing.take(labels))) is not None:
        found.columns["name"] = ids
    return found


def _is_text(drawing: Records, index: int) -> bool:
    """Dimensions and leaders have text and lines. A hatch has the name of its pattern as text."""
    return bool(shapely.get_dimensions(drawing.geometries[index]) < 2)


def _as_structures(found: Records) -> Records:
    """Circles become points with a diameter, since they may be symbols. Outlines become areas."""
    diameters = [_diameter(geometry) for geometry in found.geometries]
    shapes = []
    for index, geometry in enumerate(found.geometries):
        if parts := _symbol(geometry):
            diameters[index] = min(filter(None, map(_diameter, parts)), default=diameters[index])
        if parts or diameters[index]:
            geometry = shapely.minimum_bounding_circle(geometry).centroid
        elif isinstance(geometry, shapely.LineString) and geometry.is_ring:
            geometry = shapely.Polygon(geometry)
        shapes.append(geometry)
    sizes = {"diameter": diameters} if any(diameters) else {}
    # A turbine may be drawn as a point and circles round it, of which the least is its foot.
    places: dict[object, int] = {}
    for index in sorted(range(len(shapes)), key=lambda i: diameters[i] or math.inf):
        point = isinstance(shape := shapes[index], shapely.Point)
        places.setdefault((round(shape.x, 1), round(shape.y, 1)) if point else index, index)
    found = found._replace(columns=found.columns | sizes, geometries=shapes)
    return found.take(sorted(places.values()))


def _symbol(geometry: BaseGeometry | None) -> list[BaseGeometry]:
    """The parts of a block that has only circles round its centre and strokes through it."""
    if len(parts := list(shapely.get_parts(geometry))) < 2:
        return []
    circle = shapely.minimum_bounding_circle(geometry)
    centre, near = circle.centroid, 0.02 * shapely.minimum_bounding_radius(geometry)
    marks = [x.centroid if _diameter(x) else x for x in parts]
    return parts if all(not x.area and x.distance(centre) < near for x in marks) else []


def _diameter(geometry: BaseGeometry | None) -> float | None:
    """Of a circle, with or without marks inside it."""
    radius = float(shapely.minimum_bounding_radius(geometry))
    if geometry is None or not radius > 0:
        return None
    circular = geometry.convex_hull.area > _ROUND * math.pi * radius**2
    closed = any(x.area or x.is_ring for x in shapely.get_parts(geometry))
    return round(2 * radius, 3) if circular and closed else None


def _names(found: Records, labels: Records) -> list[str | None] | None:
    """The nearest label of each shape, if no two shapes would get the same."""
    if not labels.places or any(x is None or x.is_empty for x in found.geometries):
        return None
    tree = shapely.STRtree(labels.geometries)
    nearest = tree.nearest(np.array(found.geometries, object))
    names = [labels.columns["Text"][index] for index in nearest]
    return names if len(set(names)) == len(names) else None
