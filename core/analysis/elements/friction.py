"""Friction: Darcy and Weisbach's square law, flow that the drawing does not know of, and the boundary layer's lag."""

from dataclasses import replace

import numpy as np

from core.analysis.elements.element import Element
from core.analysis.priors import Prior, believed
from core.analysis.survey.circuit import Circuit, Pipes
from core.analysis.survey.experiment import Experiment, Steady
from core.analysis.survey.mesh import Mesh
from core.analysis.survey.waves import Vectors, Waves
from core.arrays import Complex, Real
from core.hydraulics import media

_QUICKER_DECAY = 4.0


class Friction(Element):
    """What each run's friction factor has beyond the drawing's."""

    def __init__(self, mesh: Mesh) -> None:
        self._mesh, self._runs = mesh, (np.unique(mesh.runs)[:, None] == mesh.runs) * 1.0
        least = np.where(self._runs, mesh.friction_factors, np.inf).min(axis=1)
        self.prior = replace(believed("friction_factor", np.ones(len(least))), low=-least)
        self._losses = media.loss_coefficient_s2_m5(mesh.cell_lengths_m, mesh.bores_m[mesh.cell_spans])

    def factors(self, values: Real) -> Real:
        return np.asarray(self._mesh.friction_factors + values @ self._runs)

    def settle(self, values: Real, experiment: Experiment, steady: Steady) -> None:
        steady.losses[:] += self._losses * self.factors(values)[self._mesh.cell_spans]

    def shape(self, values: Real, pipes: Pipes) -> None:
        pipes.inertia += self.factors(values)[:, None] * self._per_factor(pipes.experiment)

    def connect(self, values: Real, circuit: Circuit) -> None:
        if (bend := circuit.experiment.friction_bend) is not None:
            losses = self._losses * self.factors(values)[self._mesh.cell_spans]
            circuit.head_losses += bend * losses[:, None]

    def slopes(self, values: Real, waves: Waves) -> Vectors:
        spectra = waves.inertia_slopes * self._per_factor(waves.experiment)[:, None]
        if (bend := waves.experiment.friction_bend) is not None:
            spectra += self._mesh.summed(
                waves.heard_flows * (bend * self._losses[:, None]).astype(np.complex64)[:, None]
            )
        return np.asarray(self._runs @ waves.vectors(spectra))

    def _per_factor(self, experiment: Experiment) -> Complex:
        return np.outer(experiment.secants_m3_s / (2 * self._mesh.bores_m * self._mesh.areas_m2), 1 / experiment.s)


class Drag(Element):
    """The velocity of any flow that the drawing lacks, and two terms of unsteady friction."""

    def __init__(self, mesh: Mesh) -> None:
        through = mesh.network.origin is not None or sum(node.kind != "junction" for node in mesh.joints) > 1
        lag = believed("unsteady_friction")
        unknown = believed("through_flow", 1.0 if through or mesh.network.devices else 1e-3)
        self.prior = Prior.joined([unknown, lag, replace(lag, mean=0 * lag.mean, low=-lag.spread)])

    def shape(self, values: Real, pipes: Pipes) -> None:
        pipes.inertia += np.tensordot(values, self._terms(pipes.experiment), 1)

    def slopes(self, values: Real, waves: Waves) -> Vectors:
        return waves.vectors(np.einsum("kpf,psf->ksf", self._terms(waves.experiment), waves.inertia_slopes))

    def _terms(self, experiment: Experiment) -> Complex:
        mesh, s = experiment.mesh, experiment.s
        flows_m3_s = mesh.summed(np.abs(experiment.flows_m3_s).max(axis=0)) / mesh.counts
        decays_per_s = media.shear_decay_per_s(flows_m3_s, mesh.bores_m)
        usual, quick = (media.unsteady_friction(mesh.bores_m, each * decays_per_s, s) for each in (1, _QUICKER_DECAY))
        return np.array([np.outer(mesh.friction_factors / mesh.bores_m, 1 / s), usual, quick - usual])
