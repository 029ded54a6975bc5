"""Tests at random hydrants of towns, each made from its number and the towns' EPANET files.

    case = random_town(17, [Path("one.inp"), Path("other.inp")])
    recordings, truth = case.tested()
    analyse(case.drawing, recordings)

Odd numbers have a leak. The towns take turns, a pair of numbers each, first without houses and then with them. With
three towns, any 120 numbers in a row hold each town, state and closure in its fair share.
"""

import math
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from core import simulation as sim
from core.constants import GRAVITY_M_S2
from core.networks import Place, paths_from, read_network
from core.pipeline import Sensor, Setup
from tests.benchmarks.random_cases import Case, impedance, one_of

DRAWN_M_S = 1150.0
CLOSURES_S = (0.06, 0.12, 0.2)  # the first in half of the cases
HOUSES_PER_KM = (0.0, 20.0)
WAVE_M, RECORD_S = 8.0, 6.0
LEAST_PRESSURE_M = 22.0  # at the hydrant, so that the wave leaves 14 m
LEAST_WET_M = 10.0  # at a logger or a leak
HYDRANT_MAIN_M = (0.09, 0.31)
LOGGERS_M, LEAK_M, LEAK_L_S = (200.0, 700.0), (100.0, 450.0), (1.0, 5.0)
NEAR_M = 60.0
HYDRANTS_M = (250.0, 700.0)  # from the first of a survey


@dataclass(frozen=True)
class RandomTown(Case):
    """`kind` is the name of the town's file."""

    leak_l_s: float = 0.0
    leak_away_m: float = 0.0

    @property
    def near_m(self):
        return NEAR_M

    def describe(self):
        valve, *loggers = (sensor.node for sensor in self.drawing.sensors)
        test = f"{self.scenario.flow_l_s:.1f} L/s at {valve}, {self.scenario.pressure_m:.0f} m"
        leak = f", leak of {self.leak_l_s:.1f} L/s {self.leak_away_m:.0f} m away" if self.leak_l_s else ""
        return f"{test}, loggers at {' '.join(loggers)}, {self.describe_street()}{leak}"


def conditions(seed, towns):
    """The number of the town, its houses a kilometre, and the closure's time."""
    turn, cell = divmod(seed // 2, 2 * towns)
    slower = 1 + (turn % 10 // 2 + cell) % 2
    return cell % towns, HOUSES_PER_KM[cell // towns], CLOSURES_S[slower * ((turn + cell) % 2)]


def random_town(seed, paths):
    rng = np.random.default_rng([seed, 12])
    number, houses_per_km, closure_s = conditions(seed, len(paths))
    drawn = drawn_town(paths[number])
    network = as_built(drawn, rng)
    valve, loggers, leak_places, flow_l_s, supply = _site(network, sim.Supply(network), rng)
    sensors = tuple(Sensor(f"P{count}", node=name) for count, name in enumerate((valve.node, *loggers), 1))
    built = Setup((), sensors, paths[number].stem, network=network, valve=valve)
    drawing = replace(built, network=drawn, flow_l_s=flow_l_s * rng.uniform(0.9, 1.1))
    gains = tuple(rng.uniform(0.99, 1.01, len(sensors)).tolist())
    scenario = sim.Scenario(
        flow_l_s=flow_l_s,
        pressure_m=round(supply.pressure_m(valve), 1),
        valve=sim.ValveMove(closure_s, one_of(("smooth", "linear", "uneven"), rng)),
        logger=sim.Logger(200.0, 60.0, sim.Noise(0.03, rng.uniform(0.3, 0.8)), gains),
        street=sim.Street(0.015, 150.0, houses_per_km, riser_m=2.4, street_seed=seed),
        record_s=RECORD_S,
    )
    errors_s = (0.0, *rng.uniform(-4, 4, len(loggers)).tolist())
    case = RandomTown(seed, built.name, drawing, built, scenario, (scenario.valve,), errors_s)
    if seed % 2 == 0:
        return case
    (place, away_m), leak_l_s = one_of(leak_places, rng), rng.uniform(*LEAK_L_S)
    area_m2 = leak_l_s / 1000 / math.sqrt(2 * GRAVITY_M_S2 * round(supply.pressure_m(place), 1))
    leaks = (sim.Leak(place.position_m, area_m2, place.pipe),)
    return replace(case, scenario=replace(scenario, leaks=leaks), leak_l_s=leak_l_s, leak_away_m=away_m)


def random_shut_valve(seed, paths):
    """An intact town with a valve shut where a leak might have been. The drawing has it open."""
    case = random_town(seed | 1, paths)
    (leak,) = case.scenario.leaks
    scenario = replace(case.scenario, leaks=(), features=(sim.ShutValve(leak.position_m, leak.pipe),))
    return replace(case, seed=seed, scenario=scenario, leak_l_s=0.0)


def random_survey(seed, paths, count=3):
    """That test, and more of the same town, from hydrants around the first of each three. Their valves move alike."""
    first, rng = random_town(seed, paths), np.random.default_rng([seed, 13])
    network, cases = first.built.network, [first]
    supply = sim.Supply(network)
    for number in range(1, count):
        ways_m = paths_from(replace(network, devices=()), cases[(number - 1) // 3 * 3].built.valve).nodes
        used = {case.built.valve.node for case in cases}
        around = {name for name, way_m in ways_m.items() if _within(HYDRANTS_M, way_m) or number % 3 == 0} - used
        try:
            valve, loggers, _, flow_l_s, running = _site(network, supply, rng, around)
        except ValueError:  # a dead end with one hydrant in reach
            break
        sensors = tuple(Sensor(f"P{count}", node=name) for count, name in enumerate((valve.node, *loggers), 1))
        built = replace(first.built, sensors=sensors, valve=valve)
        drawing = replace(built, network=first.drawing.network, flow_l_s=flow_l_s * rng.uniform(0.9, 1.1))
        scenario = replace(first.scenario, flow_l_s=flow_l_s, pressure_m=round(running.pressure_m(valve), 1))
        cases.append(replace(first, drawing=drawing, built=built, scenario=scenario))
    return cases


@cache
def drawn_town(path):
    """The model, with one wave speed for all of its pipes."""
    network = read_network(path).network
    links = (replace(link, section=replace(link.section, wave_speed_m_s=DRAWN_M_S)) for link in network.links)
    return replace(network, links=tuple(links))


def as_built(drawn, rng):
    """Wave speeds are off by up to 8% in all, by 3% for each bore and by 2.5% for each pipe, and lengths by 1%.

    Demands are 70 to 110% of the model's in all, and off by 30% at each node.
    """
    overall = rng.uniform(0.92, 1.08)
    by_bore = {bore_m: rng.normal(1, 0.03) for bore_m in sorted({link.section.diameter_m for link in drawn.links})}
    links = []
    for link, (speed, length) in zip(drawn.links, rng.normal(1, (0.025, 0.01), (len(drawn.links), 2)), strict=True):
        section = link.section
        speed_m_s, length_m = DRAWN_M_S * overall * by_bore[section.diameter_m] * speed, section.length_m * length
        links.append(replace(link, section=replace(section, wave_speed_m_s=float(speed_m_s), length_m=float(length_m))))
    factors = (rng.uniform(0.7, 1.1) * rng.lognormal(-(0.3**2) / 2, 0.3, len(drawn.nodes))).tolist()
    nodes = (replace(node, demand_l_s=node.demand_l_s * each) for node, each in zip(drawn.nodes, factors, strict=True))
    return replace(drawn, nodes=tuple(nodes), links=tuple(links))


def _site(network, supply, rng, among=None):
    """The valve, the other loggers, the places for a leak, the valve's flow, and the town's heads while it runs."""
    pipes_only = replace(network, devices=())
    for number in rng.permutation(len(network.nodes)):
        valve = Place(network.nodes[number].name)
        if among is not None and valve.node not in among:
            continue
        mains = [link.section for link in network.links_at(valve.node) if not link.shut]
        bore_m = max((section.diameter_m for section in mains), default=0)
        if not (_is_hydrant(network, supply, valve, LEAST_PRESSURE_M) and _within(HYDRANT_MAIN_M, bore_m)):
            continue
        paths = paths_from(pipes_only, valve)
        near = [name for name, way_m in paths.nodes.items() if _within(LOGGERS_M, way_m)]
        near = [name for name in near if _is_hydrant(network, supply, Place(name), LEAST_WET_M)]
        flow_l_s = 1000 * WAVE_M * sum(1 / impedance(section) for section in mains)
        running = sim.Supply(network, valve, flow_l_s)
        places = _leak_places(paths, running, rng)
        if len(near) >= 3 and places and running.pressure_m(valve) >= LEAST_PRESSURE_M:
            return valve, rng.choice(near, 3, replace=False).tolist(), places, flow_l_s, running
    raise ValueError(f"No junction of {network.origin} has the pressure, the main and the neighbours for a test.")


def _is_hydrant(network, supply, place, pressure_m):
    is_plain = network.node(place.node).kind == "junction" and not network.across(place.node)
    return is_plain and supply.pressure_m(place) >= pressure_m


def _leak_places(paths, supply, rng):
    """A place for about every 10 m of pipe at a leak's distance from the valve, with that distance."""
    near = (name for name, way_m in paths.nodes.items() if way_m < LEAK_M[1])
    links = {link.name: link for name in near for link in paths.network.links_at(name) if not link.shut}
    places = [
        Place(None, name, position_m)
        for name, link in links.items()
        for position_m in np.arange(rng.uniform(0, 10), link.section.length_m, 10).tolist()
    ]
    wet = (place for place in places if supply.pressure_m(place) >= LEAST_WET_M)
    return [(place, way_m) for place in wet if _within(LEAK_M, way_m := paths.to(place))]


def _within(bounds, value):
    return bounds[0] <= value <= bounds[1]
