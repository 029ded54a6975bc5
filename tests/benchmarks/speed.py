"""Every speed target as one Markdown table. docs/developers/speed.md gives the method."""

import argparse
import itertools
import os
import platform
import re
import shutil
import statistics
import subprocess
import sysconfig
import timeit
from importlib import metadata
from pathlib import Path

from core.simulation import simulate
from tests.benchmarks import campaign_speed, detector_speed, reading_speed, simulator_speed, survey_speed, window_speed
from tests.benchmarks.analysis_speed import (
    CASES,
    PLAIN,
    corrected_s,
    costs,
    folder_cost,
    median_cost,
    side_by_side_s,
    simulated_cost,
)
from tests.benchmarks.random_streets_cases import random_street
from tests.benchmarks.random_towns_cases import random_survey, random_town
from tests.benchmarks.random_trials import recorded
from tests.benchmarks.town_speed import combined_cost, in_models_of


def towns(options):
    waits_s = []
    for path in options.towns:
        cases = [random_town(seed, [path]) for seed in range(options.first, options.first + options.count)]
        each = costs([_test(case, options) for case in cases])
        cost, slowest_s = median_cost(each), max(one.time_s for one in each)
        waits_s.append(cost.wait_s)
        yield (
            f"One test with four loggers in {path.stem}: median and slowest of {len(each)}; memory",
            f"{cost.time_s:.1f} s, {slowest_s:.1f} s; {cost.peak_mb:,.0f} MB",
            f"{15 if 'l-town' in path.stem.lower() else 5} s, 45 s; 1,500 MB",
        )
    if waits_s:
        yield "The longest wait for a cancel in those tests", f"{max(waits_s):.2f} s", "1 s"


def combined(options):
    for path, count in itertools.product(options.towns, options.hydrants):
        cost = combined_cost(random_survey(options.first, [path], count), options.cache)
        work = f"{count} hydrants combined in {path.stem}"
        yield work, _described(cost), "25 s" if count == 3 else f"{0.4 * count:g} times the time of three; 4,000 MB"
        yield "The longest wait for a cancel in that", f"{cost.wait_s:.2f} s", "1 s"


def size(options):
    both = costs(in_models_of(5_000, 50_000) * options.repeats)
    small, large = median_cost(both[0::2]), median_cost(both[1::2])
    measured = f"{small.time_s:.2f} s and {large.time_s:.2f} s: {large.time_s / small.time_s:.2f} times"
    yield "The same test in a model of 5,000 and of 50,000 pipes", measured, "1.5 times"
    yield "The longest wait for a cancel in the larger", f"{large.wait_s:.2f} s", "1 s"


def lines(options):
    streets = (case for case in map(random_street, itertools.count(options.first)) if case.kind == "houses")
    worn = [_test(case, options) for case in itertools.islice(streets, options.count)]
    plain = [(PLAIN.setup, [simulate(PLAIN.setup, PLAIN.scenario)])] * options.repeats
    times_s = side_by_side_s(plain + worn, [Path(__file__).parents[2], *filter(None, [options.against])])
    for work, part, target in (
        (f"A plain line: {PLAIN.name}", slice(len(plain)), "no slower"),
        (f"A worn line with houses: median of {len(worn)}", slice(len(plain), None), "3 s"),
    ):
        medians = (f"{statistics.median(each[part]):.2f} s" for each in times_s)
        yield work, "; the other checkout ".join(medians), target


def analysis(options):
    for case in CASES:
        yield f"Analysis: {case.name}", _described(simulated_cost(case, options.repeats)), ""
    for folder in options.folder:
        yield f"Analysis: {folder.resolve().name}", _described(folder_cost(folder, options.repeats)), ""


def scaling(options):
    case, logger = PLAIN, PLAIN.scenario.logger
    usual = simulated_cost(case, options.repeats)
    for name, change in (
        ("steady flow", {"steady_s": 10 * logger.steady_s}),
        ("rate", {"rate_hz": 10 * logger.rate_hz}),
    ):
        cost = simulated_cost(case, options.repeats, **change)
        ratios = f"{cost.time_s / usual.time_s:.1f} times the time, {cost.peak_mb / usual.peak_mb:.1f} times the memory"
        yield f"The 850 m test with ten times the {name}", f"{ratios}: {_described(cost)}", "at most 10 times each"


def again(_):
    first_s, again_s = corrected_s(CASES[1], 8.0)
    measured = f"{again_s:.2f} s, {again_s / first_s:.2f} of the first"
    yield "The paper's pipe again, with one sensor moved by 8 m", measured, "a third"


def detector(_):
    for name, (ours_s, printed_s) in detector_speed.measure().items():
        measured = f"{ours_s * 1e3:.1f} ms: {printed_s / ours_s:.0f} times as fast as the transcribed equations"
        yield f"LD-RSCM at N = 64, K = 128 and 2,000 positions, {name} threshold", measured, "20 times"


def simulator(options):
    timings = simulator_speed.time_simulators(options.tsnet, options.rthym)
    ours = timings.pop("LeakGUI")
    yield f"Simulator: the paper's pipe, {ours.reaches:,} reaches, {ours.steps:,} steps", f"{ours.cpu_s:.3g} s", ""
    for name, peer in timings.items():
        measured = f"{peer.cpu_s:.3g} s: LeakGUI is {peer.cpu_s / ours.cpu_s:.3g} times as fast"
        target = "100 times" if name == "TSNet" else "at least as fast"
        yield f"{name}, {peer.reaches:,} reaches, {peer.steps:,} steps", measured, target


def reading(_):
    for name, figures in reading_speed.measure().items():
        measured = "{open_s:.1f} s, {peak_mb:.0f} MB; pans at {pan_cpu_ms:.0f} ms a frame".format(**figures)
        work = f"Open an hour at 1 kHz on four channels ({figures['file_mb']:.0f} MB of CSV: {name})"
        yield work, measured, "about 10 s, 1,000 MB"


def growth(_):
    for name, figures in reading_speed.measure_closures().items():
        yield f"Find the closures at 100 Hz: {name}", "{cpu_s:.1f} s, {found} found".format(**figures), "linear"
    for name, figures in reading_speed.measure_memory().items():
        spent = "refused in {refused_cpu_s:.1f} s" if "refused_cpu_s" in figures else "{total_cpu_s:.0f} s"
        yield f"Read and search: {name}", (spent + ", {peak_mb:.0f} MB").format(**figures), "2,000 MB"


def campaign(_):
    seconds = campaign_speed.measure()
    shown_s = seconds["open"] + seconds["show the review table"]
    yield "Open a campaign of 500 tests and show its table", f"{shown_s:.2f} s", "about 1 s"
    yield "Save that campaign; autosave it", f"{seconds['save again']:.2f} s; {seconds['autosave']:.2f} s", ""
    measured = "; ".join(f"{campaign_speed.following_s(tests):.2f} s" for tests in (500, 2000))
    yield "Follow one leak through 500 tests; through 2,000", measured, "linear"


def survey(_):
    figures = survey_speed.measure()
    yield "Open a survey of 200 tests on 5,100 pipes, and paint its map", f"{figures['open_s']:.1f} s", "3 s"
    yield (
        "Pan that map; list its tests",
        "{frame_ms:.0f} ms a frame; {tests_s:.2f} s".format(**figures),
        "33 ms a frame",
    )


def start(options):
    ready_s = [window_speed.ready_s() for _ in range(options.repeats)]
    yield "Window ready", f"{statistics.median(ready_s):.2f} s", "2 s"
    command = [shutil.which("leakgui-cli", path=sysconfig.get_path("scripts")), "--help"]
    help_s = timeit.repeat(lambda: subprocess.check_output(command), repeat=options.repeats, number=1)
    yield "`leakgui-cli --help`", f"{statistics.median(help_s):.2f} s", "0.3 s"


ANALYSES = (towns, combined, size, lines, analysis, scaling, again)
PARTS = {part.__name__: part for part in (*ANALYSES, detector, simulator, reading, growth, campaign, survey, start)}


def _test(case, options):
    return case.drawing, recorded(case, 0, options.cache)[0]


def _described(cost):
    leaks = ", ".join(f"{position_m:.1f} m" for position_m in cost.leaks_m)
    return f"{cost.time_s:.2f} s, {cost.peak_mb:.0f} MB ({f'leak at {leaks}' if leaks else 'no leak reported'})"


def _hardware():
    details = Path("/proc/cpuinfo")
    named = details.exists() and re.search(r"model name\s*: (.+)", details.read_text())
    processor = named[1] if named else platform.processor() or platform.machine()
    libraries = ", ".join(f"{name} {metadata.version(name)}" for name in ("NumPy", "SciPy"))
    return f"{processor}, {os.cpu_count()} cores; {platform.system()}, Python {platform.python_version()}, {libraries}."


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("towns", nargs="*", type=Path, metavar="TOWN.inp", help="EPANET models, for the parts `towns` and `combined`")
    add("--only", nargs="+", choices=PARTS, default=PARTS, help="the parts to run; all by default")
    add("--repeats", type=int, default=5, help="runs of each analysis and start, whose median is given")
    add("--first", type=int, default=0, help="the first seed of the random towns and lines")
    add("--count", type=int, default=6, help="tests in each town, and worn lines")
    add("--hydrants", nargs="+", type=int, default=[3], help="how many tests to combine, such as 3 30")
    add("--cache", type=Path, metavar="DIR", help="keeps the simulated recordings for the next run")
    add("--against", type=Path, metavar="FOLDER", help="another checkout, to time on the same lines")
    add("--folder", nargs="+", type=Path, default=[], help="further tests: each a folder of setup.toml and recordings")
    simulator_speed.add_peer_arguments(parser)
    options = parser.parse_args()
    if options.against and not (options.against / "core").is_dir():
        parser.error(f"{options.against} is not a checkout: it has no folder `core`")
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    print(f"{_hardware()}\n\n| Work | Measured | Target |\n| --- | --- | --- |")
    for name in options.only:
        for row in PARTS[name](options):
            print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
