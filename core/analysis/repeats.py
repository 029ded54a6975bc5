"""Pool the repeats of a test, unless one of them tells another story."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from core.analysis.detection.confirming import Findings, confirm
from core.analysis.findings.remarks import faint_leak, place
from core.analysis.inversion.accuracy import false_areas_m2
from core.analysis.inversion.fit import Fit
from core.analysis.inversion.inverting import invert
from core.analysis.inversion.model import Kind
from core.analysis.inversion.signatures import Remainder
from core.analysis.inversion.start import start_of
from core.analysis.preparation.loggers import NAME_THE_FILES
from core.analysis.preparation.observation import Observation
from core.analysis.result import Leak, Result
from core.analysis.settings import Settings
from core.analysis.slips import Reading
from core.analysis.verdict import result_of
from core.messages import Notice, figure
from core.pipeline import Setup
from core.progress import Part, Progress

_APART = 4.5  # standard deviations
_WORSE = 2.0  # times the residual of the best repeat


def pooled_result(reading: Reading, setup: Setup, settings: Settings, progress: Progress) -> tuple[Result, Fit | None]:
    """The result, and its fit if that is of all the repeats."""
    observations = reading.prepared.observations
    baseline = [each for each in observations if each.trial.is_baseline]
    tests = observations[len(baseline) :]

    def findings_of(some: Sequence[Observation], settings: Settings, progress: Progress) -> Findings:
        tick = partial(progress.report, 0.1, "Fitting the wave speeds")
        start = reading.start if some[0] is observations[0] else start_of(reading.prepared.mesh, some[0], tick)
        return confirm(invert(start, some, progress), settings, partial(progress.report, 0.9, "Testing for leaks"))

    findings = findings_of(observations, settings, Part(progress, 0.1, 0.6) if len(tests) > 1 else progress)
    pooled = result_of(findings, setup, settings)
    unfitted = pooled.verdict == "inconclusive" and not faint_leak(findings)
    if len(tests) == 1 or not (unfitted or _strained(findings)):
        return pooled, findings.fit
    del findings
    alone, by_itself = [], Settings(pfa=settings.pfa)
    for number, test in enumerate(tests):
        part = Part(progress, 0.6 + 0.3 * number / len(tests), 0.6 + 0.3 * (number + 1) / len(tests))
        alone.append(result_of(findings_of([*baseline, test], by_itself, part), setup, by_itself))
    length_m = float(reading.prepared.mesh.lengths_m.sum())
    clear = [number for number, result in enumerate(alone) if result.verdict != "inconclusive"]
    groups = [[other for other in clear if _agree(alone[number], alone[other], length_m)] for number in clear]
    kept = max(groups, key=len, default=[])
    if not kept or len(kept) == len(tests):
        return pooled, None
    if 2 * len(kept) <= len(clear):
        stories = "; ".join(f"{test.trial.name}: {_finding(each)}" for test, each in zip(tests, alone, strict=True))
        message = (
            f"The repeats disagree ({stories}). Check that no water was drawn during them, and test again. "
            + NAME_THE_FILES
        )
        disagree = Notice("repeat_disagrees", message)
        return replace(pooled, verdict="inconclusive", leaks=(), echo=None, warnings=(disagree,)), None
    chosen = [*baseline, *(tests[number] for number in kept)]
    result = result_of(findings_of(chosen, settings, Part(progress, 0.9, 1)), setup, settings)
    cure = f" {NAME_THE_FILES}" * (len({test.trial.gauges[0].log.source for test in tests}) > 1)
    flags = [
        Notice(
            "repeat_disagrees", f"{test.trial.name} disagrees with the rest ({_finding(each)}), and was left out.{cure}"
        )
        for number, (test, each) in enumerate(zip(tests, alone, strict=True))
        if number not in kept
    ]
    return replace(result, warnings=(*result.warnings, *flags)), None


def _strained(findings: Findings) -> bool:
    """Whether one repeat is fitted far worse than another, or alone holds the echo of a leak or lacks one."""
    fit, (vectors, _) = findings.fit, findings.signatures.of(Kind.LEAK)
    false_m2, remainder = false_areas_m2(findings.signatures), Remainder(fit)
    for test in fit.latest:
        own = [each if number == test else None for number, each in enumerate(vectors)]
        match, energy = remainder.matched(own, fit.along(own))
        if np.max(np.abs(match) / np.sqrt(energy + (false_m2 * energy) ** 2)) > _APART:
            return True
    if fit.model.house_waves:  # customers' taps disturb one repeat more than another
        return False
    lows = [fit.observations[test].by_bin(fit.misfits[test].excess)[:, :20].mean() / 2 for test in fit.latest]
    return bool(1 + max(lows) > _WORSE**2 * (1 + min(lows)))


def _agree(one: Result, other: Result, length_m: float) -> bool:
    pairs = ((one, other), (other, one))
    return all(_borne_out(leak, second, length_m) for first, second in pairs for leak in first.leaks)


def _borne_out(leak: Leak, result: Result, length_m: float) -> bool:
    """Whether a result has the leak too, or could have missed it."""
    for other in result.leaks:
        reach_m = np.ptp(leak.position_interval_m) + np.ptp(other.position_interval_m) + 0.01 * length_m
        reach_m2 = np.ptp(leak.area_interval_m2) + np.ptp(other.area_interval_m2) + 0.1 * leak.area_m2
        places = [(other.pipe, other.position_m), *((each.pipe, each.position_m) for each in other.alternatives)]
        near = any(pipe == leak.pipe and abs(leak.position_m - at_m) < reach_m for pipe, at_m in places)
        if near and abs(leak.area_m2 - other.area_m2) < reach_m2:
            return True
    scan = result.scan or next(scan for scan in result.scans if scan.pipe == leak.pipe)
    return bool(leak.area_m2 < 1.5 * scan.detectable_area_m2[np.argmin(np.abs(scan.position_m - leak.position_m))])


def _finding(result: Result) -> str:
    if result.verdict == "inconclusive":
        return "a wave that the model does not fit"
    leaks = [f"a leak of {figure(leak.flow_l_s)} L/s {place(leak.pipe, leak.position_m)}" for leak in result.leaks]
    return " and ".join(leaks) or "no leak"
