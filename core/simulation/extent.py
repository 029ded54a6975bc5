"""How much of a network is simulated: what the loggers can hear before their records end."""

from dataclasses import dataclass, replace
from functools import lru_cache

from core.networks import Device, Horizon, Link, Network, Place, has_wave_speed
from core.networks.identity import ByIdentity
from core.simulation.scenario import Scenario

TOWN_PIPES = 60
TOWN_BRANCHING = 3.0  # the least pipe in a town, over the way that a wave runs in half a round trip
TOWN_RECORD_TRIPS, TOWN_RECORD_S = 3.0, 6.0
FOR_EVER_S = 1e6


@dataclass(frozen=True)
class Extent:
    """Whole pipes. `record_s` follows the valve's move, and is None where the scenario's periods decide it."""

    links: tuple[Link, ...]
    devices: tuple[Device, ...]
    record_s: float | None
    is_town: bool


def extent_of(network: Network, valve: Place, loggers: tuple[Place, ...], scenario: Scenario) -> Extent:
    """A wave is not followed into a pipe whose bore or wall is not known."""
    horizon, is_town = _horizon(ByIdentity(network), valve, loggers)
    record_s = scenario.record_s
    if record_s is None and is_town:
        record_s = min(2 * scenario.periods * horizon.trip_s, max(TOWN_RECORD_TRIPS * horizon.trip_s, TOWN_RECORD_S))
    window_s = FOR_EVER_S if record_s is None else (scenario.valve.duration_s + record_s) * scenario.wave_speed_factor
    heard = horizon.heard(window_s).network
    return Extent(tuple(network.link(link.name) for link in heard.links), heard.devices, record_s, is_town)


@lru_cache(4)  # a form checks its scenario after each edit
def _horizon(key: ByIdentity, valve: Place, loggers: tuple[Place, ...]) -> tuple[Horizon, bool]:
    network = key.network
    if not all(map(_is_known, network.links)):
        links = tuple(link if _is_known(link) else replace(link, shut=True) for link in network.links)
        network = replace(network, links=links)
    horizon = Horizon(network, valve, loggers)
    many = len(horizon.heard(FOR_EVER_S).network.links) > TOWN_PIPES
    return horizon, many and horizon.heard_s(FOR_EVER_S) > TOWN_BRANCHING * horizon.trip_s / 2


def _is_known(link: Link) -> bool:
    return bool(link.section.diameter_m) and has_wave_speed(link.section)
