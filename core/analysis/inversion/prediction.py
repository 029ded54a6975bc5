"""The data that a model predicts for one test. The valve's flow is a free sum of steps, solved for linearly."""

import math
from functools import cached_property

import numpy as np
from scipy import linalg

from core.analysis.inversion.effort import spend
from core.analysis.inversion.model import Model
from core.analysis.inversion.sources import Bends, bends_of, friction_points, sources_of
from core.analysis.inversion.state import State
from core.analysis.preparation.observation import Observation
from core.arrays import Complex, Real
from core.hydraulics.admittance import Admittance
from core.hydraulics.fields import Reciprocity, Sources

_STEP_SPREAD = 0.3  # of the whole change of flow. This prior only tames what the low-pass filter hides.
_MOST_PASSES = 8
_WORK_A_REACH = 3500  # however few its points


class Prediction:
    """The best that a model does for an observation with these weights, over the valve's steps and the nuisances.

    `bends` is a first guess of the nonlinear sources, or None for a linear model. `basis` has the vector of each step
    and nuisance, and `amounts` how much of each there is. No vector here is weighted.
    """

    def __init__(
        self, model: Model, observation: Observation, test: int, weights: Real, change_m3_s: float, bends: Bends | None
    ) -> None:
        self.observation, self.bends = observation, bends
        self.state = state = State(model, observation, test, change_m3_s)
        spend(sum(_WORK_A_REACH + len(reach.points) * len(state.s) for reach in state.reaches))
        nodes, fences = max(len(model.mesh.nodes), state.outlet + 1), state.gauge_nodes[observation.sensors :]
        self._admittance = Admittance(state.reaches, nodes, np.flatnonzero(model.mesh.fixed).tolist())
        given = np.zeros((nodes, 1 + len(fences), len(state.s)), dtype=complex)
        given[state.outlet, 0] = -state.step
        given[fences, 1 + np.arange(len(fences))] = 1 / state.loggers[observation.sensors :]
        heads = self._admittance.heads(given)
        self._per_step, self._per_fence = heads[:, 0], heads[:, 1:]
        self._fenced: Complex = (self._per_fence * observation.fences).sum(axis=1)
        self.whitened_step = observation.timebase.record(self.filtered(self._per_step))
        steps = observation.delayed(self.whitened_step, observation.steps)
        self.basis: Real = np.vstack([steps, observation.nuisance_vectors])
        weighted = self.basis * weights
        gram = weighted @ weighted.T
        self.precision: Real = 1e-10 * np.diag(gram) + 1e-12
        self.precision[: len(steps)] += (_STEP_SPREAD * change_m3_s) ** -2
        self._factor = linalg.cho_factor(gram + np.diag(self.precision), check_finite=False)
        self._weights, self._data = weights, observation.data
        if fences:
            self._data = self._data - observation.modelled(self.filtered(self._fenced))
        self.sources: dict[int, Sources] = {}
        self._bent = np.zeros_like(self._fenced)
        if bends is None:
            self._solve(0.0)
        else:
            self._bend(bends)

    @property
    def steps_m3_s(self) -> Real:
        return self.amounts[: len(self.observation.steps)]

    @property
    def next_change_m3_s(self) -> float:
        """The change of flow to linearise about next. A poor model must not turn a closure into an opening."""
        return self.state.change_m3_s * float(np.clip(self.steps_m3_s.sum() / self.state.change_m3_s, 0.6, 1.6))

    def filtered(self, heads: Complex) -> Complex:
        """The whitened transforms that the sensors log, from the heads of all nodes."""
        sensors = self.observation.sensors
        return self.observation.filtered(heads[self.state.gauge_nodes[:sensors]] * self.state.loggers[:sensors])

    def from_fence(self, fence: int) -> Complex:
        """The whitened transforms that the sensors log for a unit record at a fence."""
        return self.filtered(self._per_fence[:, fence])

    @cached_property
    def heads(self) -> Complex:
        """At each node."""
        return np.asarray(self._linear_heads() + self._bent)

    @cached_property
    def fields(self) -> list[Reciprocity]:
        """For each reach. The inflows at the sensors carry the whitening, so that the slopes come out whitened."""
        state, sensors = self.state, self.observation.sensors
        inflow = np.zeros((len(self.heads), sensors, len(state.s)), dtype=complex)
        for row, node in enumerate(state.gauge_nodes[:sensors]):
            inflow[node] += self.observation.filter[:, row] * state.loggers[row]
        heard = self._admittance.without_fixed(inflow)
        return [Reciprocity(reach, self.heads, self.sources.get(n), heard) for n, reach in enumerate(state.reaches)]

    def heard(self, span: int, losses: Complex) -> Complex:
        """What a loss of head at each of a span's friction points does at the sensors."""
        rows = self.state.grids[span][self.points[span].ends]
        return np.asarray(self.fields[span].sensor_flow[rows] * losses[:, None].astype(np.complex64))

    @cached_property
    def friction_slopes(self) -> dict[int, Complex]:
        """For the steady flow at each friction point of each span."""
        slopes, time = self.bends.steady_slopes if self.bends else {}, self.observation.timebase
        return {
            span: self.heard(span, time.faded(self.state.losses_s2_m5[span] * each)) for span, each in slopes.items()
        }

    def logged_m(self) -> Real:
        """The modelled departure of each measuring sensor from its steady level."""
        observation, state = self.observation, self.state
        logged = self.heads[state.gauge_nodes[: observation.sensors]] * state.loggers[: observation.sensors]
        return observation.timebase.record(logged * observation.low_pass)

    def explained_m(self) -> Real:
        """The modelled heads, with what the gaps and spikes seem to hold and the drift that matches best."""
        observation, sensors = self.observation, self.observation.sensors
        amounts = self.amounts[len(observation.steps) + sensors :]
        head_m = self.logged_m() + observation.smoothed(np.tensordot(amounts, observation.nuisances[sensors:], 1))
        line = np.vander(np.linspace(-1, 1, observation.count), 2)
        return np.asarray(head_m + (line @ np.linalg.lstsq(line, (observation.smoothed_m - head_m).T)[0]).T)

    def _linear_heads(self) -> Complex:
        return self._per_step * self.observation.timebase.response(self.steps_m3_s) + self._fenced

    def _solve(self, bent: Real | float) -> None:
        left = self._data - bent
        self.amounts: Real = linalg.cho_solve(self._factor, self.basis @ (left * self._weights**2), check_finite=False)
        self.residual: Real = left - self.amounts @ self.basis

    def _bend(self, bends: Bends) -> None:
        """Iterate the sources until the next change would be small beside the residual."""
        state, observation = self.state, self.observation
        self.points = friction_points(state)
        vector = self._with_sources(bends)
        last = 0.3 * float(np.linalg.norm(self._data * self._weights))
        for _ in range(_MOST_PASSES):
            heads = self._linear_heads() * observation.low_pass + self._bent
            before, vector = vector, self._with_sources(bends_of(state, self.points, heads, self.sources))
            change, size = (float(np.linalg.norm(each * self._weights)) for each in (vector - before, vector))
            shrinking = min(max(change, size) / last, 1.0)
            if change * shrinking < 0.01 * math.sqrt(np.sum((self.residual * self._weights) ** 2)):
                break
            last = change

    def _with_sources(self, bends: Bends) -> Real:
        self.bends, self.sources = bends, sources_of(self.state, self.points, bends)
        inflow = np.zeros_like(self._bent)
        for sources in self.sources.values():
            sources.add_inflows(inflow)
            spend(_WORK_A_REACH / 2 + 2 * sources.outflow.size)
        self._bent = self._admittance.without_fixed(inflow)
        vector = self.observation.modelled(self.filtered(self._bent))
        self._solve(vector)
        return vector
