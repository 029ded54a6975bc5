"""Pumps, regulating valves and air vessels, against closed forms."""

from dataclasses import replace

import numpy as np
import pytest

from core import simulation as sim
from core.constants import ATMOSPHERE_M
from core.constants import GRAVITY_M_S2 as G
from core.networks import Device, Node, Place
from core.simulation.boundaries import POLYTROPIC_EXPONENT
from core.simulation.devices import PILOT_S
from tests.core.simulation.test_networks import AT_T, IMPEDANCE, TEST, network, rise

DUTY_L_S = 10.0


def with_devices(setup, *devices):
    return replace(setup, network=replace(setup.network, devices=devices))


def fed_by(*devices, inlet_m=600):
    """From R to the inlet I; and from the outlet O past the valve at T to E, far off, which draws the duty's flow."""
    pipes = {"OT": 300, "TE": 30_000} | ({"RI": inlet_m} if devices[0].inlet else {})
    return with_devices(network(pipes, Node("E", demand_l_s=DUTY_L_S), sensors=(AT_T, Place("O"))), *devices)


def echo(resistance):
    return (resistance - IMPEDANCE) / (resistance + IMPEDANCE)


@pytest.mark.parametrize("inlet", ["I", None])
@pytest.mark.parametrize("pumps", [1, 2])
def test_a_pump_echoes_by_the_slope_of_its_curve(inlet, pumps):
    setup = fed_by(*(Device(f"P{n}", "pump", "O", inlet, DUTY_L_S / pumps, 30.0) for n in range(pumps)))
    slope = 2 * 30 / (3 * DUTY_L_S / 1000)
    expected = [0.5, 0.5 + 0.5 * echo(slope + IMPEDANCE * bool(inlet))]
    assert rise(setup, [0.5, 0.9], record_s=1) == pytest.approx(expected, abs=1e-3)


def test_a_pump_works_on_its_curve_in_steady_flow():
    setup = fed_by(Device("P", "pump", "O", "I", 20.0, 30.0))
    setup = replace(setup, sensors=(replace(setup.sensors[0], node="I"), setup.sensors[1]))
    before_m, beyond_m = sim.solve(setup, replace(TEST, flow_l_s=2, record_s=2)).pressure_m[:, 0]
    assert beyond_m - before_m == pytest.approx(30 * (4 - (12 / 20) ** 2) / 3)


def test_a_pump_that_cannot_lift_the_water_is_a_dead_end():
    levels = Node("R", "reservoir", head_m=0), Node("S", "reservoir", head_m=20)
    setup = with_devices(network({"RI": 500, "OT": 150, "TS": 900}, *levels), Device("P", "pump", "O", "I", 1.0, 6.0))
    assert rise(setup, [0.2, 0.5]) == pytest.approx([0.5, 1], abs=1e-6)


def test_a_regulator_echoes_as_an_orifice_at_first():
    setup = fed_by(Device("V", "regulator", "O", "I", DUTY_L_S, 25.0))
    orifice = 2 * 25 / (DUTY_L_S / 1000)
    assert rise(setup, 0.7, record_s=1) == pytest.approx(0.5 + 0.5 * echo(orifice + IMPEDANCE), abs=5e-3)


def test_a_regulators_pilot_restores_the_set_pressure():
    """With the valve at its outlet and endless pipes on both sides, the error fades as one exponential."""
    pipes = {"RI": 30_000, "TE": 30_000}
    setup = with_devices(
        network(pipes, Node("E", demand_l_s=DUTY_L_S)), Device("V", "regulator", "T", "I", DUTY_L_S, 25.0)
    )
    orifice = 2 * 25 / (DUTY_L_S / 1000)
    times_s = np.array([1, 5, 20])
    first = (orifice + IMPEDANCE) / (orifice + 2 * IMPEDANCE)
    fading = np.exp(-times_s / (PILOT_S * (1 + 2 * IMPEDANCE / orifice)))
    assert rise(setup, times_s, record_s=21) == pytest.approx(first * fading, rel=0.01)


def test_an_air_vessel_swings_with_the_column_of_water():
    """The column's inertia L/(gA) against the air's compliance V/(n·p), and a third of the pipe's own."""
    setup = with_devices(network({"RT": 500}), Device("V", "vessel", "T", volume_m3=0.2))
    compliance = 0.2 / (POLYTROPIC_EXPONENT * (50 + ATMOSPHERE_M)) + 0.5 / IMPEDANCE / 3
    period_s = 2 * np.pi * np.sqrt(500 / (G * np.pi * 0.01) * compliance)
    response = sim.solve(setup, replace(TEST, valve=sim.ValveMove(0.1), record_s=1.2 * period_s))
    swing_m, time_s = response.pressure_m[0] - 50, response.step_s * np.arange(response.pressure_m.shape[1]) - 0.05
    wave = 2 * np.pi * time_s / period_s
    height_m = TEST.flow_l_s / 1000 * period_s / (2 * np.pi * compliance)
    assert np.std(swing_m[time_s > 1] - height_m * np.sin(wave[time_s > 1])) < 0.05 * height_m


@pytest.mark.parametrize("kind", ["pump", "regulator", "vessel"])
@pytest.mark.parametrize("inlet", ["I", None])
def test_steady_flow_stays_steady_beside_a_device_with_no_figures(kind, inlet):
    nodes = Node("O", demand_l_s=1), Node("R", "reservoir", head_m=60), Node("S", "reservoir", head_m=30)
    setup = network({"RI": 200, "IS": 400, "OT": 300, "TS": 900}, *nodes, sensors=(AT_T, Place("O")), friction=0.02)
    setup = with_devices(setup, Device("D", kind, "O", None if kind == "vessel" else inlet))
    still = TEST.with_values({"flow_l_s": 3, "end_opening": 1, "unsteady_friction": True})
    assert np.ptp(sim.solve(setup, still).pressure_m, axis=1).max() < 1e-6
