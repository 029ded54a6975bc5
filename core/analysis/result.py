"""What an analysis finds: all that the window, a report or a campaign needs, with no further computing."""

import math
from dataclasses import dataclass
from typing import Any, Literal

from core import __version__
from core.analysis.settings import Settings
from core.arrays import Real
from core.messages import Notice
from core.networks import Place

Verdict = Literal["leak", "no_leak", "inconclusive"]
Change = Literal["gone", "smaller", "same", "larger", "unclear"]
Interval = tuple[float, float]

JSON_VERSION = 1
MOST_LEAKS = 4
_VAGUE_M = 100.0  # a judgement: about as much street as a crew listens along in one go
_SPLIT_EXPONENT = (
    1.5  # of the pressure, in the flow of a lengthwise split (Van Zyl and Cassa, J. Hydraul. Eng. 140, 2014)
)


@dataclass(frozen=True)
class Alternative:
    """Another place that explains the record about as well."""

    pipe: str | None
    position_m: float
    position_interval_m: Interval


@dataclass(frozen=True)
class Leak:
    """One leak, with 95% intervals. The area is effective: discharge coefficient times hole area.

    Here and below, `pipe` is None on a line, whose positions count from the reservoir. In a network they count from
    the pipe's start node. Longitude and latitude are in WGS 84.
    """

    position_m: float
    position_interval_m: Interval
    area_m2: float
    area_interval_m2: Interval
    flow_l_s: float
    flow_interval_l_s: Interval
    p_value: float
    pipe: str | None = None
    alternatives: tuple[Alternative, ...] = ()
    x: float | None = None
    y: float | None = None
    longitude: float | None = None
    latitude: float | None = None

    @property
    def is_vague(self) -> bool:
        """Whether its range is too long to send a crew to one point of it."""
        return self.position_interval_m[1] - self.position_interval_m[0] > _VAGUE_M

    @property
    def split_flow_l_s(self) -> float:
        """The least that it passes if it is a split that opens with the pressure, which echoes as a larger hole."""
        return self.flow_interval_l_s[0] * 0.5 / _SPLIT_EXPONENT


@dataclass(frozen=True)
class LeakChange:
    """What became of a leak of an earlier test. `leak` is as it was then, and the flows are those of the later test.

    The change is "unclear" where that test can show neither that the leak still runs nor that most of it has gone.
    """

    leak: Leak
    change: Change
    flow_l_s: float
    flow_interval_l_s: Interval


@dataclass(frozen=True)
class Echo:
    """An echo that no leak explains: where it starts, and what it looks like."""

    position_m: float
    kind: Literal["restriction", "widening"]
    pipe: str | None = None


@dataclass(frozen=True)
class Feature:
    """Something that the drawing lacks, and that is no leak. `echo_share` is its echo over the wave that meets it.

    A pocket takes water in and gives it back: trapped air, or a short dead-end branch. `shut` is a valve that is
    shut on a pipe that the drawing has open.
    """

    pipe: str | None
    position_m: float
    kind: Literal["narrowing", "widening", "throttle", "pocket", "shut"]
    echo_share: float


@dataclass(frozen=True)
class WallAnomaly:
    """A stretch whose impedance a/(gA) differs clearly from the rest of its pipe: −0.12 is 12% lower."""

    pipe: str | None
    start_m: float
    end_m: float
    impedance_change: float


@dataclass(frozen=True, eq=False)
class WallProfile:
    """The impedance along a pipe as a change from that pipe's usual one, and its standard deviation."""

    pipe: str | None
    position_m: Real
    impedance_change: Real
    error: Real


@dataclass(frozen=True)
class Coverage:
    """What a test of a network saw of one pipe, which took part from `start_m` to `end_m`.

    The detectable sizes hold along three quarters of what was seen of it, and those ruled out along 95%. They are None
    if none of the pipe was seen.
    """

    pipe: str
    start_m: float
    end_m: float
    wave_speed_m_s: float
    blind_m: tuple[Interval, ...]
    detectable_area_m2: float | None
    detectable_flow_l_s: float | None
    ruled_out_area_m2: float | None
    ruled_out_flow_l_s: float | None


@dataclass(frozen=True, eq=False)
class Scan:
    """The test along the pipe.

    `score` is the detector's statistic at each position, as a number of standard deviations, and a leak is
    declared where it passes `threshold`. The detectable sizes are infinite where the test is blind.
    """

    position_m: Real
    score: Real
    threshold: float
    detectable_area_m2: Real
    detectable_flow_l_s: Real
    pipe: str | None = None


@dataclass(frozen=True, eq=False)
class Comparison:
    """Measured and modelled gauge head at one sensor in one test; time counts from the start of the closure.

    `clock_offset_s` is how far a logger's own clock was ahead of the first logger's, where both have dates.
    """

    source: str
    channel: str
    time_s: Real
    measured_m: Real
    modelled_m: Real
    clock_offset_s: float | None = None


@dataclass(frozen=True)
class Diagnostics:
    """The figures behind a verdict. `misfit` is the residual over the noise, 1 for a perfect model."""

    section_wave_speeds_m_s: tuple[float, ...]
    friction_factor: float
    valve_flow_l_s: float
    closure_s: float
    surge_m: float
    noise_m: float
    misfit: float
    steady_s: float
    tests: int
    dimension: int
    secondary_count: int
    rho: float | None


@dataclass(frozen=True)
class Contribution:
    """One test's part in an answer from several. One that is not `used` has a `reason`.

    The rest is what it gives alone: its `verdict`, or None if it could not be analysed; the length of main that it
    sees, and of that the pipes which no other test does; and which of the answer's leaks it shows, counted from 0.
    An `earlier` one is from before a leak came or went, and is the baseline of the others.
    """

    name: str
    used: bool
    reason: str | None = None
    verdict: Verdict | None = None
    seen_m: float = 0.0
    only_m: float = 0.0
    leaks: tuple[int, ...] = ()
    valve: Place | None = None
    earlier: bool = False


@dataclass(frozen=True, eq=False)
class Result:
    """A verdict and its grounds.

    An inconclusive result has the reason and the next step as its first warning. Where the record allowed no
    test, or no model fits it, `scan`, `diagnostics` and the detectable sizes are None and `p_value` is 1.

    The detectable sizes are medians along the pipes around the test, and those ruled out hold for 95% of what was
    seen. A network has `pipes` and `scans` in place of `blind_m` and `scan`. `baseline_leaks` were there in the
    earlier test, and still are, and `leak_changes` has what became of each that was. Only an answer from several tests
    has `tests`.
    """

    verdict: Verdict
    method: Literal["ld-scm", "ld-rscm"]
    method_reason: str
    p_value: float
    wave_speed_m_s: float
    settings: Settings
    leaks: tuple[Leak, ...] = ()
    detectable_area_m2: float | None = None
    detectable_flow_l_s: float | None = None
    blind_m: tuple[Interval, ...] = ()
    warnings: tuple[Notice, ...] = ()
    echo: Echo | None = None
    scan: Scan | None = None
    comparisons: tuple[Comparison, ...] = ()
    diagnostics: Diagnostics | None = None
    against_baseline: bool = False
    simulated: bool = False
    program_version: str = __version__
    ruled_out_area_m2: float | None = None
    ruled_out_flow_l_s: float | None = None
    features: tuple[Feature, ...] = ()
    wall_anomalies: tuple[WallAnomaly, ...] = ()
    walls: tuple[WallProfile, ...] = ()
    pipes: tuple[Coverage, ...] = ()
    scans: tuple[Scan, ...] = ()
    baseline_leaks: tuple[Leak, ...] = ()
    tests: tuple[Contribution, ...] = ()
    leak_changes: tuple[LeakChange, ...] = ()

    def to_json(self) -> dict[str, Any]:
        """Everything but the curves, as strict JSON values: a number that is not finite becomes null."""
        left_out = ("scan", "scans", "walls", "comparisons", *["tests"] * (not self.tests))
        summary = {name: value for name, value in vars(self).items() if name not in left_out}
        return {"format_version": JSON_VERSION} | {name: _plain(value) for name, value in summary.items()}


def _plain(value: Any) -> Any:
    if hasattr(value, "__dataclass_fields__"):
        return {name: _plain(item) for name, item in vars(value).items()}
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return value
