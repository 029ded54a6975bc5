"""The planner's sentences."""

from core.analysis import Result
from core.pipeline import Setup
from core.planning import Needs, Proposal, Surge
from core.simulation import Scenario
from leakgui.text.coverage import reach, ruled_out, stretches, what_was_seen
from leakgui.text.places import spot
from leakgui.text.units import Units
from leakgui.text.words import count
from leakgui.widgets.scenario_form import HERTZ, SECONDS

_MARGIN = 2  # the size that a test could find was seldom more than twice the planned one: docs/planner.md


def surge_summary(surge: Surge, setup: Setup, units: Units) -> str:
    head, rating_m = units.head, setup.pressure_rating_m
    rating = f"Pipe rated {head.format(rating_m)}" if rating_m else "No pressure rating entered"
    if rating_m and units.pressure != head:
        rating += f" ({units.pressure.format(rating_m)})"  # the unit in which it was typed
    span = head.format_range(surge.lowest_m, surge.highest_m)
    return f"Up to {head.format(surge.rise_m)} from steady flow\nPressure from {span}\n{rating}"


def dangers(surge: Surge, safe_flow_l_s: float | None, units: Units) -> str:
    sentences = []
    if surge.over_rating_at_m is not None:
        place = spot(surge.over_rating_pipe, surge.over_rating_at_m, units)
        sentences.append(f"The pressure could go above the pipe's rating {place}.")
    if surge.below_atmosphere_at_m is not None:
        place = spot(surge.below_atmosphere_pipe, surge.below_atmosphere_at_m, units)
        sentences.append(f"The pressure could fall below atmospheric {place}, which can draw dirty water in.")
    elif surge.below_floor_at_m is not None:
        place = spot(surge.below_floor_pipe, surge.below_floor_at_m, units)
        sentences.append(f"The pressure could fall below the floor of {units.head.format(surge.floor_m)} {place}.")
    cure = (
        f"Lower the flow to {units.flow.format(safe_flow_l_s)}."
        if safe_flow_l_s
        else "No flow is safe at this pressure."
    )
    return " ".join(
        ["Do not run this test.", *sentences, "That allows for a main that differs from its drawing.", cure]
    )


def requirements(needs: Needs) -> str:
    return (
        f"Closure in {SECONDS.format(needs.closure_s)} or less\n"
        f"Logger at {HERTZ.format(needs.rate_hz)} or more\n"
        f"Steady flow for {SECONDS.format(needs.steady_s)} or more"
    )


def shortfalls(needs: Needs, scenario: Scenario) -> str:
    """Empty if the plan meets the needs, as they are shown."""
    unmet = {
        "The closure is too slow.": scenario.valve.duration_s > float(SECONDS.number(needs.closure_s)),
        "The logger is too slow.": scenario.logger.rate_hz < float(HERTZ.number(needs.rate_hz)),
        "The steady flow is too short.": scenario.logger.steady_s < float(SECONDS.number(needs.steady_s)),
    }
    return " ".join(sentence for sentence, holds in unmet.items() if holds)


def proposed(proposal: Proposal, asked: int, units: Units) -> str:
    covered, whole = map(units.extents_within(proposal.length_m), (proposal.covered_m, proposal.length_m))
    fewer = " More would add little." * (len(proposal.places) < asked)
    return f"{count(len(proposal.places), 'logger')}, for about {covered} of the {whole} within hearing.{fewer}"


def promise(result: Result, setup: Setup, scenario: Scenario, units: Units) -> tuple[str, str]:
    """A headline on what the test can find, and the detail."""
    if result.verdict != "no_leak" or result.detectable_flow_l_s is None or result.detectable_area_m2 is None:
        misled = "The simulated intact pipe was called leaky. Try another flow, closure or sensor position."
        return "This test could not tell", result.warnings[0].message if result.verdict == "inconclusive" else misled
    area_m2, flow_l_s = ruled_out(result)
    if area_m2 is None or flow_l_s is None:
        return "This test could not tell", "It would see too little of the main. Add a logger, or use more flow."
    if setup.network:
        seen = what_was_seen(result, setup, units, "may be")
        closure = f"That is if the valve shuts in {SECONDS.format(scenario.valve.duration_s)}."
        return (
            f"May find leaks {reach(result, units)}",
            f"{seen} {closure} For the real main, count on twice the sizes.",
        )
    sentences = [
        f"That is a hole of {units.leak_area.format(area_m2)}, along 95% of what is seen, if the valve shuts in "
        f"{SECONDS.format(scenario.valve.duration_s)}.",
        f"To allow for the real main, count on {units.flow.format(_MARGIN * flow_l_s)}.",
        f"Not seen: {stretches(result.blind_m, units)}." if result.blind_m else "",
    ]
    return f"May find a leak of about {units.flow.format(flow_l_s)}", " ".join(filter(None, sentences))
