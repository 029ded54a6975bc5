"""One drawing of a network for all of its tests, which differ only in the pipes that they shut."""

from dataclasses import replace
from functools import lru_cache

from core.networks.editing import without_flows
from core.networks.identity import ByIdentity
from core.networks.model import Network
from core.pipeline.setup import Setup

_KEPT = 64


def shut_pipes(network: Network) -> tuple[str, ...]:
    """Their names, sorted."""
    return _shut_pipes(ByIdentity(network))


def with_shut(network: Network, names: tuple[str, ...]) -> Network:
    """The network with just these pipes shut. It shares all else with `network`."""
    return network if shut_pipes(network) == names else _with_shut(ByIdentity(network), names)


def as_rigged(network: Network, shut: tuple[str, ...]) -> Network:
    """Like `with_shut`, but a model's steady flows hold only while its own pipes are shut."""
    return network if shut_pipes(network) == shut else with_shut(_bare(ByIdentity(network)), shut)


def fuller(old: Network | None, new: Network | None) -> Network | None:
    """`new`, unless it is `old` less its flows: those still serve the tests that left the model's valves alone."""
    return old if old and new and _has_flows(old) and not _has_flows(new) and same_drawing(old, new) else new


def same_network(one: Network | None, other: Network | None) -> bool:
    return one is other or bool(one and other and _equal(ByIdentity(one), ByIdentity(other)))


def same_drawing(one: Network | None, other: Network | None) -> bool:
    """Whether they differ at most in which pipes are shut, and so in their flows."""
    return same_network(one and _bare(ByIdentity(one)), other and _bare(ByIdentity(other)))


def same_main(one: Setup, other: Setup) -> bool:
    same_line = (one.sections, one.elevation_m) == (other.sections, other.elevation_m)
    return same_line and same_drawing(one.network, other.network)


def _has_flows(network: Network) -> bool:
    return any(link.flow_l_s is not None for link in network.links)


@lru_cache(_KEPT)
def _bare(key: ByIdentity) -> Network:
    return without_flows(with_shut(key.network, ()))


@lru_cache(_KEPT)
def _shut_pipes(key: ByIdentity) -> tuple[str, ...]:
    return tuple(sorted(link.name for link in key.network.links if link.shut))


@lru_cache(_KEPT)
def _with_shut(key: ByIdentity, names: tuple[str, ...]) -> Network:
    shut = set(names)
    links = (
        link if link.shut == (link.name in shut) else replace(link, shut=not link.shut) for link in key.network.links
    )
    return replace(key.network, links=tuple(links))


@lru_cache(_KEPT)
def _equal(one: ByIdentity, other: ByIdentity) -> bool:
    return one.network == other.network
