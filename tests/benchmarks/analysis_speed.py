"""The time and memory of an analysis whose recordings are loaded. `tests.benchmarks.speed` prints them."""

import multiprocessing
import statistics
import subprocess
import sys
import tempfile
import timeit
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import pairwise
from pathlib import Path

from core.analysis import Memory, analyse
from core.examples import network_example
from core.pipeline import Section, Sensor, Setup, check_setup, load_setup, save_setup
from core.recordings import read_recording, write_csv
from core.simulation import STATES, Leak, Logger, Scenario, ValveMove, simulate
from tests.benchmarks.reading_speed import peak_mb

# It uses only what every release has. `python -c` imports `core` from the folder that it is run in.
_TIMER = """
import pathlib, sys, time
from core.analysis import analyse
from core.pipeline import load_setup
from core.recordings import read_recording
for folder in map(pathlib.Path, sys.argv[1:]):
    test = load_setup(folder / "setup.toml"), [read_recording(path) for path in sorted(folder.glob("*.csv"))]
    start_s = time.perf_counter()
    analyse(*test)
    print(time.perf_counter() - start_s)
"""


@dataclass(frozen=True)
class Case:
    """A simulated test, whose true wave speeds are not the drawing's."""

    name: str
    setup: Setup
    scenario: Scenario


@dataclass(frozen=True)
class Cost:
    """`peak_mb` is of the whole process. The leaks show that the analysis did its work."""

    time_s: float
    peak_mb: float
    wait_s: float
    leaks_m: tuple[float, ...]


@dataclass
class Watch:
    """A progress that keeps the longest wait between two reports, which is how long a cancel can take."""

    times_s: list[float] = field(default_factory=lambda: [timeit.default_timer()])

    def report(self, fraction, step):
        self.times_s.append(timeit.default_timer())

    def stopped_s(self):
        self.report(1.0, "")
        return self.times_s[-1] - self.times_s[0]

    @property
    def wait_s(self):
        return max(after - before for before, after in pairwise(self.times_s))


CASES = (
    Case(
        "850 m of ductile iron, one sensor at 256 Hz",
        Setup((Section(850.0, 0.2, material="ductile iron", wall_m=0.0063),), (Sensor("P1", 850.0),)),
        Scenario(4.0, 45.0, (Leak(310.0, 2e-5),), ValveMove(0.05), Logger(256.0, 180.0), wave_speed_factor=0.96),
    ),
    Case(
        "the paper's 2 km pipe, three sensors at 100 Hz",
        Setup(
            (Section(2000.0, 0.5, 1050.0, friction_factor=0.02),),
            (Sensor("P0", 50.0), Sensor("P1", 1800.0), Sensor("P2", 2000.0)),
            flow_l_s=15.0,
        ),
        Scenario(15.0, 25.0, (Leak(600.0, 1.4e-4),), ValveMove(0.15), Logger(100.0, 300.0), wave_speed_factor=0.95),
    ),
    Case(
        "1,300 m in three bores, one sensor at 200 Hz",
        Setup(
            (Section(600.0, 0.3, 1100.0), Section(250.0, 0.25, 1080.0), Section(450.0, 0.2, 1180.0)),
            (Sensor("P1", 1300.0),),
        ),
        Scenario(5.0, 50.0, (Leak(380.0, 4e-5),), ValveMove(0.07), Logger(200.0, 180.0), wave_speed_factor=1.02),
    ),
    Case(
        "1,450 m, worn, with 20 houses a kilometre, one sensor at 200 Hz",
        Setup((Section(1450.0, 0.25, 1220.0),), (Sensor("P1", 1450.0),)),
        Scenario(4.0, 45.0, (Leak(600.0, 8e-5),), ValveMove(0.08), Logger(200.0, 60.0), street=STATES["houses"]),
    ),
    Case("the example's worn network, three sensors at 128 Hz", network_example().setup, network_example().scenario),
)
PLAIN = CASES[0]


def corrected_s(case, by_m):
    """The time of an analysis with a sensor entered `by_m` off, and of the next with that entry corrected."""
    recordings, memory, (first, middle, last) = [simulate(case.setup, case.scenario)], Memory(), case.setup.sensors
    wrong = replace(case.setup, sensors=(first, replace(middle, position_m=middle.position_m + by_m), last))
    analyse(wrong, recordings)
    return [timeit.timeit(partial(analyse, each, recordings, memory=memory), number=1) for each in (wrong, case.setup)]


def simulated_cost(case, repeats, **logger):
    """`logger` changes fields of the case's logger."""
    scenario = replace(case.scenario, logger=replace(case.scenario.logger, **logger))
    return median_cost(costs([(case.setup, [simulate(case.setup, scenario)])] * repeats))


def folder_cost(folder, repeats):
    """The folder holds setup.toml and the recordings of one test."""
    recordings = [read_recording(path) for path in sorted(folder.iterdir()) if path.suffix not in (".toml", ".inp")]
    return median_cost(costs([(load_setup(folder / "setup.toml"), recordings)] * repeats))


def costs(tests):
    """Of each setup with its recordings. They run in a fresh process, after a small test that does the imports.

    Each is sent there anew, so nothing that is remembered about a network serves the next.
    """
    first = (PLAIN.setup, [simulate(PLAIN.setup, PLAIN.scenario)])
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
        return [fresh.submit(_cost, *test).result() for test in (first, *tests)][1:]


def median_cost(costs):
    time_s = statistics.median(each.time_s for each in costs)
    return replace(costs[-1], time_s=time_s, wait_s=max(each.wait_s for each in costs))


def side_by_side_s(tests, checkouts):
    """For each checkout, the time of each setup with its recordings. All read the same files."""
    with tempfile.TemporaryDirectory() as scratch:
        folders = [Path(scratch, str(number)) for number in range(len(tests))]
        for folder, (setup, recordings) in zip(folders, tests, strict=True):
            folder.mkdir()
            save_setup(setup, folder / "setup.toml")
            for number, recording in enumerate(recordings):
                write_csv(recording, folder / f"{number}.csv")
        command = [sys.executable, "-c", _TIMER, folders[0], *folders]  # the first run does the imports
        return [list(map(float, subprocess.check_output(command, cwd=each).split()[1:])) for each in checkouts]


def _cost(setup, recordings):
    check_setup(setup)  # as reading it does
    watch = Watch()
    result = analyse(setup, recordings, progress=watch)
    return Cost(watch.stopped_s(), peak_mb(), watch.wait_s, tuple(leak.position_m for leak in result.leaks))
