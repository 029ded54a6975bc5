"""A model against experiments: one objective, and the model made linear about its values.

    χ² = Σ residual² / noise + Σ (value − mean)² / spread²
    −2 ln evidence = χ² + Σ ln noise + ln det C + the elements' costs

The data of all experiments stand end to end, and the amounts of their steps and nuisances follow the model's unknowns.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from core.analysis.elements.element import Element
from core.analysis.inversion.model import Model
from core.analysis.inversion.posterior import Posterior
from core.analysis.survey.experiment import Experiment
from core.analysis.survey.waves import Waves
from core.arrays import Index, Real

_WORK_A_SLOPE = 600
VAGUENESS = 1.5  # of the logarithm of a spread that is learnt


class Fit:
    def __init__(self, model: Model, experiments: Sequence[Experiment], waves: Sequence[Waves] = ()) -> None:
        """Another fit's `waves` serve where only the variances differ."""
        self.model, self.experiments, self.mesh = model, tuple(experiments), experiments[0].mesh
        self.waves = list(waves) or [model.waves(each) for each in experiments]
        ends = np.cumsum([0, *(len(each.residual) for each in self.waves)]).tolist()
        self.parts = [slice(start, end) for start, end in zip(ends, ends[1:], strict=False)]
        self.weights: Real = np.concatenate([each.noise for each in experiments]) ** -0.5
        self.residual: Real = np.concatenate([each.residual for each in self.waves]) * self.weights
        self.spreads: Real = np.concatenate([model.spreads, *(each.spreads for each in self.waves)])
        offsets = [model.vector - model.layout.prior.mean, *(each.amounts for each in self.waves)]
        self.offsets: Real = np.concatenate(offsets) / self.spreads
        self.chi_squared = float(self.residual @ self.residual + self.offsets @ self.offsets)

    @property
    def latest(self) -> list[int]:
        """The experiments that are no baseline."""
        return [number for number, each in enumerate(self.experiments) if not each.is_baseline]

    @property
    def work(self) -> float:
        """Of making it linear."""
        unknowns, data = len(self.offsets), len(self.residual)
        return unknowns * data * (2.0 * min(unknowns, data) + _WORK_A_SLOPE)

    def rows(self, element: Element) -> Index:
        rows = self.model.layout.rows[element]
        return np.arange(rows.start, rows.stop)

    @cached_property
    def posterior(self) -> Posterior:
        """In units of the priors' spreads and of the noise."""
        slopes, first = np.zeros((len(self.offsets), len(self.residual))), len(self.model.vector)
        for waves, part in zip(self.waves, self.parts, strict=True):
            for each, values in self.model.acting(waves.experiment):
                if len(values):
                    slopes[self.model.layout.rows[each], part] = each.slopes(values, waves)
            slopes[first : (first := first + len(waves.basis)), part] = waves.basis
        slopes *= self.spreads[:, None]
        slopes *= self.weights
        return Posterior(slopes)

    @cached_property
    def departure(self) -> Real:
        """Of the data from what the priors' means would give, if the model were linear."""
        return np.asarray(self.residual + self.offsets @ self.posterior.slopes)

    def without(self, element: Element | None) -> tuple[Posterior, Real]:
        """The posterior and the departure as if a feature, whose first unknown is its size, had not been fitted."""
        if element is None:
            return self.posterior, self.departure
        slopes, rows = self.posterior.slopes.copy(), self.rows(element)
        departure = self.departure - self.offsets[rows[1:]] @ slopes[rows[1:]]
        slopes[rows] = 0
        return Posterior(slopes), departure

    def covariance(self, rows: Index) -> Real:
        return np.asarray(self.posterior.covariance(rows)[:, rows] * np.outer(self.spreads[rows], self.spreads[rows]))

    def errors(self, element: Element) -> Real:
        return np.sqrt(np.maximum(np.diag(self.covariance(self.rows(element))), 1e-300))

    @cached_property
    def objective(self) -> float:
        """−2 ln evidence. What was found pays its fixed cost, in the place of the width of its vague prior."""
        total = self.chi_squared + self.posterior.log_determinant
        for each in self.experiments:
            total += float(each.observation.by_element(each.observation.passed) @ np.log(each.noise))
        total += sum((np.log(self.model.factors.get(name, 1)) / VAGUENESS) ** 2 for name in self.model.layout.groups)
        vague = np.flatnonzero(np.concatenate([np.full(len(v), e.is_vague) for e, v in self.model.values.items()]))
        if len(vague):
            total += np.linalg.slogdet(self.posterior.covariance(vague)[:, vague])[1]
        return float(total + sum(each.cost for each in self.model.values))
