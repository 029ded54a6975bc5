"""Cut trials into observations at one working rate, with the steady flow that describes their noise."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import fft

from core.analysis.preparation.observation import Observation
from core.analysis.preparation.resampling import KERNEL_REACH, LOW_PASS_REACH, impulses, resample
from core.analysis.preparation.site import Site
from core.analysis.preparation.spikes import spread
from core.analysis.preparation.trials import Gauge, Trial
from core.analysis.preparation.whitening import fit_whitener
from core.arrays import Real
from core.messages import InputError

ROUND_TRIPS = 5.0  # later cycles add more model error than information
_OPEN_ROUND_TRIPS = 2.6  # of a typed drawing with an open end, beyond which the later echoes are anyone's guess
SAMPLES_A_CELL = 1.5  # of an echo's delay, so that the wall can match all but the top of the band
SHORTEST_STEADY_S = 5.0
_FEWEST_STEADY_SAMPLES = 48
_MOST_STEADY_SAMPLES = 2_000_000  # of all sensors and repeats together
_SAMPLES_A_FRONT = 5.0
_FEWEST_A_TRIP, _MOST_A_TRIP = 80, 180  # samples
_MOST_CELLS, _MOST_CELLS_BY_SAMPLES = 1200, 3.5e5
_MOST_RECORDS = 12  # sensors times tests, at the full rate
_MOST_STEPS = 50
_MARGIN = 5  # samples on either side of the closure, for the ripples of a band-limited front
_NOISE_FLOOR = 2e-4  # of the wave: no model is better than this, however quiet the logger
_DRIFT = 2.0  # times the noise


def working_rate_hz(site: Site, trials: Sequence[Trial]) -> float:
    """A simple fraction of the slowest logger's rate that still holds the front, within a bound on the work."""
    logger_hz = min(gauge.log.samples.rate_hz for trial in trials for gauge in trial.gauges)
    closures, trip_s = [trial.closure for trial in trials], site.trip_s
    wanted_hz = _SAMPLES_A_FRONT / min(closure.front_s for closure in closures)
    wanted_hz = min(wanted_hz, _MOST_STEPS / max(closure.end_s - closure.start_s for closure in closures))
    branching = max(2 * site.horizon.heard_s(trip_s) / trip_s, 1.0)  # 1 on a line
    crowding = max(sum(len(trial.gauges) for trial in trials) / _MOST_RECORDS, 1.0)
    wanted_hz = min(max(wanted_hz, _FEWEST_A_TRIP / trip_s), _MOST_A_TRIP / trip_s / (branching * crowding**2) ** 0.2)
    return logger_hz / max(math.floor(2 * logger_hz / wanted_hz + 0.5) / 2, 1)


def window_s(site: Site, rate_hz: float) -> float:
    """How long to listen after the closure. In a town, the pipe that is heard grows quickly with the time."""
    is_open = site.network.origin is None and any(node.kind == "open" for node in site.network.nodes)
    for time_s in (_OPEN_ROUND_TRIPS if is_open else ROUND_TRIPS) * site.trip_s * 0.95 ** np.arange(60):
        cells = 2 * site.horizon.heard_s(time_s) * rate_hz / SAMPLES_A_CELL
        if cells <= min(_MOST_CELLS, _MOST_CELLS_BY_SAMPLES / (time_s * rate_hz)):
            break
    return float(time_s)


def cut_observations(
    site: Site, trials: Sequence[Trial], noise: Sequence[Gauge], rate_hz: float, after_s: float
) -> list[Observation]:
    """Noise files describe the day of the test, so its repeats share them out and a baseline gets none."""
    tests = [trial for trial in trials if not trial.is_baseline]
    most = _MOST_STEADY_SAMPLES // len(site.arrivals_s)
    observations = []
    for trial in trials:
        extra = [] if trial.is_baseline else _noise_stretches(trial, noise, rate_hz, most)
        shares = [np.array_split(stretch, len(tests), axis=1)[tests.index(trial)] for stretch in extra]
        observations.append(_observation(site, trial, rate_hz, after_s, shares, most // len(trials)))
    return observations


def _observation(
    site: Site, trial: Trial, rate_hz: float, after_s: float, extra: list[Real], most_steady: int
) -> Observation:
    closure, gauges, first_s = trial.closure, trial.gauges, site.arrivals_s[trial.gauges[0].log.sensor]
    length = math.ceil((closure.end_s - closure.start_s) * rate_hz)
    early = _MARGIN + length // 2  # a valve's first turns barely change the flow
    lead = LOW_PASS_REACH + 2 + math.ceil(first_s * rate_hz)
    zero = lead + early
    last = min(gauge.until_s - gauge.zero_s for gauge in gauges) * rate_hz - LOW_PASS_REACH - KERNEL_REACH
    count = fft.prev_fast_len(zero + int(min(length + max(after_s - first_s, after_s / 2) * rate_hz, last)), real=True)
    steady = _floored(trial, _steady_stretches(trial, rate_hz, early / rate_hz, extra, most_steady))
    whitener, noise_m = fit_whitener(steady), float(np.std(steady[0][0]))
    history = whitener.order + LOW_PASS_REACH + 1
    start_s, total = -(history + zero) / rate_hz, history + count + LOW_PASS_REACH
    head_m = np.array([resample(gauge.log.samples, gauge.zero_s + start_s, rate_hz, total) for gauge in gauges])
    level_m = np.array([_level_m(gauge) for gauge in gauges])
    return Observation(
        trial=trial,
        rate_hz=rate_hz,
        count=count,
        history=history,
        zero=zero,
        steps=range(lead, zero + length + _MARGIN),
        head_m=head_m - level_m[:, None],
        level_m=level_m,
        noise_m=noise_m,
        whitener=whitener,
        steady=tuple(steady),
        nuisances=_nuisances(trial, _DRIFT * noise_m, start_s, rate_hz, total, history + lead),
    )


def _level_m(gauge: Gauge) -> float:
    return float(np.median(gauge.log.samples.values[gauge.log.between(gauge.zero_s - 5, gauge.zero_s)]))


def _nuisances(trial: Trial, drift_m: float, start_s: float, rate_hz: float, total: int, wave_from: int) -> Real:
    """A drift for each sensor, and then an impulse at each sample of the wave that a gap or a spike has spoilt."""
    gauges = trial.gauges
    signals = [np.outer(row, np.linspace(0, drift_m, total)) for row in np.eye(len(gauges))]
    for row, gauge in enumerate(gauges):
        log, first_s = gauge.log, gauge.zero_s + start_s
        part = log.between(first_s + wave_from / rate_hz, first_s + (total - 2) / rate_hz)
        lost = part.start + np.flatnonzero(log.samples.filled[part] | log.spikes[part])
        places = (log.samples.start_s + lost / log.samples.rate_hz - first_s) * rate_hz
        places = places[np.unique(np.floor(2 * places + 0.01), return_index=True)[1]]  # closer ones add nothing
        for shape in impulses(places, total):
            signals.append(np.outer(np.arange(len(gauges)) == row, trial.closure.height * shape))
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
