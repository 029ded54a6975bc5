"""Something at one point that the drawing lacks."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import ClassVar, Literal

import numpy as np

from core.analysis.elements.element import Element
from core.analysis.priors import COSTS, Prior, believed
from core.analysis.survey.experiment import Experiment
from core.analysis.survey.mesh import Mesh
from core.analysis.survey.waves import Vectors, Waves
from core.arrays import Real

SIZE, PLACE, GROWTH = 0, 1, 2
SHUT = 0.85  # of the wave: what a valve must send back to be called shut
_INSIDE = 1e-4

Age = Literal["new", "old", "gone"]


class Feature(Element):
    """Its unknowns are a size, its place as a share of `span`, its growth since a baseline, and any of its kind's own.

    One that `is_new` was not there in the baseline. The growth of any other is near 0, or near −1 if it is "gone",
    until the record shows otherwise. Sizes are about 1 for a feature that echoes the whole wave.
    """

    is_vague = True
    name: ClassVar[str]
    sizes: ClassVar[tuple[float, float]]
    most_growth: ClassVar[float] = np.inf

    def __init__(self, mesh: Mesh, span: int, share: float, age: Age, form: Sequence[float] = ()) -> None:
        self.mesh, self.span, self.is_new, self.form, self.cost = mesh, span, age == "new", tuple(form), self.price()
        stride = max(mesh.front_s / mesh.times_s[span] / 4, 1 / mesh.counts[span])
        growth = believed("later_size", own=f"{self.name} {span} {share}")
        growth = replace(growth, mean=growth.mean - (age == "gone"), high=np.array([self.most_growth]))
        place = Prior.of(share, 1, _INSIDE, 1 - _INSIDE, stride)
        self.prior = Prior.joined([Prior.of(0, 1, *self.sizes), place, growth, *self.form_priors(form)])

    @classmethod
    def price(cls) -> float:
        return COSTS[cls.name]

    def form_priors(self, form: Sequence[float]) -> list[Prior]:
        return []

    @classmethod
    def forms(cls, mesh: Mesh) -> list[tuple[float, ...]]:
        """The values of its kind's own unknowns that are worth trying."""
        return [()]

    @classmethod
    @abstractmethod
    def signatures(cls, waves: Waves, form: Sequence[float] = ()) -> Vectors:
        """What one of unit size in each cell would add to the data, to first order."""

    def acts_in(self, experiment: Experiment) -> bool:
        return not ((self.is_new and experiment.is_baseline) or experiment.mesh.shut[self.span])

    def size(self, values: Real, experiment: Experiment) -> float:
        return float(values[SIZE] * (1 + values[GROWTH] * self.grows_in(experiment)))

    def grows_in(self, experiment: Experiment) -> bool:
        return not (self.is_new or experiment.is_baseline)

    def cell(self, values: Real) -> int:
        return self.mesh.cell_at(self.span, values[PLACE])

    def blocks(self, values: Real) -> bool:
        """Whether it is as good as a shut valve."""
        return False

    def echo(self, values: Real, experiment: Experiment) -> float:
        """Its first echo, as a share of the wave that meets it."""
        return (size := abs(self.size(values, experiment))) / (1 + size)


def features_in(values: Mapping[Element, Real]) -> list[tuple[Feature, Real]]:
    return [(each, own) for each, own in values.items() if isinstance(each, Feature)]
