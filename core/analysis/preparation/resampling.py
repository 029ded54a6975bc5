"""Band-limited resampling, and the low-pass filter that data and model both pass."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from core.arrays import Real
from core.recordings import EvenSamples

KERNEL_REACH = 10  # samples of the new rate on either side
LOW_PASS_REACH = 9
BAND = 0.34  # of the rate: above it the low-pass filter leaves nothing of use
_PHASES = 2048
_CHUNK = 2_000_000


def _kernel(distance: Real, cutoff: float, reach: float) -> Real:
    """A Kaiser-windowed sinc with unit gain. Distances and the cutoff are in samples and cycles a sample."""
    window = np.i0(7 * np.sqrt(np.maximum(1 - (distance / reach) ** 2, 0)))
    taps: Real = np.sinc(2 * cutoff * distance) * window * (np.abs(distance) < reach)
    return np.asarray(taps / taps.sum(axis=-1, keepdims=True))


def _low_pass() -> Real:
    """Flat to a quarter of the rate. The double zero at half the rate keeps the model's time records clean."""
    taps = _kernel(np.arange(1.0 - LOW_PASS_REACH, LOW_PASS_REACH), 0.36, LOW_PASS_REACH)
    return np.convolve(taps, [-1 / 16, 1 / 4, 5 / 8, 1 / 4, -1 / 16])[1:-1]


LOW_PASS = _low_pass()


def impulses(places: Real, count: int) -> Real:
    """What `resample` makes of a lone sample at each of these places among `count` new samples."""
    return _kernel(np.arange(count) - places[:, None], 0.5, KERNEL_REACH)


def resample(samples: EvenSamples, start_s: float, rate_hz: float, count: int) -> Real:
    """`count` values at a rate no higher than the samples'. Beyond its ends the trace is taken as level."""
    ratio = samples.rate_hz / rate_hz
    places = (start_s - samples.start_s) * samples.rate_hz + ratio * np.arange(count)
    whole, phase = np.divmod(np.round(places * _PHASES).astype(np.intp), _PHASES)
    reach = int(np.ceil(KERNEL_REACH * ratio))
    stretch = samples.values[np.clip(np.arange(whole[0] - reach, whole[-1] + reach + 1), 0, len(samples.values) - 1)]
    rows = sliding_window_view(stretch, 2 * reach + 1)
    phases, which = np.unique(phase, return_inverse=True)
    kernels = _kernel((np.arange(-reach, reach + 1) - phases[:, None] / _PHASES) / ratio, 0.5, KERNEL_REACH)
    values = np.empty(count)
    step = max(_CHUNK // (2 * reach + 1), 1)
    for first in range(0, count, step):
        part = slice(first, first + step)
        values[part] = np.einsum("ij,ij->i", rows[whole[part] - whole[0]], kernels[which[part]])
    return values
