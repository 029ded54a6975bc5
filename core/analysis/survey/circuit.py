"""The network in one test as admittances, which the elements build up between them.

A cell of impedance Z and propagation γ is exactly a series admittance 1/(Z sinh γ) between its ends, and a shunt
admittance tanh(γ/2)/Z at each.
"""

import copy
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from core.analysis.survey.experiment import Experiment
from core.arrays import Complex, Real
from core.hydraulics.admittance import add_rows
from core.hydraulics.media import root

_MOST_DECAY = 20.0  # nepers in a cell: only a model far from the truth gets there, and it must not overflow


class Stamp(NamedTuple):
    """What a lump adds to an edge: a series admittance, a shunt and an inflow at each end, and a loss of head."""

    edge: int
    series: Complex
    shunts: Complex
    inflows: Complex | float = 0.0
    head_loss: Complex | float = 0.0


class Pipes:
    """How the pipes depart from the drawing. The inertia and the compliance are factors, (spans, frequencies)."""

    def __init__(self, experiment: Experiment) -> None:
        self.experiment, self.mesh, self.s = experiment, experiment.mesh, experiment.s
        self.log_impedance, self.log_time = np.zeros(self.mesh.cells), np.zeros(len(self.mesh.counts))
        self.inertia, self.compliance = np.ones((2, len(self.mesh.counts), len(self.s)), dtype=complex)

    @cached_property
    def impedances_s_m2(self) -> Real:
        """Of each cell, to a front."""
        return np.asarray(self.mesh.impedances_s_m2[self.mesh.cell_spans] * np.exp(np.clip(self.log_impedance, -6, 6)))

    @cached_property
    def times_s(self) -> Real:
        return np.asarray(self.mesh.times_s * np.exp(self.log_time))


class Circuit:
    """`series` is by edge, and `head_losses` by cell. `shunt`, `inflow` and `driven` are by node.

    `driven` is the inflow for a unit outflow at the valve, timed from when the front comes to its node.
    Each gauge logs its row of `responses` times the head at its node among `gauge_nodes`.
    """

    def __init__(self, pipes: Pipes) -> None:
        self.pipes, self.experiment, self.mesh, self.s = pipes, pipes.experiment, pipes.mesh, pipes.s
        mesh, spans = self.mesh, self.mesh.cell_spans
        pipes.compliance.real = np.maximum(pipes.compliance.real, 0.1)
        inertia, compliance = root(pipes.inertia), root(pipes.compliance)
        self.propagation: Complex = self.s * inertia * compliance * (pipes.times_s / mesh.counts)[:, None]
        self.propagation.real = np.minimum(self.propagation.real, _MOST_DECAY)
        self.softening: Complex = compliance / inertia  # of the admittance
        half = np.exp(self.propagation / 2)
        self.half_cosh: Complex = np.asarray((half + 1 / half) / 2)
        self.half_sinh: Complex = np.asarray((half - 1 / half) / 2)
        self._admittances = mesh.open_edges[: mesh.cells] / pipes.impedances_s_m2
        self._series, self._shunt = self.softening / self.half_cosh * [0.5 / self.half_sinh, self.half_sinh]
        self.series = np.zeros((mesh.edges.shape[1], len(self.s)), dtype=complex)
        self.shunt, self.inflow = np.zeros((2, mesh.outlet + 1, len(self.s)), dtype=complex)
        add_rows(self._series, spans, self._admittances, self.series, np.arange(mesh.cells))
        for ends in mesh.cell_nodes:
            add_rows(self._shunt, spans, self._admittances, self.shunt, ends)
        self.shunt[mesh.shut_in] = 1  # so that their heads are 0
        self.head_losses = np.zeros((mesh.cells, len(self.s)), dtype=complex)
        self._in_cells: list[Callable[[Circuit], Stamp]] = []
        self.driven: dict[int, Complex] = {mesh.outlet: -np.ones_like(self.s)}
        # A clock that a front has set runs with that front, whatever its true travel time is.
        self.responses: Complex = np.exp(np.outer(self.experiment.clock_ways @ (pipes.times_s - mesh.times_s), self.s))
        self.gauge_nodes = np.where(self.experiment.gauge_nodes == mesh.valve, mesh.outlet, self.experiment.gauge_nodes)

    def add(self, stamp_in: Callable[["Circuit"], Stamp]) -> None:
        stamp = stamp_in(self)
        self.series[stamp.edge] += stamp.series
        np.add.at(self.shunt, self.mesh.edges[:, stamp.edge], stamp.shunts)
        np.add.at(self.inflow, self.mesh.edges[:, stamp.edge], stamp.inflows)
        if 0 <= stamp.edge < self.mesh.cells:
            self.head_losses[stamp.edge] += stamp.head_loss
            self._in_cells.append(stamp_in)

    def nudged_stamps(self, nudge: float) -> list[tuple[Stamp, Stamp, Stamp]]:
        """Each stamp in a cell, and what it would be with the cell's impedance, or its propagation, nudged up."""
        harder, longer = copy.copy(self), copy.copy(self)
        harder.softening, longer.propagation = self.softening / (1 + nudge), self.propagation * (1 + nudge)
        return [(stamp_in(self), stamp_in(harder), stamp_in(longer)) for stamp_in in self._in_cells]

    def plain_cells(self) -> tuple[Complex, Complex]:
        """Each cell's series and shunt admittance, without its stamps."""
        spans, admittances = self.mesh.cell_spans, self._admittances[:, None]
        return self._series[spans] * admittances, self._shunt[spans] * admittances

    def inflows(self) -> Complex:
        """At each node, with those that stand for the cells' losses of head."""
        inflow, flows = self.inflow.copy(), self.head_losses * self.series[: self.mesh.cells]
        for sign, ends in zip((1.0, -1.0), self.mesh.cell_nodes, strict=True):
            add_rows(flows, np.arange(len(flows)), np.full(len(flows), sign), inflow, ends)
        return inflow

    def port(self, cell: int, span: int, share: float, in_series: bool = False) -> tuple[Complex, Complex]:
        """The weights of a cell's two heads in the head at a point of it, and the impedance that the point then has.

        `in_series`: the same for the flow at the point, and its admittance.
        """
        within = share * self.mesh.counts[span] - (cell - self.mesh.firsts[span])
        gamma, admittance = self.propagation[span], self.softening[span] / self.pipes.impedances_s_m2[cell]
        turns, sinh = np.outer([1 - within, within], gamma), np.sinh(gamma)
        if in_series:
            cosh = np.cosh(turns)
            return cosh * [[1], [-1]] * (admittance / sinh), cosh.prod(axis=0) * admittance / sinh
        weights = np.sinh(turns) / sinh
        return weights, weights.prod(axis=0) * sinh / admittance


def port_stamp(cell: int, weights: Complex, value: Complex, inflow: Complex | float = 0.0) -> Stamp:
    """The stamp that adds value·w·wᵀ to Y, and inflow·w to the inflows."""
    return Stamp(cell, -value * weights.prod(axis=0), value * weights * weights.sum(axis=0), weights * inflow)
