"""The mixture fitter against scikit-learn on a project's offsets, and on 100,000 offsets.

pip install scikit-learn && python benchmarks/fitters.py PROJECT.omrat
"""

import sys
import time

import numpy as np
from scipy.stats import norm, uniform
from sklearn.mixture import GaussianMixture

import omrat_framework as omrat
from omrat_fitters import MixtureOptions, fit_mixture


def log_likelihood(
    parts: list[omrat.Normal | omrat.Uniform], offsets: np.ndarray, half: float
) -> float:
    """Of the mixture cut off at the gate, worked out with scipy alone."""
    curves = [
        (
            x.weight,
            norm(x.mean, x.std) if isinstance(x, omrat.Normal) else uniform(x.low, x.high - x.low),
        )
        for x in parts
    ]
    inside = sum(weight * (curve.cdf(half) - curve.cdf(-half)) for weight, curve in curves)
    return float(
        np.log(sum(weight * curve.pdf(offsets) for weight, curve in curves) / inside).sum()
    )


def main(path: str) -> None:
    print(f"{'flow':16}{'offsets':>8}{'parts':>6}{'ours':>11}{'sklearn':>11}{'gain':>8}")
    for lane in omrat.Study(path).base.scenario.lanes:
        offsets = lane.flow.offsets
        half = max(lane.leg.gate_width / 2, np.abs(offsets).max())
        parts = fit_mixture(offsets, (-half, half), MixtureOptions()).parts
        rival = GaussianMixture(len(parts), n_init=5, random_state=0).fit(offsets[:, None])
        theirs = map(
            omrat.Normal, rival.means_.ravel(), rival.covariances_.ravel() ** 0.5, rival.weights_
        )
        a, b = (log_likelihood(list(x), offsets, half) for x in (parts, theirs))
        print(f"{lane!s:16}{len(offsets):8}{len(parts):6}{a:11.1f}{b:11.1f}{a - b:8.1f}")
    offsets = (
        np.random.default_rng(0).normal([-900, 200, 1300], [300, 120, 400], (40_000, 3)).ravel()
    )
    offsets = offsets[np.abs(offsets) < 1500][:100_000]
    start = time.perf_counter()
    fit_mixture(offsets, (-1500, 1500), MixtureOptions())
    print(f"{len(offsets):,} offsets: {time.perf_counter() - start:.2f} s")


if __name__ == "__main__":
    main(sys.argv[1])
