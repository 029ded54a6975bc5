"""The two effects that depend on a point's past: unsteady friction, and the creep of a plastic wall.

Each is a sum of `terms`, which grow with each `change` from the `last` value of a quantity, and then fade. What the sum
will be at the next step if nothing changes is `carried`. The time goes on moving the terms through the memory, so they
have single precision. For that reason a fading is the share that goes in a step: the share that stays is too near to 1.
"""

import math
from collections.abc import Sequence
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.arrays import Real
from core.constants import GRAVITY_M_S2, WATER_BULK_MODULUS_PA, WATER_DENSITY_KG_M3, WATER_VISCOSITY_M2_S
from core.pipeline import MATERIALS, Section, creeps, find_material, first_wave_speed_m_s
from core.simulation.circuit import Run
from core.simulation.grid import Grid
from core.simulation.scenario import Scenario

FRICTION_TERMS = 9
LEAST_TURBULENT_REYNOLDS = 2300.0


Single = NDArray[np.float32]


class Friction(NamedTuple):
    """A term grows by its `weights` times its point's `scale`. It fades by its `fadings` and by its point's `shear`."""

    weights: Single
    fadings: Single
    scale: Single
    shear: Single
    terms: Single  # terms by points
    last: Real
    change: Single
    carried: Single
    loss_m: Single


class Creep(NamedTuple):
    gains: Single  # terms by points, like the next two
    fadings: Single
    terms: Single
    gain: Real  # of all terms together
    last: Real
    change: Single
    carried: Single


def unsteady_friction(
    runs: Sequence[Run], flows_m3_s: Real, scenario: Scenario, grid: Grid, first_m3_s: Real
) -> Friction:
    """The head that a reach loses to past changes of flow, by Vardy and Brown's weighting for smooth pipes.

    The slope is 16ν/(gD²A)·∫ W(t − u)·dQ(u), with W = exp(−Bτ)/(2·sqrt(πτ)), τ = 4νt/D², B = Re^κ/12.86 and
    κ = log10(15.29/Re^0.0567). Re is frozen at each run's flow in `flows_m3_s`.
    """
    weights, rates = _inverse_root(grid.steps) if scenario.unsteady_friction else np.empty((2, 0))
    bore_m, area_m2, reach_m = np.array(
        [(run.section.diameter_m, run.section.area_m2, run.section.length_m / run.reaches) for run in runs]
    ).T
    reynolds = np.maximum(flows_m3_s / area_m2 * bore_m / WATER_VISCOSITY_M2_S, LEAST_TURBULENT_REYNOLDS)
    shear_decay = reynolds ** np.log10(15.29 / reynolds**0.0567) / 12.86
    step = 4 * WATER_VISCOSITY_M2_S * grid.step_s / bore_m**2
    scale = 16 * WATER_VISCOSITY_M2_S * reach_m / (GRAVITY_M_S2 * bore_m**2 * area_m2)
    scale *= np.exp(-shear_decay * step / 2) / (2 * np.sqrt(np.pi * step))
    own_weights, fadings = np.array([weights, -np.expm1(-rates)], np.float32)
    own_scale, shear = _at_points(runs, np.array([scale, -np.expm1(-shear_decay * step)], np.float32))
    terms, (change, carried, loss_m) = (np.zeros((rows, len(shear)), np.float32) for rows in (len(rates), 3))
    return Friction(own_weights, fadings, own_scale, shear, terms, first_m3_s.copy(), change, carried, loss_m)


def _inverse_root(steps: int) -> tuple[Real, Real]:
    """Weights and rates of exponentials in n that add up to the mean of 1/sqrt(t) between t = n and n + 1."""
    rates = np.geomspace(0.2 / steps, 2.5, FRICTION_TERMS)
    ages = np.unique(np.geomspace(1, steps + 1, 200).round()) - 1
    means = 2 * (np.sqrt(ages + 1) - np.sqrt(ages))
    return np.linalg.lstsq(np.exp(-np.outer(ages, rates)) / means[:, None], np.ones_like(means))[0], rates


def wall_creep(runs: Sequence[Run], scenario: Scenario, grid: Grid, first_m: Real) -> Creep:
    """The head that the wall's retarded strain takes in a step, from Kelvin-Voigt elements."""
    terms = [creep_terms(run.section, scenario) for run in runs]
    gains, fadings = np.zeros((2, max(map(len, terms)), len(runs)))
    for number, run in compress(enumerate(runs), terms):
        water_share = first_wave_speed_m_s(run.section) ** 2 * WATER_DENSITY_KG_M3 / WATER_BULK_MODULUS_PA
        for term, (time_s, share) in enumerate(terms[number]):
            fadings[term, number] = fading = -math.expm1(-grid.step_s / time_s)
            gains[term, number] = max(0.0, 1 - water_share) * share * fading
    own_gains, own_fadings = _at_points(runs, np.array([gains, fadings], np.float32))
    gain, (change, carried) = _at_points(runs, gains.sum(axis=0)), np.zeros((2, len(first_m)), np.float32)
    return Creep(own_gains, own_fadings, np.zeros_like(own_gains), gain, first_m.copy(), change, carried)


def _at_points(runs: Sequence[Run], values: NDArray[Any]) -> NDArray[Any]:
    return np.repeat(values, [run.reaches + 1 for run in runs], axis=-1)


def creep_terms(section: Section, scenario: Scenario) -> tuple[tuple[float, float], ...]:
    if not creeps(section):
        return ()
    material = find_material(section.material) or MATERIALS["PE"]
    return material.creep if scenario.creep is None else scenario.creep
