"""The waves of one test in a circuit, and by reciprocity what any small change to the circuit does to the data.

With h the heads of the test and h′ those of a unit inflow at a sensor, a change δY of the admittance matrix and δI of
the inflows change the sensor's head by h′·(δI − δY·h). So a thousand slopes cost little more than ten.
"""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from core.analysis.survey.circuit import Circuit, Stamp
from core.arrays import Complex, Real
from core.hydraulics.admittance import Admittance

Spectra = NDArray[np.complexfloating]  # (..., sensors, frequencies), whitened. Slopes need only single precision
Vectors = NDArray[np.floating]

NUDGE = 1e-6  # of an unknown's spread, for a slope by differences


class Waves:
    """The valve's flow is a free sum of steps. It and the observation's nuisances are solved for here, linearly.

    `basis` has the vector of each step and nuisance, and `amounts` how much of each there is, against its `spreads`.
    Any one step may be as large as the whole front: that prior only tames what the low-pass filter hides.
    """

    def __init__(self, circuit: Circuit) -> None:
        self.circuit, self.experiment, self.mesh, self.s = circuit, circuit.experiment, circuit.mesh, circuit.s
        self.observation = observation = self.experiment.observation
        self.filter = observation.filter
        self._admittance = Admittance(self.mesh.pattern, circuit.series, circuit.shunt)
        given = np.zeros((len(circuit.shunt), 1 + (self.experiment.heads is not None), len(self.s)), dtype=complex)
        self._ways = self.mesh.span_ways(list(circuit.driven)) * circuit.pipes.times_s
        delays = np.exp(-np.outer(self._ways.sum(axis=1), self.s)) * self.experiment.step
        self.arrivals = dict(zip(circuit.driven, delays, strict=True))
        given[list(circuit.driven), 0] = self._driven = np.array(list(circuit.driven.values())) * delays
        if self.experiment.heads is not None:
            given[:, 1] = circuit.inflows()
        heads = self._admittance.heads(given).astype(complex, copy=False)
        self._per_step, self._bent = heads[:, 0], heads[:, 1:].sum(axis=1)
        step = observation.timebase.record(observation.filtered(self._logged(self._per_step)))
        self.basis: Real = np.vstack([observation.delayed(step, observation.steps), observation.nuisance_vectors])
        self.spreads = np.ones(len(self.basis))
        self.spreads[: len(observation.steps)] = observation.trial.closure.height * self.mesh.admittance_m2_s(
            self.mesh.valve
        )
        left = observation.data - self.vectors(observation.filtered(self._logged(self._bent)))
        scaled = self.basis * self.spreads[:, None]
        weighted = scaled / self.experiment.noise
        gram = weighted @ scaled.T + np.eye(len(scaled))
        self.amounts: Real = self.spreads * np.linalg.solve(gram, weighted @ left)
        self.residual: Real = left - self.amounts @ self.basis

    def _logged(self, heads: Complex) -> Complex:
        return heads[self.circuit.gauge_nodes] * self.circuit.responses

    def vectors(self, spectra: Spectra) -> Vectors:
        return self.observation.modelled(spectra)

    @property
    def change_m3_s(self) -> float:
        """Of the valve's flow. A poor model must not turn a closure into an opening."""
        before = self.experiment.steady.change_m3_s
        return before * float(np.clip(self.amounts[: len(self.observation.steps)].sum() / before, 0.5, 2))

    @cached_property
    def closure(self) -> Complex:
        """The valve's flow over a unit step."""
        return self.observation.timebase.response(self.amounts[: len(self.observation.steps)])

    @cached_property
    def heads(self) -> Complex:
        """At each node."""
        return np.asarray(self._per_step * self.closure + self._bent)

    @cached_property
    def logged(self) -> Complex:
        return self._logged(self.heads)

    def smoothed(self) -> tuple[Complex, Complex]:
        """The heads, and the flow in the middle of each cell, fit to be turned into samples."""
        heads, mesh = self._per_step * (self.closure * self.observation.low_pass) + self._bent, self.mesh
        drops = heads[mesh.cell_nodes[0]] - heads[mesh.cell_nodes[1]] - self.circuit.head_losses
        return heads, drops * self.circuit.series[: mesh.cells] * self.circuit.half_cosh[mesh.cell_spans]

    def explained_m(self) -> Real:
        """The modelled samples, with what the gaps and spikes seem to hold and the drift that matches best."""
        observation, sensors = self.observation, self.observation.sensors
        lost = np.tensordot(self.amounts[len(observation.steps) + sensors :], observation.nuisances[sensors:], 1)
        head_m = observation.timebase.record(self.logged * observation.low_pass) + observation.smoothed(lost)
        line = np.vander(np.linspace(-1, 1, observation.count), 2)
        return np.asarray(head_m + (line @ np.linalg.lstsq(line, (observation.smoothed_m - head_m).T)[0]).T)

    @cached_property
    def heard(self) -> Spectra:
        """What a unit inflow at each node does to the whitened records: (nodes, sensors, frequencies)."""
        inflow = np.zeros((len(self.heads), len(self.filter), len(self.s)), dtype=np.complex64)
        for row, node in enumerate(self.circuit.gauge_nodes):
            inflow[node] += self.filter[:, row] * self.circuit.responses[row]
        return self._admittance.heads(inflow)

    @cached_property
    def shunts(self) -> Spectra:
        """The slope for a shunt admittance at each node."""
        return np.asarray(self.heard * (-self.heads).astype(np.complex64)[:, None])

    @cached_property
    def heard_flows(self) -> Spectra:
        """The flow through each cell's series admittance for a unit inflow at a sensor."""
        starts, ends = self.mesh.cell_nodes
        drops = self.heard[starts] - self.heard[ends]
        return np.asarray(drops * self.circuit.series[: self.mesh.cells, None].astype(np.complex64))

    @cached_property
    def flows(self) -> Complex:
        starts, ends = self.mesh.cell_nodes
        drops = self.heads[starts] - self.heads[ends] - self.circuit.head_losses
        return np.asarray(drops * self.circuit.series[: self.mesh.cells])

    @cached_property
    def _cells(self) -> tuple[Vectors, Spectra, Spectra]:
        """The slopes for the logarithm of each cell's impedance, of each span's, and of each span's propagation."""
        circuit, mesh, (starts, ends) = self.circuit, self.mesh, self.mesh.cell_nodes
        plain_series, plain_shunt = circuit.plain_cells()
        flows = (self.heads[starts] - self.heads[ends] - circuit.head_losses) * plain_series
        series = (self.heard[starts] - self.heard[ends]) * flows.astype(np.complex64)[:, None]
        shunt = (self.shunts[starts] + self.shunts[ends]) * (-plain_shunt).astype(np.complex64)[:, None]
        ratio = (circuit.propagation / (2 * circuit.half_sinh * circuit.half_cosh))[:, None]
        stretching = ratio * (mesh.summed(series) * (2 * circuit.half_cosh**2 - 1)[:, None] - mesh.summed(shunt))
        raising = series + shunt
        for own, harder, longer in circuit.nudged_stamps(NUDGE):
            raising[own.edge] += self.changed(harder, own) / NUDGE
            stretching[mesh.cell_spans[own.edge]] += self.changed(longer, own) / NUDGE
        return self.vectors(raising), mesh.summed(raising), stretching

    @property
    def impedance_slopes(self) -> Vectors:
        return self._cells[0]

    @cached_property
    def time_slopes(self) -> Vectors:
        """For the logarithm of each span's travel time."""
        by_gauge = self.vectors(np.moveaxis(self.filter * (self.logged * self.s), 1, 0))
        by_inflow = self.vectors(
            self.heard[list(self.circuit.driven)] * (self._driven * self.closure * self.s)[:, None]
        )
        clocks = self.experiment.clock_ways * self.circuit.pipes.times_s
        return self.vectors(self._cells[2]) + clocks.T @ by_gauge - self._ways.T @ by_inflow

    @cached_property
    def inertia_slopes(self) -> Spectra:
        return np.asarray((self._cells[2] + self._cells[1]) / (2 * self.circuit.pipes.inertia[:, None]))

    @cached_property
    def compliance_slopes(self) -> Spectra:
        return np.asarray((self._cells[2] - self._cells[1]) / (2 * self.circuit.pipes.compliance[:, None]))

    @cached_property
    def middles(self) -> Spectra:
        """The slope for a shunt admittance in the middle of each cell."""
        starts, ends = self.mesh.cell_nodes
        heads = (self.heads[starts] + self.heads[ends]) / (-4 * self.circuit.half_cosh**2)[self.mesh.cell_spans]
        return np.asarray((self.heard[starts] + self.heard[ends]) * heads.astype(np.complex64)[:, None])

    def changed(self, more: Stamp, less: Stamp) -> Spectra:
        """What one stamp does in the place of another."""
        nodes = self.mesh.edges[:, more.edge]
        heads, heard = self.heads[nodes], self.heard[nodes]
        inflows = more.inflows - less.inflows - (more.shunts - less.shunts) * heads
        loss = self.circuit.head_losses[more.edge] if 0 <= more.edge < self.mesh.cells else 0
        along = (more.series - less.series) * (heads[0] - heads[1] - loss)
        along -= (more.head_loss - less.head_loss) * self.circuit.series[more.edge]
        return np.asarray((heard * inflows[:, None]).sum(axis=0) - along * (heard[0] - heard[1]))


class Weighed(Waves):
    """The same waves, whose slopes are not vectors of data but their products with one `vector`, which is quick."""

    def __init__(self, waves: Waves, vector: Real) -> None:
        cached = {name for name, member in vars(Waves).items() if isinstance(member, cached_property)}
        vars(self).update({name: value for name, value in vars(waves).items() if name not in cached})
        self.filter = (waves.observation.weighing(vector)[:, None] * waves.filter).sum(axis=0, keepdims=True)
        self.basis = waves.basis @ vector[:, None]

    def vectors(self, spectra: Spectra) -> Vectors:
        return np.asarray(spectra.real.sum(axis=-1, dtype=float))
