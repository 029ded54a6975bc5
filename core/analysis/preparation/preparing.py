"""From a setup and its recordings to observations."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from core.analysis.preparation.cutting import cut_observations, window_s, working_rate_hz
from core.analysis.preparation.observation import Observation
from core.analysis.preparation.period import other_length
from core.analysis.preparation.screening import beside_a_reservoir, boiled, fault, until_long_gap
from core.analysis.preparation.site import Site
from core.analysis.preparation.trials import Gauge, NoClosure, Sorter, Trial, silent_logger
from core.messages import Notice
from core.pipeline import Setup
from core.recordings import Recording

_STIRRED = 1.5  # times the range of steady flow
_IN_TIME = 0.85  # of the window: a front that comes later may be missed altogether


@dataclass(frozen=True, eq=False)
class Recordings:
    tests: Sequence[Recording]
    noise: Sequence[Recording]
    baseline: Sequence[Recording]
    baseline_setup: Setup | None = None  # if its valve, loggers or shut pipes were others


@dataclass(frozen=True, eq=False)
class Prepared:
    """`observations` has the baseline's first. It is empty if no test can be made, and `faults` then says why.

    A baseline with a setup of its own is a visit of its own: the `earlier` one.
    """

    site: Site
    observations: Sequence[Observation]
    faults: Sequence[Notice]
    notices: Sequence[Notice]
    earlier: "Prepared | None" = None

    def as_baseline(self) -> "Prepared":
        marked = [replace(each, trial=replace(each.trial, is_baseline=True)) for each in self.observations]
        return replace(self, observations=marked)


def prepare(setup: Setup, recordings: Recordings) -> Prepared:
    if recordings.baseline and recordings.baseline_setup not in (None, setup):
        now = prepare(setup, replace(recordings, baseline=()))
        then = prepare(recordings.baseline_setup or setup, Recordings(recordings.baseline, (), ())).as_baseline()
        faults, notices = [*now.faults, *then.faults], [*now.notices, *then.notices]
        return Prepared(now.site, now.observations if then.observations else (), faults, notices, then)
    site = Site.of(setup)
    sorter = Sorter(site)
    try:
        tests, faults = _usable(site, sorter.trials(recordings.tests), sorter.notices)
    except NoClosure:
        if cause := next(filter(None, map(boiled, sorter.without_closure)), beside_a_reservoir(site)):
            return Prepared(site, (), [cause], sorter.notices)
        raise
    old = sorter.trials(recordings.baseline, is_baseline=True) if recordings.baseline else []
    earlier, old_faults = _usable(site, old, sorter.notices)
    if not tests or (old and not earlier):
        return Prepared(site, (), old_faults if tests else faults, sorter.notices)
    rate_hz = working_rate_hz(site, [*earlier, *tests])
    after_s = window_s(site, rate_hz)
    trials = [_hearing(site, trial, sorter.notices, after_s) for trial in (*earlier, *tests)]
    observations = cut_observations(site, trials, sorter.noise(recordings.noise), rate_hz, after_s)
    return Prepared(site, observations, faults + old_faults, sorter.notices)


def _usable(site: Site, trials: Sequence[Trial], notices: list[Notice]) -> tuple[list[Trial], list[Notice]]:
    """The trials that can be fitted, and the faults of the others."""
    usable, faults = [], []
    for whole in trials:
        trial, gaps = until_long_gap(site, whole)
        # With a wrong length, a good test would seem too slow or too short.
        if found := other_length(site, trial) or fault(site, trial):
            faults.append(found)
        else:
            usable.append(trial)
            notices += gaps
    return usable, faults


def _hearing(site: Site, trial: Trial, notices: list[Notice], after_s: float) -> Trial:
    """The trial less the further gauges that the wave does not reach within `after_s`, or whose record stays flat."""

    def hears(gauge: Gauge) -> bool:
        span_s, values = min(after_s, 2 * site.trip_s), gauge.log.samples.values
        before, after = (
            values[gauge.log.between(gauge.zero_s + a, gauge.zero_s + a + span_s)] for a in (-1.1 * span_s, 0)
        )
        stirs = not len(before) or (len(after) > 0 and np.ptp(after) > _STIRRED * np.ptp(before))
        return bool(stirs) and site.arrivals_s[gauge.log.sensor] < _IN_TIME * after_s

    silent = [gauge for gauge in trial.gauges[1:] if not hears(gauge)]
    notices += [silent_logger(gauge.log) for gauge in silent]
    return replace(trial, gauges=tuple(gauge for gauge in trial.gauges if gauge not in silent))
