"""The junctions of a circuit as arrays, with the laws that hold at them."""

import math
from itertools import compress

import numpy as np

from core.arrays import Index, Real
from core.constants import GRAVITY_M_S2
from core.simulation import boundaries
from core.simulation.boundaries import Laws, Table
from core.simulation.circuit import Pipework
from core.simulation.grid import Grid
from core.simulation.points import Points
from core.simulation.scenario import Scenario
from core.simulation.steady import leak_coefficients


class Junctions:
    """A junction's C is an offset, and a weighted sum of the characteristics that arrive at the runs' ends there."""

    def __init__(self, circuit: Pipework, points: Points, grid: Grid, scenario: Scenario) -> None:
        self._circuit, self._grid, self._scenario = circuit, grid, scenario
        self._fed = points.steady.fed
        self._steady_m, self._elevation_m = points.steady.head_m, np.array(circuit.elevation_m)
        self._root = np.sqrt(np.maximum(self._steady_m - self._elevation_m, 1e-6))
        self._moving = list(dict.fromkeys([circuit.valve, *(circuit.houses[tap.house] for tap in circuit.taps)]))
        junction = np.ravel([(run.start, run.end) for run in circuit.runs])
        ends, size = np.column_stack([points.first[:-1], points.first[1:] - 1]), len(points.head_m)
        elastic = points.impedance[0, ends.ravel()]
        admittance = 1 / (elastic * points.softening[ends.ravel()])
        self._impedance = 1 / np.bincount(junction, admittance)

        # What flows in for good, from a source or as a negative demand, adds B·Q to C.
        leaving = np.bincount(junction, np.outer(points.steady.flow_m3_s[: len(circuit.runs)], [1, -1]).ravel())
        sources = np.array(list(circuit.sources))
        inflow_m3_s = np.maximum(0, -np.array(circuit.draw_m3_s)) * self._fed
        inflow_m3_s[sources] = leaving[sources]
        supply_m = self._impedance * inflow_m3_s
        share, tanks, check_valves = self._sources(sources, 1 / np.bincount(junction, 1 / elastic)[sources], supply_m)
        self._offset_m = share * supply_m + (1 - share) * self._steady_m
        arriving, missing = ends + np.array([[[size + 2, 0]], [[0, size + 2]]])  # places in `Waves.arriving_m`
        places = {"junction": junction, "arriving": arriving.ravel(), "missing": missing.ravel()}
        self._ends = boundaries.table(places, weight=admittance * (share * self._impedance)[junction])
        regulators = self._regulators(points.steady.flow_m3_s)
        self.laws = Laws(
            self._orifices(), self._passages(), self._pockets(), self._splits(), regulators, tanks, check_valves
        )

    def of_first(self, runs: int, arriving_m: Real) -> tuple[Table, Real]:
        """The ends of the first so many runs, and what each junction's C has from elsewhere while the others rest."""
        resting = self._ends[2 * runs :]
        brought_m = resting["weight"] * arriving_m[resting["arriving"]]
        others_m = np.bincount(resting["junction"].astype(np.intp), brought_m, len(self._offset_m))
        return self._ends[: 2 * runs], self._offset_m + others_m

    def opened(self, steps: Real) -> Real:
        """B·k/2 at each of these steps, for the first orifices: the valve's, and those of houses that use a tap."""
        circuit, scenario = self._circuit, self._scenario
        time_s = (steps - self._grid.lead_steps) * self._grid.step_s
        added = np.zeros((len(steps), len(self._moving)))
        added[:, 0] = scenario.flow_l_s / 1000 / math.sqrt(scenario.pressure_m) * scenario.valve.opening(time_s)
        for tap in circuit.taps:
            house = circuit.houses[tap.house]
            if tap.opens_s < time_s[-1] and tap.shuts_s > time_s[0] and self._fed[house]:
                added[:, self._moving.index(house)] += tap.flow_l_s / 1000 / self._root[house] * tap.opening(time_s)
        return np.asarray(self.laws.orifices["half"][: len(self._moving)] + added * self._impedance[self._moving] / 2)

    def _sources(self, sources: Index, elastic: Real, supply_m: Real) -> tuple[Real, Table, Table]:
        """The share of C that moves each junction's head, which is 0 at a firm reservoir; the tanks; the check valves.

        An open end yields as its own pipes do, as if they went on for ever, and so it gives no echo.
        """
        reservoir, step_s, share = self._scenario.reservoir, self._grid.step_s, np.ones_like(self._impedance)
        is_open = np.array([node.kind == "open" for node in self._circuit.sources.values()])
        resistance = np.where(is_open, 1, reservoir.give) * elastic
        share[sources] = resistance / (self._impedance[sources] + resistance)
        is_tank = ~is_open & (reservoir.area_m2 is not None)
        tanks, slamming = sources[is_tank], sources[: 0 if reservoir.slam_s is None else None]
        share[tanks] = share[slamming] = 1
        filling, lag = step_s / (reservoir.area_m2 or math.inf), (reservoir.slam_s or 0) / step_s
        return (
            share,
            boundaries.tanks(tanks, self._impedance[tanks], self._steady_m[tanks], resistance[is_tank], filling),
            boundaries.check_valves(slamming, self._steady_m[slamming], supply_m[slamming], lag),
        )

    def _orifices(self) -> Table:
        """A customer's orifice is as wide as passes the stated draw at the steady pressure."""
        circuit = self._circuit
        fixed = (leak_coefficients(circuit, splits=False) + np.maximum(circuit.draw_m3_s, 0) / self._root) * self._fed
        fixed[list(circuit.sources)] = 0
        at = np.array(list(dict.fromkeys([*self._moving, *np.flatnonzero(fixed).tolist()])))
        return boundaries.orifices(at, self._impedance[at], fixed[at], self._elevation_m[at], self._grid.step_s)

    def _splits(self) -> Table:
        splits = [(at, leak) for at, leak in self._circuit.leaks if leak.exponent != 0.5 and self._fed[at]]
        at = np.array([junction for junction, _ in splits], dtype=np.intp)
        area_m2, exponent = np.reshape([(leak.area_m2, leak.exponent) for _, leak in splits], (-1, 2)).T
        drop_m = self._impedance[at] * area_m2 * np.sqrt(2 * GRAVITY_M_S2 * (self._steady_m - self._elevation_m)[at])
        return boundaries.splits(at, drop_m, exponent, self._steady_m[at], self._elevation_m[at])

    def _passages(self) -> Table:
        """A pump that is cut off does nothing."""
        pumps = [each for each in self._circuit.pumps if self._fed[each.start] and self._fed[each.end]]
        return boundaries.passages([*self._circuit.restrictions, *pumps], self._impedance)

    def _regulators(self, flow_m3_s: Real) -> Table:
        """The steady flows end with the regulators'. One that is cut off does nothing."""
        curves = self._circuit.regulators
        fed = np.array([self._fed[each.start] and self._fed[each.end] for each in curves], dtype=bool)
        passed_m3_s, working = flow_m3_s[len(flow_m3_s) - len(curves) :][fed], list(compress(curves, fed))
        return boundaries.regulators(working, self._impedance, self._steady_m, passed_m3_s, self._grid.step_s)

    def _pockets(self) -> Table:
        air_m3, step_s = self._circuit.air_m3, self._grid.step_s
        at, volume_m3 = np.array(list(air_m3), dtype=np.intp), np.array(list(air_m3.values()))
        return boundaries.pockets(at, self._impedance[at], volume_m3, self._steady_m[at], self._elevation_m[at], step_s)
