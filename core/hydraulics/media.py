"""What friction and the wall do to a wave, as factors on a pipe's inertia and compliance at complex frequency s.

Small changes of head h and flow q obey dh/dx = −Z q and dq/dx = −Y h (Yang, McKay and Wang, arXiv:2210.13032,
appendix A, with s for iω). In a loss-free pipe of area A and wave speed a, Z = s/(gA) and Y = s·gA/a².
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from core.arrays import Complex, Real
from core.constants import GRAVITY_M_S2, WATER_VISCOSITY_M2_S

USUAL_FRICTION_FACTOR = 0.02
_HOUSE_LOSS_ANGLE = 0.08  # of PE
_HOUSE_FRICTION = 0.03  # in a bore of 25 mm, at 5 Hz
_HOUSE_SPREAD = (0.96, 1.0, 1.04)  # of the frequencies in one class
_HOUSE_HZ = 7.0
USUAL_HOUSE_LOSSES = (0.06, -0.02, _HOUSE_FRICTION)
_LEAST_TURBULENT_REYNOLDS = 2000.0


def loss_coefficient_s2_m5(friction_factor: float, length_m: float, diameter_m: float) -> float:
    """Darcy and Weisbach's loss of head over the square of the flow, 8fL/(gπ²D⁵)."""
    return 8 * friction_factor * length_m / (GRAVITY_M_S2 * math.pi**2 * diameter_m**5)


def shear_decay_per_s(flow_m3_s: float, diameter_m: float) -> float:
    """How fast Vardy and Brown's weighting function for smooth pipes fades: (4ν/D²)·Re^κ/12.86."""
    reynolds = max(4 * flow_m3_s / (math.pi * diameter_m * WATER_VISCOSITY_M2_S), _LEAST_TURBULENT_REYNOLDS)
    return math.pow(reynolds, math.log10(15.29 / reynolds**0.0567)) / 12.86 * 4 * WATER_VISCOSITY_M2_S / diameter_m**2


def unsteady_friction(diameter_m: float, decay_per_s: float, s: Complex) -> Complex:
    """What the boundary layer adds to Z, as a share of it: 4√ν / (D·√(s + decay))."""
    return 4 * math.sqrt(WATER_VISCOSITY_M2_S) / diameter_m / root(s + decay_per_s)


def creep_terms(times_s: Real, front_s: float, s: Complex) -> Complex:
    """What a Kelvin-Voigt element of each retardation time T adds to Y, as a share of it. Shape (times, frequencies).

    That is 1/(1 + sT), less the part that acts while a front passes. The wave speed so stays the front's.
    """
    return np.asarray(1 / (1 + np.outer(times_s, s)) - within_front(times_s, front_s)[:, None])


def house_terms(frequencies_hz: Real, s: Complex) -> Complex:
    """What side pipes that ring at about each frequency f add to Y, for a unit of their storage: (frequencies, s).

    One adds J/(1 + x²·J·I), with x = s/2πf. Its compliance J creeps at the same loss angle at all frequencies, as a
    plastic's nearly does, and its inertia I has the boundary layer's friction.
    """
    times_s = 1 / (2 * np.pi * np.outer(_HOUSE_SPREAD, frequencies_hz))
    stiffness, square, friction = (  # powers of x
        np.multiply.outer(times_s**power, s**power) for power in (2 / np.pi * _HOUSE_LOSS_ANGLE, 2, 1.5)
    )
    return np.asarray(np.mean(1 / (stiffness + square + _HOUSE_FRICTION * friction), axis=0))


class SidePipes:
    """Single side pipes, with these travel times and with a small conductance at the end: (pipes, frequencies).

    `losses` are their plastic's loss angle at 7 Hz, how that changes with the logarithm of the frequency, and their
    friction. `factors` are what each takes in for a unit head, over its gA/a: √(J/I)·tanh(sτ·√(JI) + draw).
    """

    def __init__(self, times_s: Real, draws: Real, losses: Real, s: Complex) -> None:
        log_s, layer = np.log(s / (2 * np.pi * _HOUSE_HZ)), 1 / root(s / (2 * np.pi * _HOUSE_HZ))
        inertia = 1 + losses[2] * layer
        self._log_slopes = np.array([-log_s / np.pi, -(log_s**2) / (2 * np.pi), layer / inertia / 2])  # of √J and √I
        softening, inertia = np.exp(losses[:2] @ self._log_slopes[:2]), root(inertia)
        self._ratio, self._phases = softening / inertia, np.outer(times_s, s * softening * inertia)
        self._tanh = 2 / (1 + np.exp(-2 * (self._phases + draws[:, None]))) - 1
        self.factors: Complex = self._ratio * self._tanh

    def slopes(self) -> tuple[Complex, Complex, Complex]:
        """Of `factors`: for the logarithm of the time, for the draw, and for each of the losses."""
        per_draw = self._ratio * (1 - self._tanh**2)
        per_time = per_draw * self._phases
        signs = np.array([1, 1, -1])[:, None, None]
        return per_time, per_draw, (per_time + signs * self.factors) * self._log_slopes[:, None]


def within_front(times_s: Real, front_s: float) -> Real:
    """The share of each Kelvin-Voigt element that has acted while a front passes."""
    return 1 / (1 + 2 * times_s / front_s)


def leak_conductance_per_s(head_m: ArrayLike) -> Real:
    """The slope of the orifice law Q = s√(2gH) for each m² of effective area s: √(g/2H)."""
    return np.asarray(np.sqrt(GRAVITY_M_S2 / (2 * np.asarray(head_m, dtype=float))))


def leak_flow_m_s(head_m: ArrayLike) -> Real:
    """The flow through each m² of effective area, √(2gH)."""
    return np.asarray(np.sqrt(2 * GRAVITY_M_S2 * np.asarray(head_m, dtype=float)))


def root(value: Complex) -> Complex:
    """The square root off the negative real axis, several times quicker than numpy's general one."""
    result = np.empty_like(value)
    result.real = real = np.sqrt(0.5 * (np.sqrt(value.real**2 + value.imag**2) + value.real) + 1e-300)
    result.imag = 0.5 * value.imag / real
    return result
