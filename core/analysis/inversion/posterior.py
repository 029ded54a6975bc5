"""How well the unknowns are known after the test, to first order."""

from functools import cached_property

import numpy as np
from scipy import linalg

from core.arrays import Index, Real


class Posterior:
    """The Gaussian whose information matrix is A = JᵀJ + diag(precision) = LLᵀ."""

    def __init__(self, gram: Real, precision: Real) -> None:
        information = gram.copy()
        np.fill_diagonal(information, (np.diag(gram) + precision) * (1 + 1e-12))
        self._factor = linalg.cholesky(information.T, lower=True, overwrite_a=True, check_finite=False)

    def solve(self, vectors: Real) -> Real:
        """A⁻¹v, for vectors along the first axis."""
        if vectors.ndim == 1:  # LAPACK is slow with a single vector
            half = linalg.blas.dtrsv(self._factor, vectors, lower=1)
            return np.asarray(linalg.blas.dtrsv(self._factor, half, lower=1, trans=1))
        return np.asarray(linalg.cho_solve((self._factor, True), vectors, check_finite=False))

    def whitened(self, vectors: Real) -> Real:
        """L⁻¹v, for vectors along the first axis. Its squared length is vᵀA⁻¹v."""
        return np.asarray(linalg.blas.dtrmm(1.0, self.root, vectors.T, side=1, lower=1, trans_a=1).T)

    def covariance(self, rows: Index) -> Real:
        """Of some unknowns."""
        if "root" in vars(self):
            columns = self.root[:, rows]
        else:
            units = np.zeros((len(self._factor), len(rows)), order="F")
            units[rows, np.arange(len(rows))] = 1
            columns = linalg.solve_triangular(self._factor, units, lower=True, overwrite_b=True, check_finite=False)
        return np.asarray(columns.T @ columns)

    @cached_property
    def root(self) -> Real:
        """L⁻¹, so that A⁻¹ = rootᵀ·root."""
        return np.asarray(linalg.lapack.dtrtri(self._factor, lower=1)[0])

    @cached_property
    def variances(self) -> Real:
        return np.asarray(np.einsum("ij,ij->j", self.root, self.root))

    @property
    def log_determinant(self) -> float:
        return float(2 * np.log(np.diag(self._factor)).sum())
