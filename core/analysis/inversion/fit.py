"""A model, how well it matches the observations, and how well they determine it.

The objective is χ² = ‖W·r‖² + Σ (θ − mean)² / variance, for the residual r of the whitened spectra and the unknowns θ.
The weights W and the sizes of the clutter, which set the variances, are those that make the record most probable.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from core.analysis.inversion.jacobian import Jacobian, jacobian_of
from core.analysis.inversion.model import Key, Model, Name
from core.analysis.inversion.posterior import Posterior
from core.analysis.inversion.prediction import Prediction
from core.analysis.inversion.sources import Bends
from core.analysis.preparation.observation import Observation
from core.arrays import Index, Real

_SHUT = 1.5  # standard deviations


@dataclass(frozen=True, eq=False)
class Misfit:
    """One test's term of the objective.

    `noise` is the variance of each element of its vector in steady flow: 1, unless fences add theirs. `excess` is what
    model error adds to that, as a multiple of it.
    """

    observation: Observation
    change_m3_s: float
    noise: Real
    excess: Real
    bends: Bends | None = None

    @cached_property
    def weights(self) -> Real:
        return np.asarray((self.noise * (1 + self.excess)) ** -0.5)


class Slopes:
    """The Jacobians of some predictions. The tests' amounts are numbered after the model's unknowns."""

    def __init__(self, predictions: Sequence[Prediction], unknowns: int) -> None:
        self._predictions = predictions
        self._firsts = np.cumsum([unknowns, *(len(each.amounts) for each in predictions)])

    @cached_property
    def jacobians(self) -> list[Jacobian]:
        found = []
        for test, prediction in enumerate(self._predictions):
            rows, slopes = jacobian_of(prediction)
            found.append(Jacobian(np.concatenate([rows, np.arange(*self._firsts[test : test + 2])]), slopes))
            if len(self._predictions) > 3:
                del prediction.fields  # many tests' fields would fill the memory
        return found


class Fit:
    def __init__(self, model: Model, misfits: Sequence[Misfit], like: "Fit | None" = None) -> None:
        """`like` lends its predictions, where only weights and priors differ."""
        self.model, self.misfits = model, tuple(misfits)
        self.predictions: list[Prediction] = (
            like.predictions
            if like
            else [
                Prediction(model, each.observation, test, each.weights, each.change_m3_s, each.bends)
                for test, each in enumerate(misfits)
            ]
        )
        self._slopes: Slopes = like._slopes if like else Slopes(self.predictions, len(model.vector))
        self.offsets: Real = np.concatenate(
            [model.vector - model.layout.prior.mean, *(p.amounts for p in self.predictions)]
        )
        self.precision: Real = np.concatenate([1 / model.variance, *(each.precision for each in self.predictions)])
        self.residuals = [
            each.residual * misfit.weights for each, misfit in zip(self.predictions, misfits, strict=True)
        ]
        self.cost = float(sum(each @ each for each in self.residuals) + self.precision @ self.offsets**2)

    @property
    def observations(self) -> list[Observation]:
        return [each.observation for each in self.misfits]

    @property
    def latest(self) -> list[int]:
        """The tests that the verdict is about: those after the baseline, unless that is all there is."""
        kind = self.observations[-1].trial.is_baseline
        return [test for test, each in enumerate(self.observations) if each.trial.is_baseline == kind]

    @property
    def after_baseline(self) -> bool:
        return self.latest[0] > 0

    @cached_property
    def jacobians(self) -> list[Jacobian]:
        """Weighted."""
        pairs = zip(self._slopes.jacobians, self.misfits, strict=True)
        return [Jacobian(rows, slopes * misfit.weights) for (rows, slopes), misfit in pairs]

    @cached_property
    def gram(self) -> Real:
        """JᵀJ."""
        if len(self.jacobians) == 1 and len(self.jacobians[0].rows) == len(self.offsets):
            return np.asarray(self.jacobians[0].slopes @ self.jacobians[0].slopes.T)
        gram = np.zeros((len(self.offsets),) * 2)
        for rows, slopes in self.jacobians:
            gram[np.ix_(rows, rows)] += slopes @ slopes.T
        return gram

    @cached_property
    def pull(self) -> Real:
        """Jᵀr."""
        return self.along([each[None] for each in self.residuals])[:, 0]

    @cached_property
    def posterior(self) -> Posterior:
        return Posterior(self.gram, self.precision)

    @cached_property
    def pressed(self) -> Index:
        """The unknowns at a bound that would pass it by over a standard deviation, given the others at theirs.

        A valve that is about shut is one of them.
        """
        prior, values = self.model.layout.prior, self.model.vector
        near = 0.1 * np.sqrt(self.posterior.variances[: len(values)])
        inwards = (values - prior.low < near) * 1.0 - (prior.high - values < near)
        rows = np.flatnonzero(inwards)
        beyond = self.posterior.solve(self.pull - self.precision * self.offsets)
        errors = np.sqrt(self.posterior.variances)
        correlation = self.posterior.covariance(rows) / np.outer(errors[rows], errors[rows])
        while len(rows):
            information = np.linalg.inv(correlation + 1e-12 * np.eye(len(rows)))
            force = information @ (beyond[rows] / errors[rows])
            outwards = -inwards[rows] * force / np.sqrt(np.diag(information))
            if outwards.min() > 1:
                break
            kept = np.arange(len(rows)) != np.argmin(outwards)
            rows, correlation = rows[kept], correlation[np.ix_(kept, kept)]
        valves = self.rows_named(Name.VALVE_AREA)
        return np.union1d(rows, valves[values[valves] < _SHUT * errors[valves]])

    def along(self, vectors: Sequence[Real | None]) -> Real:
        """Jᵀv, (unknowns, vectors), for weighted vectors that are given test by test. None stands for zeros."""
        products = np.zeros((len(self.offsets), max(len(each) for each in vectors if each is not None)))
        for (rows, slopes), part in zip(self.jacobians, vectors, strict=True):
            if part is not None:
                products[rows] += slopes @ part.T
        return products

    def error(self, key: Key, index: int = 0) -> float:
        """The standard deviation of an unknown."""
        return float(np.sqrt(self.posterior.variances[self.model.layout.parts[key].start + index]))

    def rows_of(self, keys: Sequence[Key]) -> Index:
        parts = [self.model.layout.parts[key] for key in keys if key in self.model.priors]
        return np.array([row for part in parts for row in range(part.start, part.stop)], dtype=np.intp)

    def rows_named(self, *names: Name) -> Index:
        return self.rows_of([key for key in self.model.priors if key.name in names])

    def holding(self, rows: Index, precision: Real) -> Real:
        """The priors' precision, raised so far that these unknowns cannot move."""
        raised = precision.copy()
        raised[rows] = 1e20 * (precision + np.diag(self.gram))[rows]
        return raised

    @cached_property
    def evidence_cost(self) -> float:
        """−2 ln p(data), by Laplace's approximation and up to a constant. It compares fits to the same observations."""
        spreads = sum(-2 * m.observation.by_element(m.observation.passed) @ np.log(m.weights) for m in self.misfits)
        return float(self.cost + spreads + self.posterior.log_determinant - np.log(self.precision).sum())

    def with_model(self, model: Model) -> "Fit":
        """Another model, linearised about this fit's flows and started from its sources."""
        pairs = zip(self.misfits, self.predictions, strict=True)
        return Fit(model, [replace(m, change_m3_s=p.next_change_m3_s, bends=m.bends and p.bends) for m, p in pairs])
