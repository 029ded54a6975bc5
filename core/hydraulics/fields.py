"""Head and flow along a reach, and by reciprocity what any small change to the reach does at a sensor.

With h and q the head and flow of the test, and h′ and q′ those of a unit inflow at the sensor, changes δY of the shunt
admittance and δZ of the series impedance change the sensor's head by −∫(h·h′·δY − q·q′·δZ)dx.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from core.arrays import Complex, Index
from core.hydraulics.reach import Reach

Single = NDArray[np.complexfloating]  # slopes need few digits, and take half the time with them


@dataclass(frozen=True, eq=False)
class Sources:
    """A loss of head and an outflow just before each of some points of a reach, in rising order: (points, s)."""

    reach: Reach
    rows: Index
    head_loss: Complex
    outflow: Complex

    @cached_property
    def amounts(self) -> tuple[Complex, Complex]:
        """How much of u and of v they add before the first source, after it, after the second, and so on."""
        u, v = (each[self.rows] for each in self.reach.solutions)
        of_u, of_v = np.zeros((2, len(self.rows) + 1, u.shape[-1]), dtype=complex)
        of_u[:-1] = (self.head_loss * v[:, 1] - self.outflow * v[:, 0]) * self.reach.transfer_admittance
        of_v[1:] = (self.head_loss * u[:, 1] - self.outflow * u[:, 0]) * self.reach.transfer_admittance
        for row in range(1, len(of_u)):  # several times quicker than cumsum down the columns
            of_u[-row - 1] += of_u[-row]
            of_v[row] += of_v[row - 1]
        return of_u, of_v

    def add_inflows(self, inflow: Complex) -> None:
        """Add what they send into the two nodes while those hold their heads."""
        inflow[self.reach.start] -= self.amounts[0][0]
        inflow[self.reach.end] += self.amounts[1][-1]


def field_at(reach: Reach, heads: Complex, rows: Index, sources: Sources | None = None) -> Complex:
    """Head and flow at some points, (rows, 2, s), given the heads of the nodes, (nodes, s)."""
    of_u, of_v = heads[reach.end] * reach.transfer_admittance, -heads[reach.start] * reach.transfer_admittance
    if sources is not None:
        passed = np.searchsorted(sources.rows, rows, side="right")
        of_u, of_v = (of_u + sources.amounts[0][passed])[:, None], (of_v + sources.amounts[1][passed])[:, None]
    u, v = reach.solutions
    return np.asarray(u[rows] * of_u + v[rows] * of_v)


class Reciprocity:
    """The test's field in a reach, and that of a unit inflow at each sensor. Results are (..., sensors, s)."""

    def __init__(self, reach: Reach, heads: Complex, sources: Sources | None, sensor_heads: Complex) -> None:
        """`heads` are (nodes, s), and `sensor_heads` (nodes, sensors, s)."""
        self._reach = reach
        # In a reach of one segment, such as a riser, a slope may be a small difference of large terms.
        kind = np.complex64 if len(reach.points) > 2 else np.complex128
        u, v = (each.astype(kind) for each in reach.solutions)
        across = reach.transfer_admittance
        of_u, of_v = heads[reach.end] * across, -heads[reach.start] * across
        if sources is not None:
            passed = np.searchsorted(sources.rows, np.arange(len(u)), side="right")
            of_u, of_v = (
                (whole + part).astype(kind)[passed, None]
                for whole, part in zip((of_u, of_v), sources.amounts, strict=True)
            )
        field = u * of_u.astype(kind, copy=False)
        field += v * of_v.astype(kind, copy=False)
        self.head: Single = field[:, :1]
        self.flow: Single = field[:, 1:]
        adjoint = u[:, :, None] * (sensor_heads[reach.end] * across).astype(kind)
        adjoint -= v[:, :, None] * (sensor_heads[reach.start] * across).astype(kind)
        self.sensor_head: Single = adjoint[:, 0]
        self.sensor_flow: Single = adjoint[:, 1]

    def shunt(self, rows: Index | int) -> Single:
        """The slope for a shunt admittance at a point: −h·h′."""
        return -self.head[rows] * self.sensor_head[rows]

    def shunt_in_halves(self, ends: Index) -> Single:
        """The same in the middle of each half of the equal cells between the points `ends`, as if they held no lump."""
        reach, rows = self._reach, ends[:-1]
        turns = np.outer([0.25, 0.75], reach.propagation / len(rows))[:, None]
        cosh, sinh = np.cosh(turns).astype(np.complex64), (np.sinh(turns) * reach.impedance).astype(np.complex64)
        profile = reach.profile[rows, None, None].astype(np.float32)
        head, sensor_head = (
            cosh * head[rows, None] - sinh * (profile * flow[rows])[:, None]
            for head, flow in ((self.head, self.flow), (self.sensor_head, self.sensor_flow))
        )
        return np.asarray(-head * sensor_head).reshape(2 * len(rows), *sensor_head.shape[2:])

    def series(self, rows: Index | int) -> Single:
        """The slope for a series impedance at a point: q·q′."""
        return self.flow[rows] * self.sensor_flow[rows]

    @cached_property
    def impedance(self) -> Single:
        """q·h′ at each point. Its fall along a segment is ∫(Y·h·h′ + Z·q·q′)dx, the slope for ln Z at a fixed μl."""
        return self.flow * self.sensor_head

    def side(self, ends: Index) -> Single:
        """The slope for `side` in each of the equal cells between the points `ends`, by the field in its middle."""
        reach, cells = self._reach, len(ends) - 1
        scale = reach.propagation / (cells * reach.impedance * 2 * (1 + np.cosh(reach.propagation / cells)))
        head, sensor_head = self.head[ends], self.sensor_head[ends]
        middle = (head[:-1] + head[1:]) * (
            -scale.astype(np.complex64) / reach.profile[ends[:-1], None, None].astype(np.float32)
        )
        return np.asarray(middle * (sensor_head[:-1] + sensor_head[1:]))

    def stretching(self, segment: Index | int) -> Complex:
        """The slope for a segment's share of the travel time: −μL·(h·h′/Z − Z·q·q′), the same all along it."""
        impedance = self._reach.impedance * self._reach.profile[segment, None, None]
        return np.asarray(
            self._reach.propagation * (self.shunt(segment) / impedance + self.series(segment) * impedance)
        )

    @cached_property
    def whole(self) -> tuple[Complex, Complex]:
        """The slopes for ln Z and for ln Y of all segments together, lumps apart."""
        reach, lumps = self._reach, np.array(list(self._reach.lumps), dtype=int)
        shares, ends = np.diff(reach.points), self.impedance
        real = ends.real.dtype
        raising = ends[0] - ends[-1] - (ends[lumps] - ends[lumps + 1]).sum(axis=0)
        shunt, series = (
            (weights.astype(real) @ products.view(real).reshape(len(weights), -1))
            .view(ends.dtype)
            .reshape(raising.shape)
            for weights, products in (
                (shares / reach.profile, self.head[:-1] * self.sensor_head[:-1]),
                (shares * reach.profile, self.flow[:-1] * self.sensor_flow[:-1]),
            )
        )
        stretching = reach.propagation * (series * reach.impedance - shunt / reach.impedance)
        return (stretching + raising) / 2, (stretching - raising) / 2
