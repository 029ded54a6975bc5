"""A trial as the fit sees it: a stretch of the wave, and one transform for data, model, signatures and noise."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from core.analysis.preparation.resampling import BAND, LOW_PASS, LOW_PASS_REACH
from core.analysis.preparation.trials import Trial
from core.analysis.preparation.whitening import Whitener
from core.arrays import Complex, Real
from core.hydraulics.timebase import Timebase

_SHORT = 256  # samples: up to here, one product with a matrix is quicker than two FFTs


@dataclass(frozen=True, eq=False)
class Observation:
    """`count` samples at the working rate.

    `head_m` is each sensor's departure from its steady `level_m`, and starts `history` samples early. The valve's flow
    may change at the samples in `steps`, and the front starts at sample `zero`. `nuisances` are signals like `head_m`,
    of about the size that they may have in the data: a drift for each sensor, and then what a gap has lost.

    A vector is the spectrum of the whitened samples, sensor after sensor, with real and imaginary parts in turn.
    Noise has unit variance in each of them, up to the low-pass filter's `passed`. `band` is the share of the rate up
    to which it goes.
    """

    trial: Trial
    rate_hz: float
    count: int
    history: int
    zero: int
    steps: range
    head_m: Real
    level_m: Real
    noise_m: float
    whitener: Whitener
    steady: tuple[Real, ...]
    nuisances: Real
    band: float = BAND

    @property
    def sensors(self) -> int:
        return len(self.head_m)

    @property
    def bins(self) -> int:
        return max(int(self.band * self.count), 1)

    @cached_property
    def timebase(self) -> Timebase:
        return Timebase(self.count, self.rate_hz)

    @cached_property
    def low_pass(self) -> Complex:
        return self.timebase.response(LOW_PASS, LOW_PASS_REACH)

    @cached_property
    def passed(self) -> Real:
        """The share of the noise's variance that the low-pass filter leaves in each bin."""
        return np.asarray(np.abs(fft.rfft(LOW_PASS, self.count)[1 : self.bins + 1]) ** 2)

    @cached_property
    def filter(self) -> Complex:
        """Whitening and low-pass, of shape (outputs, sensors, frequencies)."""
        return self.timebase.response(self.whitener.taps[..., : self.count]) * self.low_pass

    @cached_property
    def data(self) -> Real:
        return self.measured(self.head_m)

    @cached_property
    def nuisance_vectors(self) -> Real:
        return np.array([self.measured(signal) for signal in self.nuisances]).reshape(-1, len(self.data))

    @cached_property
    def smoothed_m(self) -> Real:
        return self.smoothed(self.head_m)

    def smoothed(self, head_m: Real) -> Real:
        """The samples of a signal that is laid out like `head_m`, after the low-pass filter alone."""
        part = head_m[:, self.history - LOW_PASS_REACH : self.history + self.count + LOW_PASS_REACH]
        return np.array([np.convolve(row, LOW_PASS, mode="valid") for row in part])

    def measured(self, head_m: Real) -> Real:
        """The vector of a signal that is laid out like `head_m`."""
        first = self.history - self.whitener.order - LOW_PASS_REACH
        return self.vector(self.whitener.apply(head_m[:, first : self.history + self.count + LOW_PASS_REACH], LOW_PASS))

    def filtered(self, heads: Complex) -> Complex:
        """The whitened transforms of modelled heads, (..., sensors, frequencies)."""
        mixed = self.filter[:, 0] * heads[..., :1, :]
        for sensor in range(1, self.sensors):  # the sum is short, and einsum is slow with complex numbers
            mixed += self.filter[:, sensor] * heads[..., sensor : sensor + 1, :]
        return mixed

    def modelled(self, filtered: NDArray[Any]) -> Real:
        """The vectors of whitened transforms, in their precision."""
        if filtered.dtype != np.complex64 or self.count > _SHORT:
            return self.vector(self.timebase.record(filtered))
        parts = np.ascontiguousarray(filtered).view(np.float32).reshape(-1, len(self._modelling))
        return np.asarray((parts @ self._modelling).reshape(*filtered.shape[:-2], len(self.data)))

    @cached_property
    def _modelling(self) -> NDArray[np.float32]:
        """What the real and the imaginary part at each frequency add to a sensor's vector."""
        return self.modelled(np.eye(2 * len(self.timebase.s)).view(complex)[:, None]).astype(np.float32)

    def vector(self, whitened: Real) -> Real:
        """Bin 0 is left out, so that the steady level does not matter."""
        spectrum = fft.rfft(whitened)[..., 1 : self.bins + 1] * math.sqrt(2 / self.count)
        return np.asarray(spectrum.view(whitened.dtype).reshape(*whitened.shape[:-2], -1))

    def weighing(self, vector: Real) -> Complex:
        """What to multiply whitened transforms by, so that the real parts add up to their vector times this one."""
        spectrum = np.pad(np.ascontiguousarray(vector).view(complex).reshape(self.sensors, -1), ((0, 0), (1, 0)))
        return self.timebase.weighing(fft.irfft(spectrum, self.count) * math.sqrt(self.count / 2))

    def delayed(self, whitened: Real, delays: range) -> Real:
        """The vectors of a whitened signal that starts at sample `steps.start`, if it started at each of `delays`."""
        padded = np.zeros((len(whitened), delays.stop + self.count))
        padded[:, delays.stop :] = whitened
        firsts = delays.stop + self.steps.start - np.array(delays)
        return self.vector(np.lib.stride_tricks.sliding_window_view(padded, self.count, axis=1).swapaxes(0, 1)[firsts])

    def by_bin(self, elements: Real) -> Real:
        """A vector's real and imaginary parts added up: (sensors, bins)."""
        return np.asarray(elements.reshape(self.sensors, self.bins, 2).sum(axis=2))

    def by_element(self, bins: Real) -> Real:
        """A vector from a value for each bin, or for each sensor and bin."""
        return np.repeat(np.broadcast_to(bins, (self.sensors, self.bins)).ravel(), 2)

    def shortened(self, after_s: float) -> "Observation":
        """Up to `after_s` from the end of the valve's steps."""
        count = fft.next_fast_len(self.steps.stop + math.ceil(after_s * self.rate_hz), real=True)
        return replace(self, count=min(count, self.count))
