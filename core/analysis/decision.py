"""From findings to a result. All the verdict's rules are in `decide`."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from core.analysis.detection.accuracy import NOTED_ERROR, blur_s, misfit, model_error, wave_m
from core.analysis.detection.confirming import Findings
from core.analysis.doubts import FAILED_CODES
from core.analysis.findings import coverage, diagnostics
from core.analysis.findings.alternatives import ambiguity
from core.analysis.findings.causes import limiting_cause, poor_fit
from core.analysis.findings.leaks import found_leaks
from core.analysis.findings.old_leaks import old_leaks, shrunk
from core.analysis.findings.positions import Positions, place_words
from core.analysis.findings.remarks import remarks, shut_valves, unseen_leaks
from core.analysis.findings.setup_checks import setup_warnings
from core.analysis.findings.walls import features_of, walls_of
from core.analysis.preparation.screening import CAVITATION_M, cavitation
from core.analysis.preparation.site import Site
from core.analysis.result import Echo, Feature, Result, Verdict
from core.analysis.settings import Settings
from core.messages import Notice
from core.networks import first_wave_speed_m_s, has_wave_speed
from core.pipeline import Setup

_WORST_FIT = 0.04  # of the wave: the largest rms model error that still allows a leak to be named
_DEAFEST = 0.06  # of the wave: a test of a line that would miss a leak with a larger echo says nothing
_LEAST_SEEN_M = 50.0
_WEAKEST = 10.0  # the least wave, over the noise
_MISFIT = 1.5  # over the noise: from here on the model, not the noise, is what limits the test
_NO_TEST, _NO_FIT = "The record allowed no test.", "No model fits the record, so it allowed no test."
_NEGATIVE = Notice(
    "negative_leak",
    "The published test raised an alarm for a leak of negative size, which cannot be. Use the default threshold.",
)
_UNPLACED = Notice(
    "possible_leak",
    "The record holds more than noise where a leak would show, but no leak at any one place fits it. Test again, with "
    "more flow through the valve or at a quieter hour.",
)


def decide(findings: Findings, positions: Positions) -> tuple[Verdict, Notice | None]:
    """The verdict, and the reason if it is inconclusive."""
    fit, further = findings.fit, findings.further
    mesh = fit.mesh
    if misfit(fit) > _MISFIT and (boiling := _boiling(positions)):
        return "inconclusive", boiling
    if model_error(fit) > _WORST_FIT:
        return "inconclusive", poor_fit(fit)
    if findings.leaks:
        return "leak", None
    if model_error(fit) > NOTED_ERROR:  # what it has missed may be a burst
        return "inconclusive", poor_fit(fit)
    # A clear echo from far off is a remark on what was not seen. Beside a reservoir it leaves the main in doubt.
    for cell, notice in unseen_leaks(findings, positions):
        if mesh.from_ends_s[cell] < 4 * blur_s(fit):
            return "inconclusive", notice
    if further.detection.leak:
        return "inconclusive", _NEGATIVE if further.detection.size <= 0 else _UNPLACED
    # A line must be seen along most of its length, however it was typed, and be heard well on half of that. In a
    # network each pipe's own figures say what was seen.
    unbranched = mesh.network.origin is None and all(len(mesh.spans_at(node)) < 3 for node in range(len(mesh.joints)))
    deafest, least_m = (_DEAFEST, np.inf) if unbranched else (np.inf, _LEAST_SEEN_M)
    seen_m, heard_m = (mesh.cell_lengths_m[coverage.detectable_sizes(further) < e].sum() for e in (np.inf, deafest))
    strong = any(wave_m(each) > _WEAKEST * each.observation.noise_m for each in fit.last_waves)
    if seen_m > min(mesh.lengths_m.sum() / 2, least_m) and heard_m > seen_m / 2 and strong:
        return "no_leak", None
    return "inconclusive", limiting_cause(fit)


def result_of(findings: Findings, drawn: Setup, settings: Settings) -> Result:
    """`drawn` is the setup as the user gave it."""
    fit, positions, is_line = findings.fit, Positions(findings.fit), findings.fit.mesh.site.is_line
    verdict, reason = decide(findings, positions)
    if reason and reason.code in FAILED_CODES:
        return replace(untested(fit.mesh.site, settings, [reason], _NO_FIT), comparisons=diagnostics.comparisons(fit))
    features = features_of(positions)
    speeds_m_s, pipes = diagnostics.link_speeds_m_s(fit), coverage.scans_of(findings, positions)
    scans, test = [scan for _, scan in pipes], next(iter(findings.leaks.values()), findings.further)
    detectable = coverage.sizes_along(coverage.around_the_test(pipes, [each.mesh for each in fit.last_waves]), 0.5)
    ruled_out = coverage.sizes_along(scans, coverage.NEARLY_ALL)
    result = Result(
        verdict=verdict,
        method=test.method,
        method_reason=test.reason,
        p_value=test.detection.p_value,
        wave_speed_m_s=diagnostics.wave_speed_m_s(fit),
        settings=settings,
        detectable_area_m2=detectable[0],
        detectable_flow_l_s=detectable[1],
        ruled_out_area_m2=ruled_out[0],
        ruled_out_flow_l_s=ruled_out[1],
        blind_m=coverage.blind_stretches(scans[0], 0.0, drawn.length_m) if is_line else (),
        echo=_echo(features),
        scan=scans[0] if is_line else None,
        scans=() if is_line else tuple(scans),
        pipes=() if is_line else tuple(coverage.coverage_of(*each, speeds_m_s[each[0].name]) for each in pipes),
        comparisons=diagnostics.comparisons(fit),
        diagnostics=diagnostics.diagnostics(findings),
        warnings=(*filter(None, [reason]), *(setup_warnings(positions, drawn) if len(fit.visits) == 1 else ())),
    )
    if reason:  # a shut valve may be why so little was seen
        shut = tuple(each for each in features if each.kind == "shut")
        return replace(result, features=shut, warnings=(*result.warnings, *shut_valves(shut)))
    leaks, (walls, anomalies) = found_leaks(findings, positions), walls_of(positions)
    still, changes = old_leaks(findings, positions, settings.pfa)
    doubts = [notice for leak in leaks if drawn.network for notice in ambiguity(leak, drawn.network)]
    return replace(
        result,
        leaks=leaks,
        baseline_leaks=still,
        leak_changes=changes,
        features=features,
        walls=walls,
        wall_anomalies=anomalies,
        warnings=(*result.warnings, *doubts, *shrunk(changes), *remarks(findings, positions, features)),
    )


def untested(site: Site, settings: Settings, faults: Sequence[Notice], why: str = _NO_TEST) -> Result:
    """The result where the record allows no test or no fit. The wave speed is the drawing's."""
    sections = [link.section for link in site.network.links if has_wave_speed(link.section)]
    time_s = sum(each.length_m / first_wave_speed_m_s(each) for each in sections)
    return Result(
        verdict="inconclusive",
        method="ld-scm" if settings.method == "ld-scm" else "ld-rscm",
        method_reason=why,
        p_value=1.0,
        wave_speed_m_s=sum(each.length_m for each in sections) / time_s,
        settings=settings,
        warnings=tuple(faults),
    )


def _echo(features: tuple[Feature, ...]) -> Echo | None:
    if not features:
        return None
    loudest = features[0]
    return Echo(
        loudest.position_m, "widening" if loudest.kind in ("widening", "pocket") else "restriction", loudest.pipe
    )


def _boiling(positions: Positions) -> Notice | None:
    """Cavitation where there is no sensor, such as on a summit or at a dead end."""
    mesh = positions.mesh
    for waves in positions.fit.waves:
        lowest_m = waves.observation.timebase.record(waves.smoothed()[0]).min(axis=1) + waves.experiment.pressures_m
        if (lowest_m := lowest_m[mesh.cell_nodes].min(axis=0)).min() < CAVITATION_M:
            link, position_m = positions.of_cell(int(np.argmin(lowest_m)))
            where = place_words(mesh.pipe_name(link), position_m)
            return cavitation(f"{waves.observation.trial.name}: {where} the wave takes the pressure to a vacuum")
    return None
