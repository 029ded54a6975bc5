"""A circuit as the solver's arrays, in steady flow.

All runs lie end to end in one row of points. Where runs meet, each has its own point.
"""

from itertools import accumulate

import numpy as np
from numpy.typing import ArrayLike

from core.arrays import Index, Real
from core.messages import InputError
from core.simulation.circuit import Pipework
from core.simulation.grid import Grid
from core.simulation.memory import unsteady_friction, wall_creep
from core.simulation.scenario import Scenario
from core.simulation.steady import steady_flow

FASTEST_FLOW_M_S = 20.0


class Points:
    """`impedance` has two rows: the reach before each point, and the reach beyond. At a run's end they are one."""

    def __init__(self, circuit: Pipework, grid: Grid, scenario: Scenario) -> None:
        self._circuit, runs = circuit, circuit.runs
        self.first: Index = np.cumsum([0, *(run.reaches + 1 for run in runs)])
        self.steady = steady_flow(circuit, _first_draw(circuit, grid, scenario), scenario.pressure_m)
        heads_m = self.steady.head_m
        flows_m3_s = self.steady.flow_m3_s[: len(runs)]
        along = np.arange(self.first[-1]) - self._at_points(self.first[:-1])
        slopes_m = [(heads_m[run.end] - heads_m[run.start]) / run.reaches for run in runs]
        self.head_m = self._at_points([heads_m[run.start] for run in runs]) + along * self._at_points(slopes_m)
        self.flow_m3_s = self._at_points(flows_m3_s)
        self.resistance = self._at_points([run.resistance / run.reaches for run in runs])
        before = np.concatenate([part for run in runs for part in (run.impedance[:1], run.impedance)])
        beyond = np.concatenate([part for run in runs for part in (run.impedance, run.impedance[-1:])])
        self.impedance = np.array([before, beyond])

        greatest_m3_s = np.abs(flows_m3_s)
        opened_m3_s = max(0.0, scenario.valve.end_opening - scenario.valve.start_opening) * scenario.flow_l_s / 1000
        greatest_m3_s[[number for pipe in circuit.main_runs.values() for number, _ in pipe]] += opened_m3_s
        self._check_flows(greatest_m3_s)
        self._check_pressure(grid, scenario)
        self.friction = unsteady_friction(runs, greatest_m3_s, scenario, grid, self.flow_m3_s)
        self.creep = wall_creep(runs, scenario, grid, self.head_m)
        # The creep of the step being taken is solved together with the head, which makes the pipe seem softer.
        self.softening = 1 / (1 + self.creep.gain / 2)

    def along(self, pipe: str | None) -> tuple[Index, Index]:
        """The points of a drawn pipe, and the number of each among that pipe's points on the grid."""
        numbers, firsts = zip(*self._circuit.main_runs[pipe], strict=True)
        counts = [self._circuit.runs[number].reaches + 1 for number in numbers]
        starts = np.array([self.first.take(numbers), firsts]) - [0, *accumulate(counts[:-1])]
        points, on_pipe = starts.repeat(counts, axis=1) + np.arange(sum(counts))
        return points, on_pipe

    def at_junction(self, junction: int) -> int:
        for number, run in enumerate(self._circuit.runs):
            if junction in (run.start, run.end):
                return int(self.first[number]) + (0 if junction == run.start else run.reaches)
        raise LookupError(junction)

    def _at_points(self, values: ArrayLike) -> Real:
        return np.repeat(np.array(values, dtype=float), np.diff(self.first))

    def _check_flows(self, flows_m3_s: Real) -> None:
        """Each run's flow is its greatest in the test."""
        sections = [run.section for run in self._circuit.runs]
        speeds_m_s = flows_m3_s / [section.area_m2 for section in sections]
        if (speed_m_s := speeds_m_s.max()) > FASTEST_FLOW_M_S:
            bore_mm = sections[speeds_m_s.argmax()].diameter_m * 1000
            raise InputError(
                f"The water would run at {speed_m_s:.0f} m/s in a bore of {bore_mm:.0f} mm, and the limit is "
                f"{FASTEST_FLOW_M_S:g} m/s. Lower the valve's flow, or make the leaks smaller."
            )
        if (self.resistance * self._at_points(flows_m3_s) > self.impedance / 2).any():  # the solver would be unstable
            raise InputError("Friction is too great for a wave to travel. Check the flow, bore and friction.")

    def _check_pressure(self, grid: Grid, scenario: Scenario) -> None:
        """A network's pipes are straight between their nodes, and its sources need no pressure.

        In a town only the customers need it: a model may well have none at a pump's inlet, or on a hill.
        """
        circuit = self._circuit
        if line := grid.pipes.get(None):
            points, numbers = self.along(None)
            pressure_m = self.head_m[points] - line.route.elevation_at(line.position_m[numbers])
            least_m, place = (
                pressure_m.min(),
                f"the high point at {line.position_m[numbers[pressure_m.argmin()]]:.0f} m",
            )
        else:
            pressure_m = self.steady.head_m - circuit.elevation_m
            nodes = [
                (pressure_m[at], name)
                for name, at in circuit.junctions.items()
                if at not in circuit.sources and (circuit.draw_m3_s[at] > 0 or not grid.layout.is_town)
            ]
            least_m, name = min(nodes, default=(0.0, ""))
            place = f"the node '{name}'"
        if least_m < 0:
            raise InputError(
                f"With {scenario.pressure_m:g} m of pressure at the valve, the water does not reach {place}. "
                f"Raise the pressure by more than {-least_m:.1f} m."
            )


def _first_draw(circuit: Pipework, grid: Grid, scenario: Scenario) -> Real:
    """What leaves at each junction when the simulation starts, but for the leaks."""
    draw_m3_s = np.array(circuit.draw_m3_s)
    draw_m3_s[circuit.valve] += scenario.valve.start_opening * scenario.flow_l_s / 1000
    for tap in circuit.taps:
        draw_m3_s[circuit.houses[tap.house]] += (
            tap.flow_l_s / 1000 * tap.opening(np.array(-grid.lead_steps * grid.step_s))
        )
    return draw_m3_s
