"""Coordinates for drawing a network that has none, or too few. They are no place on the ground."""

import math
from collections import defaultdict
from dataclasses import replace

import numpy as np

from core.arrays import Real
from core.networks.geometry import point_at, x_scale
from core.networks.model import Link, Network, Place
from core.networks.paths import connected_parts, paths_from

Point = tuple[float, float]

_PIVOTS = 12
_MOST_REFINED_NODES = 250
_REFINEMENTS = 150
_BOW = 0.2  # the gap between twin pipes, as a share of the distance between their nodes


def with_layout(network: Network) -> Network:
    """The network with x and y on every node, and with pipes that would lie on top of each other bowed apart."""
    points = {node.name: (node.x, node.y) for node in network.nodes if node.x is not None and node.y is not None}
    if len(points) < len(network.nodes):
        crs = network.crs if points else None
        _grow(network, points)
        _add_parts(network, points)
        nodes = tuple(replace(node, x=points[node.name][0], y=points[node.name][1]) for node in network.nodes)
        network = replace(network, nodes=nodes, crs=crs)
    return _bowed(network, points)


def branch_end(network: Network, node: str, length_m: float) -> Point | None:
    """Where a new branch from a node is best drawn to: to scale, in the widest gap between the node's pipes."""
    names = [node, *(link.other_end(node) for link in network.links_at(node))]
    points = {name: point for name in names if (point := point_at(network, Place(name)))}
    return _in_widest_gap(network, points, node, length_m * _units_per_m(network)) if node in points else None


def _units_per_m(network: Network) -> float:
    """The plan's scale in y, by its first pipes. It may be in degrees or feet, or a sketch."""
    drawn = true_m = 0.0
    for link in network.links[:200]:
        start, end = point_at(network, Place(link.start)), point_at(network, Place(link.end))
        if start and end:
            steps = np.diff([start, *link.vertices, end], axis=0) * (x_scale(network, start[1]), 1.0)
            drawn, true_m = drawn + float(np.hypot(*steps.T).sum()), true_m + link.section.length_m
    return drawn / true_m if drawn else 1.0


def _in_widest_gap(network: Network, points: dict[str, Point], node: str, length: float) -> Point:
    x, y = points[node]
    scale = x_scale(network, y)
    towards = [
        link.vertices[0 if link.start == node else -1] if link.vertices else points.get(link.other_end(node))
        for link in network.links_at(node)
    ]
    angles = sorted(math.atan2(point[1] - y, (point[0] - x) * scale) for point in towards if point) or [math.pi]
    gaps = np.diff([*angles, angles[0] + 2 * math.pi])
    angle = angles[int(np.argmax(gaps))] + float(gaps.max()) / 2
    return x + length * math.cos(angle) / scale, y + length * math.sin(angle)


def _grow(network: Network, points: dict[str, Point]) -> None:
    """Place the nodes that pipes join to placed ones: between them, or else as a branch. A device is a point."""
    scale, queue = _units_per_m(network), list(points)
    for name in queue:
        for new in network.across(name):
            if new not in points:
                points[new] = points[name]
                queue.append(new)
        for link in network.links_at(name):
            if (new := link.other_end(name)) in points:
                continue
            known = {each.other_end(new): each for each in network.links_at(new) if each.other_end(new) in points}
            if len(known) > 1:
                weights = [1 / each.section.length_m for each in known.values()]
                x, y = np.average([points[each] for each in known], axis=0, weights=weights).tolist()
                points[new] = (x, y)
            else:
                points[new] = _in_widest_gap(network, points, name, link.section.length_m * scale)
            queue.append(new)


def _add_parts(network: Network, points: dict[str, Point]) -> None:
    """Lay out each part that has no placed node, below what is there."""
    scale, order = _units_per_m(network), {node.name: number for number, node in enumerate(network.nodes)}
    left, bottom = np.min(list(points.values()), axis=0) if points else (0.0, 0.0)
    gap = 0.5 * scale * network.length_m / max(len(network.links), 1) or 1.0
    for part in connected_parts(network):
        names = sorted(part, key=lambda name: (network.node(name).kind == "junction", order[name]))
        if names[0] not in points:
            plan = _plan_m(network, names) * scale
            plan += (left - plan[:, 0].min(), bottom - gap * bool(points) - plan[:, 1].max())
            points.update(zip(names, map(tuple, plan.tolist()), strict=True))
            bottom = plan[:, 1].min()


def _plan_m(network: Network, names: list[str]) -> Real:
    """Points whose distances are like those along the pipes, lying broadways with the first node on the left.

    Classical scaling from a few far-apart nodes (Brandes and Pich's pivot MDS), refined for a small network.
    """

    def distances_m(index: int) -> Real:
        reached = paths_from(network, Place(names[index]), through="all pipes").nodes
        return np.array([reached[name] for name in names])

    small = len(names) <= _MOST_REFINED_NODES
    rows = [distances_m(index) for index in range(len(names) if small else 1)]
    if not rows[0].any():
        return np.zeros((len(names), 2))
    while not small and len(rows) < _PIVOTS:
        rows.append(distances_m(int(np.argmax(np.min(rows, axis=0)))))
    squares = np.square(rows).T
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    directions, sizes, _ = np.linalg.svd(centred, full_matrices=False)
    plan = directions[:, :2] * np.sqrt(sizes[:2])
    plan *= rows[0].sum() / np.hypot(*(plan - plan[0]).T).sum()
    if small:
        plan = _refined(plan, np.array(rows))
    plan -= plan.mean(axis=0)
    plan = plan @ np.linalg.svd(plan, full_matrices=False)[2].T
    return np.asarray(np.round(plan * np.where(plan[0] > 0, -1, 1), 2))


def _refined(plan: Real, distances_m: Real) -> Real:
    """Stress majorisation, which lowers Σ (|pᵢ − pⱼ| − dᵢⱼ)²/dᵢⱼ² at each step and so spreads the branches out."""
    weights = np.divide(1, distances_m**2, out=np.zeros_like(distances_m), where=distances_m > 0)
    inverse = np.linalg.pinv(np.diag(weights.sum(axis=1)) - weights, hermitian=True)
    tiny_m = 1e-6 * distances_m.max()
    plan = plan + tiny_m * np.random.default_rng(0).standard_normal(plan.shape)  # equal branches start as one
    for _ in range(_REFINEMENTS):
        apart_m = np.hypot(*(column[:, None] - column for column in plan.T))
        pulls = weights * distances_m / np.maximum(apart_m, tiny_m / 1000)
        plan = inverse @ (pulls.sum(axis=1, keepdims=True) * plan - pulls @ plan)
    return np.asarray(plan)


def _bowed(network: Network, points: dict[str, Point]) -> Network:
    twins: dict[tuple[str, str], list[Link]] = defaultdict(list)
    for link in network.links:
        if not link.vertices:
            twins[min(link.start, link.end), max(link.start, link.end)].append(link)
    bowed = {}
    for (one, other), links in ((ends, links) for ends, links in twins.items() if len(links) > 1):
        start, along = np.array(points[one]), np.subtract(points[other], points[one])
        scale = x_scale(network, start[1])
        across = np.array([-along[1] / scale, along[0] * scale])
        for number, link in enumerate(links):
            aside = _BOW * (number - (len(links) - 1) / 2) * across
            vertices = tuple(tuple((start + share * along + aside).tolist()) for share in (0.15, 0.85))
            bowed[link.name] = replace(link, vertices=vertices if link.start == one else vertices[::-1])
    return replace(network, links=tuple(bowed.get(link.name, link) for link in network.links)) if bowed else network
