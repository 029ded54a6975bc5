"""The solver's grid: reaches that a wave crosses in exactly one time step, so that nothing is interpolated."""

import math
from bisect import bisect_left
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise

import numpy as np

from core.arrays import Real
from core.constants import GRAVITY_M_S2
from core.messages import InputError
from core.pipeline import Section, first_wave_speed_m_s
from core.simulation.routes import Route, RouteLayout
from core.simulation.scenario import BoreChange, Fitting, PlasticPiece, Scenario, Stretch, WeakWall
from core.simulation.street import wear

REACHES = (300, 2000)  # from the valve to the farthest point
MOST_REACHES = 12_000  # in all pipes together
STEPS_IN_CLOSURE = 40
REACHES_IN_SECTION = 25  # so that rounding moves no section's wave speed by over 2%
STREET_STEP_S = 0.002  # a riser is one reach long
STEPS_IN_STREET_CLOSURE = 20
TOWN_STEP_S = (0.002, 0.004)
PLASTIC_M_S = 350.0
MOST_STEPS = 100_000
SHORTEST_SECTION_M = 0.01
MOST_IMPEDANCE_SHIFT = 0.03  # a section of a few reaches keeps its impedance, though its travel time is rounded


@dataclass(frozen=True, eq=False)
class Reaches:
    """A route on the grid. Its sections have the wave speeds that the grid gives, and end at the points `joints`."""

    route: Route
    joints: list[int]
    position_m: Real
    impedance: Real

    def nearest(self, position_m: float) -> int:
        return int(np.abs(self.position_m - position_m).argmin())

    def section_before(self, point: int) -> Section:
        return self.route.sections[bisect_left(self.joints[1:-1], point)]


@dataclass(frozen=True)
class Grid:
    """`lead_steps` come before the valve moves, where customers stir the water, and `steps` from then on."""

    step_s: float
    lead_steps: int
    steps: int
    layout: RouteLayout
    pipes: dict[str | None, Reaches]


def lay_out(drawn: RouteLayout, scenario: Scenario, reaches: int | None = None) -> Grid:
    """A grid of about `reaches` to the farthest point, or one fine enough for the closure and the shortest section."""
    layout = replace(drawn, routes=tuple(_as_built(route, scenario) for route in drawn.routes))
    travel_s = layout.travel_s
    duration_s = layout.duration_s(scenario)
    affordable = int(MOST_STEPS * travel_s / duration_s)
    least = 2 * len(fittings(scenario)) + 4
    if affordable < least and (layout.record_s or 0) > scenario.valve.duration_s:
        raise InputError(
            f"A record of {layout.record_s:g} s is too long to simulate in a pipe that a wave crosses in "
            f"{travel_s:.2g} s. Make it shorter."
        )
    if affordable < least:
        raise InputError(
            f"A closure of {scenario.valve.duration_s:g} s is too slow to simulate in a pipe that a wave crosses in "
            f"{travel_s:.2g} s. Make it faster."
        )
    if reaches is None and layout.is_town:
        step_s = town_step_s(scenario)
    else:
        reaches = _enough_reaches(layout, scenario, affordable) if reaches is None else reaches
        step_s = travel_s / max(min(reaches, 2 * affordable), least)
    pipes = {route.pipe: _reaches(route, scenario, step_s) for route in layout.routes}
    lead_steps = min(math.ceil(scenario.logger.steady_s / step_s), MOST_STEPS) if scenario.street.taps_per_minute else 0
    layout = replace(layout, routes=tuple(pipe.route for pipe in pipes.values()))
    return Grid(step_s, lead_steps, math.ceil(duration_s / step_s), layout, pipes)


def town_step_s(scenario: Scenario) -> float:
    """It depends on the closure alone, so that tests at several hydrants meet the same town."""
    return float(np.clip(scenario.valve.duration_s / STEPS_IN_STREET_CLOSURE, *TOWN_STEP_S))


def fittings(scenario: Scenario) -> list[Fitting]:
    return [item for item in (*scenario.leaks, *scenario.features) if not isinstance(item, Stretch)]


def _as_built(route: Route, scenario: Scenario) -> Route:
    """The drawing's sections with their true speeds, cut where the bore or the wall is not as drawn."""
    stretches = [item for item in scenario.features if isinstance(item, Stretch) and item.pipe == route.pipe]
    ends_m = [end for item in stretches for end in (item.position_m, item.position_m + item.length_m)]
    sections = []
    for start_m, end_m in pairwise(sorted({*route.joints_m.tolist(), *(min(end_m, route.end_m) for end_m in ends_m)})):
        if end_m - start_m < min(SHORTEST_SECTION_M, route.sections[0].length_m / 4):
            continue
        middle_m = (start_m + end_m) / 2
        drawn = route.section_at(middle_m)
        speed_m_s, bore_m = first_wave_speed_m_s(drawn) * scenario.wave_speed_factor, drawn.diameter_m
        for item in stretches:
            if 0 < middle_m - item.position_m < item.length_m:
                speed_m_s *= 1 - item.slowing if isinstance(item, WeakWall) else 1
                bore_m = item.diameter_m if isinstance(item, BoreChange) else bore_m
                if isinstance(item, PlasticPiece):
                    drawn, speed_m_s = replace(drawn, material="PE"), PLASTIC_M_S
        sections.append(replace(drawn, length_m=end_m - start_m, diameter_m=bore_m, wave_speed_m_s=speed_m_s))
    return replace(route, sections=tuple(sections))


def _enough_reaches(layout: RouteLayout, scenario: Scenario, affordable: int) -> int:
    """In a street the count does not depend on the leaks, so that two tests of one main meet the same side pipes."""
    travel_s, closure_s = layout.travel_s, scenario.valve.duration_s
    most = min(affordable, int(MOST_REACHES * travel_s / sum(route.travel_s for route in layout.routes)))
    if scenario.street.has_side_pipes:
        wanted = travel_s * max(STEPS_IN_STREET_CLOSURE / closure_s, 1 / STREET_STEP_S)
        return min(int(np.clip(wanted, REACHES[0], 2 * REACHES[1])), most)
    shortest_s = min(np.diff(route.joints_s).min() for route in layout.routes)
    wanted = travel_s * max(STEPS_IN_CLOSURE / closure_s, REACHES_IN_SECTION / shortest_s)
    return _best_fit(min(int(np.clip(wanted, *REACHES)), most), layout, scenario)


def _best_fit(reaches: int, layout: RouteLayout, scenario: Scenario) -> int:
    """The count, from `reaches` to a quarter more, whose points fall nearest to the joints and fittings."""
    times_s: list[float] = []
    for route in layout.routes:
        positions_m = [*route.joints_m, *(item.position_m for item in fittings(scenario) if item.pipe == route.pipe)]
        times_s += np.interp(positions_m, route.joints_m, route.joints_s).tolist()
    counts = np.arange(reaches, reaches + reaches // 4 + 1)
    points = np.outer(counts, np.divide(times_s, layout.travel_s))
    return int(counts[np.abs(points - points.round()).max(axis=1).round(6).argmin()])


def _reaches(route: Route, scenario: Scenario, step_s: float) -> Reaches:
    """Each section in a whole number of equal travel times, with points to spare for the fittings."""
    counts = [max(1, round((last_s - first_s) / step_s)) for first_s, last_s in pairwise(route.joints_s.tolist())]
    least = 2 * sum(item.pipe == route.pipe for item in fittings(scenario)) + 1
    counts[counts.index(max(counts))] += max(0, least - sum(counts))
    sticks = wear(route, scenario.street)
    sections, positions_m, impedances = [], [route.joints_m[:1]], []
    for section, ends_m, count in zip(route.sections, pairwise(route.joints_m.tolist()), counts, strict=True):
        speed_m_s, wall_m_s = section.length_m / (count * step_s), first_wave_speed_m_s(section)
        position_m, factors = _worn_reaches(*ends_m, count, *sticks)
        shift = min(max(speed_m_s / wall_m_s - 1, -MOST_IMPEDANCE_SHIFT), MOST_IMPEDANCE_SHIFT)
        sections.append(replace(section, wave_speed_m_s=speed_m_s))
        positions_m.append(position_m[1:])
        impedances.append(factors * (wall_m_s * (1 + shift) / (GRAVITY_M_S2 * section.area_m2)))
    joints = [0, *accumulate(counts)]
    return Reaches(
        replace(route, sections=tuple(sections)), joints, np.concatenate(positions_m), np.concatenate(impedances)
    )


def _worn_reaches(start_m: float, end_m: float, count: int, ends_m: Real, speed: Real, bore: Real) -> tuple[Real, Real]:
    """The points that part a section into equal travel times, and each reach's impedance over the unworn section's.

    A reach holds the inertia I = ∫dx/(gA) and the compliance C = ∫gA/a²·dx of its sticks, and B = sqrt(I/C). The
    speeds are scaled so that wear leaves the section's travel time as it is.
    """
    totals = np.zeros((3, len(ends_m)))
    totals[:, 1:] = np.array([1 / speed, 1 / bore**2, (bore / speed) ** 2]) * (ends_m[1:] - ends_m[:-1])
    delay, inertia, compliance = totals.cumsum(axis=1)
    first, last = np.interp([start_m, end_m], ends_m, delay).tolist()
    position_m = np.interp(first + np.arange(count + 1) * ((last - first) / count), delay, ends_m)
    inertia, compliance = np.interp(position_m, ends_m, inertia), np.interp(position_m, ends_m, compliance)
    ratio = (inertia[1:] - inertia[:-1]) / (compliance[1:] - compliance[:-1])
    return position_m, np.sqrt(ratio) * ((last - first) / (end_m - start_m))
