"""The promises of a result, by Monte Carlo through the whole analysis. Each bound is a one-sided 99.5% limit."""

from dataclasses import replace

import numpy as np
from scipy.stats import binom

from core import simulation as sim
from core.analysis import Settings, analyse
from tests.core.analysis.pipes import INTACT, LEAKY, MAIN, logged, solved

# Loud enough that the noise, not the allowance for model error, sets the threshold.
LOGGER = {"noise": sim.Noise(0.1, drift_m=0.05), "rate_hz": 50, "steady_s": 120}


def results(scenario, count, pfa):
    return [analyse(MAIN, [logged(scenario, seed=seed, **LOGGER)], settings=Settings(pfa=pfa)) for seed in range(count)]


def test_false_alarms_come_at_the_asked_rate():
    """On worn mains, each with a wall of its own. On an even wall, what is allowed for wear makes alarms rarer."""
    mains = [replace(INTACT, street=sim.Street(wear=0.015, street_seed=seed)) for seed in range(50)]
    found = [
        analyse(MAIN, [logged(each, seed=n, **LOGGER)], settings=Settings(pfa=0.4)) for n, each in enumerate(mains)
    ]
    alarms = sum(result.verdict == "leak" for result in found)
    assert binom.ppf(0.005, 50, 0.2) <= alarms <= binom.ppf(0.995, 50, 0.4)
    assert all(result.p_value < 0.4 for result in found if result.verdict == "leak")
    assert all(result.p_value >= 0.4 for result in found if result.verdict == "no_leak")


def test_a_leak_of_the_detectable_size_is_found_nine_times_in_ten():
    scans = [result.scan for result in results(INTACT, 5, pfa=0.01)]
    area_m2 = np.mean([np.interp(350, scan.position_m, scan.detectable_area_m2) for scan in scans])
    full, half = (
        sum(result.verdict == "leak" for result in results(replace(INTACT, leaks=(sim.Leak(350, size),)), 25, 0.01))
        for size in (area_m2, area_m2 / 2)
    )
    assert full >= binom.ppf(0.005, 25, 0.9)
    assert half < 16


def test_the_intervals_hold_the_truth_and_are_no_wider_than_they_need_be():
    (true,) = solved(LEAKY).leaks
    leaks = [max(result.leaks, key=lambda leak: leak.area_m2) for result in results(LEAKY, 40, pfa=1e-3)]
    for value, interval in (("position_m", "position_interval_m"), ("area_m2", "area_interval_m2")):
        errors = np.array([getattr(leak, value) - getattr(true, value) for leak in leaks])
        reaches = np.array([np.ptp(getattr(leak, interval)) / 2 for leak in leaks])
        assert np.sum(np.abs(errors) <= reaches) >= binom.ppf(0.005, 40, 0.95)
        assert np.mean(reaches) < 2.2 * 1.96 * np.std(errors)  # they also allow for errors that these records lack
