"""Repeats are fitted together. Where one of them tells another story, each is judged alone."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from core.analysis.detection.accuracy import false_sizes
from core.analysis.elements.houses import HouseField
from core.analysis.elements.leak import Leak as LeakElement
from core.analysis.findings.positions import place_words
from core.analysis.inversion.fit import Fit
from core.analysis.preparation.loggers import NAME_THE_FILES
from core.analysis.preparation.observation import Observation
from core.analysis.result import Leak, Result
from core.analysis.search.proposals import candidates
from core.analysis.settings import Settings
from core.messages import Notice, figure

APART = 4.5  # standard deviations
_WORSE = 2.0  # times the residual of the best repeat


def strained(fit: Fit) -> bool:
    """Whether one repeat is fitted far worse than another, or alone holds the echo of a leak or lacks one."""
    if max(own_echoes(fit, [[number] for number in fit.latest])) > APART:
        return True
    if any(fit.model.all(HouseField)):  # customers' taps disturb one repeat more than another
        return False
    lows = [fit.experiments[number].noise[:40].mean() for number in fit.latest]
    return bool(max(lows) > _WORSE**2 * min(lows))


def own_echoes(fit: Fit, sets: Sequence[Sequence[int]]) -> Iterator[float]:
    """For each set of experiments, the clearest echo of a leak that it alone holds or lacks, in standard deviations."""
    signatures, left = next(candidates(fit, LeakElement)).vectors, fit.posterior.filtered(fit.departure)
    floors = false_sizes(fit, None)
    for numbers in sets:
        own, part = np.zeros_like(signatures), slice(fit.parts[numbers[0]].start, fit.parts[numbers[-1]].stop)
        own[:, part] = signatures[:, part]
        energies = fit.posterior.energies(own) + 1e-12
        yield float(np.max(np.abs(own @ left) / np.sqrt(energies + (floors * energies) ** 2)))


def by_majority(
    pooled: Result,
    tests: Sequence[Observation],
    length_m: float,
    result_for: Callable[[Sequence[Observation], Settings], Result],
) -> Result:
    """The result of the repeats that agree, if they are most of them. `length_m` is that of all the pipes.

    Leaving out a repeat that shows a leak never makes an all-clear.
    """
    settings = pooled.settings
    alone = [result_for([test], Settings(pfa=settings.pfa)) for test in tests]
    clear = [number for number, result in enumerate(alone) if is_fitted(result)]
    groups = [[other for other in clear if _agree(alone[number], alone[other], length_m)] for number in clear]
    kept = max(groups, key=len, default=[])
    if not kept and pooled.verdict == "no_leak":
        return replace(alone[0], settings=settings)
    if not kept or len(kept) == len(tests):
        return pooled
    if 2 * len(kept) <= len(clear):
        stories = "; ".join(f"{test.trial.name}: {finding(each)}" for test, each in zip(tests, alone, strict=True))
        message = (
            f"The repeats disagree ({stories}). Check that no water was drawn during them, and test again. "
            + NAME_THE_FILES
        )
        disagree = Notice("repeat_disagrees", message)
        return replace(pooled, verdict="inconclusive", leaks=(), echo=None, warnings=(disagree,))
    result = result_for([tests[number] for number in kept], settings)
    cure = f" {NAME_THE_FILES}" * (len({test.trial.gauges[0].log.source for test in tests}) > 1)
    flags = [
        Notice(
            "repeat_disagrees", f"{test.trial.name} disagrees with the rest ({finding(each)}), and was left out.{cure}"
        )
        for number, (test, each) in enumerate(zip(tests, alone, strict=True))
        if number not in kept
    ]
    doubts = [
        Notice(
            "possible_leak",
            f"{test.trial.name} shows {finding(each)}, and the other repeats do not. That is a leak that comes and "
            "goes, or water that was drawn. Listen there, or test again.",
        )
        for number, (test, each) in enumerate(zip(tests, alone, strict=True))
        if number not in kept and each.leaks and not result.leaks
    ]
    return without_all_clear(replace(result, warnings=(*result.warnings, *flags)), doubts)


def is_fitted(result: Result) -> bool:
    """A repeat that is only too faint to judge alone still counts with the others."""
    return result.verdict != "inconclusive" or result.warnings[0].code == "weak_wave"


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
    return leak.area_m2 < 1.5 * detectable_area_m2(result, leak)


def detectable_area_m2(result: Result, leak: Leak) -> float:
    """At the place of another result's leak."""
    scan = result.scan or next((scan for scan in result.scans if scan.pipe == leak.pipe), None)
    return float(scan.detectable_area_m2[np.argmin(np.abs(scan.position_m - leak.position_m))]) if scan else np.inf


def without_all_clear(result: Result, doubts: Sequence[Notice]) -> Result:
    """With these signs of a leak as its warnings. Where it has found none, they make it inconclusive."""
    if doubts and result.verdict == "no_leak":
        return replace(result, verdict="inconclusive", warnings=tuple(dict.fromkeys((*doubts, *result.warnings))))
    return replace(result, warnings=tuple(dict.fromkeys((*result.warnings, *doubts))))


def finding(result: Result) -> str:
    if not is_fitted(result):
        return "a wave that the model does not fit"
    leaks = [
        f"a leak of {figure(leak.flow_l_s)} L/s {place_words(leak.pipe, leak.position_m)}" for leak in result.leaks
    ]
    return " and ".join(leaks) or "no leak"
