"""What is believed of a main before the test. These spreads are the weights of the objective's second term."""

import math
from dataclasses import replace

import numpy as np

from core.analysis.inversion.houses import with_even_ringing
from core.analysis.inversion.model import FIRST_RISER, Clutter, Key, Kind, Model, Name, Prior, Scatterer
from core.analysis.mesh import Mesh
from core.analysis.preparation.observation import Observation
from core.arrays import Real
from core.constants import GRAVITY_M_S2
from core.hydraulics.media import leak_conductance_per_s, leak_flow_m_s
from core.networks import MATERIALS, Section, creeps, find_material

MOST_SLOWNESS = 0.42  # wave speeds from two thirds of the drawing's to one and a half times it
_FIRST_CLUTTER = {
    Clutter.ROUGHNESS: 0.01,
    Clutter.WEAR: 0.01,
    Clutter.BORES: 0.02,
    Clutter.PLASTICS: 0.05,
    Clutter.SERVICES: 0.003,
}
_STICK_M = 6.0  # a pipe is laid in sticks of about this length
_WEAR_M = 60.0  # and wears alike over about this distance
_SAMPLES_A_CELL = 1.5  # of an echo's delay, so that the profile can match all but the top of the band
_CREEP_STEP = 2.8  # from one retardation time to the next: any wall's creep is then a sum of the model's terms
_SERVICE_STEP = 5.0  # the same for house connections, whose creep is small
_HYDRANT_LOSS_S2_M5 = 6000.0  # three velocity heads in an 80 mm riser
_HOSE_IMPEDANCE_S_M2 = 12_000.0  # 65 mm at 400 m/s
_SHIFT = 0.01  # of the way to the farthest point: how well a place along a pipe is known
_MOST_SHIFT = 0.07
# How much a feature's size may seem to change between tests: a leak's with the logger's gain, air with pressure.
_GROWTH = {Kind.LEAK: 0.02, Kind.THROTTLE: 0.05, Kind.POCKET: 0.2}


def drawn_model(mesh: Mesh, observation: Observation) -> Model:
    """The main as drawn, with uniform walls."""
    links, rate_hz = len(mesh.links), observation.rate_hz
    priors = {
        Key(Name.COMMON_SLOWNESS): Prior.of(0, 0.12, -MOST_SLOWNESS, MOST_SLOWNESS),
        Key(Name.FRICTION): Prior.of(mesh.friction_factors, 0.02, 0, 0.3),
        Key(Name.UNSTEADY_FRICTION): Prior.of([1, 0], [1.5, 0.4], [0, -1], [10, 1]),
    }
    if links > 1:
        priors[Key(Name.SLOWNESS)] = Prior.of(np.zeros(links), 0.08, -0.3, 0.3)
        # The wave shows only ratios of impedance, so the pipe at the valve is taken to be as drawn.
        loose = (np.arange(links) != mesh.spans[mesh.spans_at(mesh.valve)[0]].link) * 1.0
        priors[Key(Name.IMPEDANCE)] = Prior.of(0, 0.002 + 0.008 * loose, -1, 1, shapes={Clutter.BORES: loose})
    if mesh.fixed.sum() > 1 or any(link.flow_l_s is not None for link in mesh.links):
        usual = [0.02 * 0.3 / link.section.diameter_m for link in mesh.links]  # f·v/D at 0.3 m/s
        priors[Key(Name.THROUGH_FLOW)] = Prior.of(0, usual, 0)
    if added := range(mesh.first_added, len(mesh.nodes)):
        priors[Key(Name.SHIFT)] = _shifts(mesh, added)
    times_s, keys = [], []
    for number, (link, model_link) in enumerate(zip(mesh.links, _longest_alike(mesh), strict=True)):
        step = _CREEP_STEP if creeps(link.section) else _SERVICE_STEP * (1 + links // 20)
        count = 1 + math.ceil(math.log(observation.count) / math.log(step))
        times_s.append(np.geomspace(0.5, observation.count / 2, count) / rate_hz)
        priors[Key(Name.CREEP, number)] = _creep(link.section, count, model_link != number)
        keys.append(tuple(Key(Name.CREEP, each) for each in sorted({number, model_link})))
    cells, front_s = (1,) * len(mesh.spans), observation.trial.closure.front_s
    model = Model(mesh, cells, tuple(times_s), tuple(keys), np.empty(0), front_s, {})
    return model.with_unknowns(priors).with_clutter(_FIRST_CLUTTER)


def with_walls(model: Model, rate_hz: float) -> Model:
    """The model with an unknown profile along each span: white from stick to stick, plus a slow part.

    The slow part's correlation falls as exp(−x/ℓ), so its spectrum is 2ℓ/(1 + (kℓ)²) at the wavenumber k.
    """
    mesh, priors, cells = model.mesh, {}, []
    for number, (length_m, travel_s) in enumerate(zip(mesh.lengths_m, mesh.spans_s, strict=True)):
        cells.append(count := max(round(2 * travel_s * rate_hz / _SAMPLES_A_CELL), 2))
        cell_m, wavenumbers = length_m / count, np.pi * np.arange(count) / length_m
        wear_m = min(_WEAR_M, length_m / 2)
        shapes = {
            Clutter.ROUGHNESS: np.full(count, min(_STICK_M / cell_m, 1)),
            Clutter.WEAR: 2 * wear_m / cell_m / (1 + (wavenumbers * wear_m) ** 2),
        }
        priors[Key(Name.WALL, number)] = Prior.of(np.zeros(count), 0, shapes=shapes)
    return with_even_ringing(replace(model, cells=tuple(cells)).with_unknowns(priors), rate_hz)


def with_test(model: Model, observation: Observation, test: int, after_baseline: bool = False) -> Model:
    """Add what is unknown about test number `test`."""
    mesh, gauges = model.mesh, observation.trial.gauges
    impedance, sample_s = valve_impedance_s_m2(mesh), 1 / observation.rate_hz
    pressure_m = max(float(observation.level_m[0]), 1.0)
    matched_m2 = 1 / impedance / float(leak_conductance_per_s(pressure_m))  # an opening that echoes nothing
    priors = {Key(Name.VALVE_AREA, 0, test): Prior.of(0, matched_m2, 0, 10 * matched_m2)}
    if test:
        priors[Key(Name.TEST_SLOWNESS, 0, test)] = Prior.of(0, 0.02 if after_baseline else 0.002, -0.1, 0.1)
        priors[Key(Name.TEST_FRICTION, 0, test)] = Prior.of(0, 0.25 if after_baseline else 0.1, -2, 2)
    if demands_l_s := [node.demand_l_s for node in mesh.nodes if node.kind == "junction" and node.demand_l_s > 0]:
        areas_m2 = np.array(demands_l_s) / 1000 / leak_flow_m_s(pressure_m)
        priors[Key(Name.DEMAND, 0, test)] = Prior.of(areas_m2, 0.5 * areas_m2, 0)
    if mesh.sensors[gauges[0].log.sensor] == mesh.valve:
        # 2.4 m of 80 mm pipe has an inertance of 50 s²/m², and 2 m of 65 mm hose a storage of 4e-7 m². Wider priors
        # would let the riser pass for a piece of a narrow main, and move every place along it.
        least = np.array([1e-3 * impedance * sample_s, 1e-6 * sample_s / impedance, 0])
        prior = Prior.of(least, [80, 3e-7, 0.01 * impedance], least)
        first = model.priors.get(FIRST_RISER, prior)
        if first.mean[0] > first.low[0]:  # a long hose was found
            prior = replace(prior, mean=first.mean, spread=np.append(first.spread[:2], prior.spread[2]))
        priors[Key(Name.RISER, 0, test)] = prior
    for row, gauge in list(enumerate(gauges))[1:]:
        priors[Key(Name.LOGGER, row, test)] = (
            Prior.of([1, 0, 0, 0, 0, 0], [0.02, 10, 0.1, 0.1, 0.1, 0.1], [0.8, -80, *[-1] * 4], [1.25, 80, *[1] * 4])
            if gauge.own_clock
            else Prior.of([1, 0], [0.02, 0.1], [0.8, -1], [1.25, 1])
        )
    return model.with_unknowns(priors)


def with_hydrant_loss(model: Model, observation: Observation, test: int) -> Model:
    """Let the riser lose as much head as a hydrant may. A first fit would misuse that freedom."""
    if (prior := model.priors.get(key := Key(Name.RISER, 0, test))) is None:
        return model
    resistance = _HYDRANT_LOSS_S2_M5 * observation.trial.closure.height / valve_impedance_s_m2(model.mesh)
    return model.with_unknowns({key: replace(prior, spread=np.hypot(prior.spread, [0, 0, resistance]))})


def with_long_hose(model: Model, travel_s: float) -> Model:
    """The model with a hose of about this travel time as the first test's riser."""
    prior = model.priors[FIRST_RISER]
    hose = travel_s * np.array([_HOSE_IMPEDANCE_S_M2, 1 / _HOSE_IMPEDANCE_S_M2, 0])
    prior = replace(prior, mean=prior.mean + hose, spread=np.hypot(prior.spread, hose / 2))
    return model.with_unknowns({FIRST_RISER: prior}).with_values({FIRST_RISER: prior.mean})


def with_scatterer(
    model: Model, scatterer: Scatterer, share: float, size: float, full: float, pocket_s: float
) -> Model:
    """Add a feature. `full` is about the size at which it would echo the whole wave."""
    number, kind, front_s = max(model.scatterers, default=-1) + 1, scatterer.kind, model.front_s
    low, high = (-2.0, 2.0) if kind is Kind.STEP else (1e-6 * full, 30 * full)
    priors = {Key(Name.SIZE, number): Prior.of(0, 10 * full, low, high)}
    values = {Key(Name.SIZE, number): [float(np.clip(size, max(low, -0.7), 0.7 * full))]}
    if kind is Kind.POCKET:
        priors[Key(Name.POCKET, number)] = Prior.of(
            [max(pocket_s, 0.1 * front_s), 0],
            [3 * front_s + pocket_s, 0.7],
            [0.01 * front_s, 0],
            [np.inf, 1.5],
            [front_s / 3, 2],
        )
    if not kind.at_reservoir:
        stride = max(front_s / model.mesh.spans_s[scatterer.span] / 4, 1 / model.cells[scatterer.span])
        priors[Key(Name.POSITION, number)] = Prior.of(share, 0.3, 1e-4, 1 - 1e-4, stride)
    return replace(model.with_unknowns(priors).with_values(values), scatterers={**model.scatterers, number: scatterer})


def with_growth(model: Model) -> Model:
    """Let the baseline's features differ a little in a later test."""
    kinds = {number: each.kind for number, each in model.scatterers.items() if each.kind in _GROWTH}
    return model.with_unknowns({Key(Name.GROWTH, n): Prior.of(1, _GROWTH[kind], 0) for n, kind in kinds.items()})


def valve_impedance_s_m2(mesh: Mesh) -> float:
    """Joukowsky's rise at the valve for each m³/s that is stopped: a/(gA), of its pipes side by side."""
    links = mesh.link_of[mesh.spans_at(mesh.valve)]
    return float(1 / sum(GRAVITY_M_S2 * mesh.links[link].section.area_m2 / mesh.speeds_m_s[link] for link in links))


def _shifts(mesh: Mesh, nodes: range) -> Prior:
    """A node moves along its pipe, but never as far as the next one."""
    reach_m = mesh.trip_s / 2 * float(np.average(mesh.speeds_m_s[mesh.link_of], weights=mesh.spans_s))

    def room_m(node: int, sign: int) -> float:
        span = mesh.spans[int(np.flatnonzero(mesh.incidence[:, node] == sign)[0])]
        share = 0.48 if min(span.start, span.end) >= mesh.first_added else 0.98
        return min(share * span.length_m, _MOST_SHIFT * reach_m)

    low_m, high_m = ([sign * room_m(node, sign) for node in nodes] for sign in (-1, 1))
    return Prior.of(0, _SHIFT * reach_m, low_m, high_m)


def _longest_alike(mesh: Mesh) -> list[int]:
    """For each link, of those drawn as the same plastic. With a creep of its own, each could hide a leak in it."""
    materials = [find_material(link.section.material) for link in mesh.links]
    by_length = sorted(range(len(materials)), key=lambda number: (mesh.links[number].section.length_m, -number))
    longest = {materials[number]: number for number in by_length}
    return [longest[each] if each and each.creep else number for number, each in enumerate(materials)]


def _creep(section: Section, count: int, difference: bool) -> Prior:
    """A wall's own retardation times fall between those of the model, which then needs slightly negative terms."""
    terms: Real = np.ones(count)
    if not creeps(section):
        return Prior.of(0 * terms, 0, -0.05, 0.5, shapes={Clutter.SERVICES: terms})
    material = find_material(section.material) or MATERIALS["PE"]
    usual = max(sum(share for _, share in material.creep), 0.05)
    if difference:
        return Prior.of(0 * terms, 0, -usual, 3.0, shapes={Clutter.PLASTICS: usual**2 * terms})
    return Prior.of(usual / 15 * terms, usual / 3, -usual / 15, 3.0)
