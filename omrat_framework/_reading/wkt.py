"""Areas written as well-known text."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from omrat_framework._base.errors import InputError, shown

_MAX_BRACKETS = 8
_REMEDY = "Write it as POLYGON ((lon lat, lon lat, ...)) or as a MULTIPOLYGON."


def parse_area(wkt: str) -> BaseGeometry:
    """A flat geometry from WKT, with open rings closed. It may still be invalid."""
    characters = np.frombuffer(wkt.encode(), np.uint8)
    brackets = characters[(characters == ord("(")) | (characters == ord(")"))]
    # GEOS reads nested collections by recursion, and would overflow its stack.
    if np.cumsum(np.where(brackets == ord("("), 1, -1)).max(initial=0) > _MAX_BRACKETS:
        raise InputError(f"WKT nests deeper than the limit of {_MAX_BRACKETS} levels", _REMEDY)
    try:
        with np.errstate(invalid="ignore", over="ignore"):
            geometry = shapely.from_wkt(wkt, on_invalid="fix")
            if geometry is None:
                geometry = shapely.from_wkt(wkt)  # again, to learn the reason
        return shapely.force_2d(geometry)
    except (shapely.errors.ShapelyError, NotImplementedError, UnicodeError) as error:
        reason = str(error).strip()[:120]
        raise InputError(f"broken WKT {shown(wkt)}: {reason}", _REMEDY) from None
