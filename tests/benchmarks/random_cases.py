"""What every kind of random main has in common."""

import hashlib
import math
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from core import simulation as sim
from core.constants import GRAVITY_M_S2
from core.pipeline import Setup

START = datetime(2026, 5, 4, 10, 30)
LEAK_ECHO = 0.03
NEAR_SHARE = 0.05  # of a line's length
NEAR_IN_NETWORK_M = 50.0


@dataclass(frozen=True)
class Case:
    """`drawing` is what the analysis is told, and `built` is the main as it is. Each of `moves` is one test."""

    seed: int
    kind: str
    drawing: Setup
    built: Setup
    scenario: sim.Scenario
    moves: tuple[sim.ValveMove, ...]
    clock_errors_s: tuple[float, ...]  # of each sensor's own logger; none where one logger has them all

    @property
    def near_m(self):
        """A place is a leak's if it is this near, or if its interval holds the leak."""
        return NEAR_IN_NETWORK_M if self.built.network else NEAR_SHARE * self.built.length_m

    def tested(self, noise_seed=0):
        """The recordings, and the response of the first test, which has the true leaks and walls."""
        recordings, responses = [], []
        seeds = np.random.default_rng([self.seed, noise_seed]).integers(2**32, size=len(self.moves)).tolist()
        for move, seed in zip(self.moves, seeds, strict=True):
            responses.append(sim.solve(self.built, replace(self.scenario, valve=move, seed=seed)))
            test = (self.built, responses[-1], self.scenario.logger)
            if self.clock_errors_s:
                recordings += sim.record_separately(*test, START, self.clock_errors_s, seed)
            else:
                recordings.append(sim.record(*test, seed))
        return recordings, responses[0]

    def fingerprint(self):
        """A short name for all that decides the recordings. A town's numbers go in as arrays, which is quick."""
        built, network = self.built, self.built.network
        sensors = [(sensor.channel, sensor.place) for sensor in built.sensors]
        test = (self.scenario, self.moves, self.clock_errors_s, sensors, built.valve, built.sections, built.elevation_m)
        digest = hashlib.sha256(repr(test).encode())
        if network:
            sections = (link.section for link in network.links)
            pipes = [(each.length_m, each.diameter_m, each.wave_speed_m_s, each.friction_factor) for each in sections]
            nodes = [(node.elevation_m, node.head_m, node.demand_l_s) for node in network.nodes]
            digest.update(np.array(pipes, dtype=float).tobytes() + np.array(nodes, dtype=float).tobytes())
            digest.update(" ".join(f"{link.start} {link.end} {link.shut}" for link in network.links).encode())
        return digest.hexdigest()[:12]

    def stretch(self, pipe):
        """A pipe's length as built over its length as drawn."""
        if pipe is None:
            return 1.0
        return self.built.network.link(pipe).section.length_m / self.drawing.network.link(pipe).section.length_m

    def echo(self, pipe, area_m2):
        """The share of a wave that a leak sends back, B·q/(4H + B·q), in the pipe's median impedance B."""
        sections = self.built.sections if pipe is None else [self.built.network.link(pipe).section]
        head_m = self.scenario.pressure_m
        drop_m = np.median([impedance(each) for each in sections]) * area_m2 * math.sqrt(2 * GRAVITY_M_S2 * head_m)
        return float(drop_m / (4 * head_m + drop_m))

    def describe_street(self):
        street, move = self.scenario.street, self.moves[0]
        traits = {
            f"wear {street.wear:.1%}": True,
            f"{street.houses_per_km:.0f} houses/km": street.houses_per_km,
            "riser": street.riser_m,
            "hose": street.hose_m,
            f"{street.taps_per_minute:.0f} taps/min": street.taps_per_minute,
            f"{move.duration_s:.2g} s {move.shape}": True,
            f"{self.scenario.logger.rate_hz:g} Hz": True,
            f"{len(self.moves)} repeats": len(self.moves) > 1,
        }
        features = [f"{type(each).__name__} at {each.position_m:.0f} m" for each in self.scenario.features]
        return ", ".join([*(name for name, present in traits.items() if present), *features])


def leak_area_m2(section, pressure_m, echo=LEAK_ECHO):
    """The leak that sends this share of a wave back."""
    return 4 * pressure_m * echo / (1 - echo) / impedance(section) / math.sqrt(2 * GRAVITY_M_S2 * pressure_m)


def street_logger(rng, sensors=1):
    noise = sim.Noise(rng.uniform(0.02, 0.04), rng.uniform(0.3, 0.8), rng.uniform(0, 0.02))
    gains = tuple(rng.uniform(0.99, 1.01, sensors).tolist()) if sensors > 1 else ()
    return sim.Logger(one_of((100.0, 128.0, 200.0, 200.0, 256.0), rng), 60.0, noise, gains)


def impedance(section):
    return section.wave_speed_m_s / (GRAVITY_M_S2 * section.area_m2)


def log_uniform(low, high, rng):
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def one_of(choices, rng):
    return list(choices)[rng.integers(len(choices))]
