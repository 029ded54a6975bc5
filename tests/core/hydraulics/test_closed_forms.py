"""The frequency-domain network against what a textbook gives for loss-free pipes."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.hydraulics.admittance import Admittance
from core.hydraulics.media import SidePipes, house_terms
from core.hydraulics.reach import Reach
from core.hydraulics.steady import outflow_shares, steady_flows_m3_s
from core.hydraulics.timebase import Timebase

TIME = Timebase(800, 200.0)
B = 4000.0  # a/(gA), in s/m²


def pipe(start, end, travel_s, impedance=B, s=TIME.s, **more):
    return Reach(start, end, s * travel_s, np.full_like(s, impedance), **more)


def heads(reaches, fixed, fed, nodes):
    inflow = np.zeros((nodes, len(reaches[0].impedance)), dtype=complex)
    inflow[fed] = 1
    return Admittance(reaches, nodes, fixed).heads(inflow)


def wave_m(reaches, fixed, valve, nodes):
    """The head at each node and time after a flow of 1 L/s is stopped, smoothly, at about 0.1 s."""
    closure = 1e-3 / TIME.s * np.exp(-0.1 * TIME.s + (0.015 * TIME.s) ** 2 / 2)
    samples = TIME.record(heads(reaches, fixed, valve, nodes) * closure)
    return lambda node, time_s: samples[node, round((time_s + 0.1) * TIME.rate_hz)]


def test_a_line_rises_by_joukowsky_and_swings_with_a_period_of_four_travel_times():
    head_m = wave_m([pipe(0, 1, 0.5)], [0], 1, 2)
    assert [head_m(1, time_s) for time_s in (0.5, 1.5, 2.5, 3.5)] == pytest.approx([4, -4, 4, -4], abs=0.002)


def test_a_leak_echoes_by_its_conductance():
    conductance = 2e-5
    points, lumps = np.array([0, 0.6, 0.6, 1]), {1: (0.0, conductance)}
    head_m = wave_m([pipe(0, 1, 1.0, points=points, profile=np.ones(3), lumps=lumps)], [0], 1, 2)
    echo = -B * conductance / (2 + B * conductance)
    assert (head_m(1, 0.7), head_m(1, 0.9)) == pytest.approx((4, 4 * (1 + 2 * echo)), abs=0.002)


def test_a_junction_shares_a_wave_by_its_pipes_admittances():
    head_m = wave_m([pipe(0, 1, 1.0, B / 2), pipe(1, 2, 0.3), pipe(1, 3, 1.0, 2 * B)], [0], 2, 4)
    passed = 2 * 1 / (2 + 1 + 0.5)
    assert (head_m(1, 0.45), head_m(2, 0.75)) == pytest.approx((4 * passed, 4 * (2 * passed - 1)), abs=0.002)


def test_a_loop_first_resonates_where_the_phases_of_its_feed_and_its_arms_allow():
    s = 1e-4 + 1j * np.linspace(0.2, 2, 9001)
    reaches = [pipe(0, 1, 0.5, s=s), pipe(1, 2, 0.5, s=s), pipe(2, 1, 0.5, s=s)]
    peak = s.imag[np.argmax(np.abs(heads(reaches, [0], 2, 3)[2]))]
    assert np.tan(0.5 * peak) ** 2 == pytest.approx(0.5, rel=1e-3)


@settings(derandomize=True, max_examples=25, deadline=None)
@given(st.integers(0, 10**6))
def test_any_network_is_reciprocal_and_passive(seed):
    rng, s = np.random.default_rng(seed), TIME.s[::40]
    ends = [(int(rng.integers(node)), node) for node in range(1, 7)] + [tuple(rng.choice(7, 2).tolist())]
    cells = {"points": np.linspace(0, 1, 5)}
    reaches = [pipe(*pair, rng.uniform(0.1, 1), s=s, profile=rng.uniform(0.5, 2, 4), **cells) for pair in ends]
    one, other = heads(reaches, [0], 3, 7), heads(reaches, [0], 6, 7)
    assert one[6] == pytest.approx(other[3], rel=1e-6, abs=1e-9)
    assert (one[3].real > 0).all()


def test_parallel_pipes_share_a_flow_by_the_roots_of_their_losses():
    incidence, losses, fixed = np.array([[1.0, -1], [-1, 1]]), np.array([100.0, 400]), np.array([True, False])
    assert outflow_shares(incidence, losses, fixed)[:, 1] == pytest.approx([2 / 3, -1 / 3])
    levels = steady_flows_m3_s(incidence, losses, np.array([True, True]), np.zeros(2), np.array([5.0, 1]))
    assert levels == pytest.approx([0.2, -0.1], rel=1e-4)


def test_houses_that_ring_at_one_frequency_act_as_a_dead_end_of_a_quarter_wave():
    """Below its first overtone, tanh(sT)/sT is 8/π² of one resonance, and the rest is plain storage."""
    hz, s = 8.0, 0.3 + 2j * np.pi * np.array([0.5, 1, 2, 4, 12])
    compliance = (s / (2 * np.pi * hz)) ** (-0.16 / np.pi)  # a loss angle of 0.08
    delay = s * np.sqrt(compliance) / (4 * hz)
    first = compliance * (np.tanh(delay) / delay - (1 - 8 / np.pi**2)) / (8 / np.pi**2)
    (terms,) = house_terms(np.array([hz]), s)
    assert terms == pytest.approx(first, rel=0.1)
    assert np.angle(terms[2]) == pytest.approx(-0.08, abs=0.015)
    assert (s * terms).real.min() > 0  # they take energy, and never give it


def test_a_side_pipe_is_a_dead_end_with_a_conductance_at_its_end():
    """Beside the same pipe as a branch of a network, solved by its admittance matrix."""
    (factors,) = SidePipes(np.array([0.04]), np.array([np.arctanh(0.1)]), np.zeros(3), TIME.s).factors
    branch = pipe(0, 1, 0.04, points=np.array([0.0, 1, 1]), profile=np.ones(2), lumps={1: (0.0, 0.1 / B)})
    inflow = np.array([np.ones_like(TIME.s), np.zeros_like(TIME.s)])
    assert factors / B == pytest.approx(1 / Admittance([branch], 2, []).heads(inflow)[0])


def test_a_side_pipe_of_plastic_loses_energy_at_its_loss_angle():
    s = 1e-6 + 2j * np.pi * np.array([7.0])
    (factors,) = SidePipes(np.array([1e-4]), np.zeros(1), np.array([0.06, -0.02, 0]), s).factors
    assert np.angle(factors / s) == pytest.approx(-0.06, abs=1e-4)
