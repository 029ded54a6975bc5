"""Cut trials into observations at one working rate, with the steady flow that describes their noise."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import fft

from core.analysis.mesh import Mesh
from core.analysis.preparation.observation import Observation
from core.analysis.preparation.resampling import KERNEL_REACH, LOW_PASS_REACH, impulses, resample
from core.analysis.preparation.spikes import spread
from core.analysis.preparation.trials import Gauge, Trial
from core.analysis.preparation.whitening import fit_whitener
from core.arrays import Real
from core.messages import InputError, figure
from core.networks import listed

ROUND_TRIPS = 4.0  # two periods: on a clean main, later cycles add more model error than information
_MOST_ROUND_TRIPS = 6.0  # where clutter or noise hides a leak's first echoes, the energy that it takes still adds up
_FENCED_ROUND_TRIPS = 9.0  # the town beyond the loggers goes on driving a fenced stretch
SHORTEST_STEADY_S = 5.0
_FEWEST_STEADY_SAMPLES = 48
_MOST_STEADY_SAMPLES = 2_000_000  # of all sensors and repeats together
_SAMPLES_A_FRONT = 5.0
_FEWEST_A_TRIP, _MOST_A_TRIP = 80, 210  # samples
_MOST_CROSSING_SAMPLES = 1300  # in the time that a wave needs to run along all pipes and back
_MOST_SLOPE_NUMBERS = 3e7  # unknowns times samples. Each takes about 30 bytes, with all that is worked out from it
_UNKNOWNS_A_LINK = 30  # besides those of its cells
_FEWEST_BEFORE_AN_OPEN_END = 20  # samples
_MOST_STEPS = 50
_MARGIN = 5  # samples on either side of the closure, for the ripples of a band-limited front
_NOISE_FLOOR = 2e-4  # of the wave: no model is better than this, however quiet the logger


def working_rate_hz(mesh: Mesh, trials: Sequence[Trial]) -> float:
    """A simple fraction of the slowest logger's rate that still holds the front, within a bound on the work."""
    logger_hz = min(gauge.log.samples.rate_hz for trial in trials for gauge in trial.gauges)
    closures, crossing_s = [trial.closure for trial in trials], 2 * float(mesh.spans_s.sum())
    trip_s = min(mesh.trip_s, _before_open_ends_s(mesh))
    wanted_hz = _SAMPLES_A_FRONT / min(closure.front_s for closure in closures)
    wanted_hz = min(wanted_hz, _MOST_STEPS / max(closure.end_s - closure.start_s for closure in closures))
    wanted_hz = min(
        max(wanted_hz, _FEWEST_A_TRIP / trip_s),
        _MOST_A_TRIP / (trip_s**0.6 * crossing_s**0.4),
        _MOST_CROSSING_SAMPLES / crossing_s,
    )
    rate_hz = logger_hz / max(math.floor(2 * logger_hz / wanted_hz + 0.5) / 2, 1)
    if (load := _slope_numbers(mesh, trials, trip_s, rate_hz) / _MOST_SLOPE_NUMBERS) <= 1:
        return rate_hz
    # A lower rate loses more than repeats gain, so it is only for a lone test, or one and its baseline.
    fewest = len({trial.is_baseline for trial in trials})
    if len(trials) > fewest:
        raise InputError(
            f"{trials[0].name} and the other tests hold {len(trials)} closures. With so many pipes and sensors, one "
            f"analysis has memory for {max(int(len(trials) / load), fewest)}. Choose some of them."
        )
    rates_hz = (2 * logger_hz / halves for halves in itertools.count(round(2 * logger_hz / rate_hz)))
    return next(each for each in rates_hz if _slope_numbers(mesh, trials, trip_s, each) <= _MOST_SLOPE_NUMBERS)


def _slope_numbers(mesh: Mesh, trials: Sequence[Trial], trip_s: float, rate_hz: float) -> float:
    samples = sum(_round_trips(mesh, trial) * trip_s * rate_hz * len(trial.gauges) for trial in trials)
    return samples * (4 * float(mesh.spans_s.sum()) * rate_hz + _UNKNOWNS_A_LINK * len(mesh.links))


def _round_trips(mesh: Mesh, trial: Trial) -> float:
    return _FENCED_ROUND_TRIPS if any(mesh.is_fence(gauge.log.sensor) for gauge in trial.gauges) else ROUND_TRIPS


def cut_observations(mesh: Mesh, trials: Sequence[Trial], noise: Sequence[Gauge]) -> list[Observation]:
    """Noise files describe the day of the test, so its repeats share them out and a baseline gets none."""
    rate_hz = working_rate_hz(mesh, trials)
    tests = [trial for trial in trials if not trial.is_baseline]
    most = _MOST_STEADY_SAMPLES // len(mesh.sensors)
    room = _MOST_SLOPE_NUMBERS / _slope_numbers(mesh, trials, mesh.trip_s, rate_hz)
    may_go_on = mesh.is_line and len(tests) == len(trials) and room > _MOST_ROUND_TRIPS / ROUND_TRIPS
    observations = []
    for trial in trials:
        extra = [] if trial.is_baseline else _noise_stretches(trial, noise, rate_hz, most)
        shares = [np.array_split(stretch, len(tests), axis=1)[tests.index(trial)] for stretch in extra]
        observations.append(_observation(mesh, trial, rate_hz, shares, most // len(trials), may_go_on))
    return observations


def _before_open_ends_s(mesh: Mesh) -> float:
    """How long after the first front the sensors are sure to be free of echoes from beyond an unlogged open end."""
    nodes = [node for sensor, node in mesh.sensors.items() if not mesh.is_fence(sensor)]
    echoes_s = [mesh.travel_s[end] + mesh.times_from(end)[0][nodes].min() for end in mesh.unlogged_ends]
    return float(0.85 * (min(echoes_s, default=np.inf) - mesh.travel_s[nodes[0]]))  # the wave may be faster than drawn


def _observation(
    mesh: Mesh, trial: Trial, rate_hz: float, extra: list[Real], most_steady: int, may_go_on: bool
) -> Observation:
    closure, gauges = trial.closure, trial.gauges
    sensors = sum(not mesh.is_fence(gauge.log.sensor) for gauge in gauges)
    length = math.ceil((closure.end_s - closure.start_s) * rate_hz)
    early = _MARGIN + length // 2  # a valve's first turns barely change the flow
    lead = LOW_PASS_REACH + 2 + math.ceil(1.5 * mesh.travel_s[mesh.sensors[gauges[0].log.sensor]] * rate_hz)
    zero = lead + early
    last = min(gauge.until_s - gauge.zero_s for gauge in gauges) * rate_hz - LOW_PASS_REACH - KERNEL_REACH
    trips = _round_trips(mesh, trial)
    clear = _before_open_ends_s(mesh) * rate_hz - _MARGIN
    if clear < length + _FEWEST_BEFORE_AN_OPEN_END:
        names = listed([mesh.nodes[end].name for end in mesh.unlogged_ends])
        raise InputError(
            f"{trial.name}: the main goes on undrawn at {names}, and an echo from there can be back "
            f"{figure(_before_open_ends_s(mesh))} s after the closure starts, too soon to test anything. "
            "Put a logger there, or draw the main beyond it."
        )
    count = fft.prev_fast_len(zero + int(min(length + trips * mesh.trip_s * rate_hz, last, clear)), real=True)
    most_count = count
    if may_go_on:
        unbroken = _before_a_gap_s(trial, (count - zero) / rate_hz) * rate_hz - LOW_PASS_REACH - KERNEL_REACH
        further = min(length + _MOST_ROUND_TRIPS * mesh.trip_s * rate_hz, last, unbroken)
        most_count = max(fft.prev_fast_len(zero + int(further), real=True), count)
    steady = _floored(trial, _steady_stretches(trial, rate_hz, early / rate_hz, extra, most_steady))
    whitener = fit_whitener([stretch[:sensors] for stretch in steady])
    history = whitener.order + LOW_PASS_REACH + 1
    # A fence's record runs on, so that it can be shifted when its logger's clock is found.
    start_s, total, spare = -(history + zero) / rate_hz, history + most_count + LOW_PASS_REACH, count // 6 + 16
    head_m = np.array([resample(g.log.samples, g.zero_s + start_s, rate_hz, total + spare) for g in gauges])
    level_m = np.array([_level_m(gauge) for gauge in gauges])
    return Observation(
        trial=trial,
        rate_hz=rate_hz,
        count=count,
        most_count=most_count,
        history=history,
        zero=zero,
        steps=range(lead, zero + length + _MARGIN),
        head_m=head_m[:sensors, :total] - level_m[:sensors, None],
        fence_m=head_m[sensors:, history:] - head_m[sensors:, : history + lead].mean(axis=1, keepdims=True),
        level_m=level_m,
        noise_m=float(np.std(steady[0][0])),
        whitener=whitener,
        steady=tuple(steady),
        nuisances=_nuisances(gauges[:sensors], start_s, rate_hz, total, history + zero - early),
    )


def _before_a_gap_s(trial: Trial, from_s: float) -> float:
    """When a sample is first missing after `from_s`. Both count from the closure."""
    times_s = [math.inf]
    for gauge in trial.gauges:
        samples, part = gauge.log.samples, gauge.log.between(gauge.zero_s + from_s, gauge.until_s)
        if (filled := samples.filled[part]).any():
            times_s.append(from_s + int(np.argmax(filled)) / samples.rate_hz)
    return min(times_s)


def _level_m(gauge: Gauge) -> float:
    return float(np.median(gauge.log.samples.values[gauge.log.between(gauge.zero_s - 5, gauge.zero_s)]))


def _nuisances(gauges: Sequence[Gauge], start_s: float, rate_hz: float, total: int, wave_from: int) -> Real:
    """A drift for each sensor, and then an impulse at each sample of the wave that a gap or a spike has spoilt."""
    signals = [np.outer(row, np.linspace(0, 1, total)) for row in np.eye(len(gauges))]
    for row, gauge in enumerate(gauges):
        log, first_s = gauge.log, gauge.zero_s + start_s
        part = log.between(first_s + wave_from / rate_hz, first_s + (total - 2) / rate_hz)
        lost = part.start + np.flatnonzero(log.samples.filled[part] | log.spikes[part])
        places = (log.samples.start_s + lost / log.samples.rate_hz - first_s) * rate_hz
        places = places[np.unique(np.floor(2 * places + 0.01), return_index=True)[1]]  # closer ones add nothing
        for shape in impulses(places, total):
            signals.append(np.outer(np.arange(len(gauges)) == row, shape))
    return np.array(signals, dtype=float)


def _steady_stretches(trial: Trial, rate_hz: float, guard_s: float, extra: list[Real], most: int) -> list[Real]:
    start_s = max(gauge.steady_s[0] - gauge.zero_s for gauge in trial.gauges)
    end_s = min(-guard_s, *(gauge.steady_s[1] - gauge.zero_s for gauge in trial.gauges))
    own = _stretch(trial.gauges, start_s, end_s, rate_hz, most)
    stretches = [stretch for stretch in (own, *extra) if stretch.shape[1] >= _FEWEST_STEADY_SAMPLES]
    seconds = max(end_s + guard_s - start_s, 0) + sum(stretch.shape[1] for stretch in extra) / rate_hz
    needed_s = max(SHORTEST_STEADY_S, (_FEWEST_STEADY_SAMPLES + 2 * KERNEL_REACH + 2) / rate_hz + guard_s)
    if not stretches or seconds < SHORTEST_STEADY_S:
        raise InputError(
            f"{trial.name}: too little steady flow before the closure: {seconds:.1f} s, and the noise cannot be "
            f"measured in under {math.ceil(needed_s)} s at the logger's full rate. Start the logger a minute or more "
            "before the closure, or add a recording of steady flow as a noise file."
        )
    return stretches


def _stretch(gauges: Sequence[Gauge], start_s: float, end_s: float, rate_hz: float, most: int) -> Real:
    """The gauges' steady flow side by side, closed up over its gaps, which would pass for quiet."""
    rows = []
    start_s = max(start_s, end_s - most / rate_hz)
    for gauge in gauges:
        samples, part = gauge.log.samples, gauge.log.between(gauge.zero_s + start_s, gauge.zero_s + end_s)
        filled = samples.filled[part]
        values = samples.values[part][~(filled & (np.roll(filled, 1) | np.roll(filled, -1)))]
        reach = 0 if samples.rate_hz == rate_hz else KERNEL_REACH
        count = int(len(values) * rate_hz / samples.rate_hz) - 2 * reach
        if count < 1:
            return np.empty((len(gauges), 0))
        rows.append(resample(replace(samples, start_s=0.0, values=values), reach / rate_hz, rate_hz, count))
    count = min(map(len, rows))
    return np.array([row[-count:] - row[-count:].mean() for row in rows])


def _noise_stretches(trial: Trial, noise: Sequence[Gauge], rate_hz: float, most: int) -> list[Real]:
    """The n-th noise file of each of the trial's sensors, side by side."""
    by_sensor = [[other for other in noise if other.log.sensor == gauge.log.sensor] for gauge in trial.gauges]
    for gauge, files in zip(trial.gauges, by_sensor, strict=True):
        if noise and not files:
            raise InputError(
                f'{noise[0].log.source} has no channel "{gauge.log.sensor.channel}". '
                "Give noise files for all of the test's sensors, or none."
            )
    for other in noise:
        if other.log.samples.rate_hz < 0.999 * rate_hz:
            raise InputError(
                f"{other.log.source} has {other.log.samples.rate_hz:.4g} samples a second, and this test needs "
                f"{rate_hz:.4g}. Record the noise at the rate of the test, or leave the file out."
            )
    return [
        _stretch(gauges, max(gauge.steady_s[0] - gauge.zero_s for gauge in gauges), 0.0, rate_hz, most)
        for gauges in zip(*by_sensor, strict=False)
    ]


def _floored(trial: Trial, stretches: list[Real]) -> list[Real]:
    """Steady flow with a little white noise added, the same each time, where it is quieter than the wave can be."""
    floors_m = []
    for gauge, row in zip(trial.gauges, stretches[0], strict=True):
        levels = np.unique(gauge.log.samples.values[gauge.log.between(gauge.zero_s, gauge.until_s)][:50_000])
        rounding_m = float(np.diff(levels).min()) / math.sqrt(12) if len(levels) > 1 else 0.0
        floors_m.append(max(_NOISE_FLOOR * trial.closure.height, rounding_m if spread(row) < rounding_m else 0.0))
    rng = np.random.default_rng(0)
    return [stretch + np.array(floors_m)[:, None] * rng.standard_normal(stretch.shape) for stretch in stretches]
