"""Other readings of a fit's features. The wall and the houses learn to suit the first, so only a refit can judge."""

from collections.abc import Iterator

import numpy as np

from core.analysis.inversion.accuracy import POOR_FIT, echo_share, misfit
from core.analysis.inversion.candidates import Candidate, new_scatterers, with_candidate
from core.analysis.inversion.fit import Fit
from core.analysis.inversion.joints import moved_joints
from core.analysis.inversion.model import Kind
from core.analysis.inversion.risers import shortened_risers
from core.analysis.inversion.signatures import Signatures


def rivals(signatures: Signatures) -> Iterator[Fit]:
    fit = signatures.fit
    if fit.model.mesh.is_line and (fit.model.house_waves or misfit(fit) > POOR_FIT):
        for number in new_scatterers(fit, leaks=False):
            if fit.model.scatterers[number].kind is Kind.THROTTLE:
                yield with_candidate(fit, _mirrored_leak(signatures, number), number)
    yield from map(fit.with_model, moved_joints(fit))
    yield from map(fit.with_model, shortened_risers(fit))


def _mirrored_leak(signatures: Signatures, throttle: int) -> Candidate:
    """A leak damps each of a line's resonances as a throttle does that is as far from the other end."""
    fit, places = signatures.fit, signatures.places
    spans_s, span = fit.predictions[-1].state.spans_s, fit.model.scatterers[throttle].span
    starts_s = np.cumsum(spans_s) - spans_s
    mirror_s = spans_s.sum() - starts_s[span] - fit.model.share(throttle) * spans_s[span]
    row = int(np.argmin(np.abs(starts_s[places.spans] + places.shares * spans_s[places.spans] - mirror_s)))
    echo = min(echo_share(fit, throttle), 0.5)
    size_m2 = echo / float(signatures.echo_per_size(Kind.LEAK)[row])
    return Candidate(Kind.LEAK, int(places.spans[row]), float(places.shares[row]), size_m2, echo, 0.0)
