"""Move a joint to a step that stands in for it.

A joint's echo is all that divides the travel time between its two pipes. A first fit may take another echo for it, and
the search then finds a step where the joint really is. The record is matched, but places along both pipes are wrong.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from core.analysis.inversion.fit import Fit
from core.analysis.inversion.model import Key, Kind, Model, Name
from core.analysis.inversion.state import cosines
from core.arrays import Real

_SLOWNESS, _IMPEDANCE, _SHIFT = Key(Name.SLOWNESS), Key(Name.IMPEDANCE), Key(Name.SHIFT)
_FARTHEST = 0.4  # of a pipe's travel time

Ends = dict[int, Real]  # the travel time from a joint to each span's start and end


def moved_joints(fit: Fit) -> Iterator[Model]:
    """For each step near a joint of two pipes, the model with that joint in its place."""
    model, mesh = fit.model, fit.model.mesh
    for number, step in model.scatterers.items():
        own = [span for span in mesh.spans if span.link == mesh.link_of[step.span]]
        for node in (own[0].start, own[-1].end) if step.kind is Kind.STEP else ():
            if len(mesh.spans_at(node)) == 2 and not mesh.fixed[node] and node != mesh.valve:
                yield from _moved(model, _ends_s(fit, node), number)


def _ends_s(fit: Fit, node: int) -> Ends:
    """Along both pipes of a joint. The times are negative along one of them."""
    mesh, spans_s, ends_s = fit.model.mesh, fit.predictions[0].state.spans_s, Ends()
    for sign, beside in zip((-1, 1), mesh.spans_at(node), strict=True):
        spans = np.flatnonzero(mesh.link_of == mesh.link_of[beside])
        times_s = np.append(0.0, np.cumsum(spans_s[spans]))
        times_s = sign * (times_s if mesh.spans[beside].start == node else times_s[-1] - times_s)
        ends_s.update(zip(spans.tolist(), np.column_stack([times_s[:-1], times_s[1:]]), strict=True))
    return ends_s


def _moved(model: Model, old: Ends, step: int) -> Iterator[Model]:
    """The wall and the other features keep their travel times."""
    times_s = {n: _time_s(old[each.span], model.share(n)) for n, each in model.scatterers.items() if each.span in old}
    joint_s, every_s = float(times_s.pop(step)), np.ravel(list(old.values()))
    knots_s = [every_s.min(), 0.0, every_s.max()]
    if not _FARTHEST * knots_s[0] < joint_s < _FARTHEST * knots_s[2]:
        return
    new = {span: np.interp(ends, knots_s, [knots_s[0], joint_s, knots_s[2]]) for span, ends in old.items()}
    values = {key: model.values[key].copy() for key in (_SLOWNESS, _IMPEDANCE)}
    for link, span in {model.mesh.link_of[span]: span for span in old}.items():
        values[_SLOWNESS][link] += np.log(np.ptp(new[span]) / np.ptp(old[span]))
        values[_IMPEDANCE][link] = 0
    values[_SLOWNESS] = np.clip(values[_SLOWNESS], model.priors[_SLOWNESS].low, model.priors[_SLOWNESS].high)
    values |= {key: prior.mean for key, prior in model.priors.items() if key == _SHIFT}
    middles = {span: (np.arange(model.cells[span]) + 0.5) / model.cells[span] for span in old}
    cells_s = np.concatenate([_time_s(old[span], middles[span]) for span in old])
    profile = np.concatenate([model.values[Key(Name.WALL, span)] @ cosines(model.cells[span]) for span in old])
    for span in old:
        wall = np.interp(_time_s(new[span], middles[span]), np.sort(cells_s), profile[np.argsort(cells_s)])
        values[Key(Name.WALL, span)] = cosines(model.cells[span]) @ wall
    model = model.without_scatterer(step).with_values(values)
    for number, time_s in times_s.items():
        if (key := Key(Name.POSITION, number)) in model.priors:
            shares = {span: (time_s - start_s) / (end_s - start_s) for span, (start_s, end_s) in new.items()}
            span = min(shares, key=lambda each: abs(shares[each] - 0.5))
            share = np.clip(shares[span], model.priors[key].low, model.priors[key].high)
            model = model.with_unknowns({key: replace(model.priors[key], mean=share)}).with_values({key: share})
            model = replace(
                model, scatterers={**model.scatterers, number: replace(model.scatterers[number], span=span)}
            )
    yield model


def _time_s(ends_s: Real, shares: Real | float) -> Real:
    return np.asarray(ends_s[0] + shares * (ends_s[1] - ends_s[0]))
