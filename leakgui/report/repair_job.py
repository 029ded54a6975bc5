"""What a crew must know of one open leak, in words. It needs no Qt."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from core.analysis import Alternative, Interval, Leak
from core.campaigns import Campaign, TrackedLeak, candidates
from core.networks import Place, datum_doubt
from core.pipeline import Landmark, Reference, Setup, two_landmarks
from leakgui.report.strip import LINE, VALVE, one_pipe
from leakgui.text import follow_up, places
from leakgui.text.notices import crew_warnings, setup_warnings
from leakgui.text.units import Units, with_conversions
from leakgui.text.verdict import daily_loss
from leakgui.text.words import capital, estimate, isolated

Facts = tuple[tuple[str, str], ...]
TESTED_HYDRANT = "the hydrant"


@dataclass(frozen=True)
class ListeningPlace:
    """A place to listen at. `marks` are those to measure from, by the letters that the facts give them."""

    title: str
    place: Place
    range_m: Interval
    marks: Mapping[str, Reference]
    facts: Facts
    link: str


@dataclass(frozen=True, eq=False)
class RepairJob:
    """The first site is the likeliest. `doubts` bear on whether to dig at all, and `warnings` on where."""

    name: str
    main: str
    headline: str
    setup: Setup
    sites: tuple[ListeningPlace, ...]
    found: Place | None
    facts: Facts
    doubts: tuple[str, ...]
    warnings: tuple[str, ...]


def repair_job(campaign: Campaign, tracked: TrackedLeak, name: str, units: Units) -> RepairJob:
    test, leak = tracked.test, tracked.leak
    setup, found = campaign.result_setup(test.id), tracked.dig.found if tracked.dig else None
    doubts = [follow_up.OUT_OF_DATE] * campaign.is_out_of_date(test.id)
    doubts += setup_warnings(test.result, units) if test.result else []
    doubts += ["The recording is simulated: this is not a real leak."] * test.simulated
    spots = (leak,) if found else candidates(leak)
    verb = "Where" if doubts or found or leak.is_vague else "Dig"
    setup = replace(setup, landmarks=tuple(mark for mark in setup.landmarks if _is_drawn(mark.place, setup)))
    measured = replace(setup, landmarks=(*setup.landmarks, *_tested_hydrants(campaign, test.pipe_id, setup, units)))
    titles = [verb] if len(spots) == 1 else [f"Place {number}" for number, _ in enumerate(spots, 1)]
    letters: dict[Place, str] = defaultdict(lambda: chr(ord("A") + len(letters) % 26))
    sites = [_site(each, title, letters, setup, measured, units) for each, title in zip(spots, titles, strict=True)]
    warnings = crew_warnings(test.result, setup, units) if test.result else []
    warnings += dict.fromkeys(filter(None, (places.map_doubt(each.pipe, setup, units) for each in spots)))
    if setup.network and (datum := datum_doubt(setup.network)):
        warnings.append(with_conversions(datum.message, units))
    size = f"About {estimate(leak.flow_l_s, leak.flow_interval_l_s, units.flow)}, or {daily_loss(leak.flow_l_s, units)}"
    status = capital(follow_up.history(campaign, tracked, units))
    facts = (
        ("Size", size + ". That is only the growth since the baseline" * tracked.growth),
        ("Status", f"{status}. From the test {follow_up.cited_test(campaign, test)}{follow_up.agreeing(tracked)}"),
    )
    main, headline = campaign.pipe_name(test.pipe_id), _headline(spots, found, setup, units)
    return RepairJob(name, main, headline, setup, tuple(sites), found, facts, tuple(doubts), tuple(warnings))


def _headline(spots: Sequence[Leak | Alternative], found: Place | None, setup: Setup, units: Units) -> str:
    if found:
        return f"Leak found {places.in_street_terms(places.spot_of(found, units), setup)}"
    pipe, others = spots[0].pipe, len(spots) - 1
    at = f"at {units.length.format(spots[0].position_m)} from the reservoir"
    where = at if pipe is None else f"on {places.street_and_pipe(pipe, setup)}"
    return f"Leak {where}" + ("", ", or at one other place", f", or at one of {others} other places")[min(others, 2)]


def _tested_hydrants(campaign: Campaign, pipe_id: str, setup: Setup, units: Units) -> Iterator[Landmark]:
    """Wherever a valve or a logger has stood."""
    if setup.network is None:
        return
    rigs = (test.rig for test in campaign.tests_of(pipe_id) if test.rig and not test.parts)
    for at in dict.fromkeys(at for rig in rigs for at in (rig.valve, *(sensor.place for sensor in rig.sensors))):
        if at and _is_drawn(at, setup):
            name = f"{TESTED_HYDRANT} {places.in_street_terms(places.spot_of(at, units), setup)}"
            yield Landmark(name, at.position_m, at.node, at.pipe)


def _is_drawn(at: Place, setup: Setup) -> bool:
    return setup.network is None or setup.network.has_node(at.node) or setup.network.has_link(at.pipe)


def _site(
    spot: Leak | Alternative, title: str, letters: Mapping[Place, str], setup: Setup, measured: Setup, units: Units
) -> ListeningPlace:
    place, (low_m, high_m) = Place(None, spot.pipe, spot.position_m), spot.position_interval_m
    marks, at = {letters[mark.place]: mark for mark in _marks(place, measured)}, places.location(spot, setup)
    listen = f"{units.length.format_range(low_m, high_m)} from {places.origin(spot.pipe, setup)}: the range is 95% sure"
    facts = [
        (title, capital(places.from_ends(spot.pipe, spot.position_m, setup, units))),
        *((f"From {letter}", _way(mark, setup, spot.pipe, units)) for letter, mark in marks.items()),
        ("Listen", listen),
        ("Pipe", _make(place, setup, units)),
        ("On the map", places.coordinates(at, setup)),
    ]
    return ListeningPlace(
        title, place, (low_m, high_m), marks, tuple(fact for fact in facts if fact[1]), places.geo_link(at)
    )


def _marks(place: Place, measured: Setup) -> list[Reference]:
    if measured.network:
        return two_landmarks(measured, place) if measured.network.has_link(place.pipe) else []
    return two_landmarks(one_pipe(measured), replace(place, pipe=LINE))


def _way(mark: Reference, setup: Setup, pipe: str | None, units: Units) -> str:
    """Such as "Hydrant 12: 35.0 m along the pipe, towards node 7"."""
    start = f"{capital(isolated(mark.name))}: {units.length.format(mark.distance_m)} along the pipe"
    if setup.network is None:
        return f"{start}, towards the {'valve' if mark.towards == VALVE else 'reservoir'}"
    link = setup.network.link(pipe or "")
    towards = mark.towards or link.end
    if mark.place.pipe == link.name or mark.place.node in (link.start, link.end):
        return f"{start}, towards {places.end_name(link, towards, setup.network)}"
    return f"{start}s, by way of {places.end_name(link, link.other_end(towards), setup.network)}"


def _make(place: Place, setup: Setup, units: Units) -> str:
    if setup.network:
        sections = [setup.network.link(place.pipe or "").section] if setup.network.has_link(place.pipe) else []
    else:
        sections = [
            each for each, end_m in zip(setup.sections, setup.joints_m[1:], strict=True) if end_m >= place.position_m
        ]
    return f"{units.bore.format(sections[0].diameter_m)} {sections[0].material or 'bore'}" if sections else ""
