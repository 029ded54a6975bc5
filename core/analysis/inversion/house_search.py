"""One round of the search for single house connections, in the linearised model."""

import math
from dataclasses import replace

import numpy as np
from scipy import linalg

from core.analysis.inversion.accuracy import blur_s, echo_share
from core.analysis.inversion.candidates import Candidate, new_scatterers
from core.analysis.inversion.effort import spend
from core.analysis.inversion.fit import Fit
from core.analysis.inversion.house_candidates import house_candidates
from core.analysis.inversion.houses import (
    USUAL_ADMITTANCE_M2_S,
    draw_rows,
    like_a_house,
    with_connections,
    with_house_connections,
)
from core.analysis.inversion.model import Clutter, Connection, Key, Kind, Model, Name, scatterer_keys
from core.analysis.inversion.posterior import Posterior
from core.analysis.inversion.pursuit import Choice, pursue
from core.analysis.inversion.signatures import Signatures
from core.arrays import Mask, Real

# Walls and weights have grown to take up what the houses' field could not. The search trusts them only so far.
_ROUGHNESS, _OF_ROUGHNESS, _MOST_WEAR, _OF_EXCESS = 0.012, 0.4, 0.05, 0.5
_LEAST_FIELD = 0.3  # of its size, when the first connections come in
_BESIDE_A_FIXED_HEAD = 2.0  # blurs: a leak or a step there is more often houses
_PLAY = np.array([1, 0, 1, 0.3])  # strides by which each unknown of a connection may follow the others


class HouseSearch:
    """A fit, linearised, with its houses and leaks taken out and their echoes put back into the residual.

    A leak may have been misplaced to suit the houses, so it is sought anew among them.
    """

    def __init__(self, fit: Fit) -> None:
        rough, wear = fit.model.size_of(Clutter.ROUGHNESS), fit.model.size_of(Clutter.WEAR)
        rough = min(rough, max(_ROUGHNESS, _OF_ROUGHNESS * rough))
        model = fit.model.with_clutter({Clutter.ROUGHNESS: rough, Clutter.WEAR: min(wear, _MOST_WEAR)})
        self._fit = fit = Fit(model, [replace(each, excess=_OF_EXCESS * each.excess) for each in fit.misfits], like=fit)
        self._houses, signatures = house_candidates(fit), Signatures(fit)
        clear = signatures.from_fixed_s > _BESIDE_A_FIXED_HEAD * blur_s(model)
        self._leaks, leak_vectors, own = _leak_candidates(signatures, clear)
        self._old = [number for number in model.scatterers if _in_question(signatures, clear, number)]
        self._known = [*self._houses.own, *(len(self._houses.chances) + row for row in own)]
        self._vectors: Real = np.vstack([self._houses.vectors, leak_vectors], dtype=np.float32)
        self._singles = fit.rows_named(Name.CONNECTIONS)
        self._field = np.setdiff1d(fit.rows_named(Name.HOUSES, Name.RINGING), draw_rows(model))
        self._gone = np.append(self._singles, fit.rows_of([k for n in self._old for k in scatterer_keys(n)]))
        # Each echo is taken as its size times the slope for that.
        sizes = fit.rows_of([Key(Name.SIZE, number) for number in self._old])
        sizes = np.append(sizes, self._singles[Connection.ADMITTANCE :: len(Connection)])
        amounts = fit.offsets.copy()
        amounts[self._gone] = 0
        amounts[sizes] = model.vector[sizes]
        self._data = fit.residuals[0] + amounts[fit.jacobians[0].rows] @ fit.jacobians[0].slopes

    def model(self) -> Model | None:
        """With the connections and leaks that explain the record best. None if it points to none, or to too many."""
        whitening, houses = self._whitening(), self._houses
        spend(self._vectors.size * (0.4 + len(self._data) / 3000))
        dictionary: Real = np.asarray(self._vectors @ whitening.T.astype(np.float32))
        choice = pursue(dictionary, houses.chances, whitening @ self._data, self._known)
        rows = np.array(choice.rows, dtype=np.intp)
        if not (is_house := rows < len(houses.chances)).any():
            return None
        model = self._cleared(choice)
        for row, size in zip(rows[~is_house] - len(houses.chances), choice.sizes[~is_house].tolist(), strict=True):
            leak, in_baseline = self._leaks[row], self._fit.observations[0].trial.is_baseline
            model = replace(leak, size=size * leak.size, echo=size * leak.echo).added_to(model, in_baseline)
        spans, found = houses.spans[rows[is_house]], houses.unknowns[rows[is_house]]
        found[:, Connection.ADMITTANCE] = USUAL_ADMITTANCE_M2_S * choice.sizes[is_house]
        for span in np.unique(spans).tolist():
            model = with_connections(model, span, found[spans == span])
        return model

    def _whitening(self) -> Real:
        """The matrix that whitens the noise and all that is unknown but the houses and leaks."""
        fit, (rows, slopes) = self._fit, self._fit.jacobians[0]
        spreads = fit.precision**-0.5
        spreads[self._field] = spreads[self._gone] = 0
        spreads[self._singles] = fit.model.layout.prior.stride[self._singles] * np.resize(_PLAY, len(self._singles))
        unknown = (slopes * spreads[rows, None])[spreads[rows] > 0]
        factor = linalg.cholesky(np.eye(slopes.shape[1]) + unknown.T @ unknown, lower=True, check_finite=False)
        return np.asarray(linalg.lapack.dtrtri(factor, lower=1)[0])

    def _cleared(self, choice: Choice) -> Model:
        """The model without its connections and leaks, and with all else where it will be once `choice` is in."""
        fit, model, first = self._fit, self._fit.model, not len(self._singles)
        left = max(math.sqrt(choice.level), _LEAST_FIELD) if first else 1.0
        held = np.union1d(self._gone, np.intersect1d(self._field, fit.rows_named(Name.HOUSES))) if first else self._gone
        precision, prior = fit.precision.copy(), model.layout.prior
        precision[self._field] /= left**2
        pull = fit.along([(self._data - choice.sizes @ self._vectors[choice.rows])[None]])[:, 0]
        offsets = Posterior(fit.gram, fit.holding(held, precision)).solve(pull)[: len(prior.mean)]
        model = model.with_vector(np.clip(prior.mean + offsets, prior.low, prior.high)).without(Name.CONNECTIONS)
        for number in self._old:
            model = model.without_scatterer(number)
        if first:  # a coarser field will do for the connections that have not been found
            model = with_house_connections(model.without_houses(), fit.observations[0], loud=False)
        return model.with_clutter({Clutter.RINGING: left * model.clutter[Clutter.RINGING]})


def _in_question(signatures: Signatures, clear: Mask, number: int) -> bool:
    """Whether a scatterer is sought anew: any leak, and a feature that may be standing in for houses."""
    model = signatures.fit.model
    match model.scatterers[number].kind:
        case Kind.STEP:
            return not clear[signatures.row_of(number)]
        case Kind.POCKET:
            return like_a_house(model.value(Name.SIZE, number), model.value(Name.POCKET, number))
        case kind:
            return kind is Kind.LEAK


def _leak_candidates(signatures: Signatures, clear: Mask) -> tuple[list[Candidate], Real, list[int]]:
    """Leaks at the `clear` places that echo as loudly as the fit's loudest, their vectors, and the row of that one."""
    fit, places = signatures.fit, signatures.places
    found = [(echo_share(fit, number), signatures.row_of(number)) for number in new_scatterers(fit, leaks=True)]
    echo, row = max((each for each in found if clear[each[1]]), default=(0.0, 0))
    if not echo:
        return [], np.empty((0, len(fit.residuals[0]))), []
    sizes_m2 = echo / signatures.echo_per_size(Kind.LEAK)
    each = zip(*(column[clear].tolist() for column in (places.spans, places.shares, sizes_m2)), strict=True)
    vectors = np.asarray(signatures.of(Kind.LEAK)[0][0]) * sizes_m2[:, None]
    leaks = [Candidate(Kind.LEAK, span, share, size_m2, echo, 0.0) for span, share, size_m2 in each]
    return leaks, vectors[clear], [int(clear[:row].sum())]
