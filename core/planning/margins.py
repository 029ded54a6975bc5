"""How near a test comes to the limits of pressure, at each point of every pipe that its wave reaches."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from core.arrays import Index, Mask, Real
from core.messages import Notice
from core.networks import Link, Network, Place, paths_from
from core.pipeline import Setup, check_setup
from core.planning.pressures import FLOOR_ADVICE, check_floor, follows_model, low_notices
from core.planning.variants import envelopes_of
from core.simulation import Envelope, Scenario, Supply, check_scenario

ALLOWANCE = 1.4  # on the worst variant's surge, for side pipes, weak walls and unlisted changes of bore
WEAR_ALLOWANCE = 5.0  # and this much more for each share of wear, whose echoes pile up
WET_M = 2.0
FURTHER_FALL_M = (0.5, 2.0)  # where the pressure is below the floor already: all that it has, within these bounds


@dataclass(frozen=True, eq=False)
class Margins:
    """Each point lies on the pipe that `owners` numbers. The first pipes were simulated, and have a `drawn` envelope.

    The pressure is `static_m` before the valve is opened and `steady_m` while it runs. From there it is allowed to
    `rise_m` and `fall_m`. `nodes_m` has the static pressure at the nodes that the wave reaches.
    """

    network: Network | None
    nodes_m: dict[str, float]
    drawn: tuple[Envelope, ...]
    pipes: tuple[str | None, ...]
    owners: Index
    rating_m: Real
    position_m: Real
    static_m: Real
    steady_m: Real
    rise_m: Real
    fall_m: Real

    @property
    def over_m(self) -> Real:
        return np.maximum(self.steady_m + self.rise_m, self.static_m) - self.rating_m

    def under_m(self, floor_m: float) -> Real:
        return self._least_m(floor_m) - (self.steady_m - self.fall_m)

    def shares(self, floor_m: float, still_m: Real) -> Real:
        """The share of the flow that each point can take: a row for its rating, and one for the floor.

        `still_m` is the pressure that it would have with no flow.
        """
        rooms_m = [self.rating_m - still_m, still_m - self._least_m(floor_m)]
        return np.asarray(rooms_m / np.maximum([self.rise_m, still_m - self.steady_m + self.fall_m], 1e-9))

    def is_low(self, floor_m: float) -> Mask:
        """Whether a point's pipe is anywhere below the floor before the test."""
        return np.asarray(np.bincount(self.owners, self.static_m < floor_m)[self.owners] > 0)

    def worst(self, excess_m: Real) -> tuple[float | None, str | None]:
        """The position and the pipe of the greatest excess, if there is any."""
        point = excess_m.argmax()
        return (float(self.position_m[point]), self.pipes[self.owners[point]]) if excess_m[point] > 0 else (None, None)

    def notices(self, floor_m: float) -> tuple[Notice, ...]:
        if self.network:
            return low_notices(self.network, self.nodes_m, floor_m)
        message = f"Before the test, part of the main is below the floor. {FLOOR_ADVICE}"
        return (Notice("below_floor", message),) * bool(self.is_low(floor_m).any())

    def _least_m(self, floor_m: float) -> Real:
        """No test takes a pipe below the atmosphere that was above it."""
        check_floor(floor_m)
        eased_m = self.static_m - np.clip(self.static_m, *FURTHER_FALL_M)
        limits_m = [np.where(self.is_low(each), np.minimum(each, eased_m), each) for each in (floor_m, 0)]
        return np.asarray(np.max(limits_m, axis=0))


def margins_of(setup: Setup, scenario: Scenario) -> Margins:
    """A model's steady pressures are taken as they are. A variant's friction then changes only the swing."""
    check_setup(setup)
    check_scenario(setup, scenario)
    network, follows = setup.network, follows_model(setup, scenario)
    modelled = network and (follows or network.origin or any(link.flow_l_s is not None for link in network.links))
    static_m, running_m, valve_m = _nodes_m(setup, scenario, follows)
    lift_m = (WET_M - min(WET_M, valve_m, *running_m.values())) * follows  # a main that runs dry cannot be simulated
    envelopes_in_turn = envelopes_of(setup, replace(scenario, pressure_m=valve_m + lift_m))
    drawn, *variants = ({each.pipe: _lowered(each, lift_m) for each in some} for some in envelopes_in_turn)
    allowance = ALLOWANCE + WEAR_ALLOWANCE * scenario.street.wear
    points: dict[str | None, Real] = {}
    for pipe, first in drawn.items():  # with other wave speeds, a little more or less of a town is simulated
        envelopes = [first, *(variant[pipe] for variant in variants if pipe in variant)]
        position_m = np.concatenate([each.position_m for each in envelopes])
        drawn_m = np.interp(position_m, first.position_m, first.steady_m)
        steady_m = drawn_m if modelled else np.concatenate([each.steady_m for each in envelopes])
        if network and pipe:
            link = network.link(pipe)
            regained_m = [static_m[end] - running_m[end] for end in (link.start, link.end)]
            still_m = drawn_m + np.interp(position_m, (0, link.section.length_m), regained_m)
        else:
            still_m = first.steady_m[0] + setup.elevation_at(0) - setup.elevation_at(position_m)
        swings_m = allowance * np.hstack([swing_m(each) for each in envelopes])
        points[pipe] = np.vstack([position_m, still_m, steady_m, swings_m])
    if network:
        points |= dict(_beyond(network, points, static_m, running_m))
    owners = np.repeat(np.arange(len(points)), [each.shape[1] for each in points.values()])
    own_m = (network.link(pipe).pressure_rating_m if network and pipe else None for pipe in points)
    rating_m = np.array([each or setup.pressure_rating_m or np.inf for each in own_m])[owners]
    columns = np.hstack(list(points.values()))
    return Margins(network, static_m, tuple(drawn.values()), tuple(points), owners, rating_m, *columns)


def swing_m(envelope: Envelope) -> Real:
    """A row for up from the steady pressure, and one for down."""
    return np.array([envelope.highest_m - envelope.steady_m, envelope.steady_m - envelope.lowest_m])


def _nodes_m(setup: Setup, scenario: Scenario, follows: bool) -> tuple[dict[str, float], dict[str, float], float]:
    """The pressure at each node that the wave reaches, before the valve is opened and after; then the valve's."""
    if (network := setup.network) is None or setup.valve is None:
        return {}, {}, scenario.pressure_m
    running = Supply(network, setup.valve, scenario.valve.start_opening * scenario.flow_l_s)
    names, valve_m = paths_from(network, setup.valve).nodes, running.pressure_m(setup.valve)
    rise_m = 0.0 if follows else scenario.pressure_m - valve_m
    static_m, running_m = (
        {name: supply.pressure_m(Place(name), rise_m) for name in names} for supply in (Supply(network), running)
    )
    return static_m, running_m, valve_m + rise_m


def _lowered(envelope: Envelope, by_m: float) -> Envelope:
    return replace(envelope, **{name: getattr(envelope, name) - by_m for name in ("steady_m", "lowest_m", "highest_m")})


def _beyond(
    network: Network, points: dict[str | None, Real], static_m: dict[str, float], running_m: dict[str, float]
) -> Iterator[tuple[str, Real]]:
    """The ends of a town's pipes that were not simulated. They are allowed the greatest swing that leaves for them."""

    def reached_ends(link: Link) -> Sequence[tuple[float, str]]:
        ends = ((0.0, link.start), (link.section.length_m, link.end))
        return [end for end in ends if end[1] in static_m and network.node(end[1]).kind != "reservoir"]

    far = [link for link in network.links if not link.shut and link.name not in points and reached_ends(link)]
    edge = {link.name for each in far for _, node in reached_ends(each) for link in network.links_at(node)}
    swings_m = np.max([(0, 0), *(points[pipe][3:].max(axis=1) for pipe in edge & points.keys())], axis=0).tolist()
    for link in far:
        rows = [(at_m, static_m[node], running_m[node], *swings_m) for at_m, node in reached_ends(link)]
        yield link.name, np.array(rows).T
