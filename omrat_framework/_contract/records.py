"""What hooks yield: small named records that a study picks by name."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Protocol

import attrs

from omrat_framework._base.frozen import frozen_map
from omrat_framework._base.node import Node
from omrat_framework._base.options import NoOptions, configure
from omrat_framework._contract import signatures
from omrat_framework._contract.calling import as_declared, call
from omrat_framework._scenario.scenario import Scenario
from omrat_framework._scenario.sides import USUAL_REMEDY


def _names(names: str | Iterable[str]) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(names)


def _check_name(_: object, __: object, name: str) -> None:
    if not re.fullmatch(r"[a-z][a-z0-9_]*", name):
        raise ValueError(f"the name {name!r} must be lower-case letters, digits and underscores")


def _check_options(_: object, __: object, options: type) -> None:
    if not (isinstance(options, type) and attrs.has(options)):
        raise TypeError("options must be an attrs class, not an instance")


@attrs.frozen(eq=False)
class Record:
    name: str = attrs.field(validator=_check_name)
    help: str = attrs.field(default="", kw_only=True)
    source: str = attrs.field(default="", kw_only=True)  # of its method and its defaults
    options: type = attrs.field(default=NoOptions, validator=_check_options, kw_only=True)


# Each kind is a column or a key beside these.
_COLUMNS = (
    "accidents", "clearance_m", "depth_m", "fid", "forward_ships", "geom", "geometry", "id",
    "layer", "length_m", "name", "obstacle", "return_period_years", "reverse_ships", "stretch",
    "total",
)  # fmt: skip


@attrs.frozen
class Kind:
    """A kind of event that a model counts.

    `causation` is the factor to use where the table has none, and `source` says where it is from.
    A table that sets the kind named in `follows`, and not this one, sets both. Adjustments that
    name no kinds pass over a kind that is not `adjustable`. One that is not an `accident` is
    left out of the accident total. One that happens `at_waypoints` is not booked on legs.
    If twice the traffic gives 2**n times the candidates, `traffic_power` = n spares runs.
    """

    name: str = attrs.field(
        validator=[_check_name, attrs.validators.not_(attrs.validators.in_(_COLUMNS))]
    )
    causation: float = attrs.field(
        kw_only=True, converter=float, validator=[attrs.validators.ge(0), attrs.validators.le(1)]
    )
    source: str = attrs.field(kw_only=True, validator=attrs.validators.min_len(1))
    label: str = attrs.field(
        kw_only=True,
        default=attrs.Factory(lambda k: k.name.replace("_", " ").capitalize(), takes_self=True),
    )
    follows: str = attrs.field(default="", kw_only=True)
    adjustable: bool = attrs.field(default=True, kw_only=True)
    accident: bool = attrs.field(default=True, kw_only=True)
    at_waypoints: bool = attrs.field(default=False, kw_only=True)
    traffic_power: int | None = attrs.field(default=None, kw_only=True)


def _kinds(kinds: Iterable[Kind]) -> tuple[Kind, ...]:
    return tuple(kinds)


PARTS = ("legs", "depths", "structures", "features", "area_traffic", "attributes")


@attrs.frozen(eq=False, kw_only=True)
class AccidentModel(Record):
    """Counts accident candidates. The core applies the causation factors.

    `units` lists independent pieces of work, and `compute` yields the `Candidates` and `Detail`
    of one of them. If the model has no `units` function, `compute` is called once.

    `needs` names models that must run first, and `borrows` names models of which only the options
    are wanted. `layers` names extra layers that the model cannot do without. If the function `when`
    returns False, the scenario has nothing for this model, and it is skipped without a warning.
    `reads` names the parts of the scenario that it uses, so that variants which leave those parts
    alone can share its results. If each class's candidates are `proportional` to its own count,
    periods that differ only in their counts share them too.

    `details` holds the names of the costly details that have been asked for. `compute_many` speeds
    up sampling. It gets `draws`, which are options that differ only in those named in `varies`, and
    yields `Candidates` with a row for each draw. A kind that it leaves out does not vary. A
    borrowed option is named as "drifting.repair", and its draws are in `needs["drifting"].draws`.
    """

    kinds: tuple[Kind, ...] = attrs.field(converter=_kinds)
    compute: signatures.Compute = attrs.field(validator=as_declared)
    compute_many: signatures.ComputeMany | None = attrs.field(validator=as_declared, default=None)
    varies: tuple[str, ...] = attrs.field(converter=_names, default=())
    when: signatures.When | None = attrs.field(validator=as_declared, default=None)
    proportional: bool = False
    borrows: tuple[str, ...] = attrs.field(converter=_names, default=())
    units: signatures.Units | None = attrs.field(validator=as_declared, default=None)
    needs: tuple[str, ...] = attrs.field(converter=_names, default=())
    layers: tuple[str, ...] = attrs.field(converter=_names, default=())
    reads: tuple[str, ...] = attrs.field(
        converter=_names,
        default=PARTS,
        validator=attrs.validators.deep_iterable(attrs.validators.in_(PARTS)),
    )

    def __attrs_post_init__(self) -> None:
        if self.varies and self.compute_many is None:
            raise TypeError("varies needs compute_many")

    def applies_to(self, scenario: Scenario) -> bool:
        """What its function `when` says."""
        return self.when is None or bool(call(self.when, scenario=scenario))


@attrs.frozen(eq=False, kw_only=True)
class DistributionFitter(Record):
    """Turns observed `offsets`, seen only within `gate` (low, high), into a distribution.

    `where` names the flow, for warnings.
    """

    fit: signatures.Fit = attrs.field(validator=as_declared)


@attrs.frozen(eq=False, kw_only=True)
class Format(Record):
    """Reads or writes scenarios in the files that end in one of `suffixes`.

    A format of charts has `chart` instead, which adds to a scenario what the file in
    `options.path` holds. Unless it `holds_steps`, a writer gets the scenario after its steps.

    `wrote` says whether a file is one that this format wrote, since no other file is replaced.
    `port_remedy` is the advice for a file in which ships seem to keep to port.
    """

    suffixes: tuple[str, ...] = attrs.field(converter=_names, default=())
    read: signatures.Read | None = attrs.field(validator=as_declared, default=None)
    write: signatures.Write | None = attrs.field(validator=as_declared, default=None)
    chart: signatures.AddChart | None = attrs.field(validator=as_declared, default=None)
    wrote: signatures.Wrote | None = attrs.field(validator=as_declared, default=None)
    holds_steps: bool = False
    port_remedy: str = USUAL_REMEDY

    def add_chart(self, scenario: Scenario, entry: Node) -> Scenario:
        """Add the chart that an entry of a study names: a path, or a table of options."""
        assert self.chart is not None
        added: Scenario = call(
            self.chart, scenario=scenario, options=configure(self.options, entry)
        )
        return added


@attrs.frozen(eq=False, kw_only=True)
class Step(Record):
    """Makes a new scenario from a scenario, before the models run."""

    apply: signatures.Apply = attrs.field(validator=as_declared)


@attrs.frozen(eq=False, kw_only=True)
class Rescue(Record):
    """Something that may save a drifting ship before it hits, such as a tug.

    `chance` gets n hits: the `place` of each, as (n, 2) in the scenario's frame, and the
    `time_adrift` before each, as (n,) in seconds. It returns the chance of rescue for each hit, as
    (n,), or for each hit and each class of `ships`, as (n, classes).
    """

    chance: signatures.Chance = attrs.field(validator=as_declared)


@attrs.frozen(eq=False, kw_only=True)
class Method(Record):
    """A bundle of `settings`, shaped like a study's, that a study picks by name.

    `extends` names another method, whose settings come first.
    """

    settings: Mapping[str, Any] = attrs.field(converter=frozen_map)
    extends: str = ""


@attrs.frozen(eq=False, kw_only=True)
class Output(Record):
    """Writes one file of results: on every run, or if it is not a `default` one, on request.

    With a `filename` of None, `path` is the folder, and it may write any number of files there.
    `details` names costly details that models should publish for it. A file that was changed after
    it was written is never replaced, unless `wrote` says that it holds nothing of the user's.

    One that draws may also have `figure`, for `Results.plot`, and `preview`, which returns the
    page that `omrat check --report` writes.
    """

    filename: str | None = attrs.field(
        validator=attrs.validators.optional(attrs.validators.matches_re(r"\w[\w.-]*"))
    )
    write: signatures.Publish = attrs.field(validator=as_declared)
    default: bool = True
    for_variants: bool = True
    details: tuple[str, ...] = attrs.field(converter=_names, default=())
    wrote: signatures.Wrote | None = attrs.field(validator=as_declared, default=None)
    figure: signatures.Figure | None = attrs.field(validator=as_declared, default=None)
    preview: signatures.Preview | None = attrs.field(validator=as_declared, default=None)


@attrs.frozen(eq=False, kw_only=True)
class Analysis(Record):
    """Works on finished results, and returns entries by key.

    A `Table`, `Curves`, `Bars` or `Section` is shown in the report, and a table is also written as
    CSV. Any other entry goes into `summary.json`.

    It runs when the study has a section of its name, or always if it is a `default` one, and for
    each variant too. `case` is this run and `base` the base case, which alone has `variants`.
    `check` can refuse its options before any model runs; `value` works as `Case.value` does.
    `details` names costly details that models should publish for it.
    """

    run: signatures.Analyse = attrs.field(validator=as_declared)
    check: signatures.Check | None = attrs.field(validator=as_declared, default=None)
    default: bool = False
    details: tuple[str, ...] = attrs.field(converter=_names, default=())


class Pool(Protocol):
    """What an executor opens."""

    def map(
        self, function: Callable[[Any, Any], Any], shared: Any, items: Sequence[Any]
    ) -> Iterable[tuple[int, Any]]:
        """Yield (index, `function(shared, item)`) in any order. A worker gets `shared` once."""


@attrs.frozen(eq=False, kw_only=True)
class Executor(Record):
    """Another place to run units of work. `open` returns a context manager for a `Pool`."""

    open: signatures.Open = attrs.field(validator=as_declared)


@attrs.frozen(eq=False)
class Command(Record):
    """A subcommand of `omrat`. `load` returns a `click.Command`, and is called only when needed.

    The user can type a hyphen for each underscore in its name.
    """

    load: Callable[[], Any] = attrs.field(kw_only=True)
