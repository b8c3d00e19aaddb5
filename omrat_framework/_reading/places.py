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

from omrat_framework._base.errors import located, shown
from omrat_framework._base.notices import warn
from omrat_framework._reading.cells import Columns, Row, heading, is_blank
from omrat_framework._reading.edges import known_crs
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
_SHORT = {"x": "x", "east": "x", "y": "y", "north": "y"}
_SHORT |= {"lon": "lon", "long": "lon", "lng": "lon", "lat": "lat"}
_SHORT |= dict.fromkeys(("wkt", "geometry", "geom"), "wkt")
_DATUM = r"ed|ed\d\d|nad|nad\d\d|osgb\d*|tokyo|pulkovo|agd\d*|sad\d*|dhdn|rt90|kkj"
_BESIDE = re.compile(
    r"m|met(er|re)s?|ft|feet|deg(rees?)?|min(utes?)?|sec(onds?)?|dec(imal)?|d+m*s*|[nsew]"
    r"|coord\w*|pos(ition)?|point|utm\w*|zone|wgs\d*|etrs\d*|euref\d*|epsg\d*|\d+[a-z]?|" + _DATUM
)
_ANGLE = re.compile(
    r"(?P<before>[NSEW]|[+-])?\s*(?P<deg>\d{1,3}(\.\d*)?)"
    r"([\s:_-]+(?P<min>\d{1,2}(\.\d*)?)([\s:_-]+(?P<sec>\d{1,2}(\.\d*)?))?)?\s*(?P<after>[NSEW])?"
)
_MARKS = re.compile("[°º˚'\"`\u00b4\u2018\u2019\u201c\u201d\u2032\u2033]|DEG")
_HEMISPHERE = re.compile(r"(^|_)(n_?s|e_?w|hem\w*|dir\w*)($|_)")
_AGREE = 50.0  # metres between two sets of coordinates that are the same place


@lru_cache(maxsize=1024)
def _axis(name: str) -> str | None:
    words = heading(name).split("_")
    if plain := [_PLAIN[word] for word in words if word in _PLAIN]:
        return plain[0] if len(plain) == 1 else None
    if words[0] in ("e", "n") and re.fullmatch(r"m|utm\w*", "".join(words[1:2])):
        return "x" if words[0] == "e" else "y"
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
    points = np.array([_point(row, names, degrees) for row in rest])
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
    wgs84 = degrees and len(rest) == len(rows) and not any(re.fullmatch(_DATUM, x) for x in words)
    return "EPSG:4326" if wgs84 else "", [next(made) if x is None else x for x in drawn]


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
        angles = [[_angle(row, [name], sides) for name in names] for row in rows]
        if np.ptp(angles, axis=1).max() * 111_000 <= _AGREE:
            return [min(names, key=lambda name: bool(_MARKS.search(rows[0][name].text())))]
    if len(names) > 1:
        raise rows[0].error(
            f"the columns {' and '.join(map(repr, names))} both mean {axis}",
            f"Pick one in columns.{axis}.",
        )
    return names


def _point(row: Row, names: Sequence[list[str]], degrees: bool) -> tuple[float, float]:
    if degrees:
        return _angle(row, names[0], "EW"), _angle(row, names[1], "NS")
    return row[names[0][0]].number(), row[names[1][0]].number()


def _angle(row: Row, names: list[str], sides: str) -> float:
    """Degrees from a number, or from text such as 56° 52.548' N. `sides` are + and -."""
    cell = row[names[0]]
    headed = set(heading(names[0]).upper().split("_")) & set(sides) == {sides[1]}
    if len(names) == 1 and not isinstance(cell.value, str):
        return -abs(cell.number()) if headed else cell.number()
    written = " ".join(row.get(name).text("") for name in names)
    text = written.upper().replace("\N{MINUS SIGN}", "-").replace(",", ".").replace("Ø", "E")
    if not (parts := _ANGLE.fullmatch(" ".join(_MARKS.sub(" ", text).split()))):
        if re.fullmatch(r"[+-]?[\d.]+(E[+-]?\d+)?", text):
            return cell.number()
    else:
        numbers = [float(x) for x in parts.group("deg", "min", "sec") if x]
        signs = [x for x in parts.group("before", "after") if x]
        if signs and signs[0] not in f"+-{sides}":
            raise cell.error(
                f"{shown(written)} lies along the other axis",
                "Swap the headings, or name the right ones in columns.lon and columns.lat.",
            )
        if len(signs) < 2 and not any(x % 1 for x in numbers[:-1]) and max([0, *numbers[1:]]) <= 60:
            size = sum(number / 60**place for place, number in enumerate(numbers))
            return -size if (signs[0] in f"-{sides[1]}" if signs else headed) else size
    raise cell.error(
        f"{shown(written)} is not a position in degrees",
        "Write it as 56.8758, as 56° 52.548' N or as 56° 52' 32.9\" N.",
    )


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
