"""A leak's place and size, with their intervals."""

import math
from dataclasses import replace

import numpy as np
from scipy import special

from core.analysis.detection.confirming import Findings
from core.analysis.findings.alternatives import other_places
from core.analysis.findings.positions import position_of, positions_m
from core.analysis.findings.setup_checks import length_ratio
from core.analysis.inversion.accuracy import echo_share, false_echo
from core.analysis.inversion.fit import Fit
from core.analysis.inversion.model import Clutter, Key, Kind, Name
from core.analysis.result import Alternative, Interval, Leak
from core.arrays import Real
from core.hydraulics.media import leak_flow_m_s
from core.networks import Place, locate
from core.pipeline import Setup

NORMAL_95 = float(special.ndtri(0.975))
# Standard deviations that the fit's own covariance lacks. They are set on simulated mains.
_LONG_TAILS = 1.15  # a position's likelihood falls more slowly than a parabola
_POSITION_FLOOR = 0.03  # of the distance between two samples
_ROUGHLY_KNOWN = 1.6  # among houses, of which the model hardly knows where they ring, or between noisy fences
_DRAWN_LENGTH = 0.0004  # of the distance to the nearer end of the pipe
_AREA_FLOOR = 0.005
_AREA_AMONG_HOUSES = 1.3
_FALSE_ECHO_SHARE = 0.5  # the threshold allows for the worst model error, and an interval for the usual
_DOUBT, _DOUBT_AMONG_HOUSES = 1.5, 4.0  # by which the χ² along the pipe is divided
_WEAK_GAIN = 64.0  # the likelihood of a weaker leak is no parabola, and may have further peaks nearly as high


def found_leaks(findings: Findings, drawn: Setup) -> tuple[Leak, ...]:
    leaks = []
    for number, test in findings.leaks.items():
        leak = estimate(findings.fit, number, test.noise_ratio, test.detection.p_value)
        span = findings.fit.model.scatterers[number].span
        gains = test.gains * test.seen / max(test.noise_ratio, 1.0) ** 2
        if findings.fit.model.house_waves or gains.max() < _WEAK_GAIN:
            leak = _spread_out(leak, findings, gains)
        reach_m, alternatives = float(np.ptp(leak.position_interval_m)) / 2, []
        for other, share in other_places(findings, number, gains):
            at_m = float(positions_m(findings.fit, other, np.array([share]))[0])
            # Twin pipes differ in their wear, and nothing says which is which.
            half_m = max(2 * reach_m, 0.02 * findings.fit.model.mesh.lengths_m[span])
            interval_m = _within(findings.fit, other, at_m - half_m, at_m + half_m)
            alternatives.append(Alternative(findings.fit.model.mesh.pipe(other), at_m, interval_m))
        leaks.append(located(replace(leak, alternatives=tuple(alternatives)), drawn))
    return tuple(sorted(leaks, key=lambda leak: (leak.pipe or "", leak.position_m)))


def _spread_out(leak: Leak, findings: Findings, gains: Real) -> Leak:
    """The leak with the interval of its likelihood along the pipe, which here is broad and has several peaks.

    The fit sits on one of them. Among houses its ripples are partly the houses' own echoes, so the median is safer:
    that of the fit's own hill, as the median of two hills would lie where nothing is.
    """
    fit, places = findings.fit, findings.signatures.places
    spans = [span for span in range(len(fit.model.cells)) if fit.model.mesh.pipe(span) == leak.pipe]
    at_m = np.concatenate([positions_m(fit, span, places.shares[places.on(span)]) for span in spans])
    gains = np.concatenate([gains[places.on(span)] for span in spans])
    if not gains.any():
        return leak
    doubt = _DOUBT_AMONG_HOUSES if fit.model.house_waves else _DOUBT
    weights = np.exp((gains - gains.max()) / (2 * doubt)) * (gains > gains.max() / 2)
    ends_m = (*leak.position_interval_m, *_quantiles(at_m, weights, (0.025, 0.975)))
    position_m, hills = leak.position_m, np.cumsum(weights == 0)
    own = weights * (hills == hills[np.argmin(np.abs(at_m - position_m))])
    if fit.model.house_waves and own.any():
        (position_m,) = _quantiles(at_m, own, (0.5,))
    return replace(leak, position_m=position_m, position_interval_m=(min(ends_m), max(ends_m)))


def _quantiles(values: Real, weights: Real, shares: tuple[float, ...]) -> list[float]:
    below = (np.cumsum(weights) - weights / 2) / weights.sum()
    return [float(np.interp(share, below[weights > 0], values[weights > 0])) for share in shares]


def baseline_leaks(fit: Fit, drawn: Setup) -> tuple[Leak, ...]:
    """The leaks of the baseline that are still there, at their size in the later test."""
    leaks, floor = [], false_echo(fit)
    for number, scatterer in fit.model.scatterers.items():
        if scatterer.kind is Kind.LEAK and scatterer.in_baseline and fit.after_baseline:
            growth, size = fit.model.value(Name.GROWTH, number), fit.model.value(Name.SIZE, number)
            error = math.hypot(fit.error(Key(Name.SIZE, number)) / size, 4 * floor / echo_share(fit, number))
            if growth / error > 4:
                leak = estimate(fit, number, 1.0, float(special.ndtr(-growth / error)), growth)
                leaks.append(located(leak, drawn))
    return tuple(leaks)


def estimate(fit: Fit, number: int, noise_ratio: float, p_value: float, growth: float = 1.0) -> Leak:
    """The intervals come from the fit's covariance, in which the wall and all else that is unknown are free."""
    model, state = fit.model, fit.predictions[-1].state
    span, area_m2 = model.scatterers[number].span, growth * model.value(Name.SIZE, number)
    link, (position_m, error_m, wall_error_m) = model.mesh.spans[span].link, position_of(fit, number)
    size_error = fit.error(Key(Name.SIZE, number)) / model.value(Name.SIZE, number)
    false = _FALSE_ECHO_SHARE * false_echo(fit, number) / echo_share(fit, number)
    widening = math.hypot(max(noise_ratio, 1.0), false / size_error)
    start_m, end_m = _within(fit, span, -math.inf, math.inf)
    sample_m = state.speeds_m_s[link] / fit.observations[0].rate_hz / 2
    drawn_m = _DRAWN_LENGTH * min(position_m - start_m, end_m - position_m)
    error_m *= _LONG_TAILS * widening
    if model.house_waves or len(fit.observations[-1].fence_m):
        error_m *= _ROUGHLY_KNOWN
    half_m = NORMAL_95 * math.hypot(error_m, wall_error_m, _POSITION_FLOOR * sample_m, drawn_m)
    # Where the speed is implausible, the length may be what is wrong, and the leak then lies where the time puts it.
    timed_m = start_m + (position_m - start_m) * length_ratio(fit, link)
    low_m, high_m = min(position_m, timed_m) - half_m, max(position_m, timed_m) + half_m
    # The area is the echo over the impedance, whose mean along the pipe is taken from the drawing.
    wall = model.size_of(Clutter.WEAR) / 2
    size_error *= _AREA_AMONG_HOUSES if model.house_waves else 1
    margin_m2 = NORMAL_95 * area_m2 * math.hypot(widening * size_error, _AREA_FLOOR, wall)
    areas_m2 = (max(area_m2 - margin_m2, 0.0), area_m2 + margin_m2)
    l_s_per_m2 = 1000 * float(leak_flow_m_s(state.pressure_m(span, np.array([model.share(number)])))[0])
    return Leak(
        position_m=position_m,
        position_interval_m=_within(fit, span, low_m, high_m),
        area_m2=area_m2,
        area_interval_m2=areas_m2,
        flow_l_s=area_m2 * l_s_per_m2,
        flow_interval_l_s=(areas_m2[0] * l_s_per_m2, areas_m2[1] * l_s_per_m2),
        p_value=p_value,
        pipe=model.mesh.pipe(span),
    )


def located(leak: Leak, drawn: Setup) -> Leak:
    if drawn.network is None:
        return leak
    where = locate(drawn.network, Place(pipe=leak.pipe, position_m=leak.position_m))
    return replace(leak, x=where.x, y=where.y, longitude=where.longitude, latitude=where.latitude)


def _within(fit: Fit, span: int, low_m: float, high_m: float) -> Interval:
    """An interval, cut to the line or to the span's pipe."""
    mesh = fit.model.mesh
    link = mesh.links[mesh.spans[span].link]
    start_m, end_m = (
        (0.0, mesh.setup.length_m) if mesh.is_line else (link.offset_m, link.offset_m + link.section.length_m)
    )
    return float(max(low_m, start_m)), float(min(high_m, end_m))
