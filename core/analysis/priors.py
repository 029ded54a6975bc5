"""What is believed before a test, as `resources/priors.toml` has it."""

import math
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from importlib import resources

import numpy as np
from numpy.typing import ArrayLike, NDArray

from core.arrays import Real


@dataclass(frozen=True)
class Belief:
    spread: float
    source: str
    mean: float = 0.0
    low: float = -math.inf
    high: float = math.inf
    least: float | None = None
    most: float | None = None
    loud: bool = False


_TABLE = tomllib.loads((resources.files("resources") / "priors.toml").read_text(encoding="utf-8"))
COSTS: dict[str, float] = {name: cost for name, cost in _TABLE.pop("cost").items() if name != "source"}
BELIEFS = {name: Belief(**row) for name, row in _TABLE.items()}


@dataclass(frozen=True, eq=False)
class Prior:
    """Independent normal laws of some unknowns, their bounds, and the most that each may move in one step.

    Unknowns with the same name in `groups` share a factor on their spreads, which is learnt from the record.
    """

    mean: Real
    spread: Real
    low: Real
    high: Real
    stride: Real
    groups: NDArray[np.str_]

    @classmethod
    def of(
        cls,
        mean: ArrayLike,
        spread: ArrayLike,
        low: ArrayLike = -math.inf,
        high: ArrayLike = math.inf,
        stride: ArrayLike = math.inf,
    ) -> "Prior":
        means, spreads, lows, highs, strides = np.array(
            np.broadcast_arrays(np.atleast_1d(mean), spread, low, high, stride), dtype=float
        )
        return cls(means, spreads, lows, highs, strides, np.full(len(means), ""))

    @classmethod
    def joined(cls, parts: Sequence["Prior"]) -> "Prior":
        return cls(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(cls)))


def believed(name: str, units: ArrayLike = 1.0, own: object = "") -> Prior:
    """The prior of that name, in each of `units`. What is learnt is shared by all that have the same `own`."""
    belief, unit = BELIEFS[name], np.atleast_1d(np.asarray(units, dtype=float))
    prior = Prior.of(belief.mean * unit, belief.spread * unit, belief.low * unit, belief.high * unit)
    return prior if belief.least is None else replace(prior, groups=np.full(len(unit), f"{name} {own}".strip()))


def belief_of(group: str) -> Belief:
    return BELIEFS[group.split()[0]]


def factor_range(group: str) -> tuple[float, float]:
    """The least and the most that a group's spreads may be multiplied by."""
    belief = belief_of(group)
    return (belief.least or belief.spread) / belief.spread, (belief.most or belief.spread) / belief.spread
