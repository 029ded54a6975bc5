"""What can stand at a junction, as tables for the kernel, which has their equations.

A row is one thing: its junction `at`, its constants and its state. `impedance` is always that of the junctions, B.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.arrays import Index, Real
from core.constants import ATMOSPHERE_M
from core.simulation.devices import PILOT_S
from core.simulation.flows import Conduit

POLYTROPIC_EXPONENT = 1.2  # between isothermal and adiabatic air

Table = NDArray[Any]  # of records, whose fields compiled code reads as attributes


class Laws(NamedTuple):
    orifices: Table
    passages: Table
    pockets: Table
    splits: Table
    regulators: Table
    tanks: Table
    check_valves: Table


def table(places: dict[str, Index], **values: Real | float) -> Table:
    """Places are unsigned, which spares compiled code the check for an index that counts from the end."""
    kinds = [(name, np.uintp) for name in places], [(name, np.float64) for name in values]
    rows = np.empty(len(next(iter(places.values()))), np.dtype([*kinds[0], *kinds[1]], align=True))
    for name, column in (places | values).items():
        rows[name] = column
    return rows


def orifices(at: Index, impedance: Real, coefficient: Real, elevation_m: Real, step_s: float) -> Table:
    """Leaks, customers and the valve: q = k·sqrt(H − z), and `half` is B·k/2.

    They draw no air in. Where the head would fall below the vapour's, a cavity holds it there until the water is back.
    """
    half, rate = impedance * coefficient / 2, step_s / impedance
    return table({"at": at}, half=half, elevation_m=elevation_m, rate=rate, cavity_m3=0)


def passages(curves: Sequence[Conduit], impedance: Real) -> Table:
    """Throttles, and pumps at a fixed speed behind their check valves. `impedance` is every junction's."""
    start, end, resistance, lift_m, one_way = _columns(curves)
    return table(
        {"start": start, "end": end},
        before=impedance[start],
        beyond=impedance[end],
        resistance=resistance,
        lift_m=lift_m,
        least_m=np.where(one_way, 0, -np.inf),
    )


def regulators(curves: Sequence[Conduit], impedance: Real, head_m: Real, flow_m3_s: Real, step_s: float) -> Table:
    """Orifices, Q = k·sqrt(H₁ − H₂), which pass nothing backwards, and whose pilots restore the outlet's head.

    A pilot moves k at the rate (H_set − H₂)/(B₂·sqrt(ΔH)·PILOT_S), where ΔH is the steady loss. A nearly shut valve
    that feeds an endless pipe of impedance B₂ then makes an error good with the time constant `PILOT_S`.
    `impedance` and `head_m` are every junction's.
    """
    start, end, resistance, lift_m, _ = _columns(curves)
    loss_m = resistance * flow_m3_s**2 - lift_m
    return table(
        {"start": start, "end": end},
        before=impedance[start],
        beyond=impedance[end],
        set_m=head_m[start] - loss_m,
        opening=np.maximum(flow_m3_s, 0) / np.sqrt(loss_m),
        pilot=step_s / (impedance[end] * np.sqrt(loss_m) * PILOT_S),
    )


def pockets(at: Index, impedance: Real, volume_m3: Real, head_m: Real, elevation_m: Real, step_s: float) -> Table:
    """Air that keeps p·V^n constant, while the water that flows in takes its volume."""
    vacuum_m = elevation_m - ATMOSPHERE_M
    return table(
        {"at": at},
        rate=step_s / (2 * impedance),
        vacuum_m=vacuum_m,
        constant=(head_m - vacuum_m) * volume_m3**POLYTROPIC_EXPONENT,
        volume_m3=volume_m3,
        pressure_m=head_m - vacuum_m,
        half_step_m3=0,
    )


def splits(at: Index, drop_m: Real, exponent: Real, head_m: Real, elevation_m: Real) -> Table:
    """Leaks that open with the pressure p: q = q₀·(p/p₀)^N. `drop_m` is B·q₀, and `share` is p/p₀."""
    steady_m = head_m - elevation_m
    return table({"at": at}, drop_m=drop_m, exponent=exponent, elevation_m=elevation_m, steady_m=steady_m, share=1)


def tanks(at: Index, impedance: Real, level_m: Real, resistance: Real, filling: float) -> Table:
    """Sources whose head moves by `resistance` times the change in flow, and whose level by `filling` times it a step.

    They are given C + B·Q, where Q is what they supply in steady flow.
    """
    yielding = resistance + filling / 2
    return table({"at": at}, level_m=level_m, filling=filling, yielding=yielding, impedance=impedance + yielding)


def check_valves(at: Index, level_m: Real, supply_m: Real, lag: float) -> Table:
    """Reservoirs that turn into dead ends once water has flowed `backwards` into them for `lag` steps.

    They are given C + B·Q, like tanks, and `supply_m` is that B·Q.
    """
    return table({"at": at}, level_m=level_m, supply_m=supply_m, lag=lag, backwards=0)


def _columns(curves: Sequence[Conduit]) -> tuple[Index, Index, Real, Real, Real]:
    start, end, resistance, _, lift_m, one_way = np.array(curves, dtype=float).reshape(-1, len(Conduit._fields)).T
    return start.astype(np.intp), end.astype(np.intp), resistance, lift_m, one_way
