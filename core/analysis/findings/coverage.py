"""The test along each pipe: its curve, the smallest leak that it would find, and the stretches that it cannot see."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from core.analysis.detection.confirming import Findings
from core.analysis.detection.testing import LeakTest
from core.analysis.elements.leak import areas_per_size_m2, flows_per_size_m3_s
from core.analysis.findings.positions import Positions
from core.analysis.result import Coverage, Interval, Scan
from core.analysis.survey.mesh import Mesh
from core.arrays import Real
from core.networks import Link

_NINE_IN_TEN = float(special.ndtri(0.9))
_MARGIN = 1.2  # the next test's noise differs from this one's, and the clutter that is fitted takes up some of a leak
_LOUDEST, _BURST = 0.2, 0.8  # of the wave: where a leak would have to echo more, the main counts as not seen
_SPOILING = 2.5  # a loud leak spoils the fit of house connections, and so shows less still
_MOST_OF_A_PIPE = 0.75
_A_LITTLE_MORE = 1.01
NEARLY_ALL = 0.95


def detectable_sizes(test: LeakTest, loudest: Real | float = _LOUDEST) -> Real:
    """In each cell. A large leak echoes less than in step with its size."""
    freedom = 2 * (test.secondary_count - (test.dimension if test.method == "ld-scm" else 0))
    # The size's error is itself only an estimate from the secondary data.
    errors = _NINE_IN_TEN - float(special.stdtrit(freedom, special.ndtr(-test.detection.score_threshold)))
    echoes = _MARGIN * errors * test.detection.size_error
    lost = np.minimum(echoes * (_SPOILING if test.among_houses else 1), _BURST)
    return np.asarray(np.where(echoes < loudest, echoes / (1 - lost), np.inf))


def scans_of(findings: Findings, positions: Positions) -> list[tuple[Link, Scan]]:
    """The score is the detector's own: that of the test for each leak, or for a further one, whichever is higher."""
    tests, fit = [*findings.leaks.values(), findings.further], findings.fit
    leaking = np.isin(fit.mesh.cell_spans, [leak.span for leak in findings.leaks])  # seen, however loud it had to be
    sizes = detectable_sizes(tests[0], np.where(leaking, _BURST, _LOUDEST))
    scores = np.max([test.detection.score for test in tests], axis=0)
    areas_m2, flows_l_s = sizes * areas_per_size_m2(fit.mesh), 1000 * sizes * flows_per_size_m3_s(fit.experiments[-1])
    threshold = tests[0].detection.score_threshold
    return [
        (
            link,
            Scan(
                at_m,
                np.maximum(scores[cells], 0),
                threshold,
                areas_m2[cells],
                flows_l_s[cells],
                fit.mesh.pipe_name(link),
            ),
        )
        for (link, *_), at_m, cells in positions.by_pipe()
    ]


def around_the_test(pipes: Sequence[tuple[Link, Scan]], meshes: Sequence[Mesh]) -> list[Scan]:
    """Of the pipes that are heard within one round trip. That is all of a small drawing, or a town's nearer part."""
    mesh, trips = meshes[0], np.min([each.echoes_s / each.site.trip_s for each in meshes], axis=0)
    near = np.maximum(trips[mesh.starts], trips[mesh.ends]) < _A_LITTLE_MORE
    names = {piece.link.name for span in np.flatnonzero(near) for piece in mesh.pieces[span]}
    scans = [scan for link, scan in pipes if link.name in names and np.isfinite(scan.detectable_area_m2).any()]
    return scans or [scan for _, scan in pipes]


def coverage_of(link: Link, scan: Scan, speed_m_s: float) -> Coverage:
    ends_m = link.offset_m, link.offset_m + link.section.length_m
    sizes = *sizes_along([scan], _MOST_OF_A_PIPE), *sizes_along([scan], NEARLY_ALL)
    return Coverage(link.name, *ends_m, speed_m_s, blind_stretches(scan, *ends_m), *sizes)


def sizes_along(scans: Sequence[Scan], share: float) -> tuple[float | None, float | None]:
    """The area and the flow that would be found along this share of the length that was seen."""
    areas_m2 = np.concatenate([scan.detectable_area_m2 for scan in scans])
    flows_l_s = np.concatenate([scan.detectable_flow_l_s for scan in scans])
    lengths_m = np.concatenate([np.gradient(s.position_m) if len(s.position_m) > 1 else [1.0] for s in scans])
    if not (seen := np.isfinite(areas_m2)).any():
        return None, None
    area_m2, flow_l_s = (
        float(np.quantile(each[seen], share, weights=lengths_m[seen], method="inverted_cdf"))
        for each in (areas_m2, flows_l_s)
    )
    return area_m2, flow_l_s


def blind_stretches(scan: Scan, start_m: float, end_m: float) -> tuple[Interval, ...]:
    edges_m = np.concatenate([[start_m], (scan.position_m[1:] + scan.position_m[:-1]) / 2, [end_m]])
    changes = np.flatnonzero(np.diff(np.isinf(scan.detectable_area_m2), prepend=False, append=False))
    return tuple((first_m, last_m) for first_m, last_m in edges_m[changes].reshape(-1, 2).tolist())
