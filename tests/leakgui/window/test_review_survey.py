"""The Review page of a network, on made-up results."""

import json
from dataclasses import replace

from core.campaigns import Campaign, Pipe, PipeStanding, Standing, open_leaks, with_status
from core.networks import Place
from core.pipeline import Landmark
from leakgui.pages.review import table
from leakgui.plots.plan.symbols import tone_pen
from leakgui.text.standing import standing_summary
from leakgui.text.units import METRIC, US
from leakgui.theme import LIGHT
from tests.core.campaigns import made_up
from tests.core.campaigns.made_up import ladder, leak_on, network_result, planned_survey, with_analysed_test
from tests.leakgui.window.user import buttons


def surveyed_zone():
    zone = ladder()
    links = tuple(replace(e, street="<b>Mill</b> Lane") if e.name == "N0-N1" else e for e in zone.network.links)
    zone = replace(zone, network=replace(zone.network, links=links), landmarks=(Landmark("Hydrant 7", node="S2"),))
    pipe = Pipe(zone).with_survey(planned_survey(3.0, ["N1-N2"]))
    campaign = with_analysed_test(Campaign(), pipe, 0, network_result(leak_on("N0-N1", 80.0), pipes=("N0-N1",)))
    return with_analysed_test(campaign, pipe, 1, network_result(pipes=("S0-S1",)))


def test_the_heading_of_a_long_network_has_one_unit():
    pipes = (PipeStanding("A", 20_000.0), PipeStanding("B", 400.0, "leaking"))
    assert standing_summary(Standing(pipes, 3.0, False), METRIC) == "Surveyed 0.40 km of 20.4 km: 0.40 km leaking."


def to_do(panel):
    return [panel.table.item(row, 0).text() for row in range(panel.table.rowCount())]


def test_the_map_has_each_pipes_state_beside_what_to_do_until_a_repair_is_to_be_verified(user, tmp_path):
    def repair(dialog):
        dialog.status.setCurrentText("Repaired")
        buttons(dialog, "OK")[0].click()

    user.document.reset(surveyed_zone())
    panel = user.go_to("Review").survey
    picture = panel.plan.grab().toImage()
    for pipe, tone in (("N0-N1", "bad"), ("S0-S1", "cleared"), ("N1-N2", "planned")):
        at = panel.plan.point_of(Place(None, pipe, 150.0))
        assert picture.pixelColor(int(at.x()), int(at.y())) == tone_pen(tone, LIGHT).color()
    assert panel.summary.text() == "Surveyed 390 m of 1100 m: 200 m leaking, 190 m cleared. Planned: 200 m."
    assert to_do(panel) == [
        "Leak 1. Listen, then dig: <b>Mill</b> Lane (pipe N0-N1), at 80.0 m",
        "Carry out: Test 1, at N1",
        "Combine: 2 tests, to find smaller leaks",
    ]
    user.click_on(panel.plan, Place(None, "S0-S1", 100.0))
    assert "0.28 L/s would have been found on 190 m of its 200 m as of 2024-01-02" in panel.details.text()

    user.press("Set status…", repair)
    user.window.context.preferences.set_units(US)
    assert to_do(panel)[0] == "Verify the repair: <b>Mill</b> Lane (pipe N0-N1), at 262 ft"
    user.press("Export pipes…", [path := tmp_path / "pipes.geojson"])
    assert json.loads(path.read_bytes())["features"][0]["properties"]["doubt"] == "unverified"
    user.press("New test there")
    assert (user.document.test.is_blank, user.document.setup.valve) == (True, Place("S2"))


def test_a_repair_is_verified_by_the_planned_test_that_showed_its_leak_best(user):
    campaign, pipe = Campaign(), Pipe(ladder()).with_survey(planned_survey(3.0, ["N1-N2"], ("N1", "S2", "S1", "N2")))
    for day, p_value in enumerate((1e-5, 1e-8, 1e-6)):
        campaign = with_analysed_test(campaign, pipe, day, network_result(leak_on("N0-N1", 80.0, p_value=p_value)))
        campaign = campaign.with_test(replace(campaign.tests[-1], planned=f"Test {day + 1}"))
    user.document.reset(with_status(campaign, open_leaks(campaign)[0], "repaired"))
    assert to_do(user.go_to("Review").survey)[0].endswith("at 80.0 m, by repeating Test 2")
    user.press("Open the plan")
    assert user.page.survey.test.name == "Test 2"
    user.go_to("Review").survey.table.selectRow(1)
    user.press("Open the plan")
    assert user.page.survey.test.name == "Test 4"


def test_tests_are_listed_with_their_hydrant_and_what_they_saw(user):
    user.document.reset(surveyed_zone())
    shown = user.go_to("Review").panel.view.model()
    user.turn_to_tab("Tests")
    cells = [shown.index(0, column).data() for column in (table.HYDRANT, table.VERDICT, table.SEEN)]
    assert cells == ["Hydrant 7", "No leak found", "190"]
    assert user.page.panel.view.isColumnHidden(table.PIPE)


def test_the_overlay_keeps_no_sensor_that_the_selected_test_lacks(user):
    campaign, pipe, found = Campaign(), Pipe(ladder()), network_result()
    for day, name in enumerate(("P1", "P2")):
        waves = (replace(found.comparisons[0], channel=name),)
        campaign = with_analysed_test(campaign, pipe, day, replace(found, comparisons=waves))
    view = user.go_to("Review").panel.pipe_view
    for test, name in zip(campaign.tests, ("P1", "P2"), strict=True):
        view.show_tests(campaign, [test.id], US)
        assert view.channel.currentData() == name


def test_a_campaign_of_lines_has_no_survey(user):
    user.document.reset(surveyed_zone())
    page = user.go_to("Review")
    user.document.reset(made_up.campaign())
    user.settle()
    assert (page.tabs.tabText(0), page.panel.view.model().rowCount()) == ("Tests", 2)
    assert page.panel.view.isColumnHidden(table.HYDRANT)
