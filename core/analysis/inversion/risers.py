"""To the wave, a riser of the main's own impedance is a further piece of main. A fit can trade one for the other."""

import math
from collections.abc import Iterator

import numpy as np

from core.analysis.inversion.candidates import new_scatterers
from core.analysis.inversion.fit import Fit
from core.analysis.inversion.model import FIRST_RISER, Key, Model, Name

_MATTERS = 5.0  # standard deviations of a leak's place


def riser_as_main(fit: Fit, span: int) -> float:
    """The share of a span's travel time that the fitted riser could be instead: none unless it ends at the valve."""
    state, mesh = fit.predictions[0].state, fit.model.mesh
    if FIRST_RISER not in fit.model.values or span not in mesh.spans_at(mesh.valve):
        return 0.0
    (inertance, storage, _), impedance = fit.model.values[FIRST_RISER], state.impedances_s_m2[span]
    return float(min(inertance / impedance, storage * impedance) / state.spans_s[span])


def shortened_risers(fit: Fit) -> Iterator[Model]:
    """The model of a line with that part of the riser given to the main, where this would move a leak."""
    model, span = fit.model, len(fit.model.cells) - 1
    on_span = [number for number, each in model.scatterers.items() if each.span == span and not each.kind.at_reservoir]
    leaks = [number for number in new_scatterers(fit, leaks=True) if number in on_span]
    if not (model.mesh.is_line and leaks):
        return
    share, state = riser_as_main(fit, span), fit.predictions[0].state
    if share > _MATTERS * min(fit.error(Key(Name.POSITION, number)) / model.share(number) for number in leaks):
        slowness = Key(Name.SLOWNESS if len(model.mesh.links) > 1 else Name.COMMON_SLOWNESS)
        given = share * state.spans_s[span] * state.impedances_s_m2[span] ** np.array([1, -1])
        slower = model.values[slowness].copy()
        slower[-1] += math.log1p(share)
        values = {Key(Name.POSITION, number): np.array(model.share(number) / (1 + share)) for number in on_span}
        riser = np.maximum(model.values[FIRST_RISER] - np.append(given, 0), model.priors[FIRST_RISER].low)
        yield model.with_values({**values, slowness: slower, FIRST_RISER: riser})
