"""Ships that lose propulsion and drift: aground, into a structure, or until the anchor holds."""

from collections.abc import Iterator, Sequence

from omrat_drifting.checks import check
from omrat_drifting.groups import Group, groups
from omrat_drifting.inputs import inputs
from omrat_drifting.options import Options
from omrat_framework import AccidentModel, Candidates, Detail, Kind, Rescues, Scenario, hookimpl

_SOURCE = "Repair and anchoring are in the model, so none applies"
KINDS = (
    Kind("drifting_grounding", causation=1, source=_SOURCE, traffic_power=1, adjustable=False),
    Kind("drifting_allision", causation=1, source=_SOURCE, traffic_power=1, adjustable=False),
    Kind(
        "anchoring", causation=1, source=_SOURCE, traffic_power=1, adjustable=False, accident=False
    ),
)
# The options that `compute_many` can vary without scanning the chart again.
VARIES = (
    "blackout_rate",
    "blackout_by_ship_type",
    "drift_speed_knots",
    "repair",
    "rose",
    "anchor_probability",
)


def units(scenario: Scenario, options: Options) -> list[Group | None]:
    check(scenario, options)
    return [*groups(scenario), None]


def compute(
    scenario: Scenario,
    options: Options,
    unit: Group | None,
    details: frozenset[str],
    rescues: Rescues,
) -> Iterator[Candidates | Detail]:
    from omrat_drifting.sweep import Sweep
    from omrat_drifting.tally import Tally

    if unit is None:
        yield from inputs(scenario, options)
        return
    sweep = Sweep(scenario, options, unit, rescues)
    tally = Tally(sweep, "spots_by_class" in details)
    for found in sweep.run():
        tally.add(found)
    yield from tally.results()
    if options.corridors or "drifting_corridors" in details:
        from omrat_drifting.corridors import corridors

        yield from corridors(scenario, options, unit)


def compute_many(
    scenario: Scenario,
    options: Options,
    unit: Group | None,
    draws: Sequence[Options],
    rescues: Rescues,
) -> Iterator[Candidates]:
    from omrat_drifting.samples import sample

    if unit is not None:
        yield from sample(scenario, options, unit, draws, rescues)


@hookimpl
def omrat_accident_models() -> Iterator[AccidentModel]:
    yield AccidentModel(
        "drifting",
        help="Ships that lose propulsion, and ground, strike a structure or anchor.",
        source="The IWRAP method, as OMRAT's documentation gives it",
        kinds=KINDS,
        compute_many=compute_many,
        varies=VARIES,
        proportional=True,
        options=Options,
        units=units,
        compute=compute,
        reads=("legs", "depths", "structures", "features"),
    )
