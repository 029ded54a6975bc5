"""How far the model can be trusted, and where a leak can be told from what else is there."""

import math

import numpy as np
from scipy.ndimage import uniform_filter1d

from core.analysis.elements.feature import Feature
from core.analysis.elements.houses import HouseField
from core.analysis.elements.leak import flows_per_size_m3_s
from core.analysis.elements.step import Step
from core.analysis.inversion.fit import Fit
from core.analysis.priors import BELIEFS
from core.analysis.survey.mesh import Mesh
from core.analysis.survey.waves import Waves
from core.arrays import Mask, Real

# The standard deviation of the false echo that each shortfall of the model makes, for a unit of that shortfall.
_OF_THE_SOLVERS = 1e-4
_OF_MISFIT = 0.25
_OF_ECHOES = 0.004
_OF_A_DRAW = 0.3
_LEVELS_A_TRIP = 16
_WHOLE_ECHO = 3.0  # fronts


def wave_m(waves: Waves) -> float:
    """Joukowsky's rise at the valve."""
    mesh = waves.mesh
    cells = np.flatnonzero((mesh.cell_nodes == mesh.valve).any(axis=0))
    return abs(waves.change_m3_s) / float(np.sum(1 / waves.circuit.pipes.impedances_s_m2[cells]))


def misfit(fit: Fit) -> float:
    """The latest tests' residual over the noise of steady flow: about 1 for a perfect model."""
    power = free = 0.0
    for number in fit.latest:
        waves, leverage = fit.waves[number], fit.posterior.leverage[fit.parts[number]]
        power += float(waves.residual @ waves.residual)
        free += float(waves.observation.by_element(waves.observation.passed) @ (1 - leverage))
    return math.sqrt(power / free)


def model_error(fit: Fit) -> float:
    """The rms residual beyond the noise, as a share of the wave, in the best of the latest tests.

    It is smoothed first: a leak's echo is a lasting step, which quick ringing does not mimic. Repeats share the model's
    error, so what one has beyond another is the customers' doing.
    """
    errors = []
    for waves in (fit.waves[number] for number in fit.latest):
        observation = waves.observation
        width = max(round(fit.mesh.site.trip_s * observation.rate_hz / _LEVELS_A_TRIP), 1)
        left_m, steady_m = (
            uniform_filter1d(each, width, axis=1)
            for each in (observation.smoothed_m - waves.explained_m(), observation.steady[0][:, -20_000:])
        )
        beyond_m2 = float(np.var(left_m, axis=1).mean() - 2 * np.var(steady_m, axis=1).max())
        errors.append(math.sqrt(max(beyond_m2, 0)) / wave_m(waves))
    return min(errors)


def false_sizes(fit: Fit, tested: Feature | None) -> Real:
    """The standard deviation of the leak that model error alone can make in each cell."""
    last = fit.experiments[-1]
    others = [each.echo(v, last) for each, v in fit.model.all(Feature) if each is not tested and type(each) is not Step]
    echo = math.hypot(_OF_THE_SOLVERS, _OF_MISFIT * model_error(fit), _OF_ECHOES * max(others, default=0.0))
    # A leak at the travel time τ from a fixed head shows only as sin²ωτ, at the frequencies that the model knows least.
    nearness = (fit.mesh.front_s / from_reservoirs_s(fit.mesh)) ** 2 / 2
    draw_m3_s = _OF_A_DRAW * BELIEFS["house_draw"].spread / 1000 * any(fit.model.all(HouseField))
    return np.asarray(np.hypot(echo * (1 + nearness), draw_m3_s / flows_per_size_m3_s(last)))


def from_reservoirs_s(mesh: Mesh) -> Real:
    """The travel time to each cell from a reservoir at an end of its span, and else infinity."""
    ends = np.isin([mesh.starts, mesh.ends], mesh.reservoirs)[:, mesh.cell_spans]
    shares = np.where(ends, [mesh.cell_shares, 1 - mesh.cell_shares], np.inf).min(axis=0)
    return np.asarray(shares * mesh.times_s[mesh.cell_spans])


def in_time(fit: Fit) -> Mask:
    """The cells from which a leak's whole first echo is heard. At the edge of the window, errors pass for leaks."""
    mesh, last = fit.mesh, fit.experiments[-1]
    observation, echoes_s = last.observation, mesh.arrivals_s + mesh.times_from(last.gauge_nodes.tolist())
    slowness = float(np.sum(fit.waves[-1].circuit.pipes.times_s) / np.sum(mesh.times_s))
    after_s = slowness * (echoes_s[mesh.cell_nodes].mean(axis=0) - mesh.arrivals_s[last.gauge_nodes[0]])
    return np.asarray(
        after_s + _WHOLE_ECHO * mesh.front_s < (observation.count - observation.steps.stop) / mesh.rate_hz
    )


def at_the_valve(mesh: Mesh) -> Mask:
    """The cells whose echo comes back while the valve still moves, where a leak is like a valve that does not seat."""
    return np.asarray(mesh.arrivals_s[mesh.cell_nodes].mean(axis=0) < mesh.front_s / 4)
