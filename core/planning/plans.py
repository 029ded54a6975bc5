"""Where a plan starts: the state of the main, a good test of it, and loggers that need no recording."""

from collections.abc import Sequence
from dataclasses import replace

from core.messages import InputError
from core.networks import Place
from core.pipeline import Sensor, Setup, check_setup, placed
from core.planning.pressures import model_pressure_m, with_model_pressure
from core.simulation import STATES, Scenario, Street, typical_scenario

MOST_LOGGERS = 8
CREW_CLOSURE_S = 0.1  # a quarter-turn valve, shut smartly by hand
DEFAULT_STATE = "worn"
STATE_TITLES = {
    "new": "New, with no hydrants",
    "worn": "Worn, with hydrants",
    "houses": "Worn, with hydrants and house connections",
    "busy": "As above, with customers drawing water",
}


def typical_plan(setup: Setup, state: str = DEFAULT_STATE, closure_s: float = CREW_CLOSURE_S) -> Scenario:
    """A good test of a main in that state, by a crew that can shut no faster. The setup needs no sensors."""
    street = street_of(state)
    check_setup(with_loggers(setup, [valve_place(setup)]))
    # A plan may start from a flow that cannot be supplied: its surge then says which one can.
    typical = with_model_pressure(setup, typical_scenario(setup, model_pressure_m(setup, 0.0)))
    return typical.with_values({"street": street, "duration_s": max(typical.valve.duration_s, closure_s)})


def street_of(state: str) -> Street:
    if state not in STATES:
        raise InputError(f"The state '{state}' is unknown. Use one of {', '.join(STATES)}.")
    return STATES[state]


def check_loggers(count: int) -> None:
    if not 1 <= count <= MOST_LOGGERS:
        raise InputError(f"A plan can place from 1 to {MOST_LOGGERS} loggers, not {count}.")


def valve_place(setup: Setup) -> Place:
    if setup.network is None:
        return Place(position_m=setup.length_m)
    if setup.valve is None:
        raise InputError("The network has no valve. Choose the hydrant or washout where the test will let water out.")
    return setup.valve


def logger_places(setup: Setup) -> tuple[Place, ...]:
    """Where the setup's sensors stand or, if none has a place, the valve."""
    places = [sensor.place for sensor in setup.sensors if setup.network is None or sensor.node or sensor.pipe]
    return tuple(places) or (valve_place(setup),)


def with_loggers(setup: Setup, places: Sequence[Place]) -> Setup:
    """The setup with a plan's own sensors in place of any that a test has."""
    sensors = (placed(Sensor(f"Logger {number}"), place) for number, place in enumerate(places, 1))
    return replace(setup, sensors=tuple(sensors))
