"""The shoals and structures among the objects of a cell."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import shapely

from omrat_framework import DepthArea, Structure, gis, warn
from omrat_io_charts import catalogue
from omrat_io_charts.catalogue import Charted
from omrat_io_charts.options import S57Options

# Values of attributes, from the object catalogue.
_COVERED = (3, 4, 5)  # WATLEV: always under water, covers and uncovers, awash
_NOT_DANGEROUS = 1  # CATWRK
_FOUL_GROUND = 7  # CATOBS: safe to sail over, but not to anchor in
_MOORING_BUOY = 7  # CATMOR
_HARMLESS_WRECK = 20.0  # metres over a wreck that is charted as not dangerous


def read_dangers(
    objects: Sequence[Charted], land: Sequence[Any], cell: str, options: S57Options
) -> Iterator[DepthArea | Structure]:
    """`objects` lie in the frame. Those on `land`, or along its edge, are behind the shore."""
    listed = {kind.upper() for kind in options.structures}
    shapes = np.array([x.geometry for x in objects], object)
    tree = shapely.STRtree(shapes)
    ashore = set(tree.query(shapely.union_all(land).buffer(0.5, quad_segs=1), "covers").tolist())
    unread: Counter[str] = Counter()

    def carried(item: Charted, by: Sequence[str]) -> bool:
        return any(objects[x].kind in by for x in tree.query(item.geometry, "dwithin", 1.0))

    standing = set()
    for item in (x for index, x in enumerate(objects) if index not in ashore):
        kind, depth = item.kind, _depth_over(item)
        if kind == "LNDARE":
            yield item.shoal(_area(item, options), 0)
        elif depth is not None and not (kind in listed and depth <= 0):
            yield item.shoal(_area(item, options), depth)
        elif kind in listed or _is_fixed_work(item):
            yield _structure(item, options)
        elif kind in catalogue.DANGERS or kind in catalogue.WORKS:
            if item.number("CATOBS") != _FOUL_GROUND and item.number("CATMOR") != _MOORING_BUOY:
                yield item.shoal(_area(item, options), _unsounded(item))
        elif kind in catalogue.EQUIPMENT:
            if item.geometry not in standing and not carried(item, catalogue.SUPPORTS):
                standing.add(item.geometry)
                yield _structure(item, options)
        elif kind in catalogue.NAMED and not (kind == "OSPARE" and carried(item, catalogue.WORKS)):
            unread[kind] += 1
    for kind, count in unread.items():
        warn(
            "Charted dangers of other classes were not read",
            f"{cell} {kind} ({catalogue.NAMED[kind]}: {count})",
            "To count a class as solid, list it in structures. If it is harmless, list it in "
            "leave_out.",
        )


def _depth_over(item: Charted) -> float | None:
    if item.kind in (*catalogue.DANGERS, *catalogue.ON_THE_BOTTOM):
        return item.number("VALSOU", "DRVAL1")
    return None


def _is_fixed_work(item: Charted) -> bool:
    """A work that the water covers, such as a ruined pier, is a shoal and no structure."""
    covered = item.number("WATLEV") in _COVERED and item.kind != "PYLONS"
    afloat = item.number("CATMOR") == _MOORING_BUOY
    return item.kind in (*catalogue.WORKS, *catalogue.OVERHEAD) and not covered and not afloat


def _unsounded(item: Charted) -> float:
    """The depth to take over a danger that has none."""
    submerged = item.number("WATLEV") in (None, _COVERED[0])
    if submerged and item.number("CATWRK") == _NOT_DANGEROUS:
        warn(
            f"Wrecks charted as not dangerous, with no depth, were put at {_HARMLESS_WRECK:g} m",
            item.name,
        )
        return _HARMLESS_WRECK
    if submerged:
        warn("Charted dangers of unknown depth were taken as awash", item.name)
    return 0.0


def _structure(item: Charted, options: S57Options) -> Structure:
    clearance = None
    if item.kind in catalogue.OVERHEAD:
        opened = ("VERCOP",) if options.opening_bridges == "open" else ()
        clearances = (item.number(key) for key in (*opened, "VERCSA", "VERCLR", "VERCCL"))
        if (clearance := next(filter(None, clearances), None)) is None:
            things = "bridges" if item.kind == "BRIDGE" else "overhead cables, pipes and conveyors"
            warn(f"Charted {things} with no clearance are solid", item.name)
        elif opened and "VERCCL" in item.attributes and "VERCOP" not in item.attributes:
            warn(
                "Charted opening bridges with no open clearance keep their closed one",
                item.name,
                "If ships of any height pass, take them out with the step remove_structures.",
            )
    elif item.kind == "GATCON":
        warn("Charted gates were read as shut", item.name, 'If not, set leave_out = ["GATCON"].')
    return Structure(item.name, _area(item, options), clearance, attributes=item.label)


def _area(item: Charted, options: S57Options) -> Any:
    if shapely.get_dimensions(item.geometry) == 2:
        return item.geometry
    warn(
        f"Charted points and lines were given a size of {options.size_m:g} m",
        item.name,
        "Set size_m to change it.",
    )
    return gis.footprint(item.geometry, options.size_m, options.size_m)
