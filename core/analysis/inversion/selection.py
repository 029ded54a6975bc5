"""Choose the model's features: add the one that gains most, refit, and drop what no longer pays its price."""

from core.analysis.inversion.accuracy import misfit
from core.analysis.inversion.candidates import best_change, may_hide, new_scatterers, price
from core.analysis.inversion.effort import exhausted
from core.analysis.inversion.fit import Fit
from core.analysis.inversion.gauss_newton import minimise
from core.analysis.inversion.model import Kind
from core.analysis.inversion.signatures import Remainder, Signatures
from core.progress import Tick

_MOST_ROUNDS, _MOST_FAILURES = 12, 3
# Ratios of misfits, which count beside the evidence as that of a fit with loose weights is itself loose.
CLOSER, _MUCH_CLOSER = 0.88, 0.7
_TOLERANCE = 10.0  # χ²: the evidence charges a feature for its wide prior, a little more than its price
REFIT_STEPS = 14


def select_features(fit: Fit, tick: Tick) -> Signatures:
    """The signatures of the fit to which nothing more is worth adding. A change for the worse is undone."""
    signatures, tried, failures = Signatures(fit), set[tuple[Kind, int, int]](), 0
    for number in range(_MOST_ROUNDS):
        tick()
        if number and exhausted():
            break
        proposal = best_change(signatures, tried)
        if proposal is None:
            break
        changed = _pruned(refit(proposal, tick), tick)
        kept, helped = _judged(signatures.fit, changed)
        signatures, failures = Signatures(changed) if kept else signatures, failures + (not helped)
        if failures == _MOST_FAILURES:
            break
    return signatures


def refit(fit: Fit, tick: Tick) -> Fit:
    return minimise(fit, tick, REFIT_STEPS, enough=1.0, learn=True)


def much_worse(new: Fit, old: Fit) -> bool:
    return misfit(old) < _MUCH_CLOSER * misfit(new)


def _judged(old: Fit, new: Fit) -> tuple[bool, bool]:
    """Whether a change is kept, and whether it was a clear gain."""
    gain, closer = old.evidence_cost - new.evidence_cost, misfit(new) / misfit(old)
    if new.observations != old.observations or closer < _MUCH_CLOSER:
        return True, True
    helped, harmless = gain > _TOLERANCE, not much_worse(new, old)
    if len(new_scatterers(new, leaks=True)) > len(new_scatterers(old, leaks=True)):  # the detector will judge it
        return harmless and (gain > -_TOLERANCE or closer < CLOSER), helped or closer < CLOSER
    # A feature that was hidden gains much once it is fitted.
    return harmless and (helped if may_hide(old) else gain > -_TOLERANCE), helped


def _pruned(fit: Fit, tick: Tick) -> Fit:
    """Without the features that later ones have made needless."""
    while numbers := new_scatterers(fit, leaks=True) + new_scatterers(fit, leaks=False):
        gains = {
            number: Remainder(fit, number).own_gain / price(fit.model.scatterers[number].kind) for number in numbers
        }
        weakest = min(gains, key=lambda number: gains[number])
        if gains[weakest] > 0.5:
            break
        without = refit(fit.with_model(fit.model.without_scatterer(weakest)), tick)
        if much_worse(without, fit):  # the weights were too loose to show its worth
            break
        fit = without
    return fit
