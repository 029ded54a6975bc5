"""The changes that could be made to the model's features, and which of them promises most before any refit.

A partly shut valve or a change of bore matches a leak's signature well enough to pass any threshold. It matches its
own better, so every kind is tried beside the leak.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from core.analysis.inversion.accuracy import POOR_FIT, blur_s, false_echo, misfit, model_error
from core.analysis.inversion.fit import Fit
from core.analysis.inversion.model import Key, Kind, Model, Name, Scatterer
from core.analysis.inversion.priors import with_scatterer
from core.analysis.inversion.revisions import best_revision
from core.analysis.inversion.signatures import Remainder, Signatures, places_of
from core.analysis.inversion.state import cosines
from core.arrays import Real

MOST_LEAKS = 4
_MOST_OTHERS = 5
# The χ² that a feature must gain. Noise alone lets the best other kind beat a weak leak by about the difference.
_LEAK_PRICE, _OTHER_PRICE = 14.0, 22.0
_CLEAR_GAIN = 36.0
# A feature that the model lacks passes for noise, which hides much of what it would gain.
_MASKING_ERROR, _MASKED = 0.004, 3.0
_HIDING_MISFIT, _PROBED = 1.15, 0.5  # over the noise; and the share of its price for which a feature is then tried
_AJAR = (2.5, 8.0)  # standard deviations
_STAYING = 4.0  # the χ² by which a feature must be beaten before it gives way
_FAINTEST = 0.02  # of the wave: another feature's fainter echo is left to the wall's profile, unless a leak is at stake
_RINGING_MISFIT = 2.0
_BRANCH_LENGTHS = 5
_OUTRINGS = 0.2  # of χ²: a feature that explains as much is no echo of house connections
_LOSS_ALONE = 6.0  # the gain of a leak over that of any feature that stores water
_STANDING_IN = 0.2  # of a leak's area
_LOUDEST_OF_A_PAIR = 0.1  # of the wave: a louder leak shows by itself


@dataclass(frozen=True)
class Candidate:
    """A feature that is not in the model. `gain` is the χ² that it would explain, and `echo` its share of the wave."""

    kind: Kind
    span: int
    share: float
    size: float
    echo: float
    gain: float
    pocket_s: float = 0.0

    @property
    def profit(self) -> float:
        return self.gain - price(self.kind)

    def added_to(self, model: Model, in_baseline: bool) -> Model:
        scatterer = Scatterer(self.kind, self.span, in_baseline, self.share)
        return with_scatterer(model, scatterer, self.share, self.size, abs(self.size) / self.echo, self.pocket_s)


def price(kind: Kind) -> float:
    return _LEAK_PRICE if kind is Kind.LEAK else _OTHER_PRICE


def new_scatterers(fit: Fit, leaks: bool) -> list[int]:
    """The leaks, or else the other features, that the latest tests have and no baseline had."""
    of_baseline = fit.observations[-1].trial.is_baseline
    pairs = fit.model.scatterers.items()
    return [number for number, each in pairs if each.in_baseline == of_baseline and (each.kind is Kind.LEAK) == leaks]


def with_candidate(fit: Fit, candidate: Candidate, without: int | None = None) -> Fit:
    """Other unknowns have often been standing in for the feature, and may give way as it comes in."""
    model = fit.model if without is None else fit.model.without_scatterer(without)
    model = candidate.added_to(model, fit.observations[-1].trial.is_baseline)
    models = [model, model.with_values(relief)] if (relief := _giving_way(fit, candidate)) else [model]
    return min(map(fit.with_model, models), key=lambda each: each.cost)


def _giving_way(fit: Fit, candidate: Candidate) -> dict[Key, Real]:
    """The wall stands in for a step, and a valve that seems to pass water for a leak."""
    values, span = fit.model.values, candidate.span
    if candidate.kind is Kind.STEP and (wall := Key(Name.WALL, span)) in values:
        profile = fit.predictions[-1].state.step_profile(span, candidate.share)
        return {wall: values[wall] - candidate.size * cosines(len(profile)) @ profile}
    valves = [Key(Name.VALVE_AREA, 0, test) for test in fit.latest if candidate.kind is Kind.LEAK]
    size_m2 = candidate.size
    return {key: np.maximum(values[key] - size_m2, 0) for key in valves if values[key][0] > _STANDING_IN * size_m2}


def best_change(signatures: Signatures, tried: set[tuple[Kind, int, int]]) -> Fit | None:
    """The fit with the most profitable change: a new feature, one in place of another, or a revised observation."""
    fit = signatures.fit
    leaks, others = new_scatterers(fit, leaks=True), new_scatterers(fit, leaks=False)
    remainders = {number: Remainder(fit, number) for number in (None, *leaks, *others)}
    kinds = [(kind, 0.0) for kind in Kind if len(places_of(fit.model, kind).spans)]
    boost = _MASKED if model_error(fit) > _MASKING_ERROR else 1.0
    changes = list(_changes(signatures, remainders, kinds, boost))
    poor = misfit(fit) > POOR_FIT
    if _may_branch([each for _, each, old in changes if old is None or poor]):
        lengths_s = np.geomspace(
            fit.model.front_s / 2, max(fit.model.mesh.trip_s / 8, fit.model.front_s), _BRANCH_LENGTHS
        )
        changes += _changes(
            signatures, {None: remainders[None]}, [(Kind.POCKET, float(each)) for each in lengths_s], boost
        )
    if (quarter_s := _ringing_quarter_s(fit)) is not None:
        changes += _changes(signatures, {None: remainders[None]}, [(Kind.POCKET, quarter_s)], _MASKED)
    if fit.model.is_line_with_houses:  # a faint pocket is one of the connections, sought later
        changes = [each for each in changes if each[1].kind is not Kind.POCKET or each[1].echo > _FAINTEST]
    floor = false_echo(fit)
    # A leak must stand out of the model's error too. Where one does, the other kinds are its rivals at any size.
    at_stake = any(c.kind is Kind.LEAK and old is None and _stands_out(c, floor) for _, c, old in changes)

    def allowed(candidate: Candidate, old: int | None) -> bool:
        if _key(fit, candidate) in tried:
            return False
        if candidate.kind is Kind.LEAK:
            return old is not None or (len(leaks) < MOST_LEAKS and _stands_out(candidate, floor))
        return len(others) - (old in others) < _MOST_OTHERS and (
            old is not None or at_stake or candidate.echo > _FAINTEST
        )

    ranked = [change for change in changes if allowed(*change[1:])]
    profit, best, old = max(ranked, key=lambda change: change[0], default=(0.0, None, None))
    revision = best_revision(remainders[None])
    if revision.gain - 1.5 * _OTHER_PRICE > max(profit, 0):
        return revision.applied(fit)
    if profit < _OTHER_PRICE and may_hide(fit) and len(leaks) + 2 <= MOST_LEAKS:
        pair = _best_pair(signatures, remainders[None])
        if pair and not tried.issuperset(keys := {_key(fit, each) for each in pair}):
            tried.update(keys)
            return with_candidate(with_candidate(fit, pair[0]), pair[1])
    if profit <= 0 and (may_hide(fit) or _valve_ajar(fit)):
        new = [each for _, each, old in changes if old is None and _key(fit, each) not in tried]
        new = [
            each for each in new if (len(leaks) < MOST_LEAKS if each.kind is Kind.LEAK else len(others) < _MOST_OTHERS)
        ]
        best, old = max(new, key=lambda each: each.gain / price(each.kind), default=None), None
        profit = best.gain - _PROBED * price(best.kind) if best else 0.0
    if best is None or profit <= 0:
        return None
    tried.add(_key(fit, best))
    return with_candidate(fit, best, old)


def best_places(signatures: Signatures, kinds: list[tuple[Kind, float]]) -> list[Candidate]:
    """The best new feature of each kind, which is given with a pocket's travel time."""
    return [candidate for _, candidate, _ in _changes(signatures, {None: Remainder(signatures.fit)}, kinds)]


def may_hide(fit: Fit) -> bool:
    """Whether the weights are turned down with no house connections to blame. Only a refit shows what they hide."""
    return model_error(fit) > _MASKING_ERROR or (misfit(fit) > _HIDING_MISFIT and not fit.model.house_waves)


def _may_branch(candidates: list[Candidate]) -> bool:
    """Whether branches of several lengths are worth trying. They store water, and hardly lose any energy."""

    def best(*kinds: Kind) -> float:
        return max((each.gain for each in candidates if each.kind in kinds), default=0.0)

    loud = best(*(kind for kind in Kind if kind is not Kind.LEAK)) > 2 * _OTHER_PRICE
    return loud and best(Kind.LEAK) < _LOSS_ALONE * best(Kind.STEP, Kind.POCKET)


def _valve_ajar(fit: Fit) -> bool:
    """Whether the valve seems to pass a trickle. A faint leak anywhere is the likelier cause."""
    key = Key(Name.VALVE_AREA, 0, len(fit.misfits) - 1)
    return _AJAR[0] < float(fit.model.values[key][0]) / fit.error(key) < _AJAR[1]


def _changes(
    signatures: Signatures, remainders: dict[int | None, Remainder], kinds: list[tuple[Kind, float]], boost: float = 1.0
) -> Iterator[tuple[float, Candidate, int | None]]:
    """The best candidate of each kind, by itself and in place of each scatterer, with the profit of the change."""
    fit = signatures.fit
    held = {
        old: 0.0 if old is None else boost * remainder.own_gain - price(fit.model.scatterers[old].kind) + _STAYING
        for old, remainder in remainders.items()
    }
    for kind, pocket_s in kinds:
        places, (vectors, along) = places_of(fit.model, kind), signatures.of(kind, pocket_s)
        echoes = signatures.echo_per_size(kind, pocket_s)
        for old, remainder in remainders.items():
            match, energy = remainder.matched(vectors, along)
            # No feature echoes more than the wave, which rules out places that the test can hardly see.
            energy = energy + (echoes / 0.5) ** 2
            gains = boost * (match if kind is Kind.STEP else np.maximum(match, 0)) ** 2 / energy
            if fit.model.house_waves and not kind.at_reservoir:  # their ringing passes for anything beside a fixed head
                gains *= (signatures.from_fixed_s > blur_s(fit.model)) | (gains > _OUTRINGS * boost * fit.cost)
            if gains[row := int(np.argmax(gains))] > 0:
                size = float(match[row] / energy[row])
                place = kind, int(places.spans[row]), float(places.shares[row])
                candidate = Candidate(*place, size, abs(size) * float(echoes[row]), float(gains[row]), pocket_s)
                yield candidate.profit - held[old], candidate, old


def _best_pair(signatures: Signatures, remainder: Remainder) -> list[Candidate]:
    """Two leaks that gain far more together than either alone, if there are such.

    Two that mirror each other about a line's middle damp the wave as a valve that does not seat would.
    """
    places, echoes, given = signatures.places, signatures.echo_per_size(Kind.LEAK), signatures.of(Kind.LEAK)
    match, energy = remainder.matched(*given)
    scores, scale = match / np.sqrt(energy), energy**-0.5
    alike = np.clip(sum(each @ each.T for each in remainder.augmented(*given)) * scale * scale[:, None], -0.999, 1)
    sizes = (scores[:, None] - alike * scores) / (1.001 - alike**2)  # the row's leak beside the column's, in errors
    possible = (sizes > 0) & (sizes * (echoes * scale)[:, None] < _LOUDEST_OF_A_PAIR)
    gains = (sizes * scores[:, None] + sizes.T * scores) * (possible & possible.T)
    one, other = np.unravel_index(np.argmax(gains), gains.shape)
    if gains[one, other] < _OTHER_PRICE + max(scores[one], scores[other], 0) ** 2:
        return []
    found = []
    for row, column in ((one, other), (other, one)):
        size, place = float(sizes[row, column] * scale[row]), (int(places.spans[row]), float(places.shares[row]))
        found.append(Candidate(Kind.LEAK, *place, size, size * float(echoes[row]), float(gains[one, other])))
    return found


def _ringing_quarter_s(fit: Fit) -> float | None:
    """A quarter of the period at which the residual rings, if it does: the travel time along a branch that would."""
    observation = fit.observations[-1]
    power = observation.by_bin(fit.predictions[-1].residual ** 2).sum(axis=0)
    bins = np.arange(1, observation.bins + 1)
    near = np.abs(np.log(bins / bins[np.argmax(uniform_filter1d(power, 5))])) < 0.15
    if misfit(fit) < _RINGING_MISFIT or power[near].sum() < 0.5 * power.sum() or near.sum() < 5:
        return None
    return float(observation.count / observation.rate_hz / np.average(bins[near], weights=power[near] ** 2) / 4)


def _stands_out(leak: Candidate, floor: float) -> bool:
    """Whether a leak is worth trying where false echoes of `floor` count as noise too.

    A large leak makes most of the model's error itself until it is fitted, so a clear gain is enough.
    """
    return leak.gain > _CLEAR_GAIN or 1 / (1 / leak.gain + (floor / leak.echo) ** 2) > _LEAK_PRICE


def _key(fit: Fit, candidate: Candidate) -> tuple[Kind, int, int]:
    """No feature is tried twice at one place, so the search ends."""
    return candidate.kind, candidate.span, round(candidate.share * fit.model.cells[candidate.span] / 2)
