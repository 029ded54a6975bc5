"""The steady pressures that a drawing gives, and where they are too low before any test."""

import statistics
from collections.abc import Mapping
from dataclasses import replace

from core.messages import InputError, Notice
from core.networks import Network, Place, listed
from core.pipeline import Setup
from core.simulation import Scenario, Supply
from core.simulation.limits import RANGES
from core.simulation.typical import PRESSURE_M

FLOOR_M = 14.0  # 20 psi, the least that New York (5-1.27) and Illinois (35, 653.106) allow anywhere in a main
MOST_FLOOR_M = 200.0
FLOOR_ADVICE = (
    "A test may lower it there only a little. If customers draw water there, warn them or test when demand is low. "
    "If the real pressure is higher, correct the elevations."
)
_SAME_M = 0.1  # a pressure that was typed in as it is shown is still the model's


class StaticPressures:
    """While no test runs. Where no source has a level, the middle one is taken to be usual, and is then assumed.

    What no source feeds has none.
    """

    def __init__(self, network: Network) -> None:
        self._network, self._supply = network, Supply(network)
        places = (Place(node.name) for node in network.nodes)
        guessed_m = [self._supply.pressure_m(place) for place in places if self.is_assumed(place)]
        self._rise_m = PRESSURE_M - statistics.median(guessed_m or [0])

    def is_assumed(self, place: Place) -> bool:
        return self._supply.is_fed(place) and not self._supply.has_level(place)

    def at(self, place: Place) -> float:
        return self._supply.pressure_m(place, self._rise_m * self.is_assumed(place)) * self._supply.is_fed(place)

    def notices(self, floor_m: float) -> tuple[Notice, ...]:
        places = filter(self._supply.has_level, (Place(node.name) for node in self._network.nodes))
        return low_notices(self._network, {place.node or "": self.at(place) for place in places}, floor_m)

    def running_m(self, valve: Place, flow_l_s: float) -> float:
        """The pressure at the valve while it lets this flow out."""
        return Supply(self._network, valve, flow_l_s).pressure_m(valve, self._rise_m * self.is_assumed(valve))


def check_floor(floor_m: float) -> None:
    if not 0 <= floor_m <= MOST_FLOOR_M:
        raise InputError(f"The floor is {floor_m:g} m, but must lie between 0 and {MOST_FLOOR_M:g} m. Check its unit.")


def with_model_pressure(setup: Setup, scenario: Scenario) -> Scenario:
    """The test, at the pressure that the drawing leaves at the valve while its flow runs, if the drawing gives one."""
    pressure_m = model_pressure_m(setup, scenario.flow_l_s)
    return scenario if pressure_m is None else replace(scenario, pressure_m=pressure_m)


def follows_model(setup: Setup, scenario: Scenario) -> bool:
    pressure_m = model_pressure_m(setup, scenario.flow_l_s)
    return pressure_m is not None and abs(pressure_m - scenario.pressure_m) <= _SAME_M


def low_notices(network: Network, pressures_m: Mapping[str, float], floor_m: float) -> tuple[Notice, ...]:
    """From the pressures at nodes while no test runs. EPANET warns of a negative one where there is a demand."""
    low = [name for name, pressure_m in pressures_m.items() if pressure_m < floor_m]
    low = sorted((name for name in low if network.node(name).kind == "junction"), key=pressures_m.__getitem__)
    negative = [name for name in low if pressures_m[name] < 0 < network.node(name).demand_l_s]
    notices = {
        "negative_pressure": negative
        and f"The model has negative pressures, at {listed(negative)}. It cannot supply its demands there, so check "
        "it before you trust its other pressures.",
        "below_floor": low and f"Before any test, the pressure is below the floor at {listed(low)}. {FLOOR_ADVICE}",
    }
    return tuple(Notice(code, message) for code, message in notices.items() if isinstance(message, str))


def model_pressure_m(setup: Setup, flow_l_s: float) -> float | None:
    """A flow that the main cannot supply leaves the least pressure that can be simulated, which is never safe."""
    if setup.network is None or setup.valve is None:
        return None
    supply = Supply(setup.network, setup.valve, flow_l_s)
    least_m = RANGES["pressure_m"][1]
    return max(round(supply.pressure_m(setup.valve), 2), least_m) if supply.has_level(setup.valve) else None
