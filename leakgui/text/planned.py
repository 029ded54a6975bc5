"""A survey's plan and its tests, in words."""

from collections.abc import Sequence

from core.messages import Notice
from core.networks import Hydrant, Network, Place
from core.pipeline import Setup
from core.planning import PlannedTest, SurveyPlan
from leakgui.text.places import pipe_names
from leakgui.text.units import Units, with_conversions
from leakgui.text.words import count, isolated, listed


def forecast_headline(survey: SurveyPlan, units: Units) -> str:
    share = int(100 * survey.covered_m / (survey.length_m or 1) + 1e-6)
    return (
        f"{count(len(survey.tests), 'test')} may find a leak of {units.flow.format(survey.brief.leak_l_s)} on "
        f"{units.part_of(survey.covered_m, survey.length_m)} ({share}%)"
    )


def forecast_detail(survey: SurveyPlan, network: Network, done: int, units: Units) -> str:
    brief, links = survey.brief, [network.link(name) for name in survey.unreachable if network.has_link(name)]
    sentences = [
        f"With {count(brief.loggers, 'logger')}, a closure of {brief.closure_s:g} s, and a pressure floor of "
        f"{units.head.format(brief.floor_m)}.",
        f"{units.extent(sum(link.section.length_m for link in links))} of pipe is beyond any test." * bool(links),
        f"Banned: {listed([isolated(name) for name in brief.banned], 4)}." * bool(brief.banned),
        f"{done} of {len(survey.tests)} done.",
    ]
    return " ".join(filter(None, sentences))


def planned_title(test: PlannedTest) -> str:
    return f"{test.name}: valve at {isolated(test.valve.name)}"


def planned_facts(test: PlannedTest, units: Units) -> str:
    loggers, head = listed([isolated(each.name) for each in test.loggers]), units.head
    surge = (
        f" At {units.flow.format(test.flow_l_s)}, the pressure stays within "
        f"{head.format_range(test.lowest_m, test.highest_m)} on the pipes that start above the floor."
    )
    pressure = f"The model has {head.format(test.pressure_m)} at the valve."
    return f"Logger{'s' * (len(test.loggers) > 1)} at {loggers}. {pressure}{surge * bool(test.flow_l_s)}"


def planned_warnings(test: PlannedTest, units: Units, told: Sequence[Notice] = ()) -> list[str]:
    """Without those of a kind that has been `told` of the whole plan, unless they say why no flow is safe."""
    codes = {each.code for each in told} if test.flow_l_s else set()
    return [with_conversions(notice.message, units) for notice in test.notices if notice.code not in codes]


def site_name(place: Place, setup: Setup, units: Units) -> str:
    """What to call a logger after: the landmark or the node at which it stands, or else its place on a pipe."""
    mark = next((mark.name for mark in setup.landmarks if mark.place == place), None)
    return mark or place.node or f"{place.pipe} at {units.length.format(place.position_m)}"


def whereabouts(hydrant: Hydrant, network: Network) -> str:
    """The streets at a hydrant or, where the model has none, the pipes."""
    place = hydrant.place
    links = network.links_at(place.node) if place.node is not None else [network.link(place.pipe or "")]
    streets = list(dict.fromkeys(isolated(link.street) for link in links if link.street))
    return listed(streets, 2) or pipe_names([link.name for link in links], 3)
