"""The analysis finds what the time-domain simulator put into each kind of pipe and test."""

import math
from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest

from core import simulation as sim
from core.analysis import Settings, analyse
from core.analysis.detection import testing
from core.constants import GRAVITY_M_S2
from core.pipeline import Section, Sensor, Setup
from tests.core.analysis.pipes import INTACT, LEAK, LEAKY, MAIN, assert_found, codes, logged, solved

SERIES = Setup((Section(300, 0.3, 1100), Section(150, 0.25, 1000), Section(200, 0.2, 1200)), (Sensor("P1", 650),))
THREE_SENSORS = replace(MAIN, sensors=(Sensor("near", 40), Sensor("middle", 400), Sensor("end", 600)))


def test_a_leak_is_placed_and_sized_and_the_pipe_is_fitted():
    result = analyse(MAIN, [logged(LEAKY)])
    assert_found(result, LEAKY, metres=1, share=0.03)
    assert result.leaks[0].flow_l_s == pytest.approx(1000 * LEAK.area_m2 * math.sqrt(2 * GRAVITY_M_S2 * 45), rel=0.03)
    assert result.wave_speed_m_s == pytest.approx(1100 * 1.08, rel=1.5e-3)
    assert result.diagnostics.valve_flow_l_s == pytest.approx(3.5, rel=0.01)
    assert result.diagnostics.misfit == pytest.approx(1, abs=0.15)
    assert np.std(result.comparisons[0].measured_m - result.comparisons[0].modelled_m) < 0.03
    assert (result.p_value < 1e-9, result.warnings, result.simulated) == (True, (), True)


def test_the_curve_is_the_detectors_own_score_and_peaks_at_the_leak(monkeypatch):
    scores, detector = [], testing.ld_rscm

    def spy(*arguments):
        scores.append((detection := detector(*arguments)).score)
        return detection

    monkeypatch.setattr(testing, "ld_rscm", spy)
    scan = analyse(MAIN, [logged(LEAKY)]).scan
    own, further = scores[-2:]
    assert scan.score == pytest.approx(np.maximum(np.maximum(own, further), 0))
    assert scan.score.max() > 2 * scan.threshold > further.max()
    assert scan.position_m[np.argmax(scan.score)] == pytest.approx(LEAK.position_m, abs=np.diff(scan.position_m).max())


def test_a_leak_that_fails_its_test_is_not_in_the_modelled_trace():
    """The same record, under a threshold that the leak passes and under one that it does not."""
    faint = logged(replace(INTACT, leaks=(sim.Leak(220, 2.5e-6),)), noise=sim.Noise(0.05))
    passed, failed = (analyse(MAIN, [faint], settings=Settings(pfa=pfa)) for pfa in (0.1, 1e-9))
    assert (passed.verdict, failed.verdict) == ("leak", "no_leak")
    with_leak, without = (each.comparisons[0].modelled_m for each in (passed, failed))
    assert np.abs(with_leak - without).max() > 0.01


@pytest.mark.parametrize("factor", [0.8, 1.2])
def test_an_intact_pipe_has_no_leak_whatever_the_drawings_wave_speed(factor):
    result = analyse(MAIN, [logged(replace(INTACT, wave_speed_factor=factor))])
    assert (result.verdict, result.leaks) == ("no_leak", ())
    assert result.scan.score.max() < result.scan.threshold
    assert 1e-7 < result.detectable_area_m2 < 4e-6
    assert result.blind_m[0][0] == 0
    assert sum(end - start for start, end in result.blind_m) < 0.15 * MAIN.length_m


@pytest.mark.parametrize(
    "change",
    [
        pytest.param({"leaks": (sim.Leak(350, 4e-4),)}, id="burst"),
        pytest.param({"leaks": tuple(sim.Leak(x, 1.5e-5) for x in (110, 230, 380, 490))}, id="four leaks"),
        pytest.param({"leaks": (sim.Leak(110, 1.5e-5), sim.Leak(490, 1.5e-5))}, id="two that mirror each other"),
        pytest.param({"valve": sim.ValveMove(0.06, "uneven", 1, 0.4)}, id="partial closure"),
        pytest.param({"valve": sim.ValveMove(0.06, "linear", 0, 1)}, id="opening"),
        pytest.param({"valve": sim.ValveMove(0.2, "early")}, id="a closure with a long tail"),
        pytest.param({"reservoir": sim.Reservoir(give=0.05)}, id="pumped"),
    ],
)
def test_other_leaks_and_valves(change):
    scenario = replace(LEAKY, **change)
    assert_found(analyse(MAIN, [logged(scenario)]), scenario, metres=3, share=0.08)


@pytest.mark.parametrize(
    "logger",
    [
        pytest.param({"noise": sim.Noise(0.03, pump_m=0.1, pump_hz=9)}, id="pump"),
        pytest.param({"noise": sim.Noise(0.03, resonance_m=0.04)}, id="resonances"),
        pytest.param({"noise": sim.Noise(drift_m=0.1, spikes_per_minute=40)}, id="drift and spikes"),
        pytest.param({"noise": sim.Noise(0, drift_m=0)}, id="no noise"),
        pytest.param({"steady_s": 10}, id="ten seconds of steady flow"),
        pytest.param({"rate_hz": 2000, "steady_s": 20}, id="fast logger"),
    ],
)
def test_other_noise(logger):
    assert_found(analyse(MAIN, [logged(LEAKY, **logger)]), LEAKY, metres=3, share=0.12)
    assert analyse(MAIN, [logged(INTACT, **logger)]).verdict == "no_leak"


def test_each_section_gets_its_own_wave_speed():
    speeds = (1200, 920, 1130)
    built = replace(
        SERIES, sections=tuple(replace(s, wave_speed_m_s=a) for s, a in zip(SERIES.sections, speeds, strict=True))
    )
    scenario = replace(LEAKY, wave_speed_factor=1, leaks=(sim.Leak(220, 4e-5),))
    result = analyse(SERIES, [logged(scenario, built)])
    assert_found(result, scenario, built)
    assert result.diagnostics.section_wave_speeds_m_s == pytest.approx(speeds, rel=0.01)


def test_a_wall_that_creeps_needs_no_creep_data():
    plastic = Setup((Section(240, 0.09, material="PE", wall_m=0.008),), (Sensor("P1", 240),))
    intact = replace(INTACT, flow_l_s=1.6, creep=((0.08, 0.2), (0.9, 0.25)))
    leaky = replace(intact, leaks=(sim.Leak(130, 2e-5),))
    assert analyse(plastic, [logged(intact, plastic)]).verdict == "no_leak"
    assert_found(analyse(plastic, [logged(leaky, plastic)]), leaky, plastic, metres=4, share=0.15)


def test_heavy_friction_and_a_hill():
    rough = Setup((Section(3000, 0.1, 1100),), (Sensor("P1", 2980),), elevation_m=((0, 25), (1500, 30), (3000, 0)))
    built = replace(rough, sections=(replace(rough.sections[0], friction_factor=0.04),))
    scenario = replace(LEAKY, flow_l_s=2.2, pressure_m=70, leaks=(sim.Leak(1700, 8e-6),), valve=sim.ValveMove(0.3))
    result = analyse(rough, [logged(scenario, built, rate_hz=25)])
    assert_found(result, scenario, built, metres=6)
    assert result.diagnostics.friction_factor == pytest.approx(0.04, rel=0.05)


def test_loggers_with_their_own_rates_clocks_and_gains():
    files = []
    for number, rate_hz in enumerate((100, 128, 200)):
        whole = logged(LEAKY, THREE_SENSORS, number, rate_hz=rate_hz, gains=(1.02, 0.98, 1.0))
        files.append(sim.separate_loggers(whole, datetime(2026, 5, 4, 10), (2.3, -1.1, 0))[number])
    result = analyse(THREE_SENSORS, files)
    assert_found(result, LEAKY, THREE_SENSORS)
    assert [comparison.channel for comparison in result.comparisons] == ["end", "middle", "near"]


def test_one_sensor_in_the_middle_is_enough():
    setup = replace(MAIN, sensors=(Sensor("P1", 380),))
    assert_found(analyse(setup, [logged(LEAKY, setup)]), LEAKY, setup)


def test_a_valve_that_does_not_seat_is_reported_with_its_flow():
    scenario = replace(INTACT, valve=sim.ValveMove(0.06, end_opening=0.2))
    result = analyse(MAIN, [logged(scenario)])
    assert (result.verdict, codes(result)) == ("no_leak", ["valve_passing"])
    assert float(result.warnings[0].message.split()[1]) == pytest.approx(0.7, abs=0.02)
    assert not solved(scenario).leaks


def test_a_wrong_bore_shows_in_the_flow():
    drawn = replace(MAIN, sections=(Section(600, 0.3, 1100),), flow_l_s=3.5)
    assert codes(analyse(drawn, [logged(INTACT)])) == ["other_flow"]
    assert codes(analyse(replace(MAIN, flow_l_s=4), [logged(INTACT)])) == []


@pytest.mark.parametrize("seed", range(3))
def test_a_leak_in_the_blind_stretch_is_neither_cleared_nor_put_elsewhere(seed):
    result = analyse(MAIN, [logged(replace(INTACT, leaks=(sim.Leak(12, 3e-4),)), seed=seed)])
    assert (result.verdict, result.leaks, codes(result)[0]) == ("inconclusive", (), "possible_leak")
    assert float(result.warnings[0].message.split("about ")[1].split()[0]) < result.blind_m[0][1]
    assert result.blind_m[0][1] > 12
