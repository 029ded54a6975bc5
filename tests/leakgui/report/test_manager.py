"""The manager's one page."""

from dataclasses import replace

from hypothesis import given, settings
from hypothesis import strategies as st

from core.campaigns import Campaign, Pipe, ValveTest, open_leaks, standing_of, with_status
from core.messages import Notice
from core.pipeline import Landmark, Setup
from core.progress import SILENT
from leakgui.report.contents import gather
from leakgui.text.units import METRIC, US
from tests.core.campaigns.made_up import SETUP, ladder, leak, leak_on, network_result, planned_survey, result
from tests.leakgui.plots.made_up_town import SHUT, TOWN, TOWN_LEAK, town_result
from tests.leakgui.report.paper import campaign_of

STREETS = ("N0-N1", "N1-N2", "S0-S1", "S1-S2")
KINDS = ("clean", "clean", "leak", "failed", "suspicious", "faint")


def seen(kind, pipes):
    found = network_result(*[leak_on(pipes[0], 80.0)] * (kind == "leak"), pipes=pipes)
    changes = {
        "failed": {"verdict": "inconclusive"},
        "suspicious": {"warnings": (Notice("possible_leak", "Test again."),)},
        "faint": {"pipes": tuple(replace(each, detectable_flow_l_s=30.0) for each in found.pipes)},
    }
    return replace(found, **changes.get(kind, {}))


def briefed(campaign):
    return gather(campaign, None, ["manager"], METRIC, SILENT).briefing


@settings(max_examples=30, deadline=None, derandomize=True)
@given(
    st.lists(
        st.builds(seen, st.sampled_from(KINDS), st.lists(st.sampled_from(STREETS), min_size=1, unique=True)),
        min_size=1,
        max_size=3,
    ),
    st.lists(st.sampled_from(["no_leak", "no_leak", "leak", "inconclusive"]).map(result), max_size=1),
    st.booleans(),
)
def test_no_all_clear_is_given_while_a_street_is_in_doubt_or_a_leak_is_open(town, line, repair):
    campaign = campaign_of(SETUP, *line, campaign=campaign_of(ladder(), *town))
    for each in open_leaks(campaign)[: int(repair)]:
        campaign = with_status(campaign, each, "repaired")
    states = {each.state for pipe in campaign.pipes for each in standing_of(campaign, pipe.id).pipes}
    briefing, clear = briefed(campaign), not (open_leaks(campaign) or "inconclusive" in states)
    assert (briefing.tone == "no_leak", briefing.headline.startswith("No leak")) == (clear, clear)


def test_a_clean_test_of_another_street_is_no_all_clear():
    briefing = briefed(campaign_of(ladder(), seen("suspicious", STREETS[3:]), seen("clean", STREETS[:2])))
    assert briefing.headline == "No all-clear yet: 0.30 km inconclusive"
    assert briefing.steps[0] == "Test again: “test-0.csv” (2024-01-01), at S2 (0.30 km in doubt)."
    assert briefed(campaign_of(ladder(), seen("clean", STREETS))).headline == "No leak found in the 0.76 km cleared"


def test_a_result_that_is_out_of_date_is_no_all_clear():
    campaign = campaign_of(SETUP, result("no_leak"), campaign=campaign_of(ladder(), seen("clean", STREETS)))
    campaign = campaign.with_setup(campaign.tests[1].id, replace(SETUP, flow_l_s=9.0))
    assert briefed(campaign).headline == "No all-clear yet: 1 test to analyse"
    campaign = campaign_of(SETUP, result("no_leak"), result("no_leak"))
    sloping = replace(SETUP, elevation_m=((0.0, 0.0), (1000.0, 5.0)))
    assert (
        briefed(campaign.with_setup(campaign.tests[0].id, sloping)).headline == "No all-clear yet: 2 tests to analyse"
    )


def test_only_a_verified_repair_saves_water():
    def figures(*results):
        campaign = campaign_of(SETUP, *results[:1])
        for each in open_leaks(campaign)[:2]:
            campaign = with_status(campaign, each, "repaired")
        later = campaign_of(SETUP, *results).tests[1:]
        for test in later:
            campaign = campaign.with_test(replace(test, pipe_id=campaign.pipes[0].id))
        return [figure.value for figure in briefed(campaign).figures[4:]]

    three = result(leaks=(leak(200.0, 1.0), leak(400.0, 2.0), leak(600.0, 4.0)))
    assert figures(three) == ["1", "2", "86 m³", "0 m³"]  # 1 L/s is 86.4 m³ a day
    assert figures(three, result(leaks=(leak(200.0, 1.0),))) == ["1", "2", "86 m³", "520 m³"]


def test_a_town_has_one_page_with_its_sums_its_map_and_its_next_steps(report):
    campaign = campaign_of(TOWN, town_result(TOWN_LEAK, features=(SHUT,)))
    (page,) = report(
        campaign.with_pipe(campaign.pipes[0].with_survey(planned_survey(3.0, ["E0-0"], ["0-0"]))), "manager"
    )
    wanted = ["1 leak open, losing about 260 m³ a day", "of 186 km", "0.10 km of it planned", "leaking", "untested"]
    wanted += [
        "Leak. Listen, then dig: Pipe E16-15, at 40.0 m",
        "1 valve found shut: on pipe N14-16",
        "Carry out: Test 1, at 0-0",
    ]
    assert [words for words in wanted if words not in page] == []
    assert "1 pipe" not in page


def test_many_mains_with_long_names_take_one_page_and_details_follow_if_asked_for(report):
    campaign = Campaign()
    for number in range(6):
        campaign = campaign_of(replace(ladder(), name=f"{number} zone " * 99), seen("leak", STREETS), campaign=campaign)
        campaign = campaign_of(replace(SETUP, name=f"{number} main " * 99), result(), campaign=campaign)
    (page,) = report(campaign, "manager", units=US)
    assert all(words in page for words in ("6 networks and 6 lines", "12 leaks open", "7 smaller", "4 less pressing"))
    assert not any(unit in page for unit in (" m ", "L/s", " km", "m³"))
    two = [test.id for test in campaign.tests[1:4:2]]
    first, second, *rest = report(campaign, "manager", "engineer", test_ids=two)
    assert ("2 leaks open" in first, "All leaks" in second, "Statistics" in " ".join(rest)) == (True, True, True)


def test_simulated_figures_are_called_so(report):
    campaign = campaign_of(SETUP, result())
    test = campaign.tests[0]
    test = test.with_recordings([replace(test.recordings[0].load(), simulated=True)])
    campaign = campaign.with_test(test)
    campaign = campaign.with_outcomes({test.id: campaign.outcome(test.id, replace(result(), simulated=True))})
    manager, crew = report(campaign, "manager", "crew")
    assert ("a day (simulated)" in manager, "not a real leak" in crew) == (True, True)


def test_what_is_only_half_entered_stops_no_report(report):
    campaign = campaign_of(replace(ladder(), landmarks=(Landmark("Not yet placed"),)), seen("leak", STREETS))
    blank = Pipe(Setup((), ()))
    manager, crew = report(campaign.with_pipe(blank).with_test(ValveTest(blank.id)), "manager", "crew")
    assert ("Leak survey: Ladder zone" in manager, "Leak on pipe N0-N1" in crew) == (True, True)
