"""The linear posterior against dense algebra, and the learning of variances against known ones."""

from types import SimpleNamespace

import numpy as np
import pytest

from core.analysis.inversion.learning import learnt_factors, learnt_noise
from core.analysis.inversion.posterior import posterior_of
from core.analysis.preparation.preparing import Recordings, prepare
from core.analysis.priors import factor_range
from tests.core.analysis.pipes import INTACT, MAIN, logged

FORMS = {"more data": (12, 30), "more unknowns": (30, 12), "as many": (9, 9), "one unknown": (1, 7)}
GROUP = "roughness"


@pytest.fixture(params=FORMS)
def slopes(request):
    """Some unknowns are barely heard, and some very well."""
    unknowns, data = FORMS[request.param]
    slopes = np.random.default_rng(0).normal(size=(unknowns, data)) * np.geomspace(1000, 0.01, unknowns)[:, None]
    return slopes.astype(np.float32).astype(float)


def inverses(slopes):
    """Of the unknowns' precision, and of the data's covariance."""
    return (np.linalg.inv(np.eye(len(each)) + each @ each.T) for each in (slopes, slopes.T))


def test_the_posterior_solves_the_linear_problem(slopes):
    posterior, (covariance, filtering) = posterior_of(slopes.copy()), inverses(slopes)
    data = np.random.default_rng(1).normal(size=(4, slopes.shape[1]))
    for each in (data, data[0]):
        assert posterior.unknowns(each) == pytest.approx(each @ slopes.T @ covariance, abs=1e-3)
        assert posterior.filtered(each) == pytest.approx(each @ filtering, abs=1e-3)
    assert posterior.energies(data) == pytest.approx(np.diag(data @ filtering @ data.T), rel=1e-3)
    assert np.array_equal(posterior.slopes, slopes)


def test_the_posterior_knows_how_sure_it_is(slopes):
    posterior, (covariance, filtering) = posterior_of(slopes), inverses(slopes)
    rows = np.array([len(slopes) - 1, 0])
    assert posterior.covariance(rows) == pytest.approx(covariance[rows], abs=1e-3)
    assert posterior.log_determinant == pytest.approx(-np.linalg.slogdet(filtering)[1], abs=1e-3)
    assert posterior.determined(rows) == pytest.approx(np.sum(1 - np.diag(covariance)[rows]), abs=1e-4)
    assert posterior.leverage == pytest.approx(1 - np.diag(filtering), abs=1e-3)


@pytest.mark.parametrize("shape", [(600, 200), (200, 600)])
def test_what_is_estimated_from_draws_has_no_bias(shape):
    rng = np.random.default_rng(0)
    slopes, data = rng.normal(size=shape) * np.geomspace(100, 0.01, shape[0])[:, None], rng.normal(size=(500, shape[1]))
    posterior, (covariance, filtering) = posterior_of(slopes), inverses(slopes)
    ratios = posterior.rough_energies(data) / np.diag(data @ filtering @ data.T)
    assert ratios.mean() == pytest.approx(1, abs=0.1)  # the rows share their draws
    assert ratios.std() < 0.25
    assert posterior.determined(np.arange(len(slopes))) == pytest.approx(len(slopes) - np.trace(covariance), rel=0.05)


def learnt(slopes, data, factor=1.0):
    """The factor on the spread of one group of unknowns, in a model that is linear."""
    for _ in range(25):
        layout = SimpleNamespace(groups={GROUP: np.arange(len(slopes))})
        model, posterior = SimpleNamespace(layout=layout, factors={GROUP: factor}), posterior_of(factor * slopes)
        factor = learnt_factors(SimpleNamespace(model=model, posterior=posterior), posterior.unknowns(data))[GROUP]
    return factor


def drawn_with(factor, unknowns, data):
    rng = np.random.default_rng(0)
    slopes = rng.normal(size=(unknowns, data))
    return slopes, factor * rng.normal(size=unknowns) @ slopes + rng.normal(size=data)


@pytest.mark.parametrize("shape", [(150, 250), (250, 150)], ids=["more data", "more unknowns"])
@pytest.mark.parametrize("factor", [0.15, 1.0, 3.0])
def test_learning_recovers_the_spread_that_the_unknowns_were_drawn_with(factor, shape):
    assert learnt(*drawn_with(factor, *shape)) == pytest.approx(factor, rel=0.2)


def test_a_spread_is_learnt_only_within_its_range():
    _, most = factor_range(GROUP)
    assert learnt(*drawn_with(10 * most, 40, 60)) == pytest.approx(most)


def test_a_spread_of_which_the_data_say_nothing_returns_to_its_first_value():
    assert learnt(np.zeros((10, 20)), np.ones(20), factor=4.0) == pytest.approx(1, abs=0.02)


@pytest.fixture(scope="module")
def observation():
    return prepare(MAIN, Recordings([logged(INTACT)], (), ())).observations[0]


@pytest.mark.parametrize(("variance", "leverage", "expected"), [(1, 0, 1), (0.2, 0, 1), (9, 0, 9), (9, 0.5, 9)])
def test_learning_recovers_the_variance_of_a_residual_but_never_less_than_the_noise(
    observation, variance, leverage, expected
):
    left = variance * (1 - leverage) * observation.by_element(observation.passed)
    residual = np.sqrt(left) * np.random.default_rng(0).normal(size=len(left))
    noise = learnt_noise(observation, residual, np.full(len(left), leverage))
    assert noise.min() >= 1
    assert np.median(noise) == pytest.approx(expected, rel=0.25)


def test_a_misfit_at_low_frequencies_leaves_the_high_ones_their_weight(observation):
    low = observation.by_element(np.arange(observation.bins) < observation.bins // 10)
    left = np.where(low, 100, 1) * observation.by_element(observation.passed)
    residual = np.sqrt(left) * np.random.default_rng(0).normal(size=len(left))
    noise = learnt_noise(observation, residual, np.zeros(len(left)))
    assert np.median(noise[low]) > 30
    assert np.median(noise[~low]) < 1.2
