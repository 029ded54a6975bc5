"""The linear problem d = Uᵀx + n, in which the unknowns x and the noise n are both standard normal.

All that is unknown counts as noise, of covariance C = I + UᵀU, and the unknowns have the precision A = I + UUᵀ. Each
gives the other, so only the smaller is factored: a town has more unknowns than data, and repeats more data.
"""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import linalg
from scipy.linalg import blas, lapack

from core.arrays import Index, Real


class Posterior:
    """`slopes` is U, (unknowns, data). Vectors of data are rows."""

    def __init__(self, slopes: Real) -> None:
        self.slopes, self._by_data = slopes, slopes.shape[1] < slopes.shape[0]
        gram = blas.dsyrk(1.0, slopes.T, trans=not self._by_data, lower=True)
        gram[np.diag_indices(len(gram))] *= 1 + 1e-13
        gram[np.diag_indices(len(gram))] += 1
        factor = linalg.cholesky(gram, lower=True, overwrite_a=True, check_finite=False)
        self.log_determinant = 2 * float(np.log(np.diag(factor)).sum())
        self._root: Real = lapack.dtrtri(factor, lower=True, overwrite_c=True)[0]

    def _whitened(self, rows: Real) -> Real:
        return np.asarray(blas.dtrmm(1.0, self._root, np.atleast_2d(rows).T, lower=True).T.reshape(rows.shape))

    def _solved(self, rows: Real) -> Real:
        return self._whitened(rows) @ self._root

    def unknowns(self, data: Real) -> Real:
        """The most probable x."""
        return self._solved(data) @ self.slopes.T if self._by_data else self._solved(data @ self.slopes.T)

    def filtered(self, data: Real) -> Real:
        """C⁻¹d, which is also what the most probable x leaves of d."""
        return self._solved(data) if self._by_data else data - self.unknowns(data) @ self.slopes

    def energies(self, data: Real) -> Real:
        """dᵀC⁻¹d for each row."""
        if self._by_data:
            return self._rough_energies(data)
        whole = _squares(data)
        return np.maximum(whole - _squares(self._whitened(data @ self.slopes.T)), 1e-11 * whole)

    def _rough_energies(self, rows: Real) -> Real:
        """In single precision, which takes half the time."""
        root, rows = self._root.astype(np.float32), rows.astype(np.float32)
        return _squares(blas.strmm(1.0, root, rows.T, lower=True, overwrite_b=True).T)

    def draws(self, count: int) -> Real:
        """Errors of the most probable x, the same each time: what a fit to made-up data gets wrong."""
        true, noise = (
            np.random.default_rng(n).standard_normal((size, count)).T for n, size in enumerate(self.slopes.shape)
        )
        return np.asarray(true - self.unknowns(true @ self.slopes + noise))

    def covariance(self, rows: Index) -> Real:
        """Some rows of A⁻¹."""
        units = np.zeros((len(rows), len(self.slopes)))
        units[np.arange(len(rows)), rows] = 1
        return units - self.unknowns(self.slopes[rows]) if self._by_data else self._solved(units)

    @cached_property
    def _shares(self) -> tuple[Real, Real]:
        larger = self._rough_energies(self.slopes if self._by_data else self.slopes.T)
        smaller = 1 - _squares(self._root.T)
        return (larger, smaller) if self._by_data else (smaller, larger)

    @property
    def determined(self) -> Real:
        """For each unknown, the share of its prior variance that the data take away."""
        return self._shares[0]

    @property
    def leverage(self) -> Real:
        """For each element of the data, the share of its noise that the fit takes up."""
        return self._shares[1]


def _squares(rows: NDArray[np.floating]) -> Real:
    return np.asarray(np.einsum("ij,ij->i", rows, rows), dtype=float)
