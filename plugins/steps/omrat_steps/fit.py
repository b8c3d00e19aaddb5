"""Lateral distributions from observed offsets."""

import attrs

from omrat_framework import FitOptions, Flow, InputError, Lane, Plugins, Scenario, option, warn


@attrs.frozen
class Fit(FitOptions):
    legs: tuple[str, ...] = option((), help="Only these legs.")


def fit_lateral(scenario: Scenario, options: Fit, plugins: Plugins) -> Scenario:
    """Replace lateral distributions by a fit to the offsets observed at each leg's gate."""
    legs = [leg for name in options.legs for leg in scenario.legs_named(name)] or scenario.legs
    if not any(len(lane.flow.offsets) for leg in legs for lane in leg.lanes):
        raise InputError("there are no observed offsets to fit", "Add some, or remove the step.")

    def fitted(lane: Lane) -> Flow:
        if lane.leg in legs and len(lane.flow.offsets):
            return options.fit(lane, plugins)
        if lane.leg in legs and lane.flow.has_traffic:
            warn("Flows with no observed offsets keep their distribution", str(lane))
        return lane.flow

    return scenario.with_flows(fitted)
