"""The settings of the client's tables."""

from collections.abc import Mapping

import attrs

from omrat_framework import InputError, option


@attrs.frozen
class CaseOptions:
    base_name: str = option("base", help="What the tables call the base case.")
    groups: Mapping[str, tuple[str, ...]] = option(
        {}, help="Groups of structures, beside those of their column group; * and ? are wildcards."
    )


@attrs.frozen
class Limit:
    name: str = option(help="What to call the limit.")
    source: str = option(help="Who sets it, and where.")
    kinds: tuple[str, ...] = option((), help="Only these kinds; * and ? are wildcards.")
    structures: tuple[str, ...] = option(
        (), help="Only accidents on these structures or groups; * and ? are wildcards."
    )
    each: bool = option(False, help="The limit is for each of the structures, not for their sum.")
    min_return_period_years: float | None = option(
        None, help="The least return period.", unit="years", above=0
    )
    max_frequency: float | None = option(
        None, help="The greatest frequency.", unit="per year", above=0
    )

    def __attrs_post_init__(self) -> None:
        if (self.min_return_period_years is None) == (self.max_frequency is None):
            raise InputError(
                f"the limit {self.name!r} needs one figure",
                "Give either min_return_period_years or max_frequency.",
            )

    @property
    def frequency(self) -> float:
        return self.max_frequency or 1 / (self.min_return_period_years or 1)


@attrs.frozen
class Criteria:
    limits: tuple[Limit, ...] = option((), help="The limits. A study adds to those of its method.")


@attrs.frozen
class WorkbookOptions:
    always: bool = option(False, help="Write it also with no variants and no report.")
