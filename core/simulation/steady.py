"""The steady flow in a circuit before a test."""

import math

import numpy as np

from core.arrays import Real
from core.constants import GRAVITY_M_S2
from core.simulation.circuit import Pipework, pipe_conduit
from core.simulation.flows import Outlets, SteadyFlow, solve_flows

HEAD_TOLERANCE_M = 1e-10


def leak_coefficients(circuit: Pipework, splits: bool = True) -> Real:
    """At each junction, the k of its leaks in q = k·sqrt(pressure)."""
    coefficients = np.zeros(len(circuit.elevation_m))
    for junction, leak in circuit.leaks:
        coefficients[junction] += leak.area_m2 * math.sqrt(2 * GRAVITY_M_S2) * (splits or leak.exponent == 0.5)
    return coefficients


def steady_flow(circuit: Pipework, draw_m3_s: Real, pressure_m: float) -> SteadyFlow:
    """The flows are those of the runs, then the restrictions, then the pumps and the regulators.

    Each source stands at its own level plus a rise that all share, which gives the valve its `pressure_m`.
    """
    conduits = [pipe_conduit(run.start, run.end, run.section) for run in circuit.runs]
    conduits += [*circuit.restrictions, *circuit.pumps, *circuit.regulators]
    elevation_m = np.array(circuit.elevation_m)
    level_m = np.full_like(elevation_m, np.nan)
    level_m[list(circuit.sources)] = [node.head_m or 0.0 for node in circuit.sources.values()]
    outlets = Outlets(elevation_m, draw_m3_s, leak_coefficients(circuit), level_m)
    return solve_flows(conduits, outlets, HEAD_TOLERANCE_M, (circuit.valve, elevation_m[circuit.valve] + pressure_m))
