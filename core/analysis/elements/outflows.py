"""Water that leaves at known nodes in one test, through openings that pass more as the pressure rises."""

import numpy as np

from core.analysis.elements.element import Element
from core.analysis.priors import Prior, believed
from core.analysis.survey.circuit import Circuit
from core.analysis.survey.experiment import Experiment, Steady
from core.analysis.survey.waves import Vectors, Waves
from core.arrays import Complex, Index, Real

_HELD = 0.03


class Outflows(Element):
    """The steady flow at each of `nodes`, in m³/s. The drawing's own flows hold the prior's means."""

    def __init__(self, nodes: Index, prior: Prior, test: int) -> None:
        self.nodes, self.prior, self.test = nodes, prior, test

    def settle(self, values: Real, experiment: Experiment, steady: Steady) -> None:
        steady.draws_m3_s[self.nodes] += values - self.prior.mean

    def connect(self, values: Real, circuit: Circuit) -> None:
        circuit.shunt[self.nodes] += (values / (2 * circuit.experiment.pressures_m[self.nodes]))[:, None]
        circuit.inflow[self.nodes] -= values[:, None] * self._bends(circuit.experiment)

    def slopes(self, values: Real, waves: Waves) -> Vectors:
        tangents = waves.heads[self.nodes] / (2 * waves.experiment.pressures_m[self.nodes, None])
        return waves.vectors(-waves.heard[self.nodes] * (tangents + self._bends(waves.experiment))[:, None])

    def _bends(self, experiment: Experiment) -> Complex | float:
        if experiment.heads is None:
            return 0.0
        return experiment.orifice_bend(experiment.heads[self.nodes], experiment.pressures_m[self.nodes, None])


class Demands(Outflows):
    """A demand at the valve scales all echoes alike, and shows only in how they return there again and again.

    `is_open` holds it as drawn, as the free echoes of an open end would take up that difference.
    """

    def __init__(self, experiment: Experiment, is_open: bool) -> None:
        mesh = experiment.mesh
        drawn = [(mesh.named[node.name], node.demand_l_s) for node in mesh.network.nodes if node.kind == "junction"]
        flows_m3_s = np.bincount([node for node, _ in drawn], [flow_l_s / 1000 for _, flow_l_s in drawn])
        nodes = np.flatnonzero(flows_m3_s > 0)
        prior = believed("demand", flows_m3_s[nodes])
        prior.spread[(nodes == mesh.valve) & is_open] *= _HELD
        super().__init__(nodes, prior, experiment.number)


class ValveFlow(Outflows):
    """What the valve passes once it has moved."""

    def __init__(self, experiment: Experiment) -> None:
        mesh = experiment.mesh
        whole_m3_s = 2 * experiment.pressures_m[mesh.valve] * mesh.admittance_m2_s(mesh.valve)
        prior = believed("valve_passing", whole_m3_s, experiment.number)
        super().__init__(np.array([mesh.valve]), prior, experiment.number)
