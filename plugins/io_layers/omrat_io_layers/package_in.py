"""Reading a scenario GeoPackage."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from omrat_framework import InputError, Plugins, Scenario, gis, warn
from omrat_framework.reading import Node
from omrat_io_layers import loose
from omrat_io_layers.columns import AREA_TRAFFIC, TABLES
from omrat_io_layers.joints import check_joints
from omrat_io_layers.long_edges import bend_new_edges
from omrat_io_layers.package_file import METADATA, STYLES, VERSION

_JSON_KEYS = (
    "settings",
    "attributes",
    "encoded_columns",
    "layer_names",
    "joints",
    "long_edges",
    "written",
)


def read(path: Path, options: loose.Files, plugins: Plugins) -> Scenario:
    """The file's layers, except where the study names another source for one."""
    if not path.is_file():
        raise InputError("there is no such file", "Check the path.")
    names = {name.lower(): name for name in gis.list_layers(path)}
    if METADATA not in names and "stretches" in names:
        raise InputError("these are results, not a scenario", "Run the study that made them.")
    metadata = _metadata(path, names)
    shapes: dict[str, Any] = {"edges": "straight"} if metadata else {}
    own: dict[str, Any] = {
        x: gis.Source(path=path, layer=x, **shapes) for x in ("legs", *TABLES) if x in names
    }
    if "legs" not in own and options.legs is None:
        raise InputError("there is no layer called legs", "Rename it, or name it in scenario.legs.")
    if "structures" in names:
        own["structures"] = (gis.StructureSource(path=path, layer="structures", **shapes),)
    if "depths" in names:
        sure = {"values": "depth", **shapes} if METADATA in names else {}
        own["depths"] = (
            Node({"path": path.name, "layer": "depths", **sure}, path, folder=path.parent),
        )
    if "area_traffic" in names and _is_area_traffic(path, names["area_traffic"], metadata):
        own["area_traffic"] = (gis.Source(path=path, layer="area_traffic", **shapes),)
    titles = metadata.get("layer_names", {})
    layers, tables = {}, {}
    for name in (name for key, name in names.items() if key not in (*own, METADATA, STYLES)):
        if gis.has_geometry(path, name):
            layers[titles.get(name, name)] = gis.Source(path=path, layer=name, **shapes)
        else:
            tables[name] = gis.read_layer(path, name)[1]
    kept = {name: source for name, source in own.items() if not getattr(options, name)}
    scenario = loose.read(
        path, attrs.evolve(options, **kept, layers=layers | dict(options.layers)), plugins
    )
    if options.legs is None:
        check_joints(scenario, Node(metadata.get("joints"), path, f"{METADATA}.joints"))
    if metadata.get("work_crs"):
        scenario = scenario.to_crs(metadata["work_crs"])
    if metadata.get("written"):  # the first release kept no notes of what it wrote
        written = Node(metadata["long_edges"], path, f"{METADATA}.long_edges")
        scenario = bend_new_edges(scenario, written, [*kept, "features"])
    attributes = metadata.get("attributes", {}) | ({"tables": tables} if tables else {})
    scenario = attrs.evolve(scenario, settings=metadata.get("settings", {}), attributes=attributes)
    return (
        _restored(scenario, metadata["encoded_columns"])
        if metadata.get("encoded_columns")
        else scenario
    )


def _is_area_traffic(path: Path, layer: str, metadata: Mapping[str, Any]) -> bool:
    """In version 1, an extra layer could have that name."""
    if metadata.get("version", 1) > 1:
        return True
    known = gis.known_names(AREA_TRAFFIC, {})
    if any(known.get(gis.heading(x)) == "ships_present" for x in gis.read_layer(path, layer)[1]):
        return True
    warn(
        "The layer area_traffic has no column ships_present, so it is only an extra layer",
        path.name,
        "If it is meant as traffic, add that column.",
    )
    return False


def _metadata(path: Path, names: Mapping[str, str]) -> dict[str, Any]:
    if METADATA not in names:
        return {}
    rows = gis.Source(path=path, layer=METADATA).table({"key": (), "value": ()}, ("key", "value"))
    cells = Node({row["key"].text(): row.get("value").value for row in rows}, path, METADATA)
    if (version := cells["format_version"].number()) > VERSION:
        raise InputError(
            f"it has format version {version:g}, and this release reads up to {VERSION}",
            "Upgrade omrat-framework.",
        )
    metadata: dict[str, Any] = {"version": version, "work_crs": cells.get("work_crs").text("")}
    for key in _JSON_KEYS:
        try:
            metadata[key] = json.loads(cells.get(key).text("{}"))
        except (ValueError, RecursionError) as error:
            raise cells[key].error(f"broken JSON: {error}", "Mend the text there.") from None
        Node(metadata[key], path, f"{METADATA}.{key}").entries()
    return metadata


def _restored(scenario: Scenario, encoded: Mapping[str, str]) -> Scenario:
    """Attributes that no plain column could hold, back under their names and with their types."""

    def decoded(text: Any) -> Any:
        try:
            return json.loads(text)
        except (TypeError, ValueError, RecursionError):
            return text  # typed in by hand

    def item(x: Any) -> Any:
        values = {
            encoded.get(k, k): decoded(v) if k in encoded else v for k, v in x.attributes.items()
        }
        return attrs.evolve(x, attributes=values)

    def ships(traffic: Any) -> Any:
        if not encoded.keys() & traffic.ships.attributes.keys():
            return traffic.ships
        columns = {
            encoded.get(name, name): np.fromiter(map(decoded, x), object) if name in encoded else x
            for name, x in traffic.ships.attributes.items()
        }
        return attrs.evolve(traffic.ships, attributes=columns)

    scenario = scenario.with_ships(ships).with_flows(lambda lane: item(lane.flow))
    parts: dict[str, Any] = {
        x: map(item, getattr(scenario, x)) for x in ("legs", "depths", "structures", "features")
    }
    return attrs.evolve(scenario, **parts)
