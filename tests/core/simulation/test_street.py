"""What lies in the street, against closed forms and its stated statistics."""

from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest

from core import simulation as sim
from core.constants import GRAVITY_M_S2 as G
from core.pipeline import Section, Sensor, Setup
from core.simulation import street
from core.simulation.routes import impedance, layout_of

MAIN = Section(1000, 0.2, 1000, friction_factor=0)
PIPE = Setup((MAIN,), (Sensor("P", 1000), Sensor("Q", 990)))
(ROUTE,) = layout_of(PIPE).routes
TEST = sim.Scenario(0.003, 50.0, valve=sim.ValveMove(0.05), unsteady_friction=False, periods=0.5)
SURGE_M = impedance(MAIN) * 3e-6


def rise(setup=PIPE, scenario=TEST, **clutter):
    """The times, and each sensor's rise as a share of Joukowsky's."""
    response = sim.solve(setup, replace(scenario, street=sim.Street(**clutter)))
    head_m = response.pressure_m
    return response.step_s * np.arange(head_m.shape[1]), (head_m - head_m[:, :1]) / SURGE_M


def test_a_stub_echoes_by_its_compliance():
    """A compliance C sends back −(B·C/2)·dH/dt, which the shut valve doubles."""
    (stub,) = street.hydrant_stubs(ROUTE, sim.Street(hydrant_spacing_m=1000, street_seed=1))
    time_s, shares = rise(hydrant_spacing_m=1000, street_seed=1)
    first = (time_s > 0.1) & (time_s < 2 * (1000 - stub.position_m) / 1000 + 0.09)
    compliance = G * stub.section.area_m2 * stub.section.length_m / stub.section.wave_speed_m_s**2
    assert np.sum(shares[0, first] - 1) * time_s[1] == pytest.approx(-impedance(MAIN) * compliance, rel=0.01)


def test_a_riser_adds_its_inertia_to_the_logger_on_it_and_not_to_the_main():
    slow = replace(TEST, valve=sim.ValveMove(0.2))
    (time_s, bare), (on_s, on_riser) = rise(scenario=slow), rise(scenario=slow, riser_m=2.4)
    inertia = 2.4 / (G * np.pi * 0.045**2)
    slope = np.pi / 2 / 0.2
    extra = [
        np.interp(0.1, on_s, with_it) - np.interp(0.1, time_s, without)
        for with_it, without in zip(on_riser, bare, strict=True)
    ]
    assert extra[0] == pytest.approx(inertia * slope / impedance(MAIN), rel=0.06)
    assert abs(extra[1]) < 0.05 * extra[0]


def test_a_house_connection_rings_at_its_quarter_wave_and_dies_away():
    streets = ({"houses_per_km": 1, "drawing_share": 0, "street_seed": seed} for seed in range(100))
    houses = ((each, *street.house_connections(ROUTE, sim.Street(**each))) for each in streets)
    clutter, house = next(pair for pair in houses if 400 < pair[1].position_m < 500)  # no second echo in time
    time_s, shares = rise(**clutter)
    ringing = shares[0, (time_s > 0.1) & (time_s < 1.95)] - 1
    assert ringing_hz(time_s, shares[0]) == pytest.approx(
        house.section.wave_speed_m_s / 4 / house.section.length_m, rel=0.06
    )
    assert np.abs(ringing[-100:]).max() < 0.5 * np.abs(ringing).max()


def test_wear_has_its_size_and_keeps_the_travel_time():
    setup = Setup((replace(MAIN, length_m=30_000),), (Sensor("P", 30_000),))
    ends_m, speed, bore = street.wear(layout_of(setup).routes[0], sim.Street(wear=0.03))
    assert (np.log(speed).std(), np.log(bore).std()) == pytest.approx((0.03, 0.01), rel=0.1)
    assert np.corrcoef(speed[1:], speed[:-1])[0, 1] == pytest.approx(0.48, abs=0.08)
    assert np.diff(ends_m) == pytest.approx(6)
    time_s, shares = rise(scenario=replace(TEST, periods=1), wear=0.01)
    assert time_s[np.argmax(shares[0] < -1e-3)] == pytest.approx(2.025, abs=0.003)


def test_a_worn_main_echoes_the_wall_that_it_reports():
    """To first order, the head at the valve follows the impedance that the wave's front is passing."""
    response = sim.solve(PIPE, replace(TEST, valve=sim.ValveMove(0.002), street=sim.Street(wear=0.003)), reaches=400)
    (wall,) = response.walls
    head_m = response.pressure_m[0, 1:800:2] - 50
    assert np.ptp(wall.impedance) > 0.01 * impedance(MAIN)
    assert head_m / 3e-6 == pytest.approx(wall.impedance[::-1], rel=1e-3)


def test_a_weak_wall_echoes_by_its_lower_impedance():
    time_s, shares = rise(scenario=replace(TEST, features=(sim.WeakWall(500, 200, 0.2),)))
    assert np.interp([0.55, 0.7], time_s, shares[0]) == pytest.approx([1, 1 - 2 * 0.2 / 1.8], abs=1e-3)


def test_the_streets_seed_decides_where_things_lie_and_a_leak_does_not():
    def recorded(seed, leaks=()):
        scenario = replace(TEST, leaks=leaks, street=replace(sim.STATES["houses"], street_seed=seed, drawing_share=0))
        return sim.solve(PIPE, scenario).pressure_m[0, :500] - 50

    assert recorded(1, (sim.Leak(203, 1e-6),)) == pytest.approx(recorded(1), abs=1e-4 * SURGE_M)
    assert np.abs(recorded(2) - recorded(1)).max() > 0.01 * SURGE_M


def test_customers_stir_the_steady_flow_by_their_joukowsky_head_and_differ_from_test_to_test():
    busy = sim.Street(houses_per_km=5, taps_per_minute=20)
    logger = sim.Logger(100, 15, sim.Noise(0, drift_m=0))
    scenario = sim.Scenario(3, 50, logger=logger, periods=0.25, street=busy)
    responses = [sim.solve(PIPE, replace(scenario, seed=seed), reaches=100) for seed in (0, 1)]
    first, second = (sim.record(PIPE, each, logger).channels[0].values for each in responses)
    tap_m = impedance(MAIN) * 1e-4
    assert 0.1 * tap_m < first[:1500].std() < 5 * tap_m
    assert np.abs(first - second)[:1500].max() > 0.1 * tap_m
    assert np.argmax(first > 55) == pytest.approx(1504, abs=2)


def test_separate_loggers_start_at_their_own_moments_and_see_one_wave():
    setup = replace(PIPE, sensors=(Sensor("P", 1000), Sensor("Q", 500)))
    response, start = sim.solve(setup, replace(TEST, flow_l_s=3)), datetime(2026, 1, 1)
    recordings = sim.record_separately(setup, response, sim.Logger(noise=sim.Noise(0, drift_m=0)), start, (0, 1.5))
    fronts_s = []
    for recording in recordings:
        (channel,) = recording.channels
        front = slice(np.argmax(channel.values > 54.87) - 1, np.argmax(channel.values > 54.87) + 1)
        own_s = np.interp(54.87, channel.values[front], channel.time_s[front])
        fronts_s.append(own_s + (recording.start - start).total_seconds())
    assert np.diff(fronts_s) == pytest.approx(0.5 + 1.5, abs=2e-4)
    assert len(recordings[0].channels[0].values) != len(recordings[1].channels[0].values)


@pytest.mark.parametrize("shape", sim.SHAPES)
def test_every_closure_goes_one_way_from_open_to_shut(shape):
    opening = sim.ValveMove(1, shape).opening(np.linspace(0, 1, 500))
    assert opening[[0, -1]] == pytest.approx([1, 0], abs=1e-12)
    assert (np.diff(opening) <= 1e-12).all()


def ringing_hz(time_s, shares):
    part = shares[(time_s > 0.1) & (time_s < 1.95)]
    return np.fft.rfftfreq(1 << 15, time_s[1] - time_s[0])[
        np.abs(np.fft.rfft(part - np.median(part), 1 << 15)).argmax()
    ]


def test_a_hose_beyond_the_logger_rings_at_its_quarter_wave_and_passes_the_whole_surge_in_the_end():
    time_s, shares = rise(hose_beyond_m=16)
    assert ringing_hz(time_s, shares[0]) == pytest.approx(street.HOSE_M_S / 4 / 16, rel=0.08)
    assert np.interp(1.5, time_s, shares[0]) == pytest.approx(1, abs=0.02)


def test_free_air_slows_the_wave_as_wylie_and_streeter_have_it():
    """1/a² grows by α/(n·g·H), with H absolute."""
    time_s, shares = rise(scenario=replace(TEST, periods=0.75), free_air=1e-4)
    speed_m_s = (1000**-2 + 1e-4 / (1.2 * G * 60.3)) ** -0.5
    assert time_s[np.argmax((time_s > 1) & (shares[0] < 0))] - 0.025 == pytest.approx(2000 / speed_m_s, rel=0.005)


def test_air_in_a_hydrant_takes_in_water_by_the_gas_law():
    clutter = {"hydrant_spacing_m": 1000, "street_seed": 1, "hydrant_air": 1}
    (stub,) = street.hydrant_stubs(ROUTE, sim.Street(**clutter))
    time_s, shares = rise(scenario=replace(TEST, valve=sim.ValveMove(0.2)), **clutter)
    echo_s = 2 * (1000 - stub.position_m) / 1000
    first = (time_s > 0.25) & (time_s < min(2 * echo_s, 2))
    compliance = G * stub.section.area_m2 * stub.section.length_m / 1100**2 + stub.air_m3 / (1.2 * 60.3)
    assert np.sum(shares[0, first] - 1) * time_s[1] == pytest.approx(-impedance(MAIN) * compliance, rel=0.1)


@pytest.mark.parametrize("exponent", [0.5, 1.0, 1.5])
def test_a_split_echoes_by_the_slope_of_its_law(exponent):
    leak = sim.Leak(500, 5e-5, exponent=exponent)
    time_s, shares = rise(scenario=replace(TEST, leaks=(leak,)))
    load = impedance(MAIN) * exponent * leak.area_m2 * np.sqrt(2 * G * 50) / 50
    assert np.interp(1.5, time_s, shares[0]) == pytest.approx(1 - 2 * load / (2 + load), abs=1e-3)


def test_a_check_valve_traps_the_surge():
    time_s, shares = rise(scenario=replace(TEST, periods=1.0, reservoir=sim.Reservoir(slam_s=0.1)))
    assert np.interp([2.09, 2.5], time_s, shares[0]) == pytest.approx([-1, 1], abs=0.03)


def test_a_valve_that_bounces_lets_its_share_through_again():
    time_s, shares = rise(scenario=replace(TEST, valve=sim.ValveMove(0.1, bounce=0.2)))
    assert np.interp([0.1, 0.15, 0.25], time_s, shares[0]) == pytest.approx([1, 0.8, 1], abs=0.01)


@pytest.mark.parametrize("name", ["tapping_hz", "shaking_hz"])
def test_a_loggers_mounting_rings_at_its_frequency_and_keeps_the_level(name):
    response, quiet = sim.solve(PIPE, TEST), sim.Logger(500, 5, sim.Noise(0))
    plain, rung = (sim.record(PIPE, response, each).channels[0] for each in (quiet, replace(quiet, **{name: 12})))
    added = (rung.values - plain.values) / SURGE_M
    assert ringing_hz(plain.time_s - 5, added) == pytest.approx(12, rel=0.05)
    assert abs(np.interp(6.8, plain.time_s, added)) < 1e-3


def test_air_in_the_houses_is_at_the_ends_of_a_share_of_their_connections_and_moves_none():
    plain, airy = (
        street.house_connections(ROUTE, sim.Street(houses_per_km=400, house_air=share)) for share in (0, 0.3)
    )
    assert [replace(house, air_m3=0.0) for house in airy] == plain
    assert np.mean([house.air_m3 > 0 for house in airy]) == pytest.approx(0.3, abs=3 * np.sqrt(0.3 * 0.7 / 400))
