"""Which tests are fitted together. A fit's work grows quickly with its tests, so the groups are small."""

from collections.abc import Mapping
from dataclasses import replace

from core.analysis.preparation.site import Site
from core.analysis.settings import PFA_RANGE, Settings
from core.pipeline import Setup

_USUAL = 3  # tests
_LEAST_SHARED = 0.2  # of what a test hears


def groups_of(setups: Mapping[str, Setup]) -> list[list[str]]:
    """Each group takes the tests that share most pipe with it. A test that is left over may join one as a further."""
    heard = {name: _heard_m(setup) for name, setup in setups.items()}

    def shared(name: str, group: list[str]) -> float:
        own = heard[name]
        return sum(m for pipe, m in own.items() if any(pipe in heard[other] for other in group)) / sum(own.values())

    left, groups = list(heard), list[list[str]]()
    while left:
        group = [left.pop(0)]
        while left and len(group) < _USUAL:
            if shared(best := max(left, key=lambda name: shared(name, group)), group) < _LEAST_SHARED:
                break
            group.append(left.pop(left.index(best)))
        hosts = [each for each in groups if len(each) <= _USUAL and shared(group[0], each) >= _LEAST_SHARED]
        if len(group) == 1 and hosts:
            max(hosts, key=lambda each: shared(group[0], each)).extend(group)
        else:
            groups.append(group)
    return groups


def for_each_of(count: int, settings: Settings) -> Settings:
    """So that the false-alarm rate holds for all the groups together."""
    return replace(settings, pfa=max(settings.pfa / max(count, 1), PFA_RANGE[0]))


def _heard_m(setup: Setup) -> dict[str, float]:
    site = Site.of(setup)
    return {link.name: link.section.length_m for link in site.horizon.heard(site.trip_s).network.links}
