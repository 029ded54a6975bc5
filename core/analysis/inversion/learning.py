"""Learn from the record how cluttered the main is, and how far the model falls short of the noise.

Both are variances, and are moved to where the evidence is greatest (MacKay, Bayesian interpolation, 1992).
"""

import math

import numpy as np

from core.analysis.inversion.fit import VAGUENESS, Fit
from core.analysis.preparation.observation import Observation
from core.analysis.priors import factor_range
from core.arrays import Real

_MOST_CHANGE = 4.0  # of a spread, in one step
_CALM = 0.2  # keeps a group of which the data say nothing from jumping about
_FIRST_BAND = 12.0  # degrees of freedom
_BAND_GROWTH = 1.6
_CLEAR = 1.5  # standard deviations by which a band must pass the noise before it counts as model error


def learnt_factors(fit: Fit, offsets: Real) -> dict[str, float]:
    """Each group's variance is its unknowns' sum of squares, over how many of them the data determine."""
    factors = {}
    for name, rows in fit.model.layout.groups.items():
        (least, most), now = factor_range(name), fit.model.factors.get(name, 1.0)
        pull = math.log(now) / VAGUENESS**2
        squares, count = float(offsets[rows] @ offsets[rows]), fit.posterior.determined(rows)
        change = math.sqrt((squares + max(-pull, 0) + _CALM) / (max(count, 0) + max(pull, 0) + _CALM))
        factors[name] = float(np.clip(now * np.clip(change, 1 / _MOST_CHANGE, _MOST_CHANGE), least, most))
    return factors


def learnt_noise(observation: Observation, residual: Real, leverage: Real) -> Real:
    """The variance of a residual against that of steady flow, smoothed over about an octave, and no less than 1."""
    free = observation.passed * observation.by_bin(1 - np.clip(leverage, 0, 0.97))
    rows = zip(observation.by_bin(residual**2), free, strict=True)
    return observation.by_element(np.array([_smoothed(power, own) for power, own in rows]))


def _smoothed(power: Real, free: Real) -> Real:
    """`free` is the power that noise alone would leave in each bin."""
    total = np.cumsum(free)
    count = math.floor(math.log1p(total[-1] * (_BAND_GROWTH - 1) / _FIRST_BAND) / math.log(_BAND_GROWTH))
    band = np.searchsorted(_FIRST_BAND * (_BAND_GROWTH ** np.arange(1, count) - 1) / (_BAND_GROWTH - 1), total)
    band_free, log_bins = np.maximum(np.bincount(band, free), 1e-9), np.log(np.arange(1, len(free) + 1))
    ratio = np.maximum(np.bincount(band, power) / band_free - _CLEAR * np.sqrt(2 / band_free), 1)
    return np.asarray(np.exp(np.interp(log_bins, np.bincount(band, free * log_bins) / band_free, np.log(ratio))))
