"""What follows a closure and dies away: a valve that bounces, or anything else that rings at the hydrant."""

import math

import numpy as np

from core.analysis.elements.element import Element
from core.analysis.priors import Prior, believed
from core.analysis.survey.circuit import Circuit
from core.analysis.survey.experiment import Experiment
from core.analysis.survey.waves import Vectors, Waves
from core.arrays import Complex, Real

_LONGEST_S = 0.3
_MOST_OF_A_TRIP = 0.25
_SPELLS = 3  # of delay, each with a size of its own


class Afterflow(Element):
    """The valve's flow at each delay after it has moved, as a share of its change.

    Each is a pulse of one sample, so none of it lasts as a leak's echo does.
    """

    def __init__(self, experiment: Experiment) -> None:
        self.test, self._step_s = experiment.number, 1 / experiment.observation.rate_hz
        count = math.ceil(min(_LONGEST_S, _MOST_OF_A_TRIP * experiment.mesh.site.trip_s) / self._step_s)
        spells = np.array_split(np.ones(count), _SPELLS)
        self.prior = Prior.joined([believed("afterflow", each, f"{self.test} {n}") for n, each in enumerate(spells)])

    def connect(self, values: Real, circuit: Circuit) -> None:
        circuit.driven[circuit.mesh.outlet] *= 1 + values @ self._pulses(circuit.s)

    def slopes(self, values: Real, waves: Waves) -> Vectors:
        pulses = self._pulses(waves.s)
        inflows = pulses * (waves.valve_inflow / (1 + values @ pulses))
        return waves.vectors(inflows.astype(np.complex64)[:, None] * waves.heard[waves.mesh.outlet])

    def _pulses(self, s: Complex) -> Complex:
        delay = np.exp(-s * self._step_s)
        return np.asarray((1 - delay) * np.cumprod(np.broadcast_to(delay, (len(self.prior.mean), len(s))), axis=0))
