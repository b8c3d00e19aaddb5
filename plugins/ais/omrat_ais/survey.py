"""The whole job, for the command line and for Python."""

import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import attrs
import shapely

from omrat_ais.archive import Archive
from omrat_ais.coverage import Coverage
from omrat_ais.density import write_density
from omrat_ais.digest import Job, digest
from omrat_ais.options import Options
from omrat_ais.outputs import check_ours
from omrat_ais.picture import Picture
from omrat_ais.region import MARGIN, Box, Region, box_of_legs
from omrat_ais.register import read_register
from omrat_ais.ships import Fleet
from omrat_ais.tally import Tally
from omrat_ais.traffic import with_traffic
from omrat_ais.unpack import parts_of
from omrat_framework import (
    HOUR,
    KNOT,
    YEAR,
    AccidentModel,
    InputError,
    Method,
    Plugins,
    Scenario,
    Workers,
    staged,
    warn,
)
from omrat_framework.geometry import stack
from omrat_framework.terminal import gathered

_GATE = 5000.0
_METHOD = "detailed"


class Survey(NamedTuple):
    scenario: Scenario
    account: dict[str, Any]
    picture: Picture | None


def count_traffic(
    files: Sequence[Path],
    scenario: Scenario,
    options: Options,
    workers: Workers,
    register: Path | None = None,
) -> tuple[Scenario, dict[str, Any]]:
    """The scenario with a year's traffic from the files, and an account of the counting."""
    return survey(files, scenario, options, workers, register)[:2]


def survey(
    files: Sequence[Path],
    legs: Scenario | None,
    options: Options,
    workers: Workers,
    register: Path | None = None,
    region: Region | None = None,
    draw: bool = False,
) -> Survey:
    """Count a year's traffic on `legs`, or without them on legs that are proposed."""
    ships = read_register(register, options)
    options.chosen(workers.plugins)  # a misspelling should not wait for the files to be read
    with gathered() as warnings:
        if legs:
            legs = _with_widths(legs, options)
            region = region or _region_of(legs)
        box = _reach(region, legs, options) if region else None
        with _read(files, Job(options, box), workers) as archive:
            if not (legs and region and box):
                from omrat_ais.propose import propose_legs, waters  # SciPy takes long to load

                region = region or waters(archive)
                box = box or _reach(region, None, options)
            scenario = legs or propose_legs(archive, region, box, options)
            coverage = Coverage(archive.minutes, archive.spans, region.box, options)
            coverage.check()
            coverage.check_area(region.box)
            coverage.check_legs(scenario)
            fleet = Fleet(archive.particulars, ships)
            picture = Picture(scenario, region) if draw else None
            tally = Tally(scenario, region, fleet, options, picture)
            for tracks in archive.tracks(box):
                tally.add(tracks)
        fleet.check()
        hours = tally.ship_hours(archive.ship_seconds())
        covered = max(coverage.hours * HOUR, 1)
        scenario = with_traffic(
            scenario,
            stack(tally.visits),
            stack(tally.hulls),
            fleet.types,
            YEAR / covered,
            options,
            workers.plugins,
        )
        areas, side = tally.grid.traffic(fleet.types, covered)
        account = tally.gates.account(scenario, drawn=legs is not None) | _rows(archive, coverage)
    under_way = hours["on_legs"] + hours["area"]
    account |= {
        "ship_hours": hours,
        "share_on_legs": hours["on_legs"] / under_way if under_way else 0.0,
        "area_cells": len(areas),
        "area_cell_m": side,
    }
    sample = {key: account[key] for key in ("hours_covered", "share_on_legs", "ship_hours")}
    attributes = {
        "ais": account | {"area": region.shape.wkt},
        "traffic_sample": sample | {"warnings": list(warnings)},
    }
    scenario = attrs.evolve(
        scenario,
        area_traffic=areas,
        settings=_settings(scenario.settings, bool(areas), workers.plugins),
        attributes={**scenario.attributes, **attributes},
    )
    return Survey(scenario, account, picture)


def map_density(
    files: Sequence[Path],
    path: Path,
    options: Options,
    workers: Workers,
    region: Region | None = None,
) -> dict[str, Any]:
    """Write a GeoTIFF of ships a year through each cell. Returns an account of the rows."""
    check_ours(path)
    box = _reach(region, None, options) if region else None
    with _read(files, Job(options, box), workers) as archive, staged(path.parent) as stage:
        coverage = Coverage(archive.minutes, archive.spans, region and region.box, options)
        coverage.check()
        per_year = YEAR / HOUR / coverage.hours if coverage.hours else 0.0
        write_density(archive.tracks(box), region, per_year, options, stage / path.name)
    return {"passages": {}, **_rows(archive, coverage)}


def _settings(own: Mapping[str, Any], has_areas: bool, plugins: Plugins) -> dict[str, Any]:
    """A scenario's own settings, or else those that we advise for a new study."""
    settings = dict(own) or ({"method": _METHOD} if _METHOD in plugins.all(Method) else {})
    if has_areas and "area" in plugins.all(AccidentModel):
        # A cell of the grid may overlap the shore, where its ships never were.
        models = settings.get("models", {})
        settings["models"] = {**models, "area": {"skip_start": True, **models.get("area", {})}}
    return settings


def _with_widths(scenario: Scenario, options: Options) -> Scenario:
    for leg in scenario.legs:
        if leg.gate_width is None and options.width_m is None:
            warn(
                f"Legs with no width_m got a gate {_GATE:g} m wide",
                f"leg {leg.id}",
                "Give them one, or add --set width_m=N.",
            )
        if options.width_m and leg.gate_width not in (None, options.width_m):
            warn(
                "Legs with a width_m of their own keep it",
                f"leg {leg.id} ({leg.gate_width:g} m)",
                "Change it in their file.",
            )
    legs = [
        attrs.evolve(x, gate_width=x.gate_width or options.width_m or _GATE) for x in scenario.legs
    ]
    return attrs.evolve(scenario, legs=legs)


def _region_of(scenario: Scenario) -> Region:
    """The area of the survey that the legs come from, or else the waters round them."""
    earlier = scenario.attributes.get("ais", {}).get("area")
    around = shapely.box(*box_of_legs(scenario).grown(MARGIN))
    return Region(shapely.from_wkt(earlier) if earlier else around)


def _reach(region: Region, legs: Scenario | None, options: Options) -> Box:
    """The box from which a step can lead into the area, or on to a leg."""
    box = region.box.joined(box_of_legs(legs)) if legs else region.box
    return box.grown(min(options.max_speed_knots * KNOT * 60 * options.max_gap_minutes, 2e5))


@contextmanager
def _read(files: Sequence[Path], job: Job, workers: Workers) -> Iterator[Archive]:
    parts = list(parts_of(files))
    with tempfile.TemporaryDirectory(prefix="omrat-ais-") as folder:
        archive = Archive(job.options, Path(folder))
        for index, found in workers.map("AIS files", digest, job, parts):
            archive.add(index, found)
        if not archive.counts.total():
            raise InputError(
                "there are no rows", "Check that it is the file you meant.", file=str(parts[0])
            )
        yield archive


def _rows(archive: Archive, coverage: Coverage) -> dict[str, Any]:
    return {
        "hours_covered": coverage.hours,
        "rows_read": archive.counts.total(),
        "rows_dropped": {why: n for why, n in sorted(archive.counts.items()) if why and n},
    }
