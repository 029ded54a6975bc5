"""A first fit. The objective has many valleys, and the drawing's wave speeds may lie in the wrong one.

So the fit starts on the first part of the record, blurred, where the valleys are few and wide, and goes on to longer
and sharper views. Where a view is matched badly, each travel time in it is scanned.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from core.analysis.inversion.fit import Fit, Misfit
from core.analysis.inversion.gauss_newton import minimise
from core.analysis.inversion.model import Clutter, Key, Model, Name, Prior
from core.analysis.inversion.priors import drawn_model, valve_impedance_s_m2, with_test, with_walls
from core.analysis.inversion.scans import best_of, confusable, moved, parted, traded
from core.analysis.mesh import Mesh
from core.analysis.preparation.observation import Observation
from core.analysis.preparation.trials import Gauge
from core.analysis.preparation.whitening import Whitener
from core.arrays import Real
from core.progress import Tick

_FIRST_ERROR = 0.06  # of a travel time: the blur of the first view, beside its length
_LATER_ERROR = 0.015
_GROWTH = 1.5  # from one view's length to the next
_LAST_VIEW = 2.6  # round trips
_MATCH = 0.03  # of the wave: the rms error that a view expects of a model with uniform walls
_CLUTTERED, _CLUTTER_HELPS = 0.08, 0.6  # mismatches: from which walls are tried, and over that without them
_HEAVY_CLUTTER = {Clutter.ROUGHNESS: 0.02, Clutter.WEAR: 0.15, Clutter.BORES: 0.05}
_CLUTTERED_VIEWS = ((0.7, 1.0), (1.3, 1.0), (1.9, 1.0), (_LAST_VIEW, 1.5))  # round trips, and blur
_HELD_SPREADS = {Name.COMMON_SLOWNESS: 0.002, Name.SLOWNESS: 0.02}
_MOST_SCANS, _MOST_TWINS = 12, 4  # of links, and of pairs of them, in one view
_MOST_DELAYS = 24


@dataclass(frozen=True, eq=False)
class Start:
    """Rough fits to one observation: to its levels with uniform walls, and the best to its fronts."""

    smooth: Fit
    fronts: Fit


def start_of(mesh: Mesh, observation: Observation, tick: Tick) -> Start:
    return start_from(smooth_fit(mesh, observation, tick), observation, tick)


def smooth_fit(mesh: Mesh, observation: Observation, tick: Tick) -> Fit:
    return first_fit(first_guess(mesh, observation), observation, tick)


def first_guess(mesh: Mesh, observation: Observation) -> Model:
    return parted(with_test(drawn_model(mesh, observation), observation, 0))


def start_from(smooth: Fit, observation: Observation, tick: Tick) -> Start:
    if mismatch(smooth) > _CLUTTERED:
        walled = cluttered_fit(smooth, observation, tick)
        if mismatch(walled) < _CLUTTER_HELPS * mismatch(smooth):
            return Start(smooth, walled)
    return Start(smooth, on_fronts(smooth, observation, tick))


def first_fit(model: Model, observation: Observation, tick: Tick) -> Fit:
    """A fit with uniform walls and no features, to a view of the observation."""
    mesh = model.mesh
    gauges = observation.trial.gauges[: observation.sensors]
    echoes_s = _echo_times_s(mesh, gauges)
    # The first front at a logger with its own clock only sets that clock, and says nothing of the speeds.
    first_s = float(_echo_times_s(mesh, [gauge for gauge in gauges if not gauge.own_clock] or gauges).min())
    last_s = min(_LAST_VIEW * mesh.trip_s, (observation.count - observation.steps.stop) / observation.rate_hz)
    length_s = min(max(1.45 * first_s, 0.4 * mesh.trip_s), last_s)
    change_m3_s, seen_s, error = joukowsky_change_m3_s(model, observation), 0.0, _FIRST_ERROR
    while True:
        fit = Fit(model, [view(observation, length_s, error * length_s / 2, change_m3_s)])
        if not seen_s:
            fit = best_of(fit, moved(fit.model, Key(Name.COMMON_SLOWNESS), 0, np.linspace(-0.3, 0.3, 9)), tick)
        unfitted, fit = fit, minimise(fit, tick, 5, enough=1.0)
        if mismatch(fit) > _CLUTTERED and (earlier := _with_earlier_fronts(unfitted, error * length_s, tick)):
            fit = min(fit, minimise(earlier, tick, 5, enough=1.0), key=lambda each: each.cost)
        if mismatch(fit) > _MATCH:
            fit = _rescanned(fit, np.flatnonzero(echoes_s < length_s), error * length_s, tick)
        model, change_m3_s = fit.model, fit.predictions[0].next_change_m3_s
        if length_s >= last_s:
            break
        seen_s, length_s = length_s, min(_GROWTH * length_s, last_s)
        if last_s < 1.25 * length_s:
            length_s = last_s
        error = max(0.6 * error, _LATER_ERROR)
    return fit


def cluttered_fit(smooth: Fit, observation: Observation, tick: Tick) -> Fit:
    """A first fit with walls, for a main whose drawing lacks something large that has bent `smooth` out of shape.

    Strong echoes change a line's period, but not the time of the first front from the reservoir. That sets the speed,
    and the profile is then fitted from the valve outwards, before its echoes have mixed.
    """
    model, trip_s = smooth.model, smooth.model.mesh.trip_s
    change_m3_s, blur_s = joukowsky_change_m3_s(model, observation), max(0.01 * trip_s, model.front_s / 3)
    kept = {Name.LOGGER} if model.mesh.is_line else {Name.LOGGER, Name.SLOWNESS, Name.COMMON_SLOWNESS}
    model = model.with_values({key: prior.mean for key, prior in model.priors.items() if key.name not in kept})
    if model.mesh.is_line:
        fit = Fit(model, [view(observation, 1.45 * trip_s, blur_s, change_m3_s, memory=0.95)])
        fit = best_of(fit, moved(model, Key(Name.COMMON_SLOWNESS), 0, np.arange(-0.36, 0.36, blur_s / trip_s)), tick)
        model = fit.model
    # A short view says nothing of the speeds, which would slide back to the drawing's if they were not held.
    drawn = {key: prior for key, prior in model.priors.items() if key.name in _HELD_SPREADS}
    held = {
        key: Prior.of(model.values[key], _HELD_SPREADS[key.name], each.low, each.high) for key, each in drawn.items()
    }
    model = with_walls(model, observation.rate_hz).with_unknowns(held).with_clutter(_HEAVY_CLUTTER)
    for trips, blur in _CLUTTERED_VIEWS:
        fit = minimise(Fit(model, [view(observation, trips * trip_s, blur * blur_s, change_m3_s)]), tick, 4, enough=2.0)
        model, change_m3_s = fit.model, fit.predictions[0].next_change_m3_s
    return Fit(model.with_unknowns(drawn), fit.misfits)


def on_fronts(fit: Fit, observation: Observation, tick: Tick) -> Fit:
    """Sharpen a first fit, and move each joint's echo to where the record has it. A faint one shows only on fronts."""
    mesh = fit.model.mesh
    sharp = view(observation, 1.45 * mesh.trip_s, 0.0, fit.predictions[0].next_change_m3_s, memory=0.9)
    fit = minimise(Fit(fit.model, [sharp]), tick, 4, enough=1.0)
    step_s = max(0.3 * fit.model.front_s, 1 / observation.rate_hz)
    for links in confusable(mesh)[:_MOST_SCANS]:
        tried = best_of(fit, traded(fit, links, step_s), tick, flexible=True)
        if tried is not fit:
            fit = min(fit, minimise(tried, tick, 4, enough=1.0), key=lambda each: each.cost)
    return fit


def further_test(model: Model, observation: Observation, test: int, tick: Tick) -> tuple[Model, float]:
    """The model with a further test's own unknowns fitted, and that test's change of flow. The main is held."""
    own = {key: key._replace(test=0) for key in model.priors if key.test == test}
    values = {**model.values, **{alias: model.values[key] for key, alias in own.items()}}
    alone = replace(model, priors={alias: model.priors[key] for key, alias in own.items()}, values=values)
    change_m3_s, trip_s = joukowsky_change_m3_s(model, observation), model.mesh.trip_s
    for blur_s in (0.02 * trip_s, 0.0):
        fit = minimise(Fit(alone, [view(observation, _LAST_VIEW * trip_s, blur_s, change_m3_s)]), tick, 4, enough=1.0)
        alone, change_m3_s = fit.model, fit.predictions[0].next_change_m3_s
    return model.with_values({key: alone.values[alias] for key, alias in own.items()}), change_m3_s


def joukowsky_change_m3_s(model: Model, observation: Observation) -> float:
    """The change of the valve's flow that the front's height stands for, by the drawing."""
    closure = observation.trial.closure
    return closure.height / valve_impedance_s_m2(model.mesh) * (-1 if closure.rise else 1)


def view(observation: Observation, length_s: float, blur_s: float, change_m3_s: float, memory: float = 0.0) -> Misfit:
    """The start of an observation, as levels or, with `memory` near 1, as fronts, blurred by a Gaussian of `blur_s`."""
    scale_m = max(observation.noise_m, _MATCH * (1 - memory) * observation.trial.closure.height)
    taps = np.eye(observation.sensors)[..., None] * np.array([1.0, -memory]) / scale_m
    short = replace(observation.shortened(length_s), whitener=Whitener(taps))
    omega = 2 * np.pi * np.arange(1, short.bins + 1) * short.rate_hz / short.count
    noise = short.by_element(1 + (omega * blur_s) ** 4)
    return Misfit(short, change_m3_s, noise, np.zeros_like(noise))


def mismatch(fit: Fit) -> float:
    """A view's rms residual, as a share of its data's."""
    return float(np.linalg.norm(fit.residuals[0]) / np.linalg.norm(fit.observations[0].data * fit.misfits[0].weights))


def _echo_times_s(mesh: Mesh, gauges: Sequence[Gauge]) -> Real:
    """When a wave that has run the length of each link first reaches a sensor, after the first front."""
    nodes = [mesh.sensors[gauge.log.sensor] for gauge in gauges]
    back_s = np.min([mesh.times_from(node)[0] for node in nodes], axis=0)
    times_s = np.zeros(len(mesh.links))
    for span, time_s in zip(mesh.spans, mesh.spans_s, strict=True):
        ways = ((span.start, span.end), (span.end, span.start))
        times_s[span.link] = max(times_s[span.link], min(mesh.travel_s[a] + time_s + back_s[b] for a, b in ways))
    return np.asarray(np.maximum(times_s - mesh.travel_s[nodes[0]], 0))


def _with_earlier_fronts(fit: Fit, blur_s: float, tick: Tick) -> Fit | None:
    """A far logger's first front may be so low that its clock was set by a later one. None if no such shift helps."""
    mesh, observation, best = fit.model.mesh, fit.observations[0], fit
    for row, gauge in enumerate(observation.trial.gauges):
        if gauge.own_clock:
            delays_s = -np.arange(2 * blur_s, mesh.travel_s[mesh.sensors[gauge.log.sensor]], blur_s)[:_MOST_DELAYS]
            best = best_of(best, moved(best.model, Key(Name.LOGGER, row, 0), 1, delays_s * observation.rate_hz), tick)
    return None if best is fit else best


def _rescanned(fit: Fit, links: Sequence[int] | np.ndarray, blur_s: float, tick: Tick) -> Fit:
    """Scan the common wave speed, each link's, the clocks and the valve's opening, and keep what fits better."""
    mesh, start, observation = fit.model.mesh, fit, fit.observations[0]
    scans = [(Key(Name.COMMON_SLOWNESS), 0, np.linspace(-0.36, 0.36, 13))]
    if len(mesh.links) > 1:
        times_s = np.bincount(mesh.link_of, mesh.spans_s)
        for link in sorted(links, key=lambda link: -times_s[link])[:_MOST_SCANS]:
            count = min(math.ceil(0.25 * 2 * times_s[link] / blur_s), 6)
            scans += [(Key(Name.SLOWNESS), link, np.linspace(-0.25, 0.25, 2 * count + 1))] * (count > 1)
    for row, gauge in enumerate(observation.trial.gauges):
        scans += [
            (Key(Name.LOGGER, row, 0), 1, np.arange(-3, 4) * 1.5 * blur_s * observation.rate_hz)
        ] * gauge.own_clock
    for key, index, values in scans:
        fit = best_of(fit, moved(fit.model, key, index, values), tick)
    for pair in [pair for pair in confusable(mesh, in_a_row=False) if np.isin(pair, links).all()][:_MOST_TWINS]:
        fit = best_of(fit, traded(fit, pair, blur_s / 2, most=3), tick)
    return start if fit is start else min(start, minimise(fit, tick, 5, enough=1.0), key=lambda each: each.cost)
