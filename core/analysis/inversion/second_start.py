"""A second start, for a main with a change of bore, an air pocket or a short branch that the drawing lacks.

A free wall learns to mimic such a feature, hides it from the search, and does not unlearn that step by step. So it is
looked for with uniform walls and in the first round trip, before its echoes have mixed with the reservoir's.
A long hose, which the usual priors leave no room for, gets a start of its own.
"""

import numpy as np

from core.analysis.inversion.candidates import Candidate, best_places
from core.analysis.inversion.fit import Fit
from core.analysis.inversion.gauss_newton import minimise
from core.analysis.inversion.houses import like_a_house
from core.analysis.inversion.model import FIRST_RISER, Kind, Model, Name
from core.analysis.inversion.priors import with_long_hose, with_walls
from core.analysis.inversion.signatures import Signatures
from core.analysis.inversion.start import Start, first_fit, first_guess, joukowsky_change_m3_s, start_from, view
from core.analysis.preparation.observation import Observation
from core.progress import Tick

_FIRST_TRIP, _MEMORY = 0.9, 0.7
_LENGTHS = 14  # of branches that are tried
_LOUD = {Kind.POCKET: 0.04, Kind.STEP: 0.12}  # of the wave
_LONGEST_HOSE_S, _HOSE_STEP = 0.05, 0.5  # 20 m; and the logarithm of its impedance over the main's
_EXPLAINED = 0.33  # of what a uniform main leaves of the first round trip


def second_start(smooth: Model, observation: Observation, houses: bool, tick: Tick) -> Start | None:
    """`smooth` has uniform walls and no features. None where no single feature explains the first round trip.

    On a line with `houses`, the loudest of their connections does not count.
    """
    feature = _loudest(smooth, observation, tick)
    if feature is None or (houses and feature.kind is Kind.POCKET and like_a_house(feature.size, feature.pocket_s)):
        return None
    # The feature has bent the wave speeds, and with better ones it is placed anew.
    timed = first_fit(feature.added_to(smooth, observation.trial.is_baseline), observation, tick).model
    timed = timed.without_scatterer(*timed.scatterers)
    model = (_loudest(timed, observation, tick) or feature).added_to(timed, observation.trial.is_baseline)
    for trips in (_FIRST_TRIP, 1.45):
        fit = minimise(_early(model, observation, trips), tick, 5, enough=1.0)
        model = fit.model
    return Start(fit, fit)


def hose_start(fit: Fit, observation: Observation, tick: Tick) -> Start | None:
    """Where a loud step just before the valve may be standing in for a long hose."""
    model, mesh = fit.model, fit.model.mesh
    for number, each in model.scatterers.items() if FIRST_RISER in model.priors else ():
        span = mesh.spans[each.span]
        time_s = float(np.interp(model.share(number), (0, 1), mesh.travel_s[[span.start, span.end]]))
        if each.kind is Kind.STEP and time_s < _LONGEST_HOSE_S and model.value(Name.SIZE, number) < -_HOSE_STEP:
            drawn = with_long_hose(first_guess(mesh, observation), time_s)
            return start_from(first_fit(drawn, observation, tick), observation, tick)
    return None


def _early(model: Model, observation: Observation, trips: float) -> Fit:
    change_m3_s = joukowsky_change_m3_s(model, observation)
    return Fit(model, [view(observation, trips * model.mesh.trip_s, 0.0, change_m3_s, _MEMORY)])


def _loudest(smooth: Model, observation: Observation, tick: Tick) -> Candidate | None:
    fit = minimise(_early(with_walls(smooth, observation.rate_hz), observation, _FIRST_TRIP), tick, 1)
    lengths_s = np.geomspace(smooth.front_s / 8, max(smooth.mesh.trip_s / 8, smooth.front_s), _LENGTHS).tolist()
    kinds = [(Kind.STEP, 0.0), *((Kind.POCKET, each) for each in lengths_s)]
    best = max(best_places(Signatures(fit), kinds), key=lambda each: each.gain, default=None)
    if best and best.echo > _LOUD[best.kind] and best.gain > _EXPLAINED * fit.cost:
        return best
    return None
