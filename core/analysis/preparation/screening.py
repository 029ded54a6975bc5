"""Faults of a trial that no fit can mend. Each notice gives the reason and the next step."""

import math
from dataclasses import replace
from itertools import combinations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from core.analysis.preparation.cutting import ROUND_TRIPS
from core.analysis.preparation.resampling import KERNEL_REACH, LOW_PASS_REACH, resample
from core.analysis.preparation.site import Site
from core.analysis.preparation.trials import Gauge, Log, Trial
from core.arrays import Real
from core.constants import VAPOUR_HEAD_M
from core.messages import Notice, figure
from core.networks import Place

CAVITATION_M = VAPOUR_HEAD_M + 1  # dissolved air comes out a little before the water boils
_SUCTION_M = -3.0  # a flat floor below this is vapour, seen by a sensor that lies low or reads a little high
_NEAR_VAPOUR_M, _BOILING_S = 2.0, 0.1
_FEWEST_SAMPLES_A_TRIP = 16
_FEWEST_TRIPS = 1.3
_MOST_LOST = 0.15  # of a round trip
_MOST_LOST_SAMPLES = 400
_BESIDE_S = 0.03  # half of a quick closure


def fault(site: Site, trial: Trial) -> Notice | None:
    trip_s = site.trip_s
    for gauge in trial.gauges:
        wave = gauge.log.between(gauge.zero_s, min(gauge.until_s, gauge.zero_s + ROUND_TRIPS * trip_s))
        head_m, place = gauge.log.samples.values[wave], f'{trial.name}, channel "{gauge.log.sensor.channel}"'
        if gauge.log.samples.rate_hz * trip_s < _FEWEST_SAMPLES_A_TRIP:
            return Notice(
                "slow_logger",
                f"{place}: {gauge.log.samples.rate_hz:.4g} samples a second are too few for a wave that is back in "
                f"{figure(trip_s)} s. Log at {_rounded_up(100 / trip_s):g} samples a second or more.",
            )
        if len(head_m) and head_m.min() < CAVITATION_M:
            return cavitation(f"{place}: the pressure fell to {head_m.min():.1f} m")
        if (limit_m := _clipped_at(head_m, gauge)) is not None:
            if limit_m < min(_SUCTION_M, float(np.median(head_m))):
                return cavitation(f"{place}: the pressure falls to a flat floor at {limit_m:.1f} m")
            return Notice(
                "clipped",
                f"{place}: the wave is cut off at {limit_m:.1f} m, the end of the sensor's range. "
                "Test again with a sensor of wider range, or with less flow through the valve.",
            )
    return _too_slow(site, trial) or _too_short(trial, trip_s) or _same_place(site, trial)


def beside_a_reservoir(site: Site) -> Notice | None:
    """Its echo cancels the wave while the valve still moves, and leaves only a brief pulse."""
    reservoirs = (node.name for node in site.network.nodes if node.kind == "reservoir" and not site.is_line)
    name = next((name for name in reservoirs if site.horizon.arrival_s(Place(name)) < _BESIDE_S), None)
    message = (
        f"The record holds no lasting wave. The valve is next to the reservoir or tank {name}, which takes the wave "
        "away as it is made. Test from a hydrant at least 100 m from it."
    )
    return Notice("weak_wave", message) if name else None


def boiled(log: Log) -> Notice | None:
    """A cavity collapses with a spike so far above the closure's front that the front is not found."""
    head_m = log.samples.values
    at_vapour = np.count_nonzero(np.abs(head_m - VAPOUR_HEAD_M) < _NEAR_VAPOUR_M)
    if np.median(head_m) < 0 or at_vapour < _BOILING_S * log.samples.rate_hz:
        return None
    return cavitation(f'{log.source}, channel "{log.sensor.channel}": the pressure falls to a vacuum')


def cavitation(finding: str) -> Notice:
    return Notice(
        "cavitation",
        f"{finding}, where the water boils and the wave breaks up. This can also harm the pipe. "
        "Test again with less flow through the valve.",
    )


def slow_closure(site: Site, trial: Trial) -> Notice:
    trip_s, took_s = site.trip_s, trial.closure.end_s - trial.closure.start_s
    # The first echo from the far end stops the rise, so a longer closure cannot be timed.
    took = f"{figure(took_s)} s or more" if took_s > 0.25 * trip_s else "longer than the wave's round trip"
    return Notice(
        "slow_closure",
        f"{trial.name}: the closure was too slow, and took {took}. The wave is back from "
        f"{'the reservoir' if site.is_line else 'the farthest pipe that it tests'} in {figure(trip_s)} s, and echoes "
        f"hide while the valve moves. Shut it in under {figure(trip_s / 4)} s, and best in {figure(trip_s / 20)} s, "
        "such as with a ball valve on a hydrant.",
    )


def seems_slow(site: Site, trial: Trial) -> bool:
    """Whether a slow closure would explain a poor fit: the front is long, or the wave has no sharp front at all."""
    trip_s, gauge = site.trip_s, trial.gauges[0]
    head_m = gauge.log.samples.values[gauge.log.between(gauge.zero_s - trip_s / 4, gauge.zero_s + ROUND_TRIPS * trip_s)]
    size = max(int(trip_s * gauge.log.samples.rate_hz / 16), 1)
    means_m = head_m[: len(head_m) // size * size].reshape(-1, size).mean(axis=1)
    blunt = np.abs(means_m[4:] - means_m[:-4]).max() < 0.4 * np.ptp(means_m)
    return bool(blunt) or trial.closure.end_s - trial.closure.start_s > 0.4 * trip_s


def until_long_gap(site: Site, trial: Trial) -> tuple[Trial, list[Notice]]:
    """The trial, ended where it has lost too many samples, and a notice for each channel with a gap in the wave."""
    trip_s, gauges, notices = site.trip_s, [], []
    for gauge in trial.gauges:
        samples = gauge.log.samples
        wave = gauge.log.between(gauge.zero_s, min(gauge.until_s, gauge.zero_s + 1.1 * ROUND_TRIPS * trip_s))
        lost_s = samples.start_s + (wave.start + np.flatnonzero(samples.filled[wave])) / samples.rate_hz
        most = min(int(_MOST_LOST * trip_s * samples.rate_hz), _MOST_LOST_SAMPLES)
        if len(lost_s):
            message = (
                f'{trial.name}, channel "{gauge.log.sensor.channel}": the wave has a gap at {lost_s[0]:.3f} s. '
                f"Its {len(lost_s)} missing samples take no part in the verdict."
            )
            notices.append(Notice("gap", message))
        if len(lost_s) > most:
            starts_s = lost_s[np.diff(lost_s, prepend=-np.inf) > 1.5 / samples.rate_hz]
            gauge = replace(gauge, until_s=float(starts_s[starts_s <= lost_s[most]][-1]) - 1 / samples.rate_hz)
        gauges.append(gauge)
    return replace(trial, gauges=tuple(gauges)), notices


def _clipped_at(head_m: Real, gauge: Gauge) -> float | None:
    """An end of the range at which far more samples lie than noise and rounding would put there."""
    levels, counts = np.unique(head_m, return_counts=True)
    steady = gauge.log.samples.values[gauge.log.between(*gauge.steady_s)][-5000:]
    if len(levels) < 4 or len(steady) < 2 or np.std(steady) < 0.5 * np.diff(levels).min():
        return None
    for end, beside in ((-1, -2), (0, 1)):
        if counts[end] >= 6 and counts[end] > 4 * counts[beside]:
            return float(levels[end])
    return None


def _too_slow(site: Site, trial: Trial) -> Notice | None:
    """The rise at a sensor ends when the reservoir's echo comes, so a slow closure shows as a rise of that length."""
    closure, trip_s = trial.closure, site.trip_s
    echo_s = max(trip_s - 2 * site.arrivals_s[trial.gauges[0].log.sensor], trip_s / 2)
    moving_s = closure.end_s - closure.start_s - 4 / trial.gauges[0].log.samples.rate_hz
    return slow_closure(site, trial) if moving_s > 0.75 * echo_s else None


def _too_short(trial: Trial, trip_s: float) -> Notice | None:
    for gauge in trial.gauges:
        # The filters need samples beyond the last that is used, at a working rate of at least 80 a round trip.
        spare_s = (LOW_PASS_REACH + KERNEL_REACH) / min(gauge.log.samples.rate_hz, 60 / trip_s)
        needed_s = trial.closure.end_s - trial.closure.start_s + _FEWEST_TRIPS * trip_s + spare_s
        if (have_s := gauge.until_s - gauge.zero_s) < needed_s:
            filled = gauge.log.samples.filled[gauge.log.between(gauge.until_s, gauge.zero_s + needed_s)].any()
            return Notice(
                "gap" if filled else "short_record",
                f"{trial.name}: {'a long gap begins' if filled else 'the record ends'} {figure(have_s)} s after the "
                f"closure, before the echoes of the whole pipe are in. Test again, and log without a break for "
                f"{_rounded_up(needed_s + 4 * trip_s):g} s after the closure.",
            )
    return None


def _same_place(site: Site, trial: Trial) -> Notice | None:
    """Two loggers, drawn well apart, one of whose waves is the other's but for a small shift and a gain."""
    rate_hz = min(60 / site.trip_s, *(gauge.log.samples.rate_hz for gauge in trial.gauges))
    count = int(min(3 * site.trip_s, *(gauge.until_s - gauge.zero_s for gauge in trial.gauges)) * rate_hz)
    arrivals_s, waves = [site.arrivals_s[gauge.log.sensor] for gauge in trial.gauges], []
    for gauge, arrival_s in zip(trial.gauges, arrivals_s, strict=True):
        front_s = gauge.zero_s + gauge.own_clock * (arrival_s - arrivals_s[0])
        waves.append(np.diff(resample(gauge.log.samples, front_s - 4 / rate_hz, rate_hz, count), prepend=np.nan)[1:])
    for one, other in combinations(range(len(waves)), 2):
        # Two ends of twin branches see the same wave, so only sensors at unlike distances from the valve count.
        if abs(arrivals_s[one] - arrivals_s[other]) < 0.06 * site.trip_s:
            continue
        shifted, wave = sliding_window_view(waves[one], 7), waves[other][3:-3]
        if np.std(wave - shifted @ np.linalg.lstsq(shifted, wave)[0]) < 0.08 * np.std(wave):
            names = " and ".join(f'"{trial.gauges[row].log.sensor.channel}"' for row in (one, other))
            return Notice(
                "same_place",
                f"{trial.name}: the sensors {names} recorded the same wave, so they stood at one place, and the "
                "setup has them far apart. Correct their places, or leave one of them out.",
            )
    return None


def _rounded_up(value: float) -> float:
    unit = 10.0 ** math.floor(math.log10(value))
    return math.ceil(value / unit) * unit
