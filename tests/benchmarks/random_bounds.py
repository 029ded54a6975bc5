"""The Cramér-Rao bound on a leak's position: the least error that any unbiased analysis of a test can have.

It is the root of the position's entry in (JᵀΣ⁻¹J + P)⁻¹. J has the record's slopes with all that is unknown, Σ is the
true noise, and P what is known beforehand. Unknown are the leaks, each section's wave speed, friction and creep, the
course of the valve's flow, and the wear of every stick, of which only the true statistics are known. Side pipes and
spikes are left out, which makes the bound a little too low. The model is a linear line with a sensor at its valve. It
shares no code with the analysis.
"""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy import fft, linalg, signal

from core.constants import GRAVITY_M_S2 as G
from core.constants import WATER_BULK_MODULUS_PA, WATER_DENSITY_KG_M3, WATER_VISCOSITY_M2_S
from core.pipeline import MATERIALS, creeps, round_trip_s
from core.simulation import Reservoir, logger, street
from core.simulation.noise import draw_noise

# Unknowns are scaled to be about 1 beforehand. These are so wide that only the record decides.
SPEED_SHARE, FLOW_SHARE, LOSS_SHARE = 0.2, 0.5, 1.0
FLOW_KNOTS = 6
RISER_S2_M2, HOSE_M2 = 50.0, 4e-7  # the inertance of 2.4 m of 80 mm pipe, and the storage of 2 m of 65 mm hose
NOISE_ORDER, NOISE_SAMPLES = 48, 1 << 17
DAMPING = 7.0  # over the transform's period, so that what wraps round is a thousandth


def has_bound(case):
    scenario, (sensor, *others) = case.scenario, case.built.sensors
    plain = not (scenario.features or scenario.street.taps_per_minute) and scenario.reservoir == Reservoir()
    return plain and not (case.built.network or others) and math.isclose(sensor.position_m, case.built.length_m)


def position_bounds_m(case, leaks, riser=False):
    """One for each leak. Repeated tests share all unknowns but the valve's flow.

    With `riser`, it is also unknown whether the valve and its sensor stand on a riser or a hose.
    """
    information = 0
    for move in case.moves:
        line = Line(case.built, replace(case.scenario, valve=move, leaks=leaks))
        shared, own = (_whitened(slopes, line) for slopes in line.slopes(riser))
        cross = shared @ own.T
        information += shared @ shared.T - cross @ np.linalg.solve(own @ own.T + np.eye(len(own)), cross.T)
    covariance = np.linalg.inv(information + np.eye(len(information)))
    return (case.built.length_m * np.sqrt(np.diag(covariance)[: len(leaks)])).tolist()


class Line:
    """Along the line dh/dx = z·p and dp/dx = y·h, where p flows towards the reservoir and h is the head.

    For a unit inflow at the valve, a change in the line changes the valve's head by ∫(δz·p² − δy·h²)dx.
    """

    def __init__(self, setup, scenario):
        self.setup, self.scenario, self.rate_hz = setup, scenario, scenario.logger.rate_hz
        self.samples = int((scenario.valve.duration_s + 2 * scenario.periods * round_trip_s(setup)) * self.rate_hz)
        self.length = 2 * fft.next_fast_len(self.samples, real=True)
        self.s = DAMPING * self.rate_hz / self.length + 2j * np.pi * fft.rfftfreq(self.length, 1 / self.rate_hz)
        sticks = math.ceil(setup.length_m / street.STICK_M) if scenario.street.wear else 1
        self.sticks_m = np.linspace(0, setup.length_m, sticks + 1)

    def head_m(self):
        """The change of head at the valve, from the start of its move."""
        return self._sampled(self._fields()[0] * self._flows()[0])

    def slopes(self, riser=False):
        """Unknowns by samples: those of the line, with the leaks' positions first, and those of the valve's flow."""
        (head, of_line, of_sticks), (flow, *of_flow) = self._fields(), self._flows()
        of_line = [self._sampled(of_line * flow)]
        if riser:  # in series with the valve, and beside it
            of_line.append(self._sampled(np.array([RISER_S2_M2 * self.s, -HOSE_M2 * self.s * head**2]) * flow))
        if wear := self.scenario.street.wear:
            middles_m = self.sticks_m[1:]
            slow = np.exp(-np.abs(middles_m[:, None] - middles_m) / street.SLOW_WEAR_M)
            root = wear * np.linalg.cholesky((np.eye(len(slow)) + slow) / 2)
            root -= root.mean(axis=0)
            shares = (1, street.BORE_SHARE_OF_WEAR)
            of_line += [
                share * root.T @ self._sampled(each * flow) for share, each in zip(shares, of_sticks, strict=True)
            ]
        return np.vstack(of_line), self._sampled(head * np.array(of_flow))

    def _fields(self):
        """The valve's head for a unit inflow, its slopes, and its slopes with each stick's log speed and log bore."""
        setup, scenario = self.setup, self.scenario
        leaks = {leak.position_m: leak for leak in scenario.leaks}
        stops_m = np.unique([*self.sticks_m, *setup.joints_m, *leaks])
        h, p = np.zeros_like(self.s), np.ones_like(self.s)
        of_sticks = np.zeros((2, len(self.sticks_m) - 1, len(self.s)), complex)
        laws = [self._laws(*each) for each in zip(setup.sections, setup.joints_m, strict=False)]
        of_sections, places, sizes = [0] * len(laws), {}, []
        for start_m, end_m in pairwise(stops_m):
            number, stick = (np.searchsorted(ends[1:-1], start_m, "right") for ends in (setup.joints_m, self.sticks_m))
            z, y, z_shares, y_shares = laws[number]
            gamma = np.sqrt(z) * np.sqrt(y)
            growth = np.exp(gamma * (end_m - start_m))
            cosh, sinh = (growth + 1 / growth) / 2, (growth - 1 / growth) / 2
            # y·h² + z·p² is the slope of h·p, and y·h² − z·p² is constant.
            before, constant = h * p, (y * h**2 - z * p**2) * (end_m - start_m)
            h, p = cosh * h + z / gamma * sinh * p, cosh * p + y / gamma * sinh * h
            of_y, of_z = -(h * p - before + constant) / 2, (h * p - before - constant) / 2
            of_sticks[:, stick] += [-2 * of_y, 2 * (of_y - of_z)]
            of_sections[number] += np.vstack([z_shares * of_z, y_shares * of_y])
            if leak := leaks.get(end_m):
                conductance = self._leak_m3_s(leak) / (2 * self._pressure_m(end_m))
                places[end_m] = -2 * conductance * h * z * (p + conductance * h / 2) * setup.length_m
                sizes.append(-conductance * h**2)
                p = p + conductance * h
        inflow = p + h * scenario.valve.end_opening * scenario.flow_l_s / 2000 / scenario.pressure_m
        of_line = np.vstack([*(places[position_m] for position_m in leaks), *sizes, *of_sections])
        return h / inflow, of_line / inflow / inflow, of_sticks / inflow / inflow

    def _laws(self, section, start_m):
        """z, y, and the shares by which the unknowns change each. Friction is taken at a usual flow after the move."""
        s, scenario, bore_m, area_m2 = self.s, self.scenario, section.diameter_m, section.area_m2
        leaking_m3_s = sum(self._leak_m3_s(leak) for leak in scenario.leaks if leak.position_m > start_m)
        valve_m3_s = scenario.flow_l_s / 1000
        steady = section.friction_factor * (leaking_m3_s + valve_m3_s / 3) / (bore_m * area_m2) + 0 * s
        reynolds = max((leaking_m3_s + valve_m3_s) / area_m2 * bore_m / WATER_VISCOSITY_M2_S, 2300)
        viscous = 4 * WATER_VISCOSITY_M2_S / bore_m**2
        shear = reynolds ** math.log10(15.29 / reynolds**0.0567) / 12.86 * viscous
        unsteady = 2 * s * np.sqrt(viscous / (s + shear)) * scenario.unsteady_friction
        terms = (scenario.creep or MATERIALS[section.material].creep) if creeps(section) else ()
        wall_share = 1 - section.wave_speed_m_s**2 * WATER_DENSITY_KG_M3 / WATER_BULK_MODULUS_PA
        creep = [wall_share * share / (1 + s * time_s) for time_s, share in terms]
        inertia, softness = s + steady + unsteady, 1 + sum(creep)
        z_shares = LOSS_SHARE * np.array([steady, unsteady]) / inertia
        y_shares = np.array([2 * SPEED_SHARE + 0 * s, *(LOSS_SHARE * each / softness for each in creep)])
        return inertia / (G * area_m2), s * softness * G * area_m2 / section.wave_speed_m_s**2, z_shares, y_shares

    def _flows(self):
        """The transforms of the flow that the valve holds back, and of its unknown changes: a shift and some knots."""
        move, times = self.scenario.valve, np.linspace(0, 1, 65)
        held = move.start_opening - move.opening(times * move.duration_s)
        knots = np.linspace(0, 1, FLOW_KNOTS + 1)
        bends = [FLOW_SHARE * np.interp(times, knots, row) for row in np.eye(FLOW_KNOTS + 1)[1:]]
        delays = np.exp(-np.outer((times[1:] + times[:-1]) / 2 * move.duration_s, self.s))
        flows = np.diff([held, *bends]) @ delays * self.scenario.flow_l_s / 1000 / self.s
        return [*flows, flows[0] * self.s * move.duration_s]

    def _sampled(self, transforms):
        """Through the logger's filter. The last tenth of the band is faded out, since a sharp edge would ring."""
        _, poles, gain = signal.butter(logger.FILTER_ORDER, 2 * np.pi * logger.CUTOFF, analog=True, output="zpk")
        fade = np.sin(np.pi / 2 * np.minimum(np.linspace(10, 0, len(self.s)), 1)) ** 2
        passed = fade * gain / np.prod(self.s[:, None] / self.rate_hz - poles, axis=1)
        undamped = self.rate_hz * np.exp(DAMPING * np.arange(self.samples) / self.length)
        return fft.irfft(transforms * passed)[..., : self.samples] * undamped

    def _pressure_m(self, position_m):
        return (
            self.scenario.pressure_m
            + self.setup.elevation_at(self.setup.length_m)
            - self.setup.elevation_at(position_m)
        )

    def _leak_m3_s(self, leak):
        return leak.area_m2 * math.sqrt(2 * G * self._pressure_m(leak.position_m))


def _whitened(slopes, line):
    """By the filter that turns a long draw of the test's noise into white noise of variance 1."""
    noise, fundamental_hz = replace(line.scenario.logger.noise, spikes_per_minute=0), 0.5 / round_trip_s(line.setup)
    (drawn,) = draw_noise(noise, (1, NOISE_SAMPLES), line.rate_hz, fundamental_hz, np.random.default_rng(0))
    lags = signal.correlate(drawn, drawn)[NOISE_SAMPLES - 1 :][: NOISE_ORDER + 1] / NOISE_SAMPLES
    taps = np.append(1, -linalg.solve_toeplitz(lags[:-1], lags[1:]))
    return signal.fftconvolve(slopes, taps[None] / math.sqrt(taps @ lags), axes=1)[:, : line.samples]
