"""The words of a result in a town, of which a test sees only a part."""

from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.analysis.result import Coverage, WallAnomaly
from core.analysis.seen import length_seen_m, steps, unseen_stretches
from core.messages import Notice
from leakgui.text.plain import result_text
from leakgui.text.summary import Row
from leakgui.text.units import METRIC, US
from leakgui.text.verdict import explanation, headline
from tests.leakgui.plots.made_up_town import SHUT, TOWN, TOWN_LEAK, town_result


def coverage(start_m, end_m, flow_l_s, *blind_m):
    return Coverage("A", start_m, end_m, 1100.0, blind_m, 1e-5, flow_l_s, 1e-5, flow_l_s)


def test_no_leak_never_clears_the_town():
    # Of 1860 pipes of 100 m, 26 are seen at 0.9 L/s, 56 at 1.8 L/s, 88 at 4.5 L/s, and 60 m of 56 at 30 L/s.
    assert headline(town_result(), METRIC) == "No leak found on 8200 m of main, down to 2 L/s"
    assert explanation(town_result(), TOWN, METRIC) == [
        "A leak of 1 L/s would probably have been found on 2600 m of main, 2 L/s on 8200 m and 5 L/s on 17 km; "
        "only a larger one on a further 3360 m. Not seen, and so not cleared: the other 166 km."
    ]


def test_the_sizes_are_round_in_us_units_too():
    (seen,) = explanation(town_result(), TOWN, US)
    assert "A leak of 20 gpm would probably have been found on 8530 ft of main, 50 gpm on " in seen


def test_a_test_that_saw_nothing_rules_nothing_out():
    blind = tuple(each for each in town_result().pipes if each.detectable_flow_l_s is None)
    assert explanation(town_result(pipes=blind), TOWN, METRIC) == ["No pipe was seen, so no leak is ruled out."]


def test_hundreds_of_pipes_make_a_short_text_with_the_leaks_pipe_first():
    walls = tuple(WallAnomaly(each.pipe, 10.0, 40.0, -0.1) for each in town_result().pipes[:40])
    lines = result_text(town_result(TOWN_LEAK, wall_anomalies=walls), TOWN, METRIC).splitlines()
    first = next(number for number, line in enumerate(lines) if line.startswith("Pipe  ")) + 1
    assert len(lines) < 70
    assert lines[first].startswith(TOWN_LEAK.pipe)
    assert " ".join(lines[first + 15].split()).startswith("211 more pipes 19 km 0.90 to 30 L/s")
    assert " ".join(lines[first + 16].split()) == "1634 other pipes none all 163 km"


@pytest.mark.parametrize("leaks", [(), (TOWN_LEAK,)])
def test_a_shut_valve_is_a_finding_of_its_own_and_is_told_once(leaks):
    found = town_result(*leaks, features=(SHUT,), warnings=(Notice("shut_valve", "A valve is shut."),))
    text, row = result_text(found, TOWN, METRIC), Row("Town", "May", result=found)
    assert "Shut valve on pipe N14-16" in text.splitlines()[0]
    assert "though the model has it open, on pipe N14-16, 50.0 m along it from node 14-16" in text
    assert text.count("A valve is shut") == 1
    assert (row.verdict, row.tone) == (("Leak (a shut valve)", "leak") if leaks else ("Shut valve", "inconclusive"))


@pytest.mark.parametrize("code", ["logger_silent", "search_cut_short"])
def test_what_limited_the_analysis_is_told(code):
    assert "It was so." in result_text(replace(town_result(), warnings=(Notice(code, "It was so."),)), TOWN, METRIC)


@given(st.lists(st.tuples(st.floats(0.5, 900), st.floats(0.01, 500)), min_size=1, max_size=30))
def test_the_steps_rise_and_reach_most_of_what_was_seen(pipes):
    seen = [coverage(0.0, length_m, flow_l_s) for length_m, flow_l_s in pipes]
    flows_l_s, lengths_m = zip(*steps(seen), strict=True)
    assert all(f"{flow:.6e}"[:8] in ("1.000000", "2.000000", "5.000000") for flow in flows_l_s)
    assert list(lengths_m) == sorted(set(lengths_m))
    assert lengths_m[-1] >= 0.799 * length_seen_m(seen)
    assert lengths_m[0] == pytest.approx(sum(length_m for length_m, flow in pipes if flow <= flows_l_s[0]))


def test_a_pipe_heard_from_both_ends_is_unseen_between_them():
    parts = [coverage(0.0, 100.0, 2.0, (80.0, 100.0)), coverage(300.0, 400.0, 3.0)]
    assert unseen_stretches(parts, "A", 400.0) == ((80.0, 300.0),)
    assert (length_seen_m(parts), length_seen_m(parts, 2.0)) == (180, 80)
