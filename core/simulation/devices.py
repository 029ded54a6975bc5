"""The curves of running pumps and regulating valves."""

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
