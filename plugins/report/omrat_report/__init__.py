"""One self-contained HTML report. It draws what the models publish, and redoes no physics."""

from collections.abc import Iterator
from pathlib import Path

import attrs

from omrat_framework import Output, Results, hookimpl, option, require


@attrs.frozen
class Options:
    legs: int = option(40, help="How many of the worst legs get charts of their own.", minimum=1)
    vertices: int = option(
        80_000, help="Simplify the chart to about this many vertices.", minimum=1000
    )

    def __attrs_post_init__(self) -> None:
        require("report", "plotly", "jinja2")


def _write(results: Results, path: Path, options: Options) -> None:
    from omrat_report.document import render

    path.write_text(render(results, options.legs, options.vertices), encoding="utf-8")


@hookimpl
def omrat_outputs() -> Iterator[Output]:
    yield Output(
        "report",
        help="A report for the browser, written with --report. Needs the extra 'report'.",
        filename="report.html",
        options=Options,
        write=_write,
        default=False,
        for_variants=False,
        details=("powered_rays", "drifting_corridors"),
    )
