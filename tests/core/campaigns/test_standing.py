"""The state of each pipe, and what to do next."""

from dataclasses import replace
from datetime import datetime
from typing import get_args

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.analysis.result import Alternative, Coverage, LeakChange
from core.campaigns import Campaign, Pipe, PipeState, ValveTest, next_tasks, standing_of, tracked_leaks, with_status
from core.messages import Notice
from core.networks import Place
from core.pipeline import set_node
from tests.core.campaigns import made_up
from tests.core.campaigns.made_up import ladder, leak_on, network_result, planned_survey, with_analysed_test

STREETS = ("N0-N1", "N1-N2", "S0-S1", "S1-S2")
POSSIBLE = Notice("possible_leak", "Test again.")


def seeing(*leaks, flow_l_s=0.28, pipes=STREETS, blind_m=((190.0, 200.0),), **fields):
    found = network_result(*leaks, pipes=pipes)
    coverages = tuple(replace(each, detectable_flow_l_s=flow_l_s, blind_m=blind_m) for each in found.pipes)
    return replace(found, pipes=coverages, **fields)


def campaign_of(*results, pipe=None, campaign=None, days=None):
    """One test a day from 1 January, unless `days` says otherwise."""
    campaign = campaign or Campaign()
    pipe = pipe or next(iter(campaign.pipes), Pipe(ladder()))
    for day, found in zip(days or range(len(results)), results, strict=True):
        campaign = with_analysed_test(campaign, pipe, day, found)
    return campaign.with_pipe(pipe)


def stands(campaign):
    return standing_of(campaign, campaign.pipes[0].id)


def states(campaign):
    return [(pipe := stands(campaign).pipe(name)).doubt or pipe.state for name in STREETS]


def kinds(campaign):
    return [task.kind for task in next_tasks(campaign, campaign.pipes[0].id)]


def test_a_clean_test_clears_what_it_saw_and_says_nothing_of_the_rest():
    campaign = campaign_of(seeing(leak_on("N0-N1", 80.0), pipes=STREETS[:2]), seeing(pipes=STREETS[2:3]))
    assert states(campaign) == ["leaking", "cleared", "cleared", "untested"]
    pipe = stands(campaign).pipe("S0-S1")
    assert (pipe.cleared, pipe.flow_l_s, pipe.date) == (((0.0, 190.0),), 0.28, datetime(2024, 1, 2, 9))
    assert [stands(campaign).length_in_m(state) for state in get_args(PipeState)] == [200, 380, 0, 0, 520]
    assert kinds(campaign) == ["dig", "combine"]


def test_two_halves_clear_a_pipe_to_the_larger_size_and_the_earlier_day():
    halves = seeing(flow_l_s=2.0, blind_m=((80.0, 200.0),)), seeing(blind_m=((0.0, 110.0),))
    assert states(campaign_of(halves[0])) == ["untested"] * 4
    pipe = stands(campaign_of(*halves)).pipe("N0-N1")
    assert (pipe.state, pipe.cleared_m, pipe.flow_l_s, pipe.date.day) == ("cleared", 170.0, 2.0, 1)


def test_a_new_round_comes_before_a_sharper_old_one():
    results = seeing(flow_l_s=0.5), seeing(flow_l_s=2.0)
    assert [stands(campaign_of(*results, days=(0, day))).pipe("N0-N1").flow_l_s for day in (3, 300)] == [0.5, 2.0]


def test_the_plans_leak_decides_what_is_cleared_and_its_tests_what_is_planned():
    pipe = Pipe(ladder()).with_survey(planned_survey(1.0, STREETS[1:3]))
    campaign = campaign_of(seeing(flow_l_s=2.0, pipes=STREETS[:2]), pipe=pipe)
    assert (states(campaign), kinds(campaign)) == (["faint", "planned", "planned", "untested"], ["test", "plan"])
    campaign = campaign.with_test(replace(campaign.tests[0], planned=pipe.survey.tests[0].name))
    assert (states(campaign), kinds(campaign)) == (["faint", "faint", "untested", "untested"], ["plan"])
    assert states(campaign_of(seeing(flow_l_s=2.0))) == ["cleared"] * 4
    assert states(campaign_of(seeing(flow_l_s=20.0))) == ["faint"] * 4


def test_a_planned_test_with_no_safe_flow_is_not_to_be_carried_out():
    survey = planned_survey(1.0, STREETS, ("N1", "S1"))
    survey = replace(survey, tests=(replace(survey.tests[0], flow_l_s=0.0), survey.tests[1]))
    pipe = Pipe(ladder()).with_survey(survey)
    assert [task.planned.name for task in next_tasks(Campaign((pipe,)), pipe.id)] == ["Test 2"]


def test_a_later_sign_of_a_leak_undoes_a_clearing_and_a_failed_test_does_not():
    sign = seeing(pipes=STREETS[:1], warnings=(POSSIBLE,))
    assert states(campaign_of(seeing(), sign)) == ["test", "cleared", "cleared", "test"]  # the last is at the valve
    assert kinds(campaign_of(seeing(), sign)) == ["repeat", "combine"]
    assert states(campaign_of(sign, seeing())) == ["cleared"] * 4
    failed = seeing(pipes=(), verdict="inconclusive")
    assert states(campaign_of(seeing(), failed)) == ["cleared"] * 4
    assert states(campaign_of(failed)) == ["untested"] * 3 + ["test"]


def test_a_long_range_is_to_be_settled_before_anyone_digs():
    assert kinds(campaign_of(seeing(leak_on("N0-N1", 80.0)))) == ["dig"]
    assert kinds(campaign_of(seeing(leak_on("N0-N1", 80.0, position_interval_m=(10.0, 170.0))))) == ["settle"]


def test_a_leak_from_its_two_places_to_a_verified_repair():
    leak = leak_on("N0-N1", 80.0, alternatives=(Alternative("S0-S1", 80.0, (77.0, 83.0)),))
    campaign = campaign_of(seeing(leak))
    assert (states(campaign), kinds(campaign)) == (["leaking", "cleared", "other_place", "cleared"], ["settle"])
    campaign = with_status(campaign, tracked_leaks(campaign)[0], "confirmed", Place(None, "S0-S1", 81.0))
    assert (states(campaign), kinds(campaign)) == (["untested", "cleared", "leaking", "cleared"], ["repair"])
    campaign = with_status(campaign, tracked_leaks(campaign)[0], "repaired", Place(None, "S0-S1", 81.0))
    assert (states(campaign)[2], kinds(campaign)) == ("unverified", ["verify"])
    assert states(campaign_of(seeing(pipes=STREETS[3:]), campaign=campaign, days=[5]))[2] == "unverified"
    verified = campaign_of(seeing(), campaign=campaign, days=[5])
    assert (states(verified), stands(verified).pipe("S0-S1").date.day) == (["cleared"] * 4, 6)


def test_a_pipe_is_not_cleared_as_of_the_day_on_which_it_leaked():
    pipe = stands(campaign_of(seeing(leak_on("N0-N1", 80.0), flow_l_s=0.1), seeing(flow_l_s=1.0))).pipe("N0-N1")
    assert (pipe.state, pipe.flow_l_s, pipe.date.day) == ("cleared", 1.0, 2)


def test_a_test_against_a_baseline_clears_only_what_that_did():
    leak = leak_on("N0-N1", 80.0)
    after = seeing(flow_l_s=0.1, against_baseline=True, leak_changes=(LeakChange(leak, "gone", 0.0, (0.0, 0.1)),))
    campaign = campaign_of(seeing(leak, pipes=STREETS[:2]), after)
    first, second = campaign.tests
    campaign = campaign.with_baseline(second.id, first.id)
    campaign = campaign.with_outcomes({second.id: campaign.outcome(second.id, after)})
    assert states(campaign) == ["cleared", "cleared", "faint", "faint"]
    assert (stands(campaign).pipe("N0-N1").flow_l_s, stands(campaign).pipe("N0-N1").date.day) == (0.28, 2)


def test_an_answer_from_several_tests_settles_their_doubts_or_raises_its_own():
    faint, sign = seeing(flow_l_s=9.0), seeing(warnings=(POSSIBLE,))
    campaign = made_up.surveyed(faint, sign, together=seeing(flow_l_s=2.5))
    assert (states(campaign), kinds(campaign)) == (["cleared"] * 4, [])
    assert states(made_up.surveyed(seeing(), seeing(), together=sign)) == ["test"] * 4


def test_a_result_that_is_out_of_date_clears_nothing_but_its_leak_stays():
    campaign = campaign_of(seeing(leak_on("N0-N1", 80.0)))
    campaign = campaign.with_setup(campaign.tests[0].id, set_node(ladder(), "N1", elevation_m=4.0))
    assert (states(campaign), kinds(campaign)) == (["leaking"] + ["untested"] * 3, ["dig", "analyse"])


def test_a_simulated_test_clears_nothing_once_there_is_a_real_one():
    campaign, found = Campaign((pipe := Pipe(ladder()),)), seeing()
    test = ValveTest(pipe.id).with_recordings([replace(made_up.recording(9), simulated=True)])
    campaign = campaign.with_test(test)
    campaign = campaign.with_outcomes({test.id: campaign.outcome(test.id, found)})
    assert (states(campaign), stands(campaign).simulated) == (["cleared"] * 4, True)
    campaign = campaign_of(seeing(pipes=STREETS[:1]), campaign=campaign)
    assert (states(campaign), stands(campaign).simulated) == (["cleared"] + ["untested"] * 3, False)


@pytest.mark.parametrize(
    ("verdict", "state", "cleared_m"),
    [("leak", "leaking", 0), ("no_leak", "cleared", 930), ("inconclusive",) * 2 + (0,)],
)
def test_a_line_is_one_pipe(verdict, state, cleared_m):
    (pipe,) = stands(campaign_of(made_up.result(verdict), pipe=Pipe(made_up.SETUP))).pipes
    assert (pipe.pipe, pipe.state, pipe.cleared_m) == (None, state, cleared_m)


@st.composite
def results(draw):
    metres, pipes = st.integers(0, 200).map(float), []
    for name in draw(st.lists(st.sampled_from(STREETS), unique=True)):
        start_m, low_m, high_m, end_m = sorted(draw(st.tuples(st.just(0.0) | metres, metres, metres, st.just(200.0))))
        flow_l_s = draw(st.sampled_from([None, 0.3, 2.0, 3.0, 3.1, 40.0]))
        pipes.append(Coverage(name, start_m, end_m, 1100.0, ((low_m, high_m),), 1e-5, flow_l_s, 1e-5, flow_l_s))
    verdict = draw(st.sampled_from(["no_leak"] * 4 + ["leak", "inconclusive"]))
    leaks = [leak_on(draw(st.sampled_from(STREETS)), 80.0)] * (verdict == "leak")
    warnings = draw(st.sampled_from([()] * 4 + [(POSSIBLE,), (Notice("other_length", ""),)]))
    return replace(network_result(*leaks), verdict=verdict, pipes=tuple(pipes), warnings=warnings)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(results(), min_size=1, max_size=5))
def test_every_metre_that_is_cleared_has_a_test_that_says_so(found):
    campaign, metres = campaign_of(*found), np.arange(200) + 0.5
    standing = stands(campaign)
    assert sum(map(standing.length_in_m, get_args(PipeState))) == pytest.approx(standing.length_m)
    for pipe in standing.pipes:
        supported = np.zeros(200, dtype=bool)
        for test in campaign.tests if pipe.cleared else ():
            trusted = test.result.verdict != "inconclusive" and not test.result.warnings and test.date >= pipe.date
            trusted = trusted and all(leak.pipe != pipe.pipe for leak in test.result.leaks)
            for seen in (each for each in test.result.pipes if trusted and each.pipe == pipe.pipe):
                if (seen.detectable_flow_l_s or np.inf) <= pipe.flow_l_s <= 3.0:
                    ((low_m, high_m),) = seen.blind_m
                    supported |= (
                        (metres > seen.start_m) & (metres < seen.end_m) & ((metres < low_m) | (metres > high_m))
                    )
        assert all(supported[int(start_m) : int(end_m)].all() for start_m, end_m in pipe.cleared)
        assert pipe.state != "cleared" or supported.sum() >= 100
        if any(each.is_open and each.leak.pipe == pipe.pipe for each in tracked_leaks(campaign)):
            assert (pipe.state, pipe.cleared) == ("leaking", ())
