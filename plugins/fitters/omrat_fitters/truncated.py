"""Maximum likelihood for a mixture that is cut off at a gate.

A cut-off mixture is a mixture of cut-off parts. So the search is over each part's share of the
ships *inside* the gate, and a part's true weight is that share over its own mass inside.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from omrat_framework import Mixture, Normal, Uniform
from omrat_framework.geometry import Floats, normal_cdf

_BINS = 1500
_TRIAL_STEPS = 10  # from each starting point, before the best is taken further
_EXACT_UP_TO = 20_000  # offsets; with more, binning loses nothing that matters
_ROOT_TWO_PI = math.sqrt(2 * math.pi)


class Fit(NamedTuple):
    loss: float  # minus the mean log-likelihood
    normals: int
    values: Floats  # the means, the logarithms of the deviations, and a log-share for each part

    def split(self) -> tuple[Floats, Floats, Floats]:
        count = self.normals
        return self.values[:count], self.values[count : 2 * count], self.values[2 * count :]


class Sample:
    """Offsets, scaled to unit spread."""

    def __init__(self, offsets: Floats, gate: tuple[float, float]) -> None:
        self._scale = float(offsets.std())
        self._x = x = np.sort(offsets) / self._scale
        span, gap = x[-1] - x[0], (x[-1] - x[0]) / (len(x) - 1)
        self._gate = np.clip(np.array(gate) / self._scale, x[0] - 1e3 * span, x[-1] + 1e3 * span)
        self._even = (max(x[0] - gap, self._gate[0]), min(x[-1] + gap, self._gate[1]))
        # With no floor, a part could shrink onto one offset and win an infinite likelihood.
        self._narrowest = max(0.02 * float(np.ptp(np.quantile(x, [0.16, 0.84]))) / 2, span / _BINS)
        self._widest = max(min(float(np.ptp(self._gate)), 3 * span), 2 * self._narrowest)
        bins = ((x - x[0]) / self._narrowest * 1.5).astype(np.intp)
        counts = np.bincount(bins)
        self._binned = (
            np.bincount(bins, x)[counts > 0] / counts[counts > 0],
            counts[counts > 0] / len(x),
        )

    def best(self, max_normals: int, uniform: bool) -> Mixture:
        """The fit with the lowest Bayesian information criterion."""
        size = len(self._x)
        # A uniform's ends come from the offsets, so they count unless they are the gate's.
        ends = int((np.abs(self._gate - self._even) > 0.02 * np.ptp(self._even)).sum())

        def criterion(fit: Fit) -> float:
            free = len(fit.values) - 1 + ends * (len(fit.values) > 3 * fit.normals)
            return 2 * size * fit.loss + free * math.log(size)

        fits = [Fit(math.log(self._even[1] - self._even[0]), 0, np.zeros(1))] if uniform else []
        for with_uniform in (False, True) if uniform else (False,):
            smaller = None
            for normals in range(1, max_normals + 1):
                starts = self._starts(normals, with_uniform, smaller)
                trials = (self._refined(start, *self._binned, _TRIAL_STEPS) for start in starts)
                fits.append(self._refined(min(trials, key=lambda x: x.loss), *self._binned))
                if smaller is not None and criterion(fits[-1]) > criterion(smaller):
                    break  # the best part to add did not pay for itself
                smaller = fits[-1]
        best = min(fits, key=criterion)
        if best.normals and size <= _EXACT_UP_TO:
            best = self._refined(best, self._x, np.full(size, 1 / size), tolerance=1e-12)
        return self._mixture(best)

    def _starts(self, normals: int, uniform: bool, smaller: Fit | None) -> Iterator[Fit]:
        """Fixed starting points, so that a fit is repeatable."""
        x, shares = self._x, np.append(np.zeros(normals), [-2.0] * uniform)
        middles = (np.arange(normals) + 0.5) / normals
        for means in (np.quantile(x, middles), x[0] + middles * (x[-1] - x[0])):
            yield Fit(
                0,
                normals,
                np.concatenate([means, np.full(normals, -math.log(normals + 0.5)), shares]),
            )
        if smaller is None:
            return
        means, spreads, shares = smaller.split()
        # Add a part where the smaller fit leaves most unexplained, at a coarse and a fine scale.
        lateral = self._mixture(smaller)
        for cells in (12, 60):
            seen, edges = np.histogram(x, cells)
            expected = lateral.mass(edges[:-1] * self._scale, edges[1:] * self._scale)
            expected = expected / expected.sum() * len(x)
            cell = np.argmax((seen - expected) / np.sqrt(expected + 1))
            new = (
                (edges[cell] + edges[cell + 1]) / 2,
                math.log(edges[1] - edges[0]),
                shares.max() - 2,
            )
            yield Fit(
                0, normals, np.concatenate([new[:1], means, new[1:2], spreads, new[2:], shares])
            )
        for index in range(len(means)):  # or split a part in two
            step = math.exp(spreads[index]) / 2 * (np.arange(len(means)) == index)
            pair = [[means[index] + step[index]], means - step, [spreads[index] - 0.5], spreads]
            yield Fit(0, normals, np.concatenate([*pair, [shares[index]], shares]))

    def _refined(
        self, start: Fit, x: Floats, weight: Floats, steps: int = 200, tolerance: float = 1e-8
    ) -> Fit:
        from scipy.optimize import minimize

        count = start.normals
        limits: list[tuple[float, float]] = [(self._gate[0], self._gate[1])] * count + [
            (math.log(self._narrowest), math.log(self._widest))
        ] * count
        limits += [(-15, 15)] * (len(start.values) - 2 * count)

        search: Any = minimize
        found = search(
            lambda values: self._loss(Fit(0, count, values), x, weight),
            np.clip(start.values, *np.transpose(limits)),
            jac=True,
            method="L-BFGS-B",
            bounds=limits,
            options={"ftol": tolerance, "gtol": 100 * tolerance, "maxiter": steps},
        )
        return Fit(float(found.fun), count, np.asarray(found.x, float))

    def _loss(self, fit: Fit, x: Floats, weight: Floats) -> tuple[float, Floats]:
        """Minus the mean log-likelihood, and its gradient."""
        means, spreads, shares = fit.split()
        std, shares = np.exp(spreads), shares - np.logaddexp.reduce(shares)
        edges = (self._gate[:, None] - means) / std
        below, bell = normal_cdf(edges), np.exp(-(edges**2) / 2) / _ROOT_TWO_PI
        inside, moment = below[1] - below[0], edges * bell
        t = (x - means[:, None]) / std[:, None]
        logs = np.full((len(shares), len(x)), -math.log(self._even[1] - self._even[0]))
        logs[: len(means)] = -(t**2) / 2 - np.log(std * inside * _ROOT_TWO_PI)[:, None]
        logs += shares[:, None]
        peak = logs.max(axis=0)
        owned = np.exp(logs - peak)
        total = owned.sum(axis=0)
        owned *= weight / total
        mass, pull = owned.sum(axis=1), owned[: len(means)] * t
        normal = mass[: len(means)]
        gradient = [
            (pull.sum(axis=1) + normal * (bell[1] - bell[0]) / inside) / std,
            (pull * t).sum(axis=1) - normal * (1 - (moment[1] - moment[0]) / inside),
            mass - np.exp(shares),
        ]
        return -float(weight @ (peak + np.log(total))), -np.concatenate(gradient)

    def _mixture(self, fit: Fit) -> Mixture:
        means, spreads, shares = fit.split()
        std, weights, scale = np.exp(spreads), np.exp(shares - shares.max()), self._scale
        inside = np.diff(normal_cdf((self._gate[:, None] - means) / std), axis=0)[0]
        parts: list[Normal | Uniform] = [
            Normal(means[i] * scale, std[i] * scale, weights[i] / inside[i])
            for i in np.argsort(means)
        ]
        if len(shares) > len(means):
            parts.append(Uniform(self._even[0] * scale, self._even[1] * scale, weights[-1]))
        return Mixture(parts)
