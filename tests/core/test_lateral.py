import attrs
import numpy as np
import pytest
from scipy import integrate, special, stats

from omrat_framework import Lateral, Mixture, Normal, Uniform, testing
from omrat_framework.geometry import normal_cdf
from support import close, totals

PEAKS = Mixture([Normal(-300, 40, 5), Normal(250, 150, 3), Uniform(-200, 900, 2)])


@attrs.frozen
class OnlyCdf(Lateral):
    inner: Lateral

    def cdf(self, offset):
        return self.inner.cdf(offset)


def test_the_normal_distribution_function_matches_scipy_far_into_the_tail():
    t = np.append(np.linspace(-36, 9, 20_001), [-np.inf, 0, np.inf])
    assert normal_cdf(t) == pytest.approx(special.ndtr(t), rel=1e-10, abs=0)


def test_both_tails_keep_their_digits():
    assert Mixture([Normal(0, 1)]).mass([7, -8], [8, -7]) == pytest.approx(
        stats.norm.sf(7) - stats.norm.sf(8), rel=1e-9, abs=0
    )


@pytest.mark.parametrize("other", [PEAKS, PEAKS.mirrored(), Mixture([Uniform(880, 2000)])])
def test_overlap_matches_numerical_integration(other):
    z = np.linspace(-1500, 2500, 400_001)
    density = (
        0.5 * stats.norm.pdf(z, -300, 40)
        + 0.3 * stats.norm.pdf(z, 250, 150)
        + 0.2 * stats.uniform.pdf(z, -200, 1100)
    )
    expected = integrate.trapezoid(density * (other.cdf(z + 30) - other.cdf(z - 30)), z)
    assert PEAKS.overlap(other, np.array([30.0])) == close([expected], rel=1e-3)


def test_a_distribution_that_has_only_a_cdf_works_in_every_model():
    def using(lateral):
        return totals(
            testing.example().with_flows(lambda lane: attrs.evolve(lane.flow, lateral=lateral))
        )

    assert using(OnlyCdf(PEAKS)) == close(using(PEAKS), rel=3e-3)
