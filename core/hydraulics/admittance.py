"""The nodal admittance matrix Y(s) of a network (Zecchin and others, 2009), factored at all frequencies at once.

Y is sparse and symmetric. Nodes are eliminated one by one, those with the fewest neighbours first. A passive network
needs no pivoting where s has a positive real part.
"""

import heapq
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from core.arrays import Complex, Index, Real
from core.compiled import compiled

Numbers = NDArray[np.complexfloating]


class Pattern:
    """The order of elimination for edges that join `starts` to `ends`. Slots count the diagonal and then the rest.

    After a first row of zeros, `steps` has each pivot, and where its rows of `entries` and of `fills` end. An entry is
    a neighbour of the pivot and their slot. A fill is the slots of two entries, and that between their neighbours.
    """

    def __init__(self, nodes: int, starts: Index, ends: Index) -> None:
        self.slots, self._beside = nodes, [dict[int, int]() for _ in range(nodes)]
        self.edges = _table([(a, b, self._slot(a, b)) for a, b in zip(starts.tolist(), ends.tolist(), strict=True)], 3)
        steps, entries, fills = list[tuple[int, ...]]([(0, 0, 0)]), list[tuple[int, ...]](), list[tuple[int, ...]]()
        waiting, left = sorted((len(row), node) for node, row in enumerate(self._beside)), set(range(nodes))
        while left:
            count, pivot = heapq.heappop(waiting)
            if pivot in left and count == len(row := self._beside[pivot]):
                left.remove(pivot)
                entries += row.items()
                fills += [(row[a], row[b], self._slot(a, b)) for a, b in combinations(row, 2)]
                steps.append((pivot, len(entries), len(fills)))
                for other in row:
                    del self._beside[other][pivot]
                    heapq.heappush(waiting, (len(self._beside[other]), other))
        self.steps, self.entries, self.fills = _table(steps, 3), _table(entries, 2), _table(fills, 3)

    def _slot(self, one: int, other: int) -> int:
        if one == other:
            return one
        if other not in self._beside[one]:
            self._beside[one][other] = self._beside[other][one] = self.slots
            self.slots += 1
        return self._beside[one][other]


def _table(rows: list[tuple[int, ...]], width: int) -> Index:
    return np.array(rows, dtype=np.intp).reshape(-1, width)


class Admittance:
    """Solves Y·H = inflow, for a `series` admittance along each edge and a `shunt` admittance at each node."""

    def __init__(self, pattern: Pattern, series: Complex, shunt: Complex) -> None:
        self._pattern, self._factors = pattern, np.zeros((pattern.slots, shunt.shape[1]), dtype=complex)
        self._factors[: len(shunt)] = shunt
        _factor(pattern.edges, pattern.steps, pattern.entries, pattern.fills, series, self._factors)

    def heads(self, inflow: Numbers) -> Numbers:
        """Both are (nodes, cases, frequencies). The heads take the inflow's place, and have its precision."""
        _solve(self._pattern.steps, self._pattern.entries, self._factors.astype(inflow.dtype, copy=False), inflow)
        return inflow


@compiled
def add_rows(values: Complex, rows: Index, weights: Real, to: Complex, targets: Index) -> None:
    """`to[targets] += weights * values[rows]`, where several rows may have the same target."""
    for number in range(len(rows)):
        own, target, weight = values[rows[number]], to[targets[number]], weights[number]
        for f in range(len(own)):
            target[f] += complex(weight * own[f].real, weight * own[f].imag)


@compiled
def _factor(edges: Index, steps: Index, entries: Index, fills: Index, series: Complex, values: Complex) -> None:
    """Leaves each pivot's inverse on the diagonal, and beside it the entries over their pivots, negated."""
    count = values.shape[1]
    for edge in range(len(edges)):
        for column in range(3 * (edges[edge, 0] != edges[edge, 1])):
            to, own = values[edges[edge, column]], series[edge]
            for f in range(count):
                to[f] += own[f]
    for step in range(1, len(steps)):
        inverse = values[steps[step, 0]]
        for f in range(count):
            scale = 1 / (inverse[f].real ** 2 + inverse[f].imag ** 2)
            inverse[f] = complex(inverse[f].real * scale, -inverse[f].imag * scale)
        for row in range(steps[step - 1, 2], steps[step, 2]):
            one, other, to = values[fills[row, 0]], values[fills[row, 1]], values[fills[row, 2]]
            for f in range(count):
                to[f] += one[f] * other[f] * inverse[f]
        for row in range(steps[step - 1, 1], steps[step, 1]):
            to, own = values[entries[row, 0]], values[entries[row, 1]]
            for f in range(count):
                ratio = own[f] * inverse[f]
                to[f] -= ratio * own[f]
                own[f] = ratio


@compiled
def _solve(steps: Index, entries: Index, factors: Numbers, heads: Numbers) -> None:
    _, cases, count = heads.shape
    for step in range(1, len(steps)):
        for case in range(cases):
            own, inverse = heads[steps[step, 0], case], factors[steps[step, 0]]
            if own[0] != 0:  # most nodes take in nothing
                for row in range(steps[step - 1, 1], steps[step, 1]):
                    to, ratio = heads[entries[row, 0], case], factors[entries[row, 1]]
                    for f in range(count):
                        to[f] += ratio[f] * own[f]
                for f in range(count):
                    own[f] *= inverse[f]
    for step in range(len(steps) - 1, 0, -1):
        for row in range(steps[step - 1, 1], steps[step, 1]):
            for case in range(cases):
                own, beside, ratio = heads[steps[step, 0], case], heads[entries[row, 0], case], factors[entries[row, 1]]
                for f in range(count):
                    own[f] += ratio[f] * beside[f]
