"""Changes to a setup's network. Each gives a new setup, in which the valve, sensors and landmarks have not moved.

The setup may be half described. Whatever stood on something that is removed is left with no place.
"""

from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Any

from core.messages import InputError
from core.networks import (
    Link,
    Network,
    Node,
    Place,
    Section,
    branch_end,
    node_at,
    part_of_link,
    unused_name,
    without_flows,
)
from core.pipeline.setup import Setup
from core.pipeline.tested import line_as_network, placed

_SHORTEST_M = 0.1
_NO_PLACE = Place()


def editable_network(setup: Setup) -> Setup:
    """A line as a network, with a node at each point of its elevation profile; a network itself."""
    if setup.network is not None:
        return setup
    result = line_as_network(setup)
    for position_m, elevation_m in reversed(setup.elevation_m):
        for number, (start_m, end_m) in enumerate(zip(setup.joints_m, setup.joints_m[1:], strict=False), 1):
            place, count = Place(None, f"Section {number}", position_m - float(start_m)), len(network_of(result).nodes)
            if start_m < position_m < end_m:
                result, name = split_at(result, place, f"At {position_m:g} m")
                if len(network_of(result).nodes) > count:
                    result = set_node(result, name, elevation_m=elevation_m)
    return result


def split_at(setup: Setup, place: Place, name: str | None = None) -> tuple[Setup, str]:
    """The setup with a node at this place, and its name. The first part of a pipe keeps the pipe's name."""
    network = network_of(setup)
    if place.node is not None:
        return setup, place.node
    link, at_m = network.link(place.pipe or ""), place.position_m
    if min(at_m, link.section.length_m - at_m) < _SHORTEST_M:
        return setup, link.start if at_m < link.section.length_m / 2 else link.end
    node = node_at(network, place, unused_name(name, network.has_node) if name else numbered("J", network.has_node))
    first = replace(part_of_link(network, link, 0.0, at_m), end=node.name)
    second = part_of_link(network, link, at_m, link.section.length_m)
    second = replace(second, name=unused_name(link.name, network.has_link), start=node.name, offset_m=0.0)
    links = tuple(part for each in network.links for part in ((first, second) if each is link else (each,)))

    def move(old: Place) -> Place:
        if old.pipe != link.name or old.position_m < at_m:
            return old
        return Place(None, second.name, old.position_m - at_m) if old.position_m > at_m else Place(node.name)

    return with_network(setup, replace(network, nodes=(*network.nodes, node), links=links), move), node.name


def add_branch(setup: Setup, place: Place, section: Section, name: str | None = None) -> tuple[Setup, str]:
    """The setup with a new pipe from this place to a dead end, and the name of that end."""
    setup, start = split_at(setup, place)
    network = network_of(setup)
    x, y = branch_end(network, start, section.length_m) or (None, None)
    end = Node(numbered("J", network.has_node), "junction", network.node(start).elevation_m, x, y)
    link = Link(_pipe_name(network, name, "Branch "), start, end.name, section, flow_l_s=_no_flow(network))
    return replace(setup, network=replace(network, nodes=(*network.nodes, end), links=(*network.links, link))), end.name


def add_offtake(setup: Setup, place: Place, demand_l_s: float) -> tuple[Setup, str]:
    """The setup with a customer who draws at this place, and the name of the node."""
    setup, name = split_at(setup, place)
    node = network_of(setup).node(name)
    if node.kind != "junction":
        raise InputError(f"What is drawn at node '{name}' has no effect on the test, as it is not a junction.")
    return set_node(setup, name, demand_l_s=node.demand_l_s + demand_l_s), name


def add_pipe(setup: Setup, start: Place, end: Place, section: Section, name: str | None = None) -> Setup:
    """The setup with a new pipe between two places, which closes a loop or joins two parts."""
    split, first = split_at(replace(setup, valve=end, sensors=(), landmarks=()), start)
    setup, second = split_at(split_at(setup, start)[0], split.valve or end)  # the valve carried `end` through the split
    if first == second:
        raise InputError(f"The new pipe would run from node '{first}' to the same node. Choose another end.")
    network = network_of(setup)
    link = Link(_pipe_name(network, name, "Pipe "), first, second, section)
    return replace(setup, network=without_flows(replace(network, links=(*network.links, link))))


def set_shut(setup: Setup, pipe: str, shut: bool = True) -> Setup:
    if network_of(setup).link(pipe).shut == shut:
        return setup
    return replace(setup, network=without_flows(_with_link(network_of(setup), pipe, shut=shut)))


def set_node(setup: Setup, node: str, **fields: Any) -> Setup:
    """Change a node's kind, elevation, head, demand or coordinates."""
    network = network_of(setup)
    changed = replace(network.node(node), **fields)
    nodes = tuple(changed if each.name == node else each for each in network.nodes)
    return replace(setup, network=replace(network, nodes=nodes))


def moved_to(setup: Setup, node: str, other: str) -> Setup:
    """All that meets or stands at one node, moved to another. The first node is removed."""
    old = network_of(setup)

    def new(name: str) -> str:
        return other if name == node else name

    links = (replace(e, start=new(e.start), end=new(e.end)) if node in (e.start, e.end) else e for e in old.links)
    devices = (replace(each, node=new(each.node), inlet=each.inlet and new(each.inlet)) for each in old.devices)
    nodes = tuple(each for each in old.nodes if each.name != node)
    network = replace(old, nodes=nodes, links=tuple(links), devices=tuple(devices))
    return with_network(setup, network, lambda place: Place(other) if place.node == node else place)


def remove_pipes(setup: Setup, names: Collection[str]) -> Setup:
    """Remove these pipes, with the nodes, devices and landmarks that only they had.

    A pump or a regulator that loses the pipes at its inlet then draws from something that is not drawn.
    """
    old, gone = network_of(setup), set(names)
    links = tuple(link for link in old.links if link.name not in gone)
    if not links:
        raise InputError("A network needs at least one pipe, so the last cannot be removed.")
    used = {name for link in links for name in (link.start, link.end)}
    levels = {node.name for node in old.nodes if node.kind == "reservoir"}
    bare = {node.name for node in old.nodes if old.links_at(node.name)} - used - levels
    devices = [replace(each, inlet=None) if each.inlet in bare else each for each in old.devices]
    devices = [each for each in devices if each.node not in bare and (each.inlet or each.node not in levels)]
    used |= {name for each in devices for name in each.nodes}
    nodes = tuple(node for node in old.nodes if node.name in used)
    network = replace(old, nodes=nodes, links=links, devices=tuple(devices))
    if any(link.flow_l_s for link in old.links if link.name in gone):
        network = without_flows(network)

    def move(place: Place) -> Place:
        return place if place.node in used or network.has_link(place.pipe) else _NO_PLACE

    return with_network(setup, network, move)


def with_network(setup: Setup, network: Network, move: Callable[[Place], Place]) -> Setup:
    """`move` gives each place on the new network, or an empty one. A landmark goes with the place that it had."""
    valve = move(setup.valve or _NO_PLACE)
    marks = ((each, move(each.place)) for each in setup.landmarks)
    return replace(
        setup,
        network=network,
        valve=None if valve == _NO_PLACE else valve,
        sensors=tuple(placed(sensor, move(sensor.place)) for sensor in setup.sensors),
        landmarks=tuple(placed(each, place) for each, place in marks if place != _NO_PLACE or place == each.place),
    )


def network_of(setup: Setup) -> Network:
    if setup.network is None:
        raise ValueError("A line must first become a network, by editable_network.")
    return setup.network


def _with_link(network: Network, pipe: str, **fields: Any) -> Network:
    changed = replace(network.link(pipe), **fields)
    return replace(network, links=tuple(changed if link.name == pipe else link for link in network.links))


def numbered(stem: str, is_taken: Callable[[str], bool]) -> str:
    number = 1
    while is_taken(f"{stem}{number}"):
        number += 1
    return f"{stem}{number}"


def _pipe_name(network: Network, name: str | None, stem: str) -> str:
    if network.has_link(name := (name or "").strip()):
        raise InputError(f"Another pipe already has the name '{name}'. Give each its own.")
    return name or numbered(stem, network.has_link)


def _no_flow(network: Network) -> float | None:
    """The flow into a dead end, in a network whose flows are known."""
    return None if network.links[0].flow_l_s is None else 0.0
