"""The tested main as the analysis numbers it: spans of pipe between nodes, with the valve and each sensor on a node.

A line is the network whose links are its sections.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.sparse import csgraph

from core.arrays import Index, Mask, Real
from core.constants import GRAVITY_M_S2
from core.hydraulics.media import USUAL_FRICTION_FACTOR, loss_coefficient_s2_m5
from core.hydraulics.steady import outflow_shares, steady_flows_m3_s
from core.networks import Link, Network, Node, Place, first_wave_speed_m_s
from core.pipeline import Sensor, Setup

_SAME_PLACE = 2e-4  # of a link's length


@dataclass(frozen=True)
class Span:
    """The part of link number `link` between two nodes. Its ends are positions on the pipe, or the line, as drawn."""

    link: int
    start: int
    end: int
    start_m: float
    end_m: float

    @property
    def length_m(self) -> float:
        return self.end_m - self.start_m


@dataclass(frozen=True, eq=False)
class Mesh:
    """`nodes` are the drawing's, and then those that a valve or a sensor along a pipe adds, from `first_added` on.

    `sensors` gives each sensor's node. They come nearest to the valve first, but those at open ends last: such a
    sensor is a fence, whose record is the model's boundary condition.
    """

    setup: Setup
    links: tuple[Link, ...]
    nodes: tuple[Node, ...]
    first_added: int
    spans: tuple[Span, ...]
    valve: int
    placed: tuple[tuple[Sensor, int], ...]

    @property
    def is_line(self) -> bool:
        return self.setup.network is None

    @cached_property
    def sensors(self) -> dict[Sensor, int]:
        return dict(sorted(self.placed, key=lambda pair: (self.fixed[pair[1]], self.travel_s[pair[1]])))

    def is_fence(self, sensor: Sensor) -> bool:
        return self.nodes[self.sensors[sensor]].kind == "open"

    def pipe(self, span: int) -> str | None:
        """The name that a result gives."""
        return None if self.is_line else self.links[self.spans[span].link].name

    def elevation_m(self, span: int, shares: Real) -> Real:
        part = self.spans[span]
        if self.is_line:
            return self.setup.elevation_at(part.start_m + shares * part.length_m)
        start_m, end_m = self.nodes[part.start].elevation_m, self.nodes[part.end].elevation_m
        return start_m + shares * (end_m - start_m)

    @cached_property
    def fixed(self) -> Mask:
        """The nodes whose head the wave does not set."""
        return np.array([node.kind != "junction" for node in self.nodes])

    @cached_property
    def link_of(self) -> Index:
        return np.array([span.link for span in self.spans])

    @cached_property
    def lengths_m(self) -> Real:
        return np.array([span.length_m for span in self.spans])

    @cached_property
    def speeds_m_s(self) -> Real:
        """The drawing's, for each link."""
        return np.array([first_wave_speed_m_s(link.section) for link in self.links])

    @cached_property
    def storages_s2(self) -> Real:
        """A/a² of each link: g times it is the water that a metre of pipe takes in for a metre of head."""
        return np.asarray([link.section.area_m2 for link in self.links] / self.speeds_m_s**2)

    @cached_property
    def storages_m2(self) -> Real:
        """The water that each link takes in for a metre of head."""
        return np.asarray(GRAVITY_M_S2 * self.storages_s2 * [link.section.length_m for link in self.links])

    @cached_property
    def spans_s(self) -> Real:
        return np.asarray(self.lengths_m / self.speeds_m_s[self.link_of])

    @cached_property
    def incidence(self) -> Real:
        """(spans, nodes): +1 at a span's start, and −1 at its end."""
        nodes = np.eye(len(self.nodes))
        return np.array([nodes[span.start] - nodes[span.end] for span in self.spans])

    def spans_at(self, node: int) -> list[int]:
        return [number for number, span in enumerate(self.spans) if node in (span.start, span.end)]

    def times_from(self, node: int) -> tuple[Real, Index]:
        """The drawn travel time of a front from a node to each, and the node before each on its way."""
        times_s = np.full((len(self.nodes),) * 2, np.inf)
        for span, time_s in zip(self.spans, self.spans_s, strict=True):
            for one, other in ((span.start, span.end), (span.end, span.start)):
                if one == node or not self.fixed[one]:
                    times_s[one, other] = min(times_s[one, other], time_s)
        travel_s, before = csgraph.dijkstra(times_s, indices=[node], return_predecessors=True)
        return travel_s[0], before[0].astype(np.intp)

    @cached_property
    def travel_s(self) -> Real:
        return self.times_from(self.valve)[0]

    @cached_property
    def paths(self) -> Real:
        """(nodes, spans): ±1 for the spans on the quickest way from the valve, by the way in which it passes them."""
        paths, before = np.zeros((len(self.nodes), len(self.spans))), self.times_from(self.valve)[1]
        for node in np.argsort(self.travel_s)[1:]:
            joining = np.flatnonzero(self.incidence[:, node] * self.incidence[:, before[node]] < 0)
            last = joining[np.argmin(self.spans_s[joining])]
            paths[node] = paths[before[node]]
            paths[node, last] = self.incidence[last, before[node]]
        return paths

    @cached_property
    def trip_s(self) -> float:
        """The round trip from the valve to the farthest point: 2L/a on a line."""
        ends_s = [sorted((self.travel_s[span.start], self.travel_s[span.end])) for span in self.spans]
        return float(max(near + min(far, near + s) + s for (near, far), s in zip(ends_s, self.spans_s, strict=True)))

    @cached_property
    def unlogged_ends(self) -> list[int]:
        """Open ends with no logger, beyond which nothing is known."""
        logged = set(self.sensors.values())
        return [number for number, node in enumerate(self.nodes) if node.kind == "open" and number not in logged]

    @cached_property
    def friction_factors(self) -> Real:
        factors = [link.section.friction_factor for link in self.links]
        return np.array([USUAL_FRICTION_FACTOR if factor is None else factor for factor in factors])

    @cached_property
    def losses_s2_m5(self) -> Real:
        """Each span's loss of head over the square of its flow, for a friction factor of 1."""
        return np.array(
            [loss_coefficient_s2_m5(1, s.length_m, self.links[s.link].section.diameter_m) for s in self.spans]
        )

    @cached_property
    def outflow_shares(self) -> Real:
        """(spans, nodes): the steady flow that a unit outflow at a node adds."""
        return outflow_shares(self.incidence, self.losses_s2_m5, self.fixed)

    @cached_property
    def drawn_flows_m3_s(self) -> Real:
        """Each span's steady flow with the valve shut and no leak: a hydraulic model's, or by demands and levels."""
        if all(link.flow_l_s is not None for link in self.links):
            return np.array([(self.links[span.link].flow_l_s or 0.0) / 1000 for span in self.spans])
        levels_m = [node.head_m for node in self.nodes if node.kind != "junction" and node.head_m is not None]
        heads_m = np.array([node.head_m if node.head_m is not None else np.mean(levels_m or 0) for node in self.nodes])
        demands_m3_s = np.array([node.demand_l_s / 1000 for node in self.nodes])
        if not demands_m3_s.any() and len(levels_m) < 2:
            return np.zeros(len(self.spans))
        losses = self.losses_s2_m5 * np.maximum(self.friction_factors, 0.005)[self.link_of]
        return steady_flows_m3_s(self.incidence, losses, self.fixed, demands_m3_s, heads_m)


def mesh_of(tested: Setup) -> Mesh:
    """The mesh of a line, or of the tested part of a network."""
    if tested.network is not None and tested.valve is not None:
        network, places = tested.network, [tested.valve, *(sensor.place for sensor in tested.sensors)]
    else:
        network, places = _line(tested)
    nodes, numbers = list(network.nodes), {node.name: number for number, node in enumerate(network.nodes)}
    node_of = {place: numbers[place.node] for place in places if place.node is not None}
    spans = []
    for number, link in enumerate(network.links):
        length_m, start, end = link.section.length_m, numbers[link.start], numbers[link.end]
        cuts = {0.0: start, length_m: end}
        for place in (place for place in places if place.node is None and place.pipe == link.name):
            at_m = min(cuts, key=lambda cut_m: abs(cut_m - place.position_m))
            if abs(at_m - place.position_m) > _SAME_PLACE * length_m:
                at_m, cuts[place.position_m] = place.position_m, len(nodes)
                height_m = np.interp(at_m, (0, length_m), (nodes[start].elevation_m, nodes[end].elevation_m))
                nodes.append(Node(f"{link.name} at {link.offset_m + at_m:g} m", elevation_m=float(height_m)))
            node_of[place] = cuts[at_m]
        spans += [
            Span(number, cuts[a], cuts[b], link.offset_m + a, link.offset_m + b) for a, b in pairwise(sorted(cuts))
        ]
    valve, *sensors = (node_of[place] for place in places)
    placed = tuple(zip(tested.sensors, sensors, strict=True))
    return Mesh(tested, network.links, tuple(nodes), len(network.nodes), tuple(spans), valve, placed)


def _line(setup: Setup) -> tuple[Network, list[Place]]:
    """A line as a network whose positions count from the reservoir, with the places of the valve and the sensors."""
    joints_m = setup.joints_m.tolist()
    nodes = [Node(str(number), "junction" if number else "reservoir") for number in range(len(joints_m))]
    links = [
        Link(f"Section {number + 1}", str(number), str(number + 1), section, offset_m=joints_m[number])
        for number, section in enumerate(setup.sections)
    ]
    places = [Place(nodes[-1].name)]
    for sensor in setup.sensors:
        link = links[int(np.searchsorted(joints_m[1:-1], sensor.position_m))]
        places.append(Place(pipe=link.name, position_m=min(sensor.position_m - link.offset_m, link.section.length_m)))
    return Network(tuple(nodes), tuple(links)), places
