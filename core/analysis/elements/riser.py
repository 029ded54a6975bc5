"""The hydrant's riser, and any hose, between the main and the valve. A logger at the valve stands on top of it."""

from dataclasses import replace

import numpy as np

from core.analysis.elements.element import Lump
from core.analysis.priors import Prior, believed
from core.analysis.survey.circuit import Circuit, Stamp
from core.analysis.survey.experiment import Experiment
from core.arrays import Real
from core.hydraulics.media import root

_NEXT_TO_NONE = 2e-3  # of the main that a wave crosses in one sample


class Riser(Lump):
    """A uniform pipe, by its inertance, its storage, its resistance and its wall's loss angle, on a rigid foot.

    The last unknown is the foot's inertance. With no logger on it, it cannot be heard.
    """

    test: int

    def __init__(self, experiment: Experiment) -> None:
        mesh, self.test = experiment.mesh, experiment.number
        admittance = mesh.admittance_m2_s(mesh.valve)
        least = _NEXT_TO_NONE / mesh.rate_hz * np.array([1 / admittance, admittance, 0])
        unit = 1.0 if mesh.valve in experiment.gauge_nodes else 1e-2
        loss = believed("riser_loss", unit * abs(experiment.steady.change_m3_s))
        prior = Prior.joined([believed("riser_inertance", unit), believed("riser_storage", unit), loss])
        foot = believed("riser_foot", unit)
        self.prior = Prior.joined([replace(prior, mean=least, low=least), believed("hose_loss"), foot])

    def stamp(self, values: Real, circuit: Circuit, near: Real) -> Stamp:
        s, (inertance, storage, resistance, angle, foot) = circuit.s, values
        series, shunt = (
            root(inertance + resistance / s),
            np.sqrt(storage) * (s / circuit.mesh.rate_hz) ** (-angle / np.pi),
        )
        half, admittance = np.exp(s * series * shunt / 2), shunt / series
        sinh, excess = (half**2 - half**-2) / 2, (half - 1 / half) ** 2 / 2  # of the hyperbolic cosine over 1
        through = 1 / (sinh / admittance + s * foot * (1 + excess))
        return Stamp(-1, through, through * np.array([excess, excess + s * foot * admittance * sinh]))
