"""The main that a model's values describe during one test: its steady flow, and its spans linear about that."""

import math
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache

import numpy as np
from scipy import fft

from core.analysis.inversion.model import Connection, Key, Kind, Model, Name
from core.analysis.preparation.observation import Observation
from core.arrays import Complex, Index, Real
from core.constants import GRAVITY_M_S2
from core.hydraulics import media
from core.hydraulics.reach import Reach
from core.hydraulics.timebase import Timebase

LOWEST_HEAD_M = 0.5  # the orifice law needs some pressure, even on a summit that the drawing puts too high
_HOSE_DAMPING = 0.1  # the loss angle of a riser's storage at the top of the band
_BRANCH_FRICTION = 2.0  # over the main's, for a branch of half its bore


@dataclass
class Lump:
    """A scatterer, a demand or the valve's opening, at a point of a span.

    Its size is `scale` times unknown number `index` of `key`. `segment` is its place in the span's reach.
    """

    kind: Kind
    span: int
    share: float
    key: Key
    size: float
    index: int = 0
    scale: float = 1.0
    segment: int = 0
    pressure_m: float = 0.0
    flow_m3_s: float = 0.0  # the steady flow along the span here


class State:
    """Test number `test`, whose valve changes the outflow by `change_m3_s`.

    `reaches` has one for each span, and then the riser, if there is one, which leads to a further node, `outlet`.
    """

    def __init__(self, model: Model, observation: Observation, test: int, change_m3_s: float) -> None:
        self.model, self.observation, self.test, self.change_m3_s = model, observation, test, change_m3_s
        self.s: Complex = observation.timebase.s
        mesh = model.mesh
        slowness = model.value(Name.COMMON_SLOWNESS) + model.value(Name.TEST_SLOWNESS, 0, test)
        self.speeds_m_s: Real = mesh.speeds_m_s * np.exp(-slowness - self._values(Name.SLOWNESS))
        shifts_m = np.zeros(len(mesh.nodes))
        shifts_m[mesh.first_added :] = self._values(Name.SHIFT)
        self.lengths_m: Real = mesh.lengths_m - mesh.incidence @ shifts_m
        self.starts_m: Real = np.array([span.start_m + shifts_m[span.start] for span in mesh.spans])
        self.spans_s: Real = self.lengths_m / self.speeds_m_s[mesh.link_of]
        areas_m2 = np.array([link.section.area_m2 for link in mesh.links]) * np.exp(-self._values(Name.IMPEDANCE))
        self.impedances_s_m2: Real = (self.speeds_m_s / (GRAVITY_M_S2 * areas_m2))[mesh.link_of]
        self.unit_losses_s2_m5: Real = mesh.losses_s2_m5 * math.exp(model.value(Name.TEST_FRICTION, 0, test))
        self.losses_s2_m5: Real = self.unit_losses_s2_m5 * model.values[Key(Name.FRICTION)][mesh.link_of]
        self.lumps = self._lumps()
        self.lumps_on: list[list[Lump]] = [[] for _ in mesh.spans]
        for lump in sorted(self.lumps, key=lambda lump: lump.share):
            self.lumps_on[lump.span].append(lump)
        self.changes_m3_s: Real = mesh.outflow_shares[:, mesh.valve] * change_m3_s
        self._settle()
        self.secants_m3_s: Real = np.abs(self.flows_m3_s) + np.abs(self.flows_m3_s + self.changes_m3_s)
        self.creep_terms = [
            _creep_terms(tuple(each), model.front_s, observation.timebase) for each in model.creep_times_s
        ]
        self.ringing_terms = _ringing_terms(tuple(model.ringing_hz), observation.timebase)
        self.side_pipes = {key.item: self._side_pipes(key.item) for key in model.values if key.name is Name.CONNECTIONS}
        self.connection_segments: dict[int, Index] = {}
        self.compliances = [self._compliance(link) for link in range(len(mesh.links))]
        self.boundary_layers: list[tuple[Complex, float]] = []
        self.inertias: list[Complex] = []
        self.grids: list[Index] = []  # the points of each reach that are the ends of its cells
        self.reaches = [self._reach(span) for span in range(len(mesh.spans))]
        self.outlet = mesh.valve
        if (riser := model.values.get(Key(Name.RISER, 0, test))) is not None:
            self.outlet = len(mesh.nodes)
            self.riser = (
                self.s * riser[0] + riser[2],
                self.s * riser[1] / (1 + _HOSE_DAMPING * self.s / self.s[-1].imag),
            )
            series, shunt = (media.root(each / self.s) for each in self.riser)
            self.reaches.append(Reach(mesh.valve, self.outlet, self.s * series * shunt, series / shunt))
        nodes = [mesh.sensors[gauge.log.sensor] for gauge in observation.trial.gauges]
        self.gauge_paths: Real = np.abs(mesh.paths[nodes])
        self.gauge_nodes = [self.outlet if node == mesh.valve else node for node in nodes]

    @cached_property
    def house_terms(self) -> Complex:
        """What a unit of each mixture of house connections adds to Y, as a share of it; and last their draw."""
        return np.vstack([(self.model.house_blends @ self.ringing_terms.view(float)).view(complex) + 1, 1 / self.s])

    @cached_property
    def step(self) -> Complex:
        """A unit step of the valve's outflow, timed so that the first sensor sees it at the first of the steps."""
        early_s = self.gauge_paths[0] @ self.spans_s
        delay_s = self.observation.steps.start / self.observation.rate_hz - float(early_s)
        return np.asarray(np.exp(-self.s * delay_s) / self.s, dtype=complex)

    @cached_property
    def loggers(self) -> Complex:
        """What each gauge makes of the head: (gain + filter)·exp(−s·delay)."""
        rows, s = [np.ones_like(self.s)], self.s / self.observation.rate_hz
        for row in range(1, len(self.gauge_nodes)):
            gain, _, *terms = self.model.values[Key(Name.LOGGER, row, self.test)]
            shape = gain + s * s * np.polyval(terms[::-1], s) if terms else gain
            rows.append(shape * np.exp(-self.s * self.delay_s(row)))
        return np.array(rows)

    def delay_s(self, row: int) -> float:
        """A logger with its own clock was placed by the drawing's travel time, whatever the true one is."""
        delay_s = self.model.values[Key(Name.LOGGER, row, self.test)][1] / self.observation.rate_hz if row else 0.0
        return float(delay_s + self.clock_path(row) @ (self.model.mesh.spans_s - self.spans_s))

    def clock_path(self, row: int) -> Real:
        """How each span's travel time counts in the lag of a gauge's front, where that set its clock."""
        return np.asarray((self.gauge_paths[row] - self.gauge_paths[0]) * self.observation.trial.gauges[row].own_clock)

    def pressure_m(self, span: int, shares: Real) -> Real:
        """The steady gauge head."""
        mesh = self.model.mesh
        start_m, end_m = self._grades_m[[mesh.spans[span].start, mesh.spans[span].end]]
        return np.asarray(
            np.maximum(start_m + shares * (end_m - start_m) - mesh.elevation_m(span, shares), LOWEST_HEAD_M)
        )

    def flows_at(self, span: int, shares: Real, widths: Real | float = 1e-9) -> Real:
        """The steady flow, averaged over `widths` about each share."""
        flows_m3_s = np.full(len(shares), self.flows_m3_s[span])
        for lump in self.lumps_on[span]:
            if lump.kind is Kind.LEAK:
                flows_m3_s += outflow_m3_s(lump) * drawn_past(lump.share, shares, widths)
        return flows_m3_s

    def fed_by(self, span: int, shares: Real) -> Real:
        """The mean flow in each span for a unit outflow at each of some places on one: (places, spans)."""
        mesh = self.model.mesh
        start, end = mesh.outflow_shares[:, [mesh.spans[span].start, mesh.spans[span].end]].T
        return np.asarray(start + shares[:, None] * (end - start))

    def echo_per_size(self, kind: Kind, span: int, shares: Real, pocket_s: float = 0.0) -> Real:
        """The first echo of a small feature of unit size, as a share of the wave that meets it."""
        impedance: Real = np.full(len(shares), self.impedances_s_m2[span])
        match kind:
            case Kind.LEAK:
                return media.leak_conductance_per_s(self.pressure_m(span, shares)) * impedance / 2
            case Kind.STEP:
                return np.full(len(shares), 0.5)
            case Kind.THROTTLE:
                return np.asarray((self.secants_m3_s[span] + 1e-6) / impedance / 2)
            case Kind.POCKET:
                return impedance / max(self.model.front_s, pocket_s) / 2
            case Kind.TANK:
                return self.model.mesh.trip_s / 2 / impedance
        return 2 / impedance

    def immittance(self, kind: Kind, span: int, pressure_m: Real, flow_m3_s: Real, pocket_s: float) -> Complex:
        """The shunt admittance or series impedance of a feature of unit size, for each of some places."""
        match kind:
            case Kind.LEAK:
                return np.asarray(media.leak_conductance_per_s(pressure_m)[:, None], dtype=complex)
            case Kind.THROTTLE:  # the secant of the square law between the flows before and after the front
                secant_m3_s = np.abs(flow_m3_s) + np.abs(flow_m3_s + self.changes_m3_s[span])
                return np.asarray(secant_m3_s[:, None], dtype=complex)
            case Kind.POCKET if pocket_s:
                slowed_s = pocket_s * (1 + _BRANCH_FRICTION * (self.inertias[span] - 1))
                return np.asarray(np.tanh(self.s * slowed_s) / slowed_s)
            case Kind.POCKET:
                return self.s
            case Kind.TANK:
                return np.asarray(1 / self.s)
        return np.full_like(self.s, kind is Kind.PUMP)

    def unit(self, lump: Lump, longer: float = 1.0) -> Complex:
        longer *= math.exp(self.model.value(Name.TEST_SLOWNESS, 0, self.test))  # a branch's speed follows the main's
        pocket_s = longer * self.model.value(Name.POCKET, lump.key.item) if lump.kind is Kind.POCKET else 0.0
        steady = np.array([lump.pressure_m]), np.array([lump.flow_m3_s])
        return self.immittance(lump.kind, lump.span, *steady, pocket_s).ravel()

    def runs_away(self, span: int) -> bool:
        """Whether a span's end is farther from the valve than its start."""
        mesh = self.model.mesh
        return bool(mesh.travel_s[mesh.spans[span].end] > mesh.travel_s[mesh.spans[span].start])

    def step_profile(self, span: int, share: float) -> Real:
        """What a step of unit size adds to each cell's log impedance."""
        cells = self.model.cells[span]
        beyond = np.clip(np.arange(1, cells + 1) - share * cells, 0, 1)
        return np.asarray(beyond if self.runs_away(span) else 1 - beyond)

    def _side_pipes(self, span: int) -> media.SidePipes:
        rows, losses = self.model.connections(span), self.model.values[Key(Name.HOUSE_LOSSES)]
        return media.SidePipes(np.exp(rows[:, Connection.LOG_TIME]), rows[:, Connection.DRAW], losses, self.s)

    def _values(self, name: Name) -> Real:
        return self.model.values.get(Key(name), np.zeros(1))

    def _lumps(self) -> list[Lump]:
        model, mesh, lumps = self.model, self.model.mesh, []
        for number, scatterer in model.scatterers.items():
            if scatterer.in_baseline or not self.observation.trial.is_baseline:
                growth = 1.0 if self.observation.trial.is_baseline else model.value(Name.GROWTH, number, otherwise=1)
                key, size = Key(Name.SIZE, number), growth * model.value(Name.SIZE, number)
                lumps.append(Lump(scatterer.kind, scatterer.span, model.share(number), key, size, scale=growth))
        demanding = [n for n, node in enumerate(mesh.nodes) if node.kind == "junction" and node.demand_l_s > 0]
        for name, nodes in ((Name.VALVE_AREA, [mesh.valve]), (Name.DEMAND, demanding)):
            for index, node in enumerate(nodes):
                key, span = Key(name, 0, self.test), mesh.spans_at(node)[0]
                lumps.append(
                    Lump(Kind.LEAK, span, float(mesh.spans[span].end == node), key, model.values[key][index], index)
                )
        return lumps

    def _settle(self) -> None:
        """Set the steady flows and pressures. The grade line passes through the first sensor's level."""
        mesh, observation = self.model.mesh, self.observation
        node = mesh.sensors[observation.trial.gauges[0].log.sensor]
        span = mesh.spans_at(node)[0]
        grade_m = observation.level_m[0] + mesh.elevation_m(span, np.array([float(mesh.spans[span].end == node)]))[0]
        self.flows_m3_s: Real = mesh.drawn_flows_m3_s - self.changes_m3_s
        bare_m3_s = self.flows_m3_s
        for _ in range(2):
            losses_m = self.losses_s2_m5 * self.flows_m3_s * np.abs(self.flows_m3_s)
            for lump in self.lumps:
                losses_m[lump.span] += (lump.kind is Kind.THROTTLE) * lump.size * lump.flow_m3_s * abs(lump.flow_m3_s)
            self._grades_m: Real = grade_m + (mesh.paths[node] - mesh.paths) @ losses_m
            self.flows_m3_s = bare_m3_s.copy()
            for lump in self.lumps:
                lump.pressure_m = float(self.pressure_m(lump.span, np.array([lump.share]))[0])
                if lump.kind is Kind.LEAK and lump.key.name is not Name.DEMAND:  # the drawn flows hold the demands
                    self.flows_m3_s += outflow_m3_s(lump) * self.fed_by(lump.span, np.array([lump.share]))[0]
            for lump in (lump for lump in self.lumps if lump.kind is Kind.THROTTLE):
                lump.flow_m3_s = float(self.flows_at(lump.span, np.array([lump.share]))[0])

    def _compliance(self, link: int) -> Complex:
        """Y over that of a loss-free pipe with the front's speed."""
        factor = 1 + self.model.creep(link) @ self.creep_terms[link]
        if (ringing := self.model.values.get(Key(Name.RINGING, link))) is not None:
            factor += ringing @ self.ringing_terms
        for span in (span for span in self.side_pipes if self.model.mesh.link_of[span] == link):
            # The wave speed holds their storage.
            factor -= self.model.connection_storages_m2(span).sum() / self.model.mesh.storages_m2[link]
        factor.real = np.maximum(factor.real, 0.2)
        return np.asarray(factor)

    def _reach(self, number: int) -> Reach:
        model, span = self.model, self.model.mesh.spans[number]
        diameter_m, (unsteady, decay) = (
            model.mesh.links[span.link].section.diameter_m,
            self._values(Name.UNSTEADY_FRICTION),
        )
        fastest_m3_s = max(abs(self.flows_m3_s[number]), abs(self.flows_m3_s[number] + self.changes_m3_s[number]))
        decay_per_s = media.shear_decay_per_s(fastest_m3_s, diameter_m) * math.exp(decay)
        self.boundary_layers.append((media.unsteady_friction(diameter_m, decay_per_s, self.s), decay_per_s))
        inertance = self.spans_s[number] * self.impedances_s_m2[number]
        friction_per_s = self.losses_s2_m5[number] * self.secants_m3_s[number] / inertance
        if Key(Name.THROUGH_FLOW) in model.values:
            friction_per_s += model.values[Key(Name.THROUGH_FLOW)][span.link]
        self.inertias.append(
            inertia := media.root(1 + friction_per_s / self.s + unsteady * self.boundary_layers[-1][0])
        )
        softening, cells, lumps = media.root(self.compliances[span.link]), model.cells[number], self.lumps_on[number]
        # Each lump and each house connection is a segment of no length, which cuts its cell in two.
        connections = model.connections(number)
        shares = np.append([lump.share for lump in lumps], connections[:, Connection.SHARE])
        before = np.minimum((shares * cells).astype(np.intp), cells - 1) + 1
        segments = before + 2 * np.argsort(np.argsort(shares, kind="stable"))
        self.grids.append(
            grid := np.arange(cells + 1) + 2 * np.searchsorted(np.sort(before), np.arange(cells + 1), side="right")
        )
        points = np.empty(grid[-1] + 1)
        points[grid] = np.arange(cells + 1) / cells
        points[segments] = points[segments + 1] = shares
        wall = model.values.get(Key(Name.WALL, number))
        log_profile = np.repeat(np.zeros(cells) if wall is None else wall @ cosines(cells), np.diff(grid))
        immittances: dict[int, tuple[Complex | float, Complex | float]] = {}
        for lump, segment in zip(lumps, segments.tolist(), strict=False):
            lump.segment = segment
            if lump.kind is Kind.STEP:
                log_profile[slice(lump.segment, None) if self.runs_away(number) else slice(lump.segment)] += lump.size
            value = lump.size * self.unit(lump)
            immittances[lump.segment] = (0.0, value) if is_shunt(lump.kind) else (value, 0.0)
        if number in self.side_pipes:
            self.connection_segments[number] = segments = segments[len(lumps) :]
            admittances = connections[:, [Connection.ADMITTANCE]] * self.side_pipes[number].factors
            immittances |= {at: (0.0, each) for at, each in zip(segments.tolist(), admittances, strict=True)}
        propagation, impedance = self.s * inertia * softening * self.spans_s[number], inertia / softening
        side = None
        if number in model.house_waves:
            terms, waves = model.house_waves[number]
            shapes = np.zeros((len(self.house_terms), cells))
            shapes[terms, waves] = math.sqrt(cells) * model.values[Key(Name.HOUSES, number)]
            by_segment = np.repeat((shapes @ cosines(cells)).T, np.diff(grid), axis=0)
            side = (by_segment @ self.house_terms.view(float)).view(complex)
        profile = np.exp(np.clip(log_profile, -3, 3))
        return Reach(
            span.start,
            span.end,
            propagation,
            impedance * self.impedances_s_m2[number],
            points,
            profile,
            immittances,
            side,
        )


def is_shunt(kind: Kind) -> bool:
    return kind in (Kind.LEAK, Kind.POCKET)


def outflow_m3_s(lump: Lump) -> float:
    return lump.size * math.sqrt(2 * GRAVITY_M_S2 * lump.pressure_m)


def drawn_past(at: Real | float, shares: Real, widths: Real | float) -> Real:
    """The flow along a span, less its mean, for a unit outflow at the share `at`."""
    return np.asarray(np.clip((at - shares) / widths + 0.5, 0, 1) - at)


@lru_cache(maxsize=16)
def _creep_terms(times_s: tuple[float, ...], front_s: float, timebase: Timebase) -> Complex:
    return media.creep_terms(np.array(times_s), front_s, timebase.s)


@lru_cache(maxsize=16)
def _ringing_terms(frequencies_hz: tuple[float, ...], timebase: Timebase) -> Complex:
    """Less the storage, which the wave speed holds where it is spread evenly."""
    return media.house_terms(np.array(frequencies_hz), timebase.s) - 1


@cache
def cosines(count: int) -> Real:
    """The orthonormal cosine basis, one function a row."""
    return np.asarray(fft.dct(np.eye(count), norm="ortho", axis=0))
