"""The cost of tests combined, and one test in models of any size. `tests.benchmarks.speed` prints them."""

import contextlib
import multiprocessing
import os
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from core.analysis import Settings
from core.campaigns import Stored, Visit, combine
from core.networks import Link, Network, Node, Place
from core.pipeline import Section, Sensor, Setup
from core.simulation import STATES, Leak, simulate, typical_scenario
from tests.benchmarks.analysis_speed import Cost, Watch
from tests.benchmarks.network_speed import streets
from tests.benchmarks.random_trials import recorded

BLOCKS, BLOCK_M = 5, 200.0


@dataclass
class _WatchOfAll(Watch):
    """It also keeps the peak memory of this process and its workers together, on Linux."""

    peak_mb: float = 0.0

    def report(self, fraction, step):
        super().report(fraction, step)
        pids = (os.getpid(), *(each.pid for each in multiprocessing.active_children()))
        with contextlib.suppress(OSError):
            pages = sum(int(Path(f"/proc/{pid}/statm").read_text().split()[1]) for pid in pids)
            self.peak_mb = max(self.peak_mb, pages * os.sysconf("SC_PAGE_SIZE") / 1e6)


def combined_cost(cases, cache):
    visits = {
        str(number): Visit(case.drawing, tuple(map(Stored.of, recorded(case, number, cache)[0])))
        for number, case in enumerate(cases)
    }
    watch = _WatchOfAll()
    answer, _ = combine(visits, Settings(pfa=0.01), watch)
    return Cost(watch.stopped_s(), watch.peak_mb, watch.wait_s, tuple(leak.position_m for leak in answer.leaks))


def in_models_of(*sizes):
    """One test of a leak, as a setup with its recordings, for each number of pipes. The first must be the least."""
    sensors = tuple(Sensor(f"P{number}", node=name) for number, name in enumerate(("6_6", "4_6", "8_6", "5_8"), 1))
    setups = [Setup((), sensors, network=_model(size), valve=Place("6_6"), flow_l_s=4.0) for size in sizes]
    scenario = replace(typical_scenario(setups[0]), leaks=(Leak(70.0, 1e-4, "6_6-7_6"),), street=STATES["worn"])
    recordings = [simulate(setups[0], scenario)]
    return [(setup, recordings) for setup in setups]


def _model(size):
    """Streets of unequal blocks. A smaller model is a corner of a larger one."""
    points, pairs = streets(size, BLOCKS)
    names = {point: "{}_{}".format(*point) for point in points}
    nodes = [Node(name, "junction", 10.0, BLOCK_M * i, BLOCK_M * j) for (i, j), name in names.items()]
    nodes[0] = replace(nodes[0], kind="reservoir", head_m=60.0)
    links = []
    for start, end in pairs[:size]:
        length_m = BLOCK_M * (1 + 0.3 * float(np.sin(np.dot((*start, *end), (1, 7, 29, 113)))))
        links.append(Link(f"{names[start]}-{names[end]}", names[start], names[end], Section(length_m, 0.15, 1150.0)))
    return Network(tuple(nodes), tuple(links), origin="streets.inp")
