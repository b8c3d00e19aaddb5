"""Area traffic from polygons, with a row for each ship class."""

import json
from typing import Any

import shapely

from omrat_framework import AreaTraffic, Scenario, gis
from omrat_framework.reading import located
from omrat_io_layers.columns import AREA_TRAFFIC


def add_area_traffic(scenario: Scenario, source: gis.Source) -> Scenario:
    """Rows with the same polygon, and the same id if they have one, are the classes of one area."""
    layer = source.features(AREA_TRAFFIC, ["ships_present"], "area_traffic")
    members: dict[tuple[bytes, Any], list[int]] = {}
    for index, shape in enumerate(shapely.to_wkb(layer.geometries) if layer.rows else ()):
        members.setdefault((shape, repr(layer.rows[index].value.get("id"))), []).append(index)
    areas = []
    for indices in members.values():
        rows = [layer.rows[index] for index in indices]
        areas.append(
            AreaTraffic(
                gis.identity(rows[0], indices[0] + 1),
                layer.geometries[indices[0]],
                gis.read_ships(rows, AREA_TRAFFIC, "ships_present", "area"),
                attributes=_attributes(rows[0]),
            )
        )
    with located(source.path):
        added = scenario.adding(areas, crs=layer.crs)
    new = added.area_traffic[len(scenario.area_traffic) :]
    gis.check_near(scenario, [area.geometry for area in new], source.path.name)
    return added


def _attributes(row: gis.Row) -> dict[str, Any]:
    cell = row.get("area_json")
    try:
        return dict(json.loads(cell.text("{}")))
    except (TypeError, ValueError, RecursionError):
        raise cell.error("this is not a JSON object", "Mend the text, or clear it.") from None
