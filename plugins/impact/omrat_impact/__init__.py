"""How hard ships strike structures: the yearly frequency of exceeding an energy or a force."""

from collections.abc import Iterator, Mapping
from typing import Any

from omrat_framework import Analysis, Case, Plugins, hookimpl
from omrat_impact.options import Options


def _run(
    case: Case, base: Case, variants: Mapping[str, Case], options: Options, plugins: Plugins
) -> dict[str, Any]:
    from omrat_impact.exceedance import describe
    from omrat_impact.strikes import check_models, check_names, strikes

    if case is base or _own(case) != _own(base):
        check_names(options, [x.results for x in (case, base, *variants.values())], plugins)
    check_models(case.results, plugins)
    groups = {x.id: x.attributes.get("group") for x in case.results.scenario.structures}
    return describe(strikes(case, options), groups, options)


def _own(case: Case) -> Any:
    return case.results.provenance["options"].get("impact")


@hookimpl
def omrat_analyses() -> Iterator[Analysis]:
    yield Analysis(
        "impact",
        help="The energy and the bow force of the ships that strike each structure.",
        source="Pedersen (1995), and NORSOK N-003 for the added mass adrift, both at second hand",
        options=Options,
        run=_run,
    )
