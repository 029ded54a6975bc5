"""What a further logger makes of the head, against the first logger of its test."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from core.analysis.elements.element import Element, View
from core.analysis.priors import Prior, believed
from core.analysis.survey.circuit import Circuit
from core.analysis.survey.experiment import Experiment
from core.analysis.survey.waves import Vectors, Waves
from core.arrays import Complex, Real

_POWERS = np.array([0, 2, 3, 4, 5])  # of s: the gain, and the difference between two filters
_SKEW = 0.1  # samples, between the channels of one logger
_MOST_GUESSES = 12


class Receiver(Element):
    """A delay and a gain; and with a logger of its own, the terms of its filter."""

    def __init__(self, experiment: Experiment, row: int) -> None:
        self.row, self.test, self._rate_hz = row, experiment.number, experiment.mesh.rate_hz
        self._own_clock = experiment.observation.trial.gauges[row].own_clock
        parts = [Prior.of(0, _SKEW / self._rate_hz), believed("gain")]
        if self._own_clock:
            clock = believed("own_clock", experiment.mesh.site.trip_s)
            clock = replace(clock, stride=np.array([experiment.mesh.front_s]))
            self._earliest_s = min(experiment.mesh.arrivals_s[experiment.gauge_nodes[row]], -clock.low[0])
            parts = [clock, parts[1], believed("own_filter", np.ones(len(_POWERS) - 1))]
        self.prior = Prior.joined(parts)

    def connect(self, values: Real, circuit: Circuit) -> None:
        circuit.responses[self.row] *= (values[1:] @ self._terms(values, circuit.s)) * np.exp(-circuit.s * values[0])

    def slopes(self, values: Real, waves: Waves) -> Vectors:
        terms = self._terms(values, waves.s)
        relative = np.vstack([-waves.s, terms / (values[1:] @ terms)])
        return waves.vectors(relative[:, None] * (waves.filter[:, self.row] * waves.logged[self.row]))

    def guesses(self, values: Real, view: View) -> Iterator[Real]:
        """A far logger's first front may be so low that its clock was set by a later one."""
        if self._own_clock:
            step_s = max(2 * view.blur_s, self._earliest_s / _MOST_GUESSES)
            yield from (np.append(-each, values[1:]) for each in np.arange(-2 * step_s, self._earliest_s, step_s))

    def _terms(self, values: Real, s: Complex) -> Complex:
        return np.asarray((s / self._rate_hz) ** _POWERS[: len(values) - 1, None])
