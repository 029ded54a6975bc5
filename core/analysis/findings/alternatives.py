"""Other places that explain a record about as well as a leak's own, and the logger that would decide."""

from collections.abc import Iterator

import numpy as np

from core.analysis.elements.houses import HouseField
from core.analysis.inversion.fit import Fit
from core.analysis.result import Leak
from core.arrays import Index, Real
from core.messages import Notice
from core.networks import Network, Place, distance_m

MOST_ALTERNATIVES = 5
_AS_LIKELY = 5.0  # χ², and twice that on another span, whose wall and speed have been fitted without the leak
_AMONG_HOUSES = 2.0
_ONE_PLACE_M = 45.0
_MODEL_ERROR = 0.02  # of a leak's χ²
_ALIKE = 0.15  # of a travel time: what unknown wave speeds can make up
_SAME_DIG_M = 30.0


def likely_places(fit: Fit, gains: Real, cell: int) -> list[Index]:
    """The cells of each place that is about as likely as a leak's own, the best first. The first place is its own."""
    mesh, own = fit.mesh, gains[max(cell - 1, 0) : cell + 2].max()
    doubt = _AS_LIKELY * (_AMONG_HOUSES if any(fit.model.all(HouseField)) else 1)
    elsewhere = (mesh.cell_spans != mesh.cell_spans[cell]) & (not mesh.site.is_line)
    left, places = gains >= own - doubt * (1 + elsewhere) - _MODEL_ERROR * own * elsewhere, list[Index]()
    while len(places) <= MOST_ALTERNATIVES and (not places or left.any()):
        best = int(np.argmax(gains * left)) if places else cell
        way_m = (
            mesh.times_from(mesh.cell_nodes[:, best].tolist())[mesh.cell_nodes].min(axis=0)
            * mesh.speeds_m_s[mesh.cell_spans]
        )
        same = (mesh.cell_spans == mesh.cell_spans[best]) | mesh.site.is_line
        near = left & (((way_m < _ONE_PLACE_M) & (same | bool(places))) | mesh.site.is_line)
        places.append(np.append(best, np.flatnonzero(near & same)))
        left &= ~near
    return places


def twins(fit: Fit, span: int, share: float) -> Iterator[tuple[int, float]]:
    """The same place on each span that could change roles with this one without any logger's noticing.

    The linear model cannot show these, since the two would have to trade their wave speeds and walls as well.
    """
    mesh, listeners = fit.mesh, {node for w in fit.last_waves for node in (w.mesh.valve, *w.mesh.sensors.values())}

    def alike(one: int, other: int) -> bool:
        dead_ends = all(len(mesh.spans_at(node)) == 1 and node not in listeners for node in (one, other))
        return one == other or (dead_ends and mesh.joints[one].kind == mesh.joints[other].kind)

    same = (mesh.bores_m == mesh.bores_m[span]) & (np.abs(mesh.times_s / mesh.times_s[span] - 1) < _ALIKE)
    for other in (int(each) for each in np.flatnonzero(same) if each != span):
        if alike(mesh.starts[span], mesh.starts[other]) and alike(mesh.ends[span], mesh.ends[other]):
            yield other, share
        elif alike(mesh.starts[span], mesh.ends[other]) and alike(mesh.ends[span], mesh.starts[other]):
            yield other, 1 - share


def ambiguity(leak: Leak, network: Network) -> list[Notice]:
    """Where a further logger would tell a leak's place from its first far alternative."""
    own = Place(pipe=leak.pipe, position_m=leak.position_m)
    others = [Place(pipe=each.pipe, position_m=each.position_m) for each in leak.alternatives]
    other = next((each for each in others if distance_m(network, own, each) > _SAME_DIG_M), None)
    if other is None:
        return []
    links = [network.link(place.pipe or "") for place in (own, other)]
    ends = [{link.start, link.end} for link in links]

    def difference_m(node: str) -> float:
        return abs(distance_m(network, Place(node), own) - distance_m(network, Place(node), other))

    node = max(sorted(ends[0] ^ ends[1]), key=difference_m, default=None)
    where = f"at node {node}" if node else f"on either of the two pipes, at least {_SAME_DIG_M:.0f} m from its ends,"
    message = (
        f"The leak is on {leak.pipe} at {leak.position_m:.0f} m or on {other.pipe} at {other.position_m:.0f} m: these "
        f"loggers cannot tell the two apart. Another logger {where} would settle it. Or listen at both places."
    )
    return [Notice("two_places", message)]
