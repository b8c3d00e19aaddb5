"""How sure the frequencies are, and which inputs make them unsure."""

from collections.abc import Callable, Iterator, Mapping
from itertools import pairwise
from typing import Any

import attrs
import numpy as np

from omrat_framework import Analysis, Case, InputError, hookimpl, option, require
from omrat_framework.geometry import Floats
from omrat_uncertainty import designs
from omrat_uncertainty.distributions import Distribution
from omrat_uncertainty.exhibits import TOTAL, section


@attrs.frozen
class Options:
    inputs: Mapping[str, Distribution] = option(
        help="A distribution for each uncertain input, by its dotted key in quotes."
    )
    samples: int = option(1000, help="The number of samples.", minimum=10, maximum=100_000)
    seed: int = option(1, help="The same seed gives the same draws.", minimum=0, maximum=2**31)
    sobol_samples: int = option(
        0,
        help="Also find Sobol indices, from this many times (inputs + 2) samples.",
        minimum=0,
        maximum=16_384,
    )

    def __attrs_post_init__(self) -> None:
        if not 0 < len(self.inputs) <= 100:
            raise InputError(f"there are {len(self.inputs)} inputs", "Give from 1 to 100.")
        if self.sobol_samples:
            require("sensitivity", "SALib")


def check(options: Options, value: Callable[[str], float | None]) -> None:
    for key in options.inputs:
        value(key)


def _outcomes(case: Case, base: Case, options: Options) -> list[dict[str, Floats]]:
    """The totals on each design. They are asked for together, so geometry is done only once."""
    if (memo := ("uncertainty", options)) not in case.memo:
        keys = list(options.inputs)
        parts = [
            designs.stratified(keys, options.samples, options.seed),
            designs.one_at_a_time(len(keys)),
        ]
        parts += (
            [designs.saltelli(len(keys), options.sobol_samples, options.seed)]
            if options.sobol_samples
            else []
        )
        shares = dict(zip(keys, np.vstack(parts).T, strict=True))
        draws = {key: options.inputs[key].quantile(shares[key]) for key in keys}
        totals = case.totals(draws, drawn_for=base)
        totals[TOTAL] = np.sum(
            [x * case.results.kinds[kind].accident for kind, x in totals.items()], axis=0
        )
        ends = np.cumsum([0, *map(len, parts)])
        case.memo[memo] = [{kind: x[a:b] for kind, x in totals.items()} for a, b in pairwise(ends)]
    outcomes: list[dict[str, Floats]] = case.memo[memo]
    return outcomes


def analyse(
    case: Case, base: Case, variants: Mapping[str, Case], options: Options
) -> dict[str, Any]:
    keys = list(options.inputs)
    sampled, swung, *crossed = _outcomes(case, base, options)
    sensitivity = {"tornado": {kind: designs.tornado(keys, x) for kind, x in swung.items()}}
    found: dict[str, Any] = {
        "uncertainty": {kind: designs.spread(x) for kind, x in sampled.items()},
        "sensitivity": sensitivity,
    }
    for totals in crossed:
        found["sensitivity"]["sobol"] = {
            kind: designs.sobol_indices(keys, x, options.seed) for kind, x in totals.items()
        }
    for name, variant in variants.items():
        theirs = _outcomes(variant, base, options)[0]
        # Equal totals may differ in their last digits, having been added up in another order.
        worse = {
            kind: float((x > sampled[kind] * (1 + 1e-9)).mean())
            for kind, x in theirs.items()
            if kind in sampled
        }
        found.setdefault("chance_worse", {})[name] = worse
    return found | {"uncertain_inputs": section(found, case.results, options.samples)}


@hookimpl
def omrat_analyses() -> Iterator[Analysis]:
    yield Analysis(
        "uncertainty",
        help="Ranges, a tornado, and with the extra 'sensitivity' Sobol indices.",
        options=Options,
        run=analyse,
        check=check,
    )
