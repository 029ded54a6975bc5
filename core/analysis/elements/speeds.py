"""The wave speeds. A slower wave has a longer travel time and a lower impedance."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from core.analysis.elements.element import Element, View
from core.analysis.priors import Prior, believed
from core.analysis.survey.circuit import Pipes
from core.analysis.survey.mesh import Mesh
from core.analysis.survey.waves import Vectors, Waves
from core.arrays import Real

_GUESSES = np.linspace(-0.32, 0.32, 11)
_RUN_GUESSES = (-0.16, -0.08, 0.0, 0.08, 0.16)
_MOST_RUNS = 5
_STRIDE = 0.08


class Slowness(Element):
    """The logarithm of the slowness against the drawing's: `basis` has a row for each unknown and a column a span."""

    def __init__(self, basis: Real, prior: Prior, test: int | None = None) -> None:
        self.basis, self.test = basis, test
        self.prior = replace(prior, stride=np.full(len(basis), _STRIDE))

    def shape(self, values: Real, pipes: Pipes) -> None:
        pipes.log_time += (slowness := values @ self.basis)
        pipes.log_impedance -= slowness[pipes.mesh.cell_spans]

    def slopes(self, values: Real, waves: Waves) -> Vectors:
        return np.asarray(self.basis @ (waves.time_slopes - waves.mesh.summed(waves.impedance_slopes)))


class RunSlowness(Slowness):
    """Of each run against the others."""

    def __init__(self, meshes: Sequence[Mesh]) -> None:
        mesh, echoes_s = meshes[0], np.nan_to_num(np.min([each.echoes_s for each in meshes], axis=0))
        runs = np.unique(mesh.runs)
        super().__init__((runs[:, None] == mesh.runs) * 1.0, believed("slowness", np.ones(len(runs))))
        self._times_s = self.basis @ mesh.times_s
        self._echoes_s = (self.basis * np.maximum(echoes_s[mesh.starts], echoes_s[mesh.ends])).max(axis=1)

    def guesses(self, values: Real, view: View) -> Iterator[Real]:
        """For the runs in view whose echoes are furthest off if their speed is."""
        times_s = self._times_s * (self._echoes_s < view.length_s)
        for run in np.argsort(-times_s)[:_MOST_RUNS]:
            for guess in _RUN_GUESSES if times_s[run] * _STRIDE > view.blur_s / 2 else ():
                yield np.where(np.arange(len(values)) == run, guess, np.nan)


class CommonSlowness(Slowness):
    """Pipes share most of the error of their drawn speeds."""

    def __init__(self, mesh: Mesh) -> None:
        super().__init__(np.ones((1, len(mesh.runs))), believed("common_slowness"))

    def guesses(self, values: Real, view: View) -> Iterator[Real]:
        return iter(_GUESSES[:, None])
