"""A hose between the hydrant, where the logger stands, and the valve."""

import math
from dataclasses import replace

import numpy as np

from core.analysis.elements.element import Element
from core.analysis.priors import COSTS, Prior, believed
from core.analysis.survey.circuit import Circuit
from core.analysis.survey.waves import NUDGE, Vectors, Waves
from core.arrays import Complex, Real
from core.hydraulics.media import root

LONGEST_S = 0.12  # 20 m of the softest lay-flat hose


class Hose(Element):
    """A pipe that is shut at its far end, where the valve draws. The front is timed from the hydrant.

    Its unknowns are the logarithms of its travel time and its admittance, its wall's loss angle, and its friction.
    """

    test: int
    cost, is_vague = COSTS["mounting"], True

    def __init__(self, test: int, time_s: float) -> None:
        self.test = test
        time = Prior.of(math.log(time_s), 1, high=math.log(LONGEST_S), stride=0.15)
        admittance = replace(believed("hose_admittance"), stride=np.array([0.5]))
        self.prior = Prior.joined([time, admittance, believed("hose_loss", np.ones(2))])

    def connect(self, values: Real, circuit: Circuit) -> None:
        shunt, passing = _ends(values, circuit.s)
        circuit.shunt[circuit.mesh.outlet] += shunt
        circuit.driven[circuit.mesh.outlet] *= passing

    def slopes(self, values: Real, waves: Waves) -> Vectors:
        outlet, own = waves.mesh.outlet, _ends(values, waves.s)
        changes = np.array([_ends(values + each, waves.s) - own for each in NUDGE * np.eye(len(values))]) / NUDGE
        inflows = -changes[:, 0] * waves.heads[outlet] - changes[:, 1] * waves.arrivals[outlet] * waves.closure
        return waves.vectors(inflows[:, None] * waves.heard[outlet])


def _ends(values: Real, s: Complex) -> Complex:
    """What it takes in for a unit head at the hydrant, and the share of the valve's flow that comes from there."""
    (time_s, admittance), (angle, friction) = np.exp(values[:2]), values[2:]
    softening, inertia = (s * time_s) ** (-angle / np.pi), root(1 + friction / (s * time_s))
    gamma = s * time_s * softening * inertia
    return np.array([admittance * softening / inertia * np.tanh(gamma), np.exp(s * time_s) / np.cosh(gamma)])
