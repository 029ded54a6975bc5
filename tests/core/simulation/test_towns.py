"""A test in a whole town, of which only what is heard in time is simulated."""

from collections import Counter
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from core import simulation as sim
from core.constants import GRAVITY_M_S2 as G
from core.examples import FOLDER, town_example
from core.messages import InputError
from core.networks import Link, Network, Node, Place
from core.pipeline import Section, Sensor, Setup
from core.simulation import extent
from core.simulation.stages import Stage
from tests.benchmarks.random_towns_cases import conditions, random_town
from tests.core.simulation.test_networks import AT_T, network, rise

TOWN = town_example()
SHORT = replace(TOWN.scenario, record_s=1.2, street=sim.STATES["houses"])


def grid_town(side):
    """Blocks of 120 m, with a reservoir at one corner and the valve in the middle."""
    corners = list(product(range(side), repeat=2))
    nodes = [Node(f"{x},{y}", demand_l_s=0.01) for x, y in corners[1:]]
    links = [
        Link(f"{x},{y}-{x + east},{y + north}", f"{x},{y}", f"{x + east},{y + north}", Section(120, 0.15, 1200))
        for (x, y), (east, north) in product(corners, ((1, 0), (0, 1)))
        if max(x + east, y + north) < side
    ]
    middle = f"{side // 2},{side // 2}"
    town = Network((Node("0,0", "reservoir", head_m=50), *nodes), tuple(links))
    return Setup((), (Sensor("P", node=middle),), network=town, valve=Place(middle))


def test_leaving_out_what_is_not_heard_changes_nothing(monkeypatch):
    heard = sim.solve(TOWN.setup, SHORT)
    monkeypatch.setattr("core.simulation.solver.stages_of", _all_at_once)
    whole = sim.solve(TOWN.setup, replace(SHORT, record_s=3))
    assert len(heard.walls) < 0.7 * len(whole.walls)
    waves_m = [each.pressure_m[:, : heard.pressure_m.shape[1]] - each.pressure_m[:, :1] for each in (heard, whole)]
    assert np.abs(waves_m[0]).max(axis=1).min() > 0.3
    assert waves_m[0] == pytest.approx(waves_m[1], abs=0.005)
    assert heard.pressure_m[:, 0] == pytest.approx(whole.pressure_m[:, 0], abs=0.1)


def _all_at_once(circuit, grid, watched_runs):
    return [Stage(range(1, grid.steps + 1), len(circuit.runs))]


@pytest.mark.parametrize("features", [(), (sim.ShutValve(50, "Victoria-Road-9"),)])
def test_steady_flow_stays_steady_in_a_part_of_a_town(features):
    still = SHORT.with_values({"end_opening": 1, "features": features})
    assert np.ptp(sim.solve(TOWN.setup, still).pressure_m, axis=1).max() < 1e-6


def test_the_towns_steady_flow_is_epanets():
    town = TOWN.setup.network
    supply, (pump,) = sim.Supply(town), town.devices

    def head_m(name):
        return supply.pressure_m(Place(name)) + town.node(name).elevation_m

    assert head_m(pump.node) - head_m(pump.inlet) == pytest.approx(pump.head_m, abs=0.02)
    main = town.link("Works-Road")
    speed_m_s = main.flow_l_s / 1000 / main.section.area_m2
    loss_m = main.section.friction_factor * main.section.length_m / main.section.diameter_m * speed_m_s**2 / (2 * G)
    assert head_m(main.start) - head_m(main.end) == pytest.approx(loss_m, rel=0.01)


def test_a_logger_out_of_hearing_records_the_steady_pressure():
    setup = replace(TOWN.setup, sensors=(TOWN.setup.sensors[0], Sensor("Far", node="Works-Out")))
    short, long = (sim.solve(setup, replace(TOWN.scenario, record_s=each)).pressure_m[1] for each in (0.5, 4))
    assert np.ptp(short) == 0 < np.ptp(long)
    assert short[0] == pytest.approx(long[0], abs=0.2)


def test_the_cost_does_not_grow_with_the_town():
    small, large = (sim.solve(grid_town(side), sim.Scenario(5, 30, record_s=1)) for side in (20, 60))
    assert len(small.walls) == len(large.walls) < 250
    assert small.pressure_m == pytest.approx(large.pressure_m, abs=0.05)


def test_a_typical_test_in_a_town_is_quick_and_at_the_models_pressure():
    scenario = sim.typical_scenario(TOWN.setup)
    response = sim.solve(TOWN.setup, scenario)
    assert (scenario.valve.duration_s, scenario.logger.rate_hz) == (0.06, 200)
    assert response.step_s * response.pressure_m.shape[1] == pytest.approx(extent.TOWN_RECORD_S + 0.06, abs=0.01)
    reservoir = next(each for each in response.envelopes if each.pipe == "Beacon-Main-2")
    assert reservoir.steady_m[0] == pytest.approx(102 - 78, abs=0.1)


def test_a_flow_that_the_town_cannot_supply_gets_no_made_up_pressure():
    thirsty = replace(TOWN.setup, flow_l_s=80.0)
    with pytest.raises(InputError, match="cannot supply 80 L/s"):
        sim.typical_scenario(thirsty)
    assert sim.typical_scenario(thirsty, 30.0).pressure_m == 30.0


def test_a_record_too_long_for_a_town_is_refused():
    with pytest.raises(InputError, match="Make the record shorter"):
        sim.check_scenario(grid_town(60), sim.Scenario(5, record_s=3000))


def test_no_echo_comes_from_a_far_pipe_whose_wall_is_not_known():
    setup = grid_town(20)
    links = (replace(each, section=Section(120, 0.15)) if each.start == "0,0" else each for each in setup.network.links)
    unknown = replace(setup, network=replace(setup.network, links=tuple(links)))
    response = sim.solve(unknown, sim.Scenario(5, 30, valve=sim.ValveMove(0.1, end_opening=1), record_s=5))
    assert {wall.pipe for wall in response.walls} == {each.name for each in setup.network.links if each.start != "0,0"}
    assert np.ptp(response.pressure_m) < 1e-6


def test_a_short_record_of_a_small_network_is_the_start_of_a_long_one():
    setup = network({"RA": 900, "AB": (300, 0.3), "BT": 300}, sensors=(AT_T,))
    assert rise(setup, [0.5, 0.7], record_s=0.8) == pytest.approx(rise(setup, [0.5, 0.7]), abs=1e-6)


def test_any_120_random_towns_in_a_row_are_balanced():
    drawn = [conditions(seed, 3) for seed in range(1007, 1127)]
    assert Counter(closure_s for *_, closure_s in drawn) == {0.06: 60, 0.12: 30, 0.2: 30}
    assert set(Counter(each for each in drawn if each[2] == 0.06).values()) == {10}


def test_a_random_town_has_the_wave_and_the_leak_that_it_states():
    case = random_town(1, [FOLDER / "town.inp"])
    recordings, response = case.tested()
    assert len(recordings) == 4
    assert response.leak_flows_l_s == pytest.approx([case.leak_l_s], rel=0.02)
    assert 4 < (response.pressure_m[0] - response.pressure_m[0, 0])[:100].max() < 14
