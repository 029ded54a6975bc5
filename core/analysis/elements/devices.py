"""Running pumps, regulating valves and air vessels, linear about their steady flow."""

import numpy as np

from core.analysis.elements.branch import Branch, Resistance
from core.analysis.priors import believed
from core.analysis.survey.experiment import Experiment
from core.analysis.survey.mesh import Mesh
from core.arrays import Complex, Real
from core.constants import ATMOSPHERE_M
from core.hydraulics.nonlinear import POLYTROPIC_EXPONENT
from core.networks import Device

_USUAL_AIR_M3 = 0.3
_LEAST_FLOW_L_S = 0.1


def device_element(experiment: Experiment, device: Device) -> Branch:
    return {"pump": Pump, "regulator": Regulator, "vessel": Vessel}[device.kind](experiment, device)


class Pump(Resistance):
    """Its head falls as more is drawn, by the slope of its curve. Its speed and its suction side follow slowly."""

    def __init__(self, experiment: Experiment, device: Device) -> None:
        super().__init__(*_about(experiment.mesh, device, 2 / 3, "pump_slope"), device)


class Regulator(Resistance):
    """To a front it is an orifice. Its pilot then restores the pressure, and the resistance fades."""

    def __init__(self, experiment: Experiment, device: Device) -> None:
        super().__init__(*_about(experiment.mesh, device, 2, "regulator_resistance"), device)


class Vessel(Branch):
    """The logarithm of the water that its air makes room for, and the resistance and the inertance of its neck."""

    def __init__(self, experiment: Experiment, device: Device) -> None:
        mesh = experiment.mesh
        node = mesh.named[device.node]
        absolute_m = experiment.pressures_m[node] + ATMOSPHERE_M
        self._storage_m2 = (device.volume_m3 or _USUAL_AIR_M3) / (POLYTROPIC_EXPONENT * absolute_m)
        neck = believed("vessel_neck", np.array([1, mesh.front_s]) / mesh.admittance_m2_s(node))
        super().__init__(mesh, node, [believed("vessel_storage"), neck])

    def admittance(self, values: Real, s: Complex) -> Complex:
        return np.asarray(1 / (np.exp(-values[0]) / (s * self._storage_m2) + values[1] + s * values[2]))


def _about(mesh: Mesh, device: Device, factor: float, belief: str) -> tuple[Mesh, int, float, str]:
    """With no duty given, no more is known of it than of an open end."""
    node = mesh.named[device.node]
    if not device.head_m or device.flow_l_s is None:
        return mesh, node, 1 / mesh.admittance_m2_s(node), "open_end"
    return mesh, node, factor * 1000 * device.head_m / max(abs(device.flow_l_s), _LEAST_FLOW_L_S), belief
