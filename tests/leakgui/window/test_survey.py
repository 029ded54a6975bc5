"""A survey of the made-up village, from simulated files."""

import threading
from dataclasses import replace
from datetime import datetime

import pytest
from PySide6.QtCore import QDate

from core.analysis.preparation.loggers import sensors_of
from core.analysis.result import Alternative
from core.campaigns import Campaign, Pipe, load_campaign, open_leaks, standing_of, tracked_leaks
from core.examples import FOLDER, network_example, town_example
from core.networks import Place
from core.planning import Brief, Siting, planned_scenario, planned_setup, replan
from core.recordings import write_csv
from core.simulation import record_separately, solve
from leakgui.commands.analysis_run import AnalysisRun
from tests.core.campaigns import made_up
from tests.leakgui.report.paper import campaign_of, pages_of
from tests.leakgui.window.user import buttons, choose

VILLAGE = replace(network_example().setup, sensors=(), valve=None, flow_l_s=None)
LEAK = Place(None, "Church-Lane", 260)


def logged(folder, pipe, test, day, leak):
    """The files of loggers of one make, named as the field sheet asks."""
    setup, scenario = planned_setup(pipe.setup, test), planned_scenario(pipe.setup, test, pipe.survey.brief, leak)
    errors_s, logger = [0.0, 1.7, -2.4][: len(test.loggers)], replace(scenario.logger, rate_hz=128, steady_s=30)
    recordings = record_separately(setup, solve(setup, scenario), logger, datetime(2025, 3, day, 10), errors_s, day)
    (folder := folder / str(day)).mkdir()
    paths = [folder / f"{test.name} {hydrant.name}.csv" for hydrant in test.loggers]
    for path, recording in zip(paths, recordings, strict=True):
        write_csv(replace(recording, channels=(replace(recording.channels[0], name="Pressure"),)), path)
    return paths


def drop_on(user, number, paths, *answers):
    view = user.go_to("Plan").survey
    middle = view.table.visualItemRect(view.table.item(number, 0)).center()
    user.drop(paths, *answers, on=view, at=view.table.viewport().mapTo(view, middle))


def click(user, tool, node):
    user.press(tool)
    user.click_on(user.page.survey.map.plan, Place(node))


def states(user):
    table = user.go_to("Plan").survey.table
    return [table.item(row, 4).text() for row in range(table.rowCount())]


def test_from_the_plan_to_a_verified_repair_and_both_reports(user, tmp_path):
    def brief(dialog):
        form = dialog.fields[""]
        form.loggers.setValue(2)
        form.most_tests.setValue(1)
        form.leak.setText("1,5")
        form.state.setCurrentIndex(form.state.findData("new"))
        buttons(dialog, "Plan")[0].click()

    def repaired(dialog):
        choose(dialog.status, "Repaired")
        dialog.day.setDate(QDate(2025, 3, 5))
        dialog.found.set_place(LEAK)
        buttons(dialog, "OK")[0].click()

    document = user.document
    user.drop([FOLDER / "mill-brook.toml"])
    user.go_to("Plan")
    user.press("Plan a survey…", brief)
    click(user, "Add test", "Farm" if document.pipe.survey.tests[0].valve.name == "School" else "School")
    first, second = document.pipe.survey.tests
    user.press("All field sheets…", [tmp_path / "sheets.pdf"])
    assert [page.split(" Field sheet ")[1][:6] for page in pages_of(tmp_path / "sheets.pdf")] == ["1 of 2", "2 of 2"]

    for number, test in enumerate((first, second)):
        drop_on(user, number, logged(tmp_path, document.pipe, test, 3 + number, LEAK))
        assert (user.window.pages.name, document.setup.valve) == ("Result", test.valve.place)
        assert [sensor.place for sensor in document.setup.sensors] == [each.place for each in test.loggers]
    assert (states(user), len(document.campaign.tests)) == (["Simulated: Leak"] * 2, 2)
    user.press("Combine the tests")
    (leak,) = document.test.result.leaks
    assert (leak.pipe, leak.position_m) == (LEAK.pipe, pytest.approx(LEAK.position_m, abs=10))
    assert leak.flow_l_s == pytest.approx(1.5, rel=0.25)
    user.do(user.menu_item("Report for the crew"), [tmp_path / "crew.pdf"])
    (crew,) = pages_of(tmp_path / "crew.pdf")
    assert "Church-Lane" in crew

    user.go_to("Review")
    user.press("Set status…", repaired)
    assert not tracked_leaks(document.campaign)[0].verified
    drop_on(user, 0, logged(tmp_path, document.pipe, first, 6, None))
    assert document.test.baseline_id == document.campaign.tests[0].id
    assert ([each.verified for each in tracked_leaks(document.campaign)], open_leaks(document.campaign)) == ([True], [])
    assert standing_of(document.campaign, document.pipe.id).pipe(LEAK.pipe).state == "cleared"
    user.do(user.menu_item("Report for the manager"), [tmp_path / "manager.pdf"])
    (manager,) = pages_of(tmp_path / "manager.pdf")
    assert "verified" in manager
    user.do(user.commands.save, [tmp_path / "village.h5"])
    assert load_campaign(tmp_path / "village.h5").pipes[0].survey == document.pipe.survey
    assert not user.told


@pytest.fixture(scope="module")
def village():
    sitings = [Siting(Place(valve), (Place(valve), Place("Church"))) for valve in ("School", "Green")]
    return Pipe(VILLAGE).with_survey(replan(VILLAGE, Brief(loggers=2), sitings))


@pytest.fixture
def planner(user, village, monkeypatch):
    """On the village's plan. Nothing is analysed."""
    monkeypatch.setattr(AnalysisRun, "start", lambda _: None)
    user.document.reset(Campaign((village,)))
    user.go_to("Plan")
    return user


@pytest.fixture
def files(tmp_path):
    def write(*names):
        for seed, name in enumerate(names, len(list(tmp_path.glob("*.csv")))):
            write_csv(made_up.recording(seed), tmp_path / name)
        return [tmp_path / name for name in names]

    return write


def stood(*hydrants, test=None):
    def answer(dialog):
        form = dialog.fields[""]
        if test:
            choose(form.test, test)
        for box, hydrant in zip(form.places, hydrants, strict=False):
            choose(box, hydrant)
        buttons(dialog, "Use the files")[0].click()

    return answer


def hydrants(user):
    return [[each.name for each in (test.valve, *test.loggers)] for test in user.document.pipe.survey.tests]


def test_hydrants_are_moved_added_dropped_and_banned_and_each_step_is_undone(planner, village):
    click(planner, "Logger", "Farm")
    click(planner, "Logger", "Church")
    assert hydrants(planner)[0] == ["School", "School", "Farm"]
    click(planner, "Move valve", "Bridge")
    assert hydrants(planner)[0][:2] == ["Bridge", "Bridge"]
    click(planner, "Ban", "Green")
    assert (len(hydrants(planner)), any("Green" in each for each in hydrants(planner))) == (2, False)
    click(planner, "Add test", "Green")
    assert planner.told[0].startswith("Green is banned")
    planner.press("Remove")
    assert [test.name for test in planner.document.pipe.survey.tests] == ["Test 2"]
    for _ in range(5):
        planner.do(planner.commands.undo)
    assert planner.document.pipe.survey is village.survey


def test_files_with_no_telling_names_are_asked_about_once(planner, files):
    drop_on(planner, 1, files("log 1.csv", "log 2.csv", "log 3.csv"), stood("Church", "Leave it out", "Green"))
    test, setup = planner.document.test, planner.document.setup
    assert [each.outline.source for each in test.recordings] == ["log 1.csv (at Church)", "log 3.csv (at Green)"]
    assert [(each.node, each.file) for each in setup.sensors] == [("Green", "at Green"), ("Church", "at Church")]
    assert (test.planned, setup.valve, states(planner)[1]) == ("Test 2", Place("Green"), "Done: Not analysed")


def test_files_that_are_named_after_another_test_are_not_taken_silently(planner, files):
    drop_on(planner, 0, files("Test 2 School.csv", "Test 2 Church.csv"), "Cancel")
    assert planner.document.test.is_blank


def test_files_dropped_elsewhere_may_be_of_a_planned_test_or_of_none(planner, files):
    planner.drop(paths := files("Green.csv", "Church.csv"), stood())
    assert planner.document.test.planned == "Test 2"
    planner.drop(paths)
    assert planner.told[0].startswith("Green.csv is in 'Test 2 at Green' already")
    planner.drop(files("other.csv"), stood(test="Not a planned test"), "New test of this pipe", stood("Church"))
    assert (planner.document.test.planned, len(planner.document.campaign.tests)) == (None, 2)


def test_tests_whose_files_come_during_an_analysis_wait_their_turn(user, village, files, monkeypatch):
    def analyse(campaign, test_id, progress, memory):
        released.wait(60)
        return campaign.outcome(test_id, made_up.network_result(pipes=("Church-Lane",)))

    released = threading.Event()
    monkeypatch.setattr("leakgui.commands.analysis_run.analyse_test", analyse)
    user.document.reset(Campaign((village,)))
    for test in village.survey.tests:
        user.commands.inputs.open(files(*(f"{test.name} {each.name}.csv" for each in test.loggers)), planned=test)
    released.set()
    user.qtbot.waitUntil(lambda: all(test.result for test in user.document.campaign.tests), timeout=60_000)
    user.qtbot.waitUntil(lambda: not user.commands.analysis.worker.busy)
    assert states(user) == ["Done: No leak found"] * 2


def test_a_late_logger_joins_its_visit_from_its_folder(planner, files, tmp_path):
    (tmp_path / "Church").mkdir()
    drop_on(planner, 1, files("Green.csv"), stood())
    drop_on(planner, 1, [files("Church/0001.csv")[0].parent], stood(), "More files of that visit")
    (test,), sensors = planner.document.campaign.tests, planner.document.setup.sensors
    read_at = [[sensor.node for sensor in sensors_of(each.outline, sensors)] for each in test.recordings]
    assert read_at == [["Green"], ["Church"]]


def test_a_test_that_is_done_stays_through_edits_and_a_new_plan(planner, files):
    drop_on(planner, 1, files("Green.csv", "Church.csv"))
    planner.press("Remove")
    assert planner.told[0].startswith("Test 2 is done")
    planner.press("Plan again…", "Plan")
    assert (hydrants(planner)[0], states(planner)[0]) == (["Green", "Green", "Church"], "Done: Not analysed")


def test_the_plan_outlives_its_only_test(planner, village, files):
    drop_on(planner, 1, files("Green.csv", "Church.csv"))
    planner.document.amend(planner.document.campaign.with_pipe(Pipe(made_up.SETUP)))
    planner.do(planner.commands.delete_test)
    assert (planner.document.pipe, states(planner)[1][:5]) == (village, "To do")


def test_a_plan_is_updated_after_an_edit_of_the_network_before_sheets_are_written(planner):
    flow_l_s = planner.document.pipe.survey.tests[0].flow_l_s
    planner.document.edit_setup("", pressure_rating_m=50.0)
    planner.press("Field sheet…")
    assert "may no longer be safe" in planner.told[0]
    planner.press("Update the plan")
    assert planner.document.pipe.survey.tests[0].flow_l_s < flow_l_s
    assert not buttons(planner.window, "Update the plan")


def test_a_planned_test_is_simulated_with_a_clicked_leak_that_the_next_one_meets_too(planner):
    def place_leak(dialog):
        dialog.plan.picked.emit(LEAK)
        buttons(dialog, "Simulate")[0].click()

    def check(dialog):
        assert [(each.place, each.flow_l_s) for each in dialog.losses] == [(LEAK, 3)]
        dialog.reject()

    planner.press("Simulate…", place_leak)
    assert (states(planner)[0], len(planner.document.test.recordings)) == ("Simulated: Not analysed", 2)
    planner.page.survey.select("Test 2")
    planner.press("Simulate…", check)


def test_loggers_are_placed_before_there_is_a_file(user, files):
    user.document.reset(Campaign((Pipe(replace(VILLAGE, valve=Place("School"))),)))
    plan = user.go_to("Pipe").editor.plan
    user.press("Logger")
    for node in ("School", "Farm"):
        user.click_on(plan, Place(node))
    user.drop(files("farm_0312.csv", "school_0312.csv"))
    assert [(each.node, each.file) for each in user.document.setup.sensors] == [
        ("School", "at School"),
        ("Farm", "at Farm"),
    ]


def test_the_example_survey_is_one_click_away_simulated_and_up_to_date(user):
    user.press("Example survey")
    document = user.document
    campaign = document.campaign
    assert (user.window.pages.name, document.file, document.pipe.survey_is_out_of_date) == ("Review", None, False)
    assert {(test.simulated, campaign.is_out_of_date(test.id)) for test in campaign.tests} == {(True, False)}
    assert [(each.status, each.verified) for each in tracked_leaks(campaign)] == [("open", False), ("repaired", True)]


def test_a_test_of_the_example_survey_is_simulated_on_the_towns_own_mains_with_its_open_leak(user):
    def check(dialog):
        scenario, town = dialog.scenario(), town_example().scenario
        assert (scenario.street, scenario.wave_speed_factor) == (town.street, town.wave_speed_factor)
        assert [leak.pipe for leak in scenario.leaks] == ["Park-Road-12"]
        dialog.reject()

    user.press("Example survey")
    pipe = user.document.pipe
    renamed = replace(pipe, setup=replace(pipe.setup, name="My town"))
    user.document.edit("renaming", user.document.campaign.with_pipe(renamed))
    user.go_to("Plan")
    user.press("Simulate…", check)


def test_an_ambiguous_result_gets_a_further_test_and_so_a_plan(user):
    leak = made_up.leak_on("Church-Lane", 150, alternatives=(Alternative("High-Street", 150, (140, 160)),))
    result = made_up.network_result(leak, pipes=("Church-Lane", "High-Street"))
    user.document.reset(campaign_of(network_example().setup, result))
    user.go_to("Result")
    user.press("Propose a further test…", "Add it to the plan")
    survey = user.document.pipe.survey
    assert (survey.brief.district, survey.brief.loggers) == (("Church-Lane", "High-Street"), 3)
    assert (survey.tests, user.page.survey.test.valve.name != "School") == ((user.page.survey.test,), True)
