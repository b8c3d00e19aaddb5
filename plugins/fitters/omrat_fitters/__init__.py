"""Fitters for offsets that were seen only within a gate."""

import math
from collections.abc import Iterator
from functools import cache
from typing import Any

import attrs

from omrat_fitters.truncated import Sample
from omrat_framework import DistributionFitter, InputError, Mixture, Normal, hookimpl, option, warn
from omrat_framework.geometry import Floats

FEWEST = 30
_NARROWEST = 10.0  # metres; a handful of passages cannot show that a lane is any narrower


@attrs.frozen
class MixtureOptions:
    max_normals: int = option(3, help="The most normal parts to try.", minimum=1, maximum=6)
    uniform: bool = option(True, help="Also try a uniform part.")


def fit_normal(offsets: Floats, gate: tuple[float, float], where: str = "") -> Mixture:
    return fit_mixture(offsets, gate, MixtureOptions(max_normals=1, uniform=False), where)


def fit_mixture(
    offsets: Floats, gate: tuple[float, float], options: MixtureOptions, where: str = ""
) -> Mixture:
    if len(offsets) < FEWEST or offsets.std() < 0.5:
        return _plain_normal(offsets, gate, where)
    # On arrays this small, the threads of the linear algebra only wait for each other.
    with _thread_pools().limit(limits=1):
        return Sample(offsets, gate).best(options.max_normals, options.uniform)


@cache
def _thread_pools() -> Any:
    import scipy.optimize  # noqa: F401  (it brings a pool of its own)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def _plain_normal(offsets: Floats, gate: tuple[float, float], where: str) -> Mixture:
    # One passage shows no spread, so take a lane that fills its gate to three deviations.
    spread = offsets.std(ddof=1) if len(offsets) > 1 else (gate[1] - gate[0]) / 6
    if not math.isfinite(spread):
        raise InputError(f"{where} has one offset and no gate", "Give more, or a distribution.")
    warn(
        f"Flows with under {FEWEST} offsets, or with no spread, were given a plain normal",
        f"{where} ({len(offsets)})".strip(),
        "Observe the traffic for longer.",
    )
    return Mixture([Normal(offsets.mean(), max(spread, _NARROWEST))])


@hookimpl
def omrat_distribution_fitters() -> Iterator[DistributionFitter]:
    yield DistributionFitter("normal", help="One normal, allowing for the gate.", fit=fit_normal)
    yield DistributionFitter(
        "mixture",
        help="Normals and a uniform, allowing for the gate, as many as BIC chooses.",
        options=MixtureOptions,
        fit=fit_mixture,
    )
