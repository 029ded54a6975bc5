"""Find a main's house connections one by one, where they are few enough.

As a random field they take hundreds of unknowns, which hide a part of any leak. And the field lacks their overtones: to
a sharp front a connection is an opening in the wall, so a leak near one is drawn to it. Each is really a side pipe with
a place, a length and a bore. They are sought in the linearised model, fitted, and sought again from there.
"""

from core.analysis.inversion.accuracy import misfit, strength
from core.analysis.inversion.candidates import new_scatterers
from core.analysis.inversion.effort import exhausted
from core.analysis.inversion.evidence import weighted
from core.analysis.inversion.fit import Fit
from core.analysis.inversion.gauss_newton import minimise
from core.analysis.inversion.house_search import HouseSearch
from core.analysis.inversion.model import Clutter
from core.analysis.inversion.selection import refit, select_features
from core.analysis.inversion.signatures import Signatures
from core.progress import Tick

_MOST_ROUNDS, _GAIN = 12, 15.0  # and the χ² that a round must gain, or count as idle
_IDLE_ROUNDS, _IDLE_IN_SHORT_MAIN, _SHORT, _MOST_EFFORT = 2, 5, 0.5, 0.85  # and shares of the analysis's work
_STEPS, _LEARNING_STEPS = 3, 4
_RESOLVED, _HOPELESS = 0.15, 70.0  # the share of the field that is left; and χ²
_CLEAR_LEAK, _SHARP, _CLOSE_FIT = 18.0, 8e-4, 1.5  # standard deviations; one, as a share of the wave; over the noise
_MOST_ELEMENTS, _MOST_CELL_ELEMENTS = 2000, 4e5  # of the data; and times the cells. This bounds the memory


def with_single_houses(signatures: Signatures, tick: Tick) -> Signatures:
    """The fit of one test with its connections one by one, if the evidence prefers that to their random field."""
    if not _worth_trying(signatures) or (found := _searched(signatures.fit, tick)) is None:
        return signatures
    chosen = select_features(found, tick)
    # A new feature may be a connection that was missed, or may have bent the others.
    if len(chosen.fit.model.scatterers) > len(found.model.scatterers) and (again := _searched(chosen.fit, tick, 2)):
        chosen = min(chosen, select_features(again, tick), key=lambda each: each.fit.evidence_cost)
    return min(signatures, chosen, key=lambda each: each.fit.evidence_cost)


def _searched(first: Fit, tick: Tick, rounds: int = _MOST_ROUNDS) -> Fit | None:
    """The best of some rounds of search and fit, unless that is far worse than the first fit."""
    fit, best, idle = first, None, 0
    for number in range(rounds):
        if (number > 1 and exhausted(_MOST_EFFORT)) or (model := HouseSearch(fit).model()) is None:
            break
        fit = minimise(weighted(fit.with_model(model)), tick, _STEPS, 1.0)
        fit = minimise(fit, tick, _LEARNING_STEPS, 1.0, learn=True)
        idle = idle + 1 if best and fit.evidence_cost > best.evidence_cost - _GAIN else 0
        best = min(best or fit, fit, key=lambda each: each.evidence_cost)
        resolved = best.model.size_of(Clutter.RINGING) < _RESOLVED * first.model.size_of(Clutter.RINGING)
        if idle >= (_IDLE_ROUNDS if resolved or exhausted(_SHORT) else _IDLE_IN_SHORT_MAIN):
            break
    return refit(best, tick) if best and best.evidence_cost < first.evidence_cost + _HOPELESS else None


def _worth_trying(signatures: Signatures) -> bool:
    """On a line with houses, unless the field already fits well, and shows one clear leak or rules out a small one."""
    fit, model, elements = signatures.fit, signatures.fit.model, len(signatures.fit.residuals[0])
    if exhausted() or not model.is_line_with_houses:
        return False
    strengths = [strength(fit, number) for number in new_scatterers(fit, leaks=True)]
    clear = min(strengths) > _CLEAR_LEAK**2 if strengths else signatures.usual_error < _SHARP
    fits_in = elements <= _MOST_ELEMENTS and elements * sum(model.cells) <= _MOST_CELL_ELEMENTS
    return fits_in and not (clear and misfit(fit) < _CLOSE_FIT)
