"""Keep the leaks that pass the detector, and take the others out of the model."""

from dataclasses import dataclass

from core.analysis.detection.testing import LeakTest, leak_test
from core.analysis.elements.feature import SIZE
from core.analysis.elements.leak import Leak
from core.analysis.inversion.budget import Budget
from core.analysis.inversion.fit import Fit
from core.analysis.inversion.gauss_newton import fitted, improved
from core.analysis.result import MOST_LEAKS
from core.analysis.search.proposals import candidates, with_feature
from core.analysis.settings import Settings

_FURTHER = 1.4  # of the threshold: what a second leak must pass, as the first is never quite the model's
_OWN = 0.85  # a leak's place may lie between two cells, or beside the highest score
_STEPS = 4


@dataclass(frozen=True, eq=False)
class Findings:
    """The final fit, the test that each of its new leaks passed, and the test for a further leak.

    `unseen` are leaks that the fit needs, in places that are not tested.
    """

    fit: Fit
    leaks: dict[Leak, LeakTest]
    further: LeakTest
    unseen: tuple[Leak, ...]


def confirmed(fit: Fit, settings: Settings, budget: Budget) -> Findings:
    """Each leak is tested with the others in the model, and then what they leave for one more."""
    may_add = True
    while True:
        cells = {leak: leak.cell(values) for leak, values in fit.model.all(Leak) if leak.is_new}
        tests = {leak: leak_test(fit, settings, leak) for leak in cells}
        unseen = tuple(leak for leak, test in tests.items() if not test.tested[cells[leak]])
        shares = {leak: _own_share(fit, leak, test) for leak, test in tests.items() if leak not in unseen}
        ranked = sorted(shares, key=shares.__getitem__, reverse=True)
        if ranked and shares[ranked[-1]] < (_FURTHER if len(ranked) > 1 else _OWN):
            model, may_add = fit.model.without(ranked[-1]), False
            if len(cells) == 1 and not tests[ranked[0]].detection.leak:  # its own test is that of the main without it
                return Findings(
                    improved(fitted(model, fit.experiments, budget), budget, _STEPS), {}, tests[ranked[0]], ()
                )
        else:
            further = leak_test(fit, settings)
            cell, size = further.detection.index, further.detection.size
            if not may_add or len(cells) == MOST_LEAKS or _share(further, cell) < (_FURTHER if ranked else _OWN):
                return Findings(fit, {leak: tests[leak] for leak in ranked}, further, unseen)
            model, may_add = with_feature(fit, fit.model, next(candidates(fit, Leak)), cell, size), False
        fit = improved(fitted(model, fit.experiments, budget), budget, _STEPS)


def _own_share(fit: Fit, leak: Leak, test: LeakTest) -> float:
    """What a loud neighbour leaves unexplained can score highly in a cell where the fit finds next to no leak."""
    values, detection = fit.model.values[leak], test.detection
    fitted_share = values[SIZE] / detection.size_error[leak.cell(values)] / detection.score_threshold
    return min(_share(test, leak.cell(values)), 2 * float(fitted_share))


def _share(test: LeakTest, cell: int) -> float:
    """The score in a cell over the threshold, if the detector raises an alarm at all."""
    return float(test.detection.score[cell] / test.detection.score_threshold) * test.detection.leak
