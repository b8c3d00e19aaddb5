"""Depths, land and structures from an S-57 cell."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal

import attrs
import shapely

from omrat_framework import DepthArea, Feature, InputError, Scenario, Structure, gis, option, warn
from omrat_framework.reading import located

# Charted things that a ship can hit, and that are read only on request.
_OTHER_DANGERS = (
    "OBSTRN",
    "WRECKS",
    "UWTROC",
    "OFSPLF",
    "SLCONS",
    "PILPNT",
    "PONTON",
    "HULKES",
    "MORFAC",
    "CAUSWY",
    "DAMCON",
    "FLODOC",
)


@attrs.frozen
class Options:
    path: Path = option(help="The cell's .000 file. Updates beside it are applied.")
    structures: tuple[str, ...] = option(
        ("BRIDGE", "PYLONS"), help="The object classes to read as structures."
    )
    size_m: float = option(
        10.0, help="The diameter of points and the width of lines.", unit="m", above=0, maximum=1e4
    )
    opening_bridges: Literal["closed", "open"] = option("closed", help="Which clearance to use.")


def add(scenario: Scenario, options: Options) -> Scenario:
    with located(options.path):
        if not options.path.is_file():
            raise InputError("there is no such file", "Check the path.")
        cell = _Cell(scenario, options)
        return scenario.adding(
            [*cell.depths(), *cell.structures(), *cell.coverage()], crs=scenario.frame.crs
        )


class _Cell:
    def __init__(self, scenario: Scenario, options: Options) -> None:
        self._scenario, self._options = scenario, options
        _check_whole(options.path)
        self._layers = gis.list_layers(options.path)
        if "DSID" not in self._layers:
            raise InputError("this is not an S-57 cell", "An encrypted (S-63) cell cannot be read.")
        header = {key: values[0] for key, values in gis.read_layer(options.path, "DSID")[1].items()}
        if {header.get("DSPM_DUNI"), header.get("DSPM_HUNI")} - {1, None}:
            raise InputError(
                "its depths or heights are not in metres", "Use the cell's ENC edition."
            )
        updates = sorted(options.path.parent.glob(f"{options.path.stem}.[0-9][0-9][0-9]"))
        for update in updates:
            _check_whole(update)
        if (last := int(updates[-1].suffix[1:])) > int(header.get("DSID_UPDN") or 0):
            warn(
                "Chart updates were not all applied",
                f"{options.path.name} (up to {last})",
                "Fetch the ones that are missing.",
            )

    def _objects(self, layer: str) -> Iterator[tuple[str, Any, dict[str, Any]]]:
        """The id, the area in the frame, and the attributes of each object of a class."""
        if layer not in self._layers:
            return
        _, columns, geometries = gis.read_layer(self._options.path, layer)
        size = self._options.size_m
        for index, geometry in enumerate(geometries):
            row = {key: values[index] for key, values in columns.items()}
            name = f"{self._options.path.stem} {layer} {row['RCID']}"
            if geometry is None or (shapely.get_dimensions(geometry) < 2 and layer == "DEPARE"):
                continue  # a line here is only the edge between two areas
            if shapely.get_dimensions(geometry) < 2:
                warn(
                    f"Charted points and lines were given a size of {size:g} m",
                    name,
                    "Set size_m to change it.",
                )
            yield name, gis.footprint(self._scenario.place(geometry, name=name), size, size), row

    def depths(self) -> Iterator[DepthArea]:
        for layer in ("DEPARE", "DRGARE", "UNSARE"):
            for name, area, row in self._objects(layer):
                if row.get("DRVAL1") is None:
                    warn("Charted areas of unknown depth were taken as awash", name)
                yield DepthArea(name, area, row.get("DRVAL1") or 0.0)
        for name, area, row in self._objects("LNDARE"):
            yield DepthArea(name, area, 0.0, attributes=_named(row))

    def structures(self) -> Iterator[Structure]:
        wanted = [layer.upper() for layer in self._options.structures]
        keys = (
            ("VERCLR", "VERCCL")
            if self._options.opening_bridges == "closed"
            else ("VERCOP", "VERCLR", "VERCCL")
        )
        for layer in wanted:
            if layer not in (*self._layers, *_OTHER_DANGERS, "BRIDGE", "PYLONS"):
                warn("Selectors that match nothing", f"{self._options.path.name}: class {layer!r}")
            for name, area, row in self._objects(layer):
                clearance = next((row[key] for key in keys if row.get(key)), None)
                if layer == "BRIDGE" and clearance is None:
                    warn("Charted bridges with no clearance are solid", name)
                yield Structure(name, area, clearance, attributes=_named(row))
        if unread := [x for x in _OTHER_DANGERS if x in self._layers and x not in wanted]:
            warn(
                "Charted dangers of other classes were not read",
                f"{self._options.path.name} ({', '.join(unread)})",
                "To count them as structures, list them in structures.",
            )

    def coverage(self) -> Iterator[Feature]:
        areas = [area for _, area, row in self._objects("M_COVR") if row.get("CATCOV") == 1]
        areas = areas or [
            area for layer in ("DEPARE", "LNDARE") for _, area, _ in self._objects(layer)
        ]
        covered = shapely.union_all(shapely.make_valid(areas))
        for other in self._scenario.features:
            if (
                other.layer == gis.COVERAGE
                and (other.geometry & covered).area > 0.01 * covered.area
            ):
                warn(
                    "Charts overlap, and the shallowest holds even if it is the coarser",
                    f"{other.id} and {self._options.path.name}",
                )
        yield Feature(gis.COVERAGE, self._options.path.name, covered)


def _named(row: dict[str, Any]) -> dict[str, Any]:
    return {"name": row["OBJNAM"]} if row.get("OBJNAM") else {}


def _check_whole(path: Path) -> None:
    """GDAL reads a cut-off cell as far as it goes. Each record starts with its own length."""
    size, at = path.stat().st_size, 0
    with path.open("rb") as file:
        while at < size:
            file.seek(at)
            length = file.read(5)
            if not length.isdigit():
                break
            if not int(length):  # a record too long to say so
                return
            at += int(length)
    if at != size or not size:
        raise InputError(
            "the file is cut off, or is not S-57",
            "Fetch it again.",
            file=path,
            place=f"byte {min(at, size)}",
        )
