"""One self-contained HTML report. It draws what the models publish, and redoes no physics."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

from omrat_framework import Output, Results, Scenario, hookimpl, option, require


@attrs.frozen
class Options:
    legs: int = option(40, help="How many of the worst routes get charts of their own.", minimum=1)
    vertices: int = option(
        80_000, help="Simplify the chart to about this many vertices.", minimum=1000
    )
    rows: int = option(40, help="Cut longer tables after this many rows.", minimum=1)
    variants: tuple[str, ...] = option(
        (), help="The variants that get pages of their own in print. By default, the first."
    )

    def __attrs_post_init__(self) -> None:
        require("report", "plotly", "jinja2")


def _write(results: Results, path: Path, options: Options) -> None:
    from omrat_report.document import report

    path.write_text(report(results, **attrs.asdict(options)), encoding="utf-8")


def _preview(
    title: str, scenarios: Mapping[str, Scenario], warnings: Sequence[str], options: Options
) -> str:
    from omrat_report.document import preview

    return preview(title, scenarios, warnings, options.vertices, options.rows)


def _figure(results: Results, kind: str | None) -> Any:
    require("notebook", "matplotlib")
    from omrat_report.figure import accident_map

    return accident_map(results, kind)


@hookimpl
def omrat_outputs() -> Iterator[Output]:
    yield Output(
        "report",
        help="A report for the browser, written with --report. Needs the extra 'report'.",
        filename="report.html",
        options=Options,
        write=_write,
        preview=_preview,
        figure=_figure,
        default=False,
        for_variants=False,
        details=("powered_rays", "drifting_corridors"),
    )
