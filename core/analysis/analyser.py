"""The one way from recordings to a result, for the window and the command line alike."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from core.analysis.decision import result_of, untested
from core.analysis.detection.accuracy import NOTED_ERROR, among_houses, misfit, model_error
from core.analysis.detection.confirming import confirmed
from core.analysis.inversion.budget import Budget, Stage
from core.analysis.inversion.fit import Fit
from core.analysis.inversion.gauss_newton import improved
from core.analysis.memory import Fitted, Memory
from core.analysis.preparation.observation import Observation
from core.analysis.preparation.preparing import Prepared, Recordings, prepare
from core.analysis.repeats import by_majority, strained
from core.analysis.result import Result
from core.analysis.search.slips import best_start, short_of_the_valve
from core.analysis.search.solving import solved
from core.analysis.search.start import Start
from core.analysis.settings import Settings
from core.messages import InputError, Notice
from core.pipeline import Setup, check_setup
from core.progress import SILENT, Progress
from core.recordings import Recording

_PUBLISHED = Notice(
    "published_threshold",
    "The paper's threshold was used as printed. False alarms can be many times as frequent as asked.",
)
CUT_SHORT = Notice(
    "search_cut_short",
    "The search reached its limit on work with more left to try, so the main may hold features that it has not named. "
    "What is still unexplained counts as noise in the verdict and its sizes.",
)
_STEPS_AGAIN = 3
_NO_WORSE = 1.05  # a ratio of misfits
_DEFAULTS = Settings()


def analyse(
    setup: Setup,
    recordings: Sequence[Recording],
    *,
    noise: Sequence[Recording] = (),
    baseline: Sequence[Recording] = (),
    settings: Settings = _DEFAULTS,
    progress: Progress = SILENT,
    memory: Memory | None = None,
    effort: float = 1.0,
    baseline_setup: Setup | None = None,
) -> Result:
    """Whether the main leaks, where and how much.

    Recordings with the same channels are repeats, and those with different channels are loggers of one test. `noise`
    is further steady flow. With a `baseline`, an earlier test, the result is about what is new since, and what
    became of its leaks. `baseline_setup` is the same drawing with that test's valve and loggers, if those were others.
    With a `memory`, an analysis that differs from the last only in a sensor's place or the settings goes on from it.
    `effort` multiplies the work that the search for features may do.
    Raises InputError for input that cannot be used, and Cancelled if `progress` does.
    """
    given = Recordings(recordings, noise, baseline, baseline_setup)
    budget = Budget.for_visits(2 if baseline else 1, progress, effort)
    return examined(setup, given, settings, budget, memory)[0]


def examined(
    setup: Setup, given: Recordings, settings: Settings, budget: Budget, memory: Memory | None = None
) -> tuple[Result, Prepared | None]:
    """The result; and unless it comes from memory, the reading of the setup that it rests on."""
    budget.progress.report(0.0, "Finding the closure")
    for each in filter(None, (setup, given.baseline_setup)):
        check_setup(each)
    if not given.tests:
        raise InputError("There is no recording. Give the logger's file of the valve test.")
    with calmly():
        if fitted := memory and memory.recall(setup, given):
            fit, notices, prepared = improved(fitted.fit, budget, _STEPS_AGAIN), fitted.notices, None
            result = judged(fit, setup, settings, budget)
        else:
            result, notices, prepared = _afresh(setup, given, settings, budget, memory)
    published = [_PUBLISHED] * (settings.threshold == "published")
    budget.progress.report(1.0, "Done")
    warnings = tuple(dict.fromkeys((*result.warnings, *published, *notices)))
    simulated = any(recording.simulated for recording in given.tests)
    return replace(result, warnings=warnings, against_baseline=bool(given.baseline), simulated=simulated), prepared


@contextmanager
def calmly() -> Iterator[None]:
    """Threads would only get in each other's way. A trial model may overflow, and is then refused for its misfit."""
    with threadpool_limits(1), np.errstate(all="ignore"):
        yield


def judged(fit: Fit, setup: Setup, settings: Settings, budget: Budget) -> Result:
    budget.begin(Stage.TEST)
    return result_of(confirmed(fit, settings, budget), setup, settings)


def _afresh(
    setup: Setup, recordings: Recordings, settings: Settings, budget: Budget, memory: Memory | None
) -> tuple[Result, tuple[Notice, ...], Prepared]:
    """The result, the notices about its recordings and its search, and the reading of the setup."""
    typed = prepare(setup, recordings)
    if not typed.observations:
        return untested(typed.site, settings, typed.faults), tuple(typed.notices), typed
    start, slips = best_start(recordings, typed, budget)
    prepared, fit = start.visits[0], solved(start, budget)
    if other := short_of_the_valve(recordings, fit):
        moved = solved(Start([other], budget), budget)
        # A house connection near the valve is no different, so among houses nothing can be said.
        mended = misfit(moved) < _NO_WORSE * misfit(fit) and not among_houses(moved)
        prepared, fit = (other, moved) if mended else (prepared, fit)
    if slips and model_error(fit) > NOTED_ERROR:  # the slip has not mended the fit, and so was none
        prepared, fit, slips = typed, solved(Start([typed], budget), budget), ()
    result = judged(fit, setup, settings, budget)
    earlier, usual_work = [each for each in prepared.observations if each.trial.is_baseline], budget.work

    def result_for(tests: Sequence[Observation], settings: Settings) -> Result:
        some, budget.work = replace(prepared, observations=[*earlier, *tests]), budget.spent + usual_work
        return judged(solved(Start([some], budget), budget), setup, settings, budget)

    disputed = len(fit.latest) > 1 and (result.verdict == "inconclusive" or strained(fit))
    if disputed:
        result = by_majority(result, prepared.observations[len(earlier) :], fit.mesh.lengths_m.sum(), result_for)
    left_out = [Notice(each.code, f"One test was left out. {each.message}") for each in prepared.faults]
    notices = (*slips, *[CUT_SHORT] * budget.cut_short, *left_out, *prepared.notices)
    if slips:  # a slip that explains the sensors' places says all that there is to say of them
        result = replace(result, warnings=tuple(each for each in result.warnings if each.code != "sensor_moved"))
    elif memory and prepared is typed and not disputed and result.verdict != "inconclusive":
        memory.keep(setup, recordings, Fitted(fit, notices))
    return result, notices, prepared
