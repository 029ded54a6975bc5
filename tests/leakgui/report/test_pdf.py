import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
from pypdf import PdfReader

from core.campaigns import Campaign, CampaignFile, Pipe, ValveTest
from core.messages import InputError, Notice
from core.progress import Cancelled
from leakgui.cli import main
from leakgui.report.pdf import write_report
from leakgui.text.units import METRIC, US
from tests.core.campaigns import made_up
from tests.core.campaigns.made_up import SETUP, result, with_analysed_test
from tests.leakgui.plots.made_up_town import SHUT, TOWN, TOWN_LEAK, town_result


def pages_of(path):
    return [" ".join(page.extract_text().split()) for page in PdfReader(path).pages]


@pytest.fixture
def report(qapp, tmp_path):
    def pages(campaign, units=METRIC, **options):
        write_report(campaign, tmp_path / "report.pdf", units, **options)
        return pages_of(tmp_path / "report.pdf")

    return pages


@pytest.fixture
def saved(tmp_path):
    with CampaignFile(tmp_path / "campaign.h5") as file:
        file.save(made_up.campaign())
    return str(file.path)


def of_results(*results):
    campaign, pipe = Campaign(), Pipe(SETUP)
    for day, found in enumerate(results):
        campaign = with_analysed_test(campaign, pipe, day, found)
    return campaign


def test_a_towns_report_is_short_and_has_what_was_seen_the_shut_valve_and_the_devices(report):
    pages = report(with_analysed_test(Campaign(), Pipe(TOWN), 0, town_result(TOWN_LEAK, features=(SHUT,))))
    assert len(pages) <= 5
    assert all(words in pages[0] for words in ("Leak on pipe E16-15", "Shut valve on pipe N14-16"))
    rest = ["Seen down to", "the other 166 km", "1634 other pipes", "Pump Booster from Works to node 0-0, 12 L/s"]
    assert [words for words in rest if words not in " ".join(pages[1:])] == []


def test_the_crew_comes_first_and_the_method_last(report):
    pages = report(of_results(replace(result(), warnings=(Notice("clipped", "The sensor clipped."),))))
    crew = ["Leak at 600 m", "400 m from the valve", "from Hydrant 12", "260 m³ a day", "How sure", "Likelihood"]
    rest = ["The sensor clipped.", "Measured and modelled", "ductile iron, 6.0 mm wall", "SHA-256", "arXiv:2210.13032"]
    assert all(words in pages[0] for words in crew)
    places = [" ".join(pages).index(words) for words in crew + rest]
    assert places == sorted(places)


def test_us_units_leave_no_metric_figure(report):
    text = " ".join(report(of_results(result()), US))
    assert "Leak at 1969 ft" in text
    assert not any(unit in text for unit in (" m ", "(m)", "L/s", " mm", "m/s", "m³"))


def test_names_stay_text_and_long_notes_run_on(report):
    notes = "<img src=x> " + "word " * 3000 + "END"
    pages = report(made_up.with_notes(made_up.campaign(1, setup=replace(SETUP, name="<b>x</b> =1+1")), notes))
    assert "<b>x</b> =1+1 Test:" in pages[0]
    text = " ".join(pages)
    assert (text.count("word"), "<img src=x>" in text, "END" in text) == (3000, True, True)


def test_a_result_that_is_out_of_date_says_so(report):
    campaign = made_up.campaign(1)
    assert "Out of date" in report(campaign.with_setup(campaign.tests[0].id, replace(SETUP, flow_l_s=9.0)))[0]


@pytest.mark.parametrize(
    ("later", "banner"),
    [
        (result("no_leak"), "No leak found"),
        (replace(result("no_leak"), against_baseline=True), "1 open leak"),
        (replace(result("inconclusive"), scan=None, comparisons=(), diagnostics=None), "1 open leak"),
    ],
)
def test_only_a_test_of_the_whole_pipe_clears_an_earlier_leak(report, later, banner):
    first = report(of_results(result(), later))[0]
    assert f"2 tests of 1 pipe {banner}" in first
    assert ("Dig at 600 m" in first) == ("open" in banner)


def test_a_worker_thread_can_write_a_report(report):
    with ThreadPoolExecutor() as pool:
        assert "Leak at 600 m" in pool.submit(report, of_results(result())).result()[0]


def test_a_cancelled_report_leaves_no_file(report, tmp_path):
    class CancelHalfway:
        def report(self, fraction, step):
            if fraction > 0.4:
                raise Cancelled

    with pytest.raises(Cancelled):
        report(made_up.campaign(), progress=CancelHalfway())
    assert list(tmp_path.iterdir()) == []


def test_a_campaign_with_no_result_is_refused(report):
    pipe = Pipe(SETUP)
    with pytest.raises(InputError, match="Analyse"):
        report(Campaign((pipe,), (ValveTest(pipe.id),)))


def test_the_command_needs_no_display(saved, tmp_path):
    bare = {name: value for name, value in os.environ.items() if name not in ("DISPLAY", "QT_QPA_PLATFORM")}
    command = [sys.executable, "-c", "import sys, leakgui.cli; sys.exit(leakgui.cli.main())", "report", saved]
    subprocess.run([*command, "--test", "TEST-1.csv", "--output", tmp_path / "r.pdf"], env=bare, check=True)
    text = " ".join(pages_of(tmp_path / "r.pdf"))
    assert ("test-1.csv" in text, "test-0.csv" in text) == (True, False)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["-o", "campaign.h5"], "would be lost"),
        (["-o", "missing/r.pdf"], "no folder"),
        (["-o", "r.pdf", "--pipe", "Other"], "'Hill Road main'"),
    ],
)
def test_the_command_refuses_bad_options(saved, tmp_path, monkeypatch, capsys, options, cause):
    monkeypatch.chdir(tmp_path)
    assert main(["report", saved, *options]) == 2
    assert cause in capsys.readouterr().err
