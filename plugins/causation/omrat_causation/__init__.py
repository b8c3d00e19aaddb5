"""Published causation factors and adjustments."""

from collections.abc import Iterator

from omrat_framework import Adjustment, CausationTable, hookimpl


def _powered(accident: str, factor: float) -> dict[str, float]:
    return {f"powered_{accident}_cat1": factor, f"powered_{accident}_cat2": factor}


_DRIFTING = {"drifting_grounding": 1.0, "drifting_allision": 1.0}
_COMMON = {
    "head_on": 4.9e-5,
    "overtaking": 1.1e-4,
    **_powered("grounding", 1.6e-4),
    **_powered("allision", 1.9e-4),
}
_IWRAP_METHOD = "The IWRAP method (Friis-Hansen 2008), as OMRAT's documentation gives it"

TABLES = (
    CausationTable(
        name="iala",
        source="IALA defaults for IWRAP Mk2, as OMRAT's documentation gives them",
        factors={**_COMMON, "crossing": 1.3e-4, "bend": 1.3e-4, **_DRIFTING},
        sources=dict.fromkeys(_DRIFTING, "Repair and anchoring are in the model, so none applies"),
    ),
    CausationTable(
        name="fujii",
        source="Fujii's observations in Japanese waters, as OMRAT's documentation gives them",
        extends="iala",
        factors={**_COMMON, "crossing": 1.2e-4},
    ),
    CausationTable(
        name="iwrap",
        source="An IWRAP Mk2 model file of 2024",
        extends="iala",
        factors={
            "head_on": 5e-5,
            **_powered("grounding", 1.55e-4),
            **_powered("allision", 1.55e-4),
        },
    ),
)

ADJUSTMENTS = (
    Adjustment(
        name="passenger", divide_by=20, ship_types=("passenger", "fast ferry"), source=_IWRAP_METHOD
    ),
    Adjustment(name="pilot", divide_by=3, source="COWIconsult, as OMRAT's documentation gives it"),
    Adjustment(
        name="poor_visibility_3_10",
        multiply_by=2,
        source=f"{_IWRAP_METHOD}, for poor visibility 3-10% of the time",
    ),
    Adjustment(
        name="poor_visibility_10_30",
        multiply_by=8,
        source=f"{_IWRAP_METHOD}, for poor visibility 10-30% of the time",
    ),
)


@hookimpl
def omrat_causation_tables() -> Iterator[CausationTable | Adjustment]:
    yield from TABLES
    yield from ADJUSTMENTS
