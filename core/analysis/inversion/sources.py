"""The square law of friction, the orifice law and air's stiffness, put back into the linear model as sources.

They are worked out from the wave that passes them, and again from the corrected wave until the correction settles.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from core.analysis.inversion.model import Key, Kind, Name
from core.analysis.inversion.state import Lump, State
from core.arrays import Complex, Index, Real
from core.constants import ATMOSPHERE_M
from core.hydraulics.fields import Sources, field_at
from core.hydraulics.media import leak_flow_m_s
from core.hydraulics.nonlinear import air_bend_m, orifice_bend, square_law

_RIPPLE = (
    1.5  # friction lumped at n points ripples by about its loss over 10 n, which is to stay below 0.15 of the noise
)
_MOST_POINTS = 70


class Friction(NamedTuple):
    """The points that stand for a span's friction, and the share of the span that each stands for."""

    ends: Index  # of cells
    widths: Real
    spreading: Complex  # over the time that a wave takes from one point to the next, which ends their ripple


@dataclass(frozen=True, eq=False)
class Bends:
    """The sources, for each unit of what causes them.

    `friction` is each span's loss of head at its points for a unit loss coefficient, and `steady_slopes` is its slope
    for the steady flow there, in time. `lumps` has each lump's outflow or loss of head for a unit size, and
    `throttle_slopes` the slope of a throttle's for the steady flow through it.
    """

    friction: dict[int, Complex] = field(default_factory=dict)
    steady_slopes: dict[int, Real] = field(default_factory=dict)
    lumps: dict[tuple[Key, int], Complex] = field(default_factory=dict)
    throttle_slopes: dict[Key, Complex] = field(default_factory=dict)


def friction_points(state: State) -> dict[int, Friction]:
    """Enough points on each span that has cells, and none where friction is far below the noise."""
    model, observation = state.model, state.observation
    swings_m3_s = observation.trial.closure.height / state.impedances_s_m2
    loss_m = float(np.maximum(state.losses_s2_m5, state.unit_losses_s2_m5 * 0.01) @ swings_m3_s**2)
    if loss_m < 0.1 * observation.noise_m:
        return {}
    # Powers of two keep the choice from changing with every step of the fit.
    wanted = min(2 ** np.ceil(np.log2(max(_RIPPLE * loss_m / observation.noise_m, 6))), _MOST_POINTS)
    chosen = {}
    for span, (cells, time_s) in enumerate(zip(model.cells, model.mesh.spans_s, strict=True)):
        if count := min(int(np.ceil(wanted * time_s / (model.mesh.trip_s / 2))), cells // 2):
            ends = np.round((np.arange(count) + 0.5) * cells / count).astype(np.intp)
            widths = np.diff([0, *((ends[1:] + ends[:-1]) / 2), cells]) / cells
            spread = state.s * max(state.spans_s[span] / count - 1 / observation.rate_hz, 1e-9)
            chosen[span] = Friction(ends, widths, np.asarray(np.sinh(spread) / spread))
    return chosen


def sources_of(state: State, points: dict[int, Friction], bends: Bends) -> dict[int, Sources]:
    found = {}
    for span, lumps in enumerate(state.lumps_on):
        rows: list[int] = []
        losses: list[Complex] = []
        outflows: list[Complex] = []
        nothing = np.zeros_like(state.s)
        if span in points and len(bends.friction.get(span, ())) == len(points[span].ends):
            rows += state.grids[span][points[span].ends].tolist()
            losses += list(state.losses_s2_m5[span] * bends.friction[span])
            outflows += [nothing] * len(rows)
        for lump in lumps:
            if (bend := bends.lumps.get((lump.key, lump.index))) is not None:
                rows.append(lump.segment + 1)
                source = lump.size * strength(state, lump) * bend
                losses.append(source if lump.kind is Kind.THROTTLE else nothing)
                outflows.append(nothing if lump.kind is Kind.THROTTLE else source)
        if rows:
            order = np.argsort(rows)
            found[span] = Sources(
                state.reaches[span], np.array(rows)[order], np.array(losses)[order], np.array(outflows)[order]
            )
    if (bend := bends.lumps.get((key := Key(Name.RISER, 0, state.test), 2))) is not None:
        loss = state.model.values[key][2] * bend[None]
        found[len(state.lumps_on)] = Sources(state.reaches[-1], np.array([1]), loss, np.zeros_like(loss))
    return found


def strength(state: State, lump: Lump) -> float:
    """The share of a lump that bends: of a pocket, only the air."""
    return float(state.model.values[Key(Name.POCKET, lump.key.item)][1]) if lump.kind is Kind.POCKET else 1.0


def bends_of(state: State, points: dict[int, Friction], heads: Complex, sources: dict[int, Sources]) -> Bends:
    """The sources that the wave drives, given its band-limited heads at the nodes and the sources so far."""
    time, bends = state.observation.timebase, Bends()
    for span, (reach, lumps) in enumerate(zip(state.reaches, state.lumps_on, strict=False)):
        usual_m3_s = state.observation.trial.closure.height / state.impedances_s_m2[span] + state.secants_m3_s[span]
        if span in points:
            ends, widths, spreading = points[span]
            flow_m3_s = time.record(field_at(reach, heads, state.grids[span][ends], sources.get(span))[:, 1], long=True)
            steady_m3_s = state.flows_at(span, ends / state.model.cells[span], widths)[:, None]
            loss, slope = square_law(flow_m3_s, steady_m3_s, usual_m3_s)
            # A narrower bore loses more, by D⁻⁵, than the reach's linear friction, which goes as its impedance.
            bore = reach.profile[state.grids[span][ends], None]
            loss = bore * (bore**1.5 * loss - state.secants_m3_s[span] * flow_m3_s)
            bends.friction[span] = time.faded(loss * widths[:, None]) * spreading
            bends.steady_slopes[span] = slope * widths[:, None]
        if bending := [
            lump for lump in lumps if lump.size > 0 and lump.kind in (Kind.LEAK, Kind.THROTTLE, Kind.POCKET)
        ]:
            rows = np.array([lump.segment + 1 for lump in bending])
            for lump, (head, flow) in zip(bending, field_at(reach, heads, rows, sources.get(span)), strict=True):
                if lump.kind is Kind.THROTTLE:
                    flow_m3_s = time.record(flow, long=True)
                    loss, slope = square_law(flow_m3_s, lump.flow_m3_s, usual_m3_s)
                    bends.lumps[lump.key, 0] = time.faded(loss - state.unit(lump)[0].real * flow_m3_s)
                    bends.throttle_slopes[lump.key] = time.faded(slope)
                else:
                    bends.lumps[lump.key, lump.index] = _outflow_bend(state, lump, head)
    riser = state.model.values.get(key := Key(Name.RISER, 0, state.test))
    if riser is not None and riser[2] * abs(state.change_m3_s) > state.observation.noise_m:
        # A hydrant loses head by the square of the flow, of which the riser's resistance is the secant.
        flow = field_at(state.reaches[-1], heads, np.array([1]), sources.get(len(state.lumps_on)))[0, 1]
        done = np.clip(time.record(flow, long=True) / state.change_m3_s, -0.2, 1.2)
        bends.lumps[key, 2] = time.faded(abs(state.change_m3_s) * done * (done - 1))
    return bends


def _outflow_bend(state: State, lump: Lump, head: Complex) -> Complex:
    time = state.observation.timebase
    if lump.kind is Kind.LEAK:
        return time.faded(orifice_bend(time.record(head, long=True), lump.pressure_m)) * leak_flow_m_s(lump.pressure_m)
    return time.faded(air_bend_m(time.record(head, long=True), lump.pressure_m + ATMOSPHERE_M)) * state.s
