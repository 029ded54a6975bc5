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
_SIDE_PIPE_HZ = 7.0
_LEAST_TURBULENT_REYNOLDS = 2000.0


def loss_coefficient_s2_m5(length_m: Real, diameter_m: Real) -> Real:
    """Darcy and Weisbach's loss of head over the square of the flow, 8L/(gπ²D⁵), for a friction factor of 1."""
    return 8 * length_m / (GRAVITY_M_S2 * math.pi**2 * diameter_m**5)


def shear_decay_per_s(flow_m3_s: Real, diameter_m: Real) -> Real:
    """How fast Vardy and Brown's weighting function for smooth pipes fades: (4ν/D²)·Re^κ/12.86."""
    reynolds = np.maximum(4 * flow_m3_s / (math.pi * diameter_m * WATER_VISCOSITY_M2_S), _LEAST_TURBULENT_REYNOLDS)
    decay = reynolds ** np.log10(15.29 / reynolds**0.0567) / 12.86
    return np.asarray(decay * 4 * WATER_VISCOSITY_M2_S / diameter_m**2)


def unsteady_friction(diameter_m: Real, decay_per_s: Real, s: Complex) -> Complex:
    """What the boundary layer adds to Z, as a share of it: 4√ν / (D·√(s + decay)). Shape (pipes, frequencies)."""
    return 4 * math.sqrt(WATER_VISCOSITY_M2_S) / diameter_m[:, None] / root(s + decay_per_s[:, None])


def creep_terms(times_s: Real, front_s: float, s: Complex) -> Complex:
    """What a Kelvin-Voigt element of each retardation time T adds to Y, as a share of it. Shape (times, frequencies).

    That is 1/(1 + sT), less the part that acts while a front passes. The wave speed so stays the front's.
    """
    return np.asarray(1 / (1 + np.outer(times_s, s)) - within_front(times_s, front_s)[:, None])


def side_pipes(times_s: Real, loss_angle: float, friction: float, s: Complex) -> Complex:
    """What dead-end pipes of these travel times take in for a unit head, over their gA/a: (pipes, frequencies).

    That is √(J/I)·tanh(sτ·√(JI)). The compliance J creeps at the same loss angle at all frequencies, as a plastic's
    nearly does, and the inertia I has the boundary layer's `friction`. Both are given at 7 Hz.
    """
    relative = s / (2 * np.pi * _SIDE_PIPE_HZ)
    softening, inertia = relative ** (-loss_angle / np.pi), root(1 + friction / root(relative))
    return np.asarray(softening / inertia * np.tanh(np.outer(times_s, s * softening * inertia)))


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
