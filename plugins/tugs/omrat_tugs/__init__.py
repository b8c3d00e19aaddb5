"""Emergency tugs, and the accidents that each of them prevents."""

from collections.abc import Iterator

from omrat_framework import Analysis, Rescue, hookimpl
from omrat_tugs.prevented import prevented
from omrat_tugs.tug import Tug, chance


@hookimpl
def omrat_rescues() -> Iterator[Rescue]:
    yield Rescue(
        "tug",
        help="A tug that sails straight from its station to where a drifting ship would hit.",
        source="Our own rule, with no default figures",
        options=Tug,
        chance=chance,
    )


@hookimpl
def omrat_analyses() -> Iterator[Analysis]:
    yield Analysis(
        "tugs",
        help="The accidents that each tug prevents. It runs the drifting model again for each tug.",
        run=prevented,
        default=True,
    )
