"""The wall's condition: the impedance along each pipe, the stretches that stand out, and other features."""

import math
from typing import Literal

import numpy as np
from scipy.ndimage import uniform_filter1d

from core.analysis import result
from core.analysis.detection.accuracy import in_time
from core.analysis.elements.feature import SIZE, Feature, features_in
from core.analysis.elements.leak import Leak
from core.analysis.elements.step import Step
from core.analysis.elements.throttle import Throttle
from core.analysis.elements.wall import Wall
from core.analysis.findings.positions import Positions
from core.analysis.inversion.fit import Fit
from core.analysis.result import WallAnomaly, WallProfile
from core.arrays import Real

_SMOOTHING = 3  # cells: the top of the band holds little, so single cells are not resolved
_LEAST_CHANGE = 0.05  # of the impedance: less is within the tolerances of new pipe
_CLEAR = 3.5  # times the scatter of the rest of the pipe, or the profile's error
_MOST_A_PIPE = 3
_DRAWS = 40
_FAINTEST = 0.015  # of the wave: a hydrant's stub echoes less


def walls_of(positions: Positions) -> tuple[tuple[WallProfile, ...], tuple[WallAnomaly, ...]]:
    """One profile for a line, or one for each pipe of a network. Each run is measured against its own median."""
    mesh, profile, draws = positions.mesh, positions.wall + positions.steps, _draws(positions.fit)
    change, error, anomalies = np.empty(mesh.cells), np.empty(mesh.cells), []
    heard = in_time(positions.fit)
    for run in np.unique(mesh.runs):
        cells = np.flatnonzero(mesh.runs[mesh.cell_spans] == run)
        if mesh.site.is_line:
            cells = cells[np.argsort([positions.of_cell(each)[1] for each in cells.tolist()])]
        change[cells] = np.expm1(
            uniform_filter1d(profile[cells], _SMOOTHING, mode="nearest") - np.median(profile[cells])
        )
        own = uniform_filter1d(draws[:, cells], _SMOOTHING, axis=1, mode="nearest")
        error[cells] = np.sqrt(np.mean((own - own.mean(axis=1, keepdims=True)) ** 2, axis=0))
        for first, stop, size in _standing_out(profile[cells], error[cells]) if heard[cells].all() else ():
            places = [positions.of_cell(each) for each in cells[first:stop]]
            for pipe in dict.fromkeys(mesh.pipe_name(link) for link, _ in places):
                own_m, half_m = (
                    [m for link, m in places if mesh.pipe_name(link) == pipe],
                    mesh.cell_lengths_m[cells[0]] / 2,
                )
                anomalies.append(
                    WallAnomaly(pipe, max(min(own_m) - half_m, 0.0), max(own_m) + half_m, math.expm1(size))
                )
    pipes = [
        (mesh.pipe_name(links[0]), at_m, cells) for links, at_m, cells in positions.by_pipe() if heard[cells].any()
    ]
    return tuple(WallProfile(pipe, at_m, change[cells], error[cells]) for pipe, at_m, cells in pipes), tuple(anomalies)


def features_of(positions: Positions) -> tuple[result.Feature, ...]:
    """What the drawing lacks and the latest tests hold, the loudest first. A change of bore is named from the valve.

    A thing that has a length may be fitted as two, whose echoes run into each other. It is named once.
    """
    fit, mesh, heard, last = positions.fit, positions.mesh, in_time(positions.fit), positions.fit.experiments[-1]
    found: list[result.Feature] = []
    for feature, values in sorted(features_in(fit.model.values), key=lambda each: -each[0].echo(each[1], last)):
        echo, cell, (link, position_m) = feature.echo(values, last), feature.cell(values), positions.of(feature)
        new = result.Feature(mesh.pipe_name(link), position_m, _kind(feature, values), echo)
        at_source = new.kind == "throttle" and mesh.from_ends_s[cell] < mesh.front_s / 2
        apart_m = (abs(old.position_m - position_m) for old in found if (old.pipe, old.kind) == (new.pipe, new.kind))
        is_named = min(apart_m, default=np.inf) < mesh.front_s / 2 * mesh.speeds_m_s[feature.span]
        is_heard = echo > _FAINTEST and heard[cell] and not at_source
        if feature.is_new and not isinstance(feature, Leak) and is_heard and not is_named:
            found.append(new)
    return tuple(found)


def _kind(feature: Feature, values: Real) -> Literal["narrowing", "widening", "throttle", "pocket", "shut"]:
    if feature.blocks(values):
        return "shut"
    if isinstance(feature, Step):
        return "narrowing" if values[SIZE] > 0 else "widening"
    return "throttle" if isinstance(feature, Throttle) else "pocket"


def _draws(fit: Fit) -> Real:
    """Errors of each cell's log impedance, drawn from the posterior."""
    errors = fit.posterior.draws(_DRAWS) * fit.spreads
    wall = next(fit.model.all(Wall))[0]
    draws = wall.profile(errors[:, fit.rows(wall)].T).T
    for step, values in fit.model.all(Step):
        draws[:, fit.mesh.cells_of(step.span)] += np.outer(errors[:, fit.rows(step)[SIZE]], step.profile(values))
    return draws


def _standing_out(profile: Real, error: Real) -> list[tuple[int, int, float]]:
    """The first cell, the cell after the last, and the change, of each stretch that is unlike the rest."""
    count, rest, found = len(profile), np.ones(len(profile), dtype=bool), list[tuple[int, int, float]]()
    firsts, stops = np.triu_indices(count + 1, _SMOOTHING)
    while len(found) < _MOST_A_PIPE and rest.sum() >= 4 * _SMOOTHING:
        usual = float(np.median(profile[rest]))
        sums, free = np.cumsum(np.append(0.0, profile - usual)), np.cumsum(np.append(0, rest))
        lengths = stops - firsts
        allowed = (free[stops] - free[firsts] == lengths) & (lengths <= 0.55 * rest.sum())
        best = int(np.argmax(np.abs(sums[stops] - sums[firsts]) / np.sqrt(lengths) * allowed))
        first, stop = int(firsts[best]), int(stops[best])
        rest[first:stop] = False
        if not allowed[best]:
            break
        change = float(profile[first:stop].mean() - np.median(profile[rest]))
        means = uniform_filter1d(profile[rest], min(stop - first, int(rest.sum()) // 4))
        scatter = 1.48 * float(np.median(np.abs(means - np.median(means))))
        if abs(change) < max(_LEAST_CHANGE, _CLEAR * scatter, _CLEAR * float(error[first:stop].mean())):
            break
        found.append((first, stop, change))
    return sorted(found)
