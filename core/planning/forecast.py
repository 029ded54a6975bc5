"""What a test will be able to find. It is the analysis's own answer, so that plan and analysis cannot disagree."""

import math
from dataclasses import replace
from datetime import datetime

from core.analysis import Result, Settings, analyse
from core.pipeline import Setup, check_setup
from core.progress import SILENT, Part, Progress
from core.recordings import Recording
from core.simulation import Response, Scenario, Street, check_scenario, record, record_separately, solve
from core.simulation.limits import RANGES

PERIODS = 3  # as many as the analysis uses of a line
DRAWS = 3
FASTEST_IN_RISER_M_S = 2.5  # more flow than a hydrant passes at this speed is taken to leave by a wider washout
_START = datetime(2000, 1, 1)


def forecast(setup: Setup, scenario: Scenario, settings: Settings, progress: Progress = SILENT) -> Result:
    """The analysis of a simulated test of the intact main, with its detectable sizes and blind stretches.

    The sizes move with the draw of the noise and the street, so a line gets the middle one of a few draws. A network
    takes longer, and gets the first that ends in "no leak". Two inconclusive draws make the plan inconclusive.
    """
    setup = replace(setup, flow_l_s=scenario.flow_l_s)
    check_setup(setup)
    check_scenario(setup, scenario)
    bore_m = min(math.sqrt(4 * scenario.flow_l_s / 1000 / (math.pi * FASTEST_IN_RISER_M_S)), RANGES["riser_bore_m"][2])
    bore_m = max(bore_m, scenario.street.riser_bore_m)
    scenario = scenario.with_values({"leaks": (), "periods": PERIODS, "riser_bore_m": bore_m})
    response: Response | None = None
    results: list[Result] = []
    for draw in range(DRAWS):
        part = Part(progress, *_span(draw, setup))
        if response is None or scenario.street != Street():
            other = scenario.with_values({"street_seed": scenario.street.street_seed + draw})
            response = solve(setup, other, Part(part, 0, 0.25))
        recordings = _recordings(setup, response, scenario, scenario.seed + draw + 1)
        results.append(analyse(setup, recordings, settings=settings, progress=Part(part, 0.25, 1)))
        if setup.network is not None and results[-1].verdict == "no_leak":
            break
        if sum(result.verdict == "inconclusive" for result in results) == 2:
            return _without_findings(results[-1])
    results = [result for result in results if result.verdict == "no_leak"] or results  # not a false alarm's sizes
    return _without_findings(sorted(results, key=lambda result: result.detectable_area_m2 or 0)[len(results) // 2])


def _without_findings(result: Result) -> Result:
    """The street's wear and hydrants were made up, and must not be shown as something found in the user's main."""
    return replace(result, features=(), echo=None, wall_anomalies=(), walls=())


def _span(draw: int, setup: Setup) -> tuple[float, float]:
    """A draw's part of the progress. A network seldom needs more than its first."""
    ends = (0.0, 1 / 3, 2 / 3, 1.0) if setup.network is None else (0.0, 0.8, 0.9, 1.0)
    return ends[draw], ends[draw + 1]


def _recordings(setup: Setup, response: Response, scenario: Scenario, seed: int) -> list[Recording]:
    """In a network each sensor has its own logger."""
    if setup.network is None:
        return [record(setup, response, scenario.logger, seed)]
    return list(record_separately(setup, response, scenario.logger, _START, [0.0] * len(setup.sensors), seed))
