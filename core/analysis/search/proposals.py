"""Changes to a model that may raise its evidence. Each promises what the linear model says that it would gain."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from core.analysis.elements.branch import Branch
from core.analysis.elements.feature import SIZE, Age, Feature, features_in
from core.analysis.elements.houses import HouseField, Houses
from core.analysis.elements.leak import Leak
from core.analysis.elements.pocket import Pocket
from core.analysis.elements.step import Step
from core.analysis.elements.throttle import Throttle
from core.analysis.inversion.fit import Fit
from core.analysis.inversion.model import Model
from core.analysis.inversion.posterior import Posterior
from core.analysis.result import MOST_LEAKS
from core.analysis.survey.waves import Waves
from core.arrays import Mask, Real

KINDS: tuple[type[Feature], ...] = (Leak, Step, Throttle, Pocket)
_MOST_FEATURES = MOST_LEAKS + 5
_LOUDEST = 0.6  # at first: the linear model holds only for a first echo
_VAGUEST = 0.25  # the error of a size
_HIDDEN = 1.5  # the clutter has been learnt without the leak, and hides a part of it
_NEAR_CELLS = 2
_BEST_FEW = 32
_EXCESS = 1.1  # of the noise's variance


@dataclass(frozen=True, eq=False)
class Proposal:
    """No two with the same `name` are tried."""

    family: str
    name: tuple[object, ...]
    promise: float
    model: Model


class Candidates(NamedTuple):
    """A kind of feature in every cell: its weighted signatures over all experiments."""

    kind: type[Feature]
    form: tuple[float, ...]
    age: Age
    vectors: Real
    tilts: Real | float


def candidates(fit: Fit, kind: type[Feature], age: Age = "new") -> Iterator[Candidates]:
    for form in kind.forms(fit.mesh):

        def stacked(_: Model, every: Sequence[Waves], form: tuple[float, ...] = form) -> Real:
            return np.hstack([kind.signatures(w, form) * _felt(w, age) for w in every])

        yield Candidates(kind, form, age, stacked(fit.model, fit.waves) * fit.weights, fit.tilt(stacked))


def _felt(waves: Waves, age: Age) -> Mask:
    absent = "new" if waves.experiment.is_baseline else "gone"
    return waves.mesh.open_edges[: waves.mesh.cells, None] & (age != absent)


def with_feature(fit: Fit, model: Model, found: Candidates, cell: int, size: float, most: float = _LOUDEST) -> Model:
    mesh = fit.mesh
    feature = found.kind(mesh, int(mesh.cell_spans[cell]), float(mesh.cell_shares[cell]), found.age, found.form)
    return model.with_values(feature, np.append(np.clip(size, -most, most), feature.prior.mean[1:]))


def features(fit: Fit) -> Iterator[Proposal]:
    """For each kind, the best one more, and the best in the place of each that there is; or that one dropped."""
    every = [found for kind in KINDS for found in candidates(fit, kind)]
    if fit.experiments[0].is_baseline:
        every += [found for kind in KINDS for found in candidates(fit, kind, "old")] + [*candidates(fit, Leak, "gone")]
    present, allowed = dict(features_in(fit.model.values)), {kind: allowed_cells(fit, kind) for kind in KINDS}
    for old in [None] * (len(present) < _MOST_FEATURES) + list(present):
        (posterior, departure), rest, lost = fit.without(old), fit.model.without(old), 0.0
        filtered = posterior.filtered(departure)
        if old is not None:
            lost = explained_by(fit, old, posterior, filtered)
            yield Proposal("other", (old,), -lost, rest)
        for found in (each for each in every if each.kind is not Leak or len([*rest.all(Leak)]) < MOST_LEAKS):
            sizes, gains = matched(found, posterior, filtered, allowed[found.kind])
            cell, family = int(np.argmax(gains)), "leak" if found.kind is Leak else "other"
            if old is None or not _is_the_same(old, present[old], found, cell):
                promise = (
                    gains[cell] * (_HIDDEN if old is None and found.kind is Leak else 1) - found.kind.price() - lost
                )
                name = old, found.kind, found.age, cell // _NEAR_CELLS
                yield Proposal(family, name, promise, with_feature(fit, rest, found, cell, sizes[cell]))


def explained_by(fit: Fit, feature: Feature, posterior: Posterior, filtered: Real) -> float:
    """The χ² beyond its cost. `posterior` and the `filtered` departure are those without it."""
    row = fit.rows(feature)[SIZE]
    match = (fit.posterior.slopes[row] @ filtered - fit.tilts[row]) * np.sign(fit.model.values[feature][SIZE])
    return float(max(match, 0) ** 2 / (posterior.energies(fit.posterior.slopes[[row]])[0] + 1e-300) - feature.cost)


def allowed_cells(fit: Fit, kind: type[Feature]) -> Mask:
    """Within a front of an open end or a device, a feature would only stand in for that one's own unknowns."""
    times_s = fit.mesh.times_from([each.node for each in fit.model.values if isinstance(each, Branch)])
    at_a_valve = np.any([each.mesh.at_the_valve for each in fit.last_waves], axis=0)
    return np.asarray((times_s[fit.mesh.cell_nodes].mean(axis=0) > fit.mesh.front_s) & (kind is Leak or ~at_a_valve))


def matched(
    found: Candidates, posterior: Posterior, filtered: Real, allowed: Mask, exact: int = _BEST_FEW
) -> tuple[Real, Real]:
    """The best size in each cell, and the χ² that it explains. Both are rough but for the `exact` best cells."""
    matches, energies = found.vectors @ filtered - found.tilts, posterior.rough_energies(found.vectors) + _VAGUEST**-2

    def sizes_and_gains() -> tuple[Real, Real]:
        sizes = np.maximum(matches / energies, found.kind.sizes[0])
        return sizes, sizes**2 * energies * allowed

    best = np.argsort(-sizes_and_gains()[1])[:exact]
    energies[best] = posterior.energies(found.vectors[best]) + _VAGUEST**-2
    return sizes_and_gains()


def _is_the_same(old: Feature, values: Real, found: Candidates, cell: int) -> bool:
    alike = (type(old), old.is_new, old.span) == (found.kind, found.age == "new", old.mesh.cell_spans[cell])
    return alike and abs(old.cell(values) - cell) <= 1


def pairs(fit: Fit) -> Iterator[Proposal]:
    """Two leaks at once. Those that mirror each other about a line's middle cancel in all but their damping."""
    if excess(fit) and len([*fit.model.all(Leak)]) <= MOST_LEAKS - 2 and fit.mesh.site.is_line:
        found = next(candidates(fit, Leak))
        filters = fit.posterior.filtered(found.vectors)
        matches, overlaps = filters @ fit.departure - found.tilts, filters @ found.vectors.T
        energies = np.diag(overlaps) + _VAGUEST**-2
        # Row i and column j: the size in cell i, if there is another leak in cell j.
        sizes = (matches[:, None] * energies - overlaps * matches) / (np.outer(energies, energies) - overlaps**2)
        gains = (sizes * matches[:, None] + sizes.T * matches) * (sizes > 0) * (sizes.T > 0)
        one, other = (int(each) for each in np.unravel_index(np.argmax(gains), gains.shape))
        model = with_feature(
            fit, with_feature(fit, fit.model, found, one, sizes[one, other]), found, other, sizes[other, one]
        )
        alone = float(np.max(np.maximum(matches, 0) ** 2 / energies))
        yield Proposal(
            "pair", (one // _NEAR_CELLS, other // _NEAR_CELLS), gains[one, other] - 2 * alone - Leak.price(), model
        )


def houses(fit: Fit) -> Iterator[Proposal]:
    """House connections leave more than noise at many frequencies, and that is what their field promises."""
    for field, _ in fit.model.all(HouseField):
        if not shows_houses(fit) or fit.posterior.determined(fit.rows(field)) < field.cost:
            yield Proposal("houses", (field,), field.cost, fit.model.without(field))
    fields = [field.plumbing for field, _ in fit.model.all(HouseField)]
    if (promise := excess(fit)) and (not fields or (shows_houses(fit) and not any(fields))):
        yield Proposal("houses", (HouseField, bool(fields)), promise, with_house_field(fit, plumbing=bool(fields)))


def shows_houses(fit: Fit) -> bool:
    return any(each.show(values) for each, values in fit.model.all(Houses))


def with_house_field(fit: Fit, plumbing: bool = False) -> Model:
    field = HouseField(fit.last_waves, len(fit.residual), plumbing)
    return fit.model.with_values(field, field.prior.mean)


def excess(fit: Fit) -> float:
    """What the noise that has been learnt costs the evidence, or 0 if that is little."""
    total = -2 * float(np.log(fit.weights).sum())
    return total if total > np.log(_EXCESS) * len(fit.weights) else 0.0
