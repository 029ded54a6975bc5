"""Go on from the last fit where only the settings, or the place of a sensor along a pipe, have changed."""

import copy
import hashlib
import pickle
from dataclasses import dataclass, replace

from core.analysis.elements.shift import Shift
from core.analysis.inversion.fit import Fit
from core.analysis.preparation.preparing import Recordings
from core.messages import Notice
from core.pipeline import Setup


@dataclass(frozen=True, eq=False)
class Fitted:
    """A fit that gave a verdict, and what the user was told of its recordings."""

    fit: Fit
    notices: tuple[Notice, ...]


class Memory:
    """Give the same one to each call of `analyse`. It holds one fit, which may take some hundred MB."""

    def __init__(self) -> None:
        self._last: tuple[Setup, bytes, Fitted] | None = None

    def keep(self, setup: Setup, recordings: Recordings, fitted: Fitted) -> None:
        self._last = setup, _fingerprint(recordings), fitted

    def recall(self, setup: Setup, recordings: Recordings) -> Fitted | None:
        """The last fit with its priors moved to this setup, if it can serve. Otherwise it is forgotten."""
        if self._last is not None:
            old, fingerprint, fitted = self._last
            same = len(setup.sensors) == len(old.sensors) and replace(setup, sensors=old.sensors) == old
            if same and fingerprint == _fingerprint(recordings) and (fit := _moved(fitted.fit, old, setup)):
                return replace(fitted, fit=fit)
        self._last = None
        return None


def _moved(fit: Fit, old: Setup, new: Setup) -> Fit | None:
    """A sensor's place along a pipe is an unknown of the fit, so another entry for it is only another prior."""
    mesh, model = fit.mesh, fit.model
    for before, now in (pair for pair in zip(old.sensors, new.sensors, strict=True) if pair[0] != pair[1]):
        node, nodes = mesh.sensors.get(before), [mesh.valve, *mesh.sensors.values()]
        shift, values = next(((each, v) for each, v in model.all(Shift) if each.node == node), (None, None))
        if shift is None or values is None or nodes.count(shift.node) > 1:
            return None
        span, moved = int(shift.spans[0]), copy.copy(shift)
        piece = mesh.pieces[span][-1] if mesh.ends[span] == node else mesh.pieces[span][0].turned()
        mean = shift.prior.mean + (now.position_m - before.position_m) * (1 if piece.to_m > piece.from_m else -1)
        if replace(now, position_m=before.position_m) != before or not shift.prior.low < mean < shift.prior.high:
            return None
        moved.prior = replace(shift.prior, mean=mean)
        model = model.without(shift).with_values(moved, values)
    return fit if model is fit.model else Fit(model, fit.experiments)


def _fingerprint(recordings: Recordings) -> bytes:
    digest = hashlib.sha256()
    digest.update(pickle.dumps(recordings, protocol=5, buffer_callback=lambda buffer: digest.update(buffer.raw())))
    return digest.digest()
