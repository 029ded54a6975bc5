"""Learn from the record how cluttered the main is, and how far the model falls short of the noise.

Both are variances, and are set where the probability of the data is greatest (MacKay, Bayesian interpolation, 1992).
"""

import math
from dataclasses import replace

import numpy as np
from scipy.ndimage import convolve1d

from core.analysis.inversion.fit import Fit, Misfit
from core.analysis.inversion.model import Clutter, Model
from core.analysis.inversion.posterior import Posterior
from core.analysis.inversion.secondary import noise_variance
from core.analysis.preparation.observation import Observation
from core.arrays import Real

# Ringing has a size for each of many frequencies, and no two plastic pipes creep quite alike.
_LEAST_CLUTTER, _OTHER_LEAST = 1e-4, {Clutter.RINGING: 3e-5, Clutter.PLASTICS: 0.02}
# Beyond these a change of the wall is a feature, and houses would stand in for a leak.
_MOST_CLUTTER = {Clutter.ROUGHNESS: 0.1, Clutter.WEAR: 0.1, Clutter.BORES: 0.5, Clutter.PLASTICS: 0.4}
_MOST_OF_HOUSES = {Clutter.SERVICES: 0.001, Clutter.RINGING: 0.006}
_NEIGHBOURS = (0.1, 0.4, 1.0, 0.4, 0.1)  # one frequency's ringing has too few unknowns to be sized alone
_FIRST_BAND = 12.0  # degrees of freedom
_BAND_GROWTH = 1.6
_DOUBT = 1.5  # standard deviations by which a band must pass the noise before it counts as model error
_LEVERAGE_STRIDE = 5  # the leverage changes slowly from bin to bin


def learnt_clutter(fit: Fit, model: Model, rounds: int) -> Model:
    """The model with the sizes of clutter that its values call for. `fit` lends its slopes, and lies close by.

    A variance component with the shape ρ is scaled by Σ ρ·m²/v² over Σ ρ·γ/v, where m are the offsets from the prior's
    mean, v its variances, and γ = 1 − posterior variance / v the share of each unknown that the data determine.
    """
    posterior, precision, count = fit.posterior, fit.precision.copy(), len(model.vector)
    found_offsets, pull = model.vector - model.layout.prior.mean, np.zeros(len(precision))
    offsets = found_offsets
    for number in range(rounds):
        if number:  # the offsets follow the change of the prior, to first order
            posterior, pull[:count] = (
                Posterior(fit.gram, precision),
                (fit.precision - precision)[:count] * found_offsets,
            )
            offsets = found_offsets + posterior.solve(pull)[:count]
        determined = np.maximum(1 - posterior.variances[:count] / model.variance, 1e-9)
        sizes: dict[Clutter, Real] = {}
        for kind, shape in model.layout.prior.shapes.items():
            terms = np.minimum(model.layout.prior.terms, len(model.clutter[kind]) - 1)
            found, expected = (
                convolve1d(np.bincount(terms, shape * each), _NEIGHBOURS)
                for each in ((offsets / model.variance) ** 2, determined / model.variance)
            )
            sizes[kind] = np.clip(
                model.clutter[kind] * np.clip(np.sqrt(found / expected), 0.3, 3),
                _OTHER_LEAST.get(kind, _LEAST_CLUTTER),
                _MOST_CLUTTER.get(kind) or model.narrowness * _MOST_OF_HOUSES[kind],
            )
        model = model.with_clutter(sizes)
        precision[:count] = 1 / model.variance
    return model


def leverages(fit: Fit) -> list[Real]:
    """For each test, the share of the noise that the fit takes up, by sensor and bin."""
    found = []
    for (rows, slopes), observation in zip(fit.jacobians, fit.observations, strict=True):
        bins = np.union1d(np.arange(min(24, observation.bins)), np.arange(0, observation.bins, _LEVERAGE_STRIDE))
        some = slopes.reshape(len(rows), observation.sensors, observation.bins, 2)[:, :, bins].reshape(len(rows), -1)
        taken = fit.posterior.root[:, rows].astype(np.float32) @ some.astype(np.float32)
        shares = np.einsum("ij,ij->j", taken, taken).reshape(observation.sensors, len(bins), 2).mean(axis=2)
        found.append(np.array([np.interp(np.arange(observation.bins), bins, row) for row in shares]))
    return found


def learnt_noise(fit: Fit, leverage: list[Real] | None = None) -> list[Misfit]:
    """The misfits with the excess of each residual over its noise, smoothed over about an octave.

    What repeats have in common is model error, which pooling them must not average away.
    """
    excesses = []
    for test, (misfit, prediction) in enumerate(zip(fit.misfits, fit.predictions, strict=True)):
        observation = misfit.observation
        power = observation.by_bin(prediction.residual**2 / misfit.noise)
        free = 2 * observation.passed * (1 - np.clip(leverage[test] if leverage else np.zeros_like(power), 0, 0.95))
        excesses.append(np.array([_excess(*row) for row in zip(power, free, strict=True)]))
    found = []
    for misfit, own in zip(fit.misfits, excesses, strict=True):
        observation = misfit.observation
        repeats = [
            _on_bins_of(observation, other, excess.mean(axis=0))
            for other, excess in zip(fit.observations, excesses, strict=True)
            if other is not observation and other.trial.is_baseline == observation.trial.is_baseline
        ]
        shared = np.minimum(own, np.median(repeats, axis=0)) if repeats else 0.0
        found.append(replace(misfit, excess=observation.by_element(own + len(repeats) * shared)))
    return found


def weighted(fit: Fit) -> Fit:
    """With first weights, by the noise and the residual."""
    pairs = zip(fit.misfits, fit.predictions, strict=True)
    fit = Fit(fit.model, [replace(each, noise=noise_variance(prediction)) for each, prediction in pairs], like=fit)
    return Fit(fit.model, learnt_noise(fit), like=fit).with_model(fit.model)


def _on_bins_of(observation: Observation, other: Observation, values: Real) -> Real:
    cycles, others = (np.arange(1, each.bins + 1) / each.count for each in (observation, other))
    return np.asarray(np.interp(cycles, others, values))


def _excess(power: Real, free: Real) -> Real:
    """`free` is the power that noise alone would leave in each bin."""
    total = np.cumsum(free)
    count = math.floor(math.log1p(total[-1] * (_BAND_GROWTH - 1) / _FIRST_BAND) / math.log(_BAND_GROWTH))
    band = np.searchsorted(_FIRST_BAND * (_BAND_GROWTH ** np.arange(1, count) - 1) / (_BAND_GROWTH - 1), total)
    band_free, log_bins = np.maximum(np.bincount(band, free), 1e-9), np.log(np.arange(1, len(free) + 1))
    ratio = np.maximum(np.bincount(band, power) / band_free - _DOUBT * np.sqrt(2 / band_free), 1)
    return np.asarray(np.expm1(np.interp(log_bins, np.bincount(band, free * log_bins) / band_free, np.log(ratio))))
