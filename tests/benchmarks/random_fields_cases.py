"""Worn mains with what a day in the field adds, each made from its number alone.

Odd numbers have a leak that echoes 2 to 10% of the wave. All the drawings are right but for their wave speeds.
"""

from dataclasses import dataclass, replace

import numpy as np

from core import simulation as sim
from core.networks import Device, Link, Network, Node, Place
from core.pipeline import Sensor, Setup, round_trip_s
from tests.benchmarks.random_cases import impedance, leak_area_m2, log_uniform, one_of, street_logger
from tests.benchmarks.random_networks_cases import RandomNetwork
from tests.benchmarks.random_streets_cases import RandomStreet, closure, laid_in, random_main

THINGS = ("hose", "tapping", "shaking", "bounce", "free air", "hydrant air", "plastic", "houses", "split")
STRANGERS = ("check valve", "cavitation", "dropped samples")  # the analysis has no model of these
CUSHIONS = ("house air",)
BEHIND_THE_END = ("pump", "regulator", "bigger main")


@dataclass(frozen=True)
class RandomField(RandomStreet):
    """`kind` lists its things."""

    def tested(self, noise_seed=0):
        recordings, response = super().tested(noise_seed)
        if self.kind == "dropped samples":
            recordings = [_with_drops(each, np.random.default_rng([self.seed, 3])) for each in recordings]
        return recordings, response


def random_field(seed, choices=THINGS):
    rng = np.random.default_rng([seed, 14])
    drawing, built = random_main(rng)
    street = sim.Street(rng.uniform(0.005, 0.03), rng.uniform(100, 150), riser_m=rng.uniform(1.8, 3), street_seed=seed)
    flow_l_s = 1000 * rng.uniform(5, 15) / impedance(built.sections[-1])
    move = closure(round_trip_s(built), street, rng, hand_share=0.1)
    scenario = sim.Scenario(
        flow_l_s, rng.uniform(38, 70), valve=move, logger=street_logger(rng), periods=3, street=street
    )
    if seed % 2:
        position_m = rng.uniform(0.05, 0.95) * built.length_m
        section = built.sections[np.searchsorted(built.joints_m, position_m) - 1]
        area_m2 = leak_area_m2(section, scenario.pressure_m, log_uniform(0.02, 0.1, rng))
        scenario = replace(scenario, leaks=(sim.Leak(position_m, area_m2),))
    things = rng.choice(THINGS, rng.integers(1, 4), False) if choices == THINGS else [choices[seed // 2 % len(choices)]]
    for thing in things:
        scenario = scenario.with_values(_values(thing, built, scenario, rng))
    drawing = replace(drawing, flow_l_s=one_of((None, scenario.flow_l_s * rng.uniform(0.8, 1.2)), rng))
    return RandomField(seed, ", ".join(sorted(things)), drawing, built, scenario, (scenario.valve,), ())


def random_open_end(seed):
    """One iron pipe, drawn up to an open end with no logger. Its leak echoes 5% of the wave."""
    rng, kind = np.random.default_rng([seed, 16]), BEHIND_THE_END[seed // 2 % 3]
    length_m, bore_m, level_m = float(round(rng.uniform(500, 1400))), one_of((0.15, 0.2, 0.25, 0.3), rng), 55.0
    drawn, main = laid_in("ductile iron", length_m, bore_m, rng)
    has_device, head_m = kind != "bigger main", rng.uniform(15, 45)
    hydrant = Node("T", demand_l_s=1000 * rng.uniform(0.2, 0.6) * main.area_m2 * has_device)
    feed_m = rng.uniform(20, 60) if kind == "pump" else rng.uniform(300, 2500)
    _, feed = laid_in("ductile iron", feed_m, bore_m * rng.uniform(1.3, 2.5), rng)
    source = Node("S", "reservoir", head_m=level_m + {"pump": -head_m, "regulator": head_m}.get(kind, 0))
    network = Network(
        (source, *[Node("I")] * has_device, Node("R"), hydrant),
        (Link("feed", "S", "I" if has_device else "R", feed), Link("main", "R", "T", main)),
        devices=(Device("D", kind, "R", "I", hydrant.demand_l_s, head_m),) if has_device else (),
    )
    built = Setup((), (Sensor("T", node="T"),), network=network, valve=Place("T"))
    drawing = replace(built, network=Network((Node("R", "open"), hydrant), (Link("main", "R", "T", drawn),)))
    street = sim.Street(rng.uniform(0.005, 0.03), rng.uniform(100, 150), riser_m=rng.uniform(1.8, 3), street_seed=seed)
    scenario = sim.Scenario(
        1000 * rng.uniform(6, 14) / impedance(main),
        level_m - 3,
        (sim.Leak(rng.uniform(0.25, 0.9) * length_m, leak_area_m2(main, level_m, 0.05), "main"),) * (seed % 2),
        closure(2 * length_m / main.wave_speed_m_s, street, rng, hand_share=0.1),
        street_logger(rng),
        street=street,
        record_s=10,
    )
    return RandomNetwork(seed, kind, drawing, built, scenario, (scenario.valve,), ())


def _values(thing, built, scenario, rng):
    if thing == "house air":
        return _values("houses", built, scenario, rng) | {"house_air": rng.uniform(0.05, 0.5)}
    plastic = sim.PlasticPiece(rng.uniform(0.1, 0.9) * built.length_m, rng.uniform(2, 10))
    return {
        "hose": {one_of(("hose_m", "hose_beyond_m", "hose_beyond_m"), rng): rng.uniform(3, 20)},
        "tapping": {"tapping_hz": log_uniform(6, 30, rng)},
        "shaking": {"shaking_hz": log_uniform(10, 40, rng)},
        "bounce": {"bounce": rng.uniform(0.05, 0.3)},
        "free air": {"free_air": log_uniform(1e-5, 2e-4, rng)},
        "hydrant air": {"hydrant_air": rng.uniform(0.2, 0.7)},
        "plastic": {"features": (plastic,)},
        "houses": {"houses_per_km": rng.uniform(15, 50), "metal_share": rng.uniform(0.2, 0.8)},
        "split": {"leaks": tuple(replace(each, exponent=rng.uniform(0.7, 1.5)) for each in scenario.leaks)},
        "check valve": {"slam_s": rng.uniform(0.02, 0.3)},
        "cavitation": {"flow_l_s": 1000 * (scenario.pressure_m + rng.uniform(15, 40)) / impedance(built.sections[-1])},
        "dropped samples": {},
    }[thing]


def _with_drops(recording, rng):
    """Every second or two the logger loses up to four samples, and its times do not show it."""
    (channel,) = recording.channels
    starts = rng.integers(len(channel.values), size=round(channel.time_s[-1] * rng.uniform(0.5, 1)))
    values = np.delete(channel.values, [n for at in starts for n in range(max(at - rng.integers(1, 5), 0), at)])
    return replace(recording, channels=(replace(channel, values=values, time_s=channel.time_s[: len(values)]),))
