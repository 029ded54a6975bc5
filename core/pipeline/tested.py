"""What a valve test takes in: the part of a network that is heard, and a line seen as a network."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from core.messages import InputError
from core.networks import MOST_PIPES, Horizon, Link, Network, Node, Place, first_wave_speed_m_s, place_in_part
from core.pipeline.checks import check_setup
from core.pipeline.drawing_checks import SMALL_DRAWING_PIPES
from core.pipeline.network_checks import EVER_S
from core.pipeline.setup import Landmark, Sensor, Setup

Placed = TypeVar("Placed", Sensor, Landmark)


def tested_part(setup: Setup) -> Setup:
    """A line itself; for a network, the checked setup of its `heard_part`.

    Sensors and landmarks outside that part are left out. A place at a pipe's end is given as its node. Positions on a
    shortened pipe count from its new start, which lies at `offset_m` on the pipe as drawn.
    """
    if setup.network is None:
        return setup
    check_setup(setup)
    drawn, valve = setup.network, setup.valve or Place()
    part = heard_part(drawn, valve, [sensor.place for sensor in setup.sensors])

    def inside(items: tuple[Placed, ...]) -> tuple[Placed, ...]:
        return tuple(placed(item, place) for item in items if (place := place_in_part(drawn, part, item.place)))

    sensors, landmarks = inside(setup.sensors), inside(setup.landmarks)
    return replace(setup, network=part, valve=place_in_part(drawn, part, valve), sensors=sensors, landmarks=landmarks)


def heard_part(network: Network, valve: Place, loggers: Sequence[Place]) -> Network:
    """What is heard within the test's round trip; of a small drawing, all that the wave reaches.

    Pipes that run on out of hearing end at open nodes. Only the drawing and the places need have been checked.
    """
    horizon = Horizon(network, valve, loggers)
    return horizon.heard(EVER_S if len(network.links) <= SMALL_DRAWING_PIPES else horizon.trip_s).network


def check_size(setup: Setup, part: Network) -> None:
    """Refuse a part with more pipes than any network may have. A test has no limit of its own."""
    if len(part.links) > MOST_PIPES:
        raise InputError(
            f"{setup.name or 'The network'} has {len(part.links):,} pipes, and the limit is {MOST_PIPES:,}. Use a part."
        )


def placed(item: Placed, place: Place) -> Placed:
    """The sensor or landmark, moved to `place`."""
    return replace(item, node=place.node, pipe=place.pipe, position_m=place.position_m)


def round_trip_s(setup: Setup) -> float:
    """2L/a, by the drawing's wave speeds. In a network it is `Horizon.trip_s`, which does not grow with the town."""
    if setup.network is None:
        return 2 * sum(section.length_m / first_wave_speed_m_s(section) for section in setup.sections)
    check_setup(setup)
    return Horizon(setup.network, setup.valve or Place(), ()).trip_s


def line_as_network(setup: Setup) -> Setup:
    """The line as a network with one pipe for each section, in order and running from the reservoir; a network itself.

    Elevations are kept at the nodes only.
    """
    if setup.network is not None:
        return setup
    joints_m = setup.joints_m
    names = ["Reservoir", *(f"Joint {number}" for number in range(1, len(setup.sections))), "Valve"]
    nodes = tuple(
        Node(name, "junction" if number else "reservoir", float(setup.elevation_at(joints_m[number])))
        for number, name in enumerate(names)
    )
    links = tuple(
        Link(f"Section {number}", names[number - 1], names[number], section)
        for number, section in enumerate(setup.sections, 1)
    )
    network = Network(nodes, links)

    def moved(items: tuple[Placed, ...]) -> tuple[Placed, ...]:
        indices = np.searchsorted(joints_m[1:-1], [item.position_m for item in items])
        return tuple(
            placed(item, network.settled(Place(None, links[index].name, item.position_m - float(joints_m[index]))))
            for item, index in zip(items, indices, strict=True)
        )

    line_less = replace(setup, sections=(), elevation_m=(), network=network, valve=Place("Valve"))
    return replace(line_less, sensors=moved(setup.sensors), landmarks=moved(setup.landmarks))
