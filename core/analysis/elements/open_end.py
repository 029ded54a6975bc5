"""Where the main goes on undrawn. What comes back is an unknown causal filter of what arrives.

The end starts as a resistance with a few slow terms. The echoes from further off are free, but of a size that is learnt
from the record: wholly free, they would take away the later round trips, which tell a leak from a widening.
"""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from core.analysis.elements.branch import Resistance
from core.analysis.elements.element import Element, View
from core.analysis.priors import Prior, believed
from core.analysis.survey.circuit import Circuit
from core.analysis.survey.experiment import Experiment
from core.analysis.survey.mesh import Mesh
from core.analysis.survey.waves import Vectors, Waves
from core.arrays import Complex, Real
from core.hydraulics.timebase import Timebase

_SOONEST = 0.88  # of a drawn travel time
_SPELLS = 16  # of delay, each with a size of its own: it may be long before the first loud echo comes
_OWN = 0.3  # of the time that the end's own echo takes
_GUESSES = (-2.0, -0.8, 0.8, 2.0)


class OpenEnd(Resistance):
    def __init__(self, mesh: Mesh, node: int) -> None:
        super().__init__(mesh, node, 1 / mesh.admittance_m2_s(node), "open_end")

    def guesses(self, values: Real, view: View) -> Iterator[Real]:
        return (np.concatenate([[np.nan, each], values[2:]]) for each in _GUESSES)


class FarEchoes(Element):
    """The inflow at an open end at each delay after the front has come, as a share of the valve's change of flow."""

    is_clutter = True

    def __init__(self, mesh: Mesh, node: int) -> None:
        self._mesh, self._node, step_s = mesh, node, 1 / mesh.rate_hz
        self.hides_damping = node not in mesh.sensors.values()
        heard_s = _SOONEST * (mesh.arrivals_s[node] + mesh.times_from(list(mesh.sensors.values()))[node])
        self._delays_s = np.arange(step_s, max(mesh.window_s - heard_s, 2 * step_s), step_s)
        # What follows the front closely is the end's own echo, or else the wave speed could not be told from it.
        units = np.sqrt(step_s) * np.minimum(self._delays_s / (_OWN * heard_s), 1) ** 2
        spells = np.array_split(units, min(_SPELLS, len(units)))
        self.prior = Prior.joined([believed("far_echo", each, f"{node} {n}") for n, each in enumerate(spells)])

    def acts_in(self, experiment: Experiment) -> bool:
        return experiment.mesh is self._mesh

    def connect(self, values: Real, circuit: Circuit) -> None:
        delayed = _delayed(self, circuit.experiment.observation.timebase)
        circuit.driven[self._node] = values @ delayed

    def slopes(self, values: Real, waves: Waves) -> Vectors:
        heard = waves.heard[self._node] * (waves.arrivals[self._node] * waves.closure)
        return waves.vectors((_delayed(self, waves.observation.timebase)[:, None] * heard).astype(np.complex64))


@lru_cache(4)
def _delayed(echoes: FarEchoes, timebase: Timebase) -> Complex:
    return np.asarray(np.exp(-np.outer(echoes._delays_s, timebase.s)))
