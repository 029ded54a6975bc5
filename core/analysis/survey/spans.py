"""Cut a network's pipes at the valve and the sensors, and merge like pipes in series."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from core.networks import Link, Network, Node, Place, first_wave_speed_m_s, node_at

_SAME_PLACE_M = 0.2


@dataclass(frozen=True)
class Piece:
    """A stretch of a link, from one position on it to another, which may be a lower one."""

    link: Link
    from_m: float
    to_m: float
    start: int
    end: int

    @property
    def length_m(self) -> float:
        return abs(self.to_m - self.from_m)

    def turned(self) -> "Piece":
        return replace(self, from_m=self.to_m, to_m=self.from_m, start=self.end, end=self.start)


def cut(network: Network, places: Sequence[Place]) -> tuple[list[Node], list[Piece], dict[Place, int]]:
    """The nodes, with a new one for each place along a pipe; the pieces between them; and each place's node.

    Positions are those of the whole pipe, even where a link is only a part of it.
    """
    nodes, numbers = list(network.nodes), {node.name: number for number, node in enumerate(network.nodes)}
    node_of, pieces = {place: numbers[place.node] for place in places if place.node is not None}, []
    for link in network.links:
        cuts = {0.0: numbers[link.start], link.section.length_m: numbers[link.end]}
        for place in (place for place in places if place.pipe == link.name):
            at_m = min(cuts, key=lambda cut_m: abs(cut_m - place.position_m))
            if abs(at_m - place.position_m) > _SAME_PLACE_M:
                at_m, cuts[place.position_m] = place.position_m, len(nodes)
                nodes.append(node_at(network, place, str(place)))
            node_of[place] = cuts[at_m]
        pieces += [
            Piece(link, link.offset_m + a, link.offset_m + b, cuts[a], cuts[b]) for a, b in pairwise(sorted(cuts))
        ]
    return nodes, pieces, node_of


def chains(pieces: Sequence[Piece], ends: Collection[int]) -> list[list[Piece]]:
    """The pieces, strung together and turned one way wherever just two like ones meet at a node not among `ends`."""
    at: dict[int, list[int]] = defaultdict(list)
    for number, piece in enumerate(pieces):
        at[piece.start].append(number)
        at[piece.end].append(number)
    passed = {n for n, two in at.items() if n not in ends and len(two) == 2 and _alike(*(pieces[i].link for i in two))}
    found, left = [], set(range(len(pieces)))
    for first in sorted(at.keys() - passed):
        for number in (number for number in at[first] if number in left):
            chain, node = list[Piece](), first
            while not chain or node in passed:
                number = next(each for each in at[node] if each in left) if chain else number
                left.remove(number)
                chain.append(pieces[number] if pieces[number].start == node else pieces[number].turned())
                node = chain[-1].end
            found.append(chain)
    return found


def _alike(one: Link, other: Link) -> bool:
    walls = {(s.diameter_m, s.material, round(first_wave_speed_m_s(s))) for s in (one.section, other.section)}
    return len(walls) == 1
