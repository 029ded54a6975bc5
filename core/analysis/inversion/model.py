"""Elements, the values of their unknowns, and what has been learnt of the spreads of their priors."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import TypeVar

import numpy as np

from core.analysis.elements.element import Element
from core.analysis.priors import Prior
from core.analysis.survey.circuit import Circuit, Pipes
from core.analysis.survey.experiment import Experiment, Steady
from core.analysis.survey.waves import Waves
from core.arrays import Index, Real

Kind = TypeVar("Kind", bound=Element)


class Layout:
    """The elements' unknowns, end to end."""

    def __init__(self, elements: tuple[Element, ...]) -> None:
        ends = np.cumsum([0, *(len(each.prior.mean) for each in elements)]).tolist()
        self.rows = {each: slice(start, end) for each, start, end in zip(elements, ends, ends[1:], strict=False)}
        self.prior = Prior.joined([each.prior for each in elements])
        self.groups: dict[str, Index] = {
            str(name): np.flatnonzero(self.prior.groups == name) for name in np.unique(self.prior.groups) if name
        }


_layout = lru_cache(8)(Layout)


@dataclass(frozen=True, eq=False)
class Model:
    """`factors` multiply the spreads of the groups that are learnt."""

    values: Mapping[Element, Real]
    factors: Mapping[str, float] = field(default_factory=dict)

    @classmethod
    def of(cls, elements: Iterable[Element]) -> "Model":
        return cls({each: np.clip(each.prior.mean, each.prior.low, each.prior.high) for each in elements})

    @cached_property
    def layout(self) -> Layout:
        return _layout(tuple(self.values))

    @cached_property
    def vector(self) -> Real:
        return np.concatenate(list(self.values.values()))

    @cached_property
    def spreads(self) -> Real:
        spreads = self.layout.prior.spread.copy()
        for name, rows in self.layout.groups.items():
            spreads[rows] *= self.factors.get(name, 1.0)
        return spreads

    def all(self, kind: type[Kind]) -> Iterator[tuple[Kind, Real]]:
        return ((each, values) for each, values in self.values.items() if isinstance(each, kind))

    def with_vector(self, vector: Real) -> "Model":
        return replace(self, values={each: vector[rows] for each, rows in self.layout.rows.items()})

    def with_values(self, element: Element, values: Real) -> "Model":
        return replace(self, values={**self.values, element: np.clip(values, element.prior.low, element.prior.high)})

    def without(self, element: Element | None) -> "Model":
        return replace(self, values={each: values for each, values in self.values.items() if each is not element})

    def acting(self, experiment: Experiment) -> list[tuple[Element, Real]]:
        return [(each, values) for each, values in self.values.items() if each.acts_in(experiment)]

    def waves(self, experiment: Experiment) -> Waves:
        pipes, acting = Pipes(experiment), self.acting(experiment)
        for each, values in acting:
            each.shape(values, pipes)
        circuit = Circuit(pipes)
        for each, values in acting:
            each.connect(values, circuit)
        return Waves(circuit)

    def steady(self, waves: Waves) -> Steady:
        mesh = waves.mesh
        steady = Steady(waves.change_m3_s, np.zeros(mesh.outlet + 1), np.zeros(mesh.cells))
        for each, values in self.acting(waves.experiment):
            each.settle(values, waves.experiment, steady)
        return steady
