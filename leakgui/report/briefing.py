"""What a manager must know of a survey: its sums and its next steps in words, and what its maps show."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from core.analysis import Verdict
from core.campaigns import (
    Campaign,
    Standing,
    Task,
    Totals,
    TrackedLeak,
    counted_tests,
    next_tasks,
    standing_of,
    totals_of,
    tracked_leaks,
)
from core.networks import Network, Place
from leakgui.plots.plan import Marker, Overlay, standing_colouring
from leakgui.report.next_steps import next_steps
from leakgui.text.units import Units
from leakgui.text.verdict import daily_loss
from leakgui.text.words import count, format_date, listed

_GONE = "Neither open nor repaired: {} that the latest tests no longer show."
_MOST_NAMED_LEAKS = 8  # on a map; more go by their numbers alone


@dataclass(frozen=True)
class KeyFigure:
    title: str
    value: str
    note: str
    tone: Verdict | None = None


@dataclass(frozen=True, eq=False)
class Main:
    """A line has no `network`. Its overlay's positions are along the line."""

    name: str
    network: Network | None
    length_m: float
    overlay: Overlay
    state: str


@dataclass(frozen=True, eq=False)
class Briefing:
    """`mains` are the most pressing first."""

    subject: str
    period: str
    headline: str
    tone: Verdict
    simulated: bool
    figures: tuple[KeyFigure, ...]
    mains: tuple[Main, ...]
    remarks: tuple[str, ...]
    steps: tuple[str, ...]


def briefing(campaign: Campaign, pipe_ids: Sequence[str], names: Mapping[TrackedLeak, str], units: Units) -> Briefing:
    """`names` are those of the open leaks, as on the crew's pages."""

    def urgency(pipe_id: str) -> tuple[float, ...]:
        own = totals_of(campaign, [pipe_id])
        return own.lost_l_s, own.lengths_m["inconclusive"], own.surveyed_m

    pipe_ids = sorted(pipe_ids, key=urgency, reverse=True)
    totals, tasks = totals_of(campaign, pipe_ids), {pipe_id: next_tasks(campaign, pipe_id) for pipe_id in pipe_ids}
    headline, tone = _headline(totals, [task for own in tasks.values() for task in own], units)
    return Briefing(
        _subject(campaign, pipe_ids),
        _period(campaign, pipe_ids),
        headline + " (simulated)" * totals.simulated,
        tone,
        totals.simulated,
        (*_lengths(totals, units), *_leaks(totals, units)),
        tuple(_main(campaign, pipe_id, names, units) for pipe_id in pipe_ids),
        (_GONE.format(count(totals.gone, "leak")),) * bool(totals.gone),
        tuple(next_steps(campaign, tasks, names, totals, units)),
    )


def _headline(totals: Totals, tasks: Sequence[Task], units: Units) -> tuple[str, Verdict]:
    """The worst that is known comes first, whichever test was the latest."""
    cleared_m, inconclusive_m = totals.lengths_m["cleared"], totals.lengths_m["inconclusive"]
    if totals.open:
        return f"{count(totals.open, 'leak')} open, losing about {daily_loss(totals.lost_l_s, units)}", "leak"
    if unverified := totals.repaired - totals.verified:
        return f"No all-clear yet: {count(unverified, 'repair')} to verify", "inconclusive"
    if stale := sum(len(task.tests) for task in tasks if task.kind == "analyse"):
        return f"No all-clear yet: {count(stale, 'test')} to analyse", "inconclusive"
    verified = f"{count(totals.verified, 'repair')} verified"
    if inconclusive_m:
        start = f"{verified}, but" if totals.verified else "No all-clear yet:"
        return f"{start} {units.long_extent(inconclusive_m)} inconclusive", "inconclusive"
    if not cleared_m:
        return "No all-clear yet: no pipe was seen well enough", "inconclusive"
    if totals.verified:
        return f"{verified}, and no leak is open", "no_leak"
    return f"No leak {'is open' if totals.leaks else 'found'} in the {units.long_extent(cleared_m)} cleared", "no_leak"


def _subject(campaign: Campaign, pipe_ids: Sequence[str]) -> str:
    if len(pipe_ids) == 1:
        return campaign.pipe_name(pipe_ids[0])
    networks = sum(campaign.pipe(pipe_id).setup.network is not None for pipe_id in pipe_ids)
    kinds = (networks, "network"), (len(pipe_ids) - networks, "line")
    return listed([count(number, noun) for number, noun in kinds if number])


def _period(campaign: Campaign, pipe_ids: Sequence[str]) -> str:
    tests = [test for pipe_id in pipe_ids for test in counted_tests(campaign, pipe_id) if not test.parts]
    days = sorted({format_date(test.known_date)[:10] for test in tests if test.known_date})
    return ", ".join(filter(None, [count(len(tests), "valve test"), " to ".join(days[:1] + days[1:][-1:])]))


def _lengths(totals: Totals, units: Units) -> Iterator[KeyFigure]:
    lengths_m, extent = totals.lengths_m, units.long_extent
    size = f"of leaks over {units.flow.format(totals.cleared_l_s)}" if totals.cleared_l_s else ""
    planned = f"{extent(lengths_m['planned'])} of it planned" if lengths_m["planned"] else ""
    yield KeyFigure("Surveyed", extent(totals.surveyed_m), f"of {extent(totals.length_m)}")
    yield KeyFigure("Cleared", extent(lengths_m["cleared"]), size, "no_leak" if lengths_m["cleared"] else None)
    doubt_m = lengths_m["inconclusive"]
    yield KeyFigure(
        "Inconclusive", extent(doubt_m), "may hide a leak" * bool(doubt_m), "inconclusive" if doubt_m else None
    )
    yield KeyFigure("Not surveyed", extent(lengths_m["untested"] + lengths_m["planned"]), planned)


def _leaks(totals: Totals, units: Units) -> Iterator[KeyFigure]:
    def daily(flow_l_s: float) -> str:
        return daily_loss(flow_l_s, units).removesuffix(" a day")

    bad: Verdict | None = "leak" if totals.open else None
    good: Verdict | None = "no_leak" if totals.verified else None
    awaited = f"+ {daily(totals.unverified_l_s)} if verified" if totals.unverified_l_s else "by verified repairs"
    found = f"of {totals.leaks} found" + f", on {units.long_extent(totals.lengths_m['leaking'])}" * bool(totals.open)
    yield KeyFigure("Leaks open", str(totals.open), found * bool(totals.leaks), bad)
    yield KeyFigure("Repaired", str(totals.repaired), f"{totals.verified} verified by a test", good)
    yield KeyFigure("Water lost a day", daily(totals.lost_l_s), "by the open leaks", bad)
    yield KeyFigure("Water saved a day", daily(totals.saved_l_s), awaited, good)


def _main(campaign: Campaign, pipe_id: str, names: Mapping[TrackedLeak, str], units: Units) -> Main:
    standing, markers = standing_of(campaign, pipe_id), []
    for each in tracked_leaks(campaign, pipe_id):
        place = (each.dig and each.dig.found) or Place(None, each.leak.pipe, each.leak.position_m)
        if each.is_open:
            markers.append(Marker("leak", place, names[each].removeprefix("Leak " * (len(names) > _MOST_NAMED_LEAKS))))
        elif each.status == "repaired" or each.verified:
            markers.append(Marker("repaired", place))
    colouring = standing_colouring(standing, units)
    used = tuple(band for band in colouring.bands if band.stretches)
    overlay = Overlay(tuple(markers), colouring=replace(colouring, bands=used or colouring.bands))
    network = campaign.pipe(pipe_id).setup.network
    return Main(campaign.pipe_name(pipe_id), network, standing.length_m, overlay, _state(standing, units))


def _state(standing: Standing, units: Units) -> str:
    """Of a line."""
    pipe = standing.pipes[0]
    if pipe.state == "cleared" and pipe.flow_l_s:
        return f"cleared to {units.flow.format(pipe.flow_l_s)}"
    return "repair to verify" if pipe.doubt == "unverified" else pipe.state
