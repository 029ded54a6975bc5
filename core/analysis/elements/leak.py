"""A leak: an opening that passes area·√(2gH)."""

from collections.abc import Sequence

import numpy as np

from core.analysis.elements.element import Lump
from core.analysis.elements.feature import PLACE, SIZE, Feature
from core.analysis.survey.circuit import Circuit, Stamp, port_stamp
from core.analysis.survey.experiment import Experiment, Steady
from core.analysis.survey.mesh import Mesh
from core.analysis.survey.waves import Vectors, Waves
from core.arrays import Real
from core.hydraulics.media import leak_flow_m_s

_USUAL_HEAD_M = 40.0


class Leak(Feature, Lump):
    """Its size is in step with its area."""

    name, sizes, most_growth = "leak", (1e-7, 10.0), 0.05  # what it has grown by is a new leak

    @classmethod
    def signatures(cls, waves: Waves, form: Sequence[float] = ()) -> Vectors:
        experiment = waves.experiment
        conductances = flows_per_size_m3_s(experiment) / (2 * experiment.cell_pressures_m)
        return np.asarray(waves.vectors(waves.middles) * conductances[:, None].astype(np.float32))

    def saturation(self, values: Real) -> float:
        return float(values[SIZE])  # its echo is size / (1 + size)

    def flow_m3_s(self, values: Real, experiment: Experiment, near: Real | None = None) -> float:
        cell = self.cell(values if near is None else near)
        return self.size(values, experiment) * float(flows_per_size_m3_s(experiment)[cell])

    def settle(self, values: Real, experiment: Experiment, steady: Steady) -> None:
        steady.draws_m3_s[self.mesh.cell_nodes[:, self.cell(values)]] += self.flow_m3_s(values, experiment) / 2

    def stamp(self, values: Real, circuit: Circuit, near: Real) -> Stamp:
        experiment, cell = circuit.experiment, self.cell(near)
        weights, impedance = circuit.port(cell, self.span, values[PLACE])
        flow_m3_s, pressure_m = self.flow_m3_s(values, experiment, near), experiment.cell_pressures_m[cell]
        passing, bend = 1 / (1 + flow_m3_s / (2 * pressure_m) * impedance), 0 * impedance
        if experiment.heads is not None:
            head = (weights * experiment.heads[self.mesh.cell_nodes[:, cell]]).sum(axis=0)
            bend = experiment.orifice_bend(head, pressure_m)
        return port_stamp(cell, weights, flow_m3_s / (2 * pressure_m) * passing, -flow_m3_s * bend * passing)


def areas_per_size_m2(mesh: Mesh) -> Real:
    """In each cell. A leak of size 1 has twice its pipe's admittance at a usual pressure."""
    return np.asarray(4 * _USUAL_HEAD_M / leak_flow_m_s(_USUAL_HEAD_M) / mesh.impedances_s_m2[mesh.cell_spans])


def flows_per_size_m3_s(experiment: Experiment) -> Real:
    return np.asarray(areas_per_size_m2(experiment.mesh) * leak_flow_m_s(experiment.cell_pressures_m))
