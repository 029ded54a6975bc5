"""Improve a fit by Gauss-Newton steps, and between them learn its variances and settle its flow."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from core.analysis.inversion.budget import Budget
from core.analysis.inversion.fit import Fit
from core.analysis.inversion.learning import learnt_factors, learnt_noise
from core.analysis.inversion.model import Model
from core.analysis.priors import belief_of
from core.analysis.survey.experiment import Experiment
from core.analysis.survey.waves import Waves
from core.arrays import Real

_SHORTENINGS = (1.0, 0.35, 0.1)
_CURVED = 0.5
_MOST_PASSES = 6
_SETTLING = 0.6  # of the way to the new heads
_ENOUGH = 2.0  # χ²
_PATIENCE = 2  # steps
_UNSETTLING = 5.0  # χ²: after a smaller gain the flow is as good as it was
_WORK_AN_ENTRY = 3000  # of a field, against a multiplication in a matrix product


def improved(fit: Fit, budget: Budget, steps: int, learn: bool = True) -> Fit:
    """Stops early when a step gains little.

    A step lowers χ² alone, and the variances that are learnt from it can run away, so the fit with the most evidence
    is kept. Without `learn` the model stays linear and the noise as it is, and the clutter keeps its usual size.
    """
    best, best_number = fit, 0
    for number in range(steps):
        before = fit.objective if learn else 0.0
        fit, gain = _next(fit, budget, learn, unsettled=number == 0)
        if number == 0 or not learn or fit.objective < best.objective:
            best, best_number = fit, number
        at_rest = (abs(before - fit.objective) < _ENOUGH and gain < 5 * _ENOUGH) if learn else gain < _ENOUGH
        if at_rest or number - best_number == _PATIENCE:
            break
    return best


def _next(fit: Fit, budget: Budget, learn: bool, unsettled: bool) -> tuple[Fit, float]:
    """After a step and what is learnt from it; and the step's gain."""
    budget.spend(fit.work)
    moved, gain = _step(fit, budget)
    factors = learnt_factors(fit, moved.offsets)
    model = replace(moved.model, factors=factors if learn else _widened(factors))
    experiments = [_reweighted(fit, moved, number) if learn else each for number, each in enumerate(fit.experiments)]
    if unsettled or gain > _UNSETTLING:
        return fitted(model, [_settled(moved, each, learn) for each in experiments], budget), gain
    return Fit(model, experiments, moved.waves), gain


def _step(fit: Fit, budget: Budget) -> tuple[Fit, float]:
    """A better fit and its gain, or the same fit. Where the valley curves, the same slopes give a second try."""

    def tried(step: Real) -> tuple[Fit, float]:
        if not np.isfinite(step).all():  # from a model so wild that its waves overflow
            return fit, 0.0
        new = fitted(fit.model.with_vector(fit.model.vector + step), fit.experiments, budget)
        return new, float(fit.chi_squared - new.chi_squared - 2 * fit.tilts @ (new.offsets - fit.offsets))

    whole = _target(fit, fit.departure)
    for share in _SHORTENINGS:
        best = moved, gain = tried(share * whole)
        # What the linear model did not foresee, as if it were in the data.
        bend = moved.residual - fit.residual + fit.posterior.effect(moved.offsets - fit.offsets)
        if bend @ bend > _CURVED * max(gain, _UNSETTLING):
            best = max(best, tried(share * _target(fit, fit.departure + bend / share)), key=lambda each: each[1])
        if best[1] > 0:
            return best
    return fit, 0.0


def _widened(factors: dict[str, float]) -> dict[str, float]:
    """A view says too little to narrow any spread, and a wall that grew rough would hide the loud features."""
    return {name: max(factor, 1) for name, factor in factors.items() if belief_of(name).loud}


def fitted(model: Model, experiments: Sequence[Experiment], budget: Budget, waves: Sequence[Waves | None] = ()) -> Fit:
    budget.spend(sum(_WORK_AN_ENTRY * (each.mesh.cells + 100) * len(each.s) for each in experiments))
    return Fit(model, experiments, waves)


def _reweighted(linear: Fit, fit: Fit, number: int) -> Experiment:
    waves, leverage = fit.waves[number], linear.posterior.leverage[fit.parts[number]]
    return replace(fit.experiments[number], noise=learnt_noise(waves.observation, waves.residual, leverage))


def _settled(fit: Fit, experiment: Experiment, square_laws: bool) -> Experiment:
    waves = fit.waves[experiment.number]
    heads, flows = waves.smoothed() if square_laws else (None, None)
    if heads is not None and experiment.heads is not None:  # a whole step can swing ever wider where air rings
        heads = experiment.heads + _SETTLING * (heads - experiment.heads)
    return replace(experiment, steady=fit.model.steady(waves), heads=heads, flows=flows)


def _target(fit: Fit, departure: Real) -> Real:
    """The step to the most probable values. Those that would go too far are held, and the others make up for it."""
    prior, vector, count = fit.model.layout.prior, fit.model.vector, len(fit.model.vector)
    free = (fit.posterior.unknowns(departure) - fit.tilts - fit.offsets)[:count]
    low = np.maximum(prior.low - vector, -prior.stride) / fit.model.spreads
    high = np.minimum(prior.high - vector, prior.stride) / fit.model.spreads
    step, held, at = free, np.empty(0, dtype=np.intp), np.empty(0)
    covariance = np.empty((0, count))
    for _ in range(_MOST_PASSES):
        beyond = np.setdiff1d(np.flatnonzero((step < low) | (step > high)), held)
        if not len(beyond):
            break
        held, at = np.append(held, beyond), np.append(at, np.clip(step, low, high)[beyond])
        covariance = np.vstack([covariance, fit.posterior.covariance(beyond)[:, :count]])
        pulls = np.linalg.solve(covariance[:, held] + 1e-14 * np.eye(len(held)), at - free[held])
        # One that is pulled towards the inside of its range need not be held.
        loose = np.where(at == low[held], pulls < 0, pulls > 0)
        if loose.any() and not loose.all():
            held, at, covariance = held[~loose], at[~loose], covariance[~loose]
            pulls = np.linalg.solve(covariance[:, held] + 1e-14 * np.eye(len(held)), at - free[held])
        step = free + pulls @ covariance
    return np.asarray(np.clip(step, low, high) * fit.model.spreads)
