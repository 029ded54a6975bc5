"""From a first fit to the model with the most evidence."""

from collections.abc import Sequence

from core.analysis.inversion.budget import Budget
from core.analysis.inversion.fit import Fit
from core.analysis.inversion.gauss_newton import improved
from core.analysis.preparation.observation import Observation
from core.analysis.search.proposals import features, houses
from core.analysis.search.searching import searched
from core.analysis.search.start import sharpened

_STEPS = 12


def solved(first: Fit, observations: Sequence[Observation], budget: Budget) -> Fit:
    budget.step = "Fitting the wall"
    fit = improved(sharpened(first, observations, budget), budget, _STEPS)
    budget.step = "Looking for leaks and other features"
    return searched(fit, [houses, features], budget)
