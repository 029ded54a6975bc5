"""Shortest paths along the pipes, by Dijkstra's method: as distances, or as the wave's drawn travel times."""

import heapq
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice, takewhile
from typing import Literal

from core.networks.identity import ByIdentity
from core.networks.materials import first_wave_speed_m_s, has_wave_speed
from core.networks.model import Link, Network, Place

Measure = Literal["distance_m", "time_s"]
Through = Literal["wave", "open pipes", "all pipes"]

_UNKNOWN_SPEED_M_S = 1000.0  # for a pipe that says nothing of its wall yet
_NEAR_NODES = 300  # most distances that are asked are short, and need no walk through a whole town


@dataclass(frozen=True)
class Paths:
    """The shortest paths from `start`. `nodes` has the distance or time to each node that is reached, nearest first."""

    network: Network
    start: Place
    measure: Measure
    through: Through
    nodes: dict[str, float]

    def to(self, place: Place) -> float:
        """The distance or time to a place; infinite if there is no way."""
        place = self.network.settled(place)
        if place.node is not None:
            return self.nodes.get(place.node, math.inf)
        link = self.network.link(place.pipe or "")
        if not self._is_way(link):
            return math.inf
        pace = self._pace(link)
        ways = [
            self._leaving(link.start) + pace * place.position_m,
            self._leaving(link.end) + pace * (link.section.length_m - place.position_m),
        ]
        if link.name == self.start.pipe:
            ways.append(pace * abs(place.position_m - self.start.position_m))
        return min(ways)

    def farthest(self) -> float:
        """The distance or time to the last point that is reached, which in a loop lies where two fronts meet."""
        most = 0.0
        for link in filter(self._is_way, self.network.links):
            start, end, pace = self._leaving(link.start), self._leaving(link.end), self._pace(link)
            length_m, here_m = link.section.length_m, self.start.position_m
            spans = [(start, end, length_m)]
            if link.name == self.start.pipe:
                spans = [(start, 0.0, here_m), (0.0, end, length_m - here_m)]
            for one, other, span_m in spans:
                last = min(min(one, other) + pace * span_m, (one + other + pace * span_m) / 2)
                most = max(most, last) if math.isfinite(last) else most
        return most

    def _is_way(self, link: Link) -> bool:
        return self.through == "all pipes" or not link.shut

    def _pace(self, link: Link) -> float:
        if self.measure == "distance_m":
            return 1.0
        return 1 / (first_wave_speed_m_s(link.section) if has_wave_speed(link.section) else _UNKNOWN_SPEED_M_S)

    def _leaving(self, node: str) -> float:
        stops = self.through == "wave" and self.network.node(node).kind == "reservoir" and node != self.start.node
        return math.inf if stops else self.nodes.get(node, math.inf)

    def _walk(self) -> Iterator[tuple[str, float]]:
        """Fill `nodes`, for as long as the caller asks for the next one."""
        queue = [(0.0, self.start.node)] if self.start.node is not None else []
        if self.start.pipe is not None and self._is_way(link := self.network.link(self.start.pipe)):
            here_m, pace = self.start.position_m, self._pace(link)
            queue = sorted([(pace * here_m, link.start), (pace * (link.section.length_m - here_m), link.end)])
        while queue:
            cost, node = heapq.heappop(queue)
            if node in self.nodes:
                continue
            self.nodes[node] = cost
            yield node, cost
            if math.isinf(self._leaving(node)):
                continue
            for link in self.network.links_at(node):
                if self._is_way(link) and (other := link.other_end(node)) not in self.nodes:
                    heapq.heappush(queue, (cost + self._pace(link) * link.section.length_m, other))
            for other in self.network.across(node):
                heapq.heappush(queue, (cost, other))


def paths_from(network: Network, start: Place, measure: Measure = "distance_m", through: Through = "wave") -> Paths:
    """A wave takes only open pipes, and ends at a reservoir. The way through a device has no length."""
    return _paths(ByIdentity(network), network.settled(start), measure, through)


@lru_cache(16)  # the same is asked again after each edit
def _paths(key: ByIdentity, start: Place, measure: Measure, through: Through, most: int | None = None) -> Paths:
    paths = Paths(key.network, start, measure, through, {})
    dict(islice(paths._walk(), most))
    return paths


def nearest_nodes(network: Network, start: Place) -> Iterator[tuple[str, float]]:
    """The nodes that a wave reaches and their distances, nearest first. A town's far pipes cost nothing until asked."""
    return Paths(network, network.settled(start), "distance_m", "wave", {})._walk()


def is_within(network: Network, start: Place, end: Place, reach_m: float) -> bool:
    """Whether a wave has no further than this to go."""
    near = dict(takewhile(lambda found: found[1] <= reach_m, nearest_nodes(network, start)))
    return Paths(network, network.settled(start), "distance_m", "wave", near).to(end) <= reach_m


def distance_m(network: Network, start: Place, end: Place) -> float:
    """The shortest way along the pipes, shut or not; infinite if there is none."""
    near = _paths(ByIdentity(network), network.settled(start), "distance_m", "all pipes", _NEAR_NODES)
    if len(near.nodes) < _NEAR_NODES or near.to(end) <= next(reversed(near.nodes.values())):
        return near.to(end)
    return paths_from(network, start, through="all pipes").to(end)


def connected_parts(network: Network) -> list[set[str]]:
    """The nodes of each part that no device or pipe, shut or not, joins to another. The largest part is first."""
    parts: list[set[str]] = []
    seen: set[str] = set()
    for node in network.nodes:
        if node.name not in seen:
            part, queue = {node.name}, [node.name]
            for name in queue:
                beside = {*(link.other_end(name) for link in network.links_at(name)), *network.across(name)} - part
                part |= beside
                queue += beside
            parts.append(part)
            seen |= part
    return sorted(parts, key=len, reverse=True)
