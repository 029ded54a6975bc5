"""The slopes of a test's predicted vector for all unknowns, by reciprocity: no finite differences of the model."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from core.analysis.inversion.effort import spend
from core.analysis.inversion.model import Connection, Key, Kind, Name
from core.analysis.inversion.prediction import Prediction
from core.analysis.inversion.sources import strength
from core.analysis.inversion.state import Lump, cosines, drawn_past, is_shunt
from core.arrays import Complex, Index, Real
from core.hydraulics.media import leak_flow_m_s


class Jacobian(NamedTuple):
    """`slopes` has a row for each of the model's unknowns in `rows`, which rise, and then for the test's amounts."""

    rows: Index
    slopes: Real


def jacobian_of(prediction: Prediction) -> Jacobian:
    model, observation = prediction.state.model, prediction.observation
    spectra = _Spectra(prediction).all()
    keys = [key for key in spectra if key[0] in model.priors]
    singles = np.array([model.layout.parts[key].start + index for key, index in keys])
    blocks = [(singles, observation.modelled(np.array([spectra[key] for key in keys], dtype=np.complex64)))]
    for span, cells in enumerate(model.cells):
        if (part := model.layout.parts.get(Key(Name.WALL, span))) is not None:
            by_cosine = cosines(cells).astype(np.float32) @ observation.modelled(cell_slopes(prediction, span))
            blocks.append((np.arange(part.start, part.stop), by_cosine))
        if (part := model.layout.parts.get(Key(Name.HOUSES, span))) is not None:
            blocks.append((np.arange(part.start, part.stop), observation.modelled(_house_slopes(prediction, span))))
    for span in prediction.state.side_pipes:
        if (part := model.layout.parts.get(Key(Name.CONNECTIONS, span))) is not None:
            blocks.append(
                (np.arange(part.start, part.stop), observation.modelled(_connection_slopes(prediction, span)))
            )
    rows = np.sort(np.concatenate([some for some, _ in blocks]))
    slopes = np.empty((len(rows) + len(prediction.basis), len(observation.data)))
    for some, block in blocks:
        slopes[np.searchsorted(rows, some)] = block
    slopes[len(rows) :] = prediction.basis
    spend(1.2 * slopes.size)
    return Jacobian(rows, slopes)


def cell_slopes(prediction: Prediction, span: int) -> Complex:
    """The transforms of the slopes for each cell's log impedance."""
    grid, ends = prediction.state.grids[span], prediction.fields[span].impedance
    slopes = ends[grid[:-1]] - ends[grid[1:]]
    for segment in prediction.state.reaches[span].lumps:
        slopes[np.searchsorted(grid, segment) - 1] -= ends[segment] - ends[segment + 1]
    return np.asarray(slopes)


def _house_slopes(prediction: Prediction, span: int) -> Complex:
    state, by_cell = prediction.state, prediction.fields[span].side(prediction.state.grids[span])
    terms, waves = state.model.house_waves[span]
    shapes = (len(by_cell) ** 0.5 * cosines(len(by_cell))[: waves.max() + 1]).astype(np.float32)
    by_wave = (shapes @ by_cell.view(np.float32).reshape(len(by_cell), -1)).view(np.complex64)
    return np.asarray(
        by_wave.reshape(-1, *by_cell.shape[1:])[waves] * state.house_terms.astype(np.complex64)[terms, None]
    )


def storage_slope(prediction: Prediction, span: int) -> Complex:
    """For a m² of storage that is spread evenly along the span's link."""
    state, mesh = prediction.state, prediction.state.model.mesh
    link = mesh.link_of[span]
    softer = sum(prediction.fields[each].whole[1] for each in np.flatnonzero(mesh.link_of == link))
    return np.asarray(softer / (state.compliances[link] * mesh.storages_m2[link]))


def _connection_slopes(prediction: Prediction, span: int) -> Complex:
    state, field = prediction.state, prediction.fields[span]
    at, pipes = state.connection_segments[span], state.side_pipes[span]
    sizes = state.model.connections(span)[:, Connection.ADMITTANCE, None, None]
    shunts, (per_time, per_draw, _) = field.shunt(at), pipes.slopes()
    held = state.model.connection_storages_m2(span)[:, None, None] * storage_slope(prediction, span)
    slopes = np.empty((len(at), len(Connection), *shunts.shape[1:]), dtype=np.complex64)
    slopes[:, Connection.SHARE] = field.stretching(at - 1) - field.stretching(at + 1)
    slopes[:, Connection.ADMITTANCE] = shunts * pipes.factors[:, None] - held / sizes
    slopes[:, Connection.LOG_TIME] = shunts * sizes * per_time[:, None] - held
    slopes[:, Connection.DRAW] = shunts * sizes * per_draw[:, None]
    return np.asarray(slopes.reshape(-1, *shunts.shape[1:]))


def feeding_slopes(prediction: Prediction, span: int, shares: Real) -> Complex:
    """The slopes for a steady outflow at places on a span, through the friction and throttles on its way there."""
    state, slopes = prediction.state, np.zeros((len(shares), 1, 1), dtype=complex)
    fed = state.fed_by(span, shares)
    for other, per_flow in prediction.friction_slopes.items():
        ends, widths, _ = prediction.points[other]
        flows = fed[:, other, None] + (other == span) * drawn_past(
            shares[:, None], ends / state.model.cells[other], widths
        )
        if np.abs(flows).max() > 1e-6:
            slopes = slopes + np.tensordot(flows.astype(np.complex64), per_flow, 1)
    for lump in state.lumps:
        if prediction.bends and (slope := prediction.bends.throttle_slopes.get(lump.key)) is not None:
            flows = fed[:, lump.span] + (lump.span == span) * drawn_past(shares, np.array(lump.share), 1e-9)
            slopes = slopes + flows[:, None, None] * (
                lump.size * slope * prediction.fields[lump.span].sensor_flow[lump.segment]
            )
    return slopes


class _Spectra:
    """The whitened transforms of all slopes but the wall's, by key and place in the key's array."""

    def __init__(self, prediction: Prediction) -> None:
        self._prediction, self._state, self._model = prediction, prediction.state, prediction.state.model
        self._slopes: dict[tuple[Key, int], Complex] = defaultdict(lambda: np.zeros((1, 1), dtype=complex))

    def all(self) -> dict[tuple[Key, int], Complex]:
        state, mesh = self._state, self._model.mesh
        delays = [self._logger(row) for row in range(1, len(state.gauge_nodes))]
        for span in range(len(mesh.spans)):
            # A longer travel time moves the clocks that were set by the front's arrival.
            timing = sum(
                -state.clock_path(row)[span] * state.spans_s[span] * slope for row, slope in enumerate(delays, 1)
            )
            self._span(span, timing)
        for lump in state.lumps:
            self._lump(lump)
        if state.outlet != mesh.valve:
            (series, shunt), key = self._prediction.fields[-1].whole, Key(Name.RISER, 0, state.test)
            self._add(key, 0, series * (state.s / state.riser[0]))
            self._add(key, 1, shunt / self._model.values[key][1])
            self._add(key, 2, series / state.riser[0])
        return self._slopes

    def _add(self, key: Key, index: int, slope: Complex) -> None:
        self._slopes[key, index] = self._slopes[key, index] + slope

    def _logger(self, row: int) -> Complex:
        """Add a gauge's slopes, and return the one for its delay in seconds."""
        prediction, state, observation = self._prediction, self._state, self._prediction.observation
        if row < observation.sensors:
            part = observation.filter[:, row] * (prediction.heads[state.gauge_nodes[row]] * state.loggers[row])
        else:
            part = -prediction.from_fence(row - observation.sensors) * observation.fences[row - observation.sensors]
        key, s = Key(Name.LOGGER, row, state.test), state.s / observation.rate_hz
        unshaped = part * (np.exp(-state.s * state.delay_s(row)) / state.loggers[row])
        for index in range(len(self._model.values[key])):
            self._add(key, index, -s * part if index == 1 else unshaped * s**index)
        return np.asarray(-state.s * part)

    def _span(self, number: int, timing: Complex | int) -> None:
        state, model, span = self._state, self._model, self._model.mesh.spans[number]
        series, shunt = self._prediction.fields[number].whole  # for ln Z and ln Y
        for key, index in (
            (Key(Name.COMMON_SLOWNESS), 0),
            (Key(Name.SLOWNESS), span.link),
            (Key(Name.TEST_SLOWNESS, 0, state.test), 0),
        ):
            self._add(key, index, 2 * shunt + timing)
        added = series / state.inertias[number] ** 2  # for a term added to Z's factor
        per_loss = added * (
            state.secants_m3_s[number] / (state.spans_s[number] * state.impedances_s_m2[number]) / state.s
        )
        self._add(Key(Name.IMPEDANCE), span.link, series - shunt - per_loss * state.losses_s2_m5[number])
        for node, sign in ((span.start, -1), (span.end, 1)):
            if node >= model.mesh.first_added:
                longer = (series + shunt - per_loss * state.losses_s2_m5[number] + timing) / state.lengths_m[number]
                self._add(Key(Name.SHIFT), node - model.mesh.first_added, sign * longer)
        if (bends := self._prediction.bends) and number in bends.friction:
            per_loss = per_loss + self._prediction.heard(number, bends.friction[number]).sum(axis=0)
        self._add(Key(Name.FRICTION), span.link, per_loss * state.unit_losses_s2_m5[number])
        self._add(Key(Name.TEST_FRICTION, 0, state.test), 0, per_loss * state.losses_s2_m5[number])
        self._add(Key(Name.THROUGH_FLOW), span.link, added / state.s)
        (layer, decay_per_s), key = state.boundary_layers[number], Key(Name.UNSTEADY_FRICTION)
        self._add(key, 0, added * layer)
        self._add(key, 1, added * (layer * model.values[key][0] * -0.5 * decay_per_s / (state.s + decay_per_s)))
        softer = shunt / state.compliances[span.link]
        for index, term in enumerate(state.creep_terms[span.link]):
            slope = softer * term
            for key in model.creep_keys[span.link]:
                self._add(key, index, slope)
        for index, term in enumerate(state.ringing_terms):
            self._add(Key(Name.RINGING, span.link), index, softer * term)
        if (pipes := state.side_pipes.get(number)) is not None:
            shunts = self._prediction.fields[number].shunt(state.connection_segments[number])
            shunts = shunts * model.connections(number)[:, Connection.ADMITTANCE, None, None]
            for index, per_loss in enumerate(pipes.slopes()[2]):
                self._add(Key(Name.HOUSE_LOSSES), index, (shunts * per_loss[:, None]).sum(axis=0))

    def _lump(self, lump: Lump) -> None:
        state, field, at = self._state, self._prediction.fields[lump.span], lump.segment
        if lump.kind is Kind.STEP:
            falls = field.impedance[:-1] - field.impedance[1:]
            falls[list(state.reaches[lump.span].lumps)] = 0
            per_size = np.asarray((falls[at:] if state.runs_away(lump.span) else falls[:at]).sum(axis=0), dtype=complex)
        else:
            per_immittance = field.shunt(at) if is_shunt(lump.kind) else field.series(at)
            per_size = per_immittance * state.unit(lump)
        if lump.kind is Kind.POCKET:
            key = Key(Name.POCKET, lump.key.item)
            per_time = (state.unit(lump, 1.001) - state.unit(lump, 0.999)) / (0.002 * self._model.values[key][0])
            self._add(key, 0, slope := per_immittance * (lump.size * per_time))
            self._add(Key(Name.TEST_SLOWNESS, 0, state.test), 0, slope * self._model.values[key][0])
        if self._prediction.bends and (bend := self._prediction.bends.lumps.get((lump.key, lump.index))) is not None:
            heard = bend * (field.sensor_flow[at] if lump.kind is Kind.THROTTLE else -field.sensor_head[at])
            per_size = per_size + strength(state, lump) * heard
            if lump.kind is Kind.POCKET:
                self._add(Key(Name.POCKET, lump.key.item), 1, lump.size * heard)
        if lump.kind is Kind.LEAK and lump.key.name is not Name.DEMAND:
            fed = feeding_slopes(self._prediction, lump.span, np.array([lump.share]))[0]
            per_size = per_size + fed * float(leak_flow_m_s(lump.pressure_m))
        self._add(lump.key, lump.index, per_size * lump.scale)
        if lump.key.name is Name.SIZE:
            self._add(Key(Name.POSITION, lump.key.item), 0, field.stretching(at - 1) - field.stretching(at + 1))
            if not state.observation.trial.is_baseline:
                self._add(Key(Name.GROWTH, lump.key.item), 0, per_size * self._model.value(Name.SIZE, lump.key.item))
