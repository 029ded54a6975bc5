"""Where a test is made: the drawing as a network, with the valve and the sensors on it.

A line is the network whose pipes are its sections. Only its names and its elevations are its own.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from core.networks import Horizon, Network, Place
from core.pipeline import Sensor, Setup, line_as_network


@dataclass(frozen=True, eq=False)
class Site:
    """`setup` is as the user gave it, and `places` has each of its sensors' place on `network`."""

    setup: Setup
    network: Network
    valve: Place
    places: dict[Sensor, Place]

    @classmethod
    def of(cls, setup: Setup) -> "Site":
        drawn = line_as_network(setup)
        network = drawn.network or Network((), ())
        if setup.network is None:  # positions count from the reservoir
            pairs = zip(network.links, setup.joints_m.tolist(), strict=False)
            network = replace(network, links=tuple(replace(link, offset_m=start_m) for link, start_m in pairs))
        places = {own: network.settled(each.place) for own, each in zip(setup.sensors, drawn.sensors, strict=True)}
        return cls(setup, network, network.settled(drawn.valve or Place()), places)

    @property
    def is_line(self) -> bool:
        return self.setup.network is None

    @cached_property
    def horizon(self) -> Horizon:
        return Horizon(self.network, self.valve, list(self.places.values()))

    @property
    def trip_s(self) -> float:
        return self.horizon.trip_s

    @cached_property
    def arrivals_s(self) -> dict[Sensor, float]:
        """When the front comes to each sensor that it reaches, the nearest first."""
        times_s = {sensor: self.horizon.arrival_s(place) for sensor, place in self.places.items()}
        return {each: times_s[each] for each in sorted(times_s, key=times_s.__getitem__) if np.isfinite(times_s[each])}
