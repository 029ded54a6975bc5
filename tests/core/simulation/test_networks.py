"""The solver on networks, against closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq

from core import simulation as sim
from core.constants import GRAVITY_M_S2 as G
from core.messages import InputError
from core.networks import Link, Network, Node, Place
from core.pipeline import Section, Sensor, Setup, line_as_network
from tests.benchmarks.random_networks_cases import random_network

SMALL_L_S = 0.003  # a wave so small that an orifice's law is straight
TEST = sim.Scenario(SMALL_L_S, 50.0, valve=sim.ValveMove(0.02), unsteady_friction=False, periods=1)
IMPEDANCE = 1000 / (G * np.pi * 0.1**2)
SURGE_M = IMPEDANCE * SMALL_L_S / 1000
AT_T = Place("T")


def network(pipes, *nodes, sensors=(AT_T,), valve=AT_T, friction=0.0, shut=()):
    """Each pipe is named by its two nodes, and has a length or a length and a bore. R is a reservoir."""
    known = {name: Node(name) for pipe in pipes for name in pipe[:2]}
    known |= {node.name: node for node in (Node("R", "reservoir"), *nodes) if node.name in known}
    sizes = {name: (*np.ravel(size).tolist(), 0.2)[:2] for name, size in pipes.items()}
    links = [
        Link(n, n[0], n[1], Section(*size, 1000, friction_factor=friction), n in shut) for n, size in sizes.items()
    ]
    loggers = [Sensor(f"P{n}", at.position_m, node=at.node, pipe=at.pipe) for n, at in enumerate(sensors)]
    return Setup((), tuple(loggers), network=Network(tuple(known.values()), tuple(links)), valve=valve)


def rise(setup, times_s, sensor=0, **changes):
    """As a share of Joukowsky's rise in a pipe of 200 mm."""
    response = sim.solve(setup, replace(TEST, **changes))
    head_m = response.pressure_m[sensor]
    return np.interp(times_s, response.step_s * np.arange(len(head_m)), head_m - head_m[0]) / SURGE_M


def test_a_junction_passes_and_reflects_by_its_pipes_areas():
    setup = network({"RA": (900, 0.3), "AT": 300, "EA": (600, 0.1)}, sensors=(AT_T, Place("E")))
    passed = 2 * 4 / (9 + 4 + 1)
    assert rise(setup, [0.5, 0.7]) == pytest.approx([1, 1 + 2 * (passed - 1)], abs=1e-6)
    assert rise(setup, [0.85, 1.0], sensor=1) == pytest.approx([0, 2 * passed], abs=1e-6)


def test_a_loop_rings_at_its_first_resonance():
    """With the valve shut, the nodal admittance matrix of A and T is singular there."""
    setup = network({"RA": (400, 0.3), "AT": 300, "AB": (350, 0.15), "BT": (350, 0.15)})

    def determinant(omega):
        areas, phases = np.array([4, 2.25]), omega * np.array([0.3, 0.7])
        own, across = areas @ (1 / np.tan(phases)), areas @ (1 / np.sin(phases))
        return (own + 9 / np.tan(omega * 0.4)) * own - across**2

    response = sim.solve(setup, replace(TEST, periods=40), reaches=90)
    head_m = response.pressure_m[0] - 50
    spectrum = np.abs(np.fft.rfft(head_m * np.hanning(len(head_m)), 1 << 19))
    found = 2 * np.pi * np.fft.rfftfreq(1 << 19, response.step_s)[spectrum.argmax()]
    assert found == pytest.approx(brentq(determinant, 0.5, 3), rel=2e-3)


def test_a_valve_along_a_pipe_sends_half_the_wave_each_way():
    valve = Place(pipe="RE", position_m=600)
    setup = network({"RE": 1000}, sensors=(valve, Place(pipe="RE", position_m=251)), valve=valve)
    assert rise(setup, [0.5, 0.9, 1.3]) == pytest.approx([0.5, 1, 0.5], abs=1e-6)
    assert rise(setup, [0.34, 0.359, 0.4], sensor=1) == pytest.approx([0, 0.25, 0.5], abs=2e-3)


def test_an_open_node_gives_no_echo_and_a_shut_pipe_is_not_there():
    setup = network({"WA": 300, "AT": 200, "AR": 100}, Node("W", "open"), shut=("AR",))
    assert rise(setup, [0.1, 0.5, 1.1, 1.9]) == pytest.approx([1] * 4, abs=1e-6)


@pytest.mark.parametrize("leaks", [False, True])
def test_a_demand_and_a_leak_at_a_node_echo_as_orifices(leaks):
    area_m2 = 0.004 / np.sqrt(2 * G * 50)
    setup = network({"RA": 700, "AT": 300}, Node("A", demand_l_s=0 if leaks else 4))
    shares = rise(setup, [0.59, 0.65], leaks=(sim.Leak(0, area_m2, "AT"),) * leaks)
    assert shares == pytest.approx([1, 1 - 2 / (1 + 4 * 50 / (IMPEDANCE * 0.004))], abs=1e-4)


def test_water_flows_between_reservoirs_and_parts_on_a_loop_by_darcys_law():
    levels = (Node("R", "reservoir", head_m=60), Node("S", "reservoir", head_m=54))
    pipes = {"RA": 500, "AT": 400, "AB": (300, 0.15), "BT": (300, 0.15), "TS": 600}
    setup = network(pipes, *levels, sensors=(AT_T, Place("A"), Place("B")), friction=0.02)
    at_t, at_a, at_b = sim.solve(setup, replace(TEST, flow_l_s=1e-4, periods=0.25)).pressure_m[:, 0]
    loop = (np.sqrt(0.2**5 / 400) + np.sqrt(0.15**5 / 600)) ** -2
    fall_m = 6 * loop / (loop + 1100 / 0.2**5)
    assert [at_t, at_a, at_b] == pytest.approx([50, 50 + fall_m, 50 + fall_m / 2], abs=1e-4)


def test_a_line_is_the_simplest_network():
    line = Setup((Section(400, 0.3, 1000), Section(600, 0.2, 500, "PVC")), (Sensor("P", 1000), Sensor("Q", 123)))
    scenario = sim.Scenario(5, leaks=(sim.Leak(700, 1e-4),), periods=1)
    same = replace(scenario, leaks=(sim.Leak(300, 1e-4, "Section 2"),))
    assert sim.solve(line_as_network(line), same).pressure_m == pytest.approx(sim.solve(line, scenario).pressure_m)


@settings(max_examples=12, deadline=None, derandomize=True)
@given(st.integers(0, 10_000))
def test_steady_flow_stays_steady_in_any_network_and_street(seed):
    case = random_network(seed)
    still = case.scenario.with_values({"end_opening": 1, "periods": 0.5, "taps_per_minute": 0})
    assert np.ptp(sim.solve(case.built, still, reaches=60).pressure_m, axis=1).max() < 1e-6


def test_a_shut_valve_is_a_dead_end_and_what_it_cuts_off_is_drained():
    setup = network({"RT": 900, "TE": 500}, Node("E", demand_l_s=2, elevation_m=-3), sensors=(AT_T, Place("E")))
    shut = {"features": (sim.ShutValve(200, "TE"),), "leaks": (sim.Leak(400, 1e-5, "TE"),)}
    assert rise(setup, [0.39, 0.43], **shut) == pytest.approx([0.5, 1], abs=1e-6)
    response = sim.solve(setup, replace(TEST, **shut))
    assert (response.pressure_m[1], response.leak_flows_l_s) == (pytest.approx(3 * 300 / 500), (0,))


def test_a_shut_valve_on_a_loop_sends_the_water_the_other_way():
    pipes, flow = {"RA": 500, "AT": 400, "AB": 300, "BT": 300}, {"flow_l_s": 10, "periods": 0.25}
    setup = network(pipes, sensors=(Place("A"),), friction=0.02)
    response = sim.solve(setup, replace(TEST, features=(sim.ShutValve(100, "AT"),), **flow))
    assert response.pressure_m[0, 0] - 50 == pytest.approx(0.02 * 600 / 0.2 * (0.01 / (np.pi * 0.01)) ** 2 / (2 * G))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"leaks": (sim.Leak(10, 1e-5),)}, "names no pipe"),
        ({"leaks": (sim.Leak(10, 1e-5, "AR"),)}, "'AR' is shut"),
        ({"features": (sim.Throttle(301, 5, "AT"),)}, "off the pipe 'AT'"),
        ({"features": (sim.ShutValve(100, "AT"),)}, "No reservoir or open end feeds the valve"),
        ({"record_s": 0.2, "leaks": (sim.Leak(10, 1e-5, "RA"),)}, "too far from the valve to be heard"),
        ({"record_s": 0}, "The record's length is 0"),
        ({"pressure_m": 20}, "does not reach the node 'A'"),
        ({"street": sim.Street(wear=0.5)}, "The wear is 0.5"),
    ],
)
def test_what_cannot_be_is_refused_by_name(changes, message):
    setup = network({"RA": 700, "AT": 300, "AR": 50}, Node("A", elevation_m=30), shut=("AR",))
    with pytest.raises(InputError, match=message):
        sim.solve(setup, replace(TEST, **changes))
