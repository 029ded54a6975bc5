"""A leak's place and size, with their intervals."""

import math
from collections.abc import Iterator

import numpy as np

from core.analysis import result
from core.analysis.changes import NORMAL_95, Estimate
from core.analysis.detection.accuracy import false_sizes, tails, unlogged_ends
from core.analysis.detection.confirming import Findings
from core.analysis.detection.testing import LeakTest
from core.analysis.elements.feature import PLACE, SIZE
from core.analysis.elements.leak import Leak, areas_per_size_m2, flows_per_size_m3_s
from core.analysis.elements.reservoir import VESSEL_M, Reservoir
from core.analysis.findings.alternatives import MOST_ALTERNATIVES, likely_places, twins
from core.analysis.findings.positions import Positions
from core.analysis.findings.setup_checks import length_ratio
from core.analysis.inversion.fit import Fit
from core.networks import Link, Place, locate

_LONG_TAILS = 1.3  # a position's likelihood falls more slowly than a parabola
_POSITION_FLOOR = 0.03  # of a cell
_DRAWN_LENGTH = 0.0004  # of the span
_AREA_FLOOR = 0.01


def found_leaks(findings: Findings, positions: Positions) -> tuple[result.Leak, ...]:
    fit, leaks = findings.fit, []
    for leak, test in findings.leaks.items():
        size = Estimate(fit.model.values[leak][SIZE], allowed_error(fit, leak, fit.errors(leak)[SIZE]))
        leaks.append(described(positions, leak, size, test.detection.p_value, test))
    return tuple(sorted(leaks, key=lambda leak: (leak.pipe or "", leak.position_m)))


def allowed_error(fit: Fit, leak: Leak, error: float) -> float:
    """The fit's own error of a size, with what the model's error adds."""
    return math.hypot(tails(fit) * error, false_sizes(fit, leak)[leak.cell(fit.model.values[leak])])


def described(
    positions: Positions, leak: Leak, estimate: Estimate, p_value: float, test: LeakTest | None = None
) -> result.Leak:
    """The intervals come from the fit's covariance, in which the wall and all else that is unknown are free.

    That of the position also holds the likely places around it, as a weak leak's likelihood is no parabola.
    """
    fit, mesh, values = positions.fit, positions.mesh, positions.fit.model.values[leak]
    last, cell, span, errors = fit.experiments[-1], leak.cell(values), leak.span, fit.errors(leak)
    (size, size_error), length_m = estimate, mesh.lengths_m[span]
    fit_error_m = _LONG_TAILS * errors[PLACE] * length_m * max(size_error / errors[SIZE], 1)
    floors_m = _POSITION_FLOOR * mesh.cell_lengths_m[cell], _DRAWN_LENGTH * length_m, _end_doubt_m(fit, leak)
    half_m = NORMAL_95 * math.hypot(fit_error_m, positions.doubt_m(span, values[PLACE]), *floors_m)
    link, position_m = positions.of(leak)
    # Where the speed is implausible, the length may be what is wrong, and the leak then lies where the time puts it.
    ends_m, others = [position_m - half_m, position_m + half_m], []
    ends_m += [end_m * length_ratio(fit, span) for end_m in ends_m]
    ends_m += _beyond_a_vessel(positions, leak, half_m)
    for number, cells in enumerate(likely_places(fit, test.gains, cell) if test else ()):
        (other, at_m), *likely = map(positions.of_cell, cells)
        other = other if number else link
        likely_m = [m for each, m in likely if mesh.pipe_name(each) == mesh.pipe_name(other)]
        if number:
            others.append((other, at_m, [*likely_m, at_m - half_m, at_m + half_m]))
        elif len(likely) > 2:  # two cells may only mean a leak between them
            ends_m += likely_m
    for twin, share in twins(fit, span, values[PLACE]):
        other, at_m = mesh.on_pipe(twin, float(positions.along_m(twin, share)))
        wide_m = max(2 * half_m, 0.02 * length_m)  # twins differ in their wear, and nothing says which is which
        others = [(other, at_m, [at_m - wide_m, at_m + wide_m]), *(each for each in others if each[0] is not other)]
    wear = float(np.std(positions.wall[mesh.cells_of(span)])) / 2  # the area is the echo over the impedance
    margin = NORMAL_95 * math.hypot(size_error, _AREA_FLOOR * size, wear * size)
    sizes = np.array([size, max(size - margin, 0.0), size + margin])
    area_m2, *areas_m2 = (sizes * areas_per_size_m2(mesh)[cell]).tolist()
    flow_l_s, *flows_l_s = (1000 * sizes * flows_per_size_m3_s(last)[cell]).tolist()
    drawn, pipe = mesh.site.setup.network, mesh.pipe_name(link)
    where = locate(drawn, Place(pipe=pipe, position_m=position_m)) if drawn else None
    return result.Leak(
        position_m,
        _within(positions, link, ends_m),
        area_m2,
        (areas_m2[0], areas_m2[1]),
        flow_l_s,
        (flows_l_s[0], flows_l_s[1]),
        p_value,
        pipe,
        tuple(result.Alternative(e.name, m, _within(positions, e, ms)) for e, m, ms in others[:MOST_ALTERNATIVES]),
        *((where.x, where.y, where.longitude, where.latitude) if where else ()),
    )


def _end_doubt_m(fit: Fit, leak: Leak) -> float:
    """What lies just behind an open end blurs its echo, which times the pipe only to within about a front."""
    mesh, span, share = fit.mesh, leak.span, fit.model.values[leak][PLACE]
    shares = {int(mesh.starts[span]): 1 - share, int(mesh.ends[span]): share}
    towards = max((shares.get(end, 0.0) for end in unlogged_ends(fit)), default=0.0)
    return float(towards * mesh.speeds_m_s[span] * mesh.front_s / 2 / NORMAL_95)


def _beyond_a_vessel(positions: Positions, leak: Leak, half_m: float) -> Iterator[float]:
    """The wave turns back at an air vessel, so a leak's place counts from there, wherever that is."""
    mesh, span, share = positions.mesh, leak.span, positions.fit.model.values[leak][PLACE]
    for reservoir, values in positions.fit.model.all(Reservoir):
        for end, way, rest in ((mesh.starts[span], 1, 1 - share), (mesh.ends[span], -1, share)):
            if end == reservoir.node and reservoir.is_like_a_vessel(values):
                link, at_m = mesh.on_pipe(
                    span, float(positions.along_m(span, share)) + way * (VESSEL_M * rest + half_m)
                )
                yield from [at_m] * (mesh.pipe_name(link) == mesh.pipe_name(positions.of(leak)[0]))


def _within(positions: Positions, link: Link, places_m: list[float]) -> result.Interval:
    """The interval that holds some places, cut to the line or to the pipe."""
    site = positions.mesh.site
    length_m = site.setup.length_m if site.is_line else site.network.link(link.name).section.length_m
    return float(max(min(places_m), 0)), float(min(max(places_m), length_m))
