import re
import shutil
from importlib import resources
from pathlib import Path

import pytest

from core import simulation as sim
from core.examples import FOLDER
from core.pipeline import load_setup
from core.recordings import read_recording
from leakgui.cli import main

EXAMPLES = resources.files("resources") / "examples"


@pytest.fixture(autouse=True)
def _in_a_folder_with_the_setup(tmp_path, monkeypatch):
    shutil.copy(EXAMPLES / "hill-road.toml", tmp_path)
    monkeypatch.chdir(tmp_path)


def simulate(options):
    return main(["simulate", "hill-road.toml", "-o", "test.csv", *options.split()])


def test_the_bundled_recording_is_what_its_stated_command_makes(capsys):
    command = re.search(r"leakgui-cli (simulate .*)", Path("hill-road.toml").read_text(encoding="utf-8"))[1]
    assert main(command.split()) == 0
    made, bundled = read_recording("hill-road.csv"), read_recording(EXAMPLES / "hill-road.csv")
    assert made.channels[0].values == pytest.approx(bundled.channels[0].values)
    assert bundled.simulated
    assert "Leak: 20 mm2 at 310.00 m" in capsys.readouterr().out


def test_the_bundled_networks_recordings_are_what_its_stated_command_makes():
    for name in ("mill-brook.toml", "mill-brook.inp"):
        shutil.copy(EXAMPLES / name, name)
    assert not main(re.search(r"leakgui-cli (simulate .*)", Path("mill-brook.toml").read_text("utf-8"))[1].split())
    for name in (f"mill-brook-{number}.csv" for number in (1, 2, 3)):
        made, bundled = read_recording(name), read_recording(EXAMPLES / name)
        assert made.channels[0].values == pytest.approx(bundled.channels[0].values, abs=1e-3)
        assert bundled.simulated


def test_the_options_reach_the_simulator():
    assert not simulate(
        "--leak 100 5 --leak 500 8 --flow 3 --pressure 50 --closure 0.1 --shape late --to-opening 0.2 --rate 64 "
        "--steady 5 --periods 1 --noise 0.05 --pump 0.1 --gains 1.01 --clip 55 --seed 4 --reservoir-give 0.05 "
        "--throttle 200 30 --bore-change 250 40 0.15 --branch 600 20 0.1 --air-pocket 700 0.2 --steady-friction "
        "--weak-wall 400 50 0.1 --state houses --wear 0.01 --hydrants 200 --hose 2 --taps 3 --street-seed 7"
    )
    scenario = sim.Scenario(
        flow_l_s=3,
        pressure_m=50,
        leaks=(sim.Leak(100, 5e-6), sim.Leak(500, 8e-6)),
        valve=sim.ValveMove(0.1, "late", end_opening=0.2),
        logger=sim.Logger(64, 5, sim.Noise(0.05, pump_m=0.1), (1.01,), 55),
        features=(
            sim.Throttle(200, 30),
            sim.BoreChange(250, 40, 0.15),
            sim.WeakWall(400, 50, 0.1),
            sim.Branch(600, 20, 0.1),
            sim.AirPocket(700, 2e-4),
        ),
        reservoir=sim.Reservoir(0.05),
        unsteady_friction=False,
        periods=1,
        seed=4,
        street=sim.Street(0.01, 200, 20, taps_per_minute=3, riser_m=2.4, hose_m=2, street_seed=7),
    )
    expected = sim.simulate(load_setup("hill-road.toml"), scenario)
    assert read_recording("test.csv").channels[0].values == pytest.approx(expected.channels[0].values)


def test_a_clock_error_gives_each_sensor_a_dated_file():
    assert simulate("--clock-errors -1.5 --steady 2 --periods 1") == 0
    assert read_recording("test-1.csv").start is not None


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--leak 900 5", "beyond the end"),
        ("--leak 300m 5", "'300m' is not a number"),
        ("--closure 0", "The closure time is 0"),
        ("--clock-errors 1 2", "each of the 1 sensors"),
        ("-o nowhere/test.csv", "no folder"),
        ("-o hill-road.toml", "hill-road.toml"),
    ],
)
def test_bad_options_are_refused_and_write_nothing(capsys, options, message):
    assert simulate(options) == 2
    assert message in capsys.readouterr().err
    assert [path.name for path in Path().iterdir()] == ["hill-road.toml"]


@pytest.mark.parametrize(
    ("name", "options"), [("test.csv", ""), ("test-1.csv", "--clock-errors 0"), ("mains.h5", "-o mains.h5")]
)
@pytest.mark.parametrize("content", [b"Time (s),P1 (bar)\n0,4.1\n0.01,4.2\n", b"\x89HDF\r\n\x1a\n\0\0"])
def test_a_loggers_file_or_a_campaign_is_not_written_over(capsys, name, options, content):
    Path(name).write_bytes(content)
    assert simulate(options) == 2
    assert name in capsys.readouterr().err
    assert Path(name).read_bytes() == content


def test_an_earlier_simulation_is_written_over():
    assert simulate("--steady 2 --periods 1") == 0
    first = Path("test.csv").read_bytes()
    assert simulate("--steady 2 --periods 1 --seed 1") == 0
    assert Path("test.csv").read_bytes() != first


FORK = """
version = 2
defaults = { wave_speed_m_s = 1000 }
node = [{ name = "R", kind = "reservoir" }, { name = "A" }, { name = "T" }, { name = "E" }]
pipe = [
  { name = "Mill Lane", from = "R", to = "A", length_m = 400, diameter_m = 0.2 },
  { name = "AT", from = "A", to = "T", length_m = 300, diameter_m = 0.2 },
  { name = "AE", from = "A", to = "E", length_m = 200, diameter_m = 0.1 },
]
sensor = [{ channel = "P", node = "T", file = "north" }, { channel = "P", node = "E", file = "south.csv" }]
valve = { node = "T" }
"""


def test_a_network_takes_leaks_on_pipes_and_nodes_and_gives_each_logger_its_file(capsys):
    Path("fork.toml").write_text(FORK)
    command = ["simulate", "fork.toml", "-o", "test.csv", "--steady", "2", "--periods", "1"]
    assert main([*command, "--leak", "Mill Lane:100", "20", "--leak", "E", "5"]) == 0
    printed = capsys.readouterr().out
    assert "20 mm2 at 100.00 m along pipe 'Mill Lane'" in printed
    assert "5 mm2 at 200.00 m along pipe 'AE'" in printed
    assert sorted(path.name for path in Path().glob("*.csv")) == ["test-1-north.csv", "test-2-south.csv"]
    for place, message in [("100", "is not a place"), ("High Street:5", "does not have"), ("AE:201", "off the pipe")]:
        assert main([*command, "--leak", place, "20"]) == 2
        assert message in capsys.readouterr().err


def test_a_town_is_tested_with_a_shut_valve_for_so_many_seconds(tmp_path):
    command = [
        "simulate",
        str(FOLDER / "town.toml"),
        "--record",
        "1.5",
        "--steady",
        "2",
        "--noise",
        "0",
        "--drift",
        "0",
    ]
    rises = []
    for name, more in (("open.csv", []), ("shut.csv", ["--shut-valve", "Victoria-Road-9:160"])):
        assert main([*command, "-o", str(tmp_path / name), *more]) == 0
        channel = read_recording(tmp_path / name).channels[0]
        assert channel.time_s[-1] == pytest.approx(2 + 0.06 + 1.5, abs=0.02)
        rises.append(channel.values[channel.time_s.searchsorted(2.15)] - channel.values[0])
    assert rises[1] == pytest.approx(2 * rises[0], rel=0.05)
