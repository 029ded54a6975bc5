"""The part of a network that loggers enclose, for scripts that study one stretch. The analysis needs no fence.

A small drawing is kept whole. Both sides of a pump or a regulator count as open ends.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from core.networks.geometry import node_at, part_of_link
from core.networks.identity import ByIdentity
from core.networks.model import Link, Network, Node, Place
from core.networks.names import unused_name
from core.networks.paths import is_within, nearest_nodes, paths_from

MOST_TESTED_PIPES = 200
SMALL_DRAWING_PIPES = 12
BESIDE_VALVE_M = 30.0  # a logger so near the valve is there to measure the wave, not to fence it in
_LEAST_ADVISED_M = 200.0  # a fence that is advised leaves at least this much around the valve

_End = str | Place  # a node by its name, which is quick to hash, or else a place along a pipe


@dataclass(eq=False, slots=True)
class _Piece:
    """A pipe, or its stretch between two neighbouring places that have a logger or the valve."""

    pipe: str
    start_m: float
    end_m: float
    ends: tuple[_End, _End]


def fence(network: Network, valve: Place, loggers: Sequence[Place]) -> Network:
    """The open pipes that take part in a test, with an open node at each logger beyond which the network was cut."""
    return _fence(ByIdentity(network), network.settled(valve), tuple(map(network.settled, loggers)))


@lru_cache(8)
def _fence(key: ByIdentity, valve: Place, loggers: tuple[Place, ...]) -> Network:
    network = _with_open_ends(key.network)
    pieces, logged = _Pieces(network, valve, set(loggers)), set(map(_end, loggers))
    posts = {end for end in logged if not is_within(network, valve, _place(end), BESIDE_VALVE_M)}
    kept, cuts = pieces.within(posts)
    if cuts and not any(map(pieces.passes, (_ends(kept) & logged) - cuts)):  # no logger is left to measure
        nearest = min(sorted(map(_place, cuts), key=str), key=paths_from(network, valve).to)
        kept, cuts = pieces.within(posts - {_end(nearest)})
    return _network_of(network, kept, cuts)


def _with_open_ends(network: Network) -> Network:
    opened = {name for device in network.devices if device.kind != "vessel" for name in device.nodes}
    if not opened:
        return network
    nodes = (replace(n, kind="open") if n.name in opened and n.kind == "junction" else n for n in network.nodes)
    return replace(network, nodes=tuple(nodes), devices=tuple(d for d in network.devices if d.kind == "vessel"))


def fence_nodes(
    network: Network, valve: Place, most_pipes: int = MOST_TESTED_PIPES, *, widest: bool = False
) -> list[str]:
    """The fewest nodes at which loggers would leave no more than `most_pipes` around the valve; empty if none would.

    They are a minimum vertex cut between the valve's surroundings and the far nodes, found from a maximum flow in
    which each node is an entry and an exit, joined by an edge of capacity 1. Of equal cuts it is the nearest to the
    valve, or with `widest` the farthest.
    """
    from scipy.sparse import csgraph, csr_array

    network = _with_open_ends(network)
    distances_m: dict[str, float] = {}
    near: dict[str, int] = {}
    pipes: set[str] = set()
    for name, distance_m in nearest_nodes(network, valve):
        if network.node(name).kind != "junction":
            continue
        pipes |= {link.name for link in network.links_at(name) if not link.shut}
        if len(pipes) > most_pipes:
            break
        near[name], distances_m[name] = 2 + 2 * len(near), distance_m
    source, sink, plenty = 0, 1, 10_000
    own = [network.link(valve.pipe).start, network.link(valve.pipe).end] if valve.pipe else [valve.node]
    edges = {(source, near[name]): plenty for name in own if name in near}
    for rank, (name, entry) in enumerate(near.items()):
        spared = distances_m[name] <= (_LEAST_ADVISED_M if rank < len(near) / 10 else BESIDE_VALVE_M)
        edges[entry, entry + 1] = plenty if spared else 1
        for other in (link.other_end(name) for link in network.links_at(name) if not link.shut):
            if network.node(other).kind == "junction":
                edges[entry + 1, near.get(other, sink)] = plenty
    if not edges:
        return []
    size = 2 + 2 * len(near)
    rows, columns = np.array(list(edges), dtype=np.int32).T
    capacity = csr_array((np.array(list(edges.values()), dtype=np.int32), (rows, columns)), shape=(size, size))
    most = csgraph.maximum_flow(capacity, source, sink)
    if most.flow_value >= plenty:
        return []
    spare = (capacity - most.flow) > 0
    inside = set(csgraph.breadth_first_order(spare, source, return_predecessors=False).tolist())
    if widest:
        inside = set(range(size)) - set(csgraph.breadth_first_order(spare.T, sink, return_predecessors=False).tolist())
    return [name for name, entry in near.items() if entry in inside and entry + 1 not in inside]


class _Pieces:
    """The open pipes of a network, divided at the valve and the loggers."""

    def __init__(self, network: Network, valve: Place, loggers: set[Place]) -> None:
        self._network, self._valve, self._loggers = network, _end(valve), set(map(_end, loggers))
        self._stops: dict[str | None, list[Place]] = defaultdict(list)
        for place in sorted({valve, *loggers}, key=lambda place: place.position_m):
            self._stops[place.pipe].append(place)
        self._divided: dict[str, list[_Piece]] = {}
        enough = SMALL_DRAWING_PIPES + len(loggers) + 2  # pieces that cannot all lie on the pipes of a small drawing
        self._large = _count_pipes(self._flood(self._at(self._valve), (), enough)) > SMALL_DRAWING_PIPES

    def passes(self, end: _End) -> bool:
        return isinstance(end, Place) or self._network.node(end).kind == "junction"

    def within(self, posts: set[_End]) -> tuple[set[_Piece], set[_End]]:
        """The pieces that are tested if the loggers at `posts` may fence, and the posts at which something is cut."""
        kept = self._flood(self._at(self._valve), posts)
        decided = set(kept)
        while True:
            reached = sorted(filter(self.passes, posts & _ends(kept)), key=lambda end: str(_place(end)))
            onward = [piece for post in reached for piece in self._at(post) if piece not in decided]
            if not onward:
                cuts = {post for post in reached if not kept.issuperset(self._at(post))}
                kept &= self._flood(self._at(self._valve), cuts)  # no wave passes a fence, not even into a kept pipe
                return kept, cuts & _ends(kept)
            beyond = self._flood(onward[:1], posts)
            decided |= beyond
            if self._is_worth_keeping(beyond, _ends(kept)):
                kept |= beyond

    def _at(self, end: _End) -> list[_Piece]:
        links = self._network.links_at(end) if isinstance(end, str) else [self._network.link(end.pipe or "")]
        return [piece for link in links if not link.shut for piece in self._of(link) if end in piece.ends]

    def _of(self, link: Link) -> list[_Piece]:
        """Made when first reached, as loggers may fence a few pipes in among thousands."""
        if link.name not in self._divided:
            start: _End = link.start
            pieces, start_m = [], 0.0
            for stop in self._stops.get(link.name, ()):
                pieces.append(_Piece(link.name, start_m, stop.position_m, (start, stop)))
                start, start_m = stop, stop.position_m
            self._divided[link.name] = [*pieces, _Piece(link.name, start_m, link.section.length_m, (start, link.end))]
        return self._divided[link.name]

    def _flood(self, first: Sequence[_Piece], posts: Collection[_End], enough: float = math.inf) -> set[_Piece]:
        found, queue, seen = set(first), list(first), set()
        while queue and len(found) < enough:
            for end in queue.pop().ends:
                if end not in seen and end not in posts and self.passes(end):
                    seen.add(end)
                    queue += (new := [piece for piece in self._at(end) if piece not in found])
                    found.update(new)
        return found

    def _is_worth_keeping(self, beyond: set[_Piece], inside: set[_End]) -> bool:
        ends = _ends(beyond)
        unlogged = ends - self._loggers
        if any(isinstance(end, str) and self._network.node(end).kind == "open" for end in unlogged):
            return False
        if not self._large or not unlogged:
            return True
        if len(beyond) == 1 and any(isinstance(end, Place) for end in ends):  # the rest of a logger's own pipe
            return all(map(self.passes, ends))
        return _count_pipes(beyond) <= SMALL_DRAWING_PIPES and bool(ends & self._loggers - inside)


def _end(place: Place) -> _End:
    return place if place.node is None else place.node


def _place(end: _End) -> Place:
    return Place(end) if isinstance(end, str) else end


def _ends(pieces: set[_Piece]) -> set[_End]:
    return {end for piece in pieces for end in piece.ends}


def _count_pipes(pieces: set[_Piece]) -> int:
    return len({piece.pipe for piece in pieces})


def _network_of(network: Network, kept: set[_Piece], cuts: set[_End]) -> Network:
    """The kept pieces of a pipe always adjoin, as a stretch between two loggers on it is never cut out."""
    pieces: dict[str, list[_Piece]] = defaultdict(list)
    for piece in sorted(kept, key=lambda piece: piece.start_m):
        pieces[piece.pipe].append(piece)
    new: dict[str, Node] = {}

    def name_of(end: _End) -> str:
        if isinstance(end, str):
            return end
        name = unused_name(f"{end.pipe} at {end.position_m:g} m", lambda name: name in new or network.has_node(name))
        new[name] = replace(node_at(network, end, name), kind="open")
        return name

    links: list[Link] = []
    for link in (link for link in network.links if link.name in pieces):
        first, last = pieces[link.name][0], pieces[link.name][-1]
        if isinstance(first.ends[0], Place) or isinstance(last.ends[1], Place):
            short = part_of_link(network, link, first.start_m, last.end_m)
            start, end = name_of(first.ends[0]), name_of(last.ends[1])
            link = replace(short, start=start, end=end, offset_m=link.offset_m + first.start_m)
        links.append(link)
    used = {name for link in links for name in (link.start, link.end)}
    nodes = [node for node in network.nodes if node.name in used]
    nodes = [replace(node, kind="open", demand_l_s=0.0) if node.name in cuts else node for node in nodes]
    devices = tuple(device for device in network.devices if device.node in used - cuts)
    return replace(network, nodes=(*nodes, *new.values()), links=tuple(links), devices=devices)
