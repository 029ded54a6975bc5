"""How far a valve or a sensor along a pipe stood from its drawn place."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from core.analysis.elements.element import Element, View
from core.analysis.priors import believed
from core.analysis.survey.circuit import Pipes
from core.analysis.survey.mesh import Mesh
from core.analysis.survey.waves import Vectors, Waves
from core.arrays import Real

_FARTHEST = 7.0  # spreads
_MOST_OF_A_SPAN = 0.9


class Shift(Element):
    """In metres: the first of the node's two `spans` grows by it, and the second shrinks."""

    def __init__(self, mesh: Mesh, node: int) -> None:
        self.node, self.spans = node, mesh.spans_at(node)
        self._lengths_m, self._speed_m_s = mesh.lengths_m[self.spans], mesh.speeds_m_s[self.spans].mean()
        prior = believed("sensor_shift", mesh.site.trip_s / 2 * self._speed_m_s)
        low_m, high_m = np.minimum(_MOST_OF_A_SPAN * self._lengths_m, _FARTHEST * prior.spread)
        self.prior = replace(prior, low=np.array([-low_m]), high=np.array([high_m]))

    def shape(self, values: Real, pipes: Pipes) -> None:
        pipes.log_time[self.spans] += np.log1p(values * [1, -1] / self._lengths_m)

    def slopes(self, values: Real, waves: Waves) -> Vectors:
        return np.asarray((1 / (self._lengths_m * [1, -1] + values))[None] @ waves.time_slopes[self.spans])

    def guesses(self, values: Real, view: View) -> Iterator[Real]:
        return iter(np.arange(self.prior.low[0], self.prior.high[0], view.blur_s * self._speed_m_s)[1:, None])
