"""The verdict's rules. A leak that passes the detector stands, unless the record or the street speaks against it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from core.analysis.detection.confirming import Findings
from core.analysis.findings import diagnostics
from core.analysis.findings.alternatives import ambiguity
from core.analysis.findings.coverage import NEARLY_ALL, blind_stretches, coverage_of, scans_of, sizes_along, with_peaks
from core.analysis.findings.leaks import baseline_leaks, found_leaks
from core.analysis.findings.remarks import faint_leak, place, possible_leaks, remarks
from core.analysis.findings.setup_checks import setup_warnings
from core.analysis.findings.walls import features_of, walls_of
from core.analysis.inversion.accuracy import misfit, model_error, wave_m
from core.analysis.inversion.fit import Fit
from core.analysis.inversion.model import Kind
from core.analysis.mesh import Mesh
from core.analysis.preparation.screening import CAVITATION_M, cavitation, seems_slow, slow_closure
from core.analysis.result import Echo, Feature, Result, Scan
from core.analysis.settings import Settings
from core.messages import Notice, figure
from core.pipeline import Setup

_WORST_FIT = 0.04  # of the wave: the largest rms model error that still allows a verdict
_DEAFEST = 0.05  # of the wave: a test that would miss a leak with a larger echo says nothing
_WEAKEST = 10.0  # the least wave, over the noise
_MISFIT = 1.5  # over the noise: from here on the model, not the noise, is what limits the test
_NEGATIVE = Notice(
    "negative_leak",
    "The published test raised an alarm for a leak of negative size, which cannot be. Use the default threshold.",
)
_UNPLACED = Notice(
    "possible_leak",
    "The record holds more than noise where a leak would show, but no leak at any one place fits it. Test again, with "
    "more flow through the valve or at a quieter hour.",
)


def result_of(findings: Findings, drawn: Setup, settings: Settings) -> Result:
    """`drawn` is the whole setup as the user gave it."""
    fit, mesh = findings.fit, findings.fit.model.mesh
    scans, features, (walls, anomalies) = scans_of(findings), features_of(fit), walls_of(fit)
    test = min(findings.leaks.values(), key=lambda each: each.detection.p_value, default=findings.further)
    (area_m2, flow_l_s), ruled_out = sizes_along(scans, 0.5), sizes_along(scans, NEARLY_ALL)
    result = Result(
        verdict="leak" if findings.leaks else "no_leak",
        method=test.method,
        method_reason=test.reason,
        p_value=test.detection.p_value,
        wave_speed_m_s=diagnostics.wave_speed_m_s(fit),
        settings=settings,
        detectable_area_m2=area_m2,
        detectable_flow_l_s=flow_l_s,
        ruled_out_area_m2=ruled_out[0],
        ruled_out_flow_l_s=ruled_out[1],
        blind_m=blind_stretches(scans[0], 0.0, mesh.setup.length_m) if mesh.is_line else (),
        echo=_echo(features),
        scan=scans[0] if mesh.is_line else None,
        scans=() if mesh.is_line else tuple(scans),
        pipes=() if mesh.is_line else coverage_of(fit, scans, diagnostics.link_speeds_m_s(fit)),
        comparisons=diagnostics.comparisons(fit),
        diagnostics=diagnostics.diagnostics(findings),
    )
    if objection := _objection(findings, scans, features):
        return replace(result, verdict="inconclusive", warnings=(objection, *setup_warnings(fit, drawn)))
    leaks = found_leaks(findings, drawn)
    doubts = [notice for leak in leaks if drawn.network for notice in ambiguity(leak, drawn.network)]
    scans = with_peaks(scans, leaks)
    return replace(
        result,
        scan=scans[0] if mesh.is_line else None,
        scans=() if mesh.is_line else tuple(scans),
        leaks=leaks,
        baseline_leaks=baseline_leaks(fit, drawn),
        features=features,
        walls=walls,
        wall_anomalies=anomalies,
        warnings=(*setup_warnings(fit, drawn), *doubts, *remarks(findings, features)),
    )


def untested(mesh: Mesh, settings: Settings, faults: Sequence[Notice]) -> Result:
    """The result where the record allows no test. The wave speed is the drawing's."""
    return Result(
        verdict="inconclusive",
        method="ld-scm" if settings.method == "ld-scm" else "ld-rscm",
        method_reason="The record allowed no test.",
        p_value=1.0,
        wave_speed_m_s=float(mesh.lengths_m.sum() / mesh.spans_s.sum()),
        settings=settings,
        warnings=tuple(faults),
    )


def _objection(findings: Findings, scans: list[Scan], features: tuple[Feature, ...]) -> Notice | None:
    """Why there can be no verdict, if there cannot."""
    fit, observation = findings.fit, findings.fit.observations[-1]
    if boiling := _boiling(fit):
        return boiling
    if model_error(fit) > _WORST_FIT:
        return _poor_fit(fit, features)
    if findings.leaks:
        return faint_leak(findings)
    if possible := possible_leaks(findings):
        return possible[0]
    if findings.further.detection.leak:
        return _NEGATIVE if findings.further.detection.size <= 0 else _UNPLACED
    echoes = np.concatenate([scan.detectable_area_m2 for scan in scans]) * findings.signatures.echo_per_size(Kind.LEAK)
    # In a network the far pipes may be out of reach, and each pipe's own figures say so.
    heard = np.quantile(echoes[findings.further.seen], 0.5 if fit.model.mesh.is_line else 0.25)
    if heard < _DEAFEST and wave_m(fit) > _WEAKEST * observation.noise_m:
        return None
    if misfit(fit) > _MISFIT:
        return _poor_fit(fit, features)
    return Notice(
        "weak_wave",
        f"{observation.trial.name}: a wave of {figure(wave_m(fit))} m is too weak against noise of "
        f"{figure(observation.noise_m)} m to show any but a very large leak. Test again with more flow through the "
        "valve, a faster closure or a quieter hour.",
    )


def _poor_fit(fit: Fit, features: tuple[Feature, ...]) -> Notice:
    trial = fit.observations[-1].trial
    if seems_slow(fit.model.mesh, trial):
        return slow_closure(fit.model.mesh, trial)
    echo = f" Its loudest stray echo starts {place(features[0].pipe, features[0].position_m)}." if features else ""
    return Notice(
        "poor_fit",
        f"{trial.name}: the wave does not behave as it would in the drawn main, with or without a leak.{echo} "
        "Check the drawing for missing branches, the sensors' places and the valves on the main, or use an "
        "earlier test as a baseline.",
    )


def _echo(features: tuple[Feature, ...]) -> Echo | None:
    if not features:
        return None
    loudest = features[0]
    return Echo(
        loudest.position_m, "restriction" if loudest.kind in ("narrowing", "throttle") else "widening", loudest.pipe
    )


def _boiling(fit: Fit) -> Notice | None:
    """Cavitation where there is no sensor, such as on a summit or at a dead end."""
    mesh = fit.model.mesh
    for prediction in fit.predictions if misfit(fit) > _MISFIT else ():
        state, observation = prediction.state, prediction.observation
        for span, (grid, field) in enumerate(zip(state.grids, prediction.fields, strict=False)):
            rows = grid[np.unique(np.linspace(0, len(grid) - 1, 17).astype(int))]
            shares = state.reaches[span].points[rows]
            lowest_m = observation.timebase.record(field.head[rows, 0] * observation.low_pass).min(axis=1)
            lowest_m += state.pressure_m(span, shares)
            if lowest_m.min() < CAVITATION_M:
                where = place(
                    mesh.pipe(span), mesh.spans[span].start_m + shares[np.argmin(lowest_m)] * mesh.lengths_m[span]
                )
                return cavitation(f"{observation.trial.name}: {where} the wave takes the pressure to a vacuum")
    return None
