"""Running pumps and regulating valves: their curves in steady flow, and their laws in a wave."""

from collections.abc import Sequence

import numpy as np

from core.arrays import Real
from core.networks import Device
from core.simulation.flows import Conduit

USUAL_HEAD_M = {"pump": 30.0, "regulator": 20.0}
USUAL_FLOW_L_S = 20.0
USUAL_AIR_M3 = 0.5
LEAST_HEAD_M = 0.1
DROOP = 0.02  # the share of a regulator's loss that grows with the square of its flow
PILOT_S = 5.0


def curve(device: Device, start: int, end: int) -> Conduit:
    """A curve through the duty point. A pump's is EPANET's for one point: H = H₀·(4 − (Q/Q₀)²)/3."""
    flow_m3_s = abs(device.flow_l_s or USUAL_FLOW_L_S) / 1000
    head_m = max(USUAL_HEAD_M[device.kind] if device.head_m is None else device.head_m, LEAST_HEAD_M)
    if device.kind == "pump":
        return Conduit(start, end, head_m / (3 * flow_m3_s**2), flow_m3_s, 4 * head_m / 3, one_way=True)
    resistance = DROOP * head_m / max(flow_m3_s, USUAL_FLOW_L_S / 1000) ** 2
    return Conduit(start, end, resistance, flow_m3_s, resistance * flow_m3_s**2 - head_m, one_way=True)


class Pumps:
    """Pumps at a fixed speed, each on its curve and behind a check valve. `impedance` is every junction's."""

    def __init__(self, curves: Sequence[Conduit], impedance: Real) -> None:
        self._junctions = np.array([(each.start, each.end) for each in curves]).T
        self._resistance, self._lift_m = np.array([(each.resistance, each.lift_m) for each in curves]).T
        self._half, self._response = impedance[self._junctions].mean(axis=0), impedance[self._junctions] * [[-1], [1]]

    def __call__(self, head: Real, step: int) -> None:
        arriving = head[self._junctions]
        drive = np.maximum(arriving[0] - arriving[1] + self._lift_m, 0)
        flow = drive / (self._half + np.sqrt(self._half**2 + self._resistance * drive))
        head[self._junctions] = arriving + self._response * flow


class Regulators:
    """Orifices, Q = k·sqrt(H₁ − H₂), which pass nothing backwards, and whose pilots restore the outlet's head.

    A pilot moves k at the rate (H_set − H₂)/(B₂·sqrt(ΔH)·PILOT_S), where ΔH is the steady loss. A nearly shut valve
    that feeds an endless pipe of impedance B₂ then makes an error good with the time constant `PILOT_S`.
    """

    def __init__(
        self, curves: Sequence[Conduit], impedance: Real, head_m: Real, flow_m3_s: Real, step_s: float
    ) -> None:
        self._junctions = np.array([(each.start, each.end) for each in curves]).T
        resistance, lift_m = np.array([(each.resistance, each.lift_m) for each in curves]).T
        own, loss_m = impedance[self._junctions], resistance * flow_m3_s**2 - lift_m
        self._half, self._response = own.mean(axis=0), own * [[-1], [1]]
        self._set_m, self._opening = head_m[self._junctions[0]] - loss_m, np.maximum(flow_m3_s, 0) / np.sqrt(loss_m)
        self._pilot = step_s / (own[1] * np.sqrt(loss_m) * PILOT_S)

    def __call__(self, head: Real, step: int) -> None:
        """With b = k·(B₁ + B₂)/2, sqrt(H₁ − H₂) = sqrt(b² + C₁ − C₂) − b."""
        arriving, half = head[self._junctions], self._opening * self._half
        flow = self._opening * (np.sqrt(half**2 + np.maximum(arriving[0] - arriving[1], 0)) - half)
        head[self._junctions] = arriving = arriving + self._response * flow
        self._opening = np.maximum(self._opening + self._pilot * (self._set_m - arriving[1]), 0)
