"""What a usual house connection of each length, at each place along the main, would add to the data."""

import math
from typing import NamedTuple

import numpy as np

from core.analysis.inversion.fit import Fit
from core.analysis.inversion.houses import USUAL_ADMITTANCE_M2_S
from core.analysis.inversion.jacobian import storage_slope
from core.analysis.inversion.model import Connection, Key, Name
from core.analysis.preparation.resampling import BAND
from core.arrays import Index, Real
from core.hydraulics.media import USUAL_HOUSE_LOSSES, SidePipes

_TIMES_S, _TIME_STEP = (0.011, 0.08), 1.06  # that a wave takes along 4 to 30 m of PE
_PLACES_A_TIME = 4  # along the main, in that time


class HouseCandidates(NamedTuple):
    """A row for each: its weighted vector, span, `Connection` unknowns and chance. The fit's `own` are among them."""

    vectors: Real
    spans: Index
    unknowns: Real
    chances: Real
    own: list[int]


def house_candidates(fit: Fit) -> HouseCandidates:
    """For the fit's first test. All places are as likely, and all lengths."""
    prediction, model, weights = fit.predictions[0], fit.model, fit.misfits[0].weights.astype(np.float32)
    state, observation = prediction.state, prediction.observation
    shortest_s = min(max(_TIMES_S[0], 1 / (4 * BAND * observation.rate_hz)), _TIMES_S[1] / _TIME_STEP)
    times_s = np.exp(np.arange(math.log(_TIMES_S[1]), math.log(shortest_s), -math.log(_TIME_STEP)))
    losses = model.values.get(Key(Name.HOUSE_LOSSES), np.array(USUAL_HOUSE_LOSSES))
    admittances = (USUAL_ADMITTANCE_M2_S * SidePipes(times_s, 0 * times_s, losses, state.s).factors).astype(
        np.complex64
    )
    vectors, spans, unknowns, chances = [], [], [], []
    for span, cells in enumerate(model.cells):
        shunts = prediction.fields[span].shunt_in_halves(state.grids[span])
        shares, step_s = (np.arange(2 * cells) + 0.5) / (2 * cells), float(state.spans_s[span]) / (2 * cells)
        held = (USUAL_ADMITTANCE_M2_S * storage_slope(prediction, span)).astype(np.complex64)
        for time_s, admittance in zip(times_s.tolist(), admittances, strict=True):
            stride = min(max(round(time_s / _PLACES_A_TIME / step_s), 1), cells)
            some = slice(stride // 2, None, stride)
            vectors.append(observation.modelled(shunts[some] * admittance - time_s * held) * weights)
            unknowns += [[share, USUAL_ADMITTANCE_M2_S, math.log(time_s), 0.0] for share in shares[some].tolist()]
            spans += [span] * len(vectors[-1])
            chances += [time_s * stride * step_s] * len(vectors[-1])
    count, (rows, slopes) = len(spans), fit.jacobians[0]
    for span in state.side_pipes:
        sizes = fit.rows_of([Key(Name.CONNECTIONS, span)])[Connection.ADMITTANCE :: len(Connection)]
        vectors.append((USUAL_ADMITTANCE_M2_S * slopes[np.searchsorted(rows, sizes)]).astype(np.float32))
        unknowns += model.connections(span).tolist()
        spans += [span] * len(sizes)
        chances += [float(np.median(chances))] * len(sizes)
    own = list(range(count, len(spans)))
    return HouseCandidates(
        np.vstack(vectors), np.array(spans), np.array(unknowns), np.divide(chances, sum(chances)), own
    )
