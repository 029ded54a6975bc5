"""Records that cannot answer say so, with the reason, and never give a leak."""

from dataclasses import replace

import numpy as np
import pytest

from core import simulation as sim
from core.analysis import analyse
from core.pipeline import line_as_network
from tests.core.analysis.pipes import INTACT, LEAKY, MAIN, assert_found, codes, edited, logged, part


def reason(recording, setup=MAIN):
    result = analyse(setup, [recording])
    assert (result.verdict, result.leaks) == ("inconclusive", ())
    return result.warnings[0]


@pytest.mark.parametrize("noise_m", [0.02, 0.2])
@pytest.mark.parametrize(("closure_s", "shape"), [(1.5, "linear"), (5, "linear"), (4, "smooth"), (6, "late")])
def test_a_slow_closure_is_told_how_fast_it_must_be(closure_s, shape, noise_m):
    notice = reason(logged(replace(LEAKY, valve=sim.ValveMove(closure_s, shape)), noise=sim.Noise(noise_m)))
    assert notice.code == "slow_closure"
    assert "under 0.27 s" in notice.message  # a quarter of 2L/a


def test_clipping():
    notice = reason(logged(LEAKY, clip_m=55))
    assert (notice.code, "55.0 m" in notice.message) == ("clipped", True)


def test_cavitation():
    assert reason(logged(replace(INTACT, flow_l_s=9, pressure_m=20))).code == "cavitation"


def test_a_line_must_be_heard_as_well_if_it_is_typed_as_a_network():
    faint = replace(INTACT, flow_l_s=0.065, valve=sim.ValveMove(0.26), street=sim.Street(0.05, houses_per_km=50))
    results = [analyse(each, [logged(faint)]) for each in (MAIN, line_as_network(MAIN))]
    assert [(each.verdict, each.warnings[0].code) for each in results] == [("inconclusive", "weak_wave")] * 2


def test_a_weak_wave():
    assert reason(logged(replace(INTACT, flow_l_s=0.05))).code == "weak_wave"


def test_a_slow_logger():
    assert reason(logged(LEAKY, rate_hz=8)).code == "slow_logger"


def test_a_record_that_ends_too_soon():
    assert reason(part(logged(LEAKY), 0, 61)).code == "short_record"


def lose(start_s, end_s):
    return edited(
        logged(LEAKY), lambda time_s, values: np.putmask(values, (time_s > start_s) & (time_s < end_s), np.nan)
    )


@pytest.mark.parametrize("gap_s", [(60.3, 60.36), (61.0, 61.06), (63.0, 63.8)])
def test_a_gap_in_the_wave_is_left_out_and_reported(gap_s):
    result = analyse(MAIN, [lose(*gap_s)])
    assert_found(result, LEAKY)
    assert "gap" in codes(result)


def test_a_long_gap_among_the_first_echoes():
    assert reason(lose(60.3, 60.9)).code == "gap"


def test_model_error_raises_the_detectable_leak_instead_of_an_alarm():
    def bend(time_s, values):  # a sensor that is 1% off from linear over the wave
        values += 0.01 * (values - 45) ** 3 / 13**2 + 0.15 * np.sin(3 * (time_s - 60)) * (time_s > 60)

    clean, bent = (analyse(MAIN, [each]) for each in (logged(INTACT), edited(logged(INTACT), bend)))
    assert bent.verdict != "leak"
    assert bent.detectable_area_m2 > 1.1 * clean.detectable_area_m2
