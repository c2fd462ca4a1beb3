import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from tbgui.calibration import sampler
from tbgui.calibration.convergence import diagnose
from tbgui.calibration.emulator import Emulator
from tbgui.calibration.objective import cost
from tbgui.calibration.priors import Prior, within_factor
from tbgui.calibration.result import Target
from tbgui.calibration.search import minimise
from tbgui.calibration.targets import Misfit
from tbgui.model.distributions import Distribution
from tbgui.progress import SILENT


@pytest.mark.parametrize("fresh_start", [False, True])
def test_the_sampler_gives_a_curved_distribution_its_known_quantiles(monkeypatch, fresh_start):
    def outcomes(points):
        """x is normal; y given x is normal about x²; z is the logarithm of a gamma(3)."""
        x, y, z = points.T
        return np.column_stack([x, (y - x**2) / 0.2, 3 * z - np.exp(np.minimum(z, 50))])

    if fresh_start:  # after the first 120 steps, which are then thrown away
        monkeypatch.setattr(sampler, "_FEWEST_JUDGED", 0)
        monkeypatch.setattr(sampler, "_FRESH_START", 0)
        monkeypatch.setattr(sampler, "_ROOM", 100)
    rng = np.random.default_rng(1)
    starts = rng.standard_normal((256, 3)) * [1.5, 0.5, 1]  # spread wider than the truth, as in a fit
    starts[:, 1] += starts[:, 0] ** 2
    chains = sampler.sample(outcomes, starts, np.eye(3), rng, draws=8000, most_steps=300, progress=SILENT)
    assert chains.steps == (180 if fresh_start else 300)
    x, y, z = chains.points.reshape(-1, 3).T
    shares = [0.025, 0.5, 0.975]
    for values, truth in ((x, stats.norm()), (y - x**2, stats.norm(0, 0.2)), (np.exp(z), stats.gamma(3))):
        assert truth.cdf(np.quantile(values, shares)) == pytest.approx(shares, abs=0.015)


def test_the_emulator_learns_slopes_and_keeps_them_along_new_axes():
    def outcomes(points):
        x, y, z = points.T
        return np.column_stack([x + y * z, np.sin(x) - z, 0.3 * x * y])

    def density(point):
        return float((outcomes(point[None])[:, -1] - cost(outcomes(point[None])[:, :-1]))[0])

    rng = np.random.default_rng(0)
    points, tested = rng.standard_normal((2000, 3)), rng.uniform(-1, 1, (20, 3))
    emulator = Emulator(3, len(points), rng)
    emulator.learn(points, outcomes(points), 1000, SILENT)
    found = emulator.gradient(tested)
    assert found == pytest.approx(np.array([optimize.approx_fprime(p, density) for p in tested]), abs=0.1)

    matrix, shift = np.array([[0, 2, 0], [1, 0, 0.5], [0, 0, -1]]), np.array([0.5, 0, -1])
    emulator.change_axes(matrix, shift)
    inverse = np.linalg.inv(matrix)
    emulator.learn((points - shift) @ inverse, outcomes(points), 0, SILENT)
    assert emulator.gradient((tested - shift) @ inverse) == pytest.approx(found @ matrix.T, abs=0.002)


def test_the_effective_size_of_an_autoregression_is_the_textbooks():
    rng, chains = np.random.default_rng(0), np.zeros((4000, 8))
    for step in range(1, len(chains)):
        chains[step] = 0.8 * chains[step - 1] + rng.standard_normal(8)
    r_hat, effective = diagnose(chains)
    assert r_hat < 1.01 and effective == pytest.approx(chains.size * 0.2 / 1.8, rel=0.15)


@pytest.mark.parametrize("spoil", [lambda c: c + np.arange(4), lambda c: c * [1, 1, 1, 6], np.zeros_like])
def test_chains_that_disagree_or_never_move_fail(spoil):
    assert diagnose(spoil(np.random.default_rng(0).standard_normal((500, 4))))[0] > 1.1


def test_the_search_finds_the_floor_of_rosenbrocks_valley():
    def residuals(points):
        return np.column_stack([10 * (points[:, 1] - points[:, 0] ** 2), 1 - points[:, 0]])

    found = minimise(residuals, np.array([[-1.2, 1], [3, -2]]), iterations=100, tolerance=1e-9)
    assert found.converged.all() and found.points == pytest.approx(np.ones((2, 2)), abs=1e-3)


@given(st.floats(0, 1), st.floats(0.01, 0.5), st.integers(1, 30))
def test_the_misfit_is_that_of_a_normal_with_one_shared_error(level, yearly, count):
    errors, blank = np.random.default_rng(count).normal(0.2, 0.1, count), np.full(count, np.nan)
    target = Target("deaths", np.arange(count), np.full(count, 50.0), blank, blank, level, yearly)
    normal = stats.multivariate_normal(np.zeros(count), yearly**2 * np.eye(count) + level**2)
    found = cost(Misfit(target).residuals(50 * np.exp(errors)[None]))[0]
    assert found == pytest.approx(normal.logpdf(0 * errors) - normal.logpdf(errors), rel=1e-4)


@pytest.mark.parametrize(
    "distribution", [within_factor(0.1, 1.2), within_factor(0.5, 9), Distribution("pert", (0, 0.2, 1))]
)
def test_a_score_is_a_place_in_the_prior(distribution):
    prior, scores = Prior(distribution, (0, 1)), np.array([-2, 0, 1.5])
    assert prior.value(scores) == pytest.approx(distribution.ppf(stats.norm.cdf(scores), (0, 1)))
    assert prior.score(prior.value(scores)) == pytest.approx(scores, abs=1e-6)
