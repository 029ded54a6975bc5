"""The highest and lowest pressure of a test, from simulations coarse enough to wait for.

The figures are those of the main as drawn. The warnings also hold for mains that differ from it as drawings do.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from core.arrays import Real
from core.constants import VAPOUR_HEAD_M
from core.messages import InputError
from core.networks import NodeKind
from core.pipeline import LIMITS, Section, Setup, check_setup, first_wave_speed_m_s
from core.simulation import Envelope, Scenario, Street, check_scenario, solve
from core.simulation.circuit import USUAL_FRICTION_FACTOR
from core.simulation.routes import Layout, layout_of

PERIODS = 3
REACHES = (40, 120)
REACHES_IN_SECTION = 10
LONGEST_CLOSURE_TRIPS = 10  # a slower closure is taken to be this fast, which errs on the safe side
MOST_TOWN_PIPES = 1500
LEAST_TOWN_RECORD_S = 2.0
FASTER, SLOWER = 1.2, 0.9  # true wave speeds over the drawing's
ALLOWANCE = 1.4  # on the worst variant's surge, for side pipes, weak walls and unlisted changes of bore
WEAR_ALLOWANCE = 5.0  # and this much more for each share of wear, whose echoes pile up


@dataclass(frozen=True)
class Variant:
    """How a main may differ from its drawing. `friction` is a factor on the stated friction, or else on 0.02.

    What lies beyond an open node sends the wave back too. The open nodes that `firm` picks act as reservoirs, and the
    others as dead ends.
    """

    friction: float
    shape: str
    mixed_speeds: bool
    firm: slice


# A rough main packs: the head that friction took comes back on top of the surge. A smooth one swings lowest. A valve
# that bites late stops the flow in a third of its time. With mixed speeds, other echoes meet.
VARIANTS = (
    Variant(2.25, "late", mixed_speeds=False, firm=slice(None)),
    Variant(0.6, "late", mixed_speeds=False, firm=slice(None)),
    Variant(1.0, "late", mixed_speeds=True, firm=slice(1)),
    Variant(0.6, "early", mixed_speeds=True, firm=slice(-1, None)),
)


@dataclass(frozen=True)
class PipeSurge:
    """Gauge heads on one pipe, or on a line. The last two are the most that the warnings allow for."""

    pipe: str | None
    rise_m: float
    highest_m: float
    lowest_m: float
    safe: bool
    allowed_rise_m: float
    allowed_fall_m: float


@dataclass(frozen=True)
class Surge:
    """Gauge heads anywhere on the main. `rise_m` is the greatest departure from steady flow.

    The positions and their pipes give the worst place, or None where the test is safe with all that is allowed for.
    """

    rise_m: float
    highest_m: float
    lowest_m: float
    over_rating_at_m: float | None
    below_atmosphere_at_m: float | None
    over_rating_pipe: str | None = None
    below_atmosphere_pipe: str | None = None
    pipes: tuple[PipeSurge, ...] = ()

    @property
    def safe(self) -> bool:
        return self.over_rating_at_m is None and self.below_atmosphere_at_m is None


@dataclass(frozen=True, eq=False)
class _Margins:
    """A pipe's points in all variants: how far the pressure may go from steady, and how far it is allowed for.

    Each has a row for up and a row for down.
    """

    drawn: Envelope
    position_m: Real
    room_m: Real
    swing_m: Real


def surge(setup: Setup, scenario: Scenario) -> Surge:
    margins = _margins(setup, scenario)
    pipes = tuple(map(_pipe_surge, margins))
    (over_m, over_pipe), (below_m, below_pipe) = (_worst_place(margins, row) for row in (0, 1))
    rise_m, highest_m = max(pipe.rise_m for pipe in pipes), max(pipe.highest_m for pipe in pipes)
    return Surge(rise_m, highest_m, min(pipe.lowest_m for pipe in pipes), over_m, below_m, over_pipe, below_pipe, pipes)


def safe_flow_l_s(setup: Setup, scenario: Scenario) -> float | None:
    """A flow, at most the scenario's, whose surge is safe; None if none is.

    Friction makes the surge grow faster than the flow, so the flow is scaled more than once, and may rise again.
    """
    flow_l_s, safe_l_s = scenario.flow_l_s, None
    for _ in range(6):
        margins = _margins(setup, replace(scenario, flow_l_s=flow_l_s))
        share = min(float((each.room_m / np.maximum(each.swing_m, 1e-9)).min()) for each in margins)
        if share >= 1:
            safe_l_s = max(flow_l_s, safe_l_s or 0)
        if share < 0.001 or 1 <= share < 1.25 or safe_l_s == scenario.flow_l_s:
            break
        flow_l_s = min(flow_l_s * share * 0.9, scenario.flow_l_s)  # a little less, to leave room to round
    return safe_l_s


def _pipe_surge(margins: _Margins) -> PipeSurge:
    drawn, safe = margins.drawn, bool((margins.swing_m <= margins.room_m).all())
    highest_m, lowest_m = float(drawn.highest_m.max()), max(float(drawn.lowest_m.min()), VAPOUR_HEAD_M)
    up_m, down_m = margins.swing_m.max(axis=1).tolist()
    return PipeSurge(drawn.pipe, float(_swing_m(drawn).max()), highest_m, lowest_m, safe, up_m, down_m)


def _worst_place(margins: list[_Margins], row: int) -> tuple[float | None, str | None]:
    worst = max(margins, key=lambda each: (each.swing_m - each.room_m)[row].max())
    excess_m = (worst.swing_m - worst.room_m)[row]
    return (float(worst.position_m[excess_m.argmax()]), worst.drawn.pipe) if excess_m.max() > 0 else (None, None)


def _swing_m(envelope: Envelope) -> Real:
    return np.array([envelope.highest_m - envelope.steady_m, envelope.steady_m - envelope.lowest_m])


def _margins(setup: Setup, scenario: Scenario) -> list[_Margins]:
    """A hydraulic model's steady pressures are taken as they are. A variant's friction then changes only the swing."""
    modelled = setup.network is not None and any(link.flow_l_s is not None for link in setup.network.links)
    margins, allowance = [], ALLOWANCE + WEAR_ALLOWANCE * scenario.street.wear
    drawn, *variants = ({each.pipe: each for each in envelopes} for envelopes in _envelopes(setup, scenario))
    for pipe, first in drawn.items():  # with other wave speeds, a little more or less of a town is simulated
        envelopes = [first, *(variant[pipe] for variant in variants if pipe in variant)]
        position_m = np.concatenate([each.position_m for each in envelopes])
        steady_m = np.concatenate([each.steady_m for each in envelopes])
        if modelled:
            steady_m = np.interp(position_m, first.position_m, first.steady_m)
        room_m = np.array([(setup.pressure_rating_m or np.inf) - steady_m, steady_m])
        swing_m = allowance * np.hstack([_swing_m(each) for each in envelopes])
        margins.append(_Margins(first, position_m, room_m, swing_m))
    return margins


def _envelopes(setup: Setup, scenario: Scenario) -> Iterator[tuple[Envelope, ...]]:
    """As drawn, and then each variant. Unsteady friction and side pipes mostly damp the wave, and are left out."""
    check_setup(setup)
    check_scenario(setup, scenario)
    scenario, layout = _affordable(setup, scenario)
    times_s = np.concatenate([np.diff(route.joints_s) for route in layout.routes])
    reaches = int(np.clip(REACHES_IN_SECTION * layout.travel_s / times_s.min(), *REACHES))
    duration_s = min(scenario.valve.duration_s, LONGEST_CLOSURE_TRIPS * 2 * layout.travel_s)
    quick = scenario.with_values(
        {"duration_s": duration_s, "periods": PERIODS, "unsteady_friction": False, "street": Street()}
    )
    yield solve(setup, quick, reaches=reaches).envelopes
    for number, variant in enumerate(VARIANTS):
        if len(times_s) > 1 or not variant.mixed_speeds:
            other = quick.with_values({"shape": variant.shape, "creep": ()})
            try:
                response = solve(_varied(setup, layout, variant, number), other, reaches=reaches)
            except InputError:  # no steady flow has that friction, those ends and the planned pressure
                milder = replace(variant, friction=1, firm=slice(None))
                response = solve(_varied(setup, layout, milder, number), other, reaches=reaches)
            yield response.envelopes


def _affordable(setup: Setup, scenario: Scenario) -> tuple[Scenario, Layout]:
    """Among very many pipes the wave is soon spent, so it is followed for less time, after a closure that fits."""
    layout = layout_of(setup, scenario)
    while len(layout.routes) > MOST_TOWN_PIPES and (record_s := layout.record_s or 0) > LEAST_TOWN_RECORD_S:
        record_s = max(0.7 * record_s, LEAST_TOWN_RECORD_S)
        closure_s = min(scenario.valve.duration_s, record_s / 2)
        scenario = scenario.with_values({"record_s": record_s, "duration_s": closure_s})
        layout = layout_of(setup, scenario)
    return scenario, layout


def _varied(setup: Setup, layout: Layout, variant: Variant, seed: int) -> Setup:
    rng = np.random.default_rng(seed)

    def varied(section: Section) -> Section:
        speed_m_s = first_wave_speed_m_s(section) * (rng.uniform(SLOWER, FASTER) if variant.mixed_speeds else FASTER)
        friction = variant.friction * (
            USUAL_FRICTION_FACTOR if section.friction_factor is None else section.friction_factor
        )
        speed_m_s = float(np.clip(speed_m_s, *LIMITS["wave_speed_m_s"]))
        return replace(section, wave_speed_m_s=speed_m_s, friction_factor=min(friction, LIMITS["friction_factor"][1]))

    if setup.network is None:
        return replace(setup, sections=tuple(map(varied, setup.sections)))
    pipes = {route.pipe for route in layout.routes}
    ends = [node.name for node in layout.nodes if node.kind == setup.network.node(node.name).kind == "open"]
    ends = [name for name in ends if all(device.node != name for device in layout.devices)]
    kinds: dict[str, NodeKind] = {name: "reservoir" if name in ends[variant.firm] else "junction" for name in ends}
    nodes = tuple(replace(node, kind=kinds[node.name]) if node.name in kinds else node for node in setup.network.nodes)
    links = (
        replace(link, section=varied(link.section)) if link.name in pipes else link for link in setup.network.links
    )
    return replace(setup, network=replace(setup.network, nodes=nodes, links=tuple(links)))
