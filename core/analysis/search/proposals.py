"""Changes to a model that may raise its evidence. Each promises what the linear model says that it would gain."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from core.analysis.elements.feature import SIZE, Feature
from core.analysis.elements.houses import HouseField
from core.analysis.elements.leak import Leak
from core.analysis.elements.pocket import Pocket
from core.analysis.elements.step import Step
from core.analysis.elements.throttle import Throttle
from core.analysis.inversion.fit import Fit
from core.analysis.inversion.model import Model
from core.analysis.result import MOST_LEAKS
from core.arrays import Real

KINDS: tuple[type[Feature], ...] = (Leak, Step, Throttle, Pocket)
_MOST_FEATURES = MOST_LEAKS + 5
_LOUDEST = 0.6  # at first: the linear model holds only for a first echo
_VAGUEST = 0.25  # the error of a size
_NEAR_CELLS = 2
_MISFIT = 1.1


@dataclass(frozen=True, eq=False)
class Proposal:
    """No two with the same `name` are tried."""

    name: tuple[object, ...]
    promise: float
    model: Model


class Candidates(NamedTuple):
    """A kind of feature in every cell: its weighted signatures over all experiments."""

    kind: type[Feature]
    form: tuple[float, ...]
    is_new: bool
    vectors: Real


def candidates(fit: Fit, kind: type[Feature], is_new: bool = True) -> Iterator[Candidates]:
    for signatures in zip(*(kind.signatures(waves) for waves in fit.waves), strict=True):
        acting = [not (is_new and each.is_baseline) for each in fit.experiments]
        vectors = np.hstack([each.vectors * acts for each, acts in zip(signatures, acting, strict=True)]) * fit.weights
        yield Candidates(kind, signatures[0].form, is_new, vectors)


def with_feature(fit: Fit, model: Model, found: Candidates, cell: int, size: float) -> Model:
    mesh = fit.mesh
    feature = found.kind(mesh, int(mesh.cell_spans[cell]), float(mesh.cell_shares[cell]), found.is_new, found.form)
    return model.with_values(feature, np.append(np.clip(size, -_LOUDEST, _LOUDEST), feature.prior.mean[1:]))


def features(fit: Fit) -> Iterator[Proposal]:
    """For each kind, the best one more, and the best in the place of each that there is; or that one dropped."""
    ages = (True, False) if fit.experiments[0].is_baseline else (True,)
    every = [found for kind in KINDS for is_new in ages for found in candidates(fit, kind, is_new)]
    present = dict(fit.model.all(Feature))
    for old in [None] * (len(present) < _MOST_FEATURES) + list(present):
        (posterior, departure), rest, lost = fit.without(old), fit.model.without(old), 0.0
        filtered = posterior.filtered(departure)
        if old is not None:
            own = fit.posterior.slopes[fit.rows(old)[SIZE]]
            match = float(own @ filtered) * np.sign(present[old][SIZE])
            lost = max(match, 0) ** 2 / float(posterior.energies(own[None])[0] + 1e-300) - old.cost
            yield Proposal((old,), -lost, rest)
        for found in every:
            if found.kind is Leak and sum(1 for _ in rest.all(Leak)) == MOST_LEAKS:
                continue
            energies = posterior.energies(found.vectors) + _VAGUEST**-2
            sizes = np.maximum(found.vectors @ filtered / energies, found.kind.sizes[0])
            cell = int(np.argmax(sizes**2 * energies))
            same = old is not None and (type(old), old.is_new) == (found.kind, found.is_new)
            if not (old and same and old.span == fit.mesh.cell_spans[cell] and abs(old.cell(present[old]) - cell) <= 1):
                promise = sizes[cell] ** 2 * energies[cell] - found.kind.price() - lost
                name = old, found.kind, found.is_new, cell // _NEAR_CELLS
                yield Proposal(name, promise, with_feature(fit, rest, found, cell, sizes[cell]))


def houses(fit: Fit) -> Iterator[Proposal]:
    """House connections leave more than noise at many frequencies, and that is what their field promises."""
    if not any(fit.model.all(HouseField)):
        excess = sum(float(np.sum(np.log(each.noise))) for each in fit.experiments) / len(fit.residual)
        if excess > np.log(_MISFIT):
            field = HouseField(fit.waves[-1])
            yield Proposal(
                (HouseField,), excess * len(fit.residual) / 2, fit.model.with_values(field, field.prior.mean)
            )
