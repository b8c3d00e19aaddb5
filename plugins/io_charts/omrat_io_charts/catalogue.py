"""What each class of the S-57 object catalogue is to a ship, and the objects of a cell."""

import math
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import shapely

from omrat_framework import DepthArea, InputError, warn

DEPTH_AREAS = ("DEPARE", "DRGARE", "UNSARE")
# With those, these cover all of a cell: S-57 calls them the skin of the Earth.
SKIN = (*DEPTH_AREAS, "LNDARE", "FLODOC", "HULKES", "PONTON")
PLACE_NAMES = ("SEAARE", "LNDRGN")
DANGERS = ("WRECKS", "UWTROC", "OBSTRN")
# These are shoals if the chart gives the depth over them.
ON_THE_BOTTOM = ("PIPSOL", "CBLSUB", "MARCUL")
OVERHEAD = ("BRIDGE", "CBLOHD", "PIPOHD", "CONVYR")
WORKS = (
    *("PYLONS", "OFSPLF", "PILPNT", "MORFAC", "LNDMRK", "BUISGL", "SILTNK", "CRANES", "FORSTC"),
    *("SLCONS", "CAUSWY", "DAMCON", "DYKCON", "GATCON", "FNCLNE", "GRIDRN", "DRYDOC"),
    *("PONTON", "HULKES", "FLODOC"),
    *("BCNCAR", "BCNISD", "BCNLAT", "BCNSAW", "BCNSPP", "BCNWTW"),
)
# These stand on a fixed work, unless the chart shows something else that carries them.
EQUIPMENT = ("LIGHTS", "DAYMAR")
BUOYS = ("BOYCAR", "BOYISD", "BOYLAT", "BOYSAW", "BOYSPP", "BOYWTW")
SUPPORTS = (*WORKS, *OVERHEAD, *DANGERS, *BUOYS, "BOYINB", "LITVES", "LITFLT", "LNDARE")
# These may stop a ship, but the chart does not say that they do.
NAMED = {
    "OSPARE": "production areas with no charted structure",
    "PRDARE": "storage areas",
    "MARCUL": "marine farms",
    "FSHFAC": "fishing stakes and traps",
    "LOGPON": "log ponds",
    "OILBAR": "oil barriers",
    "BOYINB": "loading buoys",
    "LITVES": "light vessels",
    "LITFLT": "light floats",
    "ICEARE": "ice",
    "DMPGRD": "dumping grounds",
    "SNDWAV": "sand waves",
    "RAPIDS": "rapids",
    "WATFAL": "waterfalls",
    "VEGATN": "mangroves or reeds",
    "RUNWAY": "runways",
    "AIRARE": "airfields",
    "BUAARE": "built-up areas",
    "NEWOBJ": "objects of a new kind",
    "GENERIC": "objects of classes that are not in the catalogue",
}
CLASSES = {
    *(*SKIN, "SOUNDG", "DEPCNT", *DANGERS, *ON_THE_BOTTOM, *OVERHEAD, *WORKS),
    *(*EQUIPMENT, *BUOYS, *NAMED, *PLACE_NAMES),
}


class Charted(NamedTuple):
    kind: str
    name: str
    geometry: Any
    attributes: dict[str, Any]

    def number(self, *keys: str) -> float | None:
        """The first of these attributes that has a value."""
        return next((float(self.attributes[x]) for x in keys if x in self.attributes), None)

    @property
    def label(self) -> dict[str, Any]:
        return {"name": self.attributes["OBJNAM"]} if self.attributes.get("OBJNAM") else {}

    def shoal(self, area: Any, depth: float) -> DepthArea:
        """This object as a depth area. What has no depth and is not land is marked as awash."""
        awash = {"awash": True} if depth <= 0 and self.kind != "LNDARE" else {}
        return DepthArea(self.name, area, depth, attributes=self.label | awash)


_ATTRIBUTES = (
    *("RCID", "OBJNAM", "CATCOV", "DRVAL1", "DRVAL2", "VALSOU", "VALDCO", "WATLEV"),
    *("CATWRK", "CATOBS", "CATMOR", "VERCSA", "VERCLR", "VERCCL", "VERCOP"),
)


def read_objects(path: Path, layers: Iterable[str]) -> list[Charted]:
    """The objects of some classes, in longitude and latitude. Soundings have their depth as z."""
    import pyogrio.errors
    import pyogrio.raw

    # One query, since GDAL reads the whole cell each time that it is opened.
    query = " UNION ALL ".join(f"SELECT *, '{x.upper()}' AS kind FROM \"{x}\"" for x in layers)
    if not query:
        return []
    try:
        meta, _, wkb, arrays = pyogrio.raw.read(path, sql=query, columns=["kind", *_ATTRIBUTES])
        geometries = shapely.from_wkb(wkb, on_invalid="fix")
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        raise InputError(f"GDAL cannot read it: {str(error)[:200]}", "Fetch it again.") from None
    objects: list[Charted] = []
    for geometry, *cells in zip(geometries, *(x.tolist() for x in arrays), strict=True):
        row = {key: x for key, x in zip(meta["fields"], cells, strict=True) if _given(x)}
        name = f"{path.stem} {row['kind']} {row.get('RCID', len(objects)):.0f}"
        if geometry is None or geometry.is_empty:
            warn("Charted objects with no geometry were left out", name, "Fetch the cell again.")
        else:
            objects.append(Charted(row["kind"], name, geometry, row))
    return objects


def _given(value: Any) -> bool:
    return value not in (None, "") and not (isinstance(value, float) and math.isnan(value))
