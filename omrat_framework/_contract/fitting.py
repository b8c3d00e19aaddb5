"""Giving a flow the lateral distribution that fits its observed offsets."""

import math
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from omrat_framework._base.errors import blamed
from omrat_framework._base.node import Node
from omrat_framework._base.notices import warn
from omrat_framework._base.options import configure, option
from omrat_framework._contract.calling import call
from omrat_framework._contract.records import DistributionFitter
from omrat_framework._contract.registry import Plugins
from omrat_framework._scenario.lateral import Lateral
from omrat_framework._scenario.legs import Flow, Lane

_MOST_OUTSIDE = 0.2


@attrs.frozen
class FitOptions:
    """Options that choose a fitter. Inherit from it."""

    fitter: str = option("mixture", help="The distribution fitter to use.")
    fitter_options: Mapping[str, Any] = option({}, help="That fitter's options.")

    def chosen(self, plugins: Plugins) -> tuple[DistributionFitter, Any]:
        """The fitter and its options, checked."""
        fitter = plugins.get(DistributionFitter, self.fitter)
        return fitter, configure(fitter.options, Node(self.fitter_options, place="fitter_options"))

    def fit(self, lane: Lane, plugins: Plugins) -> Flow:
        """The lane's flow with a fitted distribution, and the goodness of fit in `attributes`."""
        fitter, options = self.chosen(plugins)
        offsets = np.sort(lane.flow.offsets)
        half = (lane.leg.gate_width or math.inf) / 2
        if (widest := float(np.abs(offsets).max())) > half:
            if widest > 1.01 * half:
                warn("Gates were widened to hold their offsets", f"{lane} ({2 * widest:.0f} m)")
            half = widest
        with blamed(plugins.culprit(fitter)):
            lateral = call(
                fitter.fit, offsets=offsets, gate=(-half, half), options=options, where=str(lane)
            )
            if not isinstance(lateral, Lateral):
                raise TypeError(
                    f"fit must return a Lateral, not {type(lateral).__name__}. Put a Normal or a "
                    "Uniform in a mixture, as Mixture([Normal(mean, std)])"
                )
            inside = float(lateral.mass(-half, half))
            expected = lateral.mass(-half, offsets) / inside
            density = lateral.mass(offsets - 0.005, offsets + 0.005) / 0.01 / inside
        if 1 - inside > _MOST_OUTSIDE:
            warn(
                "Gates are too narrow, as much of the fitted traffic lies outside them",
                f"{lane} ({1 - inside:.0%})",
                "Count again with a wider gate: those ships are missing from the counts too.",
            )
        steps = np.arange(len(offsets) + 1) / len(offsets)
        goodness = {
            "fitter": fitter.name,
            "fit_samples": len(offsets),
            "fit_log_likelihood": float(np.log(np.maximum(density, 1e-300)).sum()),
            "fit_ks_distance": float(np.maximum(steps[1:] - expected, expected - steps[:-1]).max()),
            "fit_outside_gate": max(1 - inside, 0.0),
        }
        return attrs.evolve(
            lane.flow, lateral=lateral, attributes={**lane.flow.attributes, **goodness}
        )
