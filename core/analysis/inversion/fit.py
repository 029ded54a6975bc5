"""A model against experiments: one objective, and the model made linear about its values.

    χ² = Σ residual² / noise + Σ (value − mean)² / spread²
    −2 ln evidence = χ² + Σ ln noise + ln det C + the elements' costs

The data of all experiments stand end to end, and the amounts of their steps and nuisances follow the model's unknowns.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import pairwise, zip_longest

import numpy as np

from core.analysis.elements.element import Element
from core.analysis.inversion.model import Model
from core.analysis.inversion.posterior import Posterior, Rows, posterior_of
from core.analysis.survey.experiment import Experiment
from core.analysis.survey.waves import Waves, Weighed
from core.arrays import Index, Mask, Real

_NUDGE = 0.1
_WORK_A_SLOPE = 800
VAGUENESS = 1.5  # of the logarithm of a spread that is learnt


class Fit:
    def __init__(self, model: Model, experiments: Sequence[Experiment], waves: Sequence[Waves | None] = ()) -> None:
        """Another fit's `waves` serve where the circuit is the same."""
        self.model, self.experiments, self.mesh = model, tuple(experiments), experiments[0].mesh.lead
        self.waves = [kept or model.waves(each) for each, kept in zip_longest(experiments, waves)]
        ends = np.cumsum([0, *(len(each.residual) for each in self.waves)]).tolist()
        self.parts = [slice(start, end) for start, end in pairwise(ends)]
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
    def visits(self) -> list[list[int]]:
        """The latest experiments at each valve."""
        meshes = dict.fromkeys(each.mesh for each in self.experiments if not each.is_baseline)
        return [[number for number in self.latest if self.experiments[number].mesh is mesh] for mesh in meshes]

    @property
    def last_waves(self) -> list[Waves]:
        """Of each visit."""
        return [self.waves[numbers[-1]] for numbers in self.visits]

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
        slopes = self._slopes(self.model, self.waves, np.float32)
        slopes *= self.weights.astype(np.float32)
        return posterior_of(slopes)

    def marked(self, mark: Callable[[Element], bool]) -> Mask:
        return np.concatenate([np.full(len(values), mark(each)) for each, values in self.model.values.items()])

    def _slopes(self, model: Model, every: Sequence[Waves], precision: type[np.floating] = np.float64) -> Rows:
        slopes = np.zeros((len(self.offsets), sum(each.basis.shape[1] for each in every)), precision)
        row, column = len(model.vector), 0
        for waves in every:
            part = slice(column, column := column + waves.basis.shape[1])
            for each, values in model.acting(waves.experiment):
                if len(values):
                    slopes[model.layout.rows[each], part] = each.slopes(values, waves)
            slopes[row : (row := row + len(waves.basis)), part] = waves.basis
        slopes *= self.spreads[:, None].astype(precision)
        return slopes

    @cached_property
    def _probes(self) -> list[tuple[Model, list[Waves]]]:
        """The model, and the same moved a little along a draw from the posterior, both weighed by that draw's data."""
        if self.experiments[0].heads is None or not any(each.hides_damping for each in self.model.values):
            return []
        draw, clutter = self.posterior.draws(1)[0], self.marked(lambda each: each.is_clutter)
        step = _NUDGE * (draw * self.spreads)[: len(clutter)] * clutter
        vector = self.posterior.effect(draw) * self.weights / _NUDGE
        moved = self.model.with_vector(self.model.vector + step)
        pairs = (self.model, self.waves), (moved, [moved.waves(each.experiment) for each in self.waves])
        return [
            (model, [Weighed(w, vector[part]) for w, part in zip(own, self.parts, strict=True)]) for model, own in pairs
        ]

    def tilt(self, slopes: Callable[[Model, Sequence[Waves]], Rows]) -> Real | float:
        """Half the slope of ln det C for whatever has these slopes, by Hutchinson's estimate of a trace.

        Whatever damps the wave also damps the wall's echoes, which then need a rougher wall. By χ² alone, a fit would
        therefore shun friction and leaks. The determinant makes up for just that. The estimate is noisy, so it is
        made only where the record does not fix the damping, and not in a first fit.
        """
        ends = [slopes(*probe).sum(axis=1) for probe in self._probes]
        return ends[1] - ends[0] if ends else 0.0

    @cached_property
    def tilts(self) -> Real:
        """Of the unknowns. It acts as if their priors' means were lower by so much."""
        return self.tilt(self._slopes) + np.zeros(len(self.offsets))

    @cached_property
    def departure(self) -> Real:
        """Of the data from what those means would give, if the model were linear."""
        return self.residual + self.posterior.effect(self.offsets + self.tilts)

    def without(self, element: Element | None) -> tuple[Posterior, Real]:
        """The posterior and the departure as if a feature, whose first unknown is its size, had not been fitted."""
        if element is None:
            return self.posterior, self.departure
        slopes, rows = self.posterior.slopes.astype(np.float32), self.rows(element)
        # Its echo stays in the data, at the size that it really has, and its other unknowns stay as they are.
        kept = self.offsets[rows] * np.append(-element.saturation(self.model.values[element]), np.ones(len(rows) - 1))
        departure = self.departure - (self.tilts[rows] + kept) @ slopes[rows]
        slopes[rows] = 0
        return posterior_of(slopes), departure

    def covariance(self, rows: Index) -> Real:
        return np.asarray(self.posterior.covariance(rows)[:, rows] * np.outer(self.spreads[rows], self.spreads[rows]))

    def errors(self, element: Element) -> Real:
        return np.sqrt(np.maximum(np.diag(self.covariance(self.rows(element))), 1e-300))

    @cached_property
    def objective(self) -> float:
        """−2 ln evidence. What was found pays its fixed cost, in the place of the width of its vague prior."""
        total = self.chi_squared + self.posterior.log_determinant + sum(each.cost for each in self.model.values)
        total += sum((np.log(self.model.factors.get(name, 1)) / VAGUENESS) ** 2 for name in self.model.layout.groups)
        for each in self.experiments:
            total += float(each.observation.by_element(each.observation.passed) @ np.log(each.noise))
        vague = np.flatnonzero(self.marked(lambda each: each.is_vague))
        return float(total + (np.linalg.slogdet(self.posterior.covariance(vague)[:, vague])[1] if len(vague) else 0))
