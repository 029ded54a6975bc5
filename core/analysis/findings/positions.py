"""From shares of a span's travel time to metres along the drawn pipe.

A soft stretch slows the wave as much as it lowers the impedance, and a wider bore does not slow it at all. The record
cannot tell the two apart, so a share of each change of impedance is taken as one of speed, and the rest as a doubt.
"""

import math
from typing import NamedTuple

import numpy as np

from core.analysis.inversion.fit import Fit
from core.analysis.inversion.model import Clutter, Key, Kind, Name
from core.analysis.inversion.risers import riser_as_main
from core.analysis.inversion.state import cosines
from core.arrays import Real

_SPEED_IN_WALL, _SPEED_IN_STEP = 0.8, 0.25  # wear is mostly softness, and a sharp step mostly another bore
_DOUBT_IN_WALL, _DOUBT_IN_STEP = 0.2, 0.3
_DOUBT_IN_WEAR, _MOST_WEAR, _SLOW_WEAR_M = 0.4, 0.035, 100.0
_DOUBT_IN_RISER = 0.6
_LARGEST_SPEED_STEP = 0.2
_WALL_AS_STEPS = (0.08, 0.16)  # the rms log impedance from which that begins, and at which it is all steps


class Position(NamedTuple):
    position_m: float
    fit_error_m: float  # standard deviations: from the noise,
    wall_error_m: float  # and from not knowing how much of the wall's profile is speed, or of the riser main


def log_profiles(fit: Fit, span: int) -> tuple[Real, Real]:
    """The log impedance of each cell: the wall's part, and that of the steps."""
    model, state = fit.model, fit.predictions[-1].state
    cells = model.cells[span]
    steps = np.zeros(cells)
    for lump in (lump for lump in state.lumps_on[span] if lump.kind is Kind.STEP):
        steps += lump.size * state.step_profile(span, lump.share)
    return model.values[Key(Name.WALL, span)] @ cosines(cells), steps


def _wear_and_steps(fit: Fit, span: int) -> tuple[Real, Real]:
    """The same, as far as they may be speed. A wall that varies more than wear can is standing in for steps."""
    wall, steps = log_profiles(fit, span)
    as_steps = float(np.interp(np.std(wall), _WALL_AS_STEPS, (0, 1)))
    return (1 - as_steps) * wall, np.clip(steps + as_steps * wall, -_LARGEST_SPEED_STEP, _LARGEST_SPEED_STEP)


def positions_m(fit: Fit, span: int, shares: Real) -> Real:
    wall, steps = _wear_and_steps(fit, span)
    speeds = _SPEED_IN_WALL * wall + _SPEED_IN_STEP * steps
    state = fit.predictions[-1].state
    return np.asarray(state.starts_m[span] + state.lengths_m[span] * _length_shares(speeds, shares))


def position_of(fit: Fit, number: int) -> Position:
    """Where a scatterer is."""
    model, span, share = fit.model, fit.model.scatterers[number].span, fit.model.share(number)
    length_m, cells, part = fit.predictions[-1].state.lengths_m[span], model.cells[span], model.mesh.spans[span]
    wall, steps = _wear_and_steps(fit, span)
    at, slopes = np.array([share]), np.zeros(len(fit.offsets))
    slopes[fit.rows_of([Key(Name.POSITION, number)])] = length_m
    before = np.clip(share * cells - np.arange(cells), 0, 1) - share
    slopes[fit.rows_of([Key(Name.WALL, span)])] = cosines(cells) @ before * (_SPEED_IN_WALL * length_m / cells)
    for node, moves in ((part.start, 1 - share), (part.end, share)):
        if node >= model.mesh.first_added:
            slopes[fit.rows_of([Key(Name.SHIFT)])[node - model.mesh.first_added]] = moves
    doubts = (_DOUBT_IN_WALL * wall, _DOUBT_IN_STEP * steps)
    wall_error_m = length_m * float(np.linalg.norm([_length_shares(each, at)[0] - share for each in doubts]))
    # Slow changes of bore and of speed may also cancel in the impedance. Their sum along the pipe is a random walk.
    walk_m = math.sqrt(2 * min(_SLOW_WEAR_M, length_m / 4) * length_m * share * (1 - share))
    wall_error_m = math.hypot(wall_error_m, _DOUBT_IN_WEAR * min(model.size_of(Clutter.WEAR), _MOST_WEAR) * walk_m)
    towards_valve_m = length_m * (share if part.end == model.mesh.valve else 1 - share)
    wall_error_m = math.hypot(wall_error_m, _DOUBT_IN_RISER * riser_as_main(fit, span) * towards_valve_m)
    return Position(
        float(positions_m(fit, span, at)[0]), float(np.linalg.norm(fit.posterior.root @ slopes)), wall_error_m
    )


def _length_shares(log_speeds: Real, time_shares: Real) -> Real:
    lengths = np.cumsum(np.append(0.0, np.exp(log_speeds)))
    return np.asarray(np.interp(time_shares, np.linspace(0, 1, len(lengths)), lengths / lengths[-1]))
