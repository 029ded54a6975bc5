"""The figures and curves behind a verdict."""

import numpy as np

from core.analysis.detection.confirming import Findings
from core.analysis.inversion.accuracy import misfit, wave_m
from core.analysis.inversion.fit import Fit
from core.analysis.inversion.prediction import Prediction
from core.analysis.result import Comparison, Diagnostics
from core.hydraulics.media import within_front
from core.networks import creeps


def comparisons(fit: Fit) -> tuple[Comparison, ...]:
    """Both curves have passed the same low-pass filter. At a fence the model is the record itself."""
    curves = []
    for test in fit.latest:
        prediction, observation = fit.predictions[test], fit.observations[test]
        time_s = (np.arange(observation.count) - observation.zero) / observation.rate_hz
        fence_m = observation.fence_m[:, : observation.count]
        measured_m, modelled_m = (
            np.vstack([each, fence_m]) for each in (observation.smoothed_m, prediction.explained_m())
        )
        gauges = observation.trial.gauges
        channels = [gauge.log.sensor.channel for gauge in gauges]
        for row, (gauge, level_m) in enumerate(zip(gauges, observation.level_m, strict=True)):
            sensor = gauge.log.sensor
            name = f"{sensor.channel} ({sensor.file})" if channels.count(sensor.channel) > 1 else sensor.channel
            heads_m = level_m + measured_m[row], level_m + modelled_m[row]
            curves.append(Comparison(observation.trial.name, name, time_s, *heads_m, _clock_offset_s(prediction, row)))
    return tuple(curves)


def link_speeds_m_s(fit: Fit) -> tuple[float, ...]:
    """A plastic wall's is the speed before any creep."""
    model, speeds = fit.model, []
    for number, (link, speed) in enumerate(zip(model.mesh.links, fit.predictions[-1].state.speeds_m_s, strict=True)):
        acted = model.creep(number) @ within_front(model.creep_times_s[number], model.front_s)
        speeds.append(float(speed / np.sqrt(1 - min(float(acted), 0.8) * creeps(link.section))))
    return tuple(speeds)


def wave_speed_m_s(fit: Fit) -> float:
    """The length of all pipes over their travel time."""
    lengths_m = np.array([link.section.length_m for link in fit.model.mesh.links])
    return float(lengths_m.sum() / np.sum(lengths_m / link_speeds_m_s(fit)))


def diagnostics(findings: Findings) -> Diagnostics:
    fit, test = findings.fit, next(iter(findings.leaks.values()), findings.further)
    mesh, state, tests = fit.model.mesh, fit.predictions[-1].state, [fit.observations[each] for each in fit.latest]
    closure = tests[-1].trial.closure
    return Diagnostics(
        section_wave_speeds_m_s=link_speeds_m_s(fit),
        friction_factor=float(np.average(state.losses_s2_m5 / mesh.losses_s2_m5, weights=mesh.lengths_m)),
        valve_flow_l_s=1000 * abs(float(fit.predictions[-1].steps_m3_s.sum())),
        closure_s=closure.end_s - closure.start_s,
        surge_m=wave_m(fit),
        noise_m=tests[-1].noise_m,
        misfit=misfit(fit),
        steady_s=sum(stretch.shape[1] / each.rate_hz for each in tests for stretch in each.steady),
        tests=len(tests),
        dimension=test.dimension,
        secondary_count=test.secondary_count,
        rho=test.detection.rho,
    )


def _clock_offset_s(prediction: Prediction, row: int) -> float | None:
    first, gauge = (prediction.observation.trial.gauges[each] for each in (0, row))
    if not gauge.own_clock or gauge.log.epoch_s is None or first.log.epoch_s is None:
        return None
    return gauge.log.epoch_s - first.log.epoch_s + gauge.zero_s - first.zero_s + prediction.state.delay_s(row)
