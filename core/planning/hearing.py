"""A quick estimate of how well a logger at any place hears a leak at any other, from where the wave's energy goes.

A leak that echoes the share r of a wave changes a logger's head by 2·r·h·h′/B. Here h is the test's head at the leak,
h′ the head there for a unit inflow at the logger (by reciprocity), and B the pipe's impedance. Echoes that come by
different paths add in energy, so h² and h′² follow from one linear system, for all places at once.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from core.arrays import Real
from core.networks import Network, Place, first_wave_speed_m_s, paths_from
from core.simulation import Scenario
from core.simulation.memory import creep_terms
from core.simulation.routes import impedance

PIECES = 12  # a few long pipes are cut until there are about this many pieces
# These four are fitted to the analysis's answers on simulated networks.
NOISE_ECHO = 1.0  # the detectable echo on a clean line, times the wave, over the noise
WEAR_ECHO = 0.25  # the detectable echo for each share of wear
HOUSE_ECHO = 0.002  # and for the root of the number of houses a kilometre
CREEP_FACTOR = 8.0  # a wall that creeps by the share c needs an echo 1 + this·√c times as large


@dataclass(frozen=True)
class Piece:
    pipe: str
    start_m: float
    end_m: float
    ends: tuple[Place, Place]


@dataclass(frozen=True, eq=False)
class Hearing:
    """`strength` is 1/r² for the smallest detectable echo r, places by pieces. It adds up over the loggers."""

    places: tuple[Place, ...]
    pieces: tuple[Piece, ...]
    strength: Real


def hearing(network: Network, valve: Place, scenario: Scenario) -> Hearing:
    """For a network whose pipes are all open and reached by the wave.

    An open end takes all of a wave, and an air vessel sends it back as a reservoir does. What passes a pump or a
    regulator is too uncertain to plan on, so each side counts as a dead end.
    """
    pieces = _pieces(network, valve)
    places = tuple(dict.fromkeys(end for piece in pieces for end in piece.ends))
    sections = [network.link(piece.pipe).section for piece in pieces]
    # Each piece carries two waves, one from each of its ends.
    admittance = np.repeat([1 / impedance(section) for section in sections], 2)
    speeds_m_s = [first_wave_speed_m_s(section) for section in sections]
    travel_s = np.repeat(np.divide([piece.end_m - piece.start_m for piece in pieces], speeds_m_s), 2)
    numbers = {place: number for number, place in enumerate(places)}
    leaves = np.array([numbers[end] for piece in pieces for end in piece.ends])
    opposite = np.arange(len(leaves)) ^ 1
    meeting = np.bincount(leaves, admittance)
    kinds = np.array([network.node(place.node).kind if place.node else "junction" for place in places])
    vessels = {Place(device.node) for device in network.devices if device.kind == "vessel"} - {valve}
    firm = (kinds == "reservoir") | np.array([place in vessels for place in places])
    meeting = np.where(firm, np.inf, np.where(kinds == "open", 2 * meeting, meeting))

    # A wave passes a junction with 2Y/ΣY of its head, and comes back with 1 less. Late echoes count for less.
    passing = (leaves[:, None] == leaves[opposite]) * 2 * admittance / meeting[leaves[opposite]]
    passing[opposite, np.arange(len(leaves))] -= 1
    kept = np.exp(-travel_s / paths_from(network, valve, "time_s").farthest() / 2)
    starts = (leaves[:, None] == np.arange(len(places))) / meeting**2
    energy = np.linalg.solve(np.eye(len(leaves)) - passing**2 * kept, starts) * np.sqrt(kept)[:, None]
    field = (energy[::2] + energy[1::2]).T
    wave = field[places.index(valve)] * (scenario.flow_l_s / 1000) ** 2

    street = scenario.street
    clutter = math.hypot(WEAR_ECHO * street.wear, HOUSE_ECHO * math.sqrt(street.houses_per_km))
    at_places = np.bincount(leaves, np.repeat(wave, 2)) / np.bincount(leaves)
    noise = (NOISE_ECHO * scenario.logger.noise.level_m) ** 2 + clutter**2 * at_places + 1e-12
    creep = [sum(share for _, share in creep_terms(section, scenario)) for section in sections]
    heard = (admittance[::2] / (1 + CREEP_FACTOR * np.sqrt(creep))) ** 2
    return Hearing(places, pieces, wave * field * heard / noise[:, None])


def _pieces(network: Network, valve: Place) -> tuple[Piece, ...]:
    pieces: list[Piece] = []
    for link in network.links:
        length_m = link.section.length_m
        cuts_m = np.linspace(0, length_m, 1 + max(1, round(PIECES * length_m / network.length_m)))[1:-1].round()
        inner = [Place(None, link.name, float(cut_m)) for cut_m in np.unique(cuts_m) if 0 < cut_m < length_m]
        inner = sorted({*inner, *[valve] * (valve.pipe == link.name)}, key=lambda place: place.position_m)
        stops = [(0.0, Place(link.start)), *((place.position_m, place) for place in inner), (length_m, Place(link.end))]
        pieces += [Piece(link.name, first[0], last[0], (first[1], last[1])) for first, last in pairwise(stops)]
    return tuple(pieces)
