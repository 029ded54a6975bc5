"""A pipe between two nodes as a two-port: a chain of uniform segments, and of lumps at single points."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from core.arrays import Complex, Real

_MOST_DECAY = 30.0  # nepers: a wave that has lost more is as good as gone, and must not overflow
_SIGNS = np.array([-1.0, 1.0])  # of the corners, on u's way and on v's
_POWERS = np.array([1.0, -1.0])[:, None, None]  # of the profile in each corner


@dataclass(frozen=True, eq=False)
class Reach:
    """A pipe from node `start` to node `end`, at each of some complex frequencies.

    `propagation` is the paper's μL, and `impedance` its characteristic impedance. `points` are shares of the travel
    time, from 0 to 1, and the segment after each point has `impedance` times its entry of `profile`. A segment of no
    length may be one of `lumps`: a series impedance, which loses head, or a shunt admittance, which draws flow.
    `side` is a further shunt admittance in the middle of each segment, as a share of the segment's own.
    """

    start: int
    end: int
    propagation: Complex
    impedance: Complex
    points: Real = field(default_factory=lambda: np.array([0.0, 1.0]))
    profile: Real = field(default_factory=lambda: np.ones(1))
    lumps: Mapping[int, tuple[Complex | float, Complex | float]] = field(default_factory=dict)
    side: Complex | None = None

    @cached_property
    def solutions(self) -> tuple[Complex, Complex]:
        """The solutions u and v, with no head and unit flow at the start (u) and at the end (v).

        Each has the shape (points, 2, frequencies), head before flow. Each is carried away from its own end by the
        segments' matrices [[cosh μl, −Z sinh μl], [−sinh μl / Z, cosh μl]], the way in which it grows, so that
        rounding errors do not.
        """
        both = np.empty((len(self.points), 2, 2, len(self.impedance)), dtype=complex)  # u and v take each step together
        both[0, 0], both[0, 1] = 0, 1
        for (diagonal, corners), known, new in zip(self._matrices(), both[:-1], both[1:], strict=True):
            np.multiply(diagonal, known, out=new)
            corners *= known[::-1]
            new += corners
        return both[:, :, 0], both[::-1, :, 1]

    @cached_property
    def transfer_admittance(self) -> Complex:
        """The flow into the start for a unit head at the end: one over the Wronskian of u and v."""
        return np.asarray(1 / self.solutions[0][-1, 0])

    def _matrices(self) -> Iterator[tuple[Complex, Complex]]:
        """The next matrix of u and that of v: their diagonal, and their corners in one array that is used again."""
        shares, count = np.diff(self.points).round(13).tolist(), len(self.points) - 1
        profiles = np.array([self.profile, self.profile[::-1]]).T[:, None, :, None] ** _POWERS
        known = {pair: self._entries(*pair) for pair in set(zip(shares, shares[::-1], strict=True))}
        corners = np.empty((2, 2, len(self.impedance)), dtype=complex)
        parts = corners.view(float)
        for step, profile in enumerate(profiles):
            segments = step, count - 1 - step
            diagonal, plain, *per_side = known[shares[step], shares[-1 - step]]
            if self.side is None:
                np.multiply(plain.view(float), profile, out=parts)
            else:
                side = self.side.take(segments, axis=0)
                diagonal = diagonal + per_side[0] * side
                np.multiply(per_side[1], side, out=corners)
                corners += plain
                parts *= profile
            for way, segment in enumerate(segments):
                if segment in self.lumps:
                    corners[0, way], corners[1, way] = (_SIGNS[way] * each for each in self.lumps[segment])
            yield diagonal, corners

    def _entries(self, *shares: float) -> tuple[Complex, ...]:
        """Of a segment of u and one of v, at a profile of 1: the diagonal and corners, and any slopes for `side`."""
        propagation = self.propagation
        if propagation.real.max() > _MOST_DECAY:
            propagation = np.minimum(propagation.real, _MOST_DECAY) + 1j * propagation.imag
        whole = propagation * np.array(shares[: len(set(shares))])[:, None]
        growth = 0.5 * np.exp(whole)
        decay = 0.25 / growth
        cosh, sinh = growth + decay, growth - decay
        signed = np.array([self.impedance, 1 / self.impedance])[:, None] * _SIGNS[:, None]
        if self.side is None:
            return cosh, signed * sinh
        return cosh, signed * sinh, whole / 2 * sinh, signed * (whole / 2) * np.array([cosh - 1, cosh + 1])
