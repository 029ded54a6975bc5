"""From observations to the fitted main: the first test alone, then its repeats, then the tests after a baseline."""

import math
from collections.abc import Sequence
from functools import partial
from itertools import islice

import numpy as np

from core.analysis.inversion.accuracy import POOR_FIT, misfit, model_error
from core.analysis.inversion.baseline import with_leftover, with_repairs
from core.analysis.inversion.candidates import new_scatterers
from core.analysis.inversion.effort import exhausted
from core.analysis.inversion.evidence import weighted
from core.analysis.inversion.fit import Fit, Misfit
from core.analysis.inversion.gauss_newton import minimise
from core.analysis.inversion.houses import usual_streets, with_house_connections
from core.analysis.inversion.model import Clutter, Model
from core.analysis.inversion.priors import with_growth, with_hydrant_loss, with_test, with_walls
from core.analysis.inversion.rivals import rivals
from core.analysis.inversion.scans import best_of
from core.analysis.inversion.second_start import hose_start, second_start
from core.analysis.inversion.selection import much_worse, refit, select_features
from core.analysis.inversion.signatures import Signatures
from core.analysis.inversion.single_houses import with_single_houses
from core.analysis.inversion.sources import Bends
from core.analysis.inversion.start import Start, further_test
from core.analysis.preparation.observation import Observation
from core.progress import Progress, Tick

_FIRST_STEPS = 4
_RINGING = 2e-3  # where there is more, and the fit is poor, the main has house connections
_LOUD_RINGING = 7e-3
_LOUD_MISFIT, _FAINT_MISFIT = 7.0, 2.0  # over the noise: without houses, and with a coarse model of them
_LACKS_A_FEATURE = 4.0  # over the noise
_AS_GOOD = 1.05  # a ratio of misfits
_HEAVY_WEAR = 0.07
_HOSE_ERROR = 0.01  # of the wave
_MOST_RIVALS = 3
_SHARP = 6e-4  # of the wave: the standard deviation of a leak's echo
_LONGER, _HOLDS_ON = 1.1, 1.3  # ratios of lengths, and of misfits


def invert(start: Start, observations: Sequence[Observation], progress: Progress) -> Signatures:
    """`observations` has the baseline's first, if there is one, and `start` has rough fits to the first of all."""
    first = observations[0]
    tick = partial(progress.report, 0.25, "Fitting the wall")
    search = partial(progress.report, 0.5, "Looking for echoes")
    signatures = select_features(_with_clutter(start, first, tick), search)
    doubted, houses = not exhausted() and _may_mimic(signatures.fit), signatures.fit.model.is_line_with_houses
    if doubted and (second := second_start(start.smooth.model, first, houses, search)):
        other = select_features(_with_clutter(second, first, search), search)
        signatures = min(signatures, other, key=lambda each: each.fit.evidence_cost)
    if not exhausted() and (hosed := hose_start(signatures.fit, first, search)):
        # A hose is the likelier cause, even where a free wall matches its ringing more closely.
        other = select_features(_with_clutter(hosed, first, search), search)
        signatures = other if model_error(other.fit) < max(model_error(signatures.fit), _HOSE_ERROR) else signatures
    if houseless := _without_houses(signatures.fit, tick):
        signatures = Signatures(houseless)
    if not exhausted() and (rival := _better_rival(signatures, search)):
        signatures = select_features(rival, search)
    signatures = with_single_houses(signatures, partial(progress.report, 0.6, "Finding the house connections"))
    repeats = [each for each in observations[1:] if each.trial.is_baseline == first.trial.is_baseline]
    if repeats:
        tick = partial(progress.report, 0.65, "Pooling the repeats")
        signatures = select_features(refit(_joined(signatures.fit, repeats, tick), tick), tick)
    if later := observations[1 + len(repeats) :]:
        tick = partial(progress.report, 0.75, "Comparing with the baseline")
        signatures = select_features(_after_baseline(signatures.fit, later, tick), tick)
    return _sharpened(signatures, partial(progress.report, 0.8, "Fitting the later echoes"))


def _with_clutter(start: Start, observation: Observation, tick: Tick) -> Fit:
    """The fit with walls and, where the record rings, with house connections."""
    first_misfit = _first_misfit(observation, start.fronts.predictions[0].next_change_m3_s)
    walled = with_hydrant_loss(with_walls(start.fronts.model, observation.rate_hz), observation, 0)
    fit = minimise(weighted(Fit(walled, [first_misfit])), tick, _FIRST_STEPS, 1.0, learn=True)
    plain = fit.model.size_of(Clutter.RINGING) < _RINGING / 2 and not _heavily_worn(fit.model)
    if plain and misfit(fit) > _LACKS_A_FEATURE:
        return fit  # which is not worth polishing before that is found
    if not _rings(fit):
        fit = refit(fit, tick)
        if not _rings(fit):
            return fit
    loud = fit.model.size_of(Clutter.RINGING) > _LOUD_RINGING or misfit(fit) > _LOUD_MISFIT
    if not loud:
        fit = refit(fit.with_model(with_house_connections(fit.model, observation, loud=False)), tick)
        if misfit(fit) < _FAINT_MISFIT:
            return fit
    # Houses hold slow waves back more than quick ones, and a wall fitted without them has learnt to mimic that.
    served = with_house_connections(with_walls(start.smooth.model, observation.rate_hz), observation, loud=True)
    usual, *others = usual_streets(with_hydrant_loss(served, observation, 0))
    guess = weighted(best_of(weighted(Fit(usual, [first_misfit])), others, tick))
    other = refit(minimise(guess, tick, _FIRST_STEPS, 1.0), tick)
    if other.evidence_cost < fit.evidence_cost:
        return other
    return refit(fit.with_model(with_house_connections(fit.model, observation, loud=True)), tick) if loud else fit


def _without_houses(fit: Fit, tick: Tick) -> Fit | None:
    """The fit without its house connections, where what seemed to ring was the echo of a feature found since."""
    silent = fit.model.size_of(Clutter.RINGING) < _RINGING
    if not (fit.model.house_waves and (silent or (fit.model.scatterers and misfit(fit) < POOR_FIT))):
        return None
    other = refit(fit.with_model(fit.model.without_houses()), tick)
    as_good = misfit(other) < _AS_GOOD * misfit(fit) and other.evidence_cost < fit.evidence_cost
    return other if silent or as_good else None


def _better_rival(signatures: Signatures, tick: Tick) -> Fit | None:
    fit = signatures.fit
    tried = (refit(weighted(each), tick) for each in islice(rivals(signatures), _MOST_RIVALS))
    return next((each for each in tried if each.evidence_cost < fit.evidence_cost and not much_worse(each, fit)), None)


def _sharpened(signatures: Signatures, tick: Tick) -> Signatures:
    """With the later round trips too, where the first ones leave a small leak in doubt and the model holds on."""
    fit = signatures.fit
    if exhausted() or all(each.most_count < _LONGER * each.count for each in fit.observations):
        return signatures
    if signatures.usual_error < _SHARP:
        return signatures
    misfits = [_first_misfit(each.observation.lengthened(), each.next_change_m3_s) for each in fit.predictions]
    longer = refit(weighted(Fit(fit.model, misfits)), tick)
    return select_features(longer, tick) if misfit(longer) < _HOLDS_ON * max(misfit(fit), 1) else signatures


def _heavily_worn(model: Model) -> bool:
    return math.hypot(model.size_of(Clutter.WEAR), model.size_of(Clutter.ROUGHNESS)) > _HEAVY_WEAR


def _may_mimic(fit: Fit) -> bool:
    """Whether the walls, the house connections or a row of steps may be standing in for a feature."""
    return _heavily_worn(fit.model) or misfit(fit) > POOR_FIT or len(new_scatterers(fit, leaks=False)) > 2


def _rings(fit: Fit) -> bool:
    return fit.model.size_of(Clutter.RINGING) > _RINGING and misfit(fit) > POOR_FIT


def _first_misfit(observation: Observation, change_m3_s: float) -> Misfit:
    return Misfit(observation, change_m3_s, np.ones_like(observation.data), np.zeros_like(observation.data), Bends())


def _joined(fit: Fit, observations: Sequence[Observation], tick: Tick) -> Fit:
    model, misfits = fit.model, list(fit.misfits)
    for observation in observations:
        after_baseline = observation.trial.is_baseline != fit.observations[0].trial.is_baseline
        model = with_test(model, observation, len(misfits), after_baseline)
        model, change_m3_s = further_test(model, observation, len(misfits), tick)
        model = with_hydrant_loss(model, observation, len(misfits))
        misfits.append(_first_misfit(observation, change_m3_s))
    return weighted(Fit(model, misfits))


def _after_baseline(baseline: Fit, observations: Sequence[Observation], tick: Tick) -> Fit:
    """The tests, fitted together with the baseline's main and all the features that were found in it."""
    fit = _joined(baseline.with_model(with_growth(baseline.model)), observations, tick)
    if misfit(baseline) > POOR_FIT:
        fit = minimise(fit, tick, 2)  # the closure and the wave speed, by which the leftover is shaped
        tests = [
            _first_misfit(with_leftover(baseline.predictions[0], prediction), prediction.next_change_m3_s)
            for prediction in fit.predictions[len(baseline.misfits) :]
        ]
        fit = weighted(Fit(fit.model.with_values(baseline.model.values), [*baseline.misfits, *tests]))
    return with_repairs(refit(fit, tick), tick)
