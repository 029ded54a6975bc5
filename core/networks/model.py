"""A network as its owner draws it. Positions along a pipe are metres from its start node."""

import math
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Literal

NodeKind = Literal["junction", "reservoir", "open"]
DeviceKind = Literal["pump", "regulator", "vessel"]
SAME_PLACE_M = 0.001
MOST_PIPES = 50_000


@dataclass(frozen=True)
class Section:
    """A stretch of one bore and wall. A test needs its wave speed or its material; a bore of 0 is not yet known."""

    length_m: float
    diameter_m: float
    wave_speed_m_s: float | None = None
    material: str | None = None
    wall_m: float | None = None
    friction_factor: float | None = None

    @property
    def area_m2(self) -> float:
        return math.pi * self.diameter_m**2 / 4


@dataclass(frozen=True)
class Node:
    """A junction with one pipe is a dead end. At an open node the main goes on into something that is not drawn.

    `head_m` (a reservoir's level, above the datum of `elevation_m`) and `demand_l_s` are first guesses.
    """

    name: str
    kind: NodeKind = "junction"
    elevation_m: float = 0.0
    x: float | None = None
    y: float | None = None
    head_m: float | None = None
    demand_l_s: float = 0.0


@dataclass(frozen=True)
class Link:
    """A pipe from node `start` to node `end`, by way of `vertices` on the plan.

    `flow_l_s` is the steady flow from start to end, where a hydraulic model gives it. A pipe that has been cut short
    keeps its name, and `offset_m` is where it starts on the pipe as drawn. The `street` and the pipe's own pressure
    rating, which comes before the setup's, are labels: no analysis reads them.
    """

    name: str
    start: str
    end: str
    section: Section
    shut: bool = False
    vertices: tuple[tuple[float, float], ...] = ()
    flow_l_s: float | None = None
    offset_m: float = 0.0
    street: str | None = None
    pressure_rating_m: float | None = None

    def other_end(self, node: str) -> str:
        return self.end if node == self.start else self.start


@dataclass(frozen=True)
class Device:
    """A running pump or a regulating valve that feeds `node` from `inlet`, or an air vessel at `node`.

    With no `inlet`, the water comes from something that is not drawn. The rest are first guesses: the steady flow, the
    head that a pump adds or a regulator takes away (both positive), and a vessel's volume of air.
    """

    name: str
    kind: DeviceKind
    node: str
    inlet: str | None = None
    flow_l_s: float | None = None
    head_m: float | None = None
    volume_m3: float | None = None

    @property
    def nodes(self) -> tuple[str, ...]:
        return (self.node,) if self.inlet is None else (self.inlet, self.node)

    @property
    def is_source(self) -> bool:
        return self.kind != "vessel" and self.inlet is None


@dataclass(frozen=True)
class Place:
    """A node, or else a position along a pipe."""

    node: str | None = None
    pipe: str | None = None
    position_m: float = 0.0

    def __str__(self) -> str:
        return f"node '{self.node}'" if self.node is not None else f"{self.position_m:g} m along pipe '{self.pipe}'"


@dataclass(frozen=True)
class Network:
    """`crs` says what x and y are, such as "EPSG:27700".

    `origin` names the model or map that the network was read from. Such a network may have faults far from the test,
    such as parts that are not connected, which would be slips in one that was typed.
    """

    nodes: tuple[Node, ...]
    links: tuple[Link, ...]
    crs: str | None = None
    origin: str | None = None
    devices: tuple[Device, ...] = ()

    def __getstate__(self) -> dict[str, object]:
        """The look-up tables need not travel to another process."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @property
    def length_m(self) -> float:
        return math.fsum(link.section.length_m for link in self.links)

    @cached_property
    def sources(self) -> tuple[str, ...]:
        """The nodes where water can come in: reservoirs, open nodes, and those of pumps or regulators with no inlet."""
        fed = {device.node for device in self.devices if device.is_source}
        return tuple(node.name for node in self.nodes if node.kind != "junction" or node.name in fed)

    def node(self, name: str) -> Node:
        return self._nodes[name]

    def link(self, name: str) -> Link:
        return self._links[name]

    def device(self, name: str) -> Device:
        return self._devices[name]

    def has_device(self, name: str | None) -> bool:
        return name in self._devices

    def has_node(self, name: str | None) -> bool:
        return name in self._nodes

    def has_link(self, name: str | None) -> bool:
        return name in self._links

    def links_at(self, node: str) -> tuple[Link, ...]:
        """The pipes that meet at a node, shut or not."""
        return self._links_at.get(node, ())

    def across(self, node: str) -> tuple[str, ...]:
        """The nodes on the other side of a node's pumps and regulators."""
        return self._across.get(node, ())

    def settled(self, place: Place) -> Place:
        """The one way to write a place: a position at a pipe's end becomes that end's node."""
        if place.node is not None:
            return Place(place.node)
        link = self.link(place.pipe or "")
        if place.position_m <= SAME_PLACE_M:
            return Place(link.start)
        return Place(link.end) if place.position_m >= link.section.length_m - SAME_PLACE_M else place

    def elevation_at(self, place: Place) -> float:
        """A pipe runs straight from the elevation of one node to that of the other."""
        if place.node is not None:
            return self.node(place.node).elevation_m
        link = self.link(place.pipe or "")
        start_m, end_m = self.node(link.start).elevation_m, self.node(link.end).elevation_m
        return start_m + (end_m - start_m) * place.position_m / link.section.length_m

    @cached_property
    def _links_at(self) -> dict[str, tuple[Link, ...]]:
        links: dict[str, list[Link]] = {}
        for link in self.links:
            for name in {link.start, link.end}:
                links.setdefault(name, []).append(link)
        return {name: tuple(each) for name, each in links.items()}

    @cached_property
    def _across(self) -> dict[str, tuple[str, ...]]:
        others: dict[str, tuple[str, ...]] = {}
        for device in self.devices:
            if device.inlet is not None:
                others[device.node] = (*others.get(device.node, ()), device.inlet)
                others[device.inlet] = (*others.get(device.inlet, ()), device.node)
        return others

    @cached_property
    def _devices(self) -> dict[str, Device]:
        return {device.name: device for device in self.devices}

    @cached_property
    def _nodes(self) -> dict[str, Node]:
        return {node.name: node for node in self.nodes}

    @cached_property
    def _links(self) -> dict[str, Link]:
        return {link.name: link for link in self.links}
