"""Bundles of settings, by name."""

from collections.abc import Iterator

from omrat_framework import Method, hookimpl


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
