"""The hydrant's riser, and any hose, between the main and the valve. A logger at the valve stands on top of it."""

from dataclasses import replace

import numpy as np

from core.analysis.elements.element import Lump
from core.analysis.priors import Prior, believed
from core.analysis.survey.circuit import Circuit, Stamp
from core.analysis.survey.experiment import Experiment
from core.arrays import Real
from core.hydraulics.media import root

_LOSS_ANGLE = 0.1  # of its storage, at the top of the band
_NEXT_TO_NONE = 2e-3  # of the main that a wave crosses in one sample


class Riser(Lump):
    """A uniform pipe, by its inertance, its storage and its resistance. With no logger on it, it cannot be heard."""

    def __init__(self, experiment: Experiment) -> None:
        mesh, self.test = experiment.mesh, experiment.number
        admittance = mesh.admittance_m2_s(mesh.valve)
        least = _NEXT_TO_NONE / mesh.rate_hz * np.array([1 / admittance, admittance, 0])
        unit = 1.0 if mesh.valve in experiment.gauge_nodes else 1e-2
        loss = believed("riser_loss", unit * abs(experiment.steady.change_m3_s))
        prior = Prior.joined([believed("riser_inertance", unit), believed("riser_storage", unit), loss])
        self.prior = replace(prior, mean=least, low=least)

    def stamp(self, values: Real, circuit: Circuit, near: Real) -> Stamp:
        s, (inertance, storage, resistance) = circuit.s, values
        series, shunt = root(inertance + resistance / s), root(storage / (1 + _LOSS_ANGLE * s / s[-1].imag))
        gamma, admittance = s * series * shunt, shunt / series
        return Stamp(-1, admittance / np.sinh(gamma), np.tile(admittance * np.tanh(gamma / 2), (2, 1)))
