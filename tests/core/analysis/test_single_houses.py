"""House connections that are found one by one."""

from types import SimpleNamespace

import numpy as np
import pytest

from core.analysis import Memory, Settings, analyse
from core.analysis.findings.positions import positions_m
from core.analysis.inversion.pursuit import pursue
from core.analysis.preparation.preparing import Recordings
from core.simulation.street import house_connections
from tests.benchmarks.random_streets_cases import random_street
from tests.core.analysis.pipes import assert_placed


def planted(count, rare=0, rows=600, axes=80):
    """A random dictionary, the chances of its common rows, and noisy data that hold its first rows and its last."""
    rng = np.random.default_rng(count)
    dictionary = rng.standard_normal((rows + rare, axes)).astype(np.float32)
    there = [*range(count), *[rows + rare - 1] * bool(rare)]
    sizes = rng.uniform(0.7, 1.3, len(there))
    return dictionary, np.full(rows, 1 / rows), sizes @ dictionary[there] + rng.standard_normal(axes), there, sizes


@pytest.mark.parametrize("count", [1, 4, 8])
def test_a_few_rows_are_found_at_their_sizes(count):
    dictionary, chances, data, there, sizes = planted(count)
    choice = pursue(dictionary, chances, data, [])
    assert sorted(choice.rows) == there
    assert choice.sizes[np.argsort(choice.rows)] == pytest.approx(sizes, abs=0.35)


def test_a_rare_row_that_was_misplaced_is_exchanged_for_the_right_one():
    dictionary, chances, data, there, _ = planted(4, rare=30)
    assert sorted(pursue(dictionary, chances, data, [len(chances)]).rows) == there


def test_rows_that_are_too_many_to_tell_apart_are_not_guessed_at():
    dictionary, chances, data, _, _ = planted(100)
    assert pursue(dictionary, chances, data, []).rows == []


def matches(seed):
    """For each connection that the simulator laid, whether one of about its length was found near it."""
    case, memory = random_street(seed), Memory()
    recordings = case.tested()[0][:1]
    analyse(case.drawing, recordings, memory=memory)
    fit = memory.recall(case.drawing, Recordings(recordings, (), ())).fit
    shares, _, log_times, _ = fit.model.connections(0).T
    laid = house_connections(SimpleNamespace(pipe=None, end_m=case.built.length_m), case.scenario.street)
    assert len(shares) <= 1.5 * len(laid)
    return [
        np.any(
            (np.abs(positions_m(fit, 0, shares) - house.position_m) < 20)
            & (np.abs(log_times - np.log(house.section.length_m / house.section.wave_speed_m_s)) < 0.12)
        )
        for house in laid
    ]


def test_most_connections_are_found_where_the_simulator_laid_them():
    """Guesses would match about one in ten."""
    found = np.concatenate([matches(seed) for seed in (950043, 950067, 950187)])
    assert np.mean(found) > 0.5


@pytest.mark.parametrize("seed", [940007, 940027, 950067, 950019])
def test_a_leak_is_not_drawn_to_a_house_connection(seed):
    """With the houses as a random field, these leaks are put 3 to 9% of the length away, one of them in two parts."""
    case = random_street(seed)
    assert_placed(case, within_m=0.02 * case.built.length_m, settings=Settings(pfa=0.01))
