"""Accidents of ships that follow no route."""

from collections.abc import Iterator, Mapping
from typing import Literal

from omrat_area.options import Options
from omrat_framework import (
    AccidentModel,
    Candidates,
    Kind,
    Needed,
    Rescues,
    Scenario,
    hookimpl,
    warn,
)

_BORROWED = "Borrowed from {}, as no factor for area traffic has been sourced"
KINDS = (
    *(
        Kind(
            name,
            label=label,
            causation=factor,
            follows=lender,
            source=_BORROWED.format(lender),
            traffic_power=power,
        )
        for name, label, factor, lender, power in (
            ("route_area_collision", "Collision, route with area", 1.3e-4, "crossing", 2),
            ("area_area_collision", "Collision within areas", 1.3e-4, "crossing", 2),
            ("area_allision", "Powered allision, area", 1.9e-4, "powered_allision_cat1", 1),
        )
    ),
    *(
        Kind(
            f"area_drifting_{accident}",
            label=f"Drifting {accident}, area",
            causation=1,
            follows=f"drifting_{accident}",
            source="Repair and anchoring are in the model, so none applies",
            traffic_power=1,
            adjustable=False,
        )
        for accident in ("grounding", "allision")
    ),
)
_VARIES = (
    "blackout_rate",
    "blackout_by_ship_type",
    "drift_speed_knots",
    "repair",
    "anchor_probability",
)

Unit = Literal["adrift", "routes", "areas", "structures"]


def has_areas(scenario: Scenario) -> bool:
    return bool(scenario.area_traffic)


def units(scenario: Scenario) -> tuple[Unit, ...]:
    if not scenario.depths:
        warn(
            "There are no depth areas, so the water is deep and no ship grounds or anchors",
            remedy="Unless that is meant, give a chart as scenario.depths or in a step add_depths.",
        )
    if not scenario.structures:
        warn(
            "There are no structures, so there are no allisions",
            remedy="Unless that is meant, as in the case before a wind farm is built, give "
            "them as scenario.structures or in a step add_structures.",
        )
    return ("adrift", "routes", "areas", "structures")


def compute(
    scenario: Scenario,
    options: Options,
    unit: Unit,
    needs: Mapping[str, Needed],
    details: frozenset[str],
    rescues: Rescues,
) -> Iterator[Candidates]:
    from omrat_area import adrift, collisions, strikes

    if unit == "routes":
        yield from collisions.with_routes(scenario)
    elif unit == "areas":
        yield from collisions.within_areas(scenario)
    elif unit == "structures":
        yield from strikes.allisions(scenario)
    elif "drifting" in needs:
        by_class = "spots_by_class" in details
        yield from adrift.candidates(
            scenario, options, needs["drifting"].options, rescues, by_class
        )
    else:
        warn(
            "The drift of area traffic is left out, as its settings are the drifting model's",
            remedy="Do not disable the plugin drifting. Its model can still be switched off.",
        )


def compute_many(
    scenario: Scenario, options: Options, unit: Unit, needs: Mapping[str, Needed], rescues: Rescues
) -> Iterator[Candidates]:
    from omrat_area.samples import sample

    if unit == "adrift" and "drifting" in needs:
        drifting = needs["drifting"]
        yield from sample(scenario, options, drifting.options, drifting.draws, rescues)


@hookimpl
def omrat_accident_models() -> Iterator[AccidentModel]:
    yield AccidentModel(
        "area",
        help="Collisions, allisions and drift of ships that follow no route.",
        source="Pedersen's crossing formula, averaged over the angle as in MARIN's SAMSON",
        kinds=KINDS,
        options=Options,
        when=has_areas,
        units=units,
        compute=compute,
        compute_many=compute_many,
        borrows=["drifting"],
        varies=[f"drifting.{name}" for name in _VARIES],
        reads=("legs", "area_traffic", "depths", "structures"),
    )
