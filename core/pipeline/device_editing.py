"""Pumps, regulating valves and air vessels, put into a setup's network, changed, and taken out again."""

import math
from dataclasses import replace
from typing import Any

from core.messages import InputError
from core.networks import Device, DeviceKind, Link, Network, Place, paths_from, unused_name, without_flows
from core.pipeline.drawing_checks import check_device
from core.pipeline.editing import moved_to, network_of, numbered, set_node, split_at, with_network
from core.pipeline.setup import Setup


def add_device(
    setup: Setup,
    place: Place,
    kind: DeviceKind,
    name: str | None = None,
    *,
    flow_l_s: float | None = None,
    head_m: float | None = None,
    volume_m3: float | None = None,
) -> tuple[Setup, str]:
    """The setup with a new device, and its name.

    A vessel stands at a node or along a pipe. A pump or a regulator at the end of a main feeds it, from the reservoir
    there or else from something that is not drawn. In a pipe it parts the pipe, and passes water the way that the model
    has it flow, or else away from the nearest source.
    """
    drawn = network_of(setup)
    name = _free_name(drawn, name or numbered(f"{kind.capitalize()} ", drawn.has_device))
    setup, node = split_at(setup, place)
    network, device = network_of(setup), Device(name, kind, node, None, flow_l_s, head_m, volume_m3)
    pipes = network.links_at(node)
    if kind != "vessel":
        if len(pipes) > 1 and drawn.has_node(node):
            raise InputError(
                f"{len(pipes)} pipes meet at node '{node}', so it is not clear which one the {kind} is in. Choose a "
                "place along that pipe, or the end of a main."
            )
        if len(pipes) > 1 or (pipes and network.node(node).kind == "reservoir"):
            setup, device = _parted(setup, device, _fed_pipe(network, node))
        elif network.node(node).kind == "open":
            setup = set_node(setup, node, kind="junction")
    network = network_of(setup)
    check_device(device, network)
    return replace(setup, network=replace(network, devices=(*network.devices, device))), name


def set_device(setup: Setup, device: str, **fields: Any) -> Setup:
    """Change a device's name, kind, nodes or first guesses. To turn one round, exchange its `node` and `inlet`."""
    network = network_of(setup)
    changed = replace(network.device(device), **fields)
    if changed.name != device:
        changed = replace(changed, name=_free_name(network, changed.name.strip(), device))
    check_device(changed, network)
    devices = tuple(changed if each.name == device else each for each in network.devices)
    return replace(setup, network=replace(network, devices=devices))


def remove_device(setup: Setup, device: str, *, join: bool = True) -> Setup:
    """The two sides of a pump or a regulator become one node; without `join` they are dead ends, as when it is off.

    They stay apart if a pipe or another device joins them already, or if neither is a junction.
    """
    old = network_of(setup)
    gone = old.device(device)
    network = replace(old, devices=tuple(each for each in old.devices if each is not gone))
    if gone.inlet is None:
        return replace(setup, network=network)
    kept, merged = sorted(map(network.node, gone.nodes), key=lambda node: node.kind == "junction")
    beside = (*(link.other_end(kept.name) for link in network.links_at(kept.name)), *network.across(kept.name))
    if join and merged.kind == "junction" and merged.name not in beside:
        setup = set_node(replace(setup, network=network), kept.name, demand_l_s=kept.demand_l_s + merged.demand_l_s)
        return moved_to(setup, merged.name, kept.name)
    held = {name for each in network.devices for name in each.nodes}
    bare = {name for name in gone.nodes if not network.links_at(name)} - held
    network = without_flows(replace(network, nodes=tuple(node for node in network.nodes if node.name not in bare)))
    return with_network(setup, network, lambda place: Place() if place.node in bare else place)


def _free_name(network: Network, name: str, own: str | None = None) -> str:
    if not (name := name.strip()):
        raise InputError("A device needs a name.")
    if name != own and network.has_device(name):
        raise InputError(f"Another device already has the name '{name}'. Give each its own.")
    return name


def _fed_pipe(network: Network, node: str) -> Link:
    """Of the one or two pipes at a node, that which a device there delivers into."""
    pipes = network.links_at(node)
    for link in pipes:
        if (link.flow_l_s or 0.0) * (1 if link.start == node else -1) > 0:
            return link

    def to_source_m(link: Link) -> float:
        alone = replace(network, links=tuple(each for each in network.links if each is link or each not in pipes))
        reached = paths_from(alone, Place(node)).nodes
        return min((reached.get(name, math.inf) for name in network.sources), default=math.inf)

    return max(reversed(pipes), key=to_source_m)


def _parted(setup: Setup, device: Device, fed: Link) -> tuple[Setup, Device]:
    """The fed pipe gets a node of its own, at the same point as the device's inlet."""
    network, inlet = network_of(setup), device.node
    name = unused_name(f"{device.name} outlet", network.has_node)
    outlet = replace(network.node(inlet), name=name, kind="junction", head_m=None, demand_l_s=0.0)
    moved = replace(fed, start=name) if fed.start == inlet else replace(fed, end=name)
    links = tuple(moved if link is fed else link for link in network.links)
    network = replace(network, nodes=(*network.nodes, outlet), links=links)
    return replace(setup, network=network), replace(device, node=name, inlet=inlet)
