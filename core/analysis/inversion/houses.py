"""What is believed of house connections, which lie along a main at random.

Each stores water, loses energy as its plastic creeps, and rings at the frequency of its length. They are sorted into
classes by that frequency. The storage of a class varies along a span as a sum of cosines, and cosine number 4fT sends
back the waves of frequency f, for the span's travel time T (Bragg's condition). So a class needs its own unknowns
near its own frequency. Well below it the classes act alike, and a group of neighbours shares them.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from core.analysis.inversion.model import Clutter, Connection, Key, Model, Name, Prior
from core.analysis.preparation.observation import Observation
from core.analysis.preparation.resampling import BAND
from core.arrays import Index, Real
from core.constants import GRAVITY_M_S2
from core.hydraulics.media import USUAL_HOUSE_LOSSES

HOUSE_DRAW_M3_S = 7e-5  # a running tap, or a cistern that fills
USUAL_ADMITTANCE_M2_S = 1.4e-5  # gA/a of 26 mm of PE
_WIDEST = 3.0  # times that
# The spread, bounds and stride of each unknown of `Connection`. A place's stride is in the connection's travel time.
_OF_A_CONNECTION = (
    (0.0, USUAL_ADMITTANCE_M2_S / 2, 0.5, 0.02),
    (1e-4, 1e-7, -6.0, -0.03),
    (1 - 1e-4, 2e-4, -2.0, 0.3),
    (0.4, 1e-5, 0.08, 0.1),
)
_DRAWS_A_M = 0.002
_DRAW_HZ = 2.0  # how finely they are placed
_FIRST_RINGING, _USUAL_RINGING = 0.002, 0.003
_USUAL_LOWEST_HZ = 3.8
_CROWDINGS = (1.0, 0.3, 0.6, 1.5, 2.2)
_RINGING_HZ = (2.5, 50.0)  # house connections of 35 m to 4 m, and their overtones
_RINGING_STEP = 1.13
_BRAGG = (0.82, 1.18)
_HIGHEST_CLASS_HZ = 20.0
# From the finest model to the coarsest: the highest frequency whose echoes are fitted, and the classes in a group.
_DETAILS = ((20.0, 2), (14.0, 2), (14.0, 3), (10.0, 3), (10.0, 4), (8.0, 4), (8.0, 6), (6.0, 6), (5.0, 9), (4.0, 18))
_MOST_UNKNOWNS = (130, 400)  # on one link, of faint houses and of loud ones. More links raise it by their fourth root
_MOST_SLOPE_NUMBERS = 2e6  # unknowns times samples, so that a test with many sensors fits in the memory


def with_even_ringing(model: Model, rate_hz: float) -> Model:
    """Let each link have house connections that are spread evenly along it."""
    mesh, priors = model.mesh, {}
    step = math.log(_RINGING_STEP) * (1 + len(mesh.links) // 15)
    ringing_hz = np.exp(np.arange(math.log(_RINGING_HZ[0]), math.log(min(_RINGING_HZ[1], BAND * rate_hz)), step))
    # A connection's storage goes as its length, and so as one over its frequency. A narrow main feels it more.
    for link, felt in enumerate(np.median(mesh.storages_s2) / mesh.storages_s2) if len(ringing_hz) else ():
        shape = np.clip(felt, 0.1, 10) * (5 / np.maximum(ringing_hz, 4)) ** 2
        priors[Key(Name.RINGING, link)] = Prior.of(
            0 * shape, 0, 0, 0.5, shapes={Clutter.RINGING: shape}, terms=range(len(shape))
        )
    model = replace(model, ringing_hz=ringing_hz).with_unknowns(priors)
    return model.with_clutter({Clutter.RINGING: np.full(len(ringing_hz), _FIRST_RINGING)})


def usual_streets(model: Model) -> Iterator[Model]:
    """The model with a street's usual houses as its first guess, and with fewer and more.

    Fronts outrun the houses' storage, and a guess that is far off puts them in the wrong valley of the objective.
    """
    keys, usual = [key for key in model.priors if key.name is Name.RINGING], model.ringing_hz > _USUAL_LOWEST_HZ
    for size in _USUAL_RINGING * model.narrowness * np.array(_CROWDINGS):
        values = {key: size * model.priors[key].shapes[Clutter.RINGING] * usual for key in keys}
        yield model.with_values(values).with_clutter({Clutter.RINGING: np.full(len(usual), size)})


def with_house_connections(model: Model, observation: Observation, loud: bool) -> Model:
    """Let the connections' storage vary along each span, as finely as the work allows, and a few houses draw water."""
    mesh, classes = model.mesh, len(model.ringing_hz)
    travels_s = (mesh.spans_s * math.exp(model.value(Name.COMMON_SLOWNESS))).tolist()
    most = min(_MOST_UNKNOWNS[loud] * len(mesh.links) ** 0.25, _MOST_SLOPE_NUMBERS / len(observation.data))
    pressure_m = max(float(observation.level_m[0]), 5.0)
    for top_hz, size in _DETAILS:
        groups = _groups(model.ringing_hz, size)
        chosen = [_waves(model.ringing_hz, groups, top_hz, *each) for each in zip(travels_s, model.cells, strict=True)]
        if sum(each.shape[1] for each in chosen) <= most:
            break
    members = np.vstack([np.eye(classes), groups])
    typical = np.round(members @ np.arange(classes) / members.sum(axis=1)).astype(np.intp)
    priors, waves = {}, {}
    for number, (span, travel_s, (terms, cosines)) in enumerate(zip(mesh.spans, travels_s, chosen, strict=True)):
        section = mesh.links[span.link].section
        shape = (members @ model.priors[Key(Name.RINGING, span.link)].shapes[Clutter.RINGING])[terms]
        # The draws are a Poisson stream of equal conductances, each over the span's storage.
        draws = min(math.ceil(4 * travel_s * _DRAW_HZ), model.cells[number])
        storage_m2 = GRAVITY_M_S2 * section.area_m2 * travel_s**2 / span.length_m
        each, count = HOUSE_DRAW_M3_S / (2 * pressure_m) / storage_m2, _DRAWS_A_M * span.length_m
        mean, spread = np.zeros((2, len(terms) + draws))
        mean[len(terms)], spread[len(terms) :] = count * each / 2, math.sqrt(count) * each
        spread[len(terms)] = math.hypot(spread[len(terms)], count * each)
        shapes = {Clutter.RINGING: np.pad(shape * section.length_m / span.length_m, (0, draws))}
        priors[Key(Name.HOUSES, number)] = Prior.of(
            mean, spread, shapes=shapes, terms=np.pad(typical[terms], (0, draws))
        )
        waves[number] = np.hstack([[terms, cosines], [np.full(draws, len(members)), np.arange(draws)]])
    blends = members / members.sum(axis=1, keepdims=True)
    return replace(model, house_waves=waves, house_blends=blends).with_unknowns(priors)


def with_connections(model: Model, span: int, rows: Real) -> Model:
    """The model with these single connections, each a row of `Connection`, on a span that has none."""
    spread, low, high, stride = (np.tile(each, (len(rows), 1)) for each in _OF_A_CONNECTION)
    mean, low, high = rows.copy(), low.ravel(), high.ravel()
    mean[:, Connection.ADMITTANCE], mean[:, Connection.DRAW] = USUAL_ADMITTANCE_M2_S, 0
    # Any of them may stand for any house, so each is known beforehand to about their spacing.
    spread[:, Connection.SHARE] = min(1 / len(rows), 0.4)
    stride[:, Connection.SHARE] *= np.exp(rows[:, Connection.LOG_TIME]) / model.mesh.spans_s[span]
    priors = {
        (key := Key(Name.CONNECTIONS, span)): Prior.of(mean.ravel(), spread.ravel(), low, high, stride.ravel()),
        Key(Name.HOUSE_LOSSES): Prior.of(USUAL_HOUSE_LOSSES, [0.03, 0.02, 0.01], [0, -0.1, 0], 0.3),
    }
    return model.with_unknowns(priors).with_values({key: np.clip(rows.ravel(), low, high)})


def like_a_house(storage_m2: float, travel_s: float) -> bool:
    """Whether a branch is so narrow that it may be a house connection."""
    return storage_m2 / travel_s < _WIDEST * USUAL_ADMITTANCE_M2_S


def draw_rows(model: Model) -> Index:
    """Where the unknowns for the water that houses draw stand in the model's vector."""
    parts, draw = model.layout.parts, len(model.house_blends)
    pairs = model.house_waves.items()
    return np.concatenate([parts[Key(Name.HOUSES, n)].start + np.flatnonzero(waves[0] == draw) for n, waves in pairs])


def _groups(ringing_hz: Real, size: int) -> Real:
    """(groups, classes): 1 for the members."""
    numbers = np.where(ringing_hz < _HIGHEST_CLASS_HZ, np.arange(len(ringing_hz)) // size, -1)
    return np.asarray(numbers == np.arange(numbers.max(initial=-1) + 1)[:, None], dtype=float)


def _waves(ringing_hz: Real, groups: Real, top_hz: float, travel_s: float, cells: int) -> Index:
    """A row that counts the classes and then the groups, and a row that counts the cosines."""
    bands_hz = [(_BRAGG[0] * each, _BRAGG[1] * each * (each < top_hz)) for each in ringing_hz]
    bands_hz += [(0.0, min(_BRAGG[0] * float(np.median(ringing_hz[each > 0])), top_hz)) for each in groups]
    pairs = [
        (term, cosine)
        for term, (low_hz, high_hz) in enumerate(bands_hz)
        for cosine in range(max(round(4 * travel_s * low_hz), 1), min(round(4 * travel_s * high_hz) + 1, cells))
    ]
    return np.array(pairs, dtype=np.intp).reshape(-1, 2).T
