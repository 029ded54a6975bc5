"""Time records from responses at complex frequency.

A pipe rings for longer than any record, so an inverse FFT on the imaginary axis would wrap around. At s = σ + iω the
ringing is damped by exp(−σt) before it wraps, and the factor is taken out afterwards.
"""

import numpy as np
from scipy import fft

from core.arrays import Complex, Real

_DAMPING = 11.0  # σ times the FFT's span: what wraps around is exp(−11), or 0.3 mm of a 20 m wave
_SPARE = 16


class Timebase:
    """`count` samples at `rate_hz` from time 0, and the frequencies `s` that make them.

    A `long` record has some samples more, for sources that must not stop short of the last sample.
    """

    def __init__(self, count: int, rate_hz: float) -> None:
        self.count = count
        self.rate_hz = rate_hz
        self._size = 2 * fft.next_fast_len(max(3 * count // 4, 3 * count // 5 + 2 * _SPARE), real=True)
        sigma = _DAMPING * rate_hz / self._size
        self.s: Complex = sigma + 2j * np.pi * fft.rfftfreq(self._size, 1 / rate_hz)
        self._undamping = rate_hz * np.exp(sigma * np.arange(self._size) / rate_hz)
        # Fades any signal out towards half the rate, and leaves the lower quarter within a few percent.
        self.taper: Complex = 1 - ((1 - np.cosh(self.s / rate_hz)) / 2) ** 6

    def record(self, transform: Complex, long: bool = False) -> Real:
        """The samples of a signal from its Laplace transform, which must fade out below half the rate."""
        whole = fft.irfft(transform, self._size)
        undamping = self._undamping[: self.count + _SPARE * long].astype(whole.dtype, copy=False)
        samples: Real = whole[..., : len(undamping)] * undamping
        return samples

    def weighing(self, weights: Real) -> Complex:
        """What to multiply a transform by, so that the real parts add up to its samples times `weights`."""
        factors = 2 * fft.rfft(weights * self._undamping[: self.count], self._size).conj() / self._size
        factors[..., [0, -1]] /= 2
        return np.asarray(factors)

    def transform(self, samples: Real) -> Complex:
        """The Laplace transform of a record of any length up to one and a half times `count`."""
        return np.asarray(fft.rfft(samples / self._undamping[: samples.shape[-1]], self._size))

    def faded(self, samples: Real) -> Complex:
        """The transform of a record that would otherwise stop with a jump, fit to be turned back into one."""
        fade = np.minimum(np.arange(samples.shape[-1], 0, -1) / (_SPARE / 2), 1)
        return self.transform(samples * fade) * self.taper

    def response(self, taps: Real, centre: int = 0) -> Complex:
        """The transfer function of a filter whose tap number `centre` has no delay."""
        return self.transform(taps * self.rate_hz) * np.exp(self.s * centre / self.rate_hz)
