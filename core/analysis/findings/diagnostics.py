"""The figures and curves behind a verdict."""

import numpy as np

from core.analysis.detection.accuracy import misfit, wave_m
from core.analysis.detection.confirming import Findings
from core.analysis.elements.creep import Creep
from core.analysis.elements.friction import Friction
from core.analysis.elements.receiver import Receiver
from core.analysis.elements.shift import Shift
from core.analysis.inversion.fit import Fit
from core.analysis.result import Comparison, Diagnostics
from core.analysis.survey.waves import Waves
from core.arrays import Real
from core.networks import creeps


def comparisons(fit: Fit) -> tuple[Comparison, ...]:
    """Both curves have passed the same low-pass filter."""
    curves = []
    for waves in (fit.waves[number] for number in fit.latest):
        observation = waves.observation
        time_s = (np.arange(observation.count) - observation.zero) / observation.rate_hz
        heads_m = observation.level_m[:, None] + np.array([observation.smoothed_m, waves.explained_m()])
        sensors = [gauge.log.sensor for gauge in observation.trial.gauges]
        for row, sensor in enumerate(sensors):
            shared = sum(other.channel == sensor.channel for other in sensors) > 1
            name = f"{sensor.channel} ({sensor.file})" if shared else sensor.channel
            curves.append(
                Comparison(
                    observation.trial.name,
                    name,
                    time_s,
                    heads_m[0, row],
                    heads_m[1, row],
                    _clock_offset_s(fit, waves, row),
                )
            )
    return tuple(curves)


def span_speeds_m_s(fit: Fit) -> Real:
    """A plastic wall's is the speed before any creep."""
    mesh, lengths_m = fit.mesh, fit.mesh.lengths_m.copy()
    for shift, values in fit.model.all(Shift):
        lengths_m[shift.spans] += values * [1, -1]
    at_once = sum(creep.at_once(values) for creep, values in fit.model.all(Creep)) * np.array(
        [*map(creeps, mesh.sections)]
    )
    return np.asarray(lengths_m / fit.waves[-1].circuit.pipes.times_s / np.sqrt(1 - np.minimum(at_once, 0.8)))


def link_speeds_m_s(fit: Fit) -> dict[str, float]:
    speeds_m_s = span_speeds_m_s(fit).tolist()
    own = {piece.link.name: speed for chain, speed in zip(fit.mesh.pieces, speeds_m_s, strict=True) for piece in chain}
    return {link.name: own[link.name] for link in fit.mesh.network.links}


def wave_speed_m_s(fit: Fit) -> float:
    """The length of all pipes over their travel time."""
    return float(fit.mesh.lengths_m.sum() / np.sum(fit.mesh.lengths_m / span_speeds_m_s(fit)))


def diagnostics(findings: Findings) -> Diagnostics:
    fit, test = findings.fit, next(iter(findings.leaks.values()), findings.further)
    tests, (friction, values) = (
        [fit.experiments[each].observation for each in fit.latest],
        next(fit.model.all(Friction)),
    )
    closure = tests[-1].trial.closure
    return Diagnostics(
        section_wave_speeds_m_s=tuple(link_speeds_m_s(fit).values()),
        friction_factor=float(np.average(friction.factors(values), weights=fit.mesh.lengths_m)),
        valve_flow_l_s=1000 * abs(fit.waves[-1].change_m3_s),
        closure_s=closure.end_s - closure.start_s,
        surge_m=wave_m(fit.waves[-1]),
        noise_m=tests[-1].noise_m,
        misfit=misfit(fit),
        steady_s=sum(stretch.shape[1] / each.rate_hz for each in tests for stretch in each.steady),
        tests=len(tests),
        dimension=test.dimension,
        secondary_count=test.secondary_count,
        rho=test.detection.rho,
    )


def _clock_offset_s(fit: Fit, waves: Waves, row: int) -> float | None:
    experiment, (first, gauge) = waves.experiment, (waves.observation.trial.gauges[each] for each in (0, row))
    if not gauge.own_clock or gauge.log.epoch_s is None or first.log.epoch_s is None:
        return None
    delay_s = next(v[0] for each, v in fit.model.all(Receiver) if (each.test, each.row) == (experiment.number, row))
    late_s = (experiment.clock_ways[row] - experiment.clock_ways[0]) @ (waves.circuit.pipes.times_s - fit.mesh.times_s)
    return float(gauge.log.epoch_s - first.log.epoch_s + gauge.zero_s - first.zero_s + delay_s - late_s)
