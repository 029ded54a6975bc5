"""A wall's delayed stretching, as a sum of Kelvin-Voigt elements whose retardation times are fixed."""

import math
from collections.abc import Iterator

import numpy as np

from core.analysis.elements.element import Element
from core.analysis.priors import believed
from core.analysis.survey.circuit import Pipes
from core.analysis.survey.mesh import Mesh
from core.analysis.survey.waves import Vectors, Waves
from core.arrays import Mask, Real
from core.hydraulics.media import creep_terms, within_front
from core.networks import creeps, find_material

_STEP = 2.8  # from one retardation time to the next: any wall's creep is then a sum of the terms
_COARSE_STEP = 8.0


class Creep(Element):
    """An unknown for each time and each row of `groups`, which marks the spans that share it.

    A plastic's term may be a little negative, as its own times fall between these and the error would pass for a leak.
    """

    def __init__(self, mesh: Mesh, groups: Mask, belief: str, step: float = _STEP) -> None:
        shortest_s, longest_s = 0.5 / mesh.rate_hz, mesh.window_s / 2
        self._times_s = np.geomspace(shortest_s, longest_s, 1 + math.ceil(math.log(longest_s / shortest_s, step)))
        self._groups, self._front_s = groups * 1.0, mesh.front_s
        self.is_plastic = belief == "plastic_creep"
        self.prior = believed(belief, np.ones(len(groups) * len(self._times_s)))

    def shape(self, values: Real, pipes: Pipes) -> None:
        pipes.compliance += self._by_span(values) @ creep_terms(self._times_s, self._front_s, pipes.s)

    def slopes(self, values: Real, waves: Waves) -> Vectors:
        terms = creep_terms(self._times_s, self._front_s, waves.s)
        spectra = np.tensordot(self._groups, waves.compliance_slopes, 1)[:, None] * terms[:, None]
        return waves.vectors(spectra.astype(np.complex64)).reshape(len(values), -1)

    def at_once(self, values: Real) -> Real:
        """The share of each span's compliance to a front that is creep."""
        return np.asarray(self._by_span(values) @ within_front(self._times_s, self._front_s))

    def _by_span(self, values: Real) -> Real:
        return np.asarray(self._groups.T @ values.reshape(len(self._groups), -1))


def creep_of(mesh: Mesh) -> Iterator[Creep]:
    """Pipes of one plastic share their creep, but for small differences. With its own, each could hide a leak."""
    plastic = np.array([creeps(section) for section in mesh.sections])
    names = np.array([getattr(find_material(section.material), "name", "") for section in mesh.sections])
    if not plastic.all():
        yield Creep(mesh, ~plastic[None], "stiff_creep")
    if plastic.any():
        yield Creep(mesh, (np.unique(names[plastic])[:, None] == names) & plastic, "plastic_creep")
    if len(runs := np.unique(mesh.runs[plastic])) > 1:
        yield Creep(mesh, runs[:, None] == mesh.runs, "creep_difference", _COARSE_STEP)
