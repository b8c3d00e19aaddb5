"""Steps for a study's pipeline."""

from collections.abc import Iterator

from omrat_framework import Step, hookimpl


@hookimpl
def omrat_steps() -> Iterator[Step]:
    # Imported here, so that a run with no steps does not wait for them.
    from omrat_steps import (
        adding,
        closing,
        fit,
        join,
        lateral,
        moving,
        obstacles,
        snap,
        speed,
        traffic,
    )

    for apply, options in (
        (traffic.scale_traffic, traffic.Scale),
        (closing.close_leg, closing.Close),
        (moving.move_leg, moving.NewLine),
        (adding.add_route, adding.NewRoute),
        (speed.speed_limit, speed.SpeedLimit),
        (obstacles.add_structures, obstacles.NewStructures),
        (obstacles.remove_structures, obstacles.Removal),
        (obstacles.add_layer, obstacles.NewLayer),
        (snap.snap_legs, snap.Snap),
        (join.join_legs, join.Join),
        (fit.fit_lateral, fit.Fit),
        (lateral.set_lateral, lateral.NewLateral),
    ):
        yield Step(
            apply.__name__, help=(apply.__doc__ or "").split("\n")[0], options=options, apply=apply
        )
