"""Whether a setup's valve and sensors stand where they can test its network."""

import math
from collections.abc import Iterator

from core.messages import InputError
from core.networks import Horizon, Network, Place, connected_parts, listed, paths_from
from core.pipeline.drawing_checks import check_heard, check_network, check_place, is_small_and_typed
from core.pipeline.limits import check_flow, check_rise
from core.pipeline.setup import Setup

EVER_S = 1e9


def named_places(setup: Setup) -> Iterator[tuple[str, Place]]:
    """Each sensor, landmark and valve that has a place, as a message names it."""
    yield from ((f"Sensor '{sensor.channel}'", sensor.place) for sensor in setup.sensors)
    yield from ((f"Landmark '{landmark.name}'", landmark.place) for landmark in setup.landmarks)
    if setup.valve is not None:
        yield "The valve", setup.valve


def check_network_setup(setup: Setup, network: Network) -> None:
    if setup.sections:
        raise InputError("The setup has both sections and a network. Remove one of them.")
    if setup.elevation_m:
        raise InputError("A network has no list of elevations at the top. Give each node its own elevation_m.")
    check_network(network)
    if setup.valve is None:
        raise InputError("The network has no valve. Give the node, or the pipe and position, where water is let out.")
    for what, place in named_places(setup):
        check_place(what, place, network)
    if network.origin is None:
        _check_connected(network, setup.valve)
    horizon = Horizon(network, setup.valve, [sensor.place for sensor in setup.sensors])
    _check_valve(network, setup.valve, horizon)
    _check_sensors(setup, network, setup.valve, horizon)
    heard = horizon.heard(EVER_S if is_small_and_typed(network) else horizon.trip_s).network
    check_heard(heard)
    if network.origin is None:
        _check_rises(heard)
    feeds = network.links_at(setup.valve.node) if setup.valve.node else [network.link(setup.valve.pipe or "")]
    widest = max(feeds, key=lambda link: link.section.diameter_m)
    check_flow(setup.flow_l_s, widest.section, f"pipe '{widest.name}'")


def _check_rises(network: Network) -> None:
    for link in network.links:
        start, end = network.node(link.start), network.node(link.end)
        if start.kind == end.kind == "junction":
            what = f"From node '{start.name}' to node '{end.name}', pipe '{link.name}'"
            check_rise(what, start.elevation_m, end.elevation_m, link.section.length_m)


def _node_at(network: Network, place: Place) -> str:
    return place.node if place.node is not None else network.link(place.pipe or "").start


def _check_connected(network: Network, valve: Place) -> None:
    for part in connected_parts(network):
        if _node_at(network, valve) not in part:
            pipes = [link.name for link in network.links if link.start in part]
            if not pipes:
                raise InputError(f"Node {listed(list(part))} is not connected to any pipe. Join it, or remove it.")
            nodes = [node.name for node in network.nodes if node.name in part]
            raise InputError(
                f"A part of the network is not connected to the valve at {valve}: the nodes {listed(nodes)}, with "
                f"the pipe{'s' * (len(pipes) > 1)} {listed(pipes)}. Join it with a pipe, or remove it."
            )


def _check_valve(network: Network, valve: Place, horizon: Horizon) -> None:
    node = network.settled(valve).node
    if node is None and network.link(valve.pipe or "").shut:
        raise InputError(f"The valve is on pipe '{valve.pipe}', which is shut. Open the pipe, or move the valve.")
    if node is not None and network.node(node).kind == "reservoir":
        raise InputError(f"The valve is at the reservoir '{node}', where it can make no wave. Correct its place.")
    if node is not None and network.node(node).kind == "open":
        raise InputError(
            f"The valve is at the open node '{node}', so its wave goes into pipes that are not drawn. Draw the main "
            "on beyond the valve; or, if it ends there, make the node a junction."
        )
    if all(math.isinf(horizon.arrival_s(Place(name))) for name in network.sources):
        reached = paths_from(network, valve).nodes
        shut = sorted({link.name for name in reached for link in network.links_at(name) if link.shut})
        cure = f"Open the shut pipe {listed(shut, 'or')}, or make" if shut else "Make"
        raise InputError(
            f"The valve at {valve} has no source: no open pipes join it to a reservoir, a pump or an open node. {cure} "
            "the node where the water comes in a reservoir or an open node."
        )
    if node is not None and all(link.shut for link in network.links_at(node)):
        raise InputError(f"The valve is at node '{node}', which no open pipe meets. Move it to a pipe beside it.")


def _check_sensors(setup: Setup, network: Network, valve: Place, horizon: Horizon) -> None:
    """In a town one sensor that hears the wave will do. The analysis leaves the others out, and says so."""

    def at_reservoir(place: Place) -> bool:
        node = network.settled(place).node
        return node is not None and network.node(node).kind == "reservoir"

    unreached = [sensor for sensor in setup.sensors if math.isinf(horizon.arrival_s(sensor.place))]
    hearing = any(sensor not in unreached and not at_reservoir(sensor.place) for sensor in setup.sensors)
    if hearing and not is_small_and_typed(network):
        return
    for sensor in unreached:
        _check_joined(f"Sensor '{sensor.channel}' at {sensor.place}", sensor.place, network, valve)
    nearest = min(setup.sensors, key=lambda sensor: horizon.arrival_s(sensor.place))
    if nearest in unreached:
        raise InputError(
            f"Sensor '{nearest.channel}' at {nearest.place} lies beyond a reservoir, and no sensor is reached by the "
            f"wave from the valve at {valve}. Correct its place."
        )
    if at_reservoir(nearest.place):
        raise InputError(
            f"Sensor '{nearest.channel}' is at the reservoir '{network.settled(nearest.place).node}', where the "
            f"pressure does not change, and no sensor is nearer to the valve at {valve}. Was its position counted from "
            "the wrong end? Correct its place."
        )


def _check_joined(what: str, place: Place, network: Network, valve: Place) -> None:
    """Refuse a place that no water joins to the valve."""
    water = paths_from(network, valve, through="open pipes")
    if math.isfinite(water.to(place)):
        return
    if math.isinf(paths_from(network, valve, through="all pipes").to(place)):
        raise InputError(f"{what} is not connected to the valve at {valve}. Join the two, or correct its place.")
    if place.pipe is not None and network.link(place.pipe).shut:
        raise InputError(f"{what} is on a shut pipe, where the wave cannot come. Open the pipe, or move the sensor.")
    behind = paths_from(network, place, through="open pipes").nodes
    shut = [link for link in network.links if link.shut and (link.start in behind) != (link.end in behind)]
    between = [link for link in shut if link.start in water.nodes or link.end in water.nodes] or shut
    raise InputError(
        f"{what} is behind the shut pipe {listed([link.name for link in between])}, where the wave cannot come. Open "
        "the pipe, or move the sensor."
    )
