"""The paper's test on a fit: z₀ is the residual, g(φ) a leak's signature, and the secondary data are steady flow.

All three are whitened by the covariance that the unknown wall leaves, and reduced to the span of the signatures.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from core.analysis.inversion.accuracy import blur_s, false_areas_m2, noise_factor
from core.analysis.inversion.fit import Fit
from core.analysis.inversion.model import Kind
from core.analysis.inversion.secondary import secondary_vectors, whole_stretches
from core.analysis.inversion.signatures import Remainder, Signatures
from core.analysis.settings import Settings
from core.arrays import Complex, Mask, Real
from core.detectors import Detection, ld_rscm, ld_scm
from core.messages import InputError

_DIMENSIONS = (80, 300)  # the most for a line, and for a large network
_FEWEST_DIMENSIONS = 16
_KEPT = 0.99  # of the signatures' energy
_KEPT_AT_LEAST = 0.95
_PLENTY = 8  # noise vectors for each dimension, from which LD-SCM loses under 7% in size
_BLIND = 10.0  # times the median error of a leak's echo
_MOST_ECHO_ERROR = 0.05  # of the wave: where the error is larger, only a burst would show


@dataclass(frozen=True, eq=False)
class LeakTest:
    """A detector's answer, with the choice of detector.

    `gains` is the χ² that a leak would explain at each place, and `noise_ratio` the error of its size by the secondary
    data over that by the fit.
    `error_m2` is the standard deviation of the size of a leak that is really there.
    """

    detection: Detection
    method: Literal["ld-scm", "ld-rscm"]
    reason: str
    dimension: int
    secondary_count: int
    gains: Real
    seen: Mask
    error_m2: Real
    noise_ratio: float


class Tester:
    """Tests the residuals of fits to one set of observations."""

    def __init__(self, fit: Fit, settings: Settings) -> None:
        self._settings, self._tests = settings, fit.latest
        pairs = zip(fit.predictions, fit.misfits, strict=True)
        self._secondary = [(secondary_vectors(each) * misfit.noise**-0.5).view(complex) for each, misfit in pairs]
        self._whole = len(self._tests) * min(whole_stretches(fit.observations[test]) for test in self._tests)
        self._length_s = fit.observations[-1].count / fit.observations[-1].rate_hz

    def test(self, signatures: Signatures, leak: int | None = None) -> LeakTest:
        """Test for one more leak or, given a leak of the model, for that leak as if it had not been fitted."""
        fit, remainder = signatures.fit, Remainder(signatures.fit, leak)
        parts, primary = remainder.augmented(*signatures.of(Kind.LEAK)), remainder.augmented_residual()
        steering, residual = (
            np.hstack([*each, np.zeros((len(each[0]), len(fit.offsets) % 2))]) for each in (parts, primary)
        )
        norms, echo_per_m2 = np.linalg.norm(steering, axis=1) + 1e-300, signatures.echo_per_size(Kind.LEAK)
        floor = false_areas_m2(signatures, leak) * echo_per_m2
        # A leak that was there would free the unknowns that now lie at a bound, and be harder to see for it.
        free_m2 = signatures.area_errors_m2(leak, hold=False) if len(fit.pressed) else 1 / norms
        errors = np.hypot(echo_per_m2 * free_m2, floor)
        seen, freed = _seen(signatures, errors), errors / np.hypot(echo_per_m2 / norms, floor)
        axes, kept = _principal_axes((steering[seen] / norms[seen, None]).view(complex))
        method, reason, dimension = self._choose(kept)
        axes = axes[:, :dimension]
        tests, noise = self._reduced(residual[0].view(complex), axes)
        rows = (steering * seen[:, None]).view(complex) @ axes
        tails = noise_factor(fit)
        # Model error is one more dimension, never observed. It adds (floor / echo)² to the variance of each size.
        energy = np.sum(np.abs(rows) ** 2, axis=1)
        false_m2 = floor / echo_per_m2 / tails
        rows = np.column_stack([rows, false_m2 * energy]) / (1 + false_m2**2 * energy)[:, None]
        noise = tails * np.column_stack([noise, _unit_noise(len(noise))])
        tests = np.column_stack([tests, np.zeros(len(tests))])
        if self._settings.threshold == "published" and method == "ld-rscm":
            tests = tests[:2]
        detector = ld_scm if method == "ld-scm" else ld_rscm
        detection = detector(
            tests, noise, rows / math.sqrt(len(self._tests)), self._settings.pfa, self._settings.threshold
        )
        along = rows[seen, :-1] / np.linalg.norm(rows[seen, :-1], axis=1, keepdims=True)
        ratio = math.sqrt(float(np.median(np.mean(np.abs(noise[:200, :-1] @ along.conj().T) ** 2, axis=0))) / 2)
        gains = np.maximum(steering @ residual[0] / norms, 0) ** 2
        return LeakTest(
            detection, method, reason, dimension, len(noise), gains, seen, detection.size_error * freed, ratio
        )

    def _reduced(self, primary: Complex, axes: Complex) -> tuple[Complex, Complex]:
        """Each test and its noise on the common axes, so that repeats with different closures can be pooled.

        What comes in through the unknowns, which are drawn from their priors, and a baseline is spread over the tests.
        """
        ends = np.cumsum([0, *(each.shape[1] for each in self._secondary)]).tolist()
        parts = [slice(*pair) for pair in zip(ends, [*ends[1:], len(primary)], strict=True)]
        values = np.array([primary[part] @ axes[part] for part in parts])
        count, repeats = min(len(self._secondary[test]) for test in self._tests), len(self._tests)
        noises = [vectors @ axes[part] for vectors, part in zip(self._secondary, parts, strict=False)]
        shared = [number for number in range(len(parts)) if number not in self._tests]
        tests = math.sqrt(repeats) * (values[self._tests] + values[shared].sum(axis=0) / repeats)
        noise = math.sqrt(repeats) * np.vstack([noises[test][:count] for test in self._tests])
        for number in shared[:-1]:
            noise += np.resize(noises[number], noise.shape)
        draws = np.random.default_rng(0).standard_normal((len(noise), 2 * len(axes[parts[-1]])))
        return tests, noise + draws.view(complex) @ axes[parts[-1]]

    def _choose(self, kept: Real) -> tuple[Literal["ld-scm", "ld-rscm"], str, int]:
        """The method, why, and how many axes it gets."""
        full, least = (min(int(np.searchsorted(kept, share)) + 1, len(kept)) for share in (_KEPT, _KEPT_AT_LEAST))
        least = min(max(least, _FEWEST_DIMENSIONS), len(kept))
        full, asked = max(full, least), self._settings.method
        lacks_repeat = self._settings.threshold == "published" and len(self._tests) < 2
        supply = f"the steady flow holds {self._whole} stretches as long as the test, for {full} dimensions"
        if asked == "ld-rscm" or (asked == "auto" and self._whole < _PLENTY * full and not lacks_repeat):
            if lacks_repeat:
                raise InputError(
                    "LD-RSCM as published needs two tests, one to place the leak and one to judge it. "
                    "Add a repeat of the test, or use the default threshold."
                )
            why = "It was asked for." if asked != "auto" else f"LD-RSCM needs less noise data than LD-SCM: {supply}."
            return "ld-rscm", why, full
        if self._whole < 2 * least:
            needed_s = math.ceil((2 * least + 2 * len(self._tests)) * self._length_s / 10) * 10
            raise InputError(
                f"LD-SCM needs about {needed_s:,} s of steady flow for this pipe, and the recordings hold about "
                f"{self._whole * self._length_s:,.0f} s that it can use. Add a noise file, or use LD-RSCM"
                + (" with a repeat of the test." if lacks_repeat else ".")
            )
        why = "It was asked for." if asked != "auto" else f"There is noise data enough for LD-SCM: {supply}."
        return "ld-scm", why, min(full, self._whole // 2)


def _seen(signatures: Signatures, echo_errors: Real) -> Mask:
    """Where a leak's echo can be measured, and told from that of a reservoir or a fence."""
    model = signatures.fit.model
    # An echo from nearer than this comes back inside the boundary's own.
    clear = signatures.from_fixed_s > max(blur_s(model), model.mesh.trip_s / 400)
    clear |= not clear.any()
    usual = np.median(echo_errors[clear & (echo_errors <= max(_MOST_ECHO_ERROR, echo_errors[clear].min()))])
    return np.asarray(clear & (echo_errors <= np.clip(_BLIND * usual, 0, max(_MOST_ECHO_ERROR, 2 * usual))))


def _unit_noise(count: int) -> Complex:
    """Values of the same power as the whitened noise, and no more scatter in that power than need be."""
    return np.asarray(math.sqrt(2) * np.exp(2j * np.pi * np.random.default_rng(1).random(count)))


def _principal_axes(rows: Complex) -> tuple[Complex, Real]:
    """Orthonormal columns that hold the most of the rows' energy, and the share that the first 1, 2, ... hold.

    After whitening, whatever lies outside the span of the signatures says nothing about a leak. Leaving it out makes
    N small. The span is found from fixed random mixtures of the rows.
    """
    most, mixed = int(np.clip(len(rows) // 2, *_DIMENSIONS)), rows
    if len(rows) > most:
        mixed = (np.random.default_rng(0).standard_normal((most, len(rows))) @ rows.view(float)).view(complex)
    values, vectors = np.linalg.eigh(mixed @ mixed.conj().T)
    strong = values > 1e-10 * values[-1]
    basis = mixed.conj().T @ (vectors[:, strong] / np.sqrt(values[strong]))
    within = rows @ basis
    values, vectors = np.linalg.eigh(within.conj().T @ within)
    return basis @ vectors[:, ::-1], np.cumsum(values[::-1]) / values.sum()
