"""What open ends and devices have in common: one admittance, from a node to another or to a steady head."""

from abc import abstractmethod

import numpy as np

from core.analysis.elements.element import Lump
from core.analysis.priors import Prior, believed
from core.analysis.survey.circuit import Circuit, Stamp, port_stamp
from core.analysis.survey.mesh import Mesh
from core.arrays import Complex, Real
from core.networks import Device

_STRIDE = 0.7
_SLOW_TIMES_S = np.array([0.015, 0.06, 0.24, 1.0, 4.0])


class Branch(Lump):
    """Its first unknown is the bend of its law: the head across it acts as if it were h + bend·h²."""

    def __init__(self, mesh: Mesh, node: int, priors: list[Prior], device: Device | None = None) -> None:
        self.node, self._across = node, device in mesh.linking
        edge, self._end = map(int, np.argwhere(node == mesh.edges.T)[0])
        self._edge = mesh.cells + mesh.linking.index(device) if device and self._across else edge
        self.prior = Prior.joined([believed("bend"), *priors])

    @abstractmethod
    def admittance(self, values: Real, s: Complex) -> Complex:
        """From its further unknowns."""

    def stamp(self, values: Real, circuit: Circuit, near: Real) -> Stamp:
        experiment, admittance = circuit.experiment, self.admittance(values[1:], circuit.s)
        weights = np.array([1.0, -1.0] if self._across else np.arange(2) == self._end, dtype=float)[:, None]
        bend = 0 * admittance
        if experiment.heads is not None:
            time, heads = experiment.observation.timebase, experiment.heads[circuit.mesh.edges[:, self._edge]]
            bend = values[0] * time.faded(time.record((weights * heads).sum(axis=0), True) ** 2)
        return port_stamp(self._edge, weights + 0j, admittance, -admittance * bend)


class Resistance(Branch):
    """The logarithm of a resistance against a `usual` one, an inertance, and how the resistance changes slowly."""

    def __init__(self, mesh: Mesh, node: int, usual_s_m2: float, belief: str, device: Device | None = None) -> None:
        level, slow = believed(belief), believed("slow_response", np.ones(len(_SLOW_TIMES_S)), node)
        level.stride[:], slow.stride[:] = _STRIDE, _STRIDE
        inertance = believed("end_inertance", 1 / mesh.admittance_m2_s(node))
        super().__init__(mesh, node, [level, inertance, slow], device)
        self._usual_s_m2 = usual_s_m2

    def admittance(self, values: Real, s: Complex) -> Complex:
        resistance = self._usual_s_m2 * np.exp(values[0] + values[2:] @ (1 / (1 + np.outer(_SLOW_TIMES_S, s))))
        return np.asarray(1 / (resistance + s * values[1]))
