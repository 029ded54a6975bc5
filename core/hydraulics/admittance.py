"""The nodal admittance matrix Y(s) of a network (Zecchin and others, 2009), factored at all frequencies at once.

Y is sparse and symmetric. Nodes are eliminated in rounds, those with the fewest neighbours first, and no two
neighbours in one round. A chain so halves in each round, and a town takes a few dozen steps on whole arrays. A passive
network needs no pivoting where s has a positive real part.
"""

from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np
from numpy.typing import ArrayLike, NDArray

from core.arrays import Complex, Index

Numbers = NDArray[np.complexfloating]
_FEW = 8


class Scatter:
    """Adds each row of an array to the row of another that `targets` gives, where several may have the same."""

    def __init__(self, targets: ArrayLike) -> None:
        self._layers: list[tuple[Index, Index | slice]] = []
        left = np.asarray(targets, dtype=np.intp)
        rows = np.arange(len(left))
        while len(rows):
            firsts = np.sort(np.unique(left, return_index=True)[1])
            self._layers.append(
                (left[firsts], rows[firsts] if self._layers or len(firsts) < len(rows) else slice(None))
            )
            left, rows = np.delete(left, firsts), np.delete(rows, firsts)

    def add(self, values: Numbers, to: Numbers) -> None:
        for targets, rows in self._layers:
            to[targets] += values[rows]


@dataclass(frozen=True, eq=False)
class _Round:
    """`neighbours` and `slots` give the entries of Y in the pivots' rows, (entries, pivots). Short rows are padded."""

    pivots: Index
    neighbours: Index
    slots: Index
    to_neighbours: list[Scatter]
    fill: dict[tuple[int, int], Scatter]


class Pattern:
    """The order of elimination for edges that join `starts` to `ends`.

    Slots count the diagonal, one more that stays zero, and then the other entries.
    """

    def __init__(self, nodes: int, starts: Index, ends: Index) -> None:
        self.nodes, self.slots = nodes, nodes + 1
        self._beside: dict[int, dict[int, int]] = {node: {} for node in range(nodes)}
        self.edges = Scatter([self._slot(*pair) for pair in zip(starts.tolist(), ends.tolist(), strict=True)])
        self.starts, self.ends = Scatter(starts), Scatter(ends)
        self.rounds: list[_Round] = []
        while self._beside:
            self.rounds.append(self._round())

    def _slot(self, one: int, other: int) -> int:
        if one == other:
            return one
        if other not in self._beside[one]:
            self._beside[one][other] = self._beside[other][one] = self.slots
            self.slots += 1
        return self._beside[one][other]

    def _round(self) -> _Round:
        most, rows, barred = max(min(map(len, self._beside.values())), 2), dict[int, dict[int, int]](), set[int]()
        for node in [node for node, row in self._beside.items() if len(row) <= most]:
            if node not in barred:
                rows[node] = self._beside.pop(node)
                barred |= rows[node].keys()
                for other in rows[node]:
                    del self._beside[other][node]
        padded = [[*row.items(), *[(node, self.nodes)] * (most - len(row))] for node, row in rows.items()]
        neighbours, slots = np.array(padded, dtype=np.intp).T
        fill = {}
        for one, other in combinations_with_replacement(range(most), 2):
            pairs = zip(rows, neighbours[one].tolist(), neighbours[other].tolist(), strict=True)
            fill[one, other] = Scatter([pivot if pivot in (a, b) else self._slot(a, b) for pivot, a, b in pairs])
        return _Round(np.array(list(rows)), neighbours, slots, [Scatter(each) for each in neighbours], fill)


class Admittance:
    """Solves Y·H = inflow, for a `series` admittance along each edge and a `shunt` admittance at each node."""

    def __init__(self, pattern: Pattern, series: Complex, shunt: Complex) -> None:
        values = np.zeros((pattern.slots, shunt.shape[1]), dtype=complex)  # the entries beside the diagonal are negated
        values[: pattern.nodes] = shunt
        for scatter in (pattern.starts, pattern.ends, pattern.edges):
            scatter.add(series, values)
        self._factors: list[tuple[_Round, Complex, Complex]] = []
        for step in pattern.rounds:
            inverse, entries = np.reciprocal(values[step.pivots]), values[step.slots]
            ratios = entries * inverse
            for (one, other), fill in step.fill.items():
                fill.add(ratios[one] * (-entries[other] if one == other else entries[other]), values)
            self._factors.append((step, inverse, ratios))

    def heads(self, inflow: Numbers) -> Numbers:
        """Both are (nodes, cases, frequencies). The heads take the inflow's place, and have its precision."""
        heads, fed, kind = inflow, np.any(inflow[..., 0], axis=1), inflow.dtype
        for step, _, ratios in self._factors:
            rows = np.flatnonzero(fed[step.pivots])
            fed[step.neighbours[:, rows]] = True
            if len(rows) > _FEW:
                own = heads[step.pivots]
                for scatter, ratio in zip(step.to_neighbours, ratios, strict=True):
                    scatter.add(ratio[:, None] * own, heads)
            else:
                for row in rows:
                    heads[step.neighbours[:, row]] += ratios[:, row, None] * heads[step.pivots[row]]
        for step, inverse, ratios in reversed(self._factors):
            own = heads[step.pivots]
            own *= inverse.astype(kind, copy=False)[:, None]
            for neighbours, ratio in zip(step.neighbours, ratios.astype(kind, copy=False), strict=True):
                beside = heads[neighbours]
                beside *= ratio[:, None]
                own += beside
            heads[step.pivots] = own
        return heads
