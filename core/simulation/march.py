"""The water-hammer equations in time, by the method of characteristics.

Along the characteristics, C⁺ = H + B·Q − loss and C⁻ = H − B·Q + loss move one point a step. Where they meet,
Q = (C⁺ − C⁻)/(B₁ + B₂) and H = C⁺ − B₁·Q, with the impedances of the reaches before and beyond.
"""

from collections.abc import Sequence

import numpy as np

from core.arrays import Index
from core.progress import Progress
from core.simulation.junctions import Junctions
from core.simulation.points import Points
from core.simulation.stages import Stage

STEPS_BETWEEN_REPORTS = 500
VALUES_IN_BLOCK = 24_000  # few enough to stay in the processor's cache


class March:
    """`history` has the head and the flow at the watched points, steps by 2 by points. Each point has its extremes."""

    def __init__(
        self, points: Points, junctions: Junctions, stages: Sequence[Stage], watched: Index, progress: Progress
    ) -> None:
        self._points, self._junctions, self._watched, self._progress = points, junctions, watched, progress
        self._state = np.array([points.head_m, points.flow_m3_s])
        self._arriving = points.head_m + points.impedance * points.softening * points.flow_m3_s * [[1], [-1]]
        self.lowest_m, self.highest_m = points.head_m.copy(), points.head_m.copy()
        self.history = np.tile(self._state[:, watched], (stages[-1].steps.stop, 1, 1))
        for stage in stages:
            self._advance(stage.steps, int(points.first[stage.runs]))

    def _advance(self, steps: range, size: int) -> None:
        """Take the first `size` points through these steps.

        In a small main the time goes on calling NumPy, not on the sums. So the arrays are flat and reused, and the
        extremes and the history are taken from a block of steps at once.
        """
        points, heard = self._points, np.flatnonzero(self._watched < size)
        block = np.empty((max(1, VALUES_IN_BLOCK // size), 2, size))
        rows = [tuple(row) for row in block]
        head, flow = self._state[:, :size]
        flat, arriving = self._arriving.ravel(), self._arriving[:, :size]
        from_before, from_beyond = arriving
        sent_back, sent_on, loss, rest = np.empty((4, size))
        before, beyond = points.impedance[:, :size]
        resistance, softening = points.resistance[:size], points.softening[:size]
        friction, creep = (memory and memory.first(size) for memory in (points.friction, points.creep))
        soft, admittance = before * softening, 1 / ((before + beyond) * softening)
        onward, backward = (sent_on[:-1], loss[:-1], from_before[1:]), (sent_back[1:], loss[1:], from_beyond[:-1])
        add, subtract, multiply, absolute, close = np.add, np.subtract, np.multiply, np.absolute, self._junctions.close
        lowest, highest = self.lowest_m[:size], self.highest_m[:size]
        for first in steps[:: len(block)]:
            if (first - steps.start) % STEPS_BETWEEN_REPORTS < len(block):
                self._progress.report(first / (len(self.history) - 1), "Simulating the wave")
            for step, row in zip(range(first, steps.stop), rows, strict=False):
                multiply(multiply(absolute(flow, loss), resistance, loss), flow, loss)
                if friction:
                    loss += friction.advance(flow)
                level = subtract(head, 0.5 * creep.advance(head), rest) if creep else head
                add(level, multiply(beyond, flow, sent_on), sent_on)
                subtract(level, multiply(before, flow, sent_back), sent_back)
                subtract(*onward)
                add(*backward)
                if creep:
                    subtract(multiply(creep.gain, head, rest), creep.carried, rest)
                    arriving += multiply(rest, 0.5, rest)
                    arriving *= softening
                close(flat, step)
                head, flow = row
                multiply(subtract(from_before, from_beyond, flow), admittance, flow)
                subtract(from_before, multiply(soft, flow, head), head)
            done = block[: steps.stop - first]
            np.minimum(lowest, done[:, 0].min(axis=0) if len(done) > 1 else head, out=lowest)
            np.maximum(highest, done[:, 0].max(axis=0) if len(done) > 1 else head, out=highest)
            self.history[first : first + len(done), :, heard] = done[:, :, self._watched[heard]]
        self._state[:, :size] = head, flow
