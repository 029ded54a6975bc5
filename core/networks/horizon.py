"""The part of a network that can be heard in time.

An echo from a place is back at a logger only after the wave has run from the valve to the place, and from there to the
logger. What lies further off cannot show in a record of a given length, so the cost of a test depends on that length
and not on the size of the town.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from core.arrays import Index, Mask, Real
from core.networks.geometry import node_at, part_of_link
from core.networks.identity import ByIdentity
from core.networks.materials import first_wave_speed_m_s, has_wave_speed
from core.networks.model import Link, Network, Place
from core.networks.names import unused_name

TOWN_TRIP_S = 2.0
_FASTER = 1.12  # the wave may be faster than drawn
_UNKNOWN_SPEED_M_S = 1000.0
_LINE_LIKE = 2.5  # the most pipe that lies within a distance of the valve, over that distance
_SHORTEST_STUB_M = 2.0


@dataclass(frozen=True)
class Heard:
    """Pipes that run on out of hearing are cut short, and end at the open nodes named in `edge`."""

    network: Network
    edge: frozenset[str]


class Horizon:
    """Travel times by the drawing. A wave passes open nodes and devices, and ends at a reservoir or a shut pipe."""

    def __init__(self, network: Network, valve: Place, loggers: Sequence[Place]) -> None:
        self._network, self._graph = network, _graph(ByIdentity(network))
        self._valve = network.settled(valve)
        self._out_s = self._graph.times_from([self._valve])
        reached = (network.settled(each) for each in loggers if np.isfinite(self.arrival_s(each)))
        self._loggers = [each for each in reached if each.node is None or network.node(each.node).kind != "reservoir"]

    def arrival_s(self, place: Place) -> float:
        """When the front from the valve reaches a place; infinite if it never does."""
        place = self._network.settled(place)
        if place.node is not None:
            return float(self._out_s[self._graph.numbers[place.node]])
        link, leaving_s = self._network.link(place.pipe or ""), self._graph.leaving(self._out_s)
        times_s = [leaving_s[node] + time_s for node, time_s in self._graph.ways(place)]
        if place.pipe == self._valve.pipe:
            times_s.append(abs(place.position_m - self._valve.position_m) / _speed_m_s(link))
        return float(min(times_s, default=np.inf))

    @cached_property
    def trip_s(self) -> float:
        """The round trip that a test is laid out for: to the farthest point, 2L/a on a line.

        Where the main branches into a town the wave is spent long before that, and `TOWN_TRIP_S` takes its place.
        """
        near_s, far_s, times_s = self._pieces(self._graph.leaving(self._out_s))
        farthest_s = float(np.minimum(near_s + times_s, (near_s + far_s + times_s) / 2).max(initial=0))
        radii_s = np.linspace(0, farthest_s, 65)[1:]
        within_s = np.array([_covered_s(radius_s - near_s, radius_s - far_s, times_s) for radius_s in radii_s])
        line_like_s = float(radii_s[within_s <= _LINE_LIKE * radii_s].max(initial=0))
        return min(2 * farthest_s, max(2 * line_like_s, TOWN_TRIP_S))

    def heard_s(self, window_s: float) -> float:
        """The travel time of all the pipe that is heard within `window_s` of the valve's move."""
        near_s, far_s, times_s = self._echo_pieces
        return _covered_s((_FASTER * window_s - near_s) / 2, (_FASTER * window_s - far_s) / 2, times_s)

    def heard(self, window_s: float) -> Heard:
        """The open pipes, and the devices, that are heard within `window_s` of the valve's move.

        If the wave reaches no logger in that time, they are what one at the valve would hear.
        """
        return heard_in([(self, window_s)])

    def _reach(self, window_s: float) -> tuple[Real, Mask, set[str | None]]:
        """The time to spare beyond each node, whether the node itself is heard, and the pipes that are kept whole."""
        loggers = [each for each in self._loggers if self.arrival_s(each) < _FASTER * window_s]
        if self._loggers and not loggers:
            return Horizon(self._network, self._valve, ())._reach(window_s)
        spare_s = _FASTER * window_s - self._graph.leaving(self._echo_s)
        return spare_s, _FASTER * window_s > self._echo_s, {place.pipe for place in (self._valve, *loggers)}

    @cached_property
    def _echo_s(self) -> Real:
        return np.asarray(self._out_s + self._graph.times_from(self._loggers or [self._valve]))

    @cached_property
    def _echo_pieces(self) -> tuple[Real, Real, Real]:
        return self._pieces(self._graph.leaving(self._echo_s))

    def _pieces(self, node_s: Real) -> tuple[Real, Real, Real]:
        """For each pipe that is reached, a time at its nearer and at its further end, and its own travel time.

        The valve's pipe counts as two.
        """
        graph = self._graph
        rows = np.array([node_s[graph.starts], node_s[graph.ends], graph.times_s])[:, ~graph.named({self._valve.pipe})]
        halves = [[0.0, node_s[node], time_s] for node, time_s in graph.ways(self._valve) if time_s]
        rows = np.hstack([rows, np.reshape(halves, (-1, 3)).T])
        rows = rows[:, np.isfinite(rows[:2]).any(axis=0)]
        return rows[:2].min(axis=0), rows[:2].max(axis=0), rows[2]


def heard_in(tests: Sequence[tuple[Horizon, float]]) -> Heard:
    """What any of several tests of one drawing hears, each within its own window. They may have other pipes shut."""
    network, numbers = tests[0][0]._network, tests[0][0]._graph.numbers
    spares_s, withins, wholes = zip(*(horizon._reach(window_s) for horizon, window_s in tests), strict=True)
    spare_s, within, whole = np.max(spares_s, axis=0), np.any(withins, axis=0), set().union(*wholes)
    links, edge = [], {}
    for link in {link.name: link for horizon, _ in tests for link in horizon._graph.at(spare_s > 0, whole)}.values():
        start, end = numbers[link.start], numbers[link.end]
        if link.name in whole or (within[start] and within[end]):
            links.append(link)
            continue
        length_m = link.section.length_m
        kept_m = min(max(max(spare_s[start], spare_s[end]) / 2 * _speed_m_s(link), _SHORTEST_STUB_M), length_m)
        from_m, to_m = (0.0, kept_m) if within[start] else (length_m - kept_m, length_m)
        name = unused_name(f"Edge of {link.name}", network.has_node)
        cut = Place(pipe=link.name, position_m=to_m if within[start] else from_m)
        edge[name] = replace(node_at(network, cut, name), kind="open", head_m=None, demand_l_s=0.0)
        ends = (link.start, name) if within[start] else (name, link.end)
        short = part_of_link(network, link, from_m, to_m)
        links.append(replace(short, start=ends[0], end=ends[1], offset_m=link.offset_m + from_m))
    devices = tuple(each for each in network.devices if any(spare_s[numbers[at]] > 0 for at in each.nodes))
    used = {name for link in links for name in (link.start, link.end)}
    used |= {name for each in devices for name in each.nodes}
    nodes = (*map(network.node, sorted(used - edge.keys(), key=numbers.__getitem__)), *edge.values())
    return Heard(replace(network, nodes=nodes, links=tuple(links), devices=devices), frozenset(edge))


class _Graph:
    """The open pipes and the devices of a network, by number."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self.numbers = {node.name: number for number, node in enumerate(network.nodes)}
        self.links = [link for link in network.links if not link.shut]
        self._link_numbers = {link.name: number for number, link in enumerate(self.links)}
        self.starts: Index = np.array([self.numbers[link.start] for link in self.links], dtype=np.intp)
        self.ends: Index = np.array([self.numbers[link.end] for link in self.links], dtype=np.intp)
        self.times_s: Real = np.array([link.section.length_m / _speed_m_s(link) for link in self.links])
        self._stops = np.array([node.kind == "reservoir" for node in network.nodes])

    def named(self, names: set[str | None]) -> Mask:
        marked = np.zeros(len(self.links), dtype=bool)
        marked[[self._link_numbers[name] for name in names if name in self._link_numbers]] = True
        return marked

    def at(self, nodes: Mask, also: set[str | None]) -> list[Link]:
        """The pipes that meet these nodes, and those named."""
        return [self.links[each] for each in np.flatnonzero(nodes[self.starts] | nodes[self.ends] | self.named(also))]

    def ways(self, place: Place) -> list[tuple[int, float]]:
        """The nodes beside a place, and the time to each."""
        if place.node is not None:
            return [(self.numbers[place.node], 0.0)]
        link = self._network.link(place.pipe or "")
        ends = ((link.start, place.position_m), (link.end, link.section.length_m - place.position_m))
        return [(self.numbers[name], way_m / _speed_m_s(link)) for name, way_m in ends if not link.shut]

    def leaving(self, times_s: Real) -> Real:
        return np.where(self._stops, np.inf, times_s)

    def times_from(self, places: Sequence[Place]) -> Real:
        """To each node, from the nearest of the places."""
        from scipy.sparse import csgraph, csr_array  # slow to import, and a look at a file does not need it

        source = len(self.numbers)
        across = [(self.numbers[each.inlet], self.numbers[each.node]) for each in self._network.devices if each.inlet]
        ones, others = np.hstack([[self.starts, self.ends], np.reshape(across, (-1, 2)).T]).astype(np.intp)
        times_s = np.append(self.times_s, np.zeros(len(across)))
        edges = np.hstack([[ones, others, times_s], [others, ones, times_s]])
        first = [(source, *way) for place in places for way in self.ways(place)]
        edges = np.hstack([edges[:, ~self._stops[edges[0].astype(np.intp)]], np.reshape(first, (-1, 3)).T])
        edges = edges[:, np.argsort(edges[2])]
        rows, columns, weights = edges[:, np.unique(edges[0] * (source + 1) + edges[1], return_index=True)[1]]
        matrix = csr_array((weights + 1e-12, (rows.astype(np.int32), columns.astype(np.int32))), (source + 1,) * 2)
        return np.asarray(csgraph.dijkstra(matrix, indices=[source])[0, :-1])


@lru_cache(4)
def _graph(key: ByIdentity) -> _Graph:
    return _Graph(key.network)


def _speed_m_s(link: Link) -> float:
    return first_wave_speed_m_s(link.section) if has_wave_speed(link.section) else _UNKNOWN_SPEED_M_S


def _covered_s(from_one_s: Real, from_other_s: Real, times_s: Real) -> float:
    """How much of the pipes is covered by so much from either end."""
    return float(np.minimum(np.maximum(from_one_s, 0) + np.maximum(from_other_s, 0), times_s).sum())
