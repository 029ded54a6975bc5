"""All that water flows through, as runs of reaches between numbered junctions, with what stands at each junction."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from core.arrays import Index, Real
from core.constants import GRAVITY_M_S2
from core.messages import InputError
from core.networks import Device, Node
from core.pipeline import Section, first_wave_speed_m_s
from core.simulation import street
from core.simulation.devices import USUAL_AIR_M3, curve
from core.simulation.flows import Conduit
from core.simulation.grid import REACHES, Grid, Reaches, fittings
from core.simulation.routes import impedance
from core.simulation.scenario import AirPocket, Branch, Fitting, Leak, Scenario, ShutValve, Throttle

USUAL_FRICTION_FACTOR = 0.02
USUAL_SPEED_M_S = 0.1


@dataclass(frozen=True, eq=False)
class Run:
    """Reaches of one section from junction `start` to junction `end`. Each reach has its own impedance."""

    start: int
    end: int
    section: Section
    impedance: Real

    @property
    def reaches(self) -> int:
        return len(self.impedance)

    @property
    def resistance(self) -> float:
        return resistance(self.section)


class Pipework:
    """`main_runs` gives, for each drawn pipe, the number of each of its runs and that run's first point on the pipe."""

    def __init__(self, grid: Grid, scenario: Scenario) -> None:
        self._grid, self._street = grid, scenario.street
        self.runs: list[Run] = []
        self.main_runs: dict[str | None, list[tuple[int, int]]] = {}
        self.elevation_m: list[float] = []
        self.draw_m3_s: list[float] = []
        self.restrictions: list[Conduit] = []
        self.pumps: list[Conduit] = []
        self.regulators: list[Conduit] = []
        self.leaks: list[tuple[int, Leak]] = []
        self.air_m3: dict[int, float] = {}
        self.houses: list[int] = []
        nodes = grid.layout.nodes
        self.junctions = {node.name: self._junction(node.elevation_m, node.demand_l_s) for node in nodes}
        self.sources: dict[int, Node] = {self.junctions[node.name]: node for node in nodes if node.kind != "junction"}
        self.valve = self.junctions.get(grid.layout.valve.node or "", -1)
        for pipe in grid.pipes.values():
            self._add_pipe(pipe, [item for item in fittings(scenario) if item.pipe == pipe.route.pipe])
        for device in grid.layout.devices:
            self._add_device(device)
        if self.valve in self.sources:
            raise InputError("The valve is at a reservoir or an open end, where it raises no wave. Move it.")
        self.has_standpipe = bool(street.standpipe(scenario.street))
        for section in street.standpipe(scenario.street):
            self.valve = self._add_side(self.valve, section, keep=-1)
        self.beside_valve = self.valve  # where a sensor at its place stands
        for section in street.hose_beyond(scenario.street):
            self.valve = self._add_side(self.valve, section)
        span_s = (-grid.lead_steps * grid.step_s, grid.steps * grid.step_s)
        self.taps = street.tap_uses(scenario.street, len(self.houses), *span_s, scenario.seed)

    def reorder(self, order: Index) -> None:
        """Put the runs in this order."""
        numbers = np.argsort(order).tolist()
        self.runs = [self.runs[number] for number in order]
        self.main_runs = {pipe: [(numbers[old], first) for old, first in runs] for pipe, runs in self.main_runs.items()}

    def _junction(self, elevation_m: float, draw_l_s: float = 0.0) -> int:
        self.elevation_m.append(elevation_m)
        self.draw_m3_s.append(draw_l_s / 1000)
        return len(self.elevation_m) - 1

    def _add_pipe(self, pipe: Reaches, items: list[Fitting]) -> None:
        route, valve = pipe.route, self._grid.layout.valve
        last = len(pipe.impedance)
        stubs, houses = street.hydrant_stubs(route, self._street), street.house_connections(route, self._street)
        valve_points = [pipe.nearest(valve.position_m)] if valve.node is None and valve.pipe == route.pipe else []
        placed = _place_fittings(pipe, items, valve_points)
        sealed = {point for point, item in placed if _is_sealed(item)}
        sides = [(pipe.nearest(side.position_m), side) for side in (*stubs, *houses)]
        sides = [(point, side) for point, side in sides if point not in sealed]
        airy = {pipe.nearest(m) for m in street.bubbles(route, self._street)}
        airy -= {0, last, *valve_points, *(point for point, _ in placed)}
        points = sorted({*pipe.joints, *valve_points, *airy, *(point for point, _ in (*placed, *sides))})
        positions_m, elevations_m = pipe.position_m.tolist(), route.elevation_at(pipe.position_m).tolist()
        junctions = {point: self._junction(elevations_m[point]) for point in points[1:-1]}
        junctions |= {0: self.junctions[route.start], last: self.junctions[route.end]}
        leaving = dict(junctions)
        for point, item in placed:
            leaving[point] = self._add_fitting(junctions[point], item, pipe.section_before(point))
        self.main_runs[route.pipe] = []
        for first, second in pairwise(points):
            section = replace(pipe.section_before(second), length_m=positions_m[second] - positions_m[first])
            self.main_runs[route.pipe].append((len(self.runs), first))
            self.runs.append(Run(leaving[first], junctions[second], section, pipe.impedance[first:second]))
        for point, side in sides:
            is_stub = any(side is stub for stub in stubs)
            end = self._add_side(junctions[point], side.section, keep=int(is_stub), draw_l_s=side.draw_l_s)
            self.houses += [] if is_stub else [end]
            self.air_m3 |= {end: side.air_m3} if side.air_m3 else {}
        for point in airy:
            volume_m3 = pipe.section_before(point).area_m2 * route.end_m / len(airy)
            self.air_m3[junctions[point]] = self._street.free_air * volume_m3
        for point in valve_points:
            self.valve = junctions[point]

    def _add_fitting(self, junction: int, item: Fitting, main: Section) -> int:
        """The junction from which the main goes on."""
        match item:
            case Leak():
                self.leaks.append((junction, item))
            case AirPocket():
                self.air_m3[junction] = item.volume_m3
            case Branch():
                if item.length_m > 10 * REACHES[1] * first_wave_speed_m_s(main) * self._grid.step_s:
                    raise InputError(f"The branch of {item.length_m:g} m is too long beside the main. Make it shorter.")
                self._add_side(junction, replace(main, length_m=item.length_m, diameter_m=item.diameter_m))
            case ShutValve():
                return self._junction(self.elevation_m[junction])
            case Throttle():
                beyond = self._junction(self.elevation_m[junction])
                self.restrictions.append(Conduit(junction, beyond, item.loss / (2 * GRAVITY_M_S2 * main.area_m2**2)))
                return beyond
        return junction

    def _add_device(self, device: Device) -> None:
        if device.kind == "vessel":
            self.air_m3[self._add_neck(device.node, device.node)] = device.volume_m3 or USUAL_AIR_M3
        elif device.inlet is not None:
            ends = self._add_neck(device.inlet, device.node), self._add_neck(device.node, device.inlet)
            (self.pumps if device.kind == "pump" else self.regulators).append(curve(device, *ends))

    def _add_neck(self, node: str, across: str) -> int:
        """One reach of the widest pipe at the node, or else across the device, which gives it a junction of its own."""
        routes = self._grid.layout.routes
        beside = next(filter(None, ([r for r in routes if at in (r.start, r.end)] for at in (node, across))), routes)
        widest = max((route.sections[0] for route in beside), key=lambda section: section.diameter_m)
        length_m = first_wave_speed_m_s(widest) * self._grid.step_s
        return self._add_side(self.junctions[node], replace(widest, length_m=length_m, friction_factor=0.0))

    def _add_side(self, junction: int, section: Section, keep: int = 0, draw_l_s: float = 0.0) -> int:
        """A level pipe to a new junction, whose number is returned. Its travel time T is rounded to whole steps.

        A pipe of impedance B has the inertia B·T and the compliance T/B. With `keep` at −1 the rounding keeps the
        inertia, which is what matters of a riser; at 1 the compliance, for a stub; and at 0 the impedance.
        """
        exact = section.length_m / (first_wave_speed_m_s(section) * self._grid.step_s)
        reaches = max(1, round(exact))
        end = self._junction(self.elevation_m[junction], draw_l_s)
        self.runs.append(Run(junction, end, section, np.full(reaches, impedance(section) * (reaches / exact) ** keep)))
        return end


def resistance(section: Section) -> float:
    """Darcy and Weisbach's loss over the square of the flow: f·L/(2g·D·A²)."""
    factor = USUAL_FRICTION_FACTOR if section.friction_factor is None else section.friction_factor
    return factor * section.length_m / (2 * GRAVITY_M_S2 * section.diameter_m * section.area_m2**2)


def pipe_conduit(start: int, end: int, section: Section) -> Conduit:
    return Conduit(start, end, resistance(section), USUAL_SPEED_M_S * section.area_m2)


def _is_sealed(item: Fitting) -> bool:
    """Whether nothing else may share its junction."""
    return isinstance(item, Throttle | ShutValve | AirPocket)


def _place_fittings(pipe: Reaches, items: list[Fitting], taken: list[int]) -> list[tuple[int, Fitting]]:
    """Each fitting moves to the nearest inner point that is still free, but for a leak at a network's node."""
    placed: list[tuple[int, Fitting]] = []
    for item in items:
        distance_m = np.abs(pipe.position_m - item.position_m)
        at_node = isinstance(item, Leak) and item.pipe is not None and distance_m[[0, -1]].min() < 1e-6
        if not at_node:
            distance_m[[0, -1, *taken, *(point for point, _ in placed)]] = np.inf
        point = int(distance_m.argmin())
        placed.append((point, replace(item, position_m=float(pipe.position_m[point]))))
    return sorted(placed, key=lambda pair: pair[0])
