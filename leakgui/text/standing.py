"""Where a survey stands and what to do next, in words."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from core.campaigns import Campaign, Doubt, PipeStanding, PipeState, Standing, Task, TaskKind, TrackedLeak, settled_m
from core.networks import Place
from core.pipeline import Setup
from leakgui.text.follow_up import cited_test, visit_to_repeat
from leakgui.text.places import pipe_names, spot_of
from leakgui.text.units import Units
from leakgui.text.words import capital, count, format_date, isolated, listed

_VERBS: dict[TaskKind, str] = {
    "repair": "Repair",
    "dig": "Listen, then dig",
    "settle": "Settle the place",
    "verify": "Verify the repair",
    "analyse": "Analyse",
    "repeat": "Test again",
    "test": "Carry out",
    "combine": "Combine",
    "plan": "Plan more tests",
}
_DOUBTS: dict[Doubt, str] = {
    "other_place": "a leak that was found may be here instead",
    "unverified": "no test has verified the repair yet",
    "test": "its test gave no answer that can be trusted",
    "faint": "the tests could have missed a leak worth finding",
}
_SURVEYED: tuple[PipeState, ...] = ("leaking", "cleared", "inconclusive")
_MOST_NAMES = 2


class TaskText(NamedTuple):
    """Such as "Carry out", "Test 4, at Hydrant 12" and "adds 1,200 m"."""

    verb: str
    where: str
    stake: str


def hydrant_name(place: Place, setup: Setup, units: Units) -> str:
    """The landmark that stands there, or else the node, or the pipe and the position."""
    same = (e for e in setup.landmarks if e.node == place.node and e.pipe == place.pipe and e.place == place)
    name = next((each.name for each in same), place.node)
    return isolated(name) if name else spot_of(place, units).removeprefix("on ")


def streets_of(pipes: Sequence[PipeStanding], setup: Setup) -> str:
    """Those with the most of these pipes' length; or the pipes' names, where no street is known."""
    links = [setup.network.link(pipe.pipe) for pipe in pipes if setup.network and pipe.pipe]
    streets = Counter[str]()
    for link in (link for link in links if link.street):
        streets[isolated(link.street or "")] += round(link.section.length_m)
    if not streets:
        return pipe_names([link.name for link in links], _MOST_NAMES)
    which = f"pipe {isolated(links[0].name)}" if len(links) == 1 else count(len(links), "pipe")
    return f"{listed([name for name, _ in streets.most_common()], _MOST_NAMES)} ({which})"


def standing_summary(standing: Standing, units: Units) -> str:
    """Such as "Surveyed 5.20 km of 70.0 km: 4.10 km cleared, 1.10 km inconclusive.", in one unit, to head a map."""
    extent = units.extents_within(standing.length_m)
    lengths = [(standing.length_in_m(state), state) for state in _SURVEYED]
    parts, whole = ", ".join(f"{extent(m)} {state}" for m, state in lengths if m), extent(standing.length_m)
    done = (
        f"Surveyed {extent(standing.surveyed_m)} of {whole}: {parts}." if parts else f"None of {whole} is surveyed yet."
    )
    planned_m = standing.length_in_m("planned")
    return "Simulated. " * standing.simulated + done + f" Planned: {extent(planned_m)}." * bool(planned_m)


def pipe_standing_text(campaign: Campaign, pipe_id: str, pipe: PipeStanding, units: Units) -> str:
    """A pipe's state and its grounds, in a few sentences."""
    where = streets_of([pipe], campaign.pipe(pipe_id).setup) or isolated(campaign.pipe_name(pipe_id))
    sentences = [f"{capital(where)}: {pipe.state}" + (f", as {_DOUBTS[pipe.doubt]}." if pipe.doubt else ".")]
    if pipe.state == "leaking":
        sentences.append(f"It loses about {units.flow.format(sum(each.leak.flow_l_s for each in pipe.leaks))}.")
    elif pipe.flow_l_s is not None:
        cleared, whole = units.length.format(pipe.cleared_m), units.length.format(pipe.length_m)
        part = f" on {cleared} of its {whole}" * bool(pipe.cleared and cleared != whole)
        day = f" as of {format_date(pipe.date)[:10]}" * bool(pipe.date)
        sentences.append(f"A leak of {units.flow.format(pipe.flow_l_s)} would have been found{part}{day}.")
    if pipe.tests:
        sentences.append(f"From {listed([cited_test(campaign, test) for test in pipe.tests], _MOST_NAMES)}.")
    return " ".join(sentences)


def planned_name(task: Task) -> str | None:
    """Of the planned test that a task asks for."""
    if task.kind == "verify" and task.leak and (visit := visit_to_repeat(task.leak)):
        return visit.planned
    return task.planned.name if task.planned else None


def task_text(campaign: Campaign, pipe_id: str, tasks: Sequence[Task], units: Units, long: bool = False) -> TaskText:
    """Of one task, or of several of a kind in sum. A task about a leak comes alone. `long` is for km or miles."""
    task, setup = tasks[0], campaign.pipe(pipe_id).setup
    verb, length = _VERBS[task.kind], (units.long_extent if long else units.extent)(settled_m(tasks))
    if task.leak:
        flow = units.flow.format(task.leak.leak.flow_l_s)
        again = f", by repeating {isolated(name)}" if (name := planned_name(task)) else ""
        return TaskText(
            verb, _leak_place(task, task.leak, setup, units) + again, "was " * (task.kind == "verify") + flow
        )
    if task.planned:
        one = f"{isolated(task.planned.name)}, at {isolated(task.planned.valve.name)}"
        return TaskText(verb, count(len(tasks), "planned test") if tasks[1:] else one, f"adds {length}")
    streets = streets_of([pipe for each in tasks for pipe in each.pipes], setup) if task.pipes else ""
    if task.kind == "plan":
        return TaskText(verb, f"{capital(streets or 'the line')}, seen too faintly", length)
    first, *others = (test for each in tasks for test in each.tests)
    tests = count(1 + len(others), "test") if others else cited_test(campaign, first)
    if task.kind == "repeat":
        valve = None if others or first.parts else campaign.setup_of(first.id).valve
        where = f", at {hydrant_name(valve, setup, units)}" if valve else f", for {streets}" * bool(streets)
        return TaskText(verb, tests + where, f"{length} in doubt")
    why = ", to find smaller leaks" if task.kind == "combine" else ", with no result that is up to date"
    return TaskText(verb, tests + why, "")


def _leak_place(task: Task, tracked: TrackedLeak, setup: Setup, units: Units) -> str:
    leak, found = tracked.leak, tracked.dig.found if tracked.dig else None
    where = found or Place(None, leak.pipe, leak.position_m)
    own = [pipe for pipe in task.pipes if pipe.pipe and pipe.pipe == where.pipe]
    text = f"{streets_of(own, setup)}, at {units.length.format(where.position_m)}" if own else spot_of(where, units)
    others = streets_of([pipe for pipe in task.pipes if pipe not in own], setup) or "another place"
    doubt = f"; or {others}" if leak.alternatives else f"; range {units.length.format_range(*leak.position_interval_m)}"
    doubt = "; not found there" if tracked.status == "not_found" else doubt
    return capital(text) + doubt * (task.kind == "settle")
