"""What the parts of an EPANET model mean for a wave. docs/networks.md has the table, with the reasons."""

import math
from dataclasses import replace
from pathlib import Path

from core.constants import GRAVITY_M_S2, WATER_VISCOSITY_M2_S
from core.messages import Notice
from core.networks.formats.decoding import decode_names
from core.networks.formats.epanet.engine import Model, ModelLink, ModelNode, run
from core.networks.formats.epanet.text import prepare
from core.networks.formats.imported import Imported, read_bytes, unconnected_pipes
from core.networks.materials import find_material
from core.networks.model import Device, Link, Network, Node, Section
from core.networks.names import listed

VALVE_LENGTH_M = 1.0
_THROTTLING_LOSS_M = 0.5
_MAIN_SUPPLY_SHARE = 0.1
_SLOWEST_M_S = 0.3  # in a nearly still pipe, friction is taken at the speed of a test's own flow
_MOST_HEAD_M = 2000.0  # across a device; more comes of a part that the model cannot supply
_REGULATORS = ("PRV", "PSV", "FCV")


def read_epanet(path: Path) -> Imported:
    text = prepare(decode_names(read_bytes(path), str(path)), str(path))
    model = run(text, str(path))
    pipes = [_pipe(link, model.formula, text.tags.get(link.name)) for link in model.links if link.kind == "pipe"]
    drawn = Network(tuple(map(_node, model.nodes)), tuple(pipes))
    heads_m = {node.name: node.head_m for node in model.nodes}
    devices = tuple(_device(link, heads_m) for link in model.links if link.kind != "pipe" and _is_working(link))
    valves = [
        _valve(link, drawn) for link in model.links if link.kind not in ("pipe", "pump") and not _is_working(link)
    ]
    drawn = replace(drawn, links=(*pipes, *valves), devices=devices)
    supplies = _supplies(model, drawn)
    opened = set(supplies)
    levels = {node.name for node in model.nodes if node.kind == "reservoir"}
    nodes = [_on_the_ground(node, drawn) if node.name in levels else node for node in drawn.nodes]
    nodes = [replace(node, kind="open") if node.name in opened else node for node in nodes]
    network = replace(drawn, nodes=tuple(nodes), origin=path.name)
    pumps = [Link(link.name, link.start, link.end, Section(1, 1)) for link in model.links if link.kind != "pipe"]
    unconnected, notices = unconnected_pipes(replace(network, links=(*pipes, *pumps)))
    unconnected = tuple(filter(network.has_link, unconnected))
    notices += _notices(model, [device.name for device in devices], supplies, text.has_units)
    if tagged := sum(link.section.material is not None for link in pipes):
        notices.append(Notice("tags", f"The material of {tagged:,} of the pipes was taken from their tags."))
    return Imported(network, tuple(notices), unconnected, tuple(link.name for link in valves))


def friction_factor(formula: str, roughness: float, diameter_m: float, speed_m_s: float) -> float:
    """Darcy's f that gives the same loss as the model's formula, with the bore D, the speed v and the flow Q in SI.

    Hazen and Williams: h/L = 10.667·Q^1.852 / (C^1.852·D^4.871), and f = 2·g·D·(h/L)/v².
    Darcy and Weisbach, by Swamee and Jain: f = 0.25 / log10(ε/(3.7·D) + 5.74/Re^0.9)², with ε in millimetres.
    Chézy and Manning: f = 8·g·n² / (D/4)^(1/3).
    """
    if formula == "H-W":
        flow_m3_s = speed_m_s * math.pi * diameter_m**2 / 4
        slope = 10.667 * math.pow(flow_m3_s / roughness, 1.852) / math.pow(diameter_m, 4.871)
        return 2 * GRAVITY_M_S2 * diameter_m * slope / speed_m_s**2
    if formula == "D-W":
        reynolds = speed_m_s * diameter_m / WATER_VISCOSITY_M2_S
        return 0.25 / math.log10(roughness / 1000 / (3.7 * diameter_m) + 5.74 / math.pow(reynolds, 0.9)) ** 2
    return 8 * GRAVITY_M_S2 * roughness**2 / math.cbrt(diameter_m / 4)


def _node(node: ModelNode) -> Node:
    x, y = node.point or (None, None)
    if node.kind == "junction":
        return Node(node.name, "junction", node.elevation_m, x, y, demand_l_s=max(node.demand_l_s, 0.0))
    return Node(node.name, "reservoir", node.elevation_m, x, y, node.head_m)


def _on_the_ground(reservoir: Node, network: Network) -> Node:
    """EPANET knows only a reservoir's level. Taken for its outlet's elevation, it would leave the pipe no pressure."""
    beside = (link.other_end(reservoir.name) for link in network.links_at(reservoir.name))
    neighbours = map(network.node, (*beside, *network.across(reservoir.name)))
    return replace(reservoir, elevation_m=min(node.elevation_m for node in (reservoir, *neighbours)))


def _pipe(link: ModelLink, formula: str, tag: str | None) -> Link:
    material, shut = find_material(tag), link.status == "closed"
    section = Section(link.length_m, link.diameter_m, material=material.name if material else None)
    try:
        speed_m_s = max(abs(link.flow_l_s or 0.0) / 1000 / section.area_m2, _SLOWEST_M_S)
        factor = round(min(friction_factor(formula, link.roughness, link.diameter_m, speed_m_s), 1.0), 5)
    except (ArithmeticError, ValueError):  # a dummy pipe, with values that no real one has
        factor = None
    section = replace(section, friction_factor=factor)
    return Link(link.name, link.start, link.end, section, shut, link.vertices, link.flow_l_s)


def _is_working(link: ModelLink) -> bool:
    """Whether a pump runs, or a valve holds back the flow."""
    if link.kind == "pump":
        return link.status != "closed"
    if link.status == "closed":
        return link.kind in _REGULATORS and not link.set_closed  # it would open when the test draws water
    return (link.kind in _REGULATORS and link.status == "active") or link.head_loss_m > _THROTTLING_LOSS_M


def _device(link: ModelLink, heads_m: dict[str, float]) -> Device:
    """A throttling valve may pass its water against the way that it is drawn."""
    backwards = link.kind != "pump" and link.status != "closed" and (link.flow_l_s or 0.0) < 0
    inlet, node = (link.end, link.start) if backwards else (link.start, link.end)
    device = Device(link.name, "pump" if link.kind == "pump" else "regulator", node, inlet)
    if link.flow_l_s is None:
        return device
    head_m = round((heads_m[node] - heads_m[inlet]) * (1 if link.kind == "pump" else -1), 4)
    return replace(device, flow_l_s=abs(link.flow_l_s), head_m=head_m if 0 < head_m < _MOST_HEAD_M else None)


def _valve(link: ModelLink, network: Network) -> Link:
    """A short length of the widest pipe beside it. A model's own valve diameters are often nominal."""
    beside = [each.section for name in (link.start, link.end) for each in network.links_at(name)]
    widest = max(beside, key=lambda section: section.diameter_m, default=Section(0.0, link.diameter_m))
    section = replace(widest, length_m=VALVE_LENGTH_M)
    return Link(link.name, link.start, link.end, section, link.status == "closed", link.vertices, link.flow_l_s)


def _supplies(model: Model, network: Network) -> list[str]:
    """Junctions whose negative demand stands for a supply. A small one amid the pipes only balances the books."""
    junctions = [node for node in model.nodes if node.kind == "junction"]
    large_l_s = _MAIN_SUPPLY_SHARE * sum(max(node.demand_l_s, 0.0) for node in junctions)
    inflows = (node for node in junctions if node.demand_l_s < 0)
    return [node.name for node in inflows if len(network.links_at(node.name)) <= 1 or -node.demand_l_s > large_l_s]


def _notices(model: Model, devices: list[str], supplies: list[str], has_units: bool) -> list[Notice]:
    points = [node.point for node in model.nodes if node.point]
    spans = [max(values) - min(values) for values in zip(*points, strict=True)]
    in_degrees = bool(points) and 0 < max(spans) < 1 and all(abs(x) <= 180 and abs(y) <= 90 for x, y in points)
    notices = {
        "no_units": not has_units and "The file states no units, so they are EPANET's own: feet, inches and gallons.",
        "unsolved": model.unsolved
        and f"EPANET found no steady flow ({model.unsolved}), so demands and statuses are the file's base values.",
        "machines": devices
        and f"These pumps and regulating valves are at work at the model's start, and are taken to be so in the test: "
        f"{listed(devices)}.",
        "supplies": supplies and f"Water comes in as a negative demand, so these are open ends: {listed(supplies)}.",
        "maybe_degrees": in_degrees
        and "The coordinates look like longitude and latitude, but the file does not say. If they are, give the "
        "coordinate system EPSG:4326.",
    }
    return [Notice(code, message) for code, message in notices.items() if isinstance(message, str)]
