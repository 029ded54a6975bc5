"""The linear problem d = Uᵀx + n, in which the unknowns x and the noise n are both standard normal.

All that is unknown counts as noise, of covariance C = I + UᵀU, and the unknowns have the precision A = I + UUᵀ. Each
gives the other, so only the smaller is factored: a town has more unknowns than data, and repeats more data.
"""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import linalg
from scipy.linalg import blas, lapack

from core.arrays import Index, Real

Rows = NDArray[np.floating]

_PROBES = 48
_FAINT = 1e3  # times the noise: what single precision may add to the variance of a datum, in the mean


def posterior_of(slopes: Rows) -> "Posterior":
    return _ByData(slopes) if slopes.shape[1] < slopes.shape[0] else _ByUnknowns(slopes)


class Posterior(ABC):
    """`slopes` is U, (unknowns, data). Vectors are rows."""

    def __init__(self, slopes: Rows, gram: Real) -> None:
        self.slopes = slopes
        gram[np.diag_indices(len(gram))] *= 1 + 1e-13
        gram[np.diag_indices(len(gram))] += 1
        self._factor = linalg.cholesky(gram, lower=True, overwrite_a=True, check_finite=False)
        self.log_determinant = 2 * float(np.log(np.diag(self._factor)).sum())

    def effect(self, unknowns: Real) -> Real:
        """Uᵀx."""
        return unknowns @ self.slopes

    def matches(self, data: Rows) -> Real:
        """Ud."""
        return np.asarray(data @ self.slopes.T)

    @abstractmethod
    def unknowns(self, data: Rows) -> Real:
        """The most probable x."""

    @abstractmethod
    def filtered(self, data: Rows) -> Real:
        """C⁻¹d, which is also what the most probable x leaves of d."""

    @abstractmethod
    def energies(self, data: Rows) -> Real:
        """dᵀC⁻¹d for each row."""

    @abstractmethod
    def covariance(self, rows: Index) -> Real:
        """Some rows of A⁻¹."""

    @abstractmethod
    def determined(self, rows: Index) -> float:
        """How many of these unknowns the data fix: the sum of the shares that they take from the prior variances."""

    @property
    @abstractmethod
    def leverage(self) -> Real:
        """For each element of the data, the share of its noise that the fit takes up."""

    def rough_energies(self, data: Rows) -> Real:
        """Each within about a fifth, and without bias, from its products with a few draws of covariance C⁻¹."""
        return _squares(data @ self._probes.astype(data.dtype).T) / _PROBES

    def draws(self, count: int) -> Real:
        """Errors of the most probable x, the same each time: what a fit to made-up data gets wrong."""
        true, data = self._made_up(count)
        return true - self.unknowns(data)

    @cached_property
    def _probes(self) -> Real:
        return self.filtered(self._made_up(_PROBES)[1])

    def _made_up(self, count: int) -> tuple[Real, Real]:
        true, noise = (
            np.random.default_rng(n).standard_normal((size, count)).T for n, size in enumerate(self.slopes.shape)
        )
        return true, self.effect(true) + noise

    def _whitened(self, rows: Rows, back: bool = False) -> Real:
        return np.asarray(lapack.dtrtrs(self._factor, rows.T, lower=True, trans=back)[0].T)

    def _solved(self, rows: Rows) -> Real:
        return self._whitened(self._whitened(rows), back=True)

    @cached_property
    def _root(self) -> Real:
        return np.asarray(lapack.dtrtri(self._factor, lower=True)[0])


class _ByUnknowns(Posterior):
    def __init__(self, slopes: Rows) -> None:
        super().__init__(slopes := slopes.astype(float), blas.dsyrk(1.0, slopes.T, trans=True, lower=True))

    def unknowns(self, data: Rows) -> Real:
        return self._solved(self.matches(data))

    def filtered(self, data: Rows) -> Real:
        return data - self.effect(self.unknowns(data))

    def energies(self, data: Rows) -> Real:
        whole = _squares(data.astype(float))
        return np.maximum(whole - _squares(self._whitened(self.matches(data))), 1e-11 * whole)

    def covariance(self, rows: Index) -> Real:
        return self._solved(_units(rows, len(self.slopes)))

    def determined(self, rows: Index) -> float:
        return len(rows) - float(np.sum(self._root[:, rows] ** 2))

    @cached_property
    def leverage(self) -> Real:
        root, columns = self._root.astype(np.float32), self.slopes.astype(np.float32)
        return _squares(blas.strmm(1.0, root, columns.T, side=1, trans_a=1, lower=True, overwrite_b=True))


class _ByData(Posterior):
    """Single precision halves the work. But what a loud unknown explains must cancel finely, and so needs double."""

    def __init__(self, slopes: Rows) -> None:
        slopes = slopes.astype(np.float32, copy=False)
        rising = np.argsort(powers := _squares(slopes))
        self._loud = np.sort(rising[~(np.cumsum(powers[rising]) < _FAINT * slopes.shape[1])])
        self._louds, slopes[self._loud] = slopes[self._loud].astype(float), 0
        gram = blas.ssyrk(1.0, slopes.T, lower=True).astype(float)
        slopes[self._loud] = self._louds
        super().__init__(slopes, blas.dsyrk(1.0, self._louds.T, 1.0, gram, lower=True, overwrite_c=True))

    def effect(self, unknowns: Real) -> Real:
        faint = unknowns.astype(np.float32)
        faint[..., self._loud] = 0
        return np.asarray(faint @ self.slopes + unknowns[..., self._loud] @ self._louds)

    def matches(self, data: Rows) -> Real:
        matches = (data.astype(np.float32) @ self.slopes.T).astype(float)
        matches[..., self._loud] = data @ self._louds.T
        return matches

    def unknowns(self, data: Rows) -> Real:
        return self.matches(self._solved(data))

    def filtered(self, data: Rows) -> Real:
        return self._solved(data)

    def energies(self, data: Rows) -> Real:
        return _squares(self._whitened(data))

    def covariance(self, rows: Index) -> Real:
        return _units(rows, len(self.slopes)) - self.unknowns(self.slopes[rows])

    def determined(self, rows: Index) -> float:
        return float(np.sum(self._shares[rows] if len(rows) > _PROBES else self.energies(self.slopes[rows])))

    @cached_property
    def leverage(self) -> Real:
        return 1 - _squares(self._root.T)

    @cached_property
    def _shares(self) -> Real:
        return self.rough_energies(self.slopes)

    @cached_property
    def _probes(self) -> Real:
        return self._whitened(np.random.default_rng(0).standard_normal((_PROBES, len(self._factor))), back=True)


def _units(rows: Index, count: int) -> Real:
    return np.asarray(rows[:, None] == np.arange(count), dtype=float)


def _squares(rows: Rows) -> Real:
    return np.asarray(np.einsum("ij,ij->i", rows, rows), dtype=float)
