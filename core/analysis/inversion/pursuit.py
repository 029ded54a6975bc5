"""Explain a vector by a few rows of a large dictionary, where any row is there at about unit size or not at all.

The rows that have not been found count as Gaussian noise. That noise is turned down step by step, and at each step rows
are added, dropped and exchanged for as long as the evidence grows.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import linalg

from core.analysis.inversion.effort import spend
from core.arrays import Real

_SIZE_SPREAD, _LEAST_SIZE = 0.3, 0.15
_COUNTS = np.geomspace(0.05, 300, 60)  # of rows, among which the likeliest is sought
_LEVELS = 0.5 ** np.arange(1, 9)  # of the noise of that many rows
_BOLDNESS = 20.0  # χ² for each factor of e by which the level is lower. A refit mends what the grid of rows misses
_AXES_A_ROW = 2.2  # with fewer that stand above the noise, the rows cannot be told apart
_FAINTEST = 1.5e-3  # the variance that a row adds to an axis that is kept, over the noise's
_RARE_PRICE = 25.0  # χ²
_MOST_MOVES, _LEAST_PROFIT = 60, 0.3


class Choice(NamedTuple):
    """`level` is the share of the rows' noise that is left to those not found."""

    rows: list[int]
    sizes: Real
    level: float


def pursue(dictionary: Real, chances: Real, data: Real, known: list[int]) -> Choice:
    """The noise in `data` is white, and the search starts from the rows that are `known`.

    The first rows have `chances`, which add up to 1. Any others are rare, and no part of the noise. One of those
    is expected, and a further one pays a price.
    """
    common, rare = dictionary[: len(chances)], dictionary[len(chances) :]
    weighted, mean = common * np.sqrt(chances, dtype=np.float32)[:, None], chances.astype(np.float32) @ common
    # The sum of many rows has a mean too, which is taken as unknown.
    variances, axes = linalg.eigh(weighted.T @ weighted + 10 * np.outer(mean, mean), driver="evd", check_finite=False)
    kept = variances + np.sum((rare @ axes) ** 2, axis=0) / max(len(rare), 1) > _FAINTEST
    variances, dictionary, data = np.maximum(variances[kept], 0), dictionary @ axes[:, kept], data @ axes[:, kept]
    crowd = data - dictionary[[row for row in known if row >= len(common)]].sum(axis=0)
    noises = 1 + np.outer(_COUNTS, variances)
    likeliest = int(np.argmin(np.sum(crowd**2 / noises + np.log(noises), axis=1)))
    count, afresh = float(_COUNTS[likeliest]), all(row >= len(common) for row in known)
    if afresh and np.sum(1 - 1 / noises[likeliest]) < _AXES_A_ROW * count:
        return Choice([], np.empty(0), 1.0)
    odds, costs = 2 * np.log(chances * np.clip(count, 3, 60), dtype=np.float32), []
    for level in _LEVELS[not afresh :].tolist():
        noise = 1 + level * count * variances
        known, sizes, cost = _settled(dictionary / np.sqrt(noise, dtype=np.float32), data / np.sqrt(noise), odds, known)
        cost += np.log(noise).sum() + _BOLDNESS * math.log(level)
        costs.append((cost, Choice(known, sizes.clip(_LEAST_SIZE), level)))
    return min(costs, key=lambda each: each[0])[1]


def _settled(dictionary: Real, data: Real, odds: Real, rows: list[int]) -> tuple[list[int], Real, float]:
    """Rows that no single move improves on, their sizes, and −2 ln of their evidence."""
    energies, matches = np.einsum("ij,ij->i", dictionary, dictionary), dictionary @ data.astype(np.float32)
    overlaps = dictionary[rows] @ dictionary.T
    for move in range(_MOST_MOVES + 1):
        spend(overlaps.size / 4 + dictionary.size / 50)
        covariance = np.linalg.inv(overlaps[:, rows] + np.eye(len(rows)) / _SIZE_SPREAD**2)
        sizes = covariance @ (matches[rows] + _SIZE_SPREAD**-2)
        # A candidate's match and energy beside all the rows, and then beside all but each one of them.
        shares, own = covariance.astype(np.float32) @ overlaps, np.diag(covariance).astype(np.float32)[:, None]
        match = matches - sizes.astype(np.float32) @ overlaps
        energy = np.maximum(energies - np.einsum("ij,ij->j", shares, overlaps), 0)
        instead = _gains(match + shares * (sizes.astype(np.float32)[:, None] / own), energy + shares**2 / own)
        gains, rare = np.vstack([instead, _gains(match, energy)]), np.array([*rows, 0]) >= len(odds)
        gains[:, : len(odds)] += odds
        gains[rare.sum() > rare, len(odds) :] -= _RARE_PRICE
        best = gains.max(axis=1)
        profits = np.maximum(best, 0) - np.append(gains[np.arange(len(rows)), rows], 0)
        if profits[old := int(np.argmax(profits))] < _LEAST_PROFIT or move == _MOST_MOVES:
            break
        new = [int(np.argmax(gains[old]))] if best[old] > 0 else []
        rows = [*rows[:old], *rows[old + 1 :], *new]
        overlaps = np.vstack([overlaps[:old], overlaps[old + 1 :], *(dictionary @ dictionary[row] for row in new)])
    left, volume = data - sizes @ dictionary[rows], np.linalg.slogdet(covariance / _SIZE_SPREAD**2)[1]
    price = _RARE_PRICE * max(rare.sum() - 1, 0) - odds[[row for row in rows if row < len(odds)]].sum()
    return rows, sizes, float(left @ left + np.sum((sizes - 1) ** 2) / _SIZE_SPREAD**2 + price - volume)


def _gains(match: Real, energy: Real) -> Real:
    """Twice the logarithm of the Bayes factor for a row, given gᵀC⁻¹r and gᵀC⁻¹g."""
    beyond, doubt = match - energy, 1 + _SIZE_SPREAD**2 * energy
    larger = _SIZE_SPREAD**2 * beyond / doubt
    return np.where(larger > _LEAST_SIZE - 1, match + beyond * (1 + larger) - np.log(doubt), -1e3)
