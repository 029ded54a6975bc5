"""The paper's test on a fit: z₀ is what the model leaves, g(φ) a leak's signature, and the secondary data steady flow.

All that is unknown counts as noise. The three are whitened by the covariance that it leaves, and reduced to the span of
the signatures, outside which nothing speaks of a leak. Pairs of these coordinates are the detectors' complex numbers.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import linalg

from core.analysis.detection import accuracy
from core.analysis.detection.secondary import FEWEST, secondary_vectors, supply, whole_stretches
from core.analysis.elements.leak import Leak
from core.analysis.inversion.fit import Fit
from core.analysis.search.proposals import candidates
from core.analysis.settings import Settings
from core.arrays import Complex, Mask, Real
from core.detectors import Detection, ld_rscm, ld_scm
from core.messages import InputError

_FEWEST_DIMENSIONS = 16
_KEPT, _KEPT_AT_LEAST = 0.995, 0.95  # of the signatures' energy
_PLENTY = 8  # noise vectors for each dimension, from which LD-SCM loses under 7% in size
_DEAF = 0.08  # the error of a leak's size, from which only a burst would show


@dataclass(frozen=True, eq=False)
class LeakTest:
    """A detector's answer for each cell, with the choice of detector.

    `gains` is the χ² that a leak would explain in each cell, whether that is `tested` or not.
    """

    detection: Detection
    method: Literal["ld-scm", "ld-rscm"]
    reason: str
    dimension: int
    secondary_count: int
    gains: Real
    tested: Mask
    among_houses: bool


def leak_test(fit: Fit, settings: Settings, leak: Leak | None = None) -> LeakTest:
    """Test for one more leak or, given a leak of the model, for that leak as if it had not been fitted."""
    (posterior, departure), (*_, signatures, tilts) = fit.without(leak), next(candidates(fit, Leak))
    filters, floors = posterior.filtered(signatures), accuracy.false_sizes(fit, leak)
    energies = np.maximum(np.einsum("ij,ij->i", filters, signatures), 1e-12)
    gains = np.maximum(matches := filters @ departure - tilts, 0) ** 2 / energies
    # A loud leak lowers both the wave that meets it and the echo that leaves it, and would so hide its own place.
    shade = (1 + leak.saturation(fit.model.values[leak])) ** 2 if leak else 1.0
    seen = _seen(fit, np.sqrt(1 / energies + floors**2) / shade)
    if leak is not None:  # what limits a loud leak's score where it is limits it elsewhere too
        cell = leak.cell(fit.model.values[leak])
        floors = np.maximum(floors, floors[cell] * np.sqrt(energies[cell] / energies))
    norms = np.sqrt(energies[seen, None])
    strengths, axes = linalg.eigh((signatures[seen] / norms) @ (filters[seen] / norms).T, check_finite=False)
    strengths, axes = np.maximum(strengths[::-1], 1e-9), axes[:, ::-1]
    whole = min(whole_stretches(fit.experiments[number].observation) for number in fit.latest)
    method, reason, dimension = _choice(fit, settings, np.cumsum(strengths) / strengths.sum(), whole)
    mixing = (axes / np.sqrt(strengths) / norms)[:, : 2 * dimension].T
    basis = mixing @ filters[seen]
    count, doubt = supply(whole)  # a baseline may have less steady flow than the tests, and is then used again
    own = [secondary_vectors(each.observation, whole) for each in fit.experiments]
    noise = np.hstack([np.resize(each, (count, each.shape[1])) for each in own])
    rng = np.random.default_rng(0)
    secondary = noise @ basis.T + rng.standard_normal((len(noise), len(basis))) @ _root(posterior.matches(basis).T)
    primary, steering = (mixing @ matches[seen])[None], signatures @ basis.T * seen[:, None]
    if settings.threshold == "published" and method == "ld-rscm":
        left = posterior.filtered(departure)
        each_test = np.array([basis[:, fit.parts[number]] @ left[fit.parts[number]] for number in fit.latest])
        primary = (
            primary / math.sqrt(len(each_test)) + math.sqrt(len(each_test)) * (each_test - each_test.mean(axis=0))
        )[:2]
        steering /= math.sqrt(len(each_test))
    # Model error is one more dimension, never observed. It adds floor² to the variance of each size.
    kept = np.sum(steering**2, axis=1)
    steering = _paired(steering, floors * kept) / (1 + floors**2 * kept)[:, None]
    unit_noise = math.sqrt(2) * np.exp(2j * np.pi * rng.random(len(secondary)))
    detector, tails = ld_scm if method == "ld-scm" else ld_rscm, accuracy.tails(fit)
    noises = tails * doubt * _paired(secondary, unit_noise)
    detection = detector(_paired(primary, 0.0), noises, steering, settings.pfa, settings.threshold)
    houses = accuracy.among_houses(fit)
    return LeakTest(detection, method, reason, dimension, len(secondary), gains / tails**2, seen, houses)


def _root(rows: Real) -> Real:
    """A square matrix R with RᵀR = rowsᵀ·rows."""
    values, vectors = np.linalg.eigh(rows.T @ rows)
    return np.asarray((vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T)


def _paired(rows: Real, last: Complex | Real | float) -> Complex:
    even = np.ascontiguousarray(np.pad(rows, ((0, 0), (0, rows.shape[1] % 2))))
    return np.column_stack([even.view(complex), np.broadcast_to(last, len(rows))])


def _seen(fit: Fit, errors: Real) -> Mask:
    """Where a leak's echo can be measured, and told from that of a reservoir and from the valve."""
    mesh = fit.mesh
    clear = (
        accuracy.in_time(fit)
        & ~accuracy.beside_open_ends(fit)
        & ~accuracy.at_the_valve(fit)
        & (mesh.from_ends_s > accuracy.blur_s(fit))
    )
    clear |= not clear.any()
    return np.asarray(clear & (errors <= max(_DEAF, 2 * errors[clear].min())))


def _choice(fit: Fit, settings: Settings, kept: Real, whole: int) -> tuple[Literal["ld-scm", "ld-rscm"], str, int]:
    """The method, why, and how many complex dimensions it gets."""
    full, least = (int(np.searchsorted(kept, share)) // 2 + 1 for share in (_KEPT, _KEPT_AT_LEAST))
    least = min(max(least, _FEWEST_DIMENSIONS), (len(kept) + 1) // 2)
    full, asked, tests = max(full, least), settings.method, len(fit.latest)
    lacks_repeat = settings.threshold == "published" and tests < 2
    held = f"the steady flow holds {whole} stretches as long as the test, for {full} dimensions"
    if asked == "ld-rscm" or (asked == "auto" and whole < _PLENTY * full and not lacks_repeat):
        if lacks_repeat:
            raise InputError(
                "LD-RSCM as published needs two tests, one to place the leak and one to judge it. "
                "Add a repeat of the test, or use the default threshold."
            )
        why = "It was asked for." if asked != "auto" else f"LD-RSCM needs less noise data than LD-SCM: {held}."
        return "ld-rscm", why, min(full, max(whole, FEWEST) - 1) if settings.threshold == "published" else full
    if whole < 2 * least:
        length_s = tests * fit.experiments[-1].observation.count / fit.mesh.rate_hz
        raise InputError(
            f"LD-SCM needs about {math.ceil((2 * least + 2) * length_s / 10) * 10:,} s of steady flow for this pipe, "
            f"and the recordings hold about {whole * length_s:,.0f} s that it can use. Add a noise file, or use LD-RSCM"
            + (" with a repeat of the test." if lacks_repeat else ".")
        )
    why = "It was asked for." if asked != "auto" else f"There is noise data enough for LD-SCM: {held}."
    return "ld-scm", why, min(full, whole // 2)
