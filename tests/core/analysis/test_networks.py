"""The analysis finds what the time-domain simulator put into networks."""

from dataclasses import replace

import numpy as np
import pytest

from core import simulation as sim
from core.analysis import analyse
from core.networks import Device, Node, Place
from core.pipeline import Sensor
from tests.core.analysis.pipes import codes, edited
from tests.core.analysis.towns import LOOP, QUIET, SLOW, TREE, as_built, assert_leak, loggers_files, town

STREET = {"WT": (700, 0.15)}
LEAK = sim.Leak(420, 1e-4, "WT")
SOURCE = Node("R", "reservoir", head_m=50)
DRAWING = Node("W", demand_l_s=10)  # a pump or a regulator stays open only while something draws water
PUMP, REGULATOR = Device("P", "pump", "W", "I", 12, 20), Device("V", "regulator", "W", "I", 12, 15)
DRAWN = {
    "pump": town({"RI": (200, 0.25), **STREET}, "T", [SOURCE, DRAWING], devices=(PUMP,)),
    "regulator": town({"RI": (200, 0.25), **STREET}, "T", [SOURCE, DRAWING], devices=(REGULATOR,)),
    "vessel": town({"RW": (200, 0.15), **STREET}, "T", devices=(Device("A", "vessel", "W", volume_m3=0.3),)),
}
BEYOND = {
    "pump": town(STREET, "T", [DRAWING], devices=(replace(PUMP, inlet=None),)),
    "regulator": town(STREET, "T", [DRAWING], devices=(replace(REGULATOR, inlet=None),)),
    "bigger main": town({"RW": (450, 0.3), "WX": (330, 0.3), **STREET}, "T", [SOURCE, DRAWING]),
    "pump and its suction main": DRAWN["pump"],
}
OPEN = town(STREET, "T", [Node("W", "open")])


@pytest.mark.parametrize("setup", [TREE, LOOP], ids=["tree", "loop"])
def test_the_model_matches_the_simulator_to_within_the_noise(setup):
    result = analyse(setup, loggers_files(setup))
    assert (result.verdict, codes(result), result.features) == ("no_leak", [], ())
    assert result.diagnostics.misfit == pytest.approx(1, abs=0.15)
    speeds = {link.name: link.section.wave_speed_m_s for link in as_built(setup).network.links}
    assert {pipe.pipe: pipe.wave_speed_m_s for pipe in result.pipes} == pytest.approx(speeds, rel=0.01)
    assert result.comparisons[1].clock_offset_s == pytest.approx(1.5, abs=0.005)
    assert sorted(scan.pipe for scan in result.scans) == sorted(speeds)
    assert all(1e-7 < pipe.detectable_area_m2 < 2e-5 for pipe in result.pipes)


@pytest.mark.parametrize(
    ("setup", "leak"), [(TREE, sim.Leak(90, 4e-5, "AD")), (LOOP, sim.Leak(150, 4e-5, "AB"))], ids=["tree", "loop"]
)
def test_a_leak_is_put_on_its_pipe_in_a_worn_network(setup, leak):
    result = analyse(setup, loggers_files(setup, leaks=(leak,), street=sim.STATES["worn"]))
    assert_leak(result, leak)
    assert result.leaks[0].alternatives == ()


def test_the_valve_may_stand_along_a_main_between_two_reservoirs():
    setup = town({"RS": (900, 0.2)}, "", [Node("R", "reservoir", head_m=48), Node("S", "reservoir", head_m=45)])
    sensors = tuple(Sensor(f"{at}", pipe="RS", position_m=at) for at in (550, 700))
    setup, leak = replace(setup, valve=Place(None, "RS", 550), sensors=sensors), sim.Leak(260, 4e-5, "RS")
    assert_leak(analyse(setup, loggers_files(setup, leaks=(leak,), flow_l_s=7)), leak, metres=8)


def test_twin_branches_are_both_named_with_the_logger_that_would_settle_it():
    setup = town({"RA": (400, 0.25), "AT": (300, 0.2), "AB": (280, 0.15), "AC": (280, 0.15)}, "T")
    result = analyse(setup, loggers_files(setup, leaks=(sim.Leak(170, 3e-5, "AC"),)))
    (leak,) = result.leaks
    assert {place.pipe for place in (leak, *leak.alternatives)} == {"AB", "AC"}
    (notice,) = (warning for warning in result.warnings if warning.code == "two_places")
    assert "at node B" in notice.message or "at node C" in notice.message


def test_a_known_demand_is_no_leak_and_a_leak_at_it_is_said_to_be_in_doubt():
    setup = town({"RA": (400, 0.2), "AT": (300, 0.2)}, "T", [Node("A", demand_l_s=1.0)])
    intact = analyse(setup, loggers_files(setup))
    assert (intact.verdict, codes(intact)) == ("no_leak", [])
    assert "near_demand" in codes(analyse(setup, loggers_files(setup, leaks=(sim.Leak(398, 8e-5, "RA"),))))


def test_a_branch_needs_no_logger_for_a_leak_on_it_to_be_found():
    setup, leak = replace(TREE, sensors=TREE.sensors[:1]), sim.Leak(110, 4e-5, "AD")
    assert_leak(analyse(setup, loggers_files(setup, leaks=(leak,))), leak)


@pytest.mark.parametrize("beyond", BEYOND)
def test_a_leak_is_found_before_an_open_end_with_no_logger(beyond):
    assert_leak(analyse(OPEN, loggers_files(BEYOND[beyond], flow_l_s=1.5, leaks=(LEAK,))), LEAK, metres=12, share=0.2)


@pytest.mark.parametrize("beyond", BEYOND)
def test_what_comes_back_from_an_open_end_is_no_leak(beyond):
    result = analyse(OPEN, loggers_files(BEYOND[beyond], flow_l_s=1.5))
    assert (result.verdict, codes(result), result.features) == ("no_leak", ["open_end"], ())
    assert result.detectable_area_m2 < LEAK.area_m2


def misdrawn(setup):
    """A device's figures are only first guesses."""
    (device,) = setup.network.devices
    guesses = {name: 1.4 * value for name in ("flow_l_s", "volume_m3") if (value := getattr(device, name))}
    return replace(setup, network=replace(setup.network, devices=(replace(device, **guesses),)))


@pytest.mark.parametrize("kind", DRAWN)
def test_a_drawn_device_is_modelled_and_is_no_leak(kind):
    result = analyse(misdrawn(DRAWN[kind]), loggers_files(DRAWN[kind], flow_l_s=1.5))
    assert (result.verdict, codes(result), result.features) == ("no_leak", [], ())
    assert result.diagnostics.misfit < 2.5


@pytest.mark.parametrize("kind", DRAWN)
def test_a_leak_is_found_before_a_drawn_device(kind):
    assert_leak(analyse(misdrawn(DRAWN[kind]), loggers_files(DRAWN[kind], flow_l_s=1.5, leaks=(LEAK,))), LEAK)


def test_a_logger_that_hears_nothing_is_left_out_with_a_note():
    def shut_off(time_s, values):
        values[:] = values[0] + 0.02 * np.random.default_rng(0).normal(size=len(values))

    leak = sim.Leak(140, 4e-5, "AT")
    at_the_valve, other = loggers_files(TREE, leaks=(leak,))
    result = analyse(TREE, [at_the_valve, edited(other, shut_off)])
    assert_leak(result, leak)
    (notice,) = (warning for warning in result.warnings if warning.code == "logger_silent")
    assert '"D"' in notice.message
    assert [each.channel for each in result.comparisons] == ["T"]


def test_loggers_swapped_across_a_ring_are_put_right():
    ring = {"RA": (300, 0.25), "AB": (250, 0.15), "BT": (380, 0.15), "AC": (400, 0.15), "CT": (220, 0.15)}
    setup, leak = town(ring, "TBC"), sim.Leak(120, 6e-5, "AB")
    swapped = replace(
        setup, sensors=tuple(replace(each, node=node) for each, node in zip(setup.sensors, "TCB", strict=True))
    )
    result = analyse(swapped, loggers_files(setup, SLOW, leaks=(leak,)))
    assert_leak(result, leak, metres=10)
    assert codes(result) == ["sensors_swapped"]


@pytest.mark.parametrize("area_m2", [1e-4, 2e-4, 4e-4])
def test_a_burst_in_a_narrow_side_street_does_not_hide_its_own_place(area_m2):
    setup, leak = town({"RA": (400, 0.6), "AT": (300, 0.3), "AD": (500, 0.08)}, "T"), sim.Leak(180, area_m2, "AD")
    files = loggers_files(setup, logger=replace(QUIET.logger, noise=sim.Noise(0.1)), flow_l_s=6, leaks=(leak,))
    assert_leak(analyse(setup, files), leak, metres=15, share=0.2)


def test_a_shut_valve_in_a_loop_is_named():
    shut = sim.ShutValve(120, "AB")
    result = analyse(LOOP, loggers_files(LOOP, features=(shut,)))
    assert (result.verdict, codes(result)) == ("no_leak", ["shut_valve"])
    assert {(each.kind, each.pipe) for each in result.features} == {("shut", shut.pipe)}
    assert result.features[0].position_m == pytest.approx(shut.position_m, abs=10)


def test_a_hydrant_next_to_a_reservoir_is_told_that_it_makes_no_wave():
    setup = town({"RT": (1, 0.3), "TA": (600, 0.15), "AB": (500, 0.15)}, "T")
    result = analyse(setup, loggers_files(setup, flow_l_s=0.5))
    assert (result.verdict, "next to the reservoir or tank R" in result.warnings[0].message) == ("inconclusive", True)
