"""When a later test shows that a leak has gone."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from core.analysis.doubts import suspects_leak, suspects_setup
from core.analysis.result import MOST_LEAKS, Alternative, Leak, Result, Scan
from core.campaigns.campaign import Campaign
from core.campaigns.codec import Stored
from core.campaigns.history import Evidence
from core.campaigns.places import candidates
from core.campaigns.valve_test import ValveTest
from core.messages import InputError

_MARGIN = 2.0  # a leak of just the detectable size is missed too often for that to prove it gone


def clears(campaign: Campaign, test: ValveTest, leak: Leak, evidence: Sequence[Evidence]) -> bool:
    """Whether `test` is known to be later than all the evidence of a leak, and would have shown it.

    A test against a baseline sees only what is new, so it clears a leak only if the baseline was free of it.
    """
    visits = campaign.parts_of(test.id) or [test]
    if not all(each.is_later_than(seen.test) for seen in reversed(evidence) for each in visits):  # the latest first
        return False
    if not _rules_out(campaign, test, leak, evidence):
        return False
    if not (test.result and test.result.against_baseline):
        return True
    if (baseline := campaign.baseline_of(test.id)) is None:
        return False
    new_since = all(seen.growth and seen.test.baseline_id == baseline.id for seen in evidence)
    absolute = baseline.result is not None and not baseline.result.against_baseline
    return new_since or (absolute and _rules_out(campaign, baseline, leak, evidence))


def _rules_out(campaign: Campaign, test: ValveTest, leak: Leak, evidence: Sequence[Evidence]) -> bool:
    """A test that reports as many leaks as it can may have left this one out."""
    result = test.result
    if not (test.outcome and result) or result.verdict == "inconclusive" or len(result.leaks) >= MOST_LEAKS:
        return False
    if suspects_leak(result) or suspects_setup(result):
        return False
    if any(seen.test is test or (test.simulated and not seen.test.simulated) for seen in evidence):
        return False
    sizes_m2 = (_detectable_m2(test.outcome.result, place) for place in candidates(leak))
    return not campaign.is_out_of_date(test.id) and all(_MARGIN * size_m2 <= leak.area_m2 for size_m2 in sizes_m2)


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
    result = stored.changed(comparisons=(), walls=()).load()
    return (result.scan,) if result.scan else result.scans
