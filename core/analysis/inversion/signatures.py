"""What a feature at each place along the main would add to the data, beyond what the unknowns could mimic."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from core.analysis.inversion.effort import spend
from core.analysis.inversion.fit import Fit
from core.analysis.inversion.jacobian import cell_slopes, feeding_slopes
from core.analysis.inversion.model import Key, Kind, Model, Name, scatterer_keys
from core.analysis.inversion.posterior import Posterior
from core.analysis.inversion.prediction import Prediction
from core.analysis.inversion.state import is_shunt
from core.arrays import Complex, Index, Real
from core.hydraulics.media import leak_flow_m_s

_BRANCH_SHARE = 0.3  # of the main's admittance

Vectors = Sequence[Real | None]  # weighted, (places, elements), test by test; None in a baseline, which has nothing new


@dataclass(frozen=True, eq=False)
class Places:
    """Places in order along each span. `ends` counts the cells before each."""

    spans: Index
    ends: Index
    shares: Real

    def on(self, span: int) -> slice:
        return slice(*np.searchsorted(self.spans, [span, span + 1]).tolist())


def places_of(model: Model, kind: Kind = Kind.LEAK) -> Places:
    """The inner ends of all cells; or for a feature of a reservoir, the ends of the spans that meet one."""
    mesh, pairs = model.mesh, []
    for number, (span, cells) in enumerate(zip(mesh.spans, model.cells, strict=True)):
        fed = [end for node, end in ((span.start, 0), (span.end, cells)) if mesh.nodes[node].kind == "reservoir"]
        pairs += [(number, end) for end in (fed if kind.at_reservoir else range(1, cells))]
    spans, ends = np.array(pairs, dtype=np.intp).reshape(-1, 2).T
    return Places(spans, ends, ends / np.array(model.cells)[spans])


class Signatures:
    """The vectors g(φ) of features of unit size, for one fit."""

    def __init__(self, fit: Fit) -> None:
        self.fit = fit
        self._known: dict[tuple[Kind, float], tuple[Vectors, Real]] = {}

    @cached_property
    def places(self) -> Places:
        return places_of(self.fit.model)

    @cached_property
    def from_fixed_s(self) -> Real:
        """The travel time to each place from a reservoir or fence at an end of its span, and else infinity."""
        mesh, spans, shares = self.fit.model.mesh, self.places.spans, self.places.shares
        fixed = mesh.fixed[np.array([(span.start, span.end) for span in mesh.spans])[spans]]
        return np.asarray(
            np.where(fixed, np.column_stack([shares, 1 - shares]), np.inf).min(axis=1) * mesh.spans_s[spans]
        )

    def row_of(self, number: int) -> int:
        """The place that is nearest to a scatterer."""
        model, rows = self.fit.model, self.places.on(self.fit.model.scatterers[number].span)
        return int(rows.start + np.argmin(np.abs(self.places.shares[rows] - model.share(number))))

    def of(self, kind: Kind, pocket_s: float = 0.0) -> tuple[Vectors, Real]:
        """The signatures, and Jᵀg."""
        if (kind, pocket_s) not in self._known:
            fit, places = self.fit, places_of(self.fit.model, kind)
            vectors = [
                _vectors(prediction, kind, places, pocket_s) * misfit.weights if test in fit.latest else None
                for test, (prediction, misfit) in enumerate(zip(fit.predictions, fit.misfits, strict=True))
            ]
            if kind is not Kind.LEAK:  # only a leak's are needed again and again, and all would fill the memory
                self._known = {key: value for key, value in self._known.items() if key[0] is Kind.LEAK}
            spend(sum(each.size for each in vectors if each is not None) * (0.4 + len(fit.offsets) / 450))
            self._known[kind, pocket_s] = vectors, fit.along(vectors)
        return self._known[kind, pocket_s]

    def area_errors_m2(self, without: int | None = None, hold: bool = True) -> Real:
        """The standard deviation that the noise and the unknowns give a leak at each place: see `Remainder`."""
        return np.asarray(Remainder(self.fit, without, hold).matched(*self.of(Kind.LEAK))[1] ** -0.5)

    @cached_property
    def usual_error(self) -> float:
        """The median of that, as a share of the wave."""
        return float(np.median(self.area_errors_m2() * self.echo_per_size(Kind.LEAK)))

    def echo_per_size(self, kind: Kind, pocket_s: float = 0.0) -> Real:
        state, places = self.fit.predictions[-1].state, places_of(self.fit.model, kind)
        spans = np.unique(places.spans).tolist()
        return np.concatenate([state.echo_per_size(kind, n, places.shares[places.on(n)], pocket_s) for n in spans])


class Remainder:
    """The fit linearised, with scatterer number `without` taken out and its echo put back into the residual.

    All that is unknown counts as noise, of covariance C = I + JΣJᵀ. Products with C⁻¹ come from the augmented vector
    [v − J·x; −x/√Σ], where x = A⁻¹Jᵀv, whose noise is white.
    """

    def __init__(self, fit: Fit, without: int | None = None, hold: bool = True) -> None:
        """With `hold`, unknowns that the record presses against a bound stay there.

        A valve that could pass less than nothing would otherwise make room for any leak beside it.
        """
        self.fit, self.residuals, pull = fit, fit.residuals, fit.pull
        self._precision, self._offsets, self._posterior = fit.precision, fit.offsets.copy(), fit.posterior
        held = fit.pressed if hold else np.empty(0, dtype=np.intp)
        if without is not None:
            size_row, size = fit.rows_of([Key(Name.SIZE, without)])[0], fit.model.value(Name.SIZE, without)
            echoes = [size * slopes[rows == size_row].sum(axis=0) for rows, slopes in fit.jacobians]
            self.residuals = [residual + echo for residual, echo in zip(fit.residuals, echoes, strict=True)]
            held, pull = np.union1d(held, fit.rows_of(scatterer_keys(without))), pull + size * fit.gram[size_row]
        if len(held):
            self._precision, self._offsets[held] = fit.holding(held, fit.precision), 0
            self._posterior = Posterior(fit.gram, self._precision)
        self._step = self._posterior.solve(pull - self._precision * self._offsets)
        self.own_gain = 0.0  # the χ² that the scatterer explains, with its place and shape as they are
        if without is not None:
            match, energy = self.matched([each[None] for each in echoes], size * fit.gram[:, [size_row]])
            self.own_gain = float(np.clip(match[0], 0, energy[0]) ** 2 / energy[0])

    def matched(self, vectors: Vectors, along: Real) -> tuple[Real, Real]:
        """gᵀC⁻¹r and gᵀC⁻¹g for each vector g, given Jᵀg. The best size is their ratio."""
        given = [(each, residual) for each, residual in zip(vectors, self.residuals, strict=True) if each is not None]
        match = sum(each @ residual for each, residual in given) - self._step @ along
        whole, taken = sum(np.einsum("ij,ij->i", each, each) for each, _ in given), self._posterior.whitened(along)
        return np.asarray(match), np.maximum(whole - np.einsum("ij,ij->j", taken, taken), 1e-10 * whole + 1e-300)

    def augmented(self, vectors: Vectors, along: Real) -> list[Real]:
        """The vectors' part for each test, and last their part for the unknowns."""
        return self._augmented(vectors, self._posterior.solve(along), 0.0)

    def augmented_residual(self) -> list[Real]:
        return self._augmented([each[None] for each in self.residuals], self._step[:, None], self._offsets[:, None])

    def _augmented(self, vectors: Vectors, amounts: Real, offsets: Real | float) -> list[Real]:
        parts = [
            (0.0 if each is None else each) - amounts[rows].T @ slopes
            for each, (rows, slopes) in zip(vectors, self.fit.jacobians, strict=True)
        ]
        return [*parts, np.ascontiguousarray(-(amounts + offsets).T * np.sqrt(self._precision))]


def _vectors(prediction: Prediction, kind: Kind, places: Places, pocket_s: float) -> Real:
    spans = np.unique(places.spans).tolist()
    spectra = (_spectra(prediction, kind, n, places.ends[places.on(n)], pocket_s) for n in spans)
    return np.concatenate([prediction.observation.modelled(each) for each in spectra], dtype=float)


def _spectra(prediction: Prediction, kind: Kind, span: int, ends: Index, pocket_s: float) -> Complex:
    state, field = prediction.state, prediction.fields[span]
    if kind is Kind.STEP:
        before = np.cumsum(cell_slopes(prediction, span), axis=0)
        return np.asarray(before[-1] - before[ends - 1] if state.runs_away(span) else before[ends - 1])
    rows, shares = state.grids[span][ends], ends / state.model.cells[span]
    pressure_m = state.pressure_m(span, shares)
    spectra = field.shunt(rows) if is_shunt(kind) else field.series(rows)
    spectra *= state.immittance(kind, span, pressure_m, state.flows_at(span, shares), pocket_s)[..., None, :].astype(
        np.complex64
    )
    if kind is Kind.POCKET and pocket_s:  # a branch of the usual bore loses its ringing to the main
        spectra /= (1 + _BRANCH_SHARE / 2 * np.tanh(state.s * pocket_s)).astype(np.complex64)
    if kind is Kind.LEAK:
        spectra += feeding_slopes(prediction, span, shares) * leak_flow_m_s(pressure_m)[:, None, None]
    return np.asarray(spectra)
