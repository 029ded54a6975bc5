"""The time and memory of an analysis whose recordings are loaded. `tests.benchmarks.speed` prints them."""

import gc
import multiprocessing
import statistics
import timeit
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import partial

from core.analysis import Memory, analyse
from core.examples import network_example
from core.networks import Link, Network, Node, Place
from core.pipeline import Section, Sensor, Setup, load_setup
from core.recordings import read_recording
from core.simulation import STATES, Leak, Logger, Scenario, ValveMove, record, simulate, solve
from tests.benchmarks.reading_speed import peak_mb


@dataclass(frozen=True)
class Case:
    """A simulated test, whose true wave speeds are not the drawing's."""

    name: str
    target_s: float
    setup: Setup
    scenario: Scenario


@dataclass(frozen=True)
class Cost:
    """`peak_mb` is of the whole process. The leaks show that the analysis did its work."""

    time_s: float
    peak_mb: float
    leaks_m: tuple[float, ...]


CASES = (
    Case(
        "850 m of ductile iron, one sensor at 256 Hz",
        0.38,
        Setup((Section(850.0, 0.2, material="ductile iron", wall_m=0.0063),), (Sensor("P1", 850.0),)),
        Scenario(4.0, 45.0, (Leak(310.0, 2e-5),), ValveMove(0.05), Logger(256.0, 180.0), wave_speed_factor=0.96),
    ),
    Case(
        "the paper's 2 km pipe, three sensors at 100 Hz",
        0.75,
        Setup(
            (Section(2000.0, 0.5, 1050.0, friction_factor=0.02),),
            (Sensor("P0", 50.0), Sensor("P1", 1800.0), Sensor("P2", 2000.0)),
            flow_l_s=15.0,
        ),
        Scenario(15.0, 25.0, (Leak(600.0, 1.4e-4),), ValveMove(0.15), Logger(100.0, 300.0), wave_speed_factor=0.95),
    ),
    Case(
        "1,300 m in three bores, one sensor at 200 Hz",
        1.2,
        Setup(
            (Section(600.0, 0.3, 1100.0), Section(250.0, 0.25, 1080.0), Section(450.0, 0.2, 1180.0)),
            (Sensor("P1", 1300.0),),
        ),
        Scenario(5.0, 50.0, (Leak(380.0, 4e-5),), ValveMove(0.07), Logger(200.0, 180.0), wave_speed_factor=1.02),
    ),
    Case(
        "1,450 m, worn, with 20 houses a kilometre, one sensor at 200 Hz",
        1.5,
        Setup((Section(1450.0, 0.25, 1220.0),), (Sensor("P1", 1450.0),)),
        Scenario(4.0, 45.0, (Leak(600.0, 8e-5),), ValveMove(0.08), Logger(200.0, 60.0), street=STATES["houses"]),
    ),
    Case(
        "the example's worn network, three sensors at 128 Hz", 4.0, network_example().setup, network_example().scenario
    ),
)


def comb(pipes, sensors=3):
    """A worn trunk with a dead-end branch at each joint, and a leak two pipes from the valve at its end."""
    joints = pipes // 2
    names = [f"J{number}" for number in range(joints + 1)]
    links = [Link(f"T{n}", names[n], names[n + 1], Section(180.0 + 37 * n % 90, 0.3, 1100.0)) for n in range(joints)]
    links += [Link(f"B{n}", names[n + 1], f"E{n}", Section(90.0 + 53 * n % 110, 0.1, 1100.0)) for n in range(joints)]
    nodes = [Node(names[0], "reservoir"), *(Node(link.end, "junction") for link in links)]
    others = [link.end for link in links if link.end != names[-1]]
    logged = [names[-1], *(others[n * len(others) // (sensors - 1)] for n in range(sensors - 1))]
    setup = Setup(
        (),
        tuple(Sensor(name, node=name) for name in logged),
        network=Network(tuple(nodes), tuple(links)),
        valve=Place(names[-1]),
    )
    leaks = (Leak(100.0, 1.5e-4, f"T{joints - 2}"),)
    scenario = Scenario(7.0, 45.0, leaks, ValveMove(0.08), Logger(100.0, 60.0), periods=2.6, street=STATES["worn"])
    return Case(f"{pipes} pipes", 0.0, setup, replace(scenario, wave_speed_factor=0.97))


def pooled_cost(case, closures):
    """Of one run, imports included, as the largest are slow."""
    response = solve(case.setup, case.scenario)
    recordings = [record(case.setup, response, case.scenario.logger, seed) for seed in range(closures)]
    return _cost_apart(case.setup, recordings, 0)


def corrected_s(case, by_m):
    """The time of an analysis with a sensor entered `by_m` off, and of the next with that entry corrected."""
    recordings, memory, (first, middle, last) = [simulate(case.setup, case.scenario)], Memory(), case.setup.sensors
    wrong = replace(case.setup, sensors=(first, replace(middle, position_m=middle.position_m + by_m), last))
    analyse(wrong, recordings)
    return [timeit.timeit(partial(analyse, each, recordings, memory=memory), number=1) for each in (wrong, case.setup)]


def simulated_cost(case, repeats, **logger):
    """`logger` changes fields of the case's logger."""
    scenario = replace(case.scenario, logger=replace(case.scenario.logger, **logger))
    return _cost_apart(case.setup, [simulate(case.setup, scenario)], repeats)


def folder_cost(folder, repeats):
    """The folder holds setup.toml and the recordings of one test."""
    recordings = [read_recording(path) for path in sorted(folder.iterdir()) if path.suffix not in (".toml", ".inp")]
    return _cost_apart(load_setup(folder / "setup.toml"), recordings, repeats)


def _cost_apart(*arguments):
    """In a fresh process, whose peak memory is then that of this analysis."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
        return fresh.submit(_cost, *arguments).result()


def _cost(setup, recordings, repeats):
    """The first run also imports, so its time is given only when there are no repeats."""
    start_s = timeit.default_timer()
    result = analyse(setup, recordings)
    first_s = timeit.default_timer() - start_s
    times_s = timeit.repeat(lambda: analyse(setup, recordings), gc.enable, repeat=repeats, number=1)
    return Cost(statistics.median(times_s or [first_s]), peak_mb(), tuple(leak.position_m for leak in result.leaks))
