"""Proposals of loud things, for which the linear model is no guide: it lacks their later echoes."""

from collections.abc import Iterator

import numpy as np

from core.analysis.elements.feature import SIZE, Feature, features_in
from core.analysis.elements.leak import Leak
from core.analysis.elements.step import Step
from core.analysis.elements.throttle import Throttle
from core.analysis.inversion.fit import Fit
from core.analysis.inversion.model import Model
from core.analysis.search.proposals import Proposal, allowed_cells, candidates, explained_by, matched, with_feature
from core.arrays import Mask, Real

_LOUD = 0.25  # of the wave
_ALL_BUT_SHUT = 0.95
_RIVAL = 0.3  # of the χ² that the feature explains
_MOST_RIVALS, _MOST_SHUT = 2, 3  # spans
_UNDERVALUED = 2.0


def shut_valves(fit: Fit) -> Iterator[Proposal]:
    """Wherever a loud throttle would match. A pocket may promise more, and the fit would then bend around that."""
    found, filtered = next(candidates(fit, Throttle)), fit.posterior.filtered(fit.departure)
    sizes, gains = matched(found, fit.posterior, filtered, allowed_cells(fit, Throttle))
    for cell in _best_of_each_span(fit, gains * (sizes > _LOUD))[:_MOST_SHUT]:
        yield _shut(fit, fit.model, cell, _UNDERVALUED * gains[cell] - Throttle.price())


def rivals(fit: Fit) -> Iterator[Proposal]:
    """In the place of each loud feature."""
    for old, values in features_in(fit.model.values):
        if old.echo(values, fit.experiments[-1]) > _LOUD:
            yield from _elsewhere(fit, old)
            yield from _shut_beside_a_valve(fit, fit.model.without(old)) if isinstance(old, Leak) else ()


def _elsewhere(fit: Fit, old: Feature) -> Iterator[Proposal]:
    """Its first echo would be the same from other spans, and a narrowing's is that of a shut valve."""
    values, spans, rest = fit.model.values[old], fit.mesh.cell_spans, fit.model.without(old)
    blocking = isinstance(old, Step | Throttle) and values[SIZE] > 0
    kind = Throttle if blocking else Leak if isinstance(old, Step) else type(old)
    found = next(each for each in candidates(fit, kind, "new" if old.is_new else "old") if each.form == old.form)
    posterior, departure = fit.without(old)
    filtered = posterior.filtered(departure)
    _, gains = matched(found, posterior, filtered, allowed_cells(fit, kind), fit.mesh.cells)
    gains *= (spans != old.span) & (
        (gains > _RIVAL * explained_by(fit, old, posterior, filtered)) | _heard_with(fit, old)
    )
    for cell in [old.cell(values)] * (kind is not type(old)) + _best_of_each_span(fit, gains)[:_MOST_RIVALS]:
        model = with_feature(fit, rest, found, cell, _ALL_BUT_SHUT if blocking else abs(values[SIZE]), np.inf)
        yield Proposal(f"from {old.span} to {spans[cell]}", (kind, old.span, spans[cell]), np.inf, model)


def _best_of_each_span(fit: Fit, gains: Real) -> list[int]:
    """The cells that gain anything, the best first."""
    bests = {int(fit.mesh.cell_spans[cell]): int(cell) for cell in np.argsort(gains) if gains[cell]}
    return sorted(bests.values(), key=lambda cell: -gains[cell])


def _heard_with(fit: Fit, feature: Feature) -> Mask:
    """The cells whose first echo comes with a feature's."""
    echoes_s = fit.mesh.echoes_s[fit.mesh.cell_nodes].mean(axis=0)
    return np.asarray(np.abs(echoes_s - echoes_s[feature.cell(fit.model.values[feature])]) < fit.mesh.front_s / 2)


def _shut_beside_a_valve(fit: Fit, model: Model) -> Iterator[Proposal]:
    """Its echo passes for a part of the closure, and the far end of its pipe then for a burst."""
    for mesh in (each.mesh for each in fit.last_waves if len(each.mesh.spans_at(each.mesh.valve)) > 1):
        for span in mesh.spans_at(mesh.valve).tolist():
            share = min(mesh.front_s / 2 / mesh.times_s[span], 0.5)
            yield _shut(fit, model, mesh.cell_at(span, share if mesh.starts[span] == mesh.valve else 1 - share), np.inf)


def _shut(fit: Fit, model: Model, cell: int, promise: float) -> Proposal:
    span = int(fit.mesh.cell_spans[cell])
    shut = Throttle(fit.mesh, span, float(fit.mesh.cell_shares[cell]), "new")
    values = np.append(_ALL_BUT_SHUT, shut.prior.mean[1:])
    return Proposal(f"shut {span}", (Throttle, span), promise, model.with_values(shut, values))
