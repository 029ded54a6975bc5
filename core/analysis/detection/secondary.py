"""The paper's secondary data: steady flow, through the same transform as the test."""

import math

import numpy as np

from core.analysis.preparation.observation import Observation
from core.analysis.preparation.resampling import LOW_PASS
from core.arrays import Real

FEWEST, _MOST = 48, 4000
_PIECED = 192  # with fewer, the luck of the draw would move the detectable size by a tenth
_DOUBT = 1.05  # pieced stretches hold less news than their number says: this is Student's allowance for about 48


def whole_stretches(observation: Observation) -> int:
    """How many stretches as long as the test the steady flow holds."""
    lost = observation.whitener.order + len(LOW_PASS) - 1
    return min(sum(max(each.shape[1] - lost, 0) // observation.count for each in observation.steady), _MOST)


def supply(whole: int) -> tuple[int, float]:
    """How many vectors the detector gets, and by how much they are taken as larger."""
    return (whole, 1.0) if whole >= FEWEST else (_PIECED, _DOUBT)


def secondary_vectors(observation: Observation, whole: int) -> Real:
    """`whole` stretches; or where those are too few, more that are pieced together from short blocks at random."""
    count, whitener = observation.count, observation.whitener
    lost = whitener.order + len(LOW_PASS) - 1
    white = [whitener.apply(stretch, LOW_PASS) for stretch in observation.steady if stretch.shape[1] > lost]
    if whole >= FEWEST:
        stretches = [part[:, end - count : end] for part in white for end in range(part.shape[1], count - 1, -count)]
        samples = np.array(stretches[:whole])
    else:
        noise, rng = np.hstack(white), np.random.default_rng(0)
        block = max(noise.shape[1] // FEWEST, 4)
        shape = (_PIECED, math.ceil(count / block), 1)
        places = rng.integers(noise.shape[1] - block + 1, size=shape) + np.arange(block)
        pieces = noise[:, places] * rng.choice([-1, 1], size=shape)
        samples = pieces.reshape(len(noise), _PIECED, -1).swapaxes(0, 1)[..., :count]
    return observation.vector(samples * whitener.optimism)
