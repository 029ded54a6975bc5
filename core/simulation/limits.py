"""Whether a scenario can be simulated."""

import math
from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from typing import Any

from core.messages import InputError
from core.pipeline import LIMITS, Setup, check_position
from core.simulation.grid import town_step_s
from core.simulation.routes import RouteLayout, layout_of
from core.simulation.scenario import (
    SHAPES,
    AirPocket,
    BoreChange,
    Branch,
    Feature,
    Leak,
    PlasticPiece,
    Scenario,
    ShutValve,
    Throttle,
    WeakWall,
)

MOST_FITTINGS = 20
MOST_SAMPLES = 20_000_000
MOST_SIDE_PIPES = 3000
MOST_TOWN_SIDE_PIPES = 50_000
MOST_TOWN_WORK = 1e10  # points times steps: some minutes

# For each number in a scenario, by its field's name: what it is, its least and greatest value, and its unit.
RANGES = {
    "flow_l_s": ("The valve's flow", *LIMITS["flow_l_s"], "L/s"),
    "pressure_m": ("The pressure at the valve", 1.0, 2000.0, "m of water"),
    "wave_speed_factor": ("The true wave speed over the drawing's", 0.5, 1.5, ""),
    "periods": ("The record's length", 0.25, 100.0, "periods"),
    "record_s": ("The record's length", 0.1, 3600.0, "s"),
    "seed": ("The seed", 0, 2**63, ""),
    "duration_s": ("The closure time", 1e-4, 600.0, "s"),
    "start_opening": ("The valve's first opening", 0.0, 1.0, ""),
    "end_opening": ("The valve's last opening", 0.0, 1.0, ""),
    "area_m2": ("The area of a leak or tank", 1e-10, 1e6, "m²"),
    "loss": ("A throttled valve's loss", 0.0, 1e6, "velocity heads"),
    "length_m": ("The length of a branch or stretch", *LIMITS["length_m"], "m"),
    "diameter_m": ("The bore of a branch or change of bore", *LIMITS["diameter_m"], "m"),
    "volume_m3": ("An air pocket's volume", 1e-9, 1000.0, "m³"),
    "slowing": ("The slowing of the wave in a weak wall", 0.0, 0.8, ""),
    "wear": ("The wear", 0.0, 0.1, ""),
    "hydrant_spacing_m": ("The hydrants' spacing", 10.0, 100_000.0, "m"),
    "houses_per_km": ("The number of house connections", 0.0, 200.0, "a kilometre"),
    "drawing_share": ("The share of houses that draw water", 0.0, 1.0, ""),
    "taps_per_minute": ("The number of taps opened", 0.0, 120.0, "a minute"),
    "riser_m": ("The riser's length", 0.0, 20.0, "m"),
    "riser_bore_m": ("The riser's bore", 0.02, 1.0, "m"),
    "hose_m": ("The hose's length", 0.0, 50.0, "m"),
    "hose_beyond_m": ("The length of the hose beyond the logger", 0.0, 50.0, "m"),
    "free_air": ("The free air's share of the volume", 0.0, 0.01, ""),
    "hydrant_air": ("The share of hydrants that hold air", 0.0, 1.0, ""),
    "metal_share": ("The share of house connections that are metal", 0.0, 1.0, ""),
    "house_air": ("The share of houses that hold air", 0.0, 1.0, ""),
    "exponent": ("A leak's exponent", 0.5, 2.5, ""),
    "bounce": ("The valve's bounce", 0.0, 1.0, ""),
    "slam_s": ("The check valve's lag", 0.0, 10.0, "s"),
    "tapping_hz": ("The tapping's frequency", 1.0, 1000.0, "Hz"),
    "shaking_hz": ("The standpipe's frequency", 1.0, 1000.0, "Hz"),
    "street_seed": ("The street's seed", 0, 2**63, ""),
    "give": ("The reservoir's give", 0.0, 1.0, ""),
    "creep": ("A creep time or share", 1e-6, 1000.0, ""),
    "rate_hz": ("The logger's rate", 1.0, 100_000.0, "Hz"),
    "steady_s": ("The steady flow's length", 0.0, 86_400.0, "s"),
    "gains": ("A sensor's gain", 0.5, 2.0, ""),
    "clip_m": ("The top of the sensors' range", 0.0, 10_000.0, "m of water"),
    "level_m": ("The noise", 0.0, 100.0, "m of water"),
    "colour": ("The noise's colour", 0.0, 0.999, ""),
    "drift_m": ("The drift", 0.0, 100.0, "m of water"),
    "pump_m": ("The pump's tone", 0.0, 100.0, "m of water"),
    "pump_hz": ("The pump's frequency", 0.01, 10_000.0, "Hz"),
    "resonance_m": ("The resonances' level", 0.0, 100.0, "m of water"),
    "spikes_per_minute": ("The rate of spikes", 0.0, 6000.0, "a minute"),
    "spike_m": ("The spikes' height", 0.0, 1000.0, "m of water"),
}
_NAMES = {
    Leak: "A leak",
    Throttle: "A throttled valve",
    ShutValve: "A shut valve",
    Branch: "A branch",
    AirPocket: "An air pocket",
    BoreChange: "A change of bore",
    WeakWall: "A weak wall",
    PlasticPiece: "A piece of plastic",
}


def check_scenario(setup: Setup, scenario: Scenario) -> None:
    """Raise `InputError` for a number out of its range, or something that is not on the pipe."""
    items = (*scenario.leaks, *scenario.features)
    if len(items) > MOST_FITTINGS:
        raise InputError(f"There are {len(items)} leaks and features, and the limit is {MOST_FITTINGS}. Use fewer.")
    for name, value in _numbers("scenario", scenario):
        if name != "position_m":
            _check_range(name, value)
    layout = layout_of(setup, scenario)
    for item in items:
        _check_place(item, setup, layout)
    for leak in scenario.leaks:
        if leak.area_m2 > max(section.area_m2 for section in layout.route(leak.pipe).sections):
            raise InputError(f"The leak at {leak.position_m:g} m is larger than the pipe's bore. Check its unit.")
    if scenario.valve.shape not in SHAPES:
        raise InputError(f"The closure's shape '{scenario.valve.shape}' is unknown. Use one of {', '.join(SHAPES)}.")
    if len(scenario.logger.gains) not in (0, len(setup.sensors)):
        raise InputError(f"Give a gain for each of the {len(setup.sensors)} sensors, or for none.")
    length_s = scenario.logger.steady_s + layout.duration_s(scenario)
    check_samples(int(length_s * scenario.logger.rate_hz), len(setup.sensors))
    _check_size(layout, scenario)


def _check_size(layout: RouteLayout, scenario: Scenario) -> None:
    street, length_m = scenario.street, sum(route.end_m for route in layout.routes)
    sides = length_m * (street.houses_per_km / 1000 + 1 / (street.hydrant_spacing_m or math.inf))
    if sides > (most := MOST_TOWN_SIDE_PIPES if layout.is_town else MOST_SIDE_PIPES):
        raise InputError(
            f"There would be {sides:,.0f} hydrants and house connections, and the limit is {most:,}. "
            f"Use fewer, or {'a shorter record' if layout.is_town else 'a smaller part of the network'}."
        )
    work = sum(route.travel_s for route in layout.routes) * layout.duration_s(scenario) / town_step_s(scenario) ** 2
    if layout.is_town and work > MOST_TOWN_WORK:
        raise InputError(
            f"In {layout.duration_s(scenario):g} s the loggers hear {length_m / 1000:,.0f} km of pipe, which is too "
            "much to simulate for so long. Make the record shorter."
        )


def _check_place(item: Leak | Feature, setup: Setup, layout: RouteLayout) -> None:
    what = _NAMES[type(item)]
    if setup.network is None:
        if item.pipe is not None:
            raise InputError(f"{what} is on the pipe '{item.pipe}', but the setup is a line. Give only its position.")
        check_position(what, item.position_m, setup)
        return
    if item.pipe is None:
        raise InputError(f"{what} at {item.position_m:g} m names no pipe. In a network, say which pipe it is on.")
    if all(link.name != item.pipe for link in setup.network.links):
        raise InputError(f"{what} is on the pipe '{item.pipe}', which the network does not have. Check the name.")
    route = layout.route(item.pipe)
    if not 0 <= item.position_m <= route.end_m + 1e-6:
        raise InputError(
            f"{what} is at {item.position_m:.10g} m, off the pipe '{item.pipe}', which runs from "
            f"0 m at '{route.start}' to {route.end_m:.10g} m at '{route.end}'. Move it."
        )


def check_samples(samples: int, sensors: int) -> None:
    if not 2 <= samples <= MOST_SAMPLES // sensors:
        raise InputError(
            f"The recording would have {samples * sensors:,} samples, and must have from 2 to {MOST_SAMPLES:,}. "
            "Change the logger's rate or the length of the steady flow."
        )


def _numbers(name: str, value: Any) -> Iterator[tuple[str, float]]:
    if is_dataclass(value):
        for field in fields(value):
            yield from _numbers(field.name, getattr(value, field.name))
    elif isinstance(value, tuple):
        for item in value:
            yield from _numbers(name, item)
    elif isinstance(value, int | float) and not isinstance(value, bool):
        yield name, value


def _check_range(name: str, value: float) -> None:
    words, low, high, unit = RANGES[name]
    if not low <= value <= high:
        span = f"{low:g} and {high:g} {unit}".strip()
        raise InputError(f"{words} is {value}, but must lie between {span}. Check the value and its unit.")
