"""Bundles of settings, by name."""

from collections.abc import Iterator

from omrat_framework import Method, hookimpl

# The rules for routes, sectors and lanes side by side are our own, and neither program has them.
# Both count a bend as a route against its reverse, and take ships as points.
_COLLISION = {"routes": False, "side_by_side": False, "bend": "reverse_route"}
_POWERED = {"routes": False, "hull": False}
_DRIFTING = {"rose_sectors": False, "hull": False}


@hookimpl
def omrat_methods() -> Iterator[Method]:
    yield Method(
        "detailed",
        help="What we advise for a new study: ships have a width, they drift in every direction, "
        "and unknown sizes go by the type of ship.",
        source="omrat-framework; sizes by type from the Danish Maritime Authority's RiskEngine",
        settings={
            "ships": {"sizes": "by_type"},
            "models": {
                "powered": {"hull": True},
                "drifting": {"hull": True, "rose_sectors": True},
            },
        },
    )
    yield Method(
        "iwrap",
        help="As near to the IWRAP Mk2 program as its documented behaviour allows.",
        source="The IWRAP method (Friis-Hansen 2008), OMRAT's comparisons with the program, and an "
        "IWRAP Mk2 model file of 2024; sizes from the Danish Maritime Authority's RiskEngine",
        settings={
            "ships": {"sizes": "by_type"},
            "models": {
                "collision": _COLLISION,
                "powered": _POWERED,
                "drifting": {**_DRIFTING, "distance_from": "leg_center"},
            },
            "defaults": {"causation": {"table": "iwrap", "adjustments": ["passenger"]}},
        },
    )
    yield Method(
        "omrat",
        help="As near to OMRAT 0.18 as its documented behaviour allows.",
        source="The documentation of OMRAT 0.18.1 (Axel Hörteborn, RISE)",
        settings={
            "models": {
                "collision": _COLLISION,
                "powered": {**_POWERED, "decay": "mean_distance"},
                "drifting": _DRIFTING,
            },
            "defaults": {
                "causation": {"adjustments": ["passenger"]},
                "models": {
                    "powered": {"squat": True, "cat1_skip_start": True},
                    "drifting": {"squat": True, "distance_from": "leg_center"},
                },
            },
        },
    )
