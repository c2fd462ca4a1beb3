import numpy as np
import pytest
from scipy import stats

from tbgui.model.distributions import Distribution
from tbgui.problems import Problem

PEERS = {
    "uniform(-1, 3)": stats.uniform(-1, 4),
    "loguniform(0.01, 10)": stats.loguniform(0.01, 10),
    "triangular(-1, 0.5, 2)": stats.triang(0.5, -1, 3),
    "triangular(0, 0, 2)": stats.triang(0, 0, 2),
    "triangular(0, 2, 2)": stats.triang(1, 0, 2),
    "pert(0, 1, 4)": stats.beta(2, 4, 0, 4),
    "normal(0.2, 0.5)": stats.norm(0.2, 0.5),
    "lognormal(1, 1)": stats.lognorm(np.sqrt(np.log(2)), scale=np.sqrt(0.5)),
    "beta(0.5, 0.25)": stats.beta(1.5, 1.5),
    "gamma(2, 1)": stats.gamma(4, scale=0.5),
}


@pytest.mark.parametrize("text", PEERS)
@pytest.mark.parametrize("bounds", [(-np.inf, np.inf), (0, 1)])
def test_truncated_quantiles_and_density_match_scipy(text, bounds):
    ours, peer = Distribution.from_text(text), PEERS[text]
    low, high = peer.cdf(bounds)
    shares = np.linspace(0.01, 0.99, 21)
    values = ours.ppf(shares, bounds)
    assert values == pytest.approx(peer.ppf(low + shares * (high - low)), abs=1e-12)
    assert ours.logpdf(values, bounds) == pytest.approx(peer.logpdf(values) - np.log(high - low))
    assert ours.logpdf(-5.0, (0, 1)) == -np.inf
    assert Distribution.from_text(ours.to_text()) == ours


@pytest.mark.parametrize("kind", ["normal", "lognormal", "beta", "gamma"])
def test_mean_and_sd_are_the_variables_own(kind):
    values = Distribution(kind, (0.4, 0.1)).ppf((np.arange(20_000) + 0.5) / 20_000)
    assert (values.mean(), values.std()) == pytest.approx((0.4, 0.1), rel=1e-3)


@pytest.mark.parametrize("text", ["uniform(0,5; 1,5)", "uniform(0,5, 1,5)", "Uniform (50%,3/2)"])
def test_arguments_are_typed_as_values_are(text):
    assert Distribution.from_text(text) == Distribution("uniform", (0.5, 1.5))


@pytest.mark.parametrize(
    "text",
    [
        "uniform(2,1)",
        "uniform(1)",
        "normal(1,0)",
        "beta(0.5,0.6)",
        "loguniform(0,1)",
        "pert(0,5,1)",
        "norm(0,1)",
        "5",
    ],
)
def test_impossible_distributions_are_refused(text):
    with pytest.raises(Problem) as caught:
        Distribution.from_text(text)
    assert caught.value.code == "bad-distribution"


def test_a_distribution_outside_its_bounds_is_refused():
    with pytest.raises(Problem, match="what the unit allows"):
        Distribution.from_text("uniform(2, 3)").ppf(0.5, (0, 1))
