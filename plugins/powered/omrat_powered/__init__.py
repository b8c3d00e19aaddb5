"""Powered grounding and allision: Category I on the leg, Category II past its end."""

import math
from collections.abc import Iterator

from omrat_framework import AccidentModel, Candidates, Detail, Kind, Lane, Scenario, hookimpl, warn
from omrat_framework.geometry import take
from omrat_framework.reading import located
from omrat_powered.drawing import drawn_rays
from omrat_powered.options import Options
from omrat_powered.rays import cast_rays
from omrat_powered.samples import compute_many
from omrat_powered.tally import Tally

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


def units(scenario: Scenario, options: Options) -> tuple[Lane, ...]:
    options.report(scenario)
    with located(place="models.powered.flows"):
        for flow in options.flows:
            scenario.legs_named(flow.leg)
    for waypoint in scenario.waypoints if scenario.chart.obstacles else ():
        turns = [move.turn for move in waypoint.movements]
        if len(waypoint.arriving) == 2 and max(turns, default=math.pi) < math.radians(10):
            warn(
                "Waypoints that turn by less than 10 degrees count as turns to miss, "
                "and powered rays start afresh there",
                f"waypoint {waypoint.id}",
                "Draw one leg where ships hold their course.",
            )
    return scenario.lanes


def compute(
    scenario: Scenario, options: Options, unit: Lane, details: frozenset[str]
) -> Iterator[Candidates | Detail]:
    lane, ships, chart = unit, unit.ships, scenario.chart
    draught = options.grounding_draught(ships)
    tally = Tally(lane, options)
    aground = 0.0
    for group, (classes, stops) in enumerate(cast_rays(lane, chart, options)):
        if "powered_rays" in details:
            yield from drawn_rays(lane, group, classes, stops, chart)
        tally.add(stops, classes)
        inside = take(stops, stops.distance < 1e-3)
        aground += float(inside.mass @ inside.stopped(draught[classes]) @ ships.count[classes])
    yield from tally.results(chart)
    if (share := aground / ships.count.sum()) > 1e-9:
        warn(
            "Lanes that start on a shoal or in a structure hit it at once",
            f"{lane} ({100 * share:.3g}% of its ships)",
            "Check the leg and its lateral distribution against the chart.",
        )


@hookimpl
def omrat_accident_models() -> Iterator[AccidentModel]:
    yield AccidentModel(
        "powered",
        help="Ships under power that run aground or strike a structure.",
        source="The IWRAP method, as OMRAT's documentation gives it",
        kinds=KINDS,
        compute_many=compute_many,
        varies=("check_interval_s",),
        options=Options,
        units=units,
        compute=compute,
        reads=("legs", "depths", "structures"),
    )
