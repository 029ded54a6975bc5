"""The elements that a drawing and its tests call for, before anything has been found."""

from collections.abc import Iterator, Sequence

import numpy as np

from core.analysis.elements.creep import creep_of
from core.analysis.elements.devices import device_element
from core.analysis.elements.element import Element
from core.analysis.elements.friction import Drag, Friction
from core.analysis.elements.houses import Houses
from core.analysis.elements.open_end import FarEchoes, OpenEnd
from core.analysis.elements.outflows import Demands, ValveFlow
from core.analysis.elements.receiver import Receiver
from core.analysis.elements.reservoir import Edge, Reservoir
from core.analysis.elements.riser import Riser
from core.analysis.elements.shift import Shift
from core.analysis.elements.speeds import CommonSlowness, RunSlowness, Slowness
from core.analysis.elements.wall import Wall
from core.analysis.priors import believed
from core.analysis.survey.experiment import Experiment
from core.analysis.survey.mesh import Mesh


def drawn_elements(experiments: Sequence[Experiment]) -> Iterator[Element]:
    """In the order in which their first values are guessed: an end must echo before its echo can give a speed."""
    first, mesh = experiments[0], experiments[0].mesh.lead
    meshes = list(dict.fromkeys(each.mesh for each in experiments))
    ends = [number for number, node in enumerate(mesh.joints) if node.kind == "open" and not mesh.at_edge[number]]
    for end in ends:
        yield OpenEnd(mesh, end)
        yield from (FarEchoes(each, end) for each in meshes if np.isfinite(each.arrivals_s[end]))
    yield from (device_element(first, device) for device in mesh.network.devices)
    yield from (CommonSlowness(mesh), Wall(mesh), Friction(mesh), Drag(mesh), Houses(), Edge(), *creep_of(mesh))
    if mesh.runs.max() > 0:
        yield RunSlowness(meshes)
    paced = {node for each in meshes for node in _paced(each)}
    for number, node in enumerate(mesh.joints):
        if node.kind == "reservoir":
            yield Reservoir(mesh, number)
        elif number in paced and len(mesh.spans_at(number)) == 2:
            yield Shift(mesh, number)
    for each in experiments:
        yield from (Riser(each), ValveFlow(each), Demands(each, bool(ends)))
        yield from (Receiver(each, row) for row in range(1, each.observation.sensors))
        if each is not first:
            is_repeat = each.is_baseline == first.is_baseline and each.mesh is first.mesh
            belief = "repeat_slowness" if is_repeat else "later_slowness"
            yield Slowness(np.ones((1, len(mesh.runs))), believed(belief), each.number)


def _paced(mesh: Mesh) -> set[int]:
    """The valve and the sensors that stand at a distance along a pipe."""
    sensors = {node for sensor, node in mesh.sensors.items() if sensor.node is None}
    return sensors | {mesh.valve} if mesh.site.valve.node is None else sensors - {mesh.valve}
