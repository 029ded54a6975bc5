"""The test that a careful engineer would choose for a pipe, as a place to start from."""

import numpy as np

from core.messages import InputError
from core.pipeline import Setup
from core.simulation.routes import RouteLayout, layout_of
from core.simulation.scenario import Logger, Scenario, ValveMove
from core.simulation.supply import Supply

SURGE_M = 10.0
PRESSURE_M = 40.0
CLOSURE_SHARE = 0.05  # of the round trip
QUICKEST_CLOSURE_S = 0.005
SAMPLES_A_TRIP = 200
PIPES_RESOLVED = 3
STEADY_PERIODS = 30
STEADY_S = (30.0, 600.0)
TOWN_CLOSURE = ValveMove(0.06)
TOWN_LOGGER = Logger(rate_hz=200.0, steady_s=60.0)


def typical_scenario(setup: Setup, pressure_m: float | None = None) -> Scenario:
    """A test of the intact pipe, at the setup's flow or else one that gives a surge of about 10 m.

    Without `pressure_m` it is the drawing's. Raises InputError if the drawing cannot supply the flow.
    """
    layout = layout_of(setup)
    surge_m_per_l_s = layout.valve_impedance / 1000
    flow_l_s = setup.flow_l_s or _rounded(SURGE_M / surge_m_per_l_s)
    if pressure_m is None:
        pressure_m = _supplied_m(setup, layout, flow_l_s) or _pressure_m(layout, surge_m_per_l_s * flow_l_s)
    if layout.is_town:
        return Scenario(flow_l_s, pressure_m, valve=TOWN_CLOSURE, logger=TOWN_LOGGER)
    trip_s = 2 * layout.travel_s
    detail_s = _detail_s(layout)
    closure_s = _rounded(max(CLOSURE_SHARE * detail_s, QUICKEST_CLOSURE_S), 1)
    steady_s = _rounded(float(np.clip(STEADY_PERIODS * 2 * trip_s, *STEADY_S)))
    logger = Logger(rate_hz=_rounded(max(SAMPLES_A_TRIP / detail_s, 10.0), 1), steady_s=steady_s)
    return Scenario(flow_l_s, pressure_m, valve=ValveMove(closure_s), logger=logger)


def _supplied_m(setup: Setup, layout: RouteLayout, flow_l_s: float) -> float | None:
    """What the drawing's steady flow leaves at the valve, where friction or devices part it from the reservoirs'."""
    if setup.network is None or not (layout.is_town or layout.devices):
        return None
    supply = Supply(setup.network, layout.valve, flow_l_s)
    if not supply.has_level(layout.valve):
        return None
    if (pressure_m := supply.pressure_m(layout.valve)) < 1:
        raise InputError(
            f"The network cannot supply {flow_l_s:g} L/s at {layout.valve}: that leaves less than 1 m of pressure "
            "there. Give the valve a lower flow, or check the levels of the reservoirs and the elevation of the valve."
        )
    return _rounded(pressure_m, 3)


def _detail_s(layout: RouteLayout) -> float:
    """The round trip that the closure and the logger must resolve: in a wide network, that of a few usual pipes."""
    times_s = [route.travel_s for route in layout.routes]
    usual_s = float(np.average(times_s, weights=times_s))
    return min(2 * layout.travel_s, max(2 * PIPES_RESOLVED * usual_s, 1.0))


def _pressure_m(layout: RouteLayout, surge_m: float) -> float:
    """What the drawing's reservoirs give; with no level drawn, enough to keep the highest point under pressure."""
    route, position_m = layout.locate(layout.valve)
    valve_m = float(route.elevation_at(position_m))
    levels_m = [node.head_m for node in layout.nodes if node.kind != "junction" and node.head_m is not None]
    if levels_m and max(levels_m) >= valve_m + 1:
        return _rounded(max(levels_m) - valve_m, 3)
    top_m = max(each.elevation_at(np.linspace(0, each.end_m, 1001)).max() for each in layout.routes)
    return max(PRESSURE_M, _rounded(top_m - valve_m + 1.5 * surge_m))


def _rounded(value: float, digits: int = 2) -> float:
    return float(f"{value:.{digits}g}")
