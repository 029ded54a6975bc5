"""The one loop that changes a model's elements: try what promises most, and keep it if the evidence rises."""

from collections.abc import Callable, Iterator, Sequence
from itertools import islice, zip_longest

from numpy.linalg import LinAlgError

from core.analysis.inversion.budget import Budget
from core.analysis.inversion.fit import Fit
from core.analysis.inversion.gauss_newton import fitted, improved
from core.analysis.search.proposals import Proposal

Proposer = Callable[[Fit], Iterator[Proposal]]
_STEPS = 8
_MOST_REFUSALS = 2  # of each family, in a row
_HOPE = 0.25  # a loud feature gains far more than the linear model promises
_WORK_A_PROPOSAL = 0.15  # of a step


def searched(fit: Fit, proposers: Sequence[Proposer], budget: Budget, learn: bool = True, least: float = 1.0) -> Fit:
    """A proposal must gain `least`. The best of each family compete, as a promise is only a guess."""
    tried: set[tuple[object, ...]] = set()
    while True:
        offered = sorted((each for propose in proposers for each in propose(fit)), key=lambda each: -each.promise)
        budget.spend(_WORK_A_PROPOSAL * len(offered) * fit.work)
        offered = [each for each in offered if each.promise > _HOPE * least and each.name not in tried]
        offers = [
            [each for each in offered if each.family == family] for family in dict.fromkeys(e.family for e in offered)
        ]
        best, most = fit, least
        for rivals in islice(zip_longest(*offers), _MOST_REFUSALS):
            for proposal in filter(None, rivals):
                if budget.ends_the_search():
                    return best
                changed = _tried(proposal, fit, budget, learn)
                if (gain := fit.objective - changed.objective) <= least:
                    tried.add(proposal.name)
                elif gain > most:
                    best, most = changed, gain
                del changed
            if best is not fit:
                break
        if best is fit:
            return fit
        fit = best
        if learn:  # a trial may end while it still gains
            del best
            fit = min(fit, improved(fit, budget, _STEPS), key=lambda each: each.objective)


def _tried(proposal: Proposal, fit: Fit, budget: Budget, learn: bool) -> Fit:
    steps = _STEPS if learn else _STEPS // 2
    try:
        return improved(fitted(proposal.model, fit.experiments, budget), budget, steps, learn)
    except LinAlgError:  # a model so wild that its waves grow without bound
        return fit
