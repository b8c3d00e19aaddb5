"""The results as a GeoPackage, a summary and a table."""

from collections.abc import Iterator

from omrat_framework import Command, Output, hookimpl
from omrat_io_gpkg.flat_files import CsvOptions, write_csv, write_summary, write_tables
from omrat_io_gpkg.results_map import holds_only_results, write_map


@hookimpl
def omrat_outputs() -> Iterator[Output]:
    yield Output(
        "summary",
        help="Totals, warnings and provenance.",
        filename="summary.json",
        write=write_summary,
    )
    yield Output(
        "csv",
        help="Every row of the results.",
        filename="results.csv",
        options=CsvOptions,
        write=write_csv,
    )
    yield Output(
        "tables", help="Each table of the analyses, as CSV.", filename=None, write=write_tables
    )
    yield Output(
        "gpkg",
        help="Styled map layers, and the models' working.",
        filename="results.gpkg",
        write=write_map,
        wrote=holds_only_results,
    )


def _compare() -> object:
    from omrat_io_gpkg.compare import compare

    return compare


@hookimpl
def omrat_commands() -> Iterator[Command]:
    yield Command("compare", help="The change between two folders of results.", load=_compare)
