"""The test along each pipe: its curve, the smallest leak that it would find, and the stretches that it cannot see."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from core.analysis.detection.confirming import Findings
from core.analysis.detection.testing import LeakTest
from core.analysis.elements.leak import areas_per_size_m2, flows_per_size_m3_s
from core.analysis.findings.positions import Positions
from core.analysis.result import Coverage, Interval, Scan
from core.arrays import Real
from core.networks import Link

_NINE_IN_TEN = float(special.ndtri(0.9))
_MARGIN = 1.2  # the next test's noise differs from this one's, and the clutter that is fitted takes up some of a leak
NEARLY_ALL = 0.95


def detectable_sizes(test: LeakTest) -> Real:
    """In each cell. A large leak echoes less than in step with its size."""
    freedom = 2 * (test.secondary_count - (test.dimension if test.method == "ld-scm" else 0))
    # The size's error is itself only an estimate from the secondary data.
    errors = _NINE_IN_TEN - float(special.stdtrit(freedom, special.ndtr(-test.detection.score_threshold)))
    sizes = _MARGIN * errors * test.detection.size_error
    return np.asarray(sizes * (1 + sizes))


def scans_of(findings: Findings, positions: Positions) -> list[tuple[Link, Scan]]:
    """The score is the detector's own: that of the test for each leak, or for a further one, whichever is higher."""
    tests, fit = [*findings.leaks.values(), findings.further], findings.fit
    scores, sizes = np.max([test.detection.score for test in tests], axis=0), detectable_sizes(findings.further)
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


def coverage_of(link: Link, scan: Scan, speed_m_s: float) -> Coverage:
    ends_m = link.offset_m, link.offset_m + link.section.length_m
    sizes = *sizes_along([scan], 0.5), *sizes_along([scan], NEARLY_ALL)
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
