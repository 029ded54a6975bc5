"""The one loop that changes a model's elements: try what promises most, and keep it if the evidence rises."""

from collections.abc import Callable, Iterator, Sequence
from itertools import islice, zip_longest

from core.analysis.inversion.budget import Budget
from core.analysis.inversion.fit import Fit
from core.analysis.inversion.gauss_newton import fitted, improved
from core.analysis.search.proposals import Proposal

Proposer = Callable[[Fit], Iterator[Proposal]]
_STEPS = 8
_MOST_REFUSALS = 2  # in a row
_WORK_A_PROPOSAL = 0.15  # of a step


def searched(fit: Fit, proposers: Sequence[Proposer], budget: Budget, learn: bool = True, least: float = 1.0) -> Fit:
    """A proposal must promise, and gain, `least`. The best of each proposer compete, as their promises are unlike."""
    tried: set[tuple[object, ...]] = set()
    while True:
        offers = [sorted(propose(fit), key=lambda each: -each.promise) for propose in proposers]
        budget.spend(_WORK_A_PROPOSAL * sum(map(len, offers)) * fit.work)
        offers = [[each for each in own if each.promise > least and each.name not in tried] for own in offers]
        best = fit
        for rivals in islice(zip_longest(*offers), _MOST_REFUSALS):
            for proposal in filter(None, rivals):
                if budget.ends_the_search():
                    return best
                changed = fitted(proposal.model, fit.experiments, budget)
                changed = improved(changed, budget, _STEPS if learn else _STEPS // 2, learn)
                LOG(fit, changed, proposal)
                if changed.objective < fit.objective - least:
                    best = min(best, changed, key=lambda each: each.objective)
                else:
                    tried.add(proposal.name)
            if best is not fit:
                break
        if best is fit:
            return fit
        fit = best


def LOG(*a):
    pass
