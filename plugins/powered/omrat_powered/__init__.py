"""Powered grounding and allision: Category I on the leg, Category II past its end."""

from collections.abc import Iterator

from omrat_framework import AccidentModel, Candidates, Detail, Kind, Scenario, hookimpl
from omrat_framework.reading import located
from omrat_powered.checks import report_berth, report_lanes, report_slight_turns
from omrat_powered.drawing import drawn_rays
from omrat_powered.options import Options
from omrat_powered.samples import compute_many
from omrat_powered.shading import sail
from omrat_powered.tally import tally
from omrat_powered.tracks import Passage, passages
from omrat_powered.turns import candidate_shares

KINDS = tuple(
    Kind(
        f"powered_{accident}_cat{number}",
        label=f"Powered {accident}, Cat. {'I' * number}",
        causation=factor,
        source="IALA default for IWRAP Mk2",
        traffic_power=1,
    )
    for accident, factor in (("grounding", 1.6e-4), ("allision", 1.9e-4))
    for number in (1, 2)
)


def units(scenario: Scenario, options: Options) -> list[Passage]:
    options.report(scenario)
    with located(place="models.powered.flows"):
        for flow in options.flows:
            scenario.legs_named(flow.leg)
    report_slight_turns(scenario, options)
    return list(passages(scenario, options))


def compute(
    scenario: Scenario, options: Options, unit: Passage, details: frozenset[str]
) -> Iterator[Candidates | Detail]:
    chart, drawn, passage = scenario.chart, "powered_rays" in details, []
    for sailed in sail(unit, chart, [options], drawn):
        if drawn:
            yield from drawn_rays(sailed, chart)
        passage.append(sailed._replace(rays=None))
    shares = list(candidate_shares(passage, options))
    for sailed, share in zip(passage, shares, strict=True):
        yield from tally(sailed, share, chart, options, "spots_by_class" in details)
    report_lanes(passage, options)
    report_berth(scenario, passage, shares, options)


@hookimpl
def omrat_accident_models() -> Iterator[AccidentModel]:
    yield AccidentModel(
        "powered",
        help="Ships under power that run aground or strike a structure.",
        source="The IWRAP method, as OMRAT's documentation gives it, and our own rule for routes",
        kinds=KINDS,
        compute_many=compute_many,
        varies=("check_interval_s",),
        options=Options,
        units=units,
        compute=compute,
        reads=("legs", "depths", "structures"),
    )
