"""From a first fit to the model with the most evidence."""

from core.analysis.inversion.budget import Budget, Stage
from core.analysis.inversion.fit import Fit
from core.analysis.inversion.gauss_newton import fitted, improved
from core.analysis.search.field import free_air, hoses_instead, mountings
from core.analysis.search.proposals import features, houses, pairs, shows_houses, with_house_field
from core.analysis.search.rivals import rivals
from core.analysis.search.searching import searched
from core.analysis.search.start import Start, sharpened

_STEPS = 12


def solved(start: Start, budget: Budget) -> Fit:
    """A town's fit takes some hundred MB, so none is kept by name while the next is made."""
    proposers = [mountings, hoses_instead, free_air, houses, features, rivals, pairs]
    return searched(_with_wall(start, budget), proposers, budget)


def _with_wall(start: Start, budget: Budget) -> Fit:
    fit = sharpened(start.finished(), start.observations, budget)
    budget.begin(Stage.WALL)
    fit = improved(fit, budget, 1)
    # The houses come first, or the wall would grow rough in their place, and stay so.
    if shows_houses(fit):
        fit = fitted(with_house_field(fit), fit.experiments, budget)
    fit = improved(fit, budget, _STEPS)
    budget.begin(Stage.SEARCH)
    return fit
