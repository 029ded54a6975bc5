"""Where a few loggers cover the most of a main."""

from dataclasses import dataclass, replace

import numpy as np

from core.arrays import Real
from core.messages import InputError
from core.networks import Horizon, Network, Place, paths_from
from core.pipeline import Setup, check_heard, check_setup, heard_part, line_as_network
from core.planning.hearing import Hearing, hearing
from core.planning.plans import valve_place, with_loggers
from core.progress import SILENT, Progress
from core.simulation import Scenario

MOST_LOGGERS = 8
COVERED_ECHO = 0.03  # a place is covered where a leak that echoes this share of the wave would be heard
ECHOES = (0.003, 0.01, COVERED_ECHO)  # sizes of leak that a choice is scored on
APART_SHARE = 0.15  # of the way to the farthest point: loggers any nearer to each other, or a reservoir, add little
_MOST_PIPES = 600  # the estimate takes a time that grows with the cube of their number


@dataclass(frozen=True)
class Proposal:
    """The loggers' places, the valve's first. They cover about `covered_m` of the `length_m` around the valve."""

    places: tuple[Place, ...]
    covered_m: float
    length_m: float


def propose_loggers(setup: Setup, scenario: Scenario, count: int, progress: Progress = SILENT) -> Proposal:
    """One logger stands at the valve. The rest are placed one by one, where each adds most by `hearing`'s estimate.

    They go on nodes, where a hydrant is most likely, as long as there are any. A small main may have use for fewer
    than `count`.
    """
    if not 1 <= count <= MOST_LOGGERS:
        raise InputError(f"A plan can place from 1 to {MOST_LOGGERS} loggers, not {count}.")
    whole = line_as_network(with_loggers(setup, [valve_place(setup)]))
    assert whole.network is not None
    check_setup(whole)
    valve = whole.network.settled(valve_place(whole))
    part = _surroundings(whole.network, valve)
    check_heard(part)
    heard, chosen = hearing(part, valve, scenario), [valve]
    lengths_m = np.array([piece.end_m - piece.start_m for piece in heard.pieces])
    while len(chosen) < count and (free := _candidates(whole.network, part, heard, chosen)):
        progress.report(len(chosen) / count, "Placing the loggers")
        scores_m = _coverage(_strength(heard, chosen) + heard.strength[free]) @ lengths_m
        chosen.append(heard.places[free[int(scores_m.argmax())]])
    covered_m = lengths_m @ _coverage(_strength(heard, chosen), (COVERED_ECHO,))
    places = [_as_drawn(place, part, whole.network) if setup.network else _on_line(place, part) for place in chosen]
    return Proposal(tuple(places), float(covered_m), float(lengths_m.sum()))


def _surroundings(network: Network, valve: Place) -> Network:
    """What a logger at the valve hears; among very many short pipes, the nearer part of that."""
    part, horizon = heard_part(network, valve, [valve]), Horizon(network, valve, [valve])
    window_s = horizon.trip_s
    while len(part.links) > _MOST_PIPES and window_s > 0.01:
        window_s *= 0.85
        part = horizon.heard(window_s).network
    return part


def _candidates(drawn: Network, part: Network, heard: Hearing, chosen: list[Place]) -> list[int]:
    taken = [*chosen, *(Place(node.name) for node in part.nodes if node.kind == "reservoir")]
    paths = [paths_from(part, place, through="open pipes") for place in taken]
    apart_m = APART_SHARE * paths_from(part, chosen[0]).farthest()
    free = [
        index
        for index, place in enumerate(heard.places)
        if (place.node is None or drawn.has_node(place.node)) and all(each.to(place) > apart_m for each in paths)
    ]
    return [index for index in free if heard.places[index].node] or free


def _coverage(strength: Real, echoes: tuple[float, ...] = ECHOES) -> Real:
    """From 0 to 1, and a half for each size of leak where it is just heard. It is gradual, as the estimate is rough."""
    return np.asarray(np.mean([1 - 1 / (1 + strength * echo**2) for echo in echoes], axis=0))


def _strength(heard: Hearing, places: list[Place]) -> Real:
    return np.asarray(heard.strength[[heard.places.index(place) for place in places]].sum(axis=0))


def _as_drawn(place: Place, part: Network, drawn: Network) -> Place:
    if place.pipe is None:
        return place
    return replace(
        place, position_m=place.position_m + part.link(place.pipe).offset_m - drawn.link(place.pipe).offset_m
    )


def _on_line(place: Place, line: Network) -> Place:
    """A place on a line's own network, as a position from the reservoir."""
    return Place(position_m=paths_from(line, Place(line.links[0].start), through="open pipes").to(place))
