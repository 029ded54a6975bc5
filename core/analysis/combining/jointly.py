"""Fit a group of tests on one wall. They share the wave speeds, the houses and the leaks."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from core.analysis.analyser import CUT_SHORT, calmly, examined, judged
from core.analysis.detection.accuracy import misfit, tails
from core.analysis.inversion.budget import USUAL_WORK, Budget
from core.analysis.inversion.fit import Fit
from core.analysis.preparation.preparing import Prepared, Recordings
from core.analysis.repeats import APART, is_fitted, own_echoes
from core.analysis.result import Comparison, Result
from core.analysis.search.solving import solved
from core.analysis.search.start import Start
from core.analysis.settings import Settings
from core.pipeline import Setup
from core.recordings import Recording

_WORSE = 3.0  # times its misfit alone, where the wall has only that test to match


@dataclass(frozen=True, eq=False)
class Alone:
    """A test's own result, and what it brings to a group: None if the model does not fit it even alone."""

    name: str
    result: Result
    prepared: Prepared | None


@dataclass(frozen=True, eq=False)
class Joint:
    """The result of the tests of a group that fit each other, and the traces of each."""

    result: Result
    names: tuple[str, ...]
    curves: tuple[tuple[Comparison, ...], ...]


def alone(name: str, setup: Setup, tests: Sequence[Recording], noise: Sequence[Recording], settings: Settings) -> Alone:
    result, prepared = examined(setup, Recordings(tests, noise, ()), settings, Budget())
    if not (prepared and prepared.observations and is_fitted(result)):
        return Alone(name, result, None)
    kept = {each.source for each in result.comparisons}
    return Alone(
        name, result, replace(prepared, observations=[o for o in prepared.observations if o.trial.name in kept])
    )


def jointly(tests: Sequence[Alone], settings: Settings) -> Joint:
    """All must be `prepared`. The test that fits the others least is left out, until the rest fit."""
    kept = list(tests)
    while len(visits := [each.prepared for each in kept if each.prepared]) > 1:
        budget = Budget(USUAL_WORK * len(visits) ** 2)
        with calmly():
            fit = solved(Start(visits, budget), budget)
            result, strains = judged(fit, visits[0].site.setup, settings, budget), _strains(fit, kept)
        if max(strains) < 1 and (is_fitted(result) or result.warnings[0].code == "possible_leak"):
            warnings = (*result.warnings, *[CUT_SHORT] * budget.cut_short)
            left = iter(result.comparisons)
            curves = tuple(tuple(islice(left, sum(each.sensors for each in one.observations))) for one in visits)
            return Joint(replace(result, warnings=warnings), tuple(each.name for each in kept), curves)
        del kept[int(np.argmax(strains))]
    return Joint(kept[0].result, (kept[0].name,), (kept[0].result.comparisons,))


def _strains(fit: Fit, tests: Sequence[Alone]) -> list[float]:
    """Over 1 for a test that is fitted far worse than alone, or that holds a leak's echo which the others lack."""
    misfits = [max(each.result.diagnostics.misfit, 1) if each.result.diagnostics else 1 for each in tests]
    rows = zip(fit.visits, misfits, own_echoes(fit, fit.visits), strict=True)
    return [max(misfit(fit, numbers) / (_WORSE * usual), echo / (APART * tails(fit))) for numbers, usual, echo in rows]
