"""How fast a valve and a logger a pipe calls for, and how much steady flow."""

from dataclasses import dataclass

from core.pipeline import Setup, round_trip_s
from core.simulation import Scenario

CLOSURE_SHARE = 0.25  # of the round trip
SAMPLES_A_TRIP = 100
STEADY_PERIODS = 5
LEAST_STEADY_S = 10.0


@dataclass(frozen=True)
class Needs:
    """The longest closure, the lowest logger rate and the shortest steady flow for a good test."""

    closure_s: float
    rate_hz: float
    steady_s: float

    def met_by(self, scenario: Scenario) -> Scenario:
        """The test, with a closure and a logger made fast enough. A short main calls for that."""
        quick = {"duration_s": 0.8 * self.closure_s} if scenario.valve.duration_s > self.closure_s else {}
        often = {"rate_hz": 1.25 * self.rate_hz} if scenario.logger.rate_hz < self.rate_hz else {}
        return scenario.with_values({name: float(f"{value:.2g}") for name, value in (quick | often).items()})


def needs(setup: Setup) -> Needs:
    """The closure and the rate are those that the analysis asks for when it finds a test too slow."""
    trip_s = round_trip_s(setup)
    return Needs(CLOSURE_SHARE * trip_s, SAMPLES_A_TRIP / trip_s, max(LEAST_STEADY_S, STEADY_PERIODS * 2 * trip_s))
