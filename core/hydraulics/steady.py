"""Steady flow in a network whose pipes lose k·Q·|Q| of head."""

import numpy as np
from scipy import sparse
from scipy.sparse import linalg

from core.arrays import Index, Mask, Real

_PASSES = 30
_STILL_M3_S = 1e-7
_SEEPAGE = 1e-12  # of the greatest conductance: it gives a level to a part that has no fixed head


class LinearFlow:
    """The flow along edges from `starts` to `ends` that lose their `resistances` times the flow."""

    def __init__(self, starts: Index, ends: Index, resistances: Real, fixed: Mask) -> None:
        rows = np.tile(np.arange(len(starts)), 2)
        signs, shape = np.repeat([1.0, -1.0], len(starts)), (len(starts), len(fixed))
        self._incidence = sparse.csr_array((signs, (rows, np.append(starts, ends))), shape=shape)
        self._conductances, self._fixed = 1 / resistances, fixed
        free = self._incidence[:, np.flatnonzero(~fixed)]
        seepage = _SEEPAGE * self._conductances.max() * sparse.eye_array(free.shape[1])
        self._solver = linalg.splu((free.T @ sparse.diags_array(self._conductances) @ free + seepage).tocsc())

    def flows(self, outflows: Real, heads: Real | float = 0.0) -> Real:
        """From the outflows of the free nodes and the heads of the fixed ones."""
        levels = heads * self._fixed
        driven = self._incidence.T @ (self._conductances * (self._incidence @ levels))
        levels[~self._fixed] = self._solver.solve(-(outflows + driven)[~self._fixed])
        return np.asarray(self._conductances * (self._incidence @ levels))


def steady_flows_m3_s(starts: Index, ends: Index, losses: Real, fixed: Mask, outflows: Real, heads_m: Real) -> Real:
    """The same for the square law, whose coefficients are `losses`."""
    sizes = np.full(len(losses), 1e-3)
    for _ in range(_PASSES):
        flows = LinearFlow(starts, ends, losses * sizes, fixed).flows(outflows, heads_m)
        sizes = np.sqrt(sizes * (np.abs(flows) + _STILL_M3_S))  # the mean damps the swing of a plain iteration
    return flows
