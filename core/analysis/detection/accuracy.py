"""How far the model can be trusted, and where a leak can be told from what else is there."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.ndimage import uniform_filter1d

from core.analysis.elements.creep import Creep
from core.analysis.elements.feature import Feature, features_in
from core.analysis.elements.hose import Hose
from core.analysis.elements.houses import HouseField
from core.analysis.elements.leak import flows_per_size_m3_s
from core.analysis.elements.open_end import OpenEnd
from core.analysis.elements.riser import Riser
from core.analysis.elements.step import Step
from core.analysis.inversion.fit import Fit
from core.analysis.priors import BELIEFS
from core.analysis.search.proposals import shows_houses
from core.analysis.survey.waves import Waves
from core.arrays import Mask, Real

NOTED_ERROR = 0.01  # of the wave: a model that is further from the record is a poor one
# The standard deviation of the false echo that each shortfall of the model makes, for a unit of that shortfall.
_OF_THE_SOLVERS = 1.5e-4
_OF_MISFIT = 0.25
_OF_ECHOES = 0.006
_OF_A_HOSE = 0.004
_OF_CREEP = 1.2e-3  # of the root of a plastic wall's creep, which takes energy out of the wave as a leak does
_AFTER_A_BASELINE = 0.25
_AMONG_HOUSES = 1.25
_POOR_FIT = 1.2  # over the noise
_LIKE_NOISE = 0.005  # of the wave: the largest model error that can be taken for noise
_SPEED_IN_DOUBT = 0.18
_RINGING_S = 0.025  # an eighth of a period of the longer house connections
_SMEAR = 0.05  # of the round trip, for each unit of creep
_OF_A_DRAW = 0.8  # so that a leak must pass the largest draw of a household
_LEVELS_A_TRIP = 16
_WHOLE_ECHO = 3.0  # fronts


def wave_m(waves: Waves) -> float:
    """Joukowsky's rise at the valve."""
    mesh = waves.mesh
    cells = np.flatnonzero((mesh.cell_nodes == mesh.valve).any(axis=0) & ~mesh.shut[mesh.cell_spans])
    return abs(waves.change_m3_s) / float(np.sum(1 / waves.circuit.pipes.impedances_s_m2[cells]))


def misfit(fit: Fit, numbers: Sequence[int] = ()) -> float:
    """The residual of these or the latest experiments over the noise of steady flow: about 1 for a perfect model."""
    power = free = 0.0
    for number in numbers or fit.latest:
        waves, leverage = fit.waves[number], fit.posterior.leverage[fit.parts[number]]
        power += float(waves.residual @ waves.residual)
        free += float(waves.observation.by_element(waves.observation.passed) @ (1 - leverage))
    return math.sqrt(power / free)


def model_error(fit: Fit) -> float:
    """The rms residual beyond the noise, as a share of the wave, in the best repeat of the worst visit.

    It is smoothed first: a leak's echo is a lasting step, which quick ringing does not mimic. Repeats share the model's
    error, so what one has beyond another is the customers' doing.
    """
    return max(min(_error(fit.waves[number]) for number in numbers) for numbers in fit.visits)


def _error(waves: Waves) -> float:
    observation = waves.observation
    width = max(round(waves.mesh.site.trip_s * observation.rate_hz / _LEVELS_A_TRIP), 1)
    left_m, steady_m = (
        uniform_filter1d(each, width, axis=1)
        for each in (observation.smoothed_m - waves.explained_m(), observation.steady[0][:, -20_000:])
    )
    beyond_m2 = float(np.var(left_m, axis=1).mean() - 2 * np.var(steady_m, axis=1).max())
    return math.sqrt(max(beyond_m2, 0)) / wave_m(waves)


def among_houses(fit: Fit) -> bool:
    return any(fit.model.all(HouseField)) or shows_houses(fit)


def tails(fit: Fit) -> float:
    """By how much the noise is taken as larger. House connections are few and loud, and no normal law.

    What a poor model leaves is no noise at all: it lies at the main's own frequencies, just where a leak shows.
    """
    usual = _AMONG_HOUSES if among_houses(fit) or misfit(fit) > _POOR_FIT else 1.0
    return max(usual, model_error(fit) / _LIKE_NOISE)


def false_sizes(fit: Fit, tested: Feature | None) -> Real:
    """The standard deviation of the leak that model error alone can make in each cell."""
    last = fit.experiments[-1]
    others = [
        each.echo(v, last) for each, v in features_in(fit.model.values) if each is not tested and type(each) is not Step
    ]
    creeping = _OF_CREEP * math.sqrt(_creep(fit)) * (_AFTER_A_BASELINE if fit.experiments[0].is_baseline else 1)
    echo = math.hypot(_OF_THE_SOLVERS, creeping, _OF_MISFIT * model_error(fit), _OF_ECHOES * max(others, default=0.0))
    # A leak at the travel time τ from a fixed head shows only as sin²ωτ, at the frequencies that the model knows least.
    nearness = 2 * (blur_s(fit) / fit.mesh.from_ends_s) ** 2
    draw_m3_s = _OF_A_DRAW * BELIEFS["house_draw"].spread / 1000 * among_houses(fit)
    echoes = np.hypot(echo * (1 + nearness), _OF_A_HOSE * _like_a_hose(fit))
    return np.asarray(np.hypot(echoes, draw_m3_s / flows_per_size_m3_s(last)))


def _like_a_hose(fit: Fit) -> Mask:
    """The cells within half a period of a hose's note from its valve or from an end, where a leak mostly damps that."""
    hoses = [(each.test, math.exp(values[0])) for each, values in fit.model.all(Hose)]
    hoses += [(each.test, math.sqrt(values[0] * values[1])) for each, values in fit.model.all(Riser)]
    near = np.zeros(fit.mesh.cells, dtype=bool)
    for test, time_s in hoses:
        mesh = fit.experiments[test].mesh
        near |= np.minimum(mesh.from_ends_s, mesh.arrivals_s[mesh.cell_nodes].mean(axis=0)) < 2 * time_s
    return near


def blur_s(fit: Fit) -> float:
    """The travel time within which a leak's echo runs into that of a reservoir or an open end."""
    ringing_s = min(_RINGING_S, fit.mesh.site.trip_s / 10) * any(fit.model.all(HouseField))
    return max(
        max(each.mesh.front_s for each in fit.last_waves) / 2, ringing_s, _SMEAR * _creep(fit) * fit.mesh.site.trip_s
    )


def beside_open_ends(fit: Fit) -> Mask:
    """The cells that may be the end itself, where no logger times it: a loud later echo may pass for its own."""
    mesh, near = fit.mesh, np.zeros(fit.mesh.cells, dtype=bool)
    for end in unlogged_ends(fit):
        arrival_s = min(each.mesh.arrivals_s[end] for each in fit.last_waves)
        near |= mesh.times_from([end])[mesh.cell_nodes].mean(axis=0) < _SPEED_IN_DOUBT * arrival_s
    return near


def unlogged_ends(fit: Fit) -> list[int]:
    logged = {node for each in fit.last_waves for node in each.mesh.sensors.values()}
    return [end.node for end, _ in fit.model.all(OpenEnd) if end.node not in logged]


def at_the_valve(fit: Fit) -> Mask:
    """The cells that are next to a valve, and that no other visit hears."""
    by_visit = [(each.mesh.at_the_valve, _in_time(each)) for each in fit.last_waves]
    return np.asarray(np.any([at for at, _ in by_visit], axis=0) & ~np.any([h & ~at for at, h in by_visit], axis=0))


def _creep(fit: Fit) -> float:
    """How much further a plastic wall stretches in the end, as a share of its first stretch."""
    return min(sum(float(np.abs(values).sum()) for each, values in fit.model.all(Creep) if each.is_plastic), 1.0)


def in_time(fit: Fit) -> Mask:
    """The cells from which a leak's whole first echo is heard. At the edge of the window, errors pass for leaks."""
    return np.asarray(np.any([_in_time(each) for each in fit.last_waves], axis=0))


def _in_time(waves: Waves) -> Mask:
    mesh, last = waves.mesh, waves.experiment
    observation, echoes_s = last.observation, mesh.arrivals_s + mesh.times_from(last.gauge_nodes.tolist())
    slowness = float(np.sum(waves.circuit.pipes.times_s) / np.sum(mesh.times_s))
    after_s = slowness * (echoes_s[mesh.cell_nodes].mean(axis=0) - mesh.arrivals_s[last.gauge_nodes[0]])
    heard = after_s + _WHOLE_ECHO * mesh.front_s < (observation.count - observation.steps.stop) / mesh.rate_hz
    return np.asarray(heard & ~mesh.shut[mesh.cell_spans])
