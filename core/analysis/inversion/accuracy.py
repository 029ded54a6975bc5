"""How far the model can be trusted, on one scale: the size of an echo, as a share of the wave."""

import math

import numpy as np
from scipy.ndimage import uniform_filter1d

from core.analysis.inversion.fit import Fit
from core.analysis.inversion.houses import HOUSE_DRAW_M3_S
from core.analysis.inversion.model import Clutter, Key, Kind, Model, Name
from core.analysis.inversion.signatures import Signatures
from core.arrays import Real
from core.hydraulics.media import leak_flow_m_s

# The standard deviation of the false leak that each shortfall of the model can make, for each unit of that shortfall.
# They are set on simulated mains, so that false alarms come no more often than asked.
_OF_THE_SOLVERS = 3e-5  # however well a record is fitted
_OF_MISFIT = 0.25  # of the rms residual beyond the noise
_OF_WALL = 0.006  # of the wall's clutter, which is finer than any cell
_OF_SERVICES = 0.02  # of the creep of house connections, which is not spread evenly
_OF_RINGING = 0.005  # of their storage that rings
_OF_A_DRAW = 0.2  # of the water that one house draws, which is a small leak to the wave
_OF_CREEP = 1.2e-3  # of the root of a plastic wall's creep: one that creeps little lets more of the error through
_OF_ECHOES = 0.003  # of the largest other echo, whose shape is never quite the model's
_AFTER_BASELINE = 0.25  # what is left of the clutter's part once an earlier test has shown it
_BESIDE_A_FIXED_HEAD = 2.0
# Factors on the noise.
_TAILS = 1.3  # model error lies along the signatures more than noise of the same power does
_POOLED = 1.2  # the errors of houses and of creep hide in the noise of one test, and pooling does not lessen them
_PLASTIC = 1.15  # creep takes energy out of the wave as a leak does, so its errors lie along the signatures too
_PLASTIC_CREEP = 0.02
_RINGING_S = 0.05  # about a quarter of a period of the house connections
_RINGING_REACH_S = 0.07  # from a fixed head: there their ringing makes as large a false leak as the noise does
_SMEAR = 0.05  # of the round trip, for each unit of creep
_LEVELS_A_TRIP = 16
POOR_FIT = 1.1  # the residual over the noise


def model_error(fit: Fit) -> float:
    """The rms residual beyond the noise, as a share of the wave, in the best of the latest tests.

    It is smoothed first: a leak's echo is a lasting step, which quick ringing does not mimic. Repeats share the model's
    error, so what one has beyond another is the customers' doing, and is left to the weights.
    """
    errors = []
    for test in fit.latest:
        prediction, observation = fit.predictions[test], fit.observations[test]
        width = max(round(fit.model.mesh.trip_s * observation.rate_hz / _LEVELS_A_TRIP), 1)
        left_m, steady_m = (
            uniform_filter1d(each, width, axis=1)
            for each in (observation.smoothed_m - prediction.explained_m(), observation.steady[0][:, -20_000:])
        )
        noise_m2 = 2 * float(np.var(steady_m, axis=1).max()) * (1 + 4 * len(observation.fence_m))
        errors.append(math.sqrt(max(float(np.var(left_m, axis=1).mean()) - noise_m2, 0)) / wave_m(fit, test))
    return min(errors)


def wave_m(fit: Fit, test: int = -1) -> float:
    """Joukowsky's rise at the valve."""
    mesh, prediction = fit.model.mesh, fit.predictions[test]
    admittance = (1 / prediction.state.impedances_s_m2[mesh.spans_at(mesh.valve)]).sum()
    return abs(prediction.next_change_m3_s) / float(admittance)


def echo_share(fit: Fit, number: int) -> float:
    """A scatterer's first echo, as a share of the wave that meets it."""
    model, scatterer = fit.model, fit.model.scatterers[number]
    place = scatterer.kind, scatterer.span, np.array([model.share(number)]), model.value(Name.POCKET, number)
    return abs(model.value(Name.SIZE, number)) * float(fit.predictions[-1].state.echo_per_size(*place)[0])


def false_echo(fit: Fit, tested: int | None = None) -> float:
    """The standard deviation of the leak's echo that model error alone can make, beside scatterer `tested`."""
    model = fit.model
    services = Clutter.SERVICES in model.layout.prior.shapes
    others = [n for n, each in model.scatterers.items() if n != tested and each.kind is not Kind.STEP]
    clutter = math.hypot(
        _OF_WALL * math.hypot(model.size_of(Clutter.ROUGHNESS), model.size_of(Clutter.WEAR)),
        _OF_SERVICES * model.size_of(Clutter.SERVICES) * services,
        _OF_RINGING * model.size_of(Clutter.RINGING) * bool(model.house_waves),
        _OF_CREEP * math.sqrt(plastic_creep(model)),
        _OF_ECHOES * max((min(echo_share(fit, number), 1.0) for number in others), default=0.0),
    )
    return math.hypot(
        _OF_THE_SOLVERS, _OF_MISFIT * model_error(fit), clutter * (_AFTER_BASELINE if fit.after_baseline else 1)
    )


def false_areas_m2(signatures: Signatures, tested: int | None = None) -> Real:
    """The same as the area of a leak at each place, with what a house that draws water there would pass for.

    A leak at the travel time τ from a fixed head shows only as sin²ωτ. Close to one, all of its signature therefore
    lies at the high frequencies at which the model is poorest, and the same error passes for a far larger leak.
    """
    fit, places = signatures.fit, signatures.places
    state, spans = fit.predictions[-1].state, range(len(fit.model.cells))
    pressure_m = np.concatenate([state.pressure_m(span, places.shares[places.on(span)]) for span in spans])
    nearness = (blur_s(fit.model) / signatures.from_fixed_s) ** 2
    areas_m2 = false_echo(fit, tested) * (1 + _BESIDE_A_FIXED_HEAD * nearness) / signatures.echo_per_size(Kind.LEAK)
    if not fit.model.house_waves:
        return np.asarray(areas_m2)
    errors_m2 = signatures.area_errors_m2(tested)
    ringing_m2 = errors_m2 * _RINGING_REACH_S / signatures.from_fixed_s * math.sqrt(max(misfit(fit), 1))
    drawn_m2 = _OF_A_DRAW * HOUSE_DRAW_M3_S / leak_flow_m_s(pressure_m)
    return np.asarray(np.sqrt(areas_m2**2 + ringing_m2**2 + drawn_m2**2))


def noise_factor(fit: Fit) -> float:
    """By how much the noise is taken as larger than it was measured.

    What is left of house connections is quick ringing, which is unlike a leak except beside a fixed head.
    """
    shares = [np.mean(fit.misfits[test].excess / (1 + fit.misfits[test].excess)) for test in fit.latest]
    houses = bool(fit.model.house_waves)
    plastic = creeps(fit.model) and not fit.after_baseline
    tails = 1 if houses else 1 + (_TAILS - 1) * float(np.mean(shares))
    return tails * max(1, _POOLED * ((houses or plastic) and len(fit.latest) > 1), _PLASTIC * plastic)


def blur_s(model: Model) -> float:
    """The travel time within which two echoes run into one."""
    ringing_s = min(_RINGING_S / 2, model.mesh.trip_s / 10) * bool(model.house_waves)
    return max(model.front_s / 2, ringing_s, _SMEAR * plastic_creep(model) * model.mesh.trip_s)


def creeps(model: Model) -> bool:
    return plastic_creep(model) > _PLASTIC_CREEP


def plastic_creep(model: Model) -> float:
    """How much further the plastic wall that creeps most stretches in the end, as a share of its first stretch."""
    keys = [key for key, prior in model.priors.items() if key.name is Name.CREEP and not prior.shapes]
    return min(max((float(np.abs(model.values[key]).sum()) for key in keys), default=0.0), 1.0)


def strength(fit: Fit, number: int) -> float:
    """The χ² that a scatterer explains and nothing else in the model could."""
    return (fit.model.value(Name.SIZE, number) / fit.error(Key(Name.SIZE, number))) ** 2


def misfit(fit: Fit) -> float:
    """The latest tests' residual over their noise: about 1 for a perfect model."""
    power = sum(float(np.sum(fit.predictions[test].residual ** 2 / fit.misfits[test].noise)) for test in fit.latest)
    tests = [fit.observations[test] for test in fit.latest]
    return math.sqrt(power / sum(2 * each.sensors * each.passed.sum() - 0.7 * len(each.steps) for each in tests))
