"""The random networks, each made from its number alone.

    case = random_network(17)
    recordings, truth = case.tested()
    analyse(case.drawing, recordings)

Odd numbers have a leak that echoes 3% of the wave that meets it. The shapes take turns, a pair of numbers each. The
valve and the first logger are at node T.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from core import simulation as sim
from core.networks import Link, Network, Node, Place, fence, paths_from
from core.pipeline import Sensor, Setup
from tests.benchmarks.random_cases import Case, impedance, leak_area_m2, one_of, street_logger
from tests.benchmarks.random_streets_cases import PLASTICS, STOCK, closure, laid_in, random_material, street_clutter

SHAPES = ("tree", "loop", "through", "offtake", "mid-main", "fenced")
PIPE_COUNTS = {2: 0.08, 3: 0.17, 4: 0.17, 5: 0.18, 6: 0.14, 7: 0.11, 8: 0.05, 9: 0.04, 10: 0.03, 12: 0.03}


@dataclass(frozen=True)
class RandomNetwork(Case):
    def describe(self):
        network = self.drawing.network
        pipes = " ".join(f"{link.name}:{link.section.length_m:.0f}" for link in network.links)
        loggers = " ".join(sensor.node for sensor in self.drawing.sensors)
        material = self.built.network.links[0].section.material
        return f"{len(network.links)} pipes of {material} ({pipes}), loggers at {loggers}, {self.describe_street()}"


class Town:
    """A network that grows pipe by pipe, as drawn and as built. `size` counts down from the widest bore."""

    def __init__(self, rng):
        self.rng, self.material = rng, random_material(rng)
        bores_m = STOCK[self.material][2]
        self.bores_m = bores_m[: rng.integers(2, len(bores_m)) + 1][::-1]
        self.nodes, self.drawn, self.built = {}, [], []

    def grow(self, start, end, size=0, heading=0.0, **fields):
        """A pipe to a new node."""
        rng, first = self.rng, self.nodes[start]
        length_m = rng.uniform(150, 400 if self.material in PLASTICS else 600)
        heading += rng.uniform(-0.3, 0.3)
        x, y = first.x + length_m * math.cos(heading), first.y + length_m * math.sin(heading)
        self.nodes[end] = Node(end, elevation_m=round(rng.uniform(-4, 4), 1), x=round(x), y=round(y), **fields)
        self.join(start, end, size)

    def join(self, start, end, size=0):
        """Half of the pipes are drawn against the flow."""
        first, last = (self.nodes[name] for name in (start, end)[:: one_of((1, -1), self.rng)])
        length_m = max(150, math.hypot(first.x - last.x, first.y - last.y)) * self.rng.uniform(1, 1.15)
        bore_m = self.bores_m[min(size, len(self.bores_m) - 1)]
        sections = laid_in(self.material, float(round(length_m)), bore_m, self.rng)
        twins = sum({link.start, link.end} == {start, end} for link in self.built)
        for links, section in zip((self.drawn, self.built), sections, strict=True):
            links.append(Link(first.name + last.name + "2" * twins, first.name, last.name, section))

    def unused_name(self):
        return next(name for name in "ABCDFGHJKLMNPQUVXYZ" if name not in self.nodes)

    def draw(self, name, low_l_s, high_l_s):
        self.nodes[name] = replace(self.nodes[name], demand_l_s=round(self.rng.uniform(low_l_s, high_l_s), 2))


def random_network(seed):
    rng = np.random.default_rng([seed, 11])
    kind, town = SHAPES[seed // 2 % len(SHAPES)], Town(rng)
    count = int(rng.choice(list(PIPE_COUNTS), p=list(PIPE_COUNTS.values())))
    level_m = round(rng.uniform(42, 65))
    town.nodes["R"] = Node("R", "reservoir", 0.0, 0.0, 0.0, level_m)
    loggers, tested = _fenced(town, min(count, 5)) if kind == "fenced" else _whole(town, kind, count)
    sensors = tuple(Sensor(name, node=name) for name in loggers)
    built = Setup((), sensors, network=Network(tuple(town.nodes.values()), tuple(town.built)), valve=Place("T"))
    beyond = [link for link in town.built if link.name not in tested]
    hidden = bool(beyond) and rng.random() < 0.7  # else the whole town is drawn, and the loggers enclose the valve
    drawing = replace(built, network=_drawn(town, tested if hidden else None))

    street = street_clutter(rng.random() < 0.5, seed, rng, busy_share=0.1)
    admittance = sum(1 / impedance(link.section) for link in built.network.links_at("T"))
    part = fence(_drawn(town, tested), built.valve, [sensor.place for sensor in sensors])
    scenario = sim.Scenario(
        flow_l_s=1000 * rng.uniform(5, 12) * admittance,
        pressure_m=level_m - town.nodes["T"].elevation_m - 1,
        valve=closure(2 * paths_from(part, built.valve, "time_s").farthest(), street, rng, hand_share=0.1),
        logger=street_logger(rng, len(sensors)),
        periods=3,
        street=street,
    )
    if rng.random() < 0.5:
        drawing = replace(drawing, flow_l_s=scenario.flow_l_s * rng.uniform(0.8, 1.2))
    leaks = [_leak(built, [link for link in town.built if link.name in tested], level_m, rng)] * (seed % 2)
    leaks += [_leak(built, beyond, level_m, rng)] if hidden and rng.random() < 0.5 else []
    errors_s = (0.0, *rng.uniform(-4, 4, len(sensors) - 1).tolist()) if len(sensors) > 1 else ()
    return RandomNetwork(seed, kind, drawing, built, replace(scenario, leaks=tuple(leaks)), (scenario.valve,), errors_s)


def _whole(town, kind, count):
    """A trunk from the reservoir to T, what the shape adds to it, and branches. Gives the loggers and the pipes."""
    rng = town.rng
    count = max(count, {"tree": 3, "loop": 3}.get(kind, 2))
    extra = {"loop": min(2, count - 2), "through": 1, "mid-main": 1}.get(kind, 0)
    trunk = ["R"]
    for _ in range(min(count - extra, max(2, count - 1 if kind == "offtake" else (count - extra + 2) // 2), 5) - 1):
        town.grow(trunk[-1], name := town.unused_name(), size=len(trunk) // 2)
        trunk.append(name)
    size, wanted = (len(trunk) - 1) // 2 + int(rng.random() < 0.3), []
    town.grow(trunk[-1], "T", size)
    if kind == "loop":
        start = one_of(trunk[1:][-2:], rng)
        if extra == 2:
            town.grow(start, name := town.unused_name(), size + rng.integers(2), 0.8)
            start, wanted = name, [name]
        town.join(start, "T", size + (1 if extra == 1 else rng.integers(2)))
    elif kind == "through":
        town.grow("T", "S", size, kind="reservoir", head_m=round(town.nodes["R"].head_m - rng.uniform(0.5, 4), 1))
    elif kind == "mid-main":
        town.grow("T", "E", size)
    elif kind == "offtake":
        town.draw(one_of(trunk[1:], rng), 1, 5)
    _branches(town, [name for name, node in town.nodes.items() if node.kind == "junction" and name != "T"], count)
    ends = [name for name in town.nodes if sum(name in (link.start, link.end) for link in town.built) == 1]
    order = [*rng.permutation(ends).tolist(), *wanted, *rng.permutation(list(town.nodes)).tolist()]
    free = [name for name in dict.fromkeys(order) if name != "T" and town.nodes[name].kind == "junction"]
    loggers = int(np.clip(round(count / 2.2 + rng.uniform(-0.7, 0.9)), 1, 4))
    return ["T", *free[: loggers - 1]], {link.name for link in town.built}


def _fenced(town, count):
    """A street from W by way of T to E, in a town that feeds it from both ends."""
    rng = town.rng
    town.grow("R", "O")
    town.grow("O", "W", 1, 0.6)
    town.grow("O", "I", 0, -0.6)
    town.grow("W", "Z", 2, 1.6, demand_l_s=round(rng.uniform(0.3, 2), 2))
    first, inner = len(town.built), ["A"] * (count > 2)
    for start, end in zip(["W", *inner, "T"], [*inner, "T", "E"], strict=True):
        town.grow(start, end, 1)
    names = set(town.nodes)
    _branches(town, inner, first + count)
    tested = {link.name for link in town.built[first:]}
    ends = sorted(set(town.nodes) - names)[-1:] if rng.random() < 0.7 else []
    town.grow("E", "Y", 1, -1.0, demand_l_s=round(rng.uniform(0.3, 3), 2))
    if rng.random() < 0.7:
        town.join("I", "Y", 1)
    return ["T", "W", "E", *ends], tested


def _branches(town, roots, count):
    """Dead ends, some with a customer, until the town has `count` pipes."""
    roots, side = list(roots), 1
    while len(town.built) < count:
        degrees = [sum(name in (link.start, link.end) for link in town.built) for name in roots]
        root = roots[int(np.argmin(np.abs(np.array(degrees) - 1.9) + town.rng.uniform(0, 0.9, len(roots))))]
        town.grow(root, name := town.unused_name(), town.rng.integers(1, 3), side * 1.4)
        if town.rng.random() < 0.4:
            town.draw(name, 0.2, 1.0)
        roots, side = [*roots, name], -side


def _drawn(town, pipes):
    """The named pipes, or all. Demands are up to 30% off, and a node is open where the town goes on."""
    links = [link for link in town.drawn if pipes is None or link.name in pipes]
    kept, cut = (
        {name for link in some for name in (link.start, link.end)} for some in (links, {*town.drawn} - {*links})
    )
    nodes = [
        replace(
            node, kind="open" if name in cut else node.kind, demand_l_s=node.demand_l_s * town.rng.uniform(0.7, 1.3)
        )
        for name, node in town.nodes.items()
        if name in kept
    ]
    return Network(tuple(nodes), tuple(links))


def _leak(built, links, level_m, rng):
    """Anywhere on these pipes, but for a tenth of each at either end."""
    lengths_m = np.array([link.section.length_m for link in links])
    link = links[rng.choice(len(links), p=lengths_m / lengths_m.sum())]
    place = Place(None, link.name, rng.uniform(0.1, 0.9) * link.section.length_m)
    area_m2 = leak_area_m2(link.section, level_m - built.network.elevation_at(place))
    return sim.Leak(place.position_m, area_m2, link.name)
