"""When a later test shows that a leak has gone."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Literal

import numpy as np

from core.analysis.doubts import suspects_leak, suspects_setup
from core.analysis.result import MOST_LEAKS, Alternative, Leak, Result, Scan
from core.campaigns.campaign import Campaign
from core.campaigns.leaks.history import Evidence
from core.campaigns.leaks.places import Ruler, candidates
from core.campaigns.storage.codec import Stored
from core.campaigns.valve_test import ValveTest
from core.messages import InputError

_MARGIN = 2.0  # a leak of just the detectable size is missed too often for that to prove it gone

Obstacle = Literal["not_later", "inconclusive", "in_doubt", "simulated", "out_of_date", "not_seen", "only_new"]


def clears(campaign: Campaign, test: ValveTest, leak: Leak, evidence: Sequence[Evidence], ruler: Ruler) -> bool:
    """What stands in the way for the latest evidence does so for all, and is much quicker to find."""
    return not any(obstacle(campaign, test, leak, some, ruler) for some in (evidence[-1:], evidence))


def obstacle(
    campaign: Campaign, test: ValveTest, leak: Leak, evidence: Sequence[Evidence], ruler: Ruler
) -> Obstacle | None:
    """Why `test` does not show a leak gone. It must be later than all the evidence, and able to have shown it.

    A test against a baseline sees only what is new. So it must find that leak gone, or have a baseline free of it.
    """
    visits, baselines = visits_and_baselines(campaign, test)
    for seen in reversed(evidence):  # the latest first
        is_baseline = seen.test in baselines and not any(seen.test.is_later_than(each) for each in visits)
        if not (is_baseline or all(each.is_later_than(seen.test) for each in visits)):
            return "not_later"
    if (found := _untrusted(campaign, test, evidence)) or shows_gone(test, leak, ruler):
        return found
    if not _sees(test, leak):
        return "not_seen"
    if not (test.result and test.result.against_baseline):
        return None
    if (baseline := campaign.baseline_of(test.id)) is None:
        return "only_new"
    new_since = all(seen.growth and seen.test.baseline_id == baseline.id for seen in evidence)
    absolute = baseline.result is not None and not baseline.result.against_baseline
    was_free = absolute and not _untrusted(campaign, baseline, evidence) and _sees(baseline, leak)
    return None if new_since or was_free else "only_new"


def shows_gone(test: ValveTest, leak: Leak, ruler: Ruler) -> bool:
    """By one fit with an earlier test."""
    changes = test.result.leak_changes if test.result else ()
    return any(each.change == "gone" and ruler.gap_m(each.leak, leak) <= ruler.slack_m for each in changes)


def visits_and_baselines(campaign: Campaign, test: ValveTest) -> tuple[list[ValveTest], list[ValveTest]]:
    """The visits that a result speaks for, and those that it was compared with."""
    if parts := campaign.parts_of(test.id):
        earlier = [
            part for part, each in zip(parts, test.result.tests if test.result else (), strict=False) if each.earlier
        ]
        return [part for part in parts if part not in earlier], earlier
    return [test], list(filter(None, [campaign.baseline_of(test.id)]))


def _untrusted(campaign: Campaign, test: ValveTest, evidence: Sequence[Evidence]) -> Obstacle | None:
    """A test that reports as many leaks as it can may have left this one out."""
    if not (result := test.result) or result.verdict == "inconclusive":
        return "inconclusive"
    if suspects_leak(result) or suspects_setup(result) or len(result.leaks) >= MOST_LEAKS:
        return "in_doubt"
    if any(seen.test is test for seen in evidence):
        return "not_later"
    if test.simulated and not all(seen.test.simulated for seen in evidence):
        return "simulated"
    return "out_of_date" if campaign.is_out_of_date(test.id) else None


def _sees(test: ValveTest, leak: Leak) -> bool:
    if leak.pipe and test.outcome and leak.pipe not in test.outcome.heard:  # as for most tests of a town
        return False
    sizes_m2 = (_detectable_m2(test.outcome.result, place) if test.outcome else math.inf for place in candidates(leak))
    return all(_MARGIN * size_m2 <= leak.area_m2 for size_m2 in sizes_m2)


def _detectable_m2(stored: Stored[Result], place: Leak | Alternative) -> float:
    """The smallest leak that a test would have found at a place. Infinite where it saw nothing."""
    result = stored.outline
    at_m = place.position_m
    seen = next((pipe for pipe in result.pipes if pipe.pipe == place.pipe and pipe.start_m <= at_m <= pipe.end_m), None)
    if (place.pipe or result.pipes) and (seen is None or seen.detectable_area_m2 is None):
        return math.inf
    if any(low_m <= at_m <= high_m for low_m, high_m in (seen or result).blind_m):
        return math.inf
    try:
        scans = [scan for scan in _scans(stored) if scan.pipe == place.pipe and len(scan.position_m)]
    except InputError:  # a result that cannot be read proves nothing
        return math.inf
    if not scans:
        return (seen or result).ruled_out_area_m2 or math.inf
    return min(_scanned_m2(scan, at_m) for scan in scans)


def _scanned_m2(scan: Scan, at_m: float) -> float:
    """The size at the nearest place that was tested. A scan says nothing of what lies over a step beyond its ends."""
    gaps_m = np.abs(scan.position_m - at_m)
    step_m = np.abs(np.diff(scan.position_m)).max() if len(gaps_m) > 1 else math.inf
    return float(scan.detectable_area_m2[gaps_m.argmin()]) if gaps_m.min() <= step_m else math.inf


@lru_cache(256)
def _scans(stored: Stored[Result]) -> tuple[Scan, ...]:
    result = stored.changed(comparisons=(), walls=(), pipes=()).load()
    return (result.scan,) if result.scan else result.scans
