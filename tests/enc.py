"""Writes small S-57 cells, which are ISO 8211 files, for the tests."""

import csv
import struct
from functools import cache
from itertools import count
from pathlib import Path

import pyogrio
import shapely

_FIELDS = {
    "0001": ("0500", "", "b12"),
    "DSID": (
        "1600",
        "RCNM!RCID!EXPP!INTU!DSNM!EDTN!UPDN!UADT!ISDT!STED!PRSP!PSDN!PRED!PROF!AGEN!COMT",
        "b11,b14,b11,b11,A,A,A,A(8),A(8),R(4),b11,A,A,b11,b12,A",
    ),
    "DSPM": (
        "1600",
        "RCNM!RCID!HDAT!VDAT!SDAT!CSCL!DUNI!HUNI!PUNI!COUN!COMF!SOMF!COMT",
        "b11,b14,b11,b11,b11,b14,b11,b11,b11,b11,b14,b14,A",
    ),
    "VRID": ("1600", "RCNM!RCID!RVER!RUIN", "b11,b14,b12,b11"),
    "VRPT": ("2600", "*NAME!ORNT!USAG!TOPI!MASK", "B(40),b11,b11,b11,b11"),
    "SG2D": ("2500", "*YCOO!XCOO", "b24,b24"),
    "SG3D": ("2500", "*YCOO!XCOO!VE3D", "b24,b24,b24"),
    "FRID": ("1600", "RCNM!RCID!PRIM!GRUP!OBJL!RVER!RUIN", "b11,b14,b11,b11,b12,b12,b11"),
    "FOID": ("1600", "AGEN!FIDN!FIDS", "b12,b14,b12"),
    "ATTF": ("2600", "*ATTL!ATVL", "b12,A"),
    "FSPT": ("2600", "*NAME!ORNT!USAG!MASK", "B(40),b11,b11,b11"),
}
_POINT, _NODE, _EDGE = 110, 120, 130


@cache
def codes(table):
    """The number of each acronym in GDAL's copy of the catalogue."""
    text = (Path(pyogrio.get_gdal_data_path()) / f"s57{table}.csv").read_text("latin-1")
    rows = [row for row in csv.reader(text.splitlines()) if row[0].isdigit()]
    return {row[2]: int(row[0]) for row in reversed(rows)}


def _record(fields, leader=" D     {:05d}   "):
    directory, data = "", b""
    for tag, value in fields:
        directory += f"{tag}{len(value) + 1:05d}{len(data):05d}"
        data += value + b"\x1e"
    start = 25 + len(directory)
    return f"{start + len(data):05d}{leader.format(start)}5504{directory}\x1e".encode() + data


def write_cell(path, frame, objects, scale=20_000, edition=1, update=0):
    """`objects` are (class, geometry in the frame, attributes). Soundings have their depth as z."""
    described = [(tag, "{};&   x\x1f{}\x1f({})".format(*x).encode()) for tag, x in _FIELDS.items()]
    records, features = [], []
    numbers = count(1 + 10_000 * update)

    def add(to, *fields):
        to.append(_record([("0001", b"\1\0"), *fields]))

    def vector(kind, points, *more):
        number = next(numbers)
        cells = [
            struct.pack("<ii", round(lat * 1e7), round(lon * 1e7))
            + b"".join(struct.pack("<i", round(z * 10)) for z in point[2:])
            for (lon, lat), point in ((frame.to_lonlat(x[:2]), x) for x in points)
        ]
        placed = [("SG3D" if len(points[0]) > 2 else "SG2D", b"".join(cells))] if cells else []
        add(records, ("VRID", struct.pack("<BIHB", kind, number, 1, 1)), *more, *placed)
        return struct.pack("<BI", kind, number)

    def edge(line):
        first, *between, last = line.coords
        ends = (
            vector(_NODE, [first]) + b"\xff\xff\1\xff" + vector(_NODE, [last]) + b"\xff\xff\2\xff"
        )
        return vector(_EDGE, between, ("VRPT", ends))

    purpose = struct.pack("<BIBB", 10, 1, 1 if path.suffix == ".000" else 2, 5)
    issue = f"{path.name}\x1f{edition}\x1f{update}\x1f202001012020010103.1\1\x1f2.0\x1f\1\1\0\x1f"
    add(records, ("DSID", purpose + issue.encode()))
    units = struct.pack("<BIBBBIBBBBII", 20, 1, 2, 7, 23, scale, 1, 1, 1, 1, 10**7, 10)
    add(records, ("DSPM", units + b"\x1f"))
    for kind, geometry, attributes in objects:
        dimensions, number = shapely.get_dimensions(geometry), next(numbers)
        if dimensions == 0:
            points = shapely.get_coordinates(geometry, include_z=geometry.has_z)
            parts = vector(_POINT, points) + b"\xff\xff\xff"
        else:
            lines = shapely.get_rings(geometry) if dimensions == 2 else [geometry]
            parts = b"".join(edge(line) + b"\1\1\xff" for line in lines)
        code = codes("objectclasses")[kind]
        values = b"".join(
            struct.pack("<H", codes("attributes")[key]) + f"{value}\x1f".encode()
            for key, value in attributes.items()
        )
        add(
            features,
            ("FRID", struct.pack("<BIBBHHB", 100, number, dimensions + 1, 2, code, 1, 1)),
            ("FOID", struct.pack("<HIH", 1, number, 1)),
            *([("ATTF", values)] if values else []),
            ("FSPT", parts),
        )
    path.parent.mkdir(parents=True, exist_ok=True)
    header = _record([("0000", b"0000;&   \x1f0001DSID"), *described], "3LE1 09{:05d} ! ")
    path.write_bytes(b"".join([header, *records, *features]))
    return path
