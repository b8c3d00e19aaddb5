"""The layers that are meant, in a vector file that may have several."""

import tempfile
import zipfile
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

import shapely

from omrat_framework._base.errors import InputError, suggest
from omrat_framework._base.node import Node, folded
from omrat_framework._reading.drawings import from_drawing
from omrat_framework._reading.gdal import Records, list_layers, opened, read_records
from omrat_framework._reading.text import MAX_BYTES, read_text


def read_vector(path: Path, layer: str | None, usual: str) -> Records:
    """The layers that `layer` names, or else the one called `usual`, or the only one."""
    suffix = path.suffix.lower()
    if suffix == ".dwg":
        raise InputError("DWG drawings cannot be read", "Save it as DXF.")
    if suffix == ".rtz" or (suffix == ".xml" and "cirm.org/RTZ" in read_text(path)[:2000]):
        return _route_plan(path)
    source = opened(path)
    if isinstance(source, bytes):
        return read_records(source, 0)
    if suffix == ".dxf":
        return from_drawing(read_records(source, 0), path.name, layer, usual)
    if layer and suffix in (".kml", ".kmz") and (folders := _folders(path, layer)):
        with tempfile.TemporaryDirectory() as scratch:
            (copy := Path(scratch, f"{path.stem}.kml")).write_bytes(folders)
            return read_vector(copy, None, usual)
    names = {index: x for index, x in enumerate(list_layers(source)) if x != "layer_styles"}

    def read(index: int) -> Records:
        return read_records(source, index, f"layer {names[index]}" if len(names) > 1 else "")

    chosen = [index for index, name in names.items() if folded(name) == folded(layer or usual)]
    if layer and not chosen:
        chosen = [i for i, name in names.items() if fnmatchcase(folded(name), folded(layer))]
    if chosen or (not layer and len(names) == 1):
        return _joined([(names[index], read(index)) for index in chosen or names])
    if not layer and suffix in (".kml", ".kmz", ".gpx"):
        # GPX repeats the vertices of its lines as layers of points.
        own = [index for index, x in names.items() if suffix != ".gpx" or "_points" not in x]
        parts = [(names[index], part) for index in own if (part := read(index)).places]
        kinds = [set(shapely.get_dimensions(part.geometries).tolist()) for _, part in parts]
        if usual == "legs" and {1} in kinds:  # the other folders have the waypoints, or areas
            parts = [part for part, kind in zip(parts, kinds, strict=True) if 1 in kind]
        elif len({frozenset(kind) for kind in kinds}) > 1:
            raise InputError(
                "its folders hold different kinds of things",
                'Name the one that you mean in layer, or several with a *, as in "Row *". '
                + suggest("", [name for name, _ in parts]),
            )
        return _joined(parts)
    problem = f"there is no layer {layer!r}" if layer else f"it has {len(names)} layers"
    raise InputError(problem, f"Name one in layer. {suggest(layer or usual, names.values())}")


def _folders(path: Path, layer: str) -> bytes | None:
    """A KML file cut down to some folders, if they hold others. GDAL loses what holds what."""
    from xml.etree.ElementTree import tostring

    from defusedxml.ElementTree import ParseError, fromstring

    try:
        if path.suffix.lower() == ".kml":
            root = fromstring(read_text(path).lstrip())
        else:
            with zipfile.ZipFile(path) as archive:
                main = next(x for x in archive.namelist() if x.lower().endswith(".kml"))
                with archive.open(main) as file:
                    root = fromstring(file.read(MAX_BYTES))
    except (ParseError, ValueError, StopIteration, zipfile.BadZipFile):
        return None  # GDAL will say what is wrong
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    names = {x: folded(x.findtext("name", "")) for x in root.iter("Folder")}
    named = [x for x, name in names.items() if name == folded(layer)]
    named = named or [x for x, name in names.items() if fnmatchcase(name, folded(layer))]
    if not (inner := {x for folder in named for x in folder.iterfind(".//Folder")}):
        return None
    kept = [*root.iter("Schema"), *(x for x in named if x not in inner)]
    return b"<kml><Document>%s</Document></kml>" % b"".join(map(tostring, kept))


def _joined(parts: list[tuple[str, Records]]) -> Records:
    """Several layers as one, with the name of each in a column `folder`."""
    if len(parts) < 2:
        return parts[0][1] if parts else Records("", {}, [], [])
    if len({part.crs for _, part in parts}) > 1:
        raise InputError("these layers differ in their CRS", "List the file once for each layer.")
    whole = Records(parts[0][1].crs, {x: [] for _, part in parts for x in part.columns}, [], [])
    whole.columns.setdefault("folder", [])
    for title, part in parts:
        for name, values in whole.columns.items():
            filler: list[Any] = [title if name == "folder" else None] * len(part.places)
            values += part.columns.get(name, filler)
        whole.geometries.extend(part.geometries)
        whole.places.extend(part.places)
    return whole


def _route_plan(path: Path) -> Records:
    """A route in RTZ, the format that ships' chart systems exchange."""
    from defusedxml.ElementTree import ParseError, fromstring

    text = read_text(path)
    try:
        root = fromstring(text.lstrip())
    except (ParseError, ValueError) as error:
        raise InputError(f"this is not a readable route: {error}", "Export it again.") from None
    points = []
    for number, waypoint in enumerate(root.iterfind("{*}waypoints/{*}waypoint"), 1):
        position = waypoint.find("{*}position")
        cells = Node({} if position is None else position.attrib, path, f"waypoint {number}")
        points.append((cells["lon"].number(), cells["lat"].number()))
    if len(points) < 2:
        raise InputError("the route has fewer than two waypoints", "Export it again.")
    info = root.find("{*}routeInfo")
    name = (info is not None and info.get("routeName")) or path.stem
    return Records("EPSG:4326", {"id": [name]}, [shapely.LineString(points)], ["the route"])
