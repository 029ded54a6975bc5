"""Steady flow in any graph of conduits, by Newton's method on the heads and the flows together."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from core.arrays import Index, Mask, Real
from core.messages import InputError

if TYPE_CHECKING:
    from scipy.sparse import csc_array

MOST_ITERATIONS = 60
LEAST_SLOPE = 1e-6  # s/m²: a loop with no friction or no flow would make the equations singular
LEAST_BACKFLOW_M3_S = 1e-7


class Conduit(NamedTuple):
    """H_start − H_end = resistance·Q·|Q| − lift_m. The iteration starts from the slope at `usual_m3_s`."""

    start: int
    end: int
    resistance: float
    usual_m3_s: float = 0.0
    lift_m: float = 0.0
    one_way: bool = False


@dataclass(frozen=True, eq=False)
class Outlets:
    """At each junction, draw + leakage·sqrt(H − z) leaves. `level_m` is a source's head, and NaN elsewhere."""

    elevation_m: Real
    draw_m3_s: Real
    leakage: Real
    level_m: Real


@dataclass(frozen=True, eq=False)
class SteadyFlow:
    """The head at each junction, above the datum, and the flow in each conduit. All sources were raised by `rise_m`.

    A part that no source has `fed` stands still, with no pressure at its highest point.
    """

    head_m: Real
    flow_m3_s: Real
    fed: Mask
    rise_m: float


def parts(conduits: list[Conduit], size: int) -> Index:
    """For each junction, the number of the connected part that it lies in."""
    from scipy.sparse import csgraph, csr_array

    start, end = np.array([each[:2] for each in conduits], dtype=np.int32).reshape(-1, 2).T
    joined = csr_array((np.ones(len(start)), (start, end)), shape=(size, size))
    return np.asarray(csgraph.connected_components(joined, directed=False)[1], dtype=np.intp)


def solve_flows(
    conduits: list[Conduit], outlets: Outlets, tolerance_m: float, held: tuple[int, float] | None = None
) -> SteadyFlow:
    """With `held`, a junction and a head, the sources are raised together until that junction has that head.

    A one-way conduit that would run backwards is shut.
    """
    working = np.ones(len(conduits), dtype=bool)
    one_way = np.array([each.one_way for each in conduits], dtype=bool)
    while True:
        steady = _newton(conduits, working, outlets, tolerance_m, held)
        backwards_m3_s = -steady.flow_m3_s * one_way
        if backwards_m3_s.max(initial=0) < LEAST_BACKFLOW_M3_S:
            return steady
        working[backwards_m3_s.argmax()] = False


class _Incidence:
    """Products with the matrix A that takes the junctions' heads to each conduit's fall. Only `free` heads change."""

    def __init__(self, start: Index, end: Index, free: Index, size: int) -> None:
        self._start, self._end, self._free, self._size = start, end, free, size
        number = np.full(size, -1, dtype=np.int32)
        number[free] = np.arange(len(free))
        places = number[np.hstack([(start, start), (end, end), (start, end), (end, start), (free, free)])]
        self._kept = places.min(axis=0) >= 0
        self._rows, self._columns = places[:, self._kept]

    def fall(self, head_m: Real) -> Real:
        return head_m[self._start] - head_m[self._end]

    def leaving(self, flow: Real) -> Real:
        """Aᵀ·flow: what the conduits take from each free junction."""
        out, back = (np.bincount(at, flow, self._size)[self._free] for at in (self._start, self._end))
        return np.asarray(out - back, dtype=float)

    def laplacian(self, ease: Real, diagonal: Real) -> "csc_array":
        """Aᵀ·ease·A + diagonal, among the free junctions."""
        from scipy.sparse import csc_array

        values = np.concatenate([ease, ease, -ease, -ease, diagonal])[self._kept]
        return csc_array((values, (self._rows, self._columns)), shape=(len(diagonal),) * 2)


def _newton(
    conduits: list[Conduit], working: Mask, outlets: Outlets, tolerance_m: float, held: tuple[int, float] | None
) -> SteadyFlow:
    """The flows' changes are eliminated, which leaves one symmetric system for the heads' (Todini and Pilati)."""
    from scipy.sparse.linalg import splu

    elevation_m, source = outlets.elevation_m, np.isfinite(outlets.level_m)
    count, size = len(conduits), len(elevation_m)
    part = parts([each for each, works in zip(conduits, working, strict=True) if works], size)
    fed = np.isin(part, part[source])
    if held and not fed[held[0]]:
        raise InputError("No reservoir or open end feeds the valve. Add one, or open a shut pipe or valve.")
    start, end, resistance, usual_m3_s, lift_m, _ = np.array(conduits, dtype=float).reshape(-1, 6).T
    working, free = working & fed[start.astype(np.intp)], np.flatnonzero(fed & ~source)
    graph = _Incidence(start.astype(np.intp), end.astype(np.intp), free, size)
    sources_fall = graph.fall(source.astype(float))

    first_m = float(outlets.level_m[source].mean()) if source.any() else 0.0
    rise_m, top_m = held[1] - first_m if held else 0.0, np.full(size, -np.inf)
    np.maximum.at(top_m, part, elevation_m)
    flow, head_m = np.zeros(count), np.where(fed, np.where(source, outlets.level_m, first_m) + rise_m, top_m[part])
    leakage = outlets.leakage[free]
    for iteration in range(MOST_ITERATIONS):
        root = np.sqrt(np.maximum(head_m - elevation_m, 0))[free]
        loss_m = working * (graph.fall(head_m) + lift_m - resistance * flow * np.abs(flow))
        balance = graph.leaving(flow) + outlets.draw_m3_s[free] + leakage * root
        if iteration and max(np.abs(loss_m).max(initial=0), 100 * np.abs(balance).max(initial=0)) < tolerance_m:
            return SteadyFlow(head_m, flow, fed, rise_m)
        ease = working / np.maximum(2 * resistance * (np.abs(flow) if iteration else usual_m3_s), LEAST_SLOPE)
        matrix = graph.laplacian(ease, leakage * (root > 0) / (2 * np.maximum(root, 1e-3)))
        pushes = np.column_stack([balance + graph.leaving(ease * loss_m), graph.leaving(ease * sources_fall)])
        change_m, with_rise = np.zeros(size), source.astype(float)
        try:
            change_m[free], with_rise[free] = -splu(matrix, "MMD_AT_PLUS_A", 0.0).solve(pushes).T
        except RuntimeError:  # singular
            break
        if held:
            more_m = float((held[1] - head_m[held[0]] - change_m[held[0]]) / with_rise[held[0]])
            change_m, rise_m = change_m + more_m * with_rise, rise_m + more_m
        flow, head_m = flow + ease * (loss_m + graph.fall(change_m)), head_m + change_m
    raise InputError(
        "No steady flow gives this pressure at the valve. Make the leaks smaller, and check the reservoirs' levels, "
        "the bores and the friction."
    )
