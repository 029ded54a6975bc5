"""What open ends and devices have in common: one admittance, from a node to another or to a steady head."""

from abc import abstractmethod

import numpy as np

from core.analysis.elements.element import Lump
from core.analysis.priors import Prior, believed
from core.analysis.survey.circuit import Circuit, Stamp
from core.analysis.survey.mesh import Mesh
from core.arrays import Complex, Real
from core.networks import Device

_SLOW_TIMES_S = np.array([0.03, 0.15, 0.75, 3.75])


class Branch(Lump):
    def __init__(self, mesh: Mesh, node: int, device: Device | None = None) -> None:
        self.node, self._across = node, device in mesh.linking
        edges = np.argwhere(mesh.edges.T == node)
        self._edge, self._end = (mesh.cells + mesh.linking.index(device), 0) if device in mesh.linking else edges[0]

    @abstractmethod
    def admittance(self, values: Real, s: Complex) -> Complex: ...

    def stamp(self, values: Real, circuit: Circuit, near: Real) -> Stamp:
        admittance = self.admittance(values, circuit.s)
        shunts = np.outer(np.arange(2) == self._end, admittance * (not self._across))
        return Stamp(self._edge, admittance * self._across, shunts)


class Resistance(Branch):
    """The logarithm of a resistance against a `usual` one, and how that logarithm changes with some time constants."""

    def __init__(self, mesh: Mesh, node: int, usual_s_m2: float, belief: str, device: Device | None = None) -> None:
        super().__init__(mesh, node, device)
        self._usual_s_m2 = usual_s_m2
        prior = Prior.joined([believed(belief), believed("slow_response", np.ones(len(_SLOW_TIMES_S)), node)])
        prior.stride[:] = 0.7
        self.prior = prior

    def admittance(self, values: Real, s: Complex) -> Complex:
        return np.asarray(np.exp(-values[0] - values[1:] @ (1 / (1 + np.outer(_SLOW_TIMES_S, s)))) / self._usual_s_m2)
