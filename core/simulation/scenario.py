"""What a simulated test adds to a setup: the leaks, the valve's move, the logger, and what the drawing misses."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, is_dataclass, replace
from typing import Any

import numpy as np

from core.arrays import Real

# The share of its move that the valve has made, against the share of the time.
SHAPES: dict[str, Callable[[Real], Real]] = {
    "smooth": lambda time: (1 - np.cos(np.pi * time)) / 2,
    "linear": lambda time: time,
    "early": lambda time: 1 - (1 - time) ** 3,
    "late": lambda time: time**3,
    "uneven": lambda time: time - np.sin(4 * np.pi * time) / (4 * np.pi),
    # A lever that starts and stops gently and sticks twice on its way, on a valve that bites late.
    "hand": lambda time: ((1 - np.cos(np.pi * time - 0.13 * np.sin(6 * np.pi * time))) / 2) ** 1.5,
}


@dataclass(frozen=True)
class Leak:
    """A hole that passes area·sqrt(2g·pressure). The area is effective: discharge coefficient times hole area.

    Here and below, `pipe` is None on a line. In a network the position counts from that pipe's start node, and a leak
    at the very end of a pipe is at the node. A split that opens with the pressure has that area in steady flow, and
    a flow that goes with the pressure to a larger `exponent`.
    """

    position_m: float
    area_m2: float
    pipe: str | None = None
    exponent: float = 0.5


@dataclass(frozen=True)
class Throttle:
    """A partly shut valve in the line, which loses `loss` velocity heads."""

    position_m: float
    loss: float
    pipe: str | None = None


@dataclass(frozen=True)
class ShutValve:
    """A valve that is shut, on a pipe that the drawing has open."""

    position_m: float
    pipe: str | None = None


@dataclass(frozen=True)
class Branch:
    """A dead-end branch, with the wall and wave speed of the main where it leaves it."""

    position_m: float
    length_m: float
    diameter_m: float
    pipe: str | None = None


@dataclass(frozen=True)
class AirPocket:
    """Trapped air, of this volume at the steady pressure."""

    position_m: float
    volume_m3: float
    pipe: str | None = None


@dataclass(frozen=True)
class BoreChange:
    """A stretch, from `position_m` onwards, whose bore is not the drawing's."""

    position_m: float
    length_m: float
    diameter_m: float
    pipe: str | None = None


@dataclass(frozen=True)
class WeakWall:
    """A stretch, from `position_m` onwards, whose wall has lost strength: its wave is slower by the share `slowing`."""

    position_m: float
    length_m: float
    slowing: float
    pipe: str | None = None


@dataclass(frozen=True)
class PlasticPiece:
    """A stretch, from `position_m` onwards, that has been replaced with PE of the same bore."""

    position_m: float
    length_m: float
    pipe: str | None = None


Fitting = Leak | Throttle | ShutValve | Branch | AirPocket
Stretch = BoreChange | WeakWall | PlasticPiece
Feature = Throttle | ShutValve | Branch | AirPocket | Stretch


@dataclass(frozen=True)
class Street:
    """What a main has in the ground and no drawing shows. By default, nothing.

    `wear` is the standard deviation of the wave speed along a pipe, as a share of it. `drawing_share` of the houses
    draw water all the time, and `taps_per_minute` other taps are opened for a while. The valve, and any sensor at the
    same place, stands on a riser and a hose of these lengths. `street_seed` decides where everything lies.

    `hose_beyond_m` is a hose between that sensor and the valve. `free_air` is the share of the main's volume that is
    bubbles, `hydrant_air` that of the hydrants which hold air, and `metal_share` that of the house connections which
    are of copper or lead, and have a house's plumbing behind them. `house_air` is the share of the houses whose
    plumbing holds a cushion of air.
    """

    wear: float = 0.0
    hydrant_spacing_m: float | None = None
    houses_per_km: float = 0.0
    drawing_share: float = 0.1
    taps_per_minute: float = 0.0
    riser_m: float = 0.0
    riser_bore_m: float = 0.09
    hose_m: float = 0.0
    street_seed: int = 0
    hose_beyond_m: float = 0.0
    free_air: float = 0.0
    hydrant_air: float = 0.0
    metal_share: float = 0.0
    house_air: float = 0.0

    @property
    def has_side_pipes(self) -> bool:
        mounts = self.riser_m, self.hose_m, self.hose_beyond_m
        return any((self.hydrant_spacing_m, self.houses_per_km, self.taps_per_minute, *mounts))


# The states of a main, from the easiest to test to the hardest.
STATES = {
    "new": Street(),
    "worn": Street(wear=0.02, hydrant_spacing_m=120.0, riser_m=2.4),
    "houses": Street(wear=0.02, hydrant_spacing_m=120.0, houses_per_km=20.0, riser_m=2.4),
    "busy": Street(wear=0.02, hydrant_spacing_m=120.0, houses_per_km=20.0, taps_per_minute=4.0, riser_m=2.4),
}


@dataclass(frozen=True)
class Reservoir:
    """By default the head is fixed.

    With `give`, it falls as more is drawn, as a pump's does: by that share of the Joukowsky head of the extra flow.
    With `area_m2`, the reservoir is a small tank whose inflow stays as it was. With `slam_s`, a check valve shuts once
    water has flowed back into the reservoir for so long.
    """

    give: float = 0.0
    area_m2: float | None = None
    slam_s: float | None = None


@dataclass(frozen=True)
class ValveMove:
    """The valve's move from one opening to another, where 0 is shut and 1 passes the scenario's flow.

    With `bounce` it springs back off its seat by that share of its move, for as long again as the move took.
    """

    duration_s: float = 0.05
    shape: str = "smooth"
    start_opening: float = 1.0
    end_opening: float = 0.0
    bounce: float = 0.0

    def opening(self, time_s: Real) -> Real:
        done = SHAPES[self.shape](np.clip(time_s / self.duration_s, 0, 1))
        done = done - self.bounce * np.sin(np.pi * np.clip(time_s / self.duration_s - 1, 0, 1)) ** 2
        return np.asarray(self.start_opening + (self.end_opening - self.start_opening) * done)


@dataclass(frozen=True)
class Noise:
    """Standard deviations in metres of water, but for `spike_m`, a spike's usual height.

    `colour` is the correlation of the broad noise from one sample to the next. The resonances are the pipe's own.
    """

    level_m: float = 0.02
    colour: float = 0.7
    drift_m: float = 0.01
    pump_m: float = 0.0
    pump_hz: float = 24.5
    resonance_m: float = 0.0
    spikes_per_minute: float = 0.0
    spike_m: float = 0.5


@dataclass(frozen=True)
class Logger:
    """`gains` is empty, or has a value for each sensor. `clip_m` is the top of the sensors' range.

    Air in the sensors' tappings makes them ring at `tapping_hz`. The first sensor's standpipe shakes at `shaking_hz`.
    """

    rate_hz: float = 200.0
    steady_s: float = 60.0
    noise: Noise = Noise()
    gains: tuple[float, ...] = ()
    clip_m: float | None = None
    tapping_hz: float | None = None
    shaking_hz: float | None = None


@dataclass(frozen=True)
class Scenario:
    """One valve test. `pressure_m` is the gauge head at the valve before it moves.

    The true wave speeds are the setup's times `wave_speed_factor`. `creep` replaces the material's in each plastic
    section. After the valve has stopped, the record goes on for `record_s`, or else for `periods` of the wave, 4L/a
    each. In a network L/a is the time to the farthest point, but in a town the periods end after about 6 s. All
    reservoirs are raised or lowered together to give `pressure_m`. `seed` decides the noise, and when customers open
    their taps.
    """

    flow_l_s: float
    pressure_m: float = 40.0
    leaks: tuple[Leak, ...] = ()
    valve: ValveMove = ValveMove()
    logger: Logger = Logger()
    features: tuple[Feature, ...] = ()
    reservoir: Reservoir = Reservoir()
    wave_speed_factor: float = 1.0
    unsteady_friction: bool = True
    creep: tuple[tuple[float, float], ...] | None = None
    periods: float = 5.0
    seed: int = 0
    street: Street = Street()
    record_s: float | None = None

    def values(self) -> dict[str, Any]:
        """The fields of the scenario and of its valve, logger, noise, reservoir and street, whose names all differ."""
        return _flattened(self)

    def with_values(self, values: Mapping[str, Any]) -> "Scenario":
        """The scenario with those of its `values`, or whole parts such as `street`, that are named here changed."""
        changed: Scenario = _with_values(self, values)
        return changed


def _flattened(part: Any) -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for name, value in vars(part).items():
        flat |= _flattened(value) if is_dataclass(value) else {name: value}
    return flat


def _with_values(part: Any, values: Mapping[str, Any]) -> Any:
    changes = {
        name: _with_values(values.get(name, value), values) if is_dataclass(value) else values.get(name, value)
        for name, value in vars(part).items()
    }
    return replace(part, **changes)
