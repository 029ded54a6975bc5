import csv
from dataclasses import replace

import pytest

from core.campaigns import CampaignFile, ValveTest, load_campaign
from core.pipeline import save_setup
from core.recordings import write_csv
from leakgui.cli import main
from tests.core.campaigns import simulated


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return {row["test"]: row for row in csv.DictReader(file)}


@pytest.fixture
def folder(tmp_path):
    save_setup(replace(simulated.SETUP, name="=1+1"), tmp_path / "pipe.toml")
    (tmp_path / "garbled.csv").write_bytes(bytes(range(256)))
    return tmp_path


def test_a_folder_and_then_its_campaign(folder, capsys):
    path = folder / "saved.h5"
    write_csv(simulated.recording(150), folder / "leaky.csv")
    (folder / "intact").mkdir()
    for seed in (2, 3):
        write_csv(simulated.recording(seed=seed), folder / "intact" / f"{seed}.csv")
    assert main(["batch", str(folder), "--save", str(path)]) == 0
    rows = rows_of(folder / "summary.csv")
    verdicts = {name: row["verdict"] for name, row in rows.items()}
    assert verdicts == {"garbled.csv": "failed", "leaky.csv": "leak", "intact": "no_leak"}
    assert (rows["intact"]["date"], rows["intact"]["other leak open"]) == ("", "yes")
    printed = capsys.readouterr().out
    assert "intact: No leak found. A leak from another test is still open" in printed
    assert "Open leaks, the largest first:\n  =1+1: at 1" in printed
    assert "garbled.csv" in rows["garbled.csv"]["message"]
    assert (rows["leaky.csv"]["pipe"], float(rows["leaky.csv"]["position (m)"])) == ("'=1+1", pytest.approx(150, abs=5))

    with CampaignFile(path) as file:
        file.save(file.campaign.with_test(ValveTest(file.campaign.pipes[0].id, name="empty")))
    assert main(["batch", str(path), "--pfa", "0.0001", "--units", "us"]) == 0
    rows = rows_of(folder / "saved-summary.csv")
    assert float(rows["leaky.csv"]["position (ft)"]) == pytest.approx(492, abs=16)
    assert "no recording" in rows["empty"]["message"]
    leaky, intact, _ = load_campaign(path).tests
    assert (leaky.result.settings.pfa, len(intact.recordings)) == (1e-4, 2)


def test_nothing_analysed_is_a_refusal_and_an_old_summary_is_no_recording(folder, capsys):
    (folder / "old.csv").write_text("pipe;test;date;verdict;leaks\n")
    assert main(["batch", str(folder)]) == 2
    assert "No test could be analysed" in capsys.readouterr().err
    assert list(rows_of(folder / "summary.csv")) == ["garbled.csv"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["nowhere"], "not there"),
        ([".", "-o", "garbled.csv"], "would be lost"),
        ([".", "-o", "missing/summary.csv"], "no folder"),
        ([".", "--save", "garbled.csv"], "not a LeakGUI campaign"),
        ([".", "--save", "same", "-o", "same"], "both"),
        ([".", "--pfa", "3"], "false-alarm"),
        ([".", "--jobs", "0"], "1 or more"),
        (["pipe.toml"], "not a LeakGUI campaign"),
    ],
)
def test_bad_options_are_refused_before_anything_is_written(folder, monkeypatch, capsys, arguments, cause):
    monkeypatch.chdir(folder)
    before = {path: path.read_bytes() for path in folder.iterdir()}
    assert main(["batch", *arguments]) == 2
    assert cause in capsys.readouterr().err
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_a_test_whose_old_leak_is_still_there_is_not_counted_as_finding_none(folder, capsys):
    for seed, name in enumerate(("baseline.csv", "later.csv")):
        write_csv(simulated.recording(150, seed=seed), folder / name)
    assert main(["batch", str(folder)]) == 0
    assert capsys.readouterr().out.endswith(": 1 failed, 1 old leak still there\n")
