"""What lies in the street and on no drawing, drawn at random: wear, hydrants, houses and their taps.

Each pipe has its own streams of random numbers, so a street stays the same when a leak or a pipe is added.
"""

import math
import zlib
from dataclasses import dataclass, replace
from itertools import accumulate

import numpy as np
from numpy.random import Generator

from core.arrays import Real
from core.pipeline import Section
from core.simulation.routes import Route
from core.simulation.scenario import Street

STICK_M = 6.0  # a stick is one length of pipe, from joint to joint
SLOW_WEAR_M = 150.0  # the distance over which the slow part of the wear forgets itself
BORE_SHARE_OF_WEAR = 1 / 3
IRON_M_S = 1250.0
STUB_M, STUB_BORE_M = (1.5, 3.0), (0.08, 0.1)
HOUSE_M, HOUSE_BORE_M, HOUSE_M_S = (5.0, 25.0), (0.02, 0.032), (340.0, 400.0)  # rings at a/4L, about 4 to 17 Hz
FEWEST_HOUSES_PER_KM = 4.0  # where taps are asked for, and no houses
STEADY_DRAW_L_S = (0.02, 0.1)
TAP_L_S, TAP_TURN_S, TAP_OPEN_S = (0.04, 0.15), (0.2, 1.5), (3.0, 40.0)
HOSE_BORE_M, HOSE_M_S = 0.065, 400.0
SIDE_FRICTION_FACTOR = 0.03
HYDRANT_AIR_M3 = (5e-5, 1e-3)  # at the main's pressure
METAL_BORE_M, METAL_M_S, PLUMBING_M = (0.013, 0.025), (900.0, 1300.0), (5.0, 25.0)
HOUSE_AIR_M3 = (2e-5, 1e-3)  # from a hammer arrester to a small expansion vessel
BUBBLES_APART_M = 15.0


@dataclass(frozen=True)
class SidePipe:
    """A hydrant's stub or a house connection, which leaves its main at `position_m`. `air_m3` is at its end."""

    position_m: float
    section: Section
    draw_l_s: float = 0.0
    air_m3: float = 0.0


@dataclass(frozen=True)
class Tap:
    """One use of a tap in house number `house`. Times count from the start of the valve's move."""

    house: int
    flow_l_s: float
    opens_s: float
    shuts_s: float
    turn_s: float

    def opening(self, time_s: Real) -> Real:
        turned = np.clip(np.minimum(time_s - self.opens_s, self.shuts_s - time_s) / self.turn_s, 0, 1)
        return np.asarray((1 - np.cos(np.pi * turned)) / 2)


def wear(route: Route, street: Street) -> tuple[Real, Real, Real]:
    """The ends of the route's sticks, and each stick's wave speed and bore as factors on its section's.

    Half of the variance changes from stick to stick, and half slowly. The bore wears apart from the wall.
    """
    if not street.wear:
        return route.joints_m[[0, -1]], np.ones(1), np.ones(1)
    rng = _stream(route, street, "wear")
    sticks = math.ceil(route.end_m / STICK_M)
    quick, new = rng.standard_normal((2, 2, sticks))
    kept = math.exp(-STICK_M / SLOW_WEAR_M)
    renewed = math.sqrt(1 - kept**2)
    slow = [list(accumulate(row, lambda last, drawn: kept * last + renewed * drawn)) for row in new.tolist()]
    both = (quick + slow) * (street.wear / math.sqrt(2))
    speed, bore = both - both.sum(axis=1, keepdims=True) / sticks
    return np.arange(sticks + 1) / sticks * route.end_m, np.exp(speed), np.exp(BORE_SHARE_OF_WEAR * bore)


def hydrant_stubs(route: Route, street: Street) -> list[SidePipe]:
    if street.hydrant_spacing_m is None:
        return []
    rng, stubs = _stream(route, street, "hydrants"), []
    position_m = rng.uniform(0.1, 1) * street.hydrant_spacing_m
    while position_m < route.end_m:
        bore_m = min(rng.uniform(*STUB_BORE_M), route.section_at(position_m).diameter_m)
        stubs.append(SidePipe(position_m, _side(rng.uniform(*STUB_M), bore_m, IRON_M_S, "ductile iron")))
        position_m += rng.uniform(0.7, 1.3) * street.hydrant_spacing_m
    return _with_air(stubs, street.hydrant_air, HYDRANT_AIR_M3, _stream(route, street, "air"))


def _with_air(sides: list[SidePipe], share: float, range_m3: tuple[float, float], rng: Generator) -> list[SidePipe]:
    least, most = np.log(range_m3)
    volumes_m3 = np.exp(rng.uniform(least, most, len(sides))) * (rng.random(len(sides)) < share)
    return [replace(side, air_m3=volume_m3) for side, volume_m3 in zip(sides, volumes_m3.tolist(), strict=True)]


def bubbles(route: Route, street: Street) -> list[float]:
    """Where free air is gathered into small pockets, as in Wylie's discrete gas cavities."""
    count = math.ceil(route.end_m / BUBBLES_APART_M) * bool(street.free_air)
    return [(number + 0.5) * route.end_m / count for number in range(count)]


def house_connections(route: Route, street: Street) -> list[SidePipe]:
    per_km = street.houses_per_km or (FEWEST_HOUSES_PER_KM if street.taps_per_minute else 0.0)
    if not per_km:
        return []
    rng, houses = _stream(route, street, "houses"), []
    for _ in range(int(per_km * route.end_m / 1000 + rng.random())):
        section = _side(rng.uniform(*HOUSE_M), rng.uniform(*HOUSE_BORE_M), rng.uniform(*HOUSE_M_S), "PE")
        draw_l_s = rng.uniform(*STEADY_DRAW_L_S) * (rng.random() < street.drawing_share)
        houses.append(SidePipe(rng.uniform(0, route.end_m), section, draw_l_s))
    rng = _stream(route, street, "metal")
    houses = [_of_metal(house, rng) if rng.random() < street.metal_share else house for house in houses]
    return _with_air(houses, street.house_air, HOUSE_AIR_M3, _stream(route, street, "house air"))


def _of_metal(house: SidePipe, rng: Generator) -> SidePipe:
    length_m = house.section.length_m + rng.uniform(*PLUMBING_M)
    return replace(house, section=_side(length_m, rng.uniform(*METAL_BORE_M), rng.uniform(*METAL_M_S), "steel"))


def hose_beyond(street: Street) -> list[Section]:
    return [_side(street.hose_beyond_m, HOSE_BORE_M, HOSE_M_S, "PE")] * bool(street.hose_beyond_m)


def standpipe(street: Street) -> list[Section]:
    """The riser and the hose, from the main to the valve."""
    riser = _side(street.riser_m, street.riser_bore_m, IRON_M_S, "ductile iron")
    return [section for section in (riser, _side(street.hose_m, HOSE_BORE_M, HOSE_M_S, "PE")) if section.length_m]


def tap_uses(street: Street, houses: int, start_s: float, end_s: float, seed: int) -> list[Tap]:
    """A Poisson stream, begun so early that some taps already run at `start_s`."""
    rng, taps = np.random.default_rng([seed, street.street_seed]), []
    start_s -= TAP_OPEN_S[1]
    for _ in range(rng.poisson(street.taps_per_minute * (end_s - start_s) / 60) if houses else 0):
        opens_s = rng.uniform(start_s, end_s)
        shuts_s = opens_s + rng.uniform(*TAP_OPEN_S)
        taps.append(Tap(int(rng.integers(houses)), rng.uniform(*TAP_L_S), opens_s, shuts_s, rng.uniform(*TAP_TURN_S)))
    return taps


def _side(length_m: float, bore_m: float, speed_m_s: float, material: str) -> Section:
    return Section(length_m, bore_m, speed_m_s, material, friction_factor=SIDE_FRICTION_FACTOR)


def _stream(route: Route, street: Street, purpose: str) -> Generator:
    return np.random.default_rng([street.street_seed, zlib.crc32(f"{purpose} {route.pipe}".encode(errors="replace"))])
