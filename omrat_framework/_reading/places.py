"""Geometry from the columns of a table: WKT, or coordinates as people head and write them."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import shapely
from shapely.geometry.base import BaseGeometry

from omrat_framework._base.errors import InputError, located
from omrat_framework._base.notices import warn
from omrat_framework._reading.angles import MARKS, read_angle, split_position
from omrat_framework._reading.cells import Columns, Row, heading, is_blank
from omrat_framework._reading.edges import known_crs
from omrat_framework._reading.lengths import metres_per
from omrat_framework._reading.wkt import parse_area

PLACES: Columns = {
    "wkt": ("geometry", "geom"),
    "x": ("easting",),
    "y": ("northing",),
    "lon": ("long", "longitude"),
    "lat": ("latitude",),
}
# These words name an axis in any heading, and the short ones only beside a unit or a CRS.
_PLAIN = {"easting": "x", "eastings": "x", "northing": "y", "northings": "y"}
_PLAIN |= {"longitude": "lon", "latitude": "lat"}
_PLAIN |= {"rechtswert": "x", "hochwert": "y"}
_SHORT = {"x": "x", "east": "x", "y": "y", "north": "y"}
_SHORT |= {"lon": "lon", "long": "lon", "lng": "lon", "lat": "lat"}
_SHORT |= dict.fromkeys(("wkt", "geometry", "geom"), "wkt")
_DATUM = r"ed|ed\d\d|nad|nad\d\d|osgb\d*|tokyo|pulkovo|agd\d*|sad\d*|dhdn|rt90|kkj"
_BESIDE = re.compile(
    r"k?m|met(er|re)s?|ft|feet|deg(rees?)?|min(utes?)?|sec(onds?)?|dec(imal)?|d+m*s*|[nsew]"
    r"|coord\w*|pos(ition)?|point|utm\w*|zone|wgs\d*|etrs\d*|euref\d*|epsg\d*|\d+[a-z]?|" + _DATUM
)
_HEMISPHERE = re.compile(r"(^|_)(n_?s|e_?w|hem\w*|dir\w*)($|_)")
_JOINED = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=^[XYxy])(?=(?i:coord))")  # EastingUTM, XCOORD
_OLD_DATUM = re.compile(r"\b(ED ?(19)?50|NAD ?(19)?27|OSGB ?(19)?36|European Datum)\b", re.I)
_POSITION = re.compile(r"(position|coordinates|location|lat\w*_lon\w*|lon\w*_lat\w*)(_wgs_?84)?")
# What marks the columns of the two ends of a line, as in "Start lat" and "lat2".
_ENDS = (
    re.compile(r"^(start|from)_|_(start|from)$|(?<=[a-z])_?1$"),
    re.compile(r"^(end|to)_|_(end|to)$|(?<=[a-z])_?2$"),
)
_AGREE = 50.0  # metres between two sets of coordinates that are the same place


@lru_cache(maxsize=1024)
def _axis(name: str) -> str | None:
    words = heading(_JOINED.sub("_", name)).split("_")
    if plain := [_PLAIN[word] for word in words if word in _PLAIN]:
        return plain[0] if len(plain) == 1 else None
    if bare := re.match(r"([en])_(m|utm[^_]*)(_|$)|(m|utm[^_]*)_([en])$", "_".join(words)):
        return "x" if "e" in bare.group(1, 5) else "y"
    rest = [word for word in words if not _BESIDE.fullmatch(word)]
    return _SHORT.get(rest[0]) if len(rest) == 1 else None


def axis_of(name: object) -> str | None:
    """Which of `PLACES` a heading such as "Easting (m)" or "Lat WGS84" means, if any."""
    return _axis(str(name)[:100])


def read_places(
    rows: Sequence[Row], crs: str | None, renamed: Mapping[str, str]
) -> tuple[str, list[Any]]:
    """The CRS that the columns imply, if any, and each row's geometry.

    Of two sets of coordinates, that which suits `crs` is read, and checked against the other.
    """
    if not renamed.keys() & PLACES.keys() and (ends := _ends(rows)):
        (implied, starts), (_, stops) = (read_places(end, crs, {}) for end in ends)
        lines = zip(starts, stops, strict=True)
        return implied, [a and b and shapely.LineString([a, b]) for a, b in lines]
    found: dict[str, list[str]] = {}
    for name in dict.fromkeys(name for row in rows for name in row.value):
        if (axis := axis_of(name)) and not _HEMISPHERE.search(heading(name)) and _cells(rows, name):
            found.setdefault(axis, []).append(name)
    known = known_crs(crs) if crs else None
    projected = known is not None and not known.is_geographic
    pairs = [pair for pair in (("lon", "lat"), ("x", "y")) if found.keys() >= set(pair)]
    pairs.sort(key=lambda pair: (pair[0] not in renamed, (pair[0] == "x") != projected))
    drawn = [_drawn(row, found.get("wkt", ["wkt"])[0]) for row in rows]
    rest = [row for row, geometry in zip(rows, drawn, strict=True) if geometry is None]
    if not rest:
        return "", drawn
    if not pairs and (respelt := _respelt(rows)):
        return read_places(respelt, crs, renamed)
    if not pairs and any(re.fullmatch(r"-?\d+[.,]?\d+", name) for name in rows[0].value):
        raise InputError(
            "it has no row of headings", "Add one at the top, such as id, lon, lat or id, x, y."
        )
    if not pairs:
        raise rest[0].error(
            "there is no geometry",
            "Give a column wkt, or lon and lat, or x and y, or name yours in columns.lon and "
            f"columns.lat. It has: {', '.join(rest[0].value)[:300]}.",
        )
    degrees = not projected and (known is not None or pairs[0][0] == "lon")
    names = [_columns(axis, found[axis], rest) for axis in pairs[0]]
    if degrees:
        names = [names[0] + _hemisphere(rest, {"E", "W"}), names[1] + _hemisphere(rest, {"N", "S"})]
    while len(rest) > 1 and _is_note(rest[-1], names):
        rest.pop()
    points = np.array([_point(row, names, degrees) for row in rest])
    if known is not None and projected:
        points *= _scale(rest[0], names[0][0], points, known)
    if known is not None and projected and pairs == [("x", "y"), ("lon", "lat")]:
        _compare(rest, points, known, [found["lon"][:1], found["lat"][:1]])
    if degrees and len(rest) > 1 and not (points % 1).any():
        warn(
            "All positions are whole degrees",
            Path(rest[0].file).name,
            "If their minutes are in other columns, head them as in Lat deg, Lat min and Lat sec.",
        )
    made = iter(shapely.points(points))
    words = "_".join(heading(name) for axis in names for name in axis).split("_")
    wgs84 = degrees and not any(drawn) and not any(re.fullmatch(_DATUM, x) for x in words)
    if wgs84 and not crs:
        _check_title(rows[0])
    return "EPSG:4326" if wgs84 else "", [next(made, None) if x is None else x for x in drawn]


def _with(row: Row, cells: dict[str, Any]) -> Row:
    copy = Row(cells, row.file, row.place)
    copy.decimal, copy._header = row.decimal, row._header
    return copy


def _ends(rows: Sequence[Row]) -> list[list[Row]]:
    """For a table with a line in each row, a table of its starts and one of its ends."""
    names = list(rows[0].value) if rows else []
    start, end = (
        {x: bare for x in names if (bare := mark.sub("", heading(x))) != heading(x) and _axis(bare)}
        for mark in _ENDS
    )
    start = start or {x: x for x in names if x not in end and axis_of(x)}
    if min(len(start), len(end)) < 2 or "wkt" in map(axis_of, names):
        return []
    return [
        [_with(row, {bare: row.value.get(x) for x, bare in own.items()}) for row in rows]
        for own in (start, end)
    ]


def _respelt(rows: Sequence[Row]) -> list[Row]:
    """With two columns of coordinates, from one that has both, or from a bare E and N."""
    names = {heading(name): name for name in rows[0].value}
    if "e" in names and "n" in names:
        return [
            _with(x, {"x": x.value.get(names["e"]), "y": x.value.get(names["n"])}) for x in rows
        ]
    for name in (name for plain, name in names.items() if _POSITION.fullmatch(plain)):
        return [_with(row, dict(split_position(row[name], name))) for row in rows]
    return []


def _is_note(row: Row, names: Sequence[list[str]]) -> bool:
    """Whether a row at the foot of a table is a remark or a total."""
    cells = [x for x in row.value.values() if not is_blank(x)]
    if not (cells and isinstance(cells[0], str)) or not all(row.get(x[0]).blank for x in names):
        return False
    return len(cells) == 1 or cells[0].lower().startswith(("total", "sum"))


def _scale(row: Row, column: str, points: Any, crs: pyproj.CRS) -> float:
    """What brings the coordinates from the unit in their heading to that of a projected CRS."""
    written, unit = row.heading(column), crs.axis_info[0]
    if axis_of(written) == "lon" and (np.abs(points) <= 360).all():
        raise InputError(
            "it has longitudes and latitudes, but crs is a projected CRS", "Leave out crs."
        )
    scale = (metres_per(written, among_words=True) or 0) / unit.unit_conversion_factor
    if scale == 1000:
        return scale
    if scale and abs(scale - 1) > 1e-3:
        raise InputError(
            f"the heading {written!r} has another unit than crs, which is in {unit.unit_name}",
            "Set crs to the CRS that has the file's unit.",
        )
    return 1


def _check_title(row: Row) -> None:
    title = row._header.title
    if (datum := _OLD_DATUM.search(title)) and not re.search("WGS|ETRS", title, re.I):
        warn(
            "Positions were read as WGS84, although the title names an older datum",
            f"{Path(row.file).name} ({datum[0]})",
            'Set crs, such as "EPSG:4230" for ED50.',
        )


def _cells(rows: Sequence[Row], name: str) -> list[Any]:
    return [cell for row in rows if not is_blank(cell := row.value.get(name))]


def _hemisphere(rows: Sequence[Row], sides: set[str]) -> list[str]:
    """The column, if any, that has these letters apart from their degrees."""
    for name in (name for name in rows[0].value if _HEMISPHERE.search(heading(name))):
        if (letters := {str(x).strip().upper() for x in _cells(rows, name)}) and letters <= sides:
            return [name]
    return []


def _drawn(row: Row, column: str) -> BaseGeometry | None:
    cell = row.get(column)
    if cell.blank or isinstance(cell.value, BaseGeometry):
        return None if cell.blank else shapely.force_2d(cell.value)
    with located(row.file, cell.place):
        return parse_area(cell.text())


def _columns(axis: str, names: list[str], rows: Sequence[Row]) -> list[str]:
    """The one column of an axis, or those of its degrees, minutes and seconds."""
    units = [re.findall(r"(?:^|_)(deg|min|sec)", heading(name)) for name in names]
    if units[:2] == [["deg"], ["min"]]:
        return names
    if axis in names:
        return [axis]
    if len(names) > 1 and axis in ("lon", "lat"):  # perhaps the same angles in two notations
        sides = "EW" if axis == "lon" else "NS"
        angles = [[read_angle(row, [name], sides) for name in names] for row in rows]
        if np.ptp(angles, axis=1).max() * 111_000 <= _AGREE:
            return [min(names, key=lambda name: bool(MARKS.search(rows[0][name].text())))]
    if len(names) > 1:
        raise rows[0].error(
            f"the columns {' and '.join(map(repr, names))} both mean {axis}",
            f"Pick one in columns.{axis}.",
        )
    return names


def _point(row: Row, names: Sequence[list[str]], degrees: bool) -> tuple[float, float]:
    if all(row.get(axis[0]).blank for axis in names):
        raise row.error("this row has no position", "Give it one, or remove the row.")
    if degrees:
        return read_angle(row, names[0], "EW"), read_angle(row, names[1], "NS")
    return row[names[0][0]].number(), row[names[1][0]].number()


def _compare(rows: Sequence[Row], points: Any, crs: pyproj.CRS, names: Sequence[list[str]]) -> None:
    """A wrong zone or datum shows as a gap between the eastings and the longitudes."""
    to_lonlat = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True).transform
    geod = pyproj.Geod(ellps="WGS84")
    for row, (x, y) in zip(rows, points.tolist(), strict=True):
        if not any(row.get(axis[0]).blank for axis in names):
            gap = geod.inv(*to_lonlat(x, y), *_point(row, names, degrees=True))[2]
            if not gap <= _AGREE:
                warn(
                    "Eastings and northings were read, but the longitudes and latitudes differ",
                    f"{Path(row.file).name} {row.place} ({gap:,.0f} m)",
                    "Check crs, or leave it out to read the longitudes and latitudes.",
                )
