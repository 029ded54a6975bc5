"""Proposals of what a day in the field adds: something that rings at a logger or the valve, and free air."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from core.analysis.elements.element import Element
from core.analysis.elements.free_air import FreeAir
from core.analysis.elements.hose import LONGEST_S, Hose
from core.analysis.elements.houses import HouseField, Houses
from core.analysis.elements.ringing import SLOWEST, Ringing
from core.analysis.elements.riser import Riser
from core.analysis.inversion.fit import Fit
from core.analysis.inversion.model import Model
from core.analysis.search.proposals import Proposal, excess, shows_houses
from core.analysis.survey.waves import Waves
from core.arrays import Real

_LOWEST_HZ = 2.0
_DAMPINGS = (0.04, 0.12, 0.36)
_BEFORE_THE_RETURN = 0.8  # of the round trip
_SPECTRUM = 2048  # samples


def mountings(fit: Fit) -> Iterator[Proposal]:
    """The ringing that each test's record holds most of: at its logger, or as the lowest note of a hose.

    Once house connections are in the model, what still rings is theirs. Their mean alone takes up most of what a hose
    would promise, so that is tried whatever it promises.
    """
    for waves in fit.waves if excess(fit) and not (shows_houses(fit) and any(fit.model.all(HouseField))) else ():
        test, top_hz = waves.experiment.number, waves.observation.band * waves.observation.rate_hz
        notes = [(hz, z) for z in _DAMPINGS for hz in _LOWEST_HZ * (1 + z) ** np.arange(100) if hz < top_hz]
        rows = range(waves.observation.sensors)
        ringings = [Ringing(test, row, 2 * np.pi * hz, damping) for row, (hz, damping) in product(rows, notes)]
        if not ringings:
            continue
        gains, amounts = _gains(fit, [(each, waves) for each in ringings], 2)
        best, promise = ringings[number := int(np.argmax(gains))], gains.max() - Ringing.cost
        model = fit.model.with_values(best, np.append(amounts[number], best.prior.mean[2:]))
        if (omega := math.exp(best.prior.mean[2])) > SLOWEST:
            yield Proposal("ringing", (Ringing, test, best.row, round(3 * math.log(omega))), promise, model)
        time_s = np.pi / 2 / omega
        if time_s < LONGEST_S and not _has_hose(fit, test):
            hose = Hose(test, time_s)
            name = Hose, test, round(3 * math.log(time_s))
            yield Proposal("hose", name, fit.chi_squared, fit.model.with_values(hose, hose.prior.mean))
            yield Proposal("riser", (Riser, *name), promise, _on_a_hose(fit.model, hose))


def hoses_instead(fit: Fit) -> Iterator[Proposal]:
    """A hose in the place of all else that rings, at the loudest note that is left without that."""
    for waves in fit.waves if excess(fit) else ():
        test, observation = waves.experiment.number, waves.observation
        if _has_hose(fit, test):
            continue
        model, first = _without_ringing(fit.model, test), observation.steps.stop
        left_m = (observation.smoothed_m - model.waves(waves.experiment).explained_m())[0]
        count = round(_BEFORE_THE_RETURN * waves.mesh.site.trip_s * observation.rate_hz)
        loudness = np.abs(np.fft.rfft(np.diff(left_m[first : first + count]), _SPECTRUM))
        notes_hz = np.fft.rfftfreq(_SPECTRUM, 1 / observation.rate_hz)
        loudness *= (notes_hz > 1 / (4 * LONGEST_S)) & (notes_hz < observation.band * observation.rate_hz)
        if loudness.any():
            hose = Hose(test, 1 / (4 * notes_hz[np.argmax(loudness)]))
            name = Hose, test, "instead", round(6 * hose.prior.mean[0])
            yield Proposal("instead", name, fit.chi_squared, model.with_values(hose, hose.prior.mean))


def _has_hose(fit: Fit, test: int) -> bool:
    return any(each.test == test for each, _ in fit.model.all(Hose))


def _without_ringing(model: Model, test: int) -> Model:
    for each in model.values:
        if isinstance(each, Houses) or (isinstance(each, Riser) and each.test == test):
            factors = {name: factor for name, factor in model.factors.items() if name not in each.prior.groups}
            model = replace(model.with_values(each, each.prior.mean), factors=factors)
        elif isinstance(each, HouseField) or (isinstance(each, Ringing) and each.test == test):
            model = model.without(each)
    return model


def _on_a_hose(model: Model, hose: Hose) -> Model:
    """With that hose as the riser: the logger then stands at its far end, beside the valve."""
    riser, values = next(each for each in model.all(Riser) if each[0].test == hose.test)
    time_s, admittance = np.exp(hose.prior.mean[:2])
    own = np.array([time_s / admittance, time_s * admittance])
    factors = dict(zip(riser.prior.groups.tolist(), (own / riser.prior.spread[:2]).tolist(), strict=False))
    return replace(model.with_values(riser, np.append(own, values[2:])), factors={**model.factors, **factors})


def free_air(fit: Fit) -> Iterator[Proposal]:
    if excess(fit) and not any(fit.model.all(FreeAir)):
        gains, amounts = _gains(fit, [(air := FreeAir(), fit.waves[-1])], 1)
        yield Proposal(
            "air", (FreeAir,), gains[0] * (amounts[0, 0] > 0) - air.cost, fit.model.with_values(air, air.prior.mean)
        )


def _gains(fit: Fit, absent: list[tuple[Element, Waves]], count: int) -> tuple[Real, Real]:
    """The χ² that each element would explain with its first unknowns, all else being free too; and their values."""
    slopes = np.zeros((len(absent), count, len(fit.residual)))
    for own, (element, waves) in zip(slopes, absent, strict=True):
        own[:, fit.parts[waves.experiment.number]] = element.slopes(element.prior.mean, waves)[:count]
    slopes *= fit.weights
    filters = fit.posterior.filtered(slopes.reshape(-1, len(fit.residual))).reshape(slopes.shape)
    matches = filters @ fit.departure
    amounts = np.linalg.solve(filters @ slopes.swapaxes(1, 2) + np.eye(count), matches[..., None])[..., 0]
    return np.sum(amounts * matches, axis=1), np.asarray(amounts, dtype=float)
