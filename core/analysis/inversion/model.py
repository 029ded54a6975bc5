"""The unknowns of a main and its tests: their values, and what is believed of each beforehand."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, IntEnum, auto
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from core.analysis.mesh import Mesh
from core.arrays import Index, Real

_WIDE_STORAGE_S2 = 3.5e-8  # of a 230 mm metal main
_LONG_M = 1000.0


class Name(IntEnum):
    """Each names an array of unknowns."""

    # Of the main
    COMMON_SLOWNESS = auto()  # the logarithm of the drawing's wave speeds over a front's, as far as all links share it
    SLOWNESS = auto()  # the rest of it, for each link
    IMPEDANCE = auto()  # for each link, the logarithm of a/(gA) over what its fitted speed and drawn bore give
    FRICTION = auto()  # each link's Darcy-Weisbach factor
    THROUGH_FLOW = auto()  # the friction of a flow through each link that the drawing lacks, per second
    UNSTEADY_FRICTION = auto()  # as a share of Vardy and Brown's; and the logarithm of a factor on its decay
    CREEP = auto()  # link `item`'s compliance at each retardation time, as a share of the front's: see `creep_keys`
    RINGING = auto()  # the storage of link `item`'s house connections that ring at each frequency, in the same unit
    HOUSES = auto()  # how that storage, and the water that houses draw, vary along span `item`: see `Model.house_waves`
    CONNECTIONS = auto()  # span `item`'s single house connections, each a row of `Connection`
    HOUSE_LOSSES = auto()  # what those share: see `media.SidePipes`
    WALL = auto()  # the cosine coefficients of the logarithm of the impedance along span `item`
    SHIFT = auto()  # how far each sensor or valve that stands along a pipe is from its drawn place, in metres
    # Of feature `item`
    POSITION = auto()  # as a share of its span's travel time
    SIZE = auto()  # in the unit of its kind
    POCKET = auto()  # the time that a wave takes to the pocket's end; and the share of its storage that is air
    GROWTH = auto()  # its size over that in the baseline
    # Of one test
    TEST_SLOWNESS = auto()  # the logarithm of the first test's wave speeds over this one's
    TEST_FRICTION = auto()  # the logarithm of this test's friction over the first one's
    VALVE_AREA = auto()  # the valve's effective area after its move
    DEMAND = auto()  # the effective area through which customers draw at each node that has a demand
    RISER = auto()  # inertance, storage and resistance between the main and the valve with its logger
    LOGGER = auto()  # gauge `item`'s gain and delay in samples, and how its filter differs from the first gauge's


class Connection(IntEnum):
    """The unknowns of one house connection."""

    SHARE = 0  # of its span's travel time
    ADMITTANCE = 1  # gA/a, m²/s
    LOG_TIME = 2  # the logarithm of the seconds that a wave takes to its end
    DRAW = 3  # the conductance of its end, as a share of its admittance


class Key(NamedTuple):
    """`test` is None for what all tests share."""

    name: Name
    item: int = 0
    test: int | None = None


FIRST_RISER = Key(Name.RISER, 0, 0)


class Clutter(IntEnum):
    """What no drawing shows. The rms size of each is estimated from the record."""

    ROUGHNESS = auto()  # of the log impedance, from one stick of pipe to the next
    WEAR = auto()  # of the log impedance, over tens of metres
    BORES = auto()  # of the log impedance of whole links
    PLASTICS = auto()  # of the difference in creep between pipes of one plastic, as a share of its usual creep
    SERVICES = auto()  # of the creep that house connections lend a stiff main
    RINGING = auto()  # of the storage of those that ring at about one frequency


@dataclass(frozen=True, eq=False)
class Prior:
    """Independent Gaussian beliefs within bounds.

    The variance is `spread`² plus, for each kind of clutter, its rms size squared times `shapes[kind]`. Ringing has
    a size for each frequency, which `terms` picks. `stride` is the most that one step of the fit may move an unknown.
    """

    mean: Real
    spread: Real
    low: Real
    high: Real
    stride: Real
    shapes: Mapping[Clutter, Real]
    terms: Index

    @classmethod
    def of(
        cls,
        mean: ArrayLike,
        spread: ArrayLike,
        low: ArrayLike = -math.inf,
        high: ArrayLike = math.inf,
        stride: ArrayLike = math.inf,
        shapes: Mapping[Clutter, Real] | None = None,
        terms: ArrayLike = 0,
    ) -> "Prior":
        arrays = np.broadcast_arrays(*(np.array(x, float, ndmin=1) for x in (mean, spread, low, high, stride, terms)))
        return cls(arrays[0], arrays[1], arrays[2], arrays[3], arrays[4], shapes or {}, arrays[5].astype(np.intp))


class Kind(Enum):
    """What can echo from one point, and the unit of its size. All but a leak are other causes of an echo."""

    LEAK = auto()  # effective area, m²
    STEP = auto()  # the logarithm of the impedance beyond it over that on the valve's side: a change of bore
    THROTTLE = auto()  # head lost over the flow squared, s²/m⁵
    POCKET = auto()  # volume taken in for each metre of head, m²: trapped air or a dead-end branch
    TANK = auto()  # the fall of a reservoir's level for each m³ drawn, 1/m²
    PUMP = auto()  # the fall of a reservoir's head for each m³/s drawn, s/m²

    @property
    def at_reservoir(self) -> bool:
        return self in (Kind.TANK, Kind.PUMP)


@dataclass(frozen=True)
class Scatterer:
    """A leak or another feature. `end` is where one at a reservoir sits on its span: 0 or 1."""

    kind: Kind
    span: int
    in_baseline: bool
    end: float = 0.0


@dataclass(frozen=True, eq=False)
class Layout:
    """The unknowns as one vector: each key's part of it, and the priors end to end."""

    parts: Mapping[Key, slice]
    prior: Prior


@dataclass(frozen=True, eq=False)
class Model:
    """Each span is cut into `cells` of equal travel time. Creep is counted from the end of a front of `front_s`.

    A link's creep is the sum of its `creep_keys`: its own, and that of the longest link of the same plastic.

    Each row of `house_blends` is a mixture of house connections, by their `ringing_hz`. `house_waves` gives, for each
    span's unknowns of `Name.HOUSES`, a row that counts those mixtures and a row that counts the cosines along the span.
    The number after the last mixture stands for water drawn.
    """

    mesh: Mesh
    cells: tuple[int, ...]
    creep_times_s: tuple[Real, ...]
    creep_keys: tuple[tuple[Key, ...], ...]
    ringing_hz: Real
    front_s: float
    clutter: Mapping[Clutter, Real]
    priors: Mapping[Key, Prior] = field(default_factory=dict)
    values: Mapping[Key, Real] = field(default_factory=dict)
    scatterers: Mapping[int, Scatterer] = field(default_factory=dict)
    house_waves: Mapping[int, Index] = field(default_factory=dict)
    house_blends: Real = field(default_factory=lambda: np.empty((0, 0)))

    def value(self, name: Name, item: int = 0, test: int | None = None, otherwise: float = 0.0) -> float:
        """The first unknown of a key, which the model may lack."""
        values = self.values.get(Key(name, item, test))
        return otherwise if values is None else float(values[0])

    def creep(self, link: int) -> Real:
        return np.asarray(sum(self.values[key] for key in self.creep_keys[link]))

    def connections(self, span: int) -> Real:
        return self.values.get(Key(Name.CONNECTIONS, span), np.empty(0)).reshape(-1, len(Connection))

    def connection_storages_m2(self, span: int) -> Real:
        rows = self.connections(span)
        return np.asarray(rows[:, Connection.ADMITTANCE] * np.exp(rows[:, Connection.LOG_TIME]))

    def share(self, number: int) -> float:
        """Where a scatterer is on its span."""
        return self.value(Name.POSITION, number, otherwise=self.scatterers[number].end)

    def with_values(self, values: Mapping[Key, ArrayLike]) -> "Model":
        model = replace(self, values={**self.values, **{k: np.array(v, float, ndmin=1) for k, v in values.items()}})
        return model._with_layout_of(self)

    def with_clutter(self, clutter: Mapping[Clutter, Real] | Mapping[Clutter, float]) -> "Model":
        sizes = {kind: np.array(size, float, ndmin=1) for kind, size in clutter.items()}
        return replace(self, clutter={**self.clutter, **sizes})._with_layout_of(self)

    @property
    def is_line_with_houses(self) -> bool:
        """Only on such a main are the connections sought one by one."""
        return bool(self.house_waves) and self.mesh.is_line

    @property
    def narrowness(self) -> float:
        """How many times more the same street of houses counts for on these links than on a long and wide main."""
        length_m = np.median([link.section.length_m for link in self.mesh.links])
        ratio = _WIDE_STORAGE_S2 / np.median(self.mesh.storages_s2) * math.sqrt(_LONG_M / length_m)
        return float(np.clip(ratio, 0.25, 8))

    def size_of(self, kind: Clutter) -> float:
        """The rms size of a kind of clutter, over all its frequencies."""
        return float(np.linalg.norm(self.clutter[kind]))

    def with_unknowns(self, priors: Mapping[Key, Prior]) -> "Model":
        """New unknowns start at their mean, and those that the model has keep their value."""
        means = {key: prior.mean for key, prior in priors.items()}
        return replace(self, priors={**self.priors, **priors}, values={**means, **self.values})

    def without_scatterer(self, number: int) -> "Model":
        gone = scatterer_keys(number)
        return replace(
            self,
            priors={key: prior for key, prior in self.priors.items() if key not in gone},
            values={key: value for key, value in self.values.items() if key not in gone},
            scatterers={other: each for other, each in self.scatterers.items() if other != number},
        )

    def without(self, *names: Name) -> "Model":
        priors = {key: prior for key, prior in self.priors.items() if key.name not in names}
        return replace(self, priors=priors, values={key: self.values[key] for key in priors})

    def without_houses(self) -> "Model":
        return replace(self.without(Name.HOUSES, Name.CONNECTIONS, Name.HOUSE_LOSSES), house_waves={})

    @cached_property
    def layout(self) -> Layout:
        priors = list(self.priors.values())
        ends = np.cumsum([0, *(len(prior.mean) for prior in priors)]).tolist()
        mean, spread, low, high, stride, terms = (
            np.concatenate([getattr(prior, name) for prior in priors])
            for name in ("mean", "spread", "low", "high", "stride", "terms")
        )
        shapes = {
            kind: np.concatenate([prior.shapes.get(kind, np.zeros(len(prior.mean))) for prior in priors])
            for kind in Clutter
            if any(kind in prior.shapes for prior in priors)
        }
        parts = {key: slice(ends[number], ends[number + 1]) for number, key in enumerate(self.priors)}
        return Layout(parts, Prior(mean, spread, low, high, stride, shapes, terms))

    @cached_property
    def vector(self) -> Real:
        return np.concatenate([self.values[key] for key in self.priors])

    @cached_property
    def variance(self) -> Real:
        """Of each unknown beforehand."""
        prior = self.layout.prior
        parts = (self.clutter[kind].take(prior.terms, mode="clip") ** 2 * shape for kind, shape in prior.shapes.items())
        return np.asarray(sum(parts, prior.spread**2))

    def with_vector(self, vector: Real) -> "Model":
        values = {key: vector[part] for key, part in self.layout.parts.items()}
        return replace(self, values={**self.values, **values})._with_layout_of(self)

    def _with_layout_of(self, other: "Model") -> "Model":
        vars(self)["layout"] = other.layout  # fills the cached property: the priors are the same
        return self


def scatterer_keys(number: int) -> list[Key]:
    return [Key(name, number) for name in (Name.SIZE, Name.POSITION, Name.POCKET, Name.GROWTH)]
