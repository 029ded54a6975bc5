"""A setup as routes between named ends. A line is one route of several sections, and a network has one a pipe."""

import heapq
import math
from bisect import bisect_left
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate

import numpy as np
from numpy.typing import ArrayLike

from core.arrays import Real
from core.constants import GRAVITY_M_S2
from core.messages import InputError
from core.networks import Device, Link, Network, Node, Place
from core.pipeline import Section, Setup, first_wave_speed_m_s
from core.simulation.extent import Extent, extent_of
from core.simulation.scenario import Scenario

_ANY_TEST = Scenario(1.0)


@dataclass(frozen=True)
class Route:
    """Sections in series from node `start`, which is at position 0, to node `end`."""

    pipe: str | None
    start: str
    end: str
    sections: tuple[Section, ...]
    elevation_m: tuple[tuple[float, float], ...]

    @cached_property
    def joints_m(self) -> Real:
        return np.array([0.0, *accumulate(section.length_m for section in self.sections)])

    @cached_property
    def joints_s(self) -> Real:
        """When a wave from the start reaches each joint."""
        return np.array([0.0, *accumulate(each.length_m / first_wave_speed_m_s(each) for each in self.sections)])

    @property
    def end_m(self) -> float:
        return self.joints_m.item(-1)

    @property
    def travel_s(self) -> float:
        return self.joints_s.item(-1)

    def elevation_at(self, position_m: ArrayLike) -> Real:
        positions_m, elevations_m = zip(*self.elevation_m, strict=True)
        return np.asarray(np.interp(np.asarray(position_m, dtype=float), positions_m, elevations_m))

    def section_at(self, position_m: float) -> Section:
        return self.sections[bisect_left(self.joints_m, position_m, 1, len(self.sections)) - 1]


@dataclass(frozen=True)
class RouteLayout:
    """What the loggers can hear of a wave from the valve. Where the network goes on unheard, a node is open.

    `record_s` follows the valve's move, and is None where the scenario's periods decide it.
    """

    nodes: tuple[Node, ...]
    routes: tuple[Route, ...]
    valve: Place
    devices: tuple[Device, ...] = ()
    record_s: float | None = None
    is_town: bool = False

    def duration_s(self, scenario: Scenario) -> float:
        """From the start of the valve's move to the end of the record."""
        return scenario.valve.duration_s + (self.record_s or 4 * scenario.periods * self.travel_s)

    def holds(self, place: Place) -> bool:
        if place.node is None:
            return any(route.pipe == place.pipe for route in self.routes)
        return any(place.node in (route.start, route.end) for route in self.routes)

    def route(self, pipe: str | None) -> Route:
        for route in self.routes:
            if route.pipe == pipe:
                return route
        raise InputError(
            f"The pipe '{pipe}' is shut, cut off or too far from the valve to be heard before the record ends. "
            "Choose one that the wave reaches."
        )

    def locate(self, place: Place) -> tuple[Route, float]:
        """The place as a position on a route. A node is at the end of its first route."""
        if place.node is None:
            return self.route(place.pipe), place.position_m
        for route in self.routes:
            if place.node in (route.start, route.end):
                return route, 0.0 if place.node == route.start else route.end_m
        raise InputError(
            f"The node '{place.node}' is cut off or too far from the valve. Choose one that the wave reaches."
        )

    @cached_property
    def arrivals_s(self) -> dict[str, float]:
        """When the wave first reaches each node that it can (Dijkstra's method)."""
        neighbours = defaultdict(list)
        for route in self.routes:
            neighbours[route.start].append((route.travel_s, route.end))
            neighbours[route.end].append((route.travel_s, route.start))
        for device in self.devices:
            neighbours[device.inlet or device.node].append((0.0, device.node))
            neighbours[device.node].append((0.0, device.inlet or device.node))
        first, position_m = self.locate(self.valve)
        along_s = float(np.interp(position_m, first.joints_m, first.joints_s))
        arrivals_s, waiting = {}, sorted([(along_s, first.start), (first.travel_s - along_s, first.end)])
        while waiting:
            time_s, name = heapq.heappop(waiting)
            if name not in arrivals_s:
                arrivals_s[name] = time_s
                for travel_s, other in neighbours[name]:
                    heapq.heappush(waiting, (time_s + travel_s, other))
        return arrivals_s

    @cached_property
    def travel_s(self) -> float:
        """L/a: the time to the farthest point, which on a loop is where the two waves meet."""
        times_s = self.arrivals_s
        meetings_s = [(times_s[route.start] + times_s[route.end] + route.travel_s) / 2 for route in self.routes]
        if self.valve.node is None:
            del meetings_s[self.routes.index(self.route(self.valve.pipe))]
        return max([*times_s.values(), *meetings_s])

    @property
    def valve_impedance(self) -> float:
        """The head that the valve's closure raises at once for each m³/s that it stops, in s/m²."""
        if self.valve.node is None:
            sections = [self.route(self.valve.pipe).section_at(self.valve.position_m)] * 2
        else:
            sections = [route.sections[0] for route in self.routes if route.start == self.valve.node]
            sections += [route.sections[-1] for route in self.routes if route.end == self.valve.node]
        return 1 / math.fsum(1 / impedance(section) for section in sections)


def impedance(section: Section) -> float:
    """B = a/(gA), in s/m²."""
    return first_wave_speed_m_s(section) / (GRAVITY_M_S2 * section.area_m2)


def layout_of(setup: Setup, scenario: Scenario = _ANY_TEST) -> RouteLayout:
    if setup.network is None:
        route = Route(None, "reservoir", "valve", setup.sections, setup.elevation_m or ((0.0, 0.0),))
        first_m, last_m = route.elevation_at([0.0, route.end_m]).tolist()
        ends = (Node(route.start, "reservoir", first_m), Node(route.end, "junction", last_m))
        return RouteLayout(ends, (route,), Place(route.end), record_s=scenario.record_s)
    if setup.valve is None:
        raise InputError("The network has no valve. Say at which node, or where along a pipe, the test lets water out.")
    network, valve = setup.network, setup.network.settled(setup.valve)
    extent = extent_of(network, valve, tuple(sensor.place for sensor in setup.sensors), scenario)
    routes = tuple(_route(network, link) for link in extent.links)
    return RouteLayout(_nodes(network, extent), routes, valve, extent.devices, extent.record_s, extent.is_town)


def _nodes(network: Network, extent: Extent) -> tuple[Node, ...]:
    """A device with no inlet stands for what lies beyond its node, which is then no open end."""
    names = [end for link in extent.links for end in (link.start, link.end)]
    names += [end for each in extent.devices for end in each.nodes]
    pipes = {link.name for link in extent.links}
    edge = {end for each in set(network.devices) - set(extent.devices) for end in each.nodes}
    fed = {each.node for each in extent.devices if each.inlet is None and each.kind != "vessel"}
    nodes = []
    for node in map(network.node, dict.fromkeys(names)):
        goes_on = node.name in edge or not all(link.shut or link.name in pipes for link in network.links_at(node.name))
        if node.kind == "junction" and goes_on:
            nodes.append(replace(node, kind="open", head_m=None))
        else:
            nodes.append(replace(node, kind="junction") if node.kind == "open" and node.name in fed else node)
    return tuple(nodes)


def _route(network: Network, link: Link) -> Route:
    """A reservoir that is drawn at its water level says nothing of its pipe's depth, so that pipe is taken as level."""
    ends = network.node(link.start), network.node(link.end)
    lowest_m = min(node.elevation_m for node in ends)
    first_m, last_m = (lowest_m if _is_water_level(node) else node.elevation_m for node in ends)
    elevation_m = ((0.0, first_m), (link.section.length_m, last_m))
    return Route(link.name, link.start, link.end, (link.section,), elevation_m)


def _is_water_level(node: Node) -> bool:
    return node.kind == "reservoir" and node.head_m is not None and node.elevation_m > node.head_m - 0.01
