"""The whole job, for the command line and for Python."""

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import attrs

from omrat_ais.archive import Archive
from omrat_ais.density import write_density
from omrat_ais.digest import Job, digest
from omrat_ais.gates import Gates
from omrat_ais.options import Options
from omrat_ais.ships import gather_fleet, read_register
from omrat_ais.traffic import passages, with_traffic
from omrat_ais.unpack import parts_of
from omrat_framework import HOUR, YEAR, InputError, Scenario, Workers, staged, warn

_GATE = 5000.0
_SHORT = 28 * 24  # hours


def count_traffic(
    files: Sequence[Path],
    scenario: Scenario,
    options: Options,
    workers: Workers,
    register: Path | None = None,
) -> tuple[Scenario, dict[str, Any]]:
    """The scenario with a year's traffic from the files, and an account of the counting."""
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
    scenario, ships = attrs.evolve(scenario, legs=legs), read_register(register)
    options.chosen(workers.plugins)  # a misspelling should not wait for the files to be read
    with _read(files, Job(options, Gates(scenario, options)), workers) as (
        archive,
        per_year,
        account,
    ):
        archive.find_passages()
        gather_fleet(archive, ships)
        counts, others = passages(scenario, archive)
        account = {"passages": counts, **account, "not_passages": others}
        scenario = with_traffic(scenario, archive, per_year, options, workers.plugins)
    return attrs.evolve(scenario, attributes={**scenario.attributes, "ais": account}), account


def map_density(
    files: Sequence[Path], path: Path, options: Options, workers: Workers
) -> dict[str, Any]:
    """Write a GeoTIFF of ships a year through each cell. Returns an account of the rows."""
    with (
        _read(files, Job(options, None), workers) as (archive, per_year, account),
        staged(path.parent) as stage,
    ):
        write_density(archive.cells(), per_year, options, stage / path.name)
    return {"passages": {}, **account}


@contextmanager
def _read(
    files: Sequence[Path], job: Job, workers: Workers
) -> Iterator[tuple[Archive, float, dict[str, Any]]]:
    parts = list(parts_of(files))
    with tempfile.TemporaryDirectory(prefix="omrat-ais-") as folder:
        archive = Archive(job, Path(folder))
        with closing(archive.database):
            for _, found in workers.map("AIS files", digest, job, parts):
                archive.add(found)
            if not archive.counts.total():
                raise InputError(
                    "there are no rows", "Check that it is the file you meant.", file=str(parts[0])
                )
            covered, spanned = archive.hours()
            if covered < _SHORT:
                warn(
                    f"The sample is short: {covered:.3g} hours stand for a year",
                    remedy="Use four weeks or more, spread over the seasons.",
                )
            if covered < 0.99 * spanned:
                warn(
                    f"The data have outages: {covered:.1f} of {spanned:.1f} hours are covered",
                    remedy="If the sea was just quiet, raise outage_minutes.",
                )
            dropped = {reason: n for reason, n in sorted(archive.counts.items()) if reason and n}
            account = {
                "hours_covered": covered,
                "rows_read": archive.counts.total(),
                "rows_dropped": dropped,
            }
            yield archive, YEAR / HOUR / covered if covered else 0.0, account
