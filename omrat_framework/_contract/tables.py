"""Causation tables and adjustments. A plugin yields them; a TOML file has the same fields."""

from collections.abc import Mapping, Sequence

import attrs

from omrat_framework._base.errors import InputError
from omrat_framework._base.options import option
from omrat_framework._scenario.selection import Selection, parse_zone


@attrs.frozen
class Adjustment(Selection):
    """A rule that changes the causation factor of the ships and places it selects."""

    name: str = option(help="What to call the rule in the provenance.")
    source: str = option("", help="Where the figure comes from, if not the table's source.")
    multiply_by: float | None = option(None, help="Multiply the factor.", minimum=0, maximum=1e6)
    divide_by: float | None = option(None, help="Divide the factor.", minimum=1e-6)
    factor: float | None = option(None, help="Replace the table's factor.", minimum=0, maximum=1)
    table: str | None = option(None, help="Take the factors from this table: a name or a file.")
    kinds: Sequence[str] = option((), help="Only these kinds. Drifting is changed only if named.")
    area: str | None = option(
        None, help="Only accidents inside this WKT polygon of longitude and latitude."
    )

    def __attrs_post_init__(self) -> None:
        if [self.multiply_by, self.divide_by, self.factor, self.table].count(None) != 3:
            raise InputError(
                f"the adjustment {self.name!r} must do exactly one thing",
                "Give one of multiply_by, divide_by, factor and table.",
            )
        if self.area is not None:
            parse_zone(self.area)


@attrs.frozen
class CausationTable:
    """Causation factors by kind, with rules that always apply."""

    name: str = option(help="The name that studies use.")
    source: str = option(help="Where the figures come from.")
    extends: str | None = option(None, help="The table, a name or a file, that fills the gaps.")
    factors: Mapping[str, float] = option({}, help="Factors by kind.", minimum=0, maximum=1)
    sources: Mapping[str, str] = option({}, help="Sources by kind, where they differ.")
    adjustments: Sequence[Adjustment] = option((), help="Rules, applied in order.")

    def __attrs_post_init__(self) -> None:
        if not self.source.strip():
            raise InputError("the table has no source", "Say in source where the figures are from.")
