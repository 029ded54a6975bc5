"""Check the planner's promise against simulated tests of random mains.

The planner is told only what its page asks for. Each main is then tested as it is built, with its own wave speeds,
wear, friction, creep, closure shape and kind of noise: once intact, and once with a leak of the promised size.
"""

import argparse
import math
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from core.analysis import Settings
from core.planning import forecast, typical_plan
from tests.benchmarks.random_networks_cases import random_network
from tests.benchmarks.random_pipes_cases import random_pipe
from tests.benchmarks.random_streets_cases import random_street
from tests.benchmarks.random_trials import attempt, rate, with_detectable_leak

ASKED = ("flow_l_s", "pressure_m", "duration_s", "rate_hz", "steady_s")
KINDS = {"pipes": random_pipe, "streets": random_street, "networks": random_network}


def planned_and_built(kind, seed):
    """The plan, and its main: intact, with nothing on it that a plan cannot know of, and shut once and fully."""
    case = KINDS[kind](seed)
    street, noise = case.scenario.street, case.scenario.logger.noise
    scenario = replace(case.scenario, leaks=(), features=(), reservoir=typical_plan(case.drawing).reservoir)
    case = replace(case, scenario=scenario, moves=(replace(case.moves[0], start_opening=1, end_opening=0),))
    states = {"busy": street.taps_per_minute, "houses": street.houses_per_km, "worn": street.wear, "new": True}
    state = next(name for name, holds in states.items() if holds)
    told = {name: scenario.values()[name] for name in ASKED} | {"level_m": math.hypot(noise.level_m, noise.resonance_m)}
    return typical_plan(case.drawing, state).with_values(told), case


def check(kind, seed):
    """The real test's detectable area over the planned one, and whether the promised leak was found."""
    plan, case = planned_and_built(kind, seed)
    with threadpool_limits(1):
        promised, real = forecast(case.drawing, plan, Settings()), attempt(case, Settings())
    figures = {"seed": seed, "planned": promised.verdict, "tested": real.verdict}
    if promised.verdict == "no_leak":
        leaky = with_detectable_leak(case, promised, np.random.default_rng([seed, 2]))
        figures["found"] = attempt(leaky, Settings(), noise_seed=2).found()
    if promised.verdict == real.verdict == "no_leak":
        figures["size"] = real.result.detectable_area_m2 / promised.detectable_area_m2
    print(figures, case.describe(), flush=True)
    return figures


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--kind", choices=KINDS, default="streets", help="of main")
    parser.add_argument("--count", type=int, default=40, help="how many mains")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--jobs", type=int, default=2, help="processes")
    options = parser.parse_args()
    with ProcessPoolExecutor(options.jobs) as pool:
        seeds = range(options.first, options.first + 2 * options.count, 2)
        rows = list(pool.map(partial(check, options.kind), seeds))
    sizes = "{1:.2f} ({0:.2f} to {2:.2f})".format(
        *np.percentile([r["size"] for r in rows if "size" in r], [10, 50, 90])
    )
    print(f"\n| Figure, on {len(rows)} simulated {options.kind} | Measured |\n| --- | --- |")
    print(f"| Plan and test give the same verdict | {rate([row['planned'] == row['tested'] for row in rows])} |")
    print(f"| Leaks of the promised size found | {rate([row['found'] for row in rows if 'found' in row])} |")
    print(f"| The test's detectable area over the plan's: median (10% to 90%) | {sizes} |")


if __name__ == "__main__":
    main()
