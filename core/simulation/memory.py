"""The two effects that depend on a point's past: unsteady friction, and the creep of a plastic wall."""

import math
from collections.abc import Sequence
from typing import NamedTuple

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


class FadingTerms(NamedTuple):
    """At each point, a sum of terms that grow with each change in a quantity and then fade exponentially.

    The time goes on moving the terms through the memory, so they have single precision. They keep the share that fades
    in a step, because the share that stays may be too near to 1 for that.
    """

    gains: Single  # terms by points, like the next two
    fadings: Single
    terms: Single
    gain: Real  # of all terms together
    last: Real  # the quantity
    change: Single
    carried: Single  # what the sum will be at the next step if nothing changes
    total: Real


def _at_rest(runs: Sequence[Run], gains: Real, fadings: Real, first: Real) -> FadingTerms:
    """Each run has its own column of gains and of fadings. `first` is the quantity in steady flow."""
    points = [run.reaches + 1 for run in runs]
    own_gains, own_fadings = (np.repeat(rows.astype(np.float32), points, axis=1) for rows in (gains, fadings))
    gain, (change, carried) = np.repeat(gains.sum(axis=0), points), np.zeros((2, len(first)), np.float32)
    terms = np.zeros_like(own_gains)
    return FadingTerms(own_gains, own_fadings, terms, gain, first.copy(), change, carried, np.zeros_like(first))


def no_memory(runs: Sequence[Run], first: Real) -> FadingTerms:
    return _at_rest(runs, np.empty((0, len(runs))), np.empty((0, len(runs))), first)


def unsteady_friction(runs: Sequence[Run], flows_m3_s: Real, grid: Grid, first_m3_s: Real) -> FadingTerms:
    """The head that a reach loses to past changes of flow, by Vardy and Brown's weighting for smooth pipes.

    The slope is 16ν/(gD²A)·∫ W(t − u)·dQ(u), with W = exp(−Bτ)/(2·sqrt(πτ)), τ = 4νt/D², B = Re^κ/12.86 and
    κ = log10(15.29/Re^0.0567). Re is frozen at each run's flow in `flows_m3_s`.
    """
    weights, rates = _inverse_root(grid.steps)
    bore_m, area_m2, reach_m = np.array(
        [(run.section.diameter_m, run.section.area_m2, run.section.length_m / run.reaches) for run in runs]
    ).T
    reynolds = np.maximum(flows_m3_s / area_m2 * bore_m / WATER_VISCOSITY_M2_S, LEAST_TURBULENT_REYNOLDS)
    shear_decay = reynolds ** np.log10(15.29 / reynolds**0.0567) / 12.86
    step = 4 * WATER_VISCOSITY_M2_S * grid.step_s / bore_m**2
    scale = 16 * WATER_VISCOSITY_M2_S * reach_m / (GRAVITY_M_S2 * bore_m**2 * area_m2)
    gains = np.outer(weights, scale * np.exp(-shear_decay * step / 2) / (2 * np.sqrt(np.pi * step)))
    return _at_rest(runs, gains, -np.expm1(-rates[:, None] - shear_decay * step), first_m3_s)


def _inverse_root(steps: int) -> tuple[Real, Real]:
    """Weights and rates of exponentials in n that add up to the mean of 1/sqrt(t) between t = n and n + 1."""
    rates = np.geomspace(0.2 / steps, 2.5, FRICTION_TERMS)
    ages = np.unique(np.geomspace(1, steps + 1, 200).round()) - 1
    means = 2 * (np.sqrt(ages + 1) - np.sqrt(ages))
    return np.linalg.lstsq(np.exp(-np.outer(ages, rates)) / means[:, None], np.ones_like(means))[0], rates


def wall_creep(runs: Sequence[Run], scenario: Scenario, grid: Grid, first_m: Real) -> FadingTerms:
    """The head that the wall's retarded strain takes in a step, from Kelvin-Voigt elements."""
    terms = [creep_terms(run.section, scenario) for run in runs]
    gains, fadings = np.zeros((2, max(map(len, terms)), len(runs)))
    for number, run in enumerate(runs):
        water_share = first_wave_speed_m_s(run.section) ** 2 * WATER_DENSITY_KG_M3 / WATER_BULK_MODULUS_PA
        for term, (time_s, share) in enumerate(terms[number]):
            fadings[term, number] = fading = -math.expm1(-grid.step_s / time_s)
            gains[term, number] = max(0.0, 1 - water_share) * share * fading
    return _at_rest(runs, gains, fadings, first_m)


def creep_terms(section: Section, scenario: Scenario) -> tuple[tuple[float, float], ...]:
    if not creeps(section):
        return ()
    material = find_material(section.material) or MATERIALS["PE"]
    return material.creep if scenario.creep is None else scenario.creep
