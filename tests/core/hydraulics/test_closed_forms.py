"""The frequency-domain network against dense algebra, and against what a textbook gives for loss-free pipes."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.hydraulics.admittance import Admittance, Pattern, add_rows
from core.hydraulics.media import side_pipes
from core.hydraulics.steady import LinearFlow, steady_flows_m3_s
from core.hydraulics.timebase import Timebase

TIME = Timebase(800, 200.0)
B = 4000.0  # a/(gA), in s/m²
RESERVOIR = 1e9 / B
SEEDS = st.integers(0, 2**32)


@st.composite
def graphs(draw):
    """The count of nodes, and the edges of a tree with more added: they make loops, and some run side by side."""
    nodes = draw(st.integers(2, 40))
    edges = [(draw(st.integers(0, node - 1)), node) for node in range(1, nodes)]
    pairs = st.lists(st.integers(0, nodes - 1), min_size=2, max_size=2, unique=True)
    edges += draw(st.lists(pairs, max_size=2 * nodes))
    edges += [edge[::-1] for edge in draw(st.lists(st.sampled_from(edges), max_size=3))]
    return nodes, *np.array(draw(st.permutations(range(nodes))))[np.transpose(edges)]


def incidence(nodes, starts, ends):
    return np.eye(nodes)[starts] - np.eye(nodes)[ends]


def heads(pipes, shunts, fed, s=TIME.s):
    """For a unit inflow at node `fed`. Each pipe has a start, an end, a travel time and an impedance."""
    starts, ends, times_s, impedances = map(np.array, zip(*pipes, strict=True))
    nodes, gamma = max(*starts, *ends) + 1, np.outer(times_s, s)
    shunt = np.abs(incidence(nodes, starts, ends)).T @ (np.tanh(gamma / 2) / impedances[:, None])
    for node, admittance in shunts.items():
        shunt[node] += admittance
    inflow = np.zeros((nodes, 1, len(s)), dtype=complex)
    inflow[fed] = 1
    series = 1 / (impedances[:, None] * np.sinh(gamma))
    return Admittance(Pattern(nodes, starts, ends), series, shunt).heads(inflow)[:, 0]


def wave_m(pipes, shunts, valve):
    """The head at each node and time after a flow of 1 L/s is stopped, smoothly, at about 0.1 s."""
    closure = 1e-3 / TIME.s * np.exp(-0.1 * TIME.s + (0.015 * TIME.s) ** 2 / 2)
    samples = TIME.record(heads(pipes, shunts, valve) * closure)
    return lambda node, time_s: samples[node, round((time_s + 0.1) * TIME.rate_hz)]


@given(graphs(), SEEDS, st.sampled_from([0.05, 1.0]), st.sampled_from([(np.complex128, 1e-9), (np.complex64, 1e-4)]))
def test_the_heads_of_any_network_are_those_of_a_dense_solve(graph, seed, share_fed, precision):
    (nodes, starts, _), rng, (kind, tolerance) = graph, np.random.default_rng(seed), precision
    series, shunt = (rng.uniform(0.1, 2, (n, 3)) + 1j * rng.normal(size=(n, 3)) for n in (len(starts), nodes))
    fed = (rng.uniform(size=(nodes, 2)) < share_fed) | (np.arange(nodes) == rng.integers(nodes))[:, None]
    inflow = fed[..., None] * (rng.normal(size=(nodes, 2, 3)) + 1j * rng.normal(size=(nodes, 2, 3)))
    found, signs = Admittance(Pattern(*graph), series, shunt).heads(inflow.astype(kind)), incidence(*graph)
    assert found.dtype == kind
    for at in range(3):
        matrix = signs.T * series[:, at] @ signs + np.diag(shunt[:, at])
        assert found[..., at] == pytest.approx(np.linalg.solve(matrix, inflow[..., at]), abs=tolerance)


@given(st.lists(st.integers(0, 5), max_size=20))
def test_rows_that_are_scattered_to_one_target_add_up(targets):
    targets, values, sums = np.array(targets, dtype=np.intp), np.arange(20.0), np.ones((6, 1), dtype=complex)
    add_rows(1j * values[:, None], rows := np.arange(len(targets)), np.full(len(rows), 2.0), sums, targets)
    assert sums[:, 0].tolist() == (1 + 2j * np.bincount(targets, values[rows], 6)).tolist()


def test_a_tree_is_eliminated_with_no_fill():
    assert Pattern(1025, np.arange(1024) // 2, np.arange(1, 1025)).slots == 1025 + 1024


@pytest.mark.parametrize("cells", [1, 2, 7, 64])
def test_a_chain_of_cells_is_a_uniform_line(cells):
    found = heads([(cell, cell + 1, 0.5 / cells, B) for cell in range(cells)], {0: RESERVOIR}, cells)
    exact = B * np.sinh(np.outer(np.linspace(0, 0.5, cells + 1), TIME.s)) / np.cosh(0.5 * TIME.s)
    assert np.abs(found - exact).max() < 1e-6 * B


def test_a_line_rises_by_joukowsky_and_swings_with_a_period_of_four_travel_times():
    head_m = wave_m([(0, 1, 0.5, B)], {0: RESERVOIR}, 1)
    assert [head_m(1, time_s) for time_s in (0.5, 1.5, 2.5, 3.5)] == pytest.approx([4, -4, 4, -4], abs=0.002)


def test_a_leak_echoes_by_its_conductance():
    conductance = 2e-5
    head_m = wave_m([(0, 1, 0.6, B), (1, 2, 0.4, B)], {0: RESERVOIR, 1: conductance}, 2)
    echo = -B * conductance / (2 + B * conductance)
    assert (head_m(2, 0.7), head_m(2, 0.9)) == pytest.approx((4, 4 * (1 + 2 * echo)), abs=0.002)


def test_a_junction_shares_a_wave_by_its_pipes_admittances():
    head_m = wave_m([(0, 1, 1.0, B / 2), (1, 2, 0.3, B), (1, 3, 1.0, 2 * B)], {0: RESERVOIR}, 2)
    passed = 2 * 1 / (2 + 1 + 0.5)
    assert (head_m(1, 0.45), head_m(2, 0.75)) == pytest.approx((4 * passed, 4 * (2 * passed - 1)), abs=0.002)


def test_a_loop_first_resonates_where_the_phases_of_its_feed_and_its_arms_allow():
    s = 1e-4 + 1j * np.linspace(0.2, 2, 9001)
    at_the_far_side = heads([(0, 1, 0.5, B), (1, 2, 0.5, B), (2, 1, 0.5, B)], {0: RESERVOIR}, 2, s)[2]
    assert np.tan(0.5 * s.imag[np.argmax(np.abs(at_the_far_side))]) ** 2 == pytest.approx(0.5, rel=1e-3)


def test_a_side_pipe_with_no_loss_is_a_dead_end():
    (factors,) = side_pipes(np.array([0.04]), 0.0, 0.0, TIME.s)
    assert factors / B == pytest.approx(1 / heads([(0, 1, 0.01, B), (1, 2, 0.03, B)], {}, 0)[0], rel=1e-6)


def test_a_short_side_pipe_of_plastic_loses_energy_at_its_loss_angle():
    s = 1e-6 + 2j * np.pi * np.array([1.0, 7.0, 40.0])
    (factors,) = side_pipes(np.array([1e-5]), 0.06, 0.03, s)
    assert np.angle(factors / s) == pytest.approx([-0.06] * 3, abs=1e-4)
    assert abs(factors[1] / s[1]) == pytest.approx(1e-5, rel=1e-4)


def test_side_pipes_take_energy_and_never_give_it():
    s = 1e-6 + 2j * np.pi * np.geomspace(0.1, 200, 400)
    assert side_pipes(np.geomspace(0.005, 0.2, 20), 0.07, 0.03, s).real.min() > 0


def test_parallel_pipes_share_a_flow_by_the_roots_of_their_losses():
    pipes = np.array([0, 1]), np.array([1, 0]), np.array([100.0, 400])
    drawn = steady_flows_m3_s(*pipes, np.array([True, False]), np.array([0, 0.03]), np.zeros(2))
    assert drawn == pytest.approx([0.02, -0.01], rel=1e-4)
    between_levels = steady_flows_m3_s(*pipes, np.array([True, True]), np.zeros(2), np.array([5.0, 1]))
    assert between_levels == pytest.approx([0.2, -0.1], rel=1e-4)


@given(graphs(), SEEDS)
def test_steady_flow_balances_at_each_node_and_loses_no_head_round_a_loop(graph, seed):
    (nodes, starts, ends), rng, signs = graph, np.random.default_rng(seed), incidence(*graph)
    losses, fixed = rng.uniform(1e3, 1e4, len(starts)), np.arange(nodes) < 1 + nodes // 10
    outflows, levels_m = rng.uniform(1e-3, 5e-3, nodes), rng.uniform(40, 45, nodes)
    flows = steady_flows_m3_s(starts, ends, losses, fixed, outflows, levels_m)
    assert (signs.T @ flows)[~fixed] == pytest.approx(-outflows[~fixed], abs=1e-6)
    drops_m = losses * flows * np.abs(flows) - signs[:, fixed] @ levels_m[fixed]
    heads_m = np.linalg.lstsq(signs[:, ~fixed], drops_m)[0]
    assert signs[:, ~fixed] @ heads_m == pytest.approx(drops_m, abs=1e-3)


def test_a_part_with_no_source_stands_still():
    flow = LinearFlow(np.array([0, 2]), np.array([1, 3]), np.ones(2), np.arange(4) == 0)
    assert flow.flows(np.array([0, 0.01, 0, 0]), 40.0) == pytest.approx([0.01, 0], abs=1e-9)
