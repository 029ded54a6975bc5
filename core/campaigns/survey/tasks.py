"""What to do next in a survey, the most pressing first."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from core.campaigns.campaign import Campaign
from core.campaigns.leaks.tracking import TrackedLeak, tracked_leaks
from core.campaigns.survey.sights import counted_tests
from core.campaigns.survey.standing import PipeStanding, standing_of
from core.campaigns.valve_test import ValveTest
from core.planning import PlannedTest

# "repair" is for a leak that a crew has confirmed, and "settle" for one with other places, or with a dry hole.
# "repeat" is for a test that left pipes in doubt, and "plan" for the pipes that were seen too faintly.
TaskKind = Literal["repair", "dig", "settle", "verify", "analyse", "repeat", "test", "combine", "plan"]


@dataclass(frozen=True, eq=False)
class Task:
    """It is about a `leak`, `tests` or a `planned` test, and would settle `pipes`, or `length_m` of main."""

    kind: TaskKind
    leak: TrackedLeak | None = None
    tests: tuple[ValveTest, ...] = ()
    planned: PlannedTest | None = None
    pipes: tuple[PipeStanding, ...] = ()
    length_m: float = 0.0


def next_tasks(campaign: Campaign, pipe_id: str) -> list[Task]:
    """For one network or line. Leaks come first, by their flow, and planned tests keep the plan's order.

    One that has no safe flow is not to be done.
    """
    pipes = [pipe for pipe in standing_of(campaign, pipe_id).pipes if pipe.state in ("leaking", "inconclusive")]
    tests, survey = counted_tests(campaign, pipe_id), campaign.pipe(pipe_id).survey
    stale = [test for test in tests if not test.result or campaign.is_out_of_date(test.id)]
    done = {test.planned for test in tests}
    to_do = [each for each in (survey.tests if survey else ()) if each.name not in done and each.flow_l_s]
    tasks = [
        *sorted(_for_leaks(campaign, pipe_id, pipes), key=lambda task: task.kind == "verify"),
        *[Task("analyse", tests=tuple(stale))] * bool(stale),
        *sorted(_repeats(pipes), key=lambda task: -task.length_m),
        *(Task("test", planned=e, length_m=e.added_m) for e in to_do),
    ]
    visits = tuple(test for test in tests if test.recordings)
    ids = {test.id for test in visits}
    if campaign.pipe(pipe_id).setup.network and len(ids) > 1 and not any(ids <= {*test.parts} for test in tests):
        tasks.append(Task("combine", tests=visits))
    if faint := tuple(pipe for pipe in pipes if pipe.doubt == "faint"):
        tasks.append(Task("plan", pipes=faint, length_m=_in_doubt_m(faint)))
    return tasks


def _for_leaks(campaign: Campaign, pipe_id: str, pipes: Sequence[PipeStanding]) -> Iterator[Task]:
    for tracked in tracked_leaks(campaign, pipe_id):
        if kind := _kind_for(tracked):
            yield Task(kind, tracked, (tracked.test,), pipes=tuple(pipe for pipe in pipes if tracked in pipe.leaks))


def _kind_for(tracked: TrackedLeak) -> TaskKind | None:
    if not tracked.is_open:
        return "verify" if tracked.status == "repaired" and not tracked.verified else None
    if tracked.status == "confirmed":
        return "repair"
    return "settle" if tracked.status == "not_found" or tracked.leak.alternatives or tracked.leak.is_vague else "dig"


def _repeats(pipes: Sequence[PipeStanding]) -> Iterator[Task]:
    """A pipe counts for the last test that left it in doubt."""
    by_test: dict[ValveTest, list[PipeStanding]] = {}
    for pipe in (pipe for pipe in pipes if pipe.doubt == "test"):
        by_test.setdefault(pipe.tests[-1], []).append(pipe)
    for test, own in by_test.items():
        yield Task("repeat", tests=(test,), pipes=tuple(own), length_m=_in_doubt_m(own))


def _in_doubt_m(pipes: Sequence[PipeStanding]) -> float:
    return math.fsum(pipe.length_in_m("inconclusive") for pipe in pipes)
