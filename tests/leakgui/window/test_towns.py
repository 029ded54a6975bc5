"""A town: from its EPANET model and the loggers' files to a leak on its plan."""

from datetime import datetime

import numpy as np
import pytest
from pypdf import PdfReader

from core.networks import Place, read_network, with_defaults
from core.pipeline import Sensor, Setup
from core.recordings import write_csv
from core.simulation import Leak, Logger, Scenario, ValveMove, record_separately, solve
from leakgui.plots.plan.symbols import tone_pen
from leakgui.theme import LIGHT
from tests.leakgui.plots.pixels import where
from tests.leakgui.window.user import choose

SIDE = 12
LOGGERS = {"Hydrant": "J6-6", "North": "J7-8", "East": "J8-5"}
LEAK = Leak(70.0, 1.2e-4, "E6-7")


def write_model(path):
    """Blocks of uneven size, with 264 pipes, fed by a tower at one corner."""
    edges_m = np.cumsum(np.random.default_rng(0).uniform(130, 260, (2, SIDE)), axis=1).round()
    spots = {f"J{x}-{y}": (edges_m[0, x], edges_m[1, y]) for x in range(SIDE) for y in range(SIDE)}
    ends = {f"E{x}-{y}": (f"J{x}-{y}", f"J{x + 1}-{y}") for x in range(SIDE - 1) for y in range(SIDE)}
    ends |= {f"N{x}-{y}": (f"J{x}-{y}", f"J{x}-{y + 1}") for x in range(SIDE) for y in range(SIDE - 1)}
    pipes = [f"{name} {a} {b} {np.ptp([spots[a], spots[b]], axis=0).sum()} 150 120" for name, (a, b) in ends.items()]
    lines = ["[JUNCTIONS]", *(f"{name} 0 0.05" for name in spots), "[RESERVOIRS]", "Tower 45"]
    lines += ["[PIPES]", *pipes, "Trunk Tower J0-0 280 300 120"]
    lines += ["[COORDINATES]", "Tower 0 0", *(f"{name} {x} {y}" for name, (x, y) in spots.items())]
    path.write_text("\n".join([*lines, "[OPTIONS]", "Units LPS", "[END]"]))


@pytest.fixture
def files(tmp_path):
    write_model(model := tmp_path / "town.inp")
    network = with_defaults(read_network(model).network, material="ductile iron")
    sensors = tuple(Sensor(name, node=node) for name, node in LOGGERS.items())
    setup = Setup((), sensors, network=network, valve=Place(LOGGERS["Hydrant"]))
    scenario = Scenario(4.0, 44.0, (LEAK,), ValveMove(0.06), Logger(128.0, 40.0), wave_speed_factor=0.97)
    logs = record_separately(setup, solve(setup, scenario), scenario.logger, datetime(2026, 5, 4), (0.0, 2.1, -1.3), 1)
    paths = [tmp_path / f"{name}.csv" for name in LOGGERS]
    for recording, path in zip(logs, paths, strict=True):
        write_csv(recording, path)
    return [model, *paths]


def test_from_a_towns_model_to_a_leak_on_its_plan(user, files, tmp_path):
    def describe(dialog):
        choose(dialog.gaps.material, "ductile iron")
        dialog.import_button.click()

    user.drop(files, describe)
    for node in (LOGGERS["Hydrant"], *LOGGERS.values()):
        user.click_on(user.page.editor.plan, Place(node))
    assert user.page.message.text().startswith("Ready")
    user.press("Analyse")
    assert user.page.banner.headline.text().startswith("Leak on pipe E6-7 at")
    (leak,) = user.document.test.result.leaks
    assert leak.position_m == pytest.approx(LEAK.position_m, abs=20)

    plan = user.page.tabs.plan.view
    rows, columns = where(plan.grab().toImage(), tone_pen("bad", LIGHT).color())
    at = plan.point_of(Place(None, LEAK.pipe, LEAK.position_m))
    assert np.hypot(columns - at.x(), rows - at.y()).min() < 6
    assert "Not seen, and so not cleared" in user.page.tabs.seen.text()
    user.press("Report…", [tmp_path / "crew.pdf"])
    assert "Dig on pipe E6-7" in " ".join(PdfReader(tmp_path / "crew.pdf").pages[0].extract_text().split())
    assert not user.told


def test_the_example_town_is_one_click_from_the_first_screen(user):
    user.press("Example town")
    assert user.page.banner.headline.text().startswith("Leak on Park-Road-12")
    assert len(user.document.setup.network.links) > 200
