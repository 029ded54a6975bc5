"""The analysis finds what the time-domain simulator put into networks."""

from dataclasses import replace

import numpy as np
import pytest

from core import simulation as sim
from core.analysis import Settings, analyse
from core.analysis.preparation.preparing import Recordings, prepare
from core.messages import InputError
from core.networks import Node, Place
from tests.benchmarks.analysis_speed import comb
from tests.benchmarks.random_networks_cases import random_network
from tests.core.analysis.pipes import codes
from tests.core.analysis.towns import LOOP, TREE, as_built, loggers_files, town

STREET = {"WT": (350, 0.15), "TE": (420, 0.15)}
AROUND = {"RO": (300, 0.25), "OW": (380, 0.2), **STREET, "EY": (300, 0.15), "OY": (600, 0.15)}


def assert_leak(result, leak, metres=3.0, share=0.08):
    assert result.verdict == "leak", result.warnings
    (found,) = result.leaks
    assert (found.pipe, found.position_m) == (leak.pipe, pytest.approx(leak.position_m, abs=metres))
    assert found.area_m2 == pytest.approx(leak.area_m2, rel=share)


@pytest.mark.parametrize("setup", [TREE, LOOP], ids=["tree", "loop"])
def test_the_model_matches_the_simulator_to_within_the_noise(setup):
    result = analyse(setup, loggers_files(setup))
    assert (result.verdict, codes(result), result.features) == ("no_leak", [], ())
    assert result.diagnostics.misfit == pytest.approx(1, abs=0.15)
    speeds = [link.section.wave_speed_m_s for link in as_built(setup).network.links]
    assert [pipe.wave_speed_m_s for pipe in result.pipes] == pytest.approx(speeds, rel=0.01)
    assert result.comparisons[1].clock_offset_s == pytest.approx(1.5, abs=0.003)
    assert [scan.pipe for scan in result.scans] == [link.name for link in setup.network.links]
    assert all(1e-7 < pipe.detectable_area_m2 < 1e-5 for pipe in result.pipes)


@pytest.mark.parametrize(("setup", "leak"), [(TREE, sim.Leak(90, 2e-5, "AD")), (LOOP, sim.Leak(150, 2e-5, "AB"))])
def test_a_leak_is_put_on_its_pipe_in_a_worn_network(setup, leak):
    result = analyse(setup, loggers_files(setup, leaks=(leak,), street=sim.STATES["worn"]))
    assert_leak(result, leak, metres=5)
    assert result.leaks[0].alternatives == ()


def test_the_valve_may_stand_along_a_main_between_two_reservoirs():
    ends = [Node("R", "reservoir", head_m=48), Node("S", "reservoir", head_m=45)]
    setup = town({"RS": (900, 0.2)}, "S", ends)
    sensors = tuple(
        replace(setup.sensors[0], channel=f"{at}", node=None, pipe="RS", position_m=at) for at in (550, 700)
    )
    setup, leak = replace(setup, valve=Place(None, "RS", 550), sensors=sensors), sim.Leak(260, 4e-5, "RS")
    assert_leak(analyse(setup, loggers_files(setup, leaks=(leak,), flow_l_s=7)), leak, metres=5)


def test_twin_branches_are_both_named_with_the_logger_that_would_settle_it():
    setup = town({"RA": (400, 0.25), "AT": (300, 0.2), "AB": (280, 0.15), "AC": (280, 0.15)}, "T")
    result = analyse(setup, loggers_files(setup, leaks=(sim.Leak(170, 3e-5, "AC"),)))
    (leak,) = result.leaks
    assert {place.pipe for place in (leak, *leak.alternatives)} == {"AB", "AC"}
    (notice,) = (warning for warning in result.warnings if warning.code == "two_places")
    assert "at node B" in notice.message or "at node C" in notice.message


def test_a_known_demand_is_no_leak_and_a_leak_at_it_is_said_to_be_in_doubt():
    setup = town({"RA": (400, 0.2), "AT": (300, 0.2)}, "T", [Node("A", demand_l_s=1.0)])
    assert analyse(setup, loggers_files(setup)).verdict == "no_leak"
    assert "near_demand" in codes(analyse(setup, loggers_files(setup, leaks=(sim.Leak(398, 8e-5, "RA"),))))


def test_loggers_fence_a_street_in_and_a_leak_beyond_them_drops_out():
    whole, inside, beyond = town(AROUND, "TWE"), sim.Leak(160, 3e-5, "TE"), sim.Leak(200, 1e-4, "OY")
    setup = town(STREET, "TWE", [Node("W", "open"), Node("E", "open")])
    clear = analyse(setup, loggers_files(whole, leaks=(beyond,)))
    assert (clear.verdict, [pipe.pipe for pipe in clear.pipes]) == ("no_leak", ["WT", "TE"])
    assert_leak(analyse(setup, loggers_files(whole, leaks=(inside, beyond))), inside, metres=8, share=0.2)


def test_an_open_end_with_no_logger_limits_the_test_to_the_time_before_its_echo():
    pipes = {"RW": (250, 0.3), "WT": (1200, 0.15)}
    setup, whole = town({"WT": pipes["WT"]}, "T", [Node("W", "open")]), town(pipes, "T")
    result = analyse(setup, loggers_files(whole, flow_l_s=2))
    assert (result.verdict, "open_end" in codes(result)) == ("no_leak", True)
    assert result.comparisons[0].time_s[-1] < 2 * 1200 / 1100
    assert np.isinf(result.scans[0].detectable_area_m2[0])


def test_an_open_end_close_to_the_valve_is_refused_with_the_reason():
    pipes = {"RT": (1200, 0.15), "TW": (60, 0.15)}
    with pytest.raises(InputError, match="Put a logger there"):
        analyse(town(pipes, "T", [Node("W", "open")]), loggers_files(town(pipes | {"WX": (500, 0.15)}, "T")))


def test_loggers_swapped_across_a_ring_are_put_right():
    ring = {"RA": (300, 0.25), "AB": (250, 0.15), "BT": (380, 0.15), "AC": (400, 0.15), "CT": (220, 0.15)}
    setup, leak = town(ring, "TBC"), sim.Leak(120, 4e-5, "AB")
    swapped = replace(
        setup, sensors=tuple(replace(each, node=node) for each, node in zip(setup.sensors, "TCB", strict=True))
    )
    result = analyse(swapped, loggers_files(setup, leaks=(leak,)))
    assert_leak(result, leak)
    assert codes(result) == ["sensors_swapped"]


@pytest.mark.parametrize(
    "seed",
    [
        pytest.param(3020, id="the first front to arrive only sets a far logger's clock"),
        pytest.param(3032, id="a far logger's first front is lower than its second"),
    ],
)
def test_the_first_fit_finds_its_valley_though(seed):
    case = random_network(seed)
    result = analyse(case.drawing, case.tested()[0])
    assert result.verdict == "no_leak"
    assert result.diagnostics.misfit == pytest.approx(1, abs=0.15)


def test_a_leak_does_not_hide_in_the_creep_of_one_of_many_plastic_pipes():
    case = random_network(940021)
    recordings, response = case.tested()
    (leak,), (true,) = analyse(case.drawing, recordings, settings=Settings(pfa=0.01)).leaks, response.leaks
    assert (leak.pipe, leak.position_m) == (true.pipe, pytest.approx(true.position_m, abs=30))


def test_more_repeats_than_fit_in_the_memory_are_refused_with_the_number_that_do():
    case = comb(20, 16)
    response = sim.solve(case.setup, case.scenario)
    repeats = [sim.record(case.setup, response, case.scenario.logger, seed) for seed in range(6)]
    with pytest.raises(InputError, match=r"hold 6 closures\. .* memory for 3\."):
        analyse(case.setup, repeats)
    observations = prepare(case.setup, Recordings(repeats[:3], (), ())).observations
    assert [each.rate_hz for each in observations] == [case.scenario.logger.rate_hz] * 3
