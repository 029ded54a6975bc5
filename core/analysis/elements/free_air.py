"""Bubbles all along the main. They slow the wave, and the more so the lower its pressure is."""

from functools import lru_cache

import numpy as np

from core.analysis.elements.element import Element
from core.analysis.priors import COSTS, believed
from core.analysis.survey.circuit import Circuit, Pipes
from core.analysis.survey.experiment import Experiment
from core.analysis.survey.waves import Vectors, Waves
from core.arrays import Complex, Real
from core.constants import ATMOSPHERE_M
from core.hydraulics.nonlinear import air_bend_m


class FreeAir(Element):
    """The water that they make room for, as a share of what the pipe does."""

    cost, is_vague = COSTS["air"], True
    prior = believed("free_air")

    def shape(self, values: Real, pipes: Pipes) -> None:
        pipes.compliance += values[0]

    def connect(self, values: Real, circuit: Circuit) -> None:
        circuit.inflow -= values[0] * _bends(circuit.experiment)

    def slopes(self, values: Real, waves: Waves) -> Vectors:
        bent = np.einsum("nsf,nf->sf", waves.heard, _bends(waves.experiment))
        return waves.vectors((waves.compliance_slopes.sum(axis=0) - bent)[None])


@lru_cache(4)
def _bends(experiment: Experiment) -> Complex:
    """What a unit share takes in at each node, beyond its tangent."""
    mesh, time = experiment.mesh, experiment.observation.timebase
    if experiment.heads is None:
        return np.zeros((mesh.outlet + 1, len(time.s)), dtype=complex)
    storages_m2 = mesh.at_nodes((mesh.times_s / mesh.counts / mesh.impedances_s_m2)[mesh.cell_spans])
    bends_m = air_bend_m(time.record(experiment.heads, True), experiment.pressures_m[:, None] + ATMOSPHERE_M)
    return np.asarray(storages_m2[:, None] * time.s * time.faded(bends_m))
