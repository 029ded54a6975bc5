"""The plan's promise against simulated tests."""

from dataclasses import replace

import numpy as np
import pytest

from core.analysis import Settings, analyse
from core.examples import network_example
from core.pipeline import Section, Sensor, Setup
from core.planning import forecast, needs, propose_loggers, typical_plan, with_loggers
from core.simulation import Leak, record, solve, typical_scenario

PIPE = Setup((Section(850, 0.2, 1200),), (Sensor("P", 850),))
PLAN = typical_scenario(PIPE)


@pytest.fixture(scope="module")
def promised():
    return forecast(PIPE, PLAN, Settings())


def leaks_found(promised, share, tests):
    """In a pipe whose wave speed and closure are not quite the plan's."""
    area_m2 = share * np.interp(400, promised.scan.position_m, promised.scan.detectable_area_m2)
    real = PLAN.with_values({"leaks": (Leak(400, area_m2),), "wave_speed_factor": 0.97, "shape": "linear"})
    response = solve(PIPE, real)
    results = [analyse(PIPE, [record(PIPE, response, real.logger, seed)]) for seed in range(100, 100 + tests)]
    return sum(any(abs(leak.position_m - 400) < 85 for leak in result.leaks) for result in results)


def test_a_leak_of_the_promised_size_is_found_and_a_third_of_it_is_not(promised):
    assert leaks_found(promised, 1, 12) >= 7  # a true rate of 8 in 10 gives fewer 2 times in 100
    assert leaks_found(promised, 1 / 3, 4) <= 1


def test_half_the_flow_costs_as_much_as_twice_the_noise(promised):
    weaker = forecast(PIPE, replace(PLAN, flow_l_s=PLAN.flow_l_s / 2), Settings())
    louder = forecast(PIPE, PLAN.with_values({"level_m": 2 * PLAN.logger.noise.level_m}), Settings())
    assert weaker.detectable_area_m2 == pytest.approx(louder.detectable_area_m2, rel=0.15)
    assert weaker.detectable_area_m2 > 1.2 * promised.detectable_area_m2


@pytest.mark.parametrize(
    "section", [Section(60, 0.05, 1300), Section(8000, 0.6, 1000), Section(300, 0.1, material="PE", wall_m=0.01)]
)
def test_a_test_that_just_meets_the_needs_gives_a_verdict(section):
    setup = Setup((section,), (Sensor("P", section.length_m),))
    typical = typical_scenario(setup)
    needed = needs(setup)
    least = typical.with_values(
        {"duration_s": needed.closure_s, "rate_hz": needed.rate_hz, "steady_s": needed.steady_s}
    )
    assert forecast(setup, least, Settings()).verdict == "no_leak"


def test_a_closure_slower_than_the_round_trip_is_forecast_as_inconclusive():
    result = forecast(PIPE, PLAN.with_values({"duration_s": 3}), Settings())
    assert (result.verdict, result.warnings[0].code) == ("inconclusive", "slow_closure")


def test_on_a_worn_network_the_promise_holds_and_the_proposed_loggers_lower_it():
    example = network_example()
    plan = typical_plan(example.setup).with_values({"steady_s": 40})
    alone, three = (with_loggers(example.setup, propose_loggers(example.setup, plan, n).places) for n in (1, 3))
    promises = [forecast(setup, plan, Settings()) for setup in (alone, three)]
    assert not any(each.features or each.walls for each in promises)  # those would be the made-up street's
    assert promises[1].detectable_area_m2 < 0.8 * promises[0].detectable_area_m2
    area_m2 = next(pipe.detectable_area_m2 for pipe in promises[1].pipes if pipe.pipe == "High-Street")
    other = {"leaks": (Leak(170, 2 * area_m2, "High-Street"),), "street_seed": 9, "wave_speed_factor": 0.95}
    real = replace(example, setup=three, scenario=plan.with_values(other))
    (leak,) = analyse(three, real.recordings()).leaks
    assert (leak.pipe, leak.position_m) == ("High-Street", pytest.approx(170, abs=30))


def test_a_trunk_mains_large_flow_is_not_forced_through_a_hydrant():
    trunk = Setup((Section(1500, 0.9, 1100),), (Sensor("P", 1500),))
    plan = typical_plan(trunk).with_values({"steady_s": 60})
    assert plan.flow_l_s > 50
    assert forecast(trunk, plan, Settings()).verdict == "no_leak"
