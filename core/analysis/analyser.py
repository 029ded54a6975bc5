"""The one way from recordings to a result, for the window and the command line alike."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from threadpoolctl import threadpool_limits

from core.analysis.detection.confirming import confirm
from core.analysis.doubts import suspects_leak
from core.analysis.inversion.accuracy import POOR_FIT
from core.analysis.inversion.effort import bounded_effort, exhausted
from core.analysis.inversion.gauss_newton import minimise
from core.analysis.inversion.signatures import Signatures
from core.analysis.memory import Fitted, Memory
from core.analysis.preparation.preparing import Recordings, prepare
from core.analysis.repeats import pooled_result
from core.analysis.result import Result
from core.analysis.settings import Settings
from core.analysis.slips import best_reading, second_reading
from core.analysis.verdict import result_of, untested
from core.messages import InputError, Notice
from core.pipeline import Setup, check_setup
from core.progress import SILENT, Progress
from core.recordings import Recording

_PUBLISHED = Notice(
    "published_threshold",
    "The paper's threshold was used as printed. False alarms can be many times as frequent as asked.",
)
_STEPS_AGAIN = 3
_NO_WORSE = 1.3  # a ratio of misfits
_RINGING_MISFIT = 3.0  # over the noise: more than house connections usually leave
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
) -> Result:
    """Whether the main leaks, where and how much.

    Recordings with the same channels are repeats, and those with different channels are loggers of one test. `noise`
    is further steady flow. With a `baseline`, an earlier test, the result is about what is new since.
    With a `memory`, an analysis that differs from the last only in a sensor's place or the settings goes on from it.
    Raises InputError for input that cannot be used, and Cancelled if `progress` does.
    """
    progress.report(0.0, "Finding the closure")
    check_setup(setup)
    if not recordings:
        raise InputError("There is no recording. Give the logger's file of the valve test.")
    given = Recordings(recordings, noise, baseline)
    with threadpool_limits(1):  # the matrices are small, and threads only get in each other's way
        if fitted := memory and memory.recall(setup, given):
            tick = partial(progress.report, 0.5, "Testing for leaks")
            findings = confirm(Signatures(minimise(fitted.fit, tick, _STEPS_AGAIN)), settings, tick)
            result, notices = result_of(findings, setup, settings), fitted.notices
        else:
            result, notices = _afresh(setup, given, settings, progress, memory)
    published = [_PUBLISHED] * (settings.threshold == "published")
    progress.report(1.0, "Done")
    return replace(
        result,
        warnings=tuple(dict.fromkeys((*result.warnings, *published, *notices))),
        against_baseline=bool(baseline),
        simulated=any(recording.simulated for recording in recordings),
    )


def _misfit(result: Result) -> float:
    return result.diagnostics.misfit if result.diagnostics else math.inf


def _oddities(result: Result) -> float:
    """How many of its findings a slip in the setup may have made."""
    if result.verdict == "inconclusive":
        return 0 if _misfit(result) < POOR_FIT and result.echo is None and suspects_leak(result) else math.inf
    poor_fit = _misfit(result) > _RINGING_MISFIT or any(each.code == "poor_fit" for each in result.warnings)
    return len(result.features) + len(result.leaks[1:]) + poor_fit


def _afresh(
    setup: Setup, recordings: Recordings, settings: Settings, progress: Progress, memory: Memory | None
) -> tuple[Result, tuple[Notice, ...]]:
    """The result, and the notices about its recordings."""
    prepared = prepare(setup, recordings)
    if not prepared.observations:
        return untested(prepared.mesh, settings, prepared.faults), tuple(prepared.notices)
    tick = partial(progress.report, 0.1, "Fitting the wave speeds")
    with bounded_effort(prepared.mesh, len(prepared.observations)):
        reading = best_reading(setup, recordings, prepared, tick)
        result, fit = pooled_result(reading, setup, settings, progress)
        doubted = _oddities(result) and (reading.typed or not exhausted())
        if doubted and (second := second_reading(setup, recordings, reading, _misfit(result) < POOR_FIT, tick)):
            other, other_fit = pooled_result(second, setup, settings, progress)
            if _oddities(other) < _oddities(result) and _misfit(other) < _NO_WORSE * _misfit(result):
                reading, result, fit = second, other, other_fit
    left_out = [Notice(each.code, f"One test was left out. {each.message}") for each in reading.prepared.faults]
    notices = (*reading.notices, *left_out, *reading.prepared.notices)
    if reading.notices:  # a slip that explains the sensors' places says all that there is to say of them
        result = replace(result, warnings=tuple(each for each in result.warnings if each.code != "sensor_moved"))
    elif memory and fit and reading.prepared is prepared and result.verdict != "inconclusive":
        memory.keep(setup, recordings, Fitted(fit, notices))
    return result, notices
