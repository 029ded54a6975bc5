"""The benchmarks' Cramér-Rao bound, against the simulator and a closed form."""

from dataclasses import replace

import numpy as np
import pytest

from core import simulation as sim
from core.pipeline import Section, Sensor, Setup
from tests.benchmarks.random_bounds import RISER_S2_M2, Line, position_bounds_m
from tests.benchmarks.random_cases import START, Case, leak_area_m2

IRON = Section(1000, 0.2, 1000, friction_factor=0.02)
PLASTIC = Section(400, 0.2, 400, "PVC", friction_factor=0.02)
QUIET = sim.Logger(100, 1, sim.Noise(0, 0, 0))


def line_with_leak(section, logger=QUIET, **changes):
    leak = sim.Leak(0.4 * section.length_m, leak_area_m2(section, 50))
    scenario = sim.Scenario(0.3, 50, (leak,), sim.ValveMove(0.1), logger, periods=1, **changes)
    return Setup((section,), (Sensor("P", section.length_m),)), scenario


def simulated_m(setup, scenario, samples):
    response = sim.solve(setup, scenario, reaches=500)
    (recording,) = sim.record_separately(setup, response, replace(QUIET, steady_s=1e-4), START, [0])
    return recording.channels[0].values[:samples] - 50


def bound_m(noise, **changes):
    setup, scenario = line_with_leak(IRON, replace(QUIET, noise=noise), **changes)
    return position_bounds_m(Case(0, "", setup, setup, scenario, (scenario.valve,), ()), scenario.leaks)[0]


@pytest.mark.parametrize("section", [IRON, PLASTIC])
def test_the_head_and_its_slope_with_the_leaks_position_are_the_simulators(section):
    setup, scenario = line_with_leak(section)
    line, (leak,), step_m = Line(setup, scenario), scenario.leaks, section.length_m / 500
    samples = line.samples - 5
    moved = (replace(scenario, leaks=(replace(leak, position_m=leak.position_m + m),)) for m in (-step_m, step_m))
    before_m, beyond_m = (simulated_m(setup, each, samples) for each in moved)
    slope = line.slopes()[0][0, :samples] / section.length_m
    assert np.linalg.norm(line.head_m()[:samples] - before_m) < 0.03 * np.linalg.norm(before_m)
    assert np.linalg.norm((beyond_m - before_m) / (2 * step_m) - slope) < 0.1 * np.linalg.norm(slope)


def test_on_a_clean_line_in_white_noise_the_bound_is_near_that_of_the_position_alone():
    slope = Line(*line_with_leak(IRON)).slopes()[0][0] / 1000
    assert 1 <= bound_m(sim.Noise(0.002, 0, 0)) / (0.002 / np.linalg.norm(slope)) < 1.3


def test_wear_leaves_an_error_that_no_quiet_removes():
    """Wear hides how far a wave has gone in a time. With nothing learnt of it, that is about 4 m at mid-length."""
    assert 1 < bound_m(sim.Noise(0.0002, 0, 0), street=sim.Street(wear=0.02)) < 4
    assert bound_m(sim.Noise(0.0002, 0, 0)) < 0.1


def test_a_risers_slope_is_what_a_riser_adds_in_the_simulator():
    setup, scenario = line_with_leak(IRON)
    scenario = replace(scenario, valve=sim.ValveMove(0.2, "smooth"))
    line, on_riser = Line(setup, scenario), replace(scenario, street=sim.Street(riser_m=2.5, riser_bore_m=0.05))
    samples, inertance = 150, 2.5 / (9.81 * np.pi * 0.025**2)
    added_m = simulated_m(setup, on_riser, samples) - simulated_m(setup, scenario, samples)
    slope = line.slopes(riser=True)[0][-2, :samples] / RISER_S2_M2
    assert np.linalg.norm(inertance * slope - added_m) < 0.15 * np.linalg.norm(added_m)
