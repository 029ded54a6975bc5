"""A first fit. The objective has many valleys, and the drawing's wave speeds may lie in the wrong one.

So the fit starts on the first part of the record, blurred, where the valleys are few and wide, and goes on to longer
and sharper views. A loud feature is sought as soon as it comes into view, while its echo is still a first one.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from core.analysis.elements.drawn import drawn_elements
from core.analysis.elements.element import View
from core.analysis.inversion.budget import Budget
from core.analysis.inversion.fit import Fit
from core.analysis.inversion.gauss_newton import fitted, improved
from core.analysis.inversion.learning import learnt_noise
from core.analysis.inversion.model import Model
from core.analysis.preparation.observation import Observation
from core.analysis.preparation.preparing import Prepared
from core.analysis.preparation.resampling import BAND
from core.analysis.preparation.whitening import Whitener
from core.analysis.search.field import mountings
from core.analysis.search.proposals import features
from core.analysis.search.rivals import shut_valves
from core.analysis.search.searching import searched
from core.analysis.survey.experiment import Experiment
from core.analysis.survey.mesh import Mesh

_FIRST_BLUR, _LAST_BLUR = 0.03, 0.004  # of a view's length
_GROWTH = 1.7  # from one view's length to the next
_MATCH = 0.02  # of the wave: the rms error that a view allows the model
_LOUD, _LOUD_SHARE = 30.0, 0.25  # χ², and its share of all
_STRAINED = 0.7  # χ² for each datum
_STEPS = 6


class Start:
    """The fit to one view after another. `strain` is what the first two leave without features: χ² for each datum."""

    def __init__(self, visits: Sequence[Prepared], budget: Budget) -> None:
        self.visits, self._budget = visits, budget
        experiments = Experiment.all_of(visits)
        self.observations = [each.observation for each in experiments]
        self._views = _views([each.mesh for each in experiments])
        first = self._fitted(Model.of(drawn_elements(experiments)), experiments, self._views[0])
        self._first = improved(_best_guesses(first, self._views[0][0], budget), budget, _STEPS, learn=False)
        self._second = self._next(self._first, self._views[1])
        self.strain = max(_strain(each) for each in (self._first, self._second))

    def finished(self) -> Fit:
        """The fit to the last view, with any loud features. It lets go of the first two, and so serves once."""
        fit = self._with_features(self._first)
        for views in self._views[1:]:
            fit = self._with_features(self._second if fit is self._first else self._next(fit, views))
        del self._first, self._second
        return fit

    def _fitted(self, model: Model, experiments: Sequence[Experiment], views: Sequence[View]) -> Fit:
        return fitted(model, list(map(_viewed, experiments, self.observations, views)), self._budget)

    def _next(self, last: Fit, views: Sequence[View]) -> Fit:
        rough = self._fitted(last.model, last.experiments, views)
        fit = improved(rough, self._budget, _STEPS, learn=False)
        if (
            _strain(fit) > max(_STRAINED, 2 * _strain(last))
            and (other := _best_guesses(rough, views[0], self._budget)) is not rough
        ):
            return min(fit, improved(other, self._budget, _STEPS, learn=False), key=lambda each: each.objective)
        return fit

    def _with_features(self, fit: Fit) -> Fit:
        if fit.chi_squared < _LOUD:
            return fit
        return searched(
            fit,
            [mountings, features, shut_valves],
            self._budget,
            learn=False,
            least=max(_LOUD, _LOUD_SHARE * fit.chi_squared),
        )


def _strain(fit: Fit) -> float:
    return fit.chi_squared / len(fit.residual)


def sharpened(fit: Fit, observations: Sequence[Observation], budget: Budget) -> Fit:
    """The model of a view against the whole observations, whose noise is at first what it leaves of them."""
    experiments = []
    for each, observation in zip(fit.experiments, observations, strict=True):
        whole = replace(each, observation=observation, noise=np.ones_like(observation.data))
        residual = fit.model.waves(whole).residual
        experiments.append(replace(whole, noise=learnt_noise(observation, residual, np.zeros_like(residual))))
    return fitted(fit.model, experiments, budget)


def _views(meshes: Sequence[Mesh]) -> list[list[View]]:
    """Lengths and blurs: a row for each stage, with a view for each experiment."""
    firsts_s, lasts_s = np.transpose([(_first_view_s(mesh), mesh.window_s) for mesh in meshes])
    count = max(math.ceil(math.log(np.max(lasts_s / firsts_s), _GROWTH)), 1) + 1
    stages = zip(np.geomspace(firsts_s, lasts_s, count), np.geomspace(_FIRST_BLUR, _LAST_BLUR, count), strict=True)
    return [list(map(View, lengths_s, lengths_s * blur)) for lengths_s, blur in stages]


def _first_view_s(mesh: Mesh) -> float:
    """It holds the first echo from a junction or an end, and each logger's first front."""
    sensors, echoes_s, last_s = list(mesh.sensors.values()), mesh.echoes_s, mesh.window_s
    loud = [node for node in range(len(mesh.joints)) if len(mesh.spans_at(node)) != 2 and node != mesh.valve]
    heard_s = max(echoes_s[loud].min(initial=last_s), echoes_s[sensors].max(), min(last_s, 2 * mesh.site.trip_s) / 8)
    return float(min(1.45 * heard_s, last_s))


def _viewed(experiment: Experiment, observation: Observation, view: View) -> Experiment:
    """The levels at the start of an observation, with less weight the quicker they change."""
    short, blur_s = observation.shortened(view.length_s), view.blur_s
    heights_m = np.minimum(np.abs(observation.head_m).max(axis=1), observation.trial.closure.height)
    taps = np.diag(1 / np.maximum(observation.noise_m, _MATCH * heights_m))[..., None]
    short = replace(short, whitener=Whitener(taps), band=min(BAND, 0.7 / (blur_s * short.rate_hz)))
    omega = 2 * np.pi * np.arange(1, short.bins + 1) * short.rate_hz / short.count
    return replace(experiment, observation=short, noise=short.by_element(1 + (omega * blur_s) ** 4))


def _best_guesses(fit: Fit, view: View, budget: Budget) -> Fit:
    """Each element's guesses in turn, with the others' best so far."""
    for element in fit.model.values:
        for guess in element.guesses(fit.model.values[element], view):
            values = np.where(np.isnan(guess), fit.model.values[element], guess)
            kept = [None if element.acts_in(each.experiment) else each for each in fit.waves]
            tried = fitted(fit.model.with_values(element, values), fit.experiments, budget, kept)
            fit = min(fit, tried, key=lambda each: each.chi_squared)
    return fit
