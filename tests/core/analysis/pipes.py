"""Simulated tests that the analysis's tests share. The drawing is always off from the pipe as built."""

from dataclasses import replace
from functools import cache

import numpy as np

from core import simulation as sim
from core.pipeline import Section, Sensor, Setup

MAIN = Setup((Section(600, 0.2, 1100),), (Sensor("P1", 600),))
LEAK = sim.Leak(220, 2e-5)
INTACT = sim.Scenario(
    flow_l_s=3.5,
    pressure_m=45,
    valve=sim.ValveMove(0.06),
    logger=sim.Logger(rate_hz=100, steady_s=60),
    wave_speed_factor=1.08,
    periods=2.6,
)
LEAKY = replace(INTACT, leaks=(LEAK,))


@cache
def solved(scenario, setup=MAIN):
    return sim.solve(setup, scenario)


def logged(scenario, setup=MAIN, seed=0, **logger):
    return sim.record(setup, solved(scenario, setup), replace(scenario.logger, **logger), seed)


def edited(recording, change):
    """The recording with `change(time_s, values)` applied in place to a copy of its first channel."""
    channel = recording.channels[0]
    values = channel.values.copy()
    change(channel.time_s, values)
    return replace(recording, channels=(replace(channel, values=values), *recording.channels[1:]))


def part(recording, start_s, end_s):
    kept = [(channel, (channel.time_s >= start_s) & (channel.time_s < end_s)) for channel in recording.channels]
    return replace(recording, channels=tuple(replace(c, time_s=c.time_s[k], values=c.values[k]) for c, k in kept))


def end_to_end(*recordings):
    first = recordings[0].channels[0]
    values = np.concatenate([recording.channels[0].values for recording in recordings])
    joined = replace(first, time_s=np.arange(len(values)) / first.rate_hz, values=values)
    return replace(recordings[0], channels=(joined,))


def codes(result):
    return [warning.code for warning in result.warnings]


def assert_found(result, scenario, setup=MAIN, *, metres=2.0, share=0.05):
    truth = solved(scenario, setup).leaks
    assert result.verdict == "leak", result.warnings
    assert len(result.leaks) == len(truth)
    for leak, true in zip(result.leaks, truth, strict=True):
        assert abs(leak.position_m - true.position_m) < metres
        assert abs(leak.area_m2 / true.area_m2 - 1) < share
