"""A setup after its table of pipes, nodes or devices was changed. A row keeps its place, and new rows come last."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import TypeVar

from core.messages import InputError
from core.networks import Device, Link, Node, Place, without_flows
from core.pipeline import Landmark, Sensor, Setup, set_device, with_network

Row = TypeVar("Row", Sensor, Landmark, Place)


def with_pipes(setup: Setup, links: tuple[Link, ...]) -> Setup:
    """A node that a pipe names is added, and one that has lost its last pipe goes."""
    old = setup.network
    assert old
    _check_names("pipe", links)
    for link in links:
        if not (link.start and link.end and link.section.length_m):
            raise InputError(f"Pipe '{link.name}' needs its two nodes and its length.")
        if link.start == link.end:
            raise InputError(f"Pipe '{link.name}' would run from node '{link.start}' to the same node.")
    changed = {was.name: now for was, now in zip(old.links, links, strict=False) if was is not now}
    rerouted = {now.name for name, now in changed.items() if _ends(old.link(name)) != _ends(now)}
    links = tuple(replace(link, vertices=()) if link.name in rerouted else link for link in links)
    used = dict.fromkeys(name for link in links for name in _ends(link))
    held = {name for device in old.devices for name in device.nodes}
    kept = (node for node in old.nodes if node.name in used or node.name in held or not old.links_at(node.name))
    nodes = (*kept, *(Node(name) for name in used if not old.has_node(name)))
    network = replace(old, nodes=nodes, links=links)
    if rerouted or len(links) > len(old.links) or any(old.link(name).shut != now.shut for name, now in changed.items()):
        network = without_flows(network)

    def move(place: Place) -> Place:
        if place.pipe in changed:
            now, was = changed[place.pipe], old.link(place.pipe)
            return Place(None, now.name, place.position_m * now.section.length_m / was.section.length_m)
        return Place() if old.has_node(place.node) and not network.has_node(place.node) else place

    return with_network(setup, network, move)


def with_nodes(setup: Setup, nodes: tuple[Node, ...]) -> Setup:
    old = setup.network
    assert old
    _check_names("node", nodes)
    names = {was.name: now.name for was, now in zip(old.nodes, nodes, strict=True) if was.name != now.name}
    links = tuple(
        replace(link, start=names.get(link.start, link.start), end=names.get(link.end, link.end))
        if link.start in names or link.end in names
        else link
        for link in old.links
    )
    devices = tuple(
        replace(each, node=names.get(each.node, each.node), inlet=names.get(each.inlet or "", each.inlet))
        for each in old.devices
    )
    network = replace(old, nodes=nodes, links=links, devices=devices)
    return with_network(setup, network, lambda place: Place(names[place.node]) if place.node in names else place)


def with_devices(setup: Setup, devices: tuple[Device, ...]) -> Setup:
    """A device that changes its kind loses the values that the new kind does not take."""
    assert setup.network
    for was, now in zip(setup.network.devices, devices, strict=True):
        if now != was:
            unfit = ("inlet", "flow_l_s", "head_m") if now.kind == "vessel" else ("volume_m3",)
            setup = set_device(setup, was.name, **asdict(now) | dict.fromkeys(unfit if now.kind != was.kind else ()))
    return setup


def with_one_place(old: Sequence[Row], new: Sequence[Row]) -> tuple[Row, ...]:
    """A node that was typed takes the place of the row's pipe, and a pipe that of its node."""
    rows = list(new)
    for number, (was, now) in enumerate(zip(old, new, strict=False)):
        if now.node is not None and now.pipe is not None:
            rows[number] = replace(now, node=None) if was.node == now.node else replace(now, pipe=None, position_m=0.0)
    return tuple(rows)


def _ends(link: Link) -> tuple[str, str]:
    return link.start, link.end


def _check_names(kind: str, items: Sequence[Link | Node]) -> None:
    seen: set[str] = set()
    for item in items:
        if not item.name:
            raise InputError(f"A {kind} needs a name.")
        if item.name in seen:
            raise InputError(f"Another {kind} already has the name '{item.name}'. Give each its own.")
        seen.add(item.name)
