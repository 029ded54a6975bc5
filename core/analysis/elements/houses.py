"""House connections: dead-end pipes of plastic, which store water, creep, and ring at the frequency of their length.

They lie along a main at random. `Houses` is their mean effect, and `HouseField` how they depart from it at each place.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from core.analysis.elements.element import Element
from core.analysis.priors import COSTS, believed
from core.analysis.survey.circuit import Circuit, Pipes
from core.analysis.survey.mesh import Mesh
from core.analysis.survey.waves import Vectors, Waves
from core.arrays import Complex, Real
from core.constants import GRAVITY_M_S2
from core.hydraulics.media import side_pipes
from core.hydraulics.timebase import Timebase

# A connection of 3.5 to 30 m of 25 mm PE, at 350 m/s.
_TIMES_S = np.geomspace(3.5, 30, 48) / 350
_PLUMBING_S = np.geomspace(_TIMES_S[-1], 0.7, 48)  # with soft pipes or an expansion vessel in the house
_ADMITTANCE_M2_S = 1.4e-5
_LOSS_ANGLE, _FRICTION = 0.07, 0.03
_CLASSES = 12
_LOWER = 0.2  # the plumbing's band of frequencies, and its share of the unknowns, against the connections'
_FEW = 0.003  # a metre: a worn main with hydrants is fitted with fewer
_MOST_SHAPES = 14
_MOST_SLOPES = 2.2e6  # unknowns times data, of one visit


class Houses(Element):
    """The connections on a metre of main, in each class of length."""

    def __init__(self) -> None:
        self.prior = believed("house_density", np.ones(_CLASSES))

    def show(self, values: Real) -> bool:
        return bool(values.sum() > _FEW)

    def shape(self, values: Real, pipes: Pipes) -> None:
        pipes.compliance += np.outer(_felt(pipes.mesh), values @ self._terms(pipes.experiment.observation.timebase))

    def slopes(self, values: Real, waves: Waves) -> Vectors:
        whole = np.tensordot(_felt(waves.mesh), waves.compliance_slopes, 1)
        return waves.vectors(self._terms(waves.observation.timebase)[:, None] * whole)

    def _terms(self, timebase: Timebase) -> Complex:
        return np.asarray(_admittances(timebase).reshape(_CLASSES, -1, len(timebase.s)).mean(axis=1) / timebase.s)


class HouseField(Element):
    """At the nodes, the amounts of the principal shapes of a connection's admittance.

    Connections come as a Poisson stream, so a node's variance is in step with the length of main that it stands for.
    Where the amounts would be too many, the fainter are thinned out evenly, and those kept take on their variance.
    The `plumbing` behind the connections rings more slowly, and is a second field where the record needs it.
    """

    cost = COSTS["houses"]

    def __init__(self, visits: Sequence[Waves], data: int, plumbing: bool = False) -> None:
        self.plumbing, times_s = plumbing, _PLUMBING_S if plumbing else _TIMES_S
        mesh = min((each.mesh for each in visits), key=lambda each: each.front_s)
        band_hz = np.linspace(0.5, 0.35 * mesh.rate_hz, 200) * (_LOWER if plumbing else 1)
        s = np.asarray(2j * np.pi * band_hz + 1 / mesh.window_s, dtype=complex)
        weighted = side_pipes(times_s, _LOSS_ANGLE, _FRICTION, s) / s / (1 + np.abs(s * mesh.front_s / 4) ** 2)
        mixtures, sizes, _ = np.linalg.svd(weighted.view(float), full_matrices=False)
        count = min(int(np.searchsorted(np.cumsum(sizes**2), 0.99 * np.sum(sizes**2))) + 1, _MOST_SHAPES)
        self._mixtures = mixtures[:, :count].T / np.sqrt(len(_TIMES_S))
        lengths_m = mesh.at_nodes(mesh.cell_lengths_m)
        heard = sum(np.sum(each.vectors(each.shunts) ** 2, axis=1) for each in visits)
        loudness = np.outer(sizes[:count] ** 2, lengths_m * heard)
        weights = thinned(
            loudness[:, : mesh.outlet], _MOST_SLOPES * len(visits) ** 2 / data * (_LOWER if plumbing else 1)
        )
        self._shapes, self._nodes = np.nonzero(weights)
        self.prior = believed(
            "house_field", np.sqrt((lengths_m[self._nodes] + 1e-6) * weights[weights > 0]), "plumbing" * plumbing
        )

    def connect(self, values: Real, circuit: Circuit) -> None:
        amounts = np.zeros((len(circuit.shunt), len(self._mixtures)))
        amounts[self._nodes, self._shapes] = values
        shapes = self._mixtures @ _admittances(circuit.experiment.observation.timebase, self.plumbing)
        circuit.shunt += (amounts @ shapes.view(float)).view(complex)

    def slopes(self, values: Real, waves: Waves) -> Vectors:
        shapes = (self._mixtures @ _admittances(waves.observation.timebase, self.plumbing)).astype(np.complex64)
        return waves.vectors(waves.shunts[self._nodes] * shapes[self._shapes, None])


def thinned(sizes: Real, most: float) -> Real:
    """For how many each stands, or 0 if it is dropped: a systematic sample, with chances in step with the sizes."""
    rising = np.sort(sizes, axis=None).astype(float) + 1e-300
    scale = np.max((most - np.arange(len(rising))[::-1]) / np.cumsum(rising))
    chances = np.minimum(sizes * scale, 1)
    kept = np.diff(np.floor(np.cumsum(chances) + 0.5), prepend=0).reshape(sizes.shape) > 0
    return np.asarray(kept / np.maximum(chances, 1e-300))


def _felt(mesh: Mesh) -> Real:
    """One over the water that a metre of each span takes in for a metre of head."""
    return np.asarray(mesh.speeds_m_s**2 / (GRAVITY_M_S2 * mesh.areas_m2))


@lru_cache(8)
def _admittances(timebase: Timebase, plumbing: bool = False) -> Complex:
    return _ADMITTANCE_M2_S * side_pipes(_PLUMBING_S if plumbing else _TIMES_S, _LOSS_ANGLE, _FRICTION, timebase.s)
