"""A valve in the main that is partly or wholly shut: a resistance to the flow."""

from collections.abc import Sequence

import numpy as np

from core.analysis.elements.element import Lump
from core.analysis.elements.feature import PLACE, SHUT, SIZE, Feature
from core.analysis.survey.circuit import Circuit, Stamp, port_stamp
from core.analysis.survey.experiment import Experiment
from core.analysis.survey.waves import Vectors, Waves
from core.arrays import Real

_TIGHTEST = 0.9999
_PASSING = 0.4


class Throttle(Feature, Lump):
    """Its size is its echo, R/(R + 2Z), which is 1 where it is shut."""

    name, sizes = "throttle", (1e-7, _TIGHTEST)

    @classmethod
    def signatures(cls, waves: Waves, form: Sequence[float] = ()) -> Vectors:
        spans = waves.mesh.cell_spans
        flows = waves.flows * (waves.circuit.half_cosh**2 * 2 * waves.mesh.impedances_s_m2[:, None])[spans]
        return np.asarray(waves.vectors(waves.heard_flows * flows.astype(np.complex64)[:, None]))

    def echo(self, values: Real, experiment: Experiment) -> float:
        return min(self.size(values, experiment), (1 + _TIGHTEST) / 2)

    def blocks(self, values: Real) -> bool:
        return bool(values[SIZE] > SHUT)

    def stamp(self, values: Real, circuit: Circuit, near: Real) -> Stamp:
        """Its loss goes as the square of the flow, as friction's does, as long as the drawn flow can still pass."""
        experiment, cell, echo = circuit.experiment, self.cell(near), self.echo(values, circuit.experiment)
        weights, admittance = circuit.port(cell, self.span, values[PLACE], in_series=True)
        resistance = 2 * self.mesh.impedances_s_m2[self.span] * echo / (1 - echo)
        stamp = port_stamp(cell, weights, -resistance / (1 + resistance * admittance))
        if experiment.friction_bend is None or self.echo(near, experiment) > _PASSING:
            return stamp
        secant_m3_s = max(experiment.secants_m3_s[self.span], 0.1 * abs(experiment.steady.change_m3_s))
        return stamp._replace(head_loss=resistance * experiment.friction_bend[cell] / secant_m3_s)
