"""The hooks. Each returns or yields any number of records."""

from collections.abc import Iterable

import pluggy

from omrat_framework._contract.records import (
    AccidentModel,
    Analysis,
    Command,
    DistributionFitter,
    Executor,
    Format,
    Method,
    Output,
    Rescue,
    Step,
)
from omrat_framework._contract.tables import Adjustment, CausationTable

hookimpl = pluggy.HookimplMarker("omrat")
hookspec = pluggy.HookspecMarker("omrat")


@hookspec
def omrat_accident_models() -> Iterable[AccidentModel]:
    """Models that count accident candidates."""
    return ()


@hookspec
def omrat_causation_tables() -> Iterable[CausationTable | Adjustment]:
    """Causation tables, and adjustments that a study can choose by name."""
    return ()


@hookspec
def omrat_distribution_fitters() -> Iterable[DistributionFitter]:
    """Ways to fit a lateral distribution to observed offsets."""
    return ()


@hookspec
def omrat_formats() -> Iterable[Format]:
    """Readers and writers of scenarios."""
    return ()


@hookspec
def omrat_steps() -> Iterable[Step]:
    """Changes to the scenario, for a study's pipeline."""
    return ()


@hookspec
def omrat_rescues() -> Iterable[Rescue]:
    """Whatever may save a drifting ship."""
    return ()


@hookspec
def omrat_methods() -> Iterable[Method]:
    """Bundles of settings that a study can choose by name."""
    return ()


@hookspec
def omrat_analyses() -> Iterable[Analysis]:
    """What to work out from the results."""
    return ()


@hookspec
def omrat_outputs() -> Iterable[Output]:
    """Writers of results."""
    return ()


@hookspec
def omrat_executors() -> Iterable[Executor]:
    """Places to run units of work."""
    return ()


@hookspec
def omrat_commands() -> Iterable[Command]:
    """Subcommands of `omrat`."""
    return ()


# For each sort of record: its hook, and what messages call it.
SORTS: dict[type, tuple[str, str]] = {
    AccidentModel: ("omrat_accident_models", "model"),
    CausationTable: ("omrat_causation_tables", "table"),
    Adjustment: ("omrat_causation_tables", "adjustment"),
    DistributionFitter: ("omrat_distribution_fitters", "fitter"),
    Format: ("omrat_formats", "format"),
    Step: ("omrat_steps", "step"),
    Rescue: ("omrat_rescues", "rescue"),
    Method: ("omrat_methods", "method"),
    Analysis: ("omrat_analyses", "analysis"),
    Output: ("omrat_outputs", "output"),
    Executor: ("omrat_executors", "executor"),
    Command: ("omrat_commands", "command"),
}
