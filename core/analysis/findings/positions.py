"""From shares of a span's travel time to positions on the drawing's pipes.

A soft stretch slows the wave as much as it lowers the impedance, and a wider bore does not slow it at all. The record
cannot tell the two apart, so a share of each change of impedance is taken as one of speed, and the rest as a doubt.
"""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from core.analysis.elements.feature import PLACE, SIZE, Feature
from core.analysis.elements.shift import Shift
from core.analysis.elements.step import Step
from core.analysis.elements.wall import Wall
from core.analysis.inversion.fit import Fit
from core.arrays import Index, Real
from core.networks import Link

_SPEED_IN_WALL, _SPEED_IN_STEP = 0.8, 0.25  # wear is mostly softness, and a sharp step mostly another bore
_DOUBT = 0.3
_MOST_SPEED = 0.2  # of a change of the log impedance


class Positions:
    def __init__(self, fit: Fit) -> None:
        self.fit, self.mesh, (wall, values) = fit, fit.mesh, next(fit.model.all(Wall))
        self.wall, self.steps = wall.profile(values), np.zeros(fit.mesh.cells)
        for step, values in fit.model.all(Step):
            self.steps[self.mesh.cells_of(step.span)] += values[SIZE] * step.profile(values)
        self._ends_m = np.array([0 * self.mesh.lengths_m, self.mesh.lengths_m]).T
        for shift, (shift_m,) in fit.model.all(Shift):
            for span, sign in zip(shift.spans, (1, -1), strict=True):
                at_end = int(self.mesh.ends[span] == shift.node)
                self._ends_m[span, at_end] += sign * shift_m * (2 * at_end - 1)

    def along_m(self, span: int, shares: Real | float, more: float = 0.0) -> Real:
        """From the span's drawn start. `more` of the changes of impedance are taken as speed."""
        cells = self.mesh.cells_of(span)
        wall, steps = (np.clip(x[cells] - x[cells].mean(), -_MOST_SPEED, _MOST_SPEED) for x in (self.wall, self.steps))
        lengths = np.cumsum(np.append(0.0, np.exp((_SPEED_IN_WALL + more) * wall + (_SPEED_IN_STEP + more) * steps)))
        start_m, end_m = self._ends_m[span]
        return np.asarray(
            start_m + (end_m - start_m) * np.interp(shares, np.linspace(0, 1, len(lengths)), lengths / lengths[-1])
        )

    @cached_property
    def cells_m(self) -> Real:
        spans = range(len(self.mesh.counts))
        return np.concatenate([self.along_m(span, self.mesh.cell_shares[self.mesh.cells_of(span)]) for span in spans])

    def of_cell(self, cell: int) -> tuple[Link, float]:
        return self.mesh.on_pipe(int(self.mesh.cell_spans[cell]), float(self.cells_m[cell]))

    def of(self, feature: Feature) -> tuple[Link, float]:
        return self.mesh.on_pipe(feature.span, float(self.along_m(feature.span, self.fit.model.values[feature][PLACE])))

    def words(self, feature: Feature) -> str:
        link, position_m = self.of(feature)
        return place_words(self.mesh.pipe_name(link), position_m)

    def doubt_m(self, span: int, share: float) -> float:
        """The standard deviation that comes of not knowing how the speed changes along the span."""
        length_m, wear = self.mesh.lengths_m[span], float(np.std(self.wall[self.mesh.cells_of(span)]))
        # Slow changes of bore and of speed may also cancel in the impedance. Their sum along the pipe is a random walk.
        walk_m = wear * length_m * math.sqrt(share * (1 - share) * min(200 / length_m, 0.5))
        return math.hypot(float(self.along_m(span, share, _DOUBT) - self.along_m(span, share)), _DOUBT * walk_m)

    def by_pipe(self) -> Iterator[tuple[list[Link], Real, Index]]:
        """For each pipe of a network, or a whole line: its links, some positions in order, and their cells."""
        mesh, found = self.mesh, dict[str | None, list[tuple[float, int]]]()
        for span, chain in enumerate(mesh.pieces):
            first, along_m, start_m = int(mesh.firsts[span]), self.cells_m[mesh.cells_of(span)], 0.0
            for number, piece in enumerate(chain, 1):
                low_m, high_m = (
                    start_m if number > 1 else -np.inf,
                    start_m + piece.length_m if number < len(chain) else np.inf,
                )
                own = [(along_m[n], n) for n in np.flatnonzero((along_m > low_m) & (along_m <= high_m))]
                middle_m = start_m + piece.length_m / 2
                own = own or [(middle_m, np.argmin(np.abs(along_m - middle_m)))]
                found.setdefault(mesh.pipe_name(piece.link), []).extend(
                    (mesh.on_pipe(span, at)[1], first + int(n)) for at, n in own
                )
                start_m += piece.length_m
        for links in [list(mesh.network.links)] if mesh.site.is_line else ([link] for link in mesh.network.links):
            positions_m, cells = np.transpose(sorted(found[mesh.pipe_name(links[0])]))
            yield links, positions_m, cells.astype(np.intp)


def place_words(pipe: str | None, position_m: float) -> str:
    return f"at about {position_m:.0f} m" + (f" on {pipe}" if pipe else "")
