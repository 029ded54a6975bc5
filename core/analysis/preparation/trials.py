"""Sort recordings into trials: one move of the valve, with every sensor that saw it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from core.analysis.preparation.closures import SLOWEST_HZ, Closure, closure_near, closures_in
from core.analysis.preparation.loggers import is_its_file, sensors_of, simultaneous
from core.analysis.preparation.site import Site
from core.analysis.preparation.spikes import bridged, find_spikes
from core.arrays import Mask
from core.messages import InputError, Notice
from core.pipeline import Sensor
from core.recordings import EvenSamples, Marks, Recording, pressure_trace

MOST_TRIALS = 12
_CLOCK_ERROR_S = 120.0


class NoClosure(InputError):
    """A test's record holds no wave."""


@dataclass(frozen=True, eq=False)
class Log:
    """One sensor's gauge head in one file, with its spikes bridged."""

    sensor: Sensor
    source: str
    samples: EvenSamples
    spikes: Mask
    epoch_s: float | None  # the logger's clock at time 0

    @property
    def end_s(self) -> float:
        return self.samples.start_s + (len(self.samples.values) - 1) / self.samples.rate_hz

    def between(self, start_s: float, end_s: float) -> slice:
        first, last = ((time_s - self.samples.start_s) * self.samples.rate_hz for time_s in (start_s, end_s))
        return slice(max(int(np.ceil(first - 1e-6)), 0), max(int(last + 1e-6) + 1, 0))


@dataclass(frozen=True, eq=False)
class Gauge:
    """A log's part in a trial. `zero_s` is the log's time when the front starts at the trial's first gauge."""

    log: Log
    zero_s: float
    steady_s: tuple[float, float]
    until_s: float
    own_clock: bool = False


@dataclass(frozen=True, eq=False)
class Trial:
    """One move of the valve. The first gauge is the one nearest to the valve, and saw `closure`."""

    name: str
    closure: Closure
    gauges: tuple[Gauge, ...]
    is_baseline: bool = False


@dataclass(frozen=True, eq=False)
class _File:
    """The logs of one recording, in the order of the site's sensors."""

    logs: tuple[Log, ...]
    marks: Marks


class Sorter:
    """Makes trials for one site, and collects what the user should be told on the way."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self._rank = {sensor: rank for rank, sensor in enumerate(site.arrivals_s)}
        self._period_s = 2 * site.trip_s
        self._moves: dict[Log, tuple[Closure, ...]] = {}
        self.notices: list[Notice] = []

    def trials(self, recordings: Sequence[Recording], is_baseline: bool = False) -> list[Trial]:
        """Files with the sensor nearest to the valve are repeats; the others are further loggers of those."""
        files = self._files(recordings)
        present = {log.sensor for file in files for log in file.logs}
        for sensor, rank in self._rank.items():
            if sensor not in present and (not is_baseline or not rank):
                _refuse(recordings, sensor)
        files = self._hearing(files)
        nearest = min((file.logs[0].sensor for file in files), key=self._rank.__getitem__)
        trials = []
        for file in (file for file in files if file.logs[0].sensor == nearest):
            closures = self._closures(file)
            for closure in closures:
                name = file.logs[0].source + (f" at {closure.start_s:.1f} s" if len(closures) > 1 else "")
                gauges = tuple(Gauge(log, closure.start_s, closure.steady_s, closure.until_s) for log in file.logs)
                trials.append(Trial(name, closure, gauges, is_baseline))
        if len(trials) > MOST_TRIALS:
            raise InputError(
                f"{recordings[0].source} and its repeats hold {len(trials)} closures, and one analysis takes up to "
                f"{MOST_TRIALS}. Choose some of them."
            )
        for file in (file for file in files if file.logs[0].sensor != nearest):
            self._join(file, trials)
        return trials

    def noise(self, recordings: Sequence[Recording]) -> list[Gauge]:
        """The steady flow of noise files: all of it, unless the user has marked some or the valve moves."""
        gauges = []
        for file in self._files(recordings):
            first = file.logs[0]
            steady_s = file.marks.steady_s or (first.samples.start_s, first.end_s)
            if not file.marks.steady_s and (moves := closures_in(first.samples, self._period_s)):
                steady_s = moves[0].steady_s
                message = f"{first.source}: the flow changes at {steady_s[1]:.1f} s, so the rest is not used as noise."
                self.notices.append(Notice("unsteady_noise", message))
            gauges += [Gauge(log, steady_s[1], steady_s, steady_s[1]) for log in file.logs]
        return gauges

    @property
    def without_closure(self) -> list[Log]:
        """Of the logs that have been searched."""
        return [log for log, moves in self._moves.items() if not moves]

    def _hearing(self, files: list[_File]) -> list[_File]:
        """The files from their first log that holds a closure, as long as any does."""
        firsts = [
            next((n for n, log in enumerate(f.logs) if f.marks.closures_s or self._found(log)), None) for f in files
        ]
        heard = [file.logs[first].sensor for file, first in zip(files, firsts, strict=True) if first is not None]
        nearest, kept = min(heard, key=self._rank.__getitem__, default=None), []
        for file, first in zip(files, firsts, strict=True):
            # A repeat with no closure is refused later on.
            first = 0 if nearest in (None, file.logs[0].sensor) else len(file.logs) if first is None else first
            self.notices += map(silent_logger, file.logs[:first])
            kept += [replace(file, logs=file.logs[first:])] * (first < len(file.logs))
        return kept

    def _found(self, log: Log) -> tuple[Closure, ...]:
        if log not in self._moves:
            self._moves[log] = closures_in(log.samples, self._period_s)
        return self._moves[log]

    def _files(self, recordings: Sequence[Recording]) -> list[_File]:
        files: list[_File] = []
        repeats: dict[Sensor, list[Recording]] = {}
        for recording in recordings:
            its_own = sensors_of(recording, self._site.setup.sensors)
            seen = [sensor for sensor in self._rank if sensor in its_own]
            if its_own and not seen:
                message = f"{recording.source} is from a logger beyond the tested pipes, and takes no part."
                self.notices.append(Notice("logger_outside", message))
                continue
            if not seen:
                _refuse([recording], next(iter(self._rank)))
            file = _File(tuple(self._log(recording, sensor) for sensor in seen), recording.marks)
            if twin := next((other for other in files if _same(file, other)), None):
                message = f"{recording.source} holds the same samples as {twin.logs[0].source}, and counts only once."
                self.notices.append(Notice("duplicate", message))
            else:
                files.append(file)
                repeats.setdefault(seen[0], []).append(recording)
        self.notices += [notice for sensor, own in repeats.items() for notice in simultaneous(sensor, own)]
        return files

    def _log(self, recording: Recording, sensor: Sensor) -> Log:
        trace = pressure_trace(recording, sensor)
        self.notices += trace.notices
        spikes = find_spikes(trace.head_m) & ~trace.filled
        if spikes.any():
            message = f'{trace.source}, channel "{trace.channel}": spikes were left out ({spikes.sum()} samples).'
            self.notices.append(Notice("spikes", message))
        samples = EvenSamples(trace.rate_hz, trace.start_s, bridged(trace.head_m, spikes), trace.filled)
        clock = (
            (recording.start.replace(tzinfo=None) - datetime(2000, 1, 1)).total_seconds() if recording.start else None
        )
        return Log(sensor, recording.source, samples, spikes, clock)

    def _closures(self, file: _File) -> list[Closure]:
        log = file.logs[0]
        found = self._found(log)
        chosen = [self._marked(log, time_s, found) for time_s in file.marks.closures_s]
        # Between two closures the valve is opened again, which is no test.
        chosen = list(dict.fromkeys(chosen)) or [closure for closure in found if closure.rise] or list(found)
        if not chosen and log.samples.rate_hz < SLOWEST_HZ:
            raise InputError(
                f"{log.source} has a sample every {1 / log.samples.rate_hz:.3g} s, which cannot show a valve closure. "
                "Log at 100 samples a second or more."
            )
        if not chosen:
            raise NoClosure(
                f'{log.source}: no valve closure was found in channel "{log.sensor.channel}". The record must start '
                "in steady flow and hold the pressure wave. Check the file and the channel, or mark the closure."
            )
        return [replace(closure, steady_s=self._steady(file, closure)) for closure in chosen]

    def _marked(self, log: Log, time_s: float, found: Sequence[Closure]) -> Closure:
        for closure in found:
            if closure.start_s - self._period_s / 2 <= time_s <= closure.end_s + self._period_s / 2:
                return closure
        if marked := closure_near(log.samples, time_s, self._period_s):
            return marked
        raise InputError(
            f"{log.source}: there is no valve closure at the mark at {time_s:.2f} s. "
            "Move the mark to where the pressure starts to change."
        )

    def _steady(self, file: _File, closure: Closure) -> tuple[float, float]:
        if file.marks.steady_s is None:
            return closure.steady_s
        start_s, end_s = sorted(file.marks.steady_s)
        if start_s >= closure.start_s:
            raise InputError(
                f"{file.logs[0].source}: the steady flow is marked after the closure at {closure.start_s:.2f} s. "
                "Mark a stretch before the closure."
            )
        return max(start_s, file.logs[0].samples.start_s), min(end_s, closure.start_s)

    def _join(self, file: _File, trials: list[Trial]) -> None:
        """Add a further logger to the trials that it saw. The wave itself then sets its clock."""
        first, joined = file.logs[0], False
        # Among customers' taps, the test is the front that the clocks put nearest to it.
        for closure in sorted(self._closures(file), key=lambda each: min(_apart_s(first, each, t) for t in trials)):
            free = [
                index
                for index, trial in enumerate(trials)
                if not {gauge.log.sensor for gauge in trial.gauges} & {log.sensor for log in file.logs}
            ]
            index = min(free, key=lambda index: _apart_s(first, closure, trials[index]), default=None)
            if index is None:
                continue
            trial, apart_s = trials[index], _apart_s(first, closure, trials[index])
            if apart_s > _CLOCK_ERROR_S:
                continue
            nearest_s, own_s = (self._site.arrivals_s[log.sensor] for log in (trial.gauges[0].log, first))
            # A far sensor's first front may run into the next, so its middle is not trusted beyond the first one's.
            middle_s = min(closure.middle_s, closure.start_s + 2 * (trial.closure.middle_s - trial.closure.start_s))
            zero_s = float(middle_s - (own_s - nearest_s) - (trial.closure.middle_s - trial.closure.start_s))
            added = (Gauge(log, zero_s, closure.steady_s, closure.until_s, own_clock=True) for log in file.logs)
            gauges = sorted((*trial.gauges, *added), key=lambda gauge: self._rank[gauge.log.sensor])
            trials[index], joined = replace(trial, gauges=tuple(gauges)), True
        if not joined:
            raise InputError(
                f"{first.source}: by its time stamps, its closure is not within {_CLOCK_ERROR_S:.0f} s of one in "
                f"{trials[0].name}. Check that the files are of the same test, and the loggers' clocks."
            )


def silent_logger(log: Log) -> Notice:
    return Notice(
        "logger_silent",
        f'{log.source}, channel "{log.sensor.channel}": the logger did not hear the wave in time, and was left out. '
        "It may be too far away, its tapping may be shut, or a valve on the way to it may be.",
    )


def _refuse(recordings: Sequence[Recording], sensor: Sensor) -> None:
    """Say why none of the recordings is the sensor's."""
    named = [each for each in recordings if is_its_file(sensor, each)]
    if named:
        pressure_trace(named[0], sensor)  # refuses, and lists the channels that there are
    if sensor.file:
        raise InputError(
            f'The sensor "{sensor.channel}" reads the file "{sensor.file}", which is not among '
            f"{', '.join(each.source for each in recordings[:5])}. Add that file, or correct the sensor's."
        )
    raise InputError(f'No file is left for the sensor "{sensor.channel}". Add its file, or remove the sensor.')


def _apart_s(log: Log, closure: Closure, trial: Trial) -> float:
    """How far two loggers' clocks put their closures apart. Without dates, files pair up in their order."""
    epoch_s = trial.gauges[0].log.epoch_s
    if log.epoch_s is None or epoch_s is None:
        return 0.0
    return abs(log.epoch_s + closure.start_s - epoch_s - trial.closure.start_s)


def _same(one: _File, other: _File) -> bool:
    first, second = one.logs[0], other.logs[0]
    same_choice = first.sensor == second.sensor and one.marks.closures_s == other.marks.closures_s
    return same_choice and np.array_equal(first.samples.values, second.samples.values)
