"""A campaign's leaks and what became of each. This is worked out afresh from the results and the crews' digs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from weakref import WeakKeyDictionary

from core.analysis.doubts import suspects_leak, suspects_setup
from core.analysis.result import Contribution, Leak, Result
from core.campaigns.campaign import Campaign
from core.campaigns.fieldwork import Dig, Status
from core.campaigns.leaks.clearing import Obstacle, clears, obstacle, shows_gone
from core.campaigns.leaks.history import Evidence, group_evidence
from core.campaigns.leaks.places import Ruler
from core.campaigns.valve_test import ValveTest
from core.networks.model import Place


@dataclass(frozen=True, eq=False)
class TrackedLeak:
    """One leak through all the tests of its pipe.

    `leak` has its latest size, from `test`, which may be several together, and the narrowest range that a test gave.
    If `growth`, the size is only what has come since that test's baseline. `evidence` is empty if the leak has a dig
    but no result shows it any more. It is `verified` if `cleared_by` bears a repair out.
    """

    leak: Leak
    test: ValveTest
    growth: bool
    evidence: tuple[Evidence, ...]
    dig: Dig | None = None
    cleared_by: ValveTest | None = None
    verified: bool = False

    @property
    def pipe_id(self) -> str:
        return self.test.pipe_id

    @property
    def status(self) -> Status:
        return self.dig.status if self.dig else "open"

    @property
    def is_open(self) -> bool:
        """A leak that was not found is open while a result shows it: one dry hole does not prove the main tight."""
        if self.status == "repaired" or self.cleared_by:
            return False
        return bool(self.evidence) or self.status == "confirmed"


# A campaign never changes, and a window asks for its leaks many times.
_known: WeakKeyDictionary[Campaign, dict[str, list[TrackedLeak]]] = WeakKeyDictionary()


def tracked_leaks(campaign: Campaign, pipe_id: str | None = None) -> list[TrackedLeak]:
    """The leaks of one pipe or of all, open or not, the largest flow first."""
    known, leaks = _known.setdefault(campaign, {}), []
    for pipe in campaign.pipes:
        if pipe_id in (None, pipe.id):
            if pipe.id not in known:
                known[pipe.id] = list(_leaks_of(campaign, pipe.id))
            leaks += known[pipe.id]
    return sorted(leaks, key=lambda tracked: -tracked.leak.flow_l_s)


def open_leaks(campaign: Campaign, pipe_id: str | None = None) -> list[TrackedLeak]:
    """Those that are neither marked repaired nor cleared by a later test, the largest flow first."""
    return [tracked for tracked in tracked_leaks(campaign, pipe_id) if tracked.is_open]


def with_status(
    campaign: Campaign,
    tracked: TrackedLeak,
    status: Status,
    found: Place | None = None,
    date: datetime | None = None,
    notes: str = "",
) -> Campaign:
    """Record a crew's word in place of any earlier one. `found` counts only for a confirmed or repaired leak."""
    old = tracked.dig
    digs = tuple(dig for dig in campaign.digs if dig != old)
    if status != "open" or notes:
        test_ids = (*(old.test_ids if old else (tracked.test.id,)), *(seen.test.id for seen in tracked.evidence))
        found = found if status in ("confirmed", "repaired") else None
        predicted = old.predicted if old else tracked.leak
        digs += (Dig(tracked.pipe_id, tuple(dict.fromkeys(test_ids)), predicted, status, found, date, notes),)
    return replace(campaign, digs=digs)


def superseded(campaign: Campaign, pipe_id: str) -> dict[str, ValveTest]:
    """By a test's id, the answer from several that speaks for it: one that used it, is up to date and has no doubt."""
    found: dict[str, ValveTest] = {}
    for whole in (test for test in campaign.tests if test.parts and test.pipe_id == pipe_id):
        if not (result := whole.result) or result.verdict == "inconclusive":
            continue
        if not (suspects_leak(result) or campaign.is_out_of_date(whole.id)):
            pairs = zip(campaign.parts_of(whole.id), result.tests, strict=True)
            found |= {
                part.id: whole
                for part, each in pairs
                if each.used and not each.earlier and _was_weighed(part.result, each)
            }
    return found


def _was_weighed(own: Result | None, contribution: Contribution) -> bool:
    """With a baseline or other settings, a test may show a leak that the answer never heard of."""
    return not own or not (own.against_baseline or (own.leaks and contribution.verdict != "leak"))


def why_open(campaign: Campaign, test: ValveTest, tracked: TrackedLeak) -> Obstacle:
    """Why a test that does not show a leak does not clear it either."""
    grounds = tracked.evidence or [Evidence(tracked.test, tracked.leak, tracked.growth)]
    return obstacle(campaign, test, tracked.leak, grounds, ruler_of(campaign, test.pipe_id)) or "not_later"


def ruler_of(campaign: Campaign, pipe_id: str) -> Ruler:
    setup = campaign.pipe(pipe_id).setup
    return Ruler(setup.length_m, setup.network)


def _leaks_of(campaign: Campaign, pipe_id: str) -> Iterator[TrackedLeak]:
    tests, ruler = campaign.tests_of(pipe_id), ruler_of(campaign, pipe_id)
    replaced = superseded(campaign, pipe_id)
    tracks = [track for track in group_evidence(tests, ruler) if any(e.test.id not in replaced for e in track)]
    for dig in (dig for dig in campaign.digs if dig.pipe_id == pipe_id):
        track = _track_of(dig, tracks, ruler)
        evidence = [seen for seen in track if dig.status != "repaired" or _before_repair(campaign, seen.test, dig)]
        track[:] = [seen for seen in track if seen not in evidence]  # what shows after a repair is open again
        yield _tracked(campaign, tests, evidence, dig)
    yield from (_tracked(campaign, tests, track, None) for track in tracks if track)


def _track_of(dig: Dig, tracks: Sequence[list[Evidence]], ruler: Ruler) -> list[Evidence]:
    """The track at the place that was predicted, or at the one where the leak was found. Empty if there is none."""

    def gap_m(seen: Evidence) -> float:
        predicted_m = ruler.gap_m(seen.leak, dig.predicted)
        if dig.found and seen.test.id in dig.test_ids:
            return min(predicted_m, ruler.miss_m(seen.leak, dig.found))
        return predicted_m

    gaps_m = {index: min(map(gap_m, track)) for index, track in enumerate(tracks) if track}
    near = [index for index in gaps_m if gaps_m[index] <= ruler.slack_m]
    return tracks[min(near, key=lambda index: gaps_m[index])] if near else []


def _before_repair(campaign: Campaign, test: ValveTest, dig: Dig) -> bool:
    if dig.date and test.known_date and test.known_date.date() != dig.date.date():
        return test.known_date.date() < dig.date.date()
    return test.id in dig.test_ids or any(known.is_later_than(test) for known in _tests_of(campaign, dig))


def _tracked(campaign: Campaign, tests: Sequence[ValveTest], evidence: list[Evidence], dig: Dig | None) -> TrackedLeak:
    grounds = evidence
    if dig and not evidence:
        grounds = [Evidence(test, dig.predicted, False) for test in _tests_of(campaign, dig)]
    joined = {part for seen in grounds if seen.test.parts for part in _current_parts(campaign, seen.test)}
    latest = max(
        reversed(grounds), key=lambda e: (not e.growth, e.test.id not in joined, e.test.known_date or datetime.min)
    )
    if dig and dig.status == "confirmed" and dig.date:
        tests = [test for test in tests if test.known_date and test.known_date.date() >= dig.date.date()]
    ruler, leak = ruler_of(campaign, latest.test.pipe_id), _best_placed(campaign, latest, grounds)
    proofs_first = sorted(tests, key=lambda test: not shows_gone(test, leak, ruler))
    cleared_by = next((test for test in proofs_first if clears(campaign, test, leak, grounds, ruler)), None)
    verified = bool(cleared_by and ((dig and dig.status == "repaired") or shows_gone(cleared_by, leak, ruler)))
    return TrackedLeak(leak, latest.test, latest.growth, tuple(evidence), dig, cleared_by, verified)


def _best_placed(campaign: Campaign, latest: Evidence, grounds: Sequence[Evidence]) -> Leak:
    """An answer from several tests has their joint range. Another test's range may only narrow the latest one's."""
    own, (low_m, high_m) = latest.leak, latest.leak.position_interval_m

    def width_m(seen: Evidence) -> float:
        return seen.leak.position_interval_m[1] - seen.leak.position_interval_m[0]

    within = (e for e in grounds if e.leak.pipe == own.pipe and low_m <= e.leak.position_m <= high_m)
    sound = (e for e in within if e.test.result and not (e.leak.alternatives or suspects_setup(e.test.result)))
    best = next((e for e in sorted(sound, key=width_m) if not campaign.is_out_of_date(e.test.id)), latest)
    if latest.test.parts or width_m(best) >= width_m(latest):
        return own
    sizes = ("area_m2", "area_interval_m2", "flow_l_s", "flow_interval_l_s", "p_value")
    return replace(best.leak, **{name: getattr(own, name) for name in sizes})


def _current_parts(campaign: Campaign, whole: ValveTest) -> tuple[str, ...]:
    return () if campaign.is_out_of_date(whole.id) else whole.parts


def _tests_of(campaign: Campaign, dig: Dig) -> list[ValveTest]:
    return [campaign.test(test_id) for test_id in dig.test_ids if campaign.has_test(test_id)]
