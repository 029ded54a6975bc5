"""Whether a line rings at a period that its drawn length can have."""

import numpy as np
from scipy import fft
from scipy.ndimage import uniform_filter1d

from core.analysis.preparation.site import Site
from core.analysis.preparation.trials import Trial
from core.constants import GRAVITY_M_S2
from core.messages import Notice, figure
from core.networks import first_wave_speed_m_s

_PLAUSIBLE = (0.64, 1.55)  # the period over the drawing's: beyond what any error of the wave speed can explain
_LONGEST_PERIODS = 60.0  # of the drawing's, of the record that is searched
_RINGING = 0.5  # the least correlation of the wave with itself one period later
_CONTRAST = 2.0  # of the drawn sections' impedances
_MOST_SAMPLES = 20_000


def other_length(site: Site, trial: Trial) -> Notice | None:
    most_s = _LONGEST_PERIODS * 2 * site.trip_s
    period_s = measured_period_s(trial, most_s) if site.is_line else None
    if period_s is None or _is_plausible(site, period_s):
        return None
    length_m, fundamental_s = site.setup.length_m, _fundamental_period_s(site)
    if period_s < fundamental_s:  # a hose under the logger can ring more loudly than the main swings
        period_s = measured_period_s(trial, most_s, period_s) or period_s
        if _is_plausible(site, period_s) or _may_be_an_overtone(site, trial):
            return None
    ratio = period_s / fundamental_s
    causes = " If it is right, look for a long branch, trapped air or plastic pipe." if ratio > 1 else ""
    return Notice(
        "other_length",
        f"{trial.name}: the wave swings with a period of {figure(period_s)} s, which no plausible wave speed gives on "
        f"the drawn length of {length_m:.0f} m. At the drawing's speed it means a length of about "
        f"{length_m * ratio:.0f} m. Check the length and its unit, and the wave speed.{causes}",
    )


def _is_plausible(site: Site, period_s: float) -> bool:
    ratios = period_s / (2 * site.trip_s), period_s / _fundamental_period_s(site)
    return min(ratios) < _PLAUSIBLE[1] and max(ratios) > _PLAUSIBLE[0]


def measured_period_s(trial: Trial, most_s: float, blur_s: float = 0.0) -> float | None:
    """The lag of the first peak of the wave's autocorrelation, or None if it does not ring clearly.

    The wave is first averaged over `blur_s`, which takes out what rings at that period.
    """
    gauge = trial.gauges[0]
    samples = gauge.log.samples
    wave = samples.values[gauge.log.between(gauge.zero_s, min(gauge.until_s, gauge.zero_s + most_s))]
    wave = uniform_filter1d(wave, max(round(blur_s * samples.rate_hz), 1))
    size = 1 + len(wave) // _MOST_SAMPLES
    wave = wave[: len(wave) // size * size].reshape(-1, size).mean(axis=1)
    if len(wave) < 32:
        return None
    wave = wave - wave.mean()
    correlation = fft.irfft(np.abs(fft.rfft(wave, 2 * len(wave))) ** 2)[: len(wave) * 2 // 3]
    signs = np.flatnonzero(np.diff(correlation < 0))
    if len(signs) < 2 or correlation.min() > -_RINGING * correlation[0]:
        return None
    end = signs[2] if len(signs) > 2 else len(correlation)
    lag = int(signs[1] + np.argmax(correlation[signs[1] : end]))
    return lag * size / samples.rate_hz if correlation[lag] > _RINGING**2 * correlation[0] else None


def _may_be_an_overtone(site: Site, trial: Trial) -> bool:
    """Metal beside plastic rings by itself. A throttled valve damps the fundamental, but the first fall is on time."""
    impedances = np.array([first_wave_speed_m_s(each) / each.area_m2 for each in site.setup.sections])
    on_time = _PLAUSIBLE[0] < _first_fall_s(trial) / site.trip_s < _PLAUSIBLE[1]
    return on_time or bool(impedances.max() > _CONTRAST * impedances.min())


def _first_fall_s(trial: Trial) -> float:
    """When the wave has first lost half of its height again."""
    gauge, closure = trial.gauges[0], trial.closure
    samples, length_s = gauge.log.samples, closure.end_s - closure.start_s
    level = np.median(samples.values[gauge.log.between(gauge.zero_s - 5, gauge.zero_s)])
    wave = (samples.values[gauge.log.between(gauge.zero_s + length_s, gauge.until_s)] - level) / closure.height
    fallen = np.flatnonzero((wave if closure.rise else -wave) < 0.5)
    return length_s / 2 + float(fallen[0]) / samples.rate_hz if len(fallen) else np.inf


def _fundamental_period_s(site: Site) -> float:
    """Of the loss-free line: the lowest frequency at which a flow from the reservoir gives none at the valve."""
    omega = np.geomspace(0.1, 4, 400) * np.pi / site.trip_s
    head, flow = np.zeros_like(omega), np.ones_like(omega)
    for section in site.setup.sections:
        speed_m_s = first_wave_speed_m_s(section)
        angle, impedance = omega * section.length_m / speed_m_s, speed_m_s / (GRAVITY_M_S2 * section.area_m2)
        cos, sin = np.cos(angle), np.sin(angle)
        head, flow = head * cos + impedance * flow * sin, flow * cos - head * sin / impedance
    return float(2 * np.pi / omega[np.argmax(flow < 0)])
