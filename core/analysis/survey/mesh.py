"""What is heard in time, as spans of like pipe that are cut into cells of equal travel time.

How a main was divided into pipes does not matter here. A *span* ends at a junction, a change of bore or wall, a valve
or a sensor. A *run* is the spans that only a place along a pipe divides, and has one wave speed.
"""

import copy
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph

from core.analysis.preparation.cutting import SAMPLES_A_CELL
from core.analysis.preparation.preparing import Prepared
from core.analysis.survey.spans import Piece, chains, cut
from core.arrays import Index, Mask, Real
from core.constants import GRAVITY_M_S2
from core.hydraulics.admittance import Pattern
from core.hydraulics.media import USUAL_FRICTION_FACTOR
from core.networks import Link, Network, Node, first_wave_speed_m_s, heard_in
from core.pipeline import Sensor, check_heard

_SHARPEST = 2.5  # samples: no front is shorter once it has been filtered
_QUIET_DEMAND_M_S = 0.004  # over the area of its pipes: an echo of half a percent


class Mesh:
    """Nodes are the ends of the spans, then the joints between cells, and last the `outlet` above the valve.

    Edges are the cells, then the devices that join two nodes, and last the riser from the valve to its outlet. Arrays
    whose names begin with `cell_` have an entry for each cell, and the others one for each span.

    It holds what any of the `visits` hears, and is seen from the first one's valve. `seen_in` gives the same spans and
    cells from another valve, and `lead` is always the first.
    """

    def __init__(self, visits: Sequence[Prepared]) -> None:
        self.lead, self.site = self, visits[0].site
        heard = heard_in([(v.site.horizon, _window_s(v) + v.site.arrivals_s[_sensors(v)[0]]) for v in visits])
        self.network = network = heard.network
        check_heard(network)
        places = [place for v in visits for place in (v.site.valve, *(v.site.places[each] for each in _sensors(v)))]
        nodes, pieces, node_of = cut(network, places)
        numbers = {node.name: number for number, node in enumerate(network.nodes)}
        fixed = {number for number, node in enumerate(nodes) if node.kind != "junction"}
        fixed |= {numbers[name] for each in network.devices for name in (each.node, each.inlet or each.node)}
        fixed |= {numbers[node.name] for node in network.nodes if _draws_much(network, node)}
        fixed |= {node_of[v.site.places[each]] for v in visits for each in _sensors(v) if each.node is not None}
        fixed |= {node_of[v.site.valve] for v in visits if v.site.valve.node is not None}
        shut = [link for link in network.links if any(v.site.network.link(link.name).shut for v in visits)]
        fixed |= {numbers[name] for link in shut for name in (link.start, link.end)}
        self.pieces = chains(pieces, fixed | set(node_of.values()))
        runs = {min(p, p.turned(), key=_start): n for n, run in enumerate(chains(pieces, fixed)) for p in run}
        self.runs: Index = np.array([runs[min(c[0], c[0].turned(), key=_start)] for c in self.pieces])
        ends = sorted({node for chain in self.pieces for node in (chain[0].start, chain[-1].end)} | fixed)
        renumbered = {old: new for new, old in enumerate(ends)}
        self.joints = [nodes[old] for old in ends]
        self.starts: Index = np.array([renumbered[chain[0].start] for chain in self.pieces])
        self.ends: Index = np.array([renumbered[chain[-1].end] for chain in self.pieces])
        self._joint_of = {place: renumbered[node] for place, node in node_of.items()}
        self.at_edge: Mask = np.array([node.name in heard.edge for node in self.joints])
        self._measure()
        self._divide(max(each.observations[0].rate_hz for each in visits))
        self.named = {node.name: number for number, node in enumerate(self.joints)} | self._passed(nodes)
        self.linking = [each for each in network.devices if each.inlet is not None]
        self._stand(visits[0])

    def seen_in(self, visit: Prepared) -> "Mesh":
        """For another of the visits that it was made for."""
        other = copy.copy(self)
        for name in (name for name, member in vars(Mesh).items() if isinstance(member, cached_property)):
            vars(other).pop(name, None)
        other._stand(visit)
        return other

    def _stand(self, visit: Prepared) -> None:
        """All that differs between visits."""
        self.site, self.rate_hz, self.window_s = (site := visit.site), visit.observations[0].rate_hz, _window_s(visit)
        self.front_s = max(visit.observations[0].trial.closure.front_s, _SHARPEST / self.rate_hz)
        self.valve = self._joint_of[site.valve]
        self.sensors = {sensor: self._joint_of[site.places[sensor]] for sensor in _sensors(visit)}
        self.shut: Mask = np.array([site.network.link(chain[0].link.name).shut for chain in self.pieces])
        across = [(self.named[each.inlet or ""], self.named[each.node]) for each in self.linking]
        self.edges: Index = np.hstack([self.cell_nodes, np.transpose([*across, (self.valve, self.outlet)])])
        self.pattern = Pattern(self.outlet + 1, *self.edges)
        self.open_edges: Mask = np.append(~self.shut[self.cell_spans], np.ones(len(across) + 1, dtype=bool))
        self.shut_in: Index = np.setdiff1d(self.edges, self.edges[:, self.open_edges])  # nodes

    def _measure(self) -> None:
        self.sections = [chain[0].link.section for chain in self.pieces]
        self.lengths_m: Real = np.array([sum(piece.length_m for piece in chain) for chain in self.pieces])
        self.bores_m: Real = np.array([section.diameter_m for section in self.sections])
        self.areas_m2: Real = np.pi * self.bores_m**2 / 4
        self.speeds_m_s: Real = np.array([first_wave_speed_m_s(section) for section in self.sections])
        self.times_s: Real = self.lengths_m / self.speeds_m_s
        self.impedances_s_m2: Real = self.speeds_m_s / (GRAVITY_M_S2 * self.areas_m2)
        sums = [sum(piece.length_m * _friction_factor(piece.link) for piece in chain) for chain in self.pieces]
        self.friction_factors: Real = sums / self.lengths_m

    def _divide(self, rate_hz: float) -> None:
        self.counts: Index = np.maximum(np.round(2 * self.times_s * rate_hz / SAMPLES_A_CELL), 1).astype(np.intp)
        self.firsts: Index = np.cumsum(self.counts) - self.counts
        self.cell_spans: Index = np.repeat(np.arange(len(self.counts)), self.counts)
        self.cells = len(self.cell_spans)
        self.cell_shares: Real = (np.arange(self.cells) - self.firsts[self.cell_spans] + 0.5) / self.counts[
            self.cell_spans
        ]
        self.cell_lengths_m: Real = (self.lengths_m / self.counts)[self.cell_spans]
        after = len(self.joints) + np.arange(self.cells) - self.cell_spans
        self.cell_nodes: Index = np.array([after - 1, after])
        self.cell_nodes[0, self.firsts], self.cell_nodes[1, self.firsts + self.counts - 1] = self.starts, self.ends
        self._sums = sparse.csr_array((np.ones(self.cells, np.float32), (self.cell_spans, np.arange(self.cells))))
        self.outlet = len(self.joints) + self.cells - len(self.counts)

    def _passed(self, nodes: Sequence[Node]) -> dict[str, int]:
        """For each node of the drawing that a span runs through, the nearest node of the mesh. Sets the elevations."""
        found, self.elevations_m = {}, np.array([node.elevation_m for node in self.joints] + [0.0] * self.cells)
        self.elevations_m = self.elevations_m[: self.outlet + 1]
        for span, chain in enumerate(self.pieces):
            own = np.append(self.cell_nodes[0, self.cells_of(span)], self.ends[span])
            along_m, joints_m = np.linspace(0, self.lengths_m[span], len(own)), self._joints_m(span)
            heights_m = [nodes[number].elevation_m for number in (chain[0].start, *(piece.end for piece in chain))]
            self.elevations_m[own] = np.interp(along_m, joints_m, heights_m)
            if self.site.is_line:
                self.elevations_m[own] = self.site.setup.elevation_at(chain[0].from_m + along_m * _sign(chain[0]))
            for piece, at_m in zip(chain[:-1], joints_m[1:], strict=False):
                found[nodes[piece.end].name] = int(own[np.argmin(np.abs(along_m - at_m))])
        return found

    def _joints_m(self, span: int) -> Real:
        return np.cumsum([0.0, *(piece.length_m for piece in self.pieces[span])])

    def cells_of(self, span: int) -> slice:
        return slice(self.firsts[span], self.firsts[span] + self.counts[span])

    def cell_at(self, span: int, share: float) -> int:
        return int(self.firsts[span] + np.clip(share * self.counts[span], 0, self.counts[span] - 1))

    def on_pipe(self, span: int, along_m: float) -> tuple[Link, float]:
        """The drawing's pipe, and the position on it, at a distance from a span's start."""
        joints_m = self._joints_m(span)
        piece = self.pieces[span][number := int(np.searchsorted(joints_m[1:-1], along_m))]
        return piece.link, float(piece.from_m + _sign(piece) * (along_m - joints_m[number]))

    def pipe_name(self, link: Link) -> str | None:
        """The name that a result gives."""
        return None if self.site.is_line else link.name

    def spans_at(self, node: int) -> Index:
        return np.flatnonzero(((self.starts == node) | (self.ends == node)) & ~self.shut)

    def admittance_m2_s(self, node: int) -> float:
        """The drawn flow that a front of one metre sends from a joint into its pipes."""
        return float(np.sum(1 / self.impedances_s_m2[self.spans_at(node)])) or float(np.mean(1 / self.impedances_s_m2))

    def summed(self, by_cell: NDArray[Any]) -> NDArray[Any]:
        """Over the cells of each span."""
        flat = np.ascontiguousarray(by_cell).reshape(self.cells, -1)
        sums = self._sums @ flat.view(flat.real.dtype)
        return np.asarray(sums.view(flat.dtype).reshape(-1, *by_cell.shape[1:]))

    def at_nodes(self, by_cell: Real) -> Real:
        """With half of each cell's at each of its ends."""
        return np.bincount(self.cell_nodes.ravel(), np.tile(by_cell / 2, 2), self.outlet + 1).astype(float)

    @cached_property
    def reservoirs(self) -> list[int]:
        return [number for number, node in enumerate(self.joints) if node.kind == "reservoir"]

    @cached_property
    def _graph(self) -> sparse.csr_array:
        """The drawn travel time along each edge, in each direction in which a wave can take it."""
        times_s = np.full(self.edges.shape[1], 1e-9)
        times_s[: self.cells] = (self.times_s / self.counts)[self.cell_spans]
        edges, times_s = self.edges[:, self.open_edges], np.tile(times_s[self.open_edges], 2)
        edges = np.hstack([edges, edges[::-1]])
        kept = np.unique(edges, axis=1, return_index=True)[1]
        kept = kept[~np.isin(edges[0, kept], self.reservoirs)]
        return sparse.csr_array((times_s[kept], tuple(edges[:, kept].astype(np.int32))), (self.outlet + 1,) * 2)

    def times_from(self, nodes: Sequence[int]) -> Real:
        """The drawn travel time to each node from the nearest of these."""
        return np.asarray(csgraph.dijkstra(self._graph, indices=list(nodes), min_only=True))

    @cached_property
    def arrivals_s(self) -> Real:
        return self.times_from([self.valve])

    @cached_property
    def from_ends_s(self) -> Real:
        """The travel time to each cell from a reservoir, an open end or a device at an end of its span, or infinity."""
        ends = [
            number for number, node in enumerate(self.joints) if node.kind != "junction" and not self.at_edge[number]
        ]
        ends += [self.named[name] for each in self.network.devices for name in each.nodes]
        at = np.isin([self.starts, self.ends], ends)[:, self.cell_spans]
        shares = np.where(at, [self.cell_shares, 1 - self.cell_shares], np.inf).min(axis=0)
        return np.asarray(shares * self.times_s[self.cell_spans])

    @cached_property
    def at_the_valve(self) -> Mask:
        """The cells whose echo is back while the valve still moves, and so passes for a part of the closure."""
        return np.asarray(self.arrivals_s[self.cell_nodes].mean(axis=0) < self.front_s / 3)

    @cached_property
    def echoes_s(self) -> Real:
        """When an echo from each node is first heard, after the first front."""
        sensors = list(self.sensors.values())
        return np.asarray(self.arrivals_s + self.times_from(sensors) - self.arrivals_s[sensors[0]])

    @cached_property
    def ways(self) -> sparse.csr_array:
        """(nodes, edges): ±1 for the edges on the quickest way from the valve, by the sense in which it takes them."""
        before = csgraph.dijkstra(self._graph, indices=[self.valve], return_predecessors=True)[1][0]
        count, reached = len(before), np.flatnonzero(before >= 0)
        edge_of = {(a, b): number for number, (a, b) in enumerate(self.edges.T.tolist()) if self.open_edges[number]}
        pairs = list(zip(before[reached].tolist(), reached.tolist(), strict=True))
        edges = [edge_of.get(pair, edge_of.get(pair[::-1], 0)) for pair in pairs]
        signs = [1.0 if pair in edge_of else -1.0 for pair in pairs]
        ways = sparse.csr_array((signs, (reached, edges)), shape=(count, self.edges.shape[1]))
        back = sparse.csr_array((np.ones(len(reached)), (reached, before[reached])), shape=(count, count))
        while back.nnz:  # each pass doubles the length that has been followed back
            ways, back = ways + back @ ways, back @ back
        return ways

    @cached_property
    def _span_ways(self) -> Real:
        return np.asarray(np.abs(self.ways[:, self.firsts].toarray()))

    def span_ways(self, nodes: list[int]) -> Real:
        """(nodes, spans): 1 for the spans on the way to each."""
        return np.asarray(self._span_ways[nodes])


def _window_s(visit: Prepared) -> float:
    return max((each.count - each.steps.start) / each.rate_hz for each in visit.observations)


def _sensors(visit: Prepared) -> list[Sensor]:
    return list(dict.fromkeys(gauge.log.sensor for each in visit.observations for gauge in each.trial.gauges))


def _draws_much(network: Network, node: Node) -> bool:
    """Whether its echo is too loud to be put at the nearest joint between cells. A customer's always counts."""
    areas_m2 = [link.section.area_m2 for link in network.links_at(node.name)]
    return node.demand_l_s / 1000 > (_QUIET_DEMAND_M_S * sum(areas_m2) if network.origin else 0)


def _start(piece: Piece) -> float:
    return piece.from_m


def _sign(piece: Piece) -> float:
    return 1.0 if piece.to_m > piece.from_m else -1.0


def _friction_factor(link: Link) -> float:
    return USUAL_FRICTION_FACTOR if link.section.friction_factor is None else link.section.friction_factor
