"""The impedance along the pipes: each run's bore, wear over some tens of metres, and each stick of pipe."""

import numpy as np
from scipy import sparse

from core.analysis.elements.element import Element
from core.analysis.priors import Prior, believed
from core.analysis.survey.circuit import Pipes
from core.analysis.survey.mesh import Mesh
from core.analysis.survey.waves import Vectors, Waves
from core.arrays import Real

_STICK_M = 6.0
_WEAR_M = (30.0, 120.0)  # between the knots of the two straight-sided profiles that make up the wear


class Wall(Element):
    """`basis` gives each cell's log impedance: a row for each unknown."""

    is_clutter = True

    def __init__(self, mesh: Mesh) -> None:
        cells = np.arange(mesh.cells)
        parts = [sparse.csr_array(sparse.eye_array(mesh.cells))]
        priors = [believed("roughness", np.sqrt(np.minimum(_STICK_M / mesh.cell_lengths_m, 1)))]
        for spacing_m in _WEAR_M:
            parts.append(_hats(mesh, spacing_m))
            priors.append(believed("wear", np.ones(parts[-1].shape[0]), spacing_m))
        # The wave shows only ratios of impedance, so a run at the valve is taken to be as drawn.
        runs = sparse.csr_array((np.ones(mesh.cells), (mesh.runs[mesh.cell_spans], cells)))
        parts.append(runs[np.setdiff1d(mesh.runs, mesh.runs[mesh.spans_at(mesh.valve)[:1]])])
        priors.append(believed("bore", np.ones(parts[-1].shape[0])))
        self.basis = sparse.csr_array(sparse.vstack(parts)).astype(np.float32)
        self.prior = Prior.joined(priors)

    def profile(self, values: Real) -> Real:
        return np.asarray(self.basis.T @ values)

    def shape(self, values: Real, pipes: Pipes) -> None:
        pipes.log_impedance += self.profile(values)

    def slopes(self, values: Real, waves: Waves) -> Vectors:
        return np.asarray(self.basis @ waves.impedance_slopes)


def _hats(mesh: Mesh, spacing_m: float) -> sparse.csr_array:
    """On the spans that are long enough for them. The knots are never closer than two cells."""
    gaps = np.minimum(np.round(mesh.lengths_m / spacing_m), mesh.counts // 2).astype(np.intp)
    knots = (gaps + 1) * (gaps > 0)
    cells = np.flatnonzero(gaps[mesh.cell_spans])
    whole, part = np.divmod(mesh.cell_shares[cells] * gaps[mesh.cell_spans[cells]], 1)
    before = (np.cumsum(knots) - knots)[mesh.cell_spans[cells]] + whole.astype(np.intp)
    entries = np.append(1 - part, part), (np.append(before, before + 1), np.tile(cells, 2))
    return sparse.csr_array(entries, shape=(int(knots.sum()), mesh.cells))
