"""Pumps, regulating valves and air vessels, in words."""

from core.networks import Device, DeviceKind
from leakgui.text.places import node_name
from leakgui.text.units import Units

DEVICE_NAMES: dict[DeviceKind, str] = {"pump": "pump", "regulator": "regulating valve", "vessel": "air vessel"}


def device_facts(device: Device, units: Units) -> str:
    """Such as "from node 7 to node 8, 12 L/s, adds 30.0 m"."""
    node, change = node_name(device.node), "adds" if device.kind == "pump" else "takes away"
    facts = [
        f"at {node}" if device.inlet is None else f"from {node_name(device.inlet)} to {node}",
        device.flow_l_s and units.flow.format(device.flow_l_s),
        device.head_m and f"{change} {units.head.format(device.head_m)}",
        device.volume_m3 and f"{units.volume.format(device.volume_m3)} of air",
    ]
    return ", ".join(str(fact) for fact in facts if fact)
