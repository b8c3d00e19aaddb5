"""Steps for a study's pipeline."""

from collections.abc import Iterator

from omrat_framework import Step, hookimpl
from omrat_steps import fit, obstacles, snap, speed, traffic


@hookimpl
def omrat_steps() -> Iterator[Step]:
    for apply, options in (
        (traffic.scale_traffic, traffic.Scale),
        (traffic.close_leg, traffic.Close),
        (speed.speed_limit, speed.SpeedLimit),
        (obstacles.add_structures, obstacles.NewStructures),
        (obstacles.remove_structures, obstacles.Removal),
        (obstacles.add_layer, obstacles.NewLayer),
        (snap.snap_legs, snap.Snap),
        (fit.fit_lateral, fit.Fit),
    ):
        yield Step(
            apply.__name__, help=(apply.__doc__ or "").split("\n")[0], options=options, apply=apply
        )
