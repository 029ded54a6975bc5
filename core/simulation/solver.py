"""From a setup and a scenario to the pressures at the sensors. It shares no code with the analysis's model."""

import math
from dataclasses import dataclass

import numpy as np

from core.arrays import Real
from core.constants import GRAVITY_M_S2
from core.networks import Place
from core.pipeline import Setup, check_setup
from core.progress import SILENT, Progress
from core.simulation.circuit import Pipework
from core.simulation.grid import Grid, Reaches, lay_out
from core.simulation.junctions import Junctions
from core.simulation.limits import check_scenario
from core.simulation.march import march
from core.simulation.points import Points
from core.simulation.response import Envelope, Response, Wall
from core.simulation.routes import layout_of
from core.simulation.sampling import value_at
from core.simulation.scenario import Scenario, ShutValve
from core.simulation.stages import stages_of, steps_from
from core.simulation.supply import Supply

BESIDE_THE_VALVE_M = 0.5


@dataclass(frozen=True)
class _Tapping:
    """Where a sensor stands: `offset` reaches beyond a point."""

    point: int
    offset: float
    elevation_m: float


def solve(setup: Setup, scenario: Scenario, progress: Progress = SILENT, *, reaches: int | None = None) -> Response:
    """The main's response to the valve's move. `reaches`, to the farthest point, overrides the solver's own grid."""
    check_setup(setup)
    check_scenario(setup, scenario)
    progress.report(0, "Finding what the loggers hear")
    layout, supply = layout_of(setup, scenario), _supply(setup, scenario)
    progress.report(0, "Laying out the pipes")
    grid = lay_out(supply.feeding(layout) if supply else layout, scenario, reaches)
    progress.report(0, "Joining the pipes")
    circuit = Pipework(grid, scenario)
    if layout.is_town:
        circuit.reorder(np.argsort(steps_from(circuit, [circuit.valve]), kind="stable"))
    progress.report(0, "Finding the steady flow")
    points = Points(circuit, grid, scenario)
    places = [setup.network.settled(each.place) if setup.network else each.place for each in setup.sensors]
    tappings = {place: _tapping(place, circuit, points, grid) for place in places if layout.holds(place)}
    watched = np.array([tapping.point for tapping in tappings.values()], dtype=np.intp)
    stages = stages_of(circuit, grid, np.searchsorted(points.first, watched, "right") - 1)
    history, waves = march(points, Junctions(circuit, points, grid, scenario), stages, watched, progress)
    heard_m = {
        place: _pressure(points, tapping, *history[:, :, number].T)
        for number, (place, tapping) in enumerate(tappings.items())
    }
    for place in set(places) - set(heard_m) if supply else ():
        heard_m[place] = np.full(len(history), supply and supply.pressure_m(place, points.steady.rise_m))
    pressure_m = np.array([heard_m[place] for place in places])
    heads_m = np.array([points.head_m, waves.lowest_m, waves.highest_m])
    envelopes = tuple(_envelope(pipe, points, heads_m) for pipe in grid.pipes.values())
    steady_m = np.maximum(points.steady.head_m - circuit.elevation_m, 0) * points.steady.fed
    return Response(
        step_s=grid.step_s,
        pressure_m=pressure_m[:, grid.lead_steps :],
        travel_s=grid.layout.travel_s,
        sections=tuple(section for route in grid.layout.routes for section in route.sections),
        leaks=tuple(leak for _, leak in circuit.leaks),
        leak_flows_l_s=tuple(
            1000 * leak.area_m2 * math.sqrt(2 * GRAVITY_M_S2 * steady_m[junction]) for junction, leak in circuit.leaks
        ),
        envelope=min(envelopes, key=lambda envelope: envelope.lowest_m.min()),
        envelopes=envelopes,
        walls=tuple(_wall(pipe, grid.step_s) for pipe in grid.pipes.values()),
        before_m=pressure_m[:, : grid.lead_steps] if grid.lead_steps else None,
    )


def _supply(setup: Setup, scenario: Scenario) -> Supply | None:
    if setup.network is None:
        return None
    shut = {item.pipe for item in scenario.features if isinstance(item, ShutValve)}
    return Supply(setup.network, setup.valve, scenario.valve.start_opening * scenario.flow_l_s, shut)


def _tapping(place: Place, circuit: Pipework, points: Points, grid: Grid) -> _Tapping:
    """A sensor at the valve's place stands beside it, on top of any riser."""
    layout = grid.layout
    route, position_m = layout.locate(place)
    elevation_m = float(route.elevation_at(position_m))
    valve_m = {route.start: 0.0, route.end: route.end_m}.get(layout.valve.node or "", math.inf)
    if layout.valve.node is None and layout.valve.pipe == route.pipe:
        valve_m = layout.valve.position_m
    if abs(position_m - valve_m) < (BESIDE_THE_VALVE_M if circuit.has_standpipe else 1e-6):
        return _Tapping(points.at_junction(circuit.beside_valve), 0.0, elevation_m)
    pipe = grid.pipes[route.pipe]
    along = float(np.interp(position_m, pipe.position_m, np.arange(len(pipe.position_m))))
    number, first = [run for run in circuit.main_runs[route.pipe] if run[1] <= along][-1]
    return _Tapping(int(points.first[number]) + round(along) - first, along - round(along), elevation_m)


def _pressure(points: Points, tapping: _Tapping, head_m: Real, flow_m3_s: Real) -> Real:
    """A part of a reach beyond a point, the wave going on comes later, and the one going back sooner."""
    if tapping.offset:
        steps, offset = np.arange(float(len(head_m))), tapping.offset
        surge_m = points.impedance[int(offset > 0), tapping.point] * flow_m3_s
        waves_m = value_at(head_m + surge_m, steps - offset) + value_at(head_m - surge_m, steps + offset)
        head_m = waves_m / 2 - offset * points.resistance[tapping.point] * flow_m3_s * np.abs(flow_m3_s)
    return head_m - tapping.elevation_m


def _envelope(pipe: Reaches, points: Points, heads_m: Real) -> Envelope:
    """`heads_m` has three rows: every point's steady head, its lowest and its highest."""
    chosen, numbers = points.along(pipe.route.pipe)
    position_m = pipe.position_m[numbers]
    steady, lowest, highest = heads_m[:, chosen] - pipe.route.elevation_at(position_m)
    return Envelope(position_m, steady, lowest, highest, pipe.route.pipe)


def _wall(pipe: Reaches, step_s: float) -> Wall:
    lengths_m = pipe.position_m[1:] - pipe.position_m[:-1]
    return Wall(pipe.route.pipe, pipe.position_m[1:] - lengths_m / 2, lengths_m / step_s, pipe.impedance)
