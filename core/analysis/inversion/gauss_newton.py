"""Minimise the objective by Gauss-Newton steps within bounds."""

import math

import numpy as np

from core.analysis.inversion.accuracy import misfit
from core.analysis.inversion.effort import exhausted
from core.analysis.inversion.evidence import learnt_clutter, learnt_noise, leverages
from core.analysis.inversion.fit import Fit, Misfit
from core.analysis.inversion.model import Model
from core.analysis.inversion.posterior import Posterior
from core.arrays import Real
from core.progress import Tick

_BOUND_ROUNDS = 6
_HURRIED_STEPS = 4
_IDLE_STEPS, _IDLE_GAIN, _NEAR_GAIN = 2, 0.012, 6.0  # steps in a row; χ² for each unknown; χ²
_CLOSING = 0.95  # a ratio of misfits
_FAR, _FALLING = 1.5, 0.7  # χ² for each element of the data; and over that before the step
_SETTLED_WEIGHTS = 0.05
# Ever more careful steps: the damping, as a multiple of the priors' precision, and the share of the step that is taken.
_CAUTIONS = ((0.0, 1.0), (6.0, 0.7), (60.0, 0.3), (1000.0, 0.1))


def minimise(fit: Fit, tick: Tick, most_steps: int, enough: float = 0.5, *, learn: bool = False) -> Fit:
    """The nearest best fit. It stops where a step would gain less χ² than `enough`.

    With `learn`, the clutter and the weights are estimated anew after every step, until they settle too or the
    evidence stops growing.
    """
    caution, least, closest, idle = 0, math.inf, math.inf, 0
    for number in range(most_steps):
        tick()
        if number >= _HURRIED_STEPS and exhausted():
            break
        if learn:
            gains = fit.evidence_cost < least - 1 - _IDLE_GAIN * len(fit.offsets) or misfit(fit) < _CLOSING * closest
            least, closest, idle = min(least, fit.evidence_cost), min(closest, misfit(fit)), 0 if gains else idle + 1
            if idle >= _IDLE_STEPS and _step(fit, 0.0)[1] < _NEAR_GAIN + _IDLE_GAIN * len(fit.offsets):
                return fit
        moved, caution = _descended(fit, max(caution - 1, 0), enough)
        stalled, moved = moved is None or fit.cost - moved.cost < enough, moved or fit
        # Weights that were learnt from a fit that is still on its way would let it rest there.
        on_its_way = _FAR * sum(map(len, fit.residuals)) < moved.cost < _FALLING * fit.cost
        if on_its_way or not learn:
            if stalled:
                return moved
            fit = moved
            continue
        model, misfits = learnt_clutter(fit, moved.model, rounds=2), learnt_noise(moved, leverages(fit))
        if stalled and _settled(fit, model, misfits):
            return fit  # whose slopes are known
        fit = Fit(model, misfits, like=moved)
    return fit


def _settled(fit: Fit, model: Model, misfits: list[Misfit]) -> bool:
    """Whether the weights hardly change, and the priors change by no more than their own estimates' scatter."""
    pairs = zip(misfits, fit.misfits, strict=True)
    weights = max(np.abs(np.log(new.weights / old.weights)).mean() for new, old in pairs)
    determined = 1 - fit.posterior.variances[: len(model.vector)] / fit.model.variance
    return bool(weights < _SETTLED_WEIGHTS and determined @ np.log(model.variance / fit.model.variance) ** 2 < 2)


def _step(fit: Fit, damping: float) -> tuple[Real, float]:
    """The Gauss-Newton step of the model's unknowns, and the χ² that it would gain if the model were linear.

    An unknown that would pass a bound or its stride is held there, and the others are solved again.
    """
    prior, values, count = fit.model.layout.prior, fit.model.vector, len(fit.model.vector)
    low, high = np.maximum(prior.low - values, -prior.stride), np.minimum(prior.high - values, prior.stride)
    gradient = fit.pull - fit.precision * fit.offsets
    damped = fit.precision * np.where(np.arange(len(gradient)) < count, 1 + damping, 1)
    posterior = Posterior(fit.gram, damped) if damping else fit.posterior
    step = free = posterior.solve(gradient)
    held, target = np.zeros(count, dtype=bool), np.zeros(count)
    for _ in range(_BOUND_ROUNDS):
        passing = ~held & ((step[:count] < low) | (step[:count] > high))
        if not passing.any():
            break
        target[passing], held = np.clip(step[:count], low, high)[passing], held | passing
        step, force = _holding(posterior, free, np.flatnonzero(held), target[held])
        # A bound can only push inwards. Those that would have to pull are let go.
        pulling = np.flatnonzero(held)[force * np.where(target[held] == low[held], 1, -1) < 0]
        if len(pulling) and len(pulling) < held.sum():
            held[pulling] = False
            step, _ = _holding(posterior, free, np.flatnonzero(held), target[held])
    gain = 2 * gradient @ step - step @ fit.gram @ step - fit.precision @ step**2
    return np.clip(step[:count], low, high), float(gain)


def _holding(posterior: Posterior, free: Real, rows: np.ndarray, target: Real) -> tuple[Real, Real]:
    """The best step whose `rows` equal `target`, and the Lagrange multipliers that hold them."""
    covariance, forces = posterior.covariance(rows), np.zeros(len(free))
    scale = np.diag(covariance) ** -0.5
    forces[rows] = scale * np.linalg.solve(covariance * scale * scale[:, None], scale * (target - free[rows]))
    return free + posterior.solve(forces), forces[rows]


def _descended(fit: Fit, first: int, enough: float) -> tuple[Fit | None, int]:
    """A better fit, if a step is worth taking and any does gain, and the caution that it took."""
    for caution, (damping, share) in list(enumerate(_CAUTIONS))[first:]:
        step, gain = _step(fit, damping)
        if abs(gain) < enough:
            break
        tried = fit.with_model(fit.model.with_vector(fit.model.vector + share * step))
        if tried.cost < fit.cost:
            return tried, caution
    return None, 0
