"""The files that go beside a scenario, and knowing them from the user's own."""

import hashlib
import json
import warnings
from collections.abc import Callable
from itertools import groupby
from pathlib import Path
from typing import Any

from omrat_framework import InputError, Scenario

BAND = "Ships a year through the cell"
SOFTWARE = "omrat ais"
PROPOSED = "proposed"  # the attribute of a leg whose width was fitted to its traffic
_SEAL = "omrat_checksum"


def write_routes(scenario: Scenario, path: Path) -> None:
    """Proposed routes in GeoJSON, which --legs reads: a polyline for each stretch of one width."""
    features = []
    for name, group in groupby(scenario.legs, lambda leg: leg.id.split(".")[0]):
        legs = list(group)
        line = scenario.frame.to_lonlat([legs[0].start, *(x.end for x in legs)]).round(7).tolist()
        part_of = legs[0].part_of if legs[0].part_of not in ("", name) else None
        properties = {"id": name, "width_m": legs[0].gate_width, "part_of": part_of, PROPOSED: 1}
        geometry = {"type": "LineString", "coordinates": line}
        features.append({"type": "Feature", "properties": properties, "geometry": geometry})
    document = {"type": "FeatureCollection", _SEAL: _checksum(features), "features": features}
    path.write_text(json.dumps(document), encoding="utf-8")


def _checksum(features: Any) -> str:
    return hashlib.sha256(json.dumps(features).encode()).hexdigest()


def _unedited_routes(path: Path) -> bool:
    document = json.loads(path.read_bytes())
    return isinstance(document, dict) and document.get(_SEAL) == _checksum(document.get("features"))


def _our_map(path: Path) -> bool:
    import rasterio

    with warnings.catch_warnings(action="ignore"), rasterio.open(path, driver="GTiff") as file:
        return bool(file.descriptions == (BAND,))


def _our_picture(path: Path) -> bool:
    with path.open("rb") as file:
        return b"tEXtSoftware\0" + SOFTWARE.encode() in file.read(1024)


_OURS: dict[str, Callable[[Path], bool]] = {".geojson": _unedited_routes, ".png": _our_picture}


def check_ours(path: Path) -> None:
    """Refuse to replace routes, a picture or a map, unless this command left the file as it is."""
    try:
        ours = not path.exists() or _OURS.get(path.suffix.lower(), _our_map)(path)
    except (OSError, ValueError):
        ours = False
    if not ours:
        raise InputError(
            "this file was not written by omrat, or has been edited since, so it is not replaced",
            "Write to another name, or move the file away.",
            file=path,
        )
