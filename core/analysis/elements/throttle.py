"""A valve in the main that is partly or wholly shut: a resistance to the flow."""

from collections.abc import Iterator

import numpy as np

from core.analysis.elements.element import Lump
from core.analysis.elements.feature import PLACE, Feature, Signatures
from core.analysis.survey.circuit import Circuit, Stamp, port_stamp
from core.analysis.survey.experiment import Experiment
from core.analysis.survey.waves import Waves
from core.arrays import Real

_TIGHTEST = 0.9999
SHUT = 0.9
_PASSING = 0.4


class Throttle(Feature, Lump):
    """Its size is its echo, R/(R + 2Z), which is 1 where it is shut."""

    name, sizes = "throttle", (1e-7, _TIGHTEST)

    @classmethod
    def signatures(cls, waves: Waves) -> Iterator[Signatures]:
        spans = waves.mesh.cell_spans
        flows = waves.flows * (waves.circuit.half_cosh**2 * 2 * waves.mesh.impedances_s_m2[:, None])[spans]
        yield Signatures(waves.vectors(waves.heard_flows * flows.astype(np.complex64)[:, None]))

    def echo(self, values: Real, experiment: Experiment) -> float:
        return min(self.size(values, experiment), (1 + _TIGHTEST) / 2)

    def stamp(self, values: Real, circuit: Circuit, near: Real) -> Stamp:
        cell, resistance = self.cell(near), self._resistance_s_m2(values, circuit.experiment)
        weights, admittance = circuit.port(cell, self.span, values[PLACE], in_series=True)
        return port_stamp(cell, weights, -resistance / (1 + resistance * admittance))

    def connect(self, values: Real, circuit: Circuit) -> None:
        """Its loss goes as the square of the flow, as friction's does, as long as the drawn flow can still pass."""
        super().connect(values, circuit)
        experiment, cell = circuit.experiment, self.cell(values)
        if experiment.friction_bend is not None and self.echo(values, experiment) < _PASSING:
            secant_m3_s = max(experiment.secants_m3_s[self.span], 0.1 * abs(experiment.steady.change_m3_s))
            circuit.head_losses[cell] += (
                self._resistance_s_m2(values, experiment) * experiment.friction_bend[cell] / secant_m3_s
            )

    def _resistance_s_m2(self, values: Real, experiment: Experiment) -> float:
        return float(2 * self.mesh.impedances_s_m2[self.span] * (echo := self.echo(values, experiment)) / (1 - echo))
