"""What a client is handed: the table of cases, sweeps, periods and limits, also as a workbook."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from omrat_assessment.options import CaseOptions, Criteria, WorkbookOptions
from omrat_framework import Analysis, Case, Output, Plugins, Results, hookimpl


def _cases(results: Results, variants: Mapping[str, Case], options: CaseOptions) -> dict[str, Any]:
    if not (variants or results.periods):
        return {}
    from omrat_assessment import cases, periods

    others = {name: case.results for name, case in variants.items()}
    return cases.sections(results, others, options) | periods.sections(results)


def _criteria(
    case: Case, base: Case, variants: Mapping[str, Case], options: Criteria, plugins: Plugins
) -> dict[str, Any]:
    from omrat_assessment.criteria import judge

    others = {name: variant.results for name, variant in variants.items()}
    return judge(case.results, base.results, others, options, plugins)


def _workbook(results: Results, path: Path, options: WorkbookOptions) -> None:
    if results.variants or options.always or "report" in results.provenance["options"]["outputs"]:
        from omrat_assessment.workbook import write

        write(results, path)


@hookimpl
def omrat_analyses() -> Iterator[Analysis]:
    yield Analysis(
        "cases",
        help="The base case, the variants and the periods side by side.",
        options=CaseOptions,
        run=_cases,
        default=True,
    )
    yield Analysis(
        "criteria",
        help="Limits that each case is within or past. Write each limit as [[criteria]].",
        options=Criteria,
        run=_criteria,
    )


@hookimpl
def omrat_outputs() -> Iterator[Output]:
    yield Output(
        "workbook",
        help="The client's tables, written when there are variants or a report.",
        filename="assessment.xlsx",
        options=WorkbookOptions,
        write=_workbook,
        for_variants=False,
    )
