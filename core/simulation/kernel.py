"""The water-hammer equations in time, by the method of characteristics, as one compiled loop.

Along the characteristics, C⁺ = H + B·Q − loss and C⁻ = H − B·Q + loss move one point a step. Where they meet,
Q = (C⁺ − C⁻)/(B₁ + B₂) and H = C⁺ − B₁·Q, with the impedances of the reaches before and beyond.

A run's end obeys H = C − B·q, where q is the flow out of that end. Ends that meet act together as one end, with
1/B = Σ1/Bᵢ and C = B·ΣCᵢ/Bᵢ. Each law of `boundaries` then turns that C into H at its own junctions.

The loops over points read before they write, and do without `min` and `max`. The last of them is twice as fast so.
"""

import math
from typing import NamedTuple

import numpy as np

from core.arrays import Index, Real
from core.compiled import compiled
from core.constants import VAPOUR_HEAD_M
from core.simulation.boundaries import POLYTROPIC_EXPONENT, Laws, Table
from core.simulation.memory import Creep, Friction


class Waves(NamedTuple):
    """What changes at each point. `arriving_m` has every C⁺, two spare places for what leaves the row, and every C⁻."""

    head_m: Real
    flow_m3_s: Real
    lowest_m: Real
    highest_m: Real
    arriving_m: Real


class Pipes(NamedTuple):
    """What stays the same at each point. `before` and `beyond` are B₁ and B₂."""

    before: Real
    beyond: Real
    resistance: Real
    softening: Real
    soft: Real  # B₁, softened by creep
    admittance: Real  # 1/(B₁ + B₂), likewise


@compiled
def advance(
    size: int,
    waves: Waves,
    pipes: Pipes,
    friction: Friction,
    creep: Creep,
    ends: Table,
    resting_m: Real,
    junction_m: Real,
    laws: Laws,
    opened: Real,
    watched: Index,
    history: Real,
) -> None:
    """Take the first `size` points, and their runs' `ends`, through a step for each row of `opened` and `history`.

    `resting_m` is the part of each junction's C that these ends do not bring, and `junction_m` is room for its head.
    """
    head, flow, lowest, highest, arriving = waves
    before, beyond, resistance, softening, soft, admittance = pipes
    from_before, from_beyond = arriving[: len(head)], arriving[len(head) + 2 :]
    sent_on, sent_back = arriving[1:], arriving[len(head) + 1 :]

    def rub() -> None:
        weights, fadings, scale, shear, terms, last, change, carried, loss_m = friction
        weight = np.float32(0)
        for each in weights:
            weight += each
        for at in range(size):
            passed = flow[at]
            changed = scale[at] * np.float32(passed - last[at])
            loss_m[at] = carried[at] + weight * changed
            change[at], last[at], carried[at] = changed, passed, 0
        for term in range(len(terms)):
            weight, fading = weights[term], fadings[term]
            for at in range(size):
                grown = terms[term, at] + weight * change[at]
                faded = grown - grown * (fading + shear[at] - fading * shear[at])
                terms[term, at], carried[at] = faded, carried[at] + faded

    def stretch() -> None:
        """Half of a step's creep is taken where a wave leaves, and half, in `soften`, where it arrives."""
        gains, fadings, terms, gain, last, change, carried = creep
        for at in range(size):
            level = head[at]
            risen = level - last[at]
            head[at] = level - (carried[at] + gain[at] * risen) / 2
            change[at], last[at], carried[at] = risen, level, 0
        for term in range(len(terms)):
            for at in range(size):
                grown = terms[term, at] + gains[term, at] * change[at]
                faded = grown - grown * fadings[term, at]
                terms[term, at], carried[at] = faded, carried[at] + faded

    def send() -> None:
        for at in range(size):
            level, passed = head[at], flow[at]
            loss = resistance[at] * abs(passed) * passed + friction.loss_m[at]
            sent_on[at], sent_back[at] = level + beyond[at] * passed - loss, level - before[at] * passed + loss

    def soften() -> None:
        for at in range(size):
            held = (creep.gain[at] * creep.last[at] - creep.carried[at]) / 2
            share = softening[at]
            from_before[at], from_beyond[at] = (from_before[at] + held) * share, (from_beyond[at] + held) * share

    def orifices(step: int) -> None:
        """With b = B·k/2 and p = C − z, sqrt(H − z) = sqrt(b² + p) − b, and H = C − 2b·sqrt(H − z)."""
        for number in range(len(laws.orifices)):
            hole = laws.orifices[number]
            half = opened[step, number] if number < opened.shape[1] else hole.half
            pressure = junction_m[hole.at] - hole.elevation_m
            hole.cavity_m3 = max(0.0, hole.cavity_m3 + hole.rate * (VAPOUR_HEAD_M - pressure))
            if hole.cavity_m3 > 0:
                junction_m[hole.at] = hole.elevation_m + VAPOUR_HEAD_M
            elif pressure > 0:
                junction_m[hole.at] -= 2 * half * (math.sqrt(pressure + half * half) - half)

    def passages() -> None:
        for way in laws.passages:
            drive = max(junction_m[way.start] - junction_m[way.end] + way.lift_m, way.least_m)
            half = (way.before + way.beyond) / 2
            passed = drive / (half + math.sqrt(half * half + way.resistance * abs(drive)))
            junction_m[way.start] -= way.before * passed
            junction_m[way.end] += way.beyond * passed

    def pockets() -> None:
        """Newton's method on the volume, with the inflow taken as straight across the step."""
        for air in laws.pockets:
            pressure = junction_m[air.at] - air.vacuum_m
            target = air.volume_m3 - air.half_step_m3 - air.rate * pressure
            for _ in range(60):
                pushed = air.rate * air.pressure_m
                share = (target + pushed - air.volume_m3) / (air.volume_m3 + POLYTROPIC_EXPONENT * pushed)
                air.volume_m3 *= max(1 + share, 0.5)
                air.pressure_m = air.constant * air.volume_m3**-POLYTROPIC_EXPONENT
                if abs(share) < 1e-7:  # the next change would be about its square
                    break
            junction_m[air.at] = air.vacuum_m + air.pressure_m
            air.half_step_m3 = air.rate * (pressure - air.pressure_m)

    def splits() -> None:
        """Newton's method on p/p₀, from its last value."""
        for split in laws.splits:
            pressure = junction_m[split.at] - split.elevation_m
            for _ in range(3):
                drop = split.drop_m * split.share**split.exponent
                slope = split.steady_m + split.exponent * drop / split.share
                split.share = max(split.share - (split.steady_m * split.share + drop - pressure) / slope, 1e-9)
            junction_m[split.at] -= split.drop_m * split.share**split.exponent

    def regulators() -> None:
        """With b = k·(B₁ + B₂)/2, sqrt(H₁ − H₂) = sqrt(b² + C₁ − C₂) − b."""
        for valve in laws.regulators:
            half = valve.opening * (valve.before + valve.beyond) / 2
            fall = max(junction_m[valve.start] - junction_m[valve.end], 0.0)
            passed = valve.opening * (math.sqrt(half * half + fall) - half)
            junction_m[valve.start] -= valve.before * passed
            junction_m[valve.end] += valve.beyond * passed
            valve.opening = max(valve.opening + valve.pilot * (valve.set_m - junction_m[valve.end]), 0.0)

    def sources() -> None:
        for tank in laws.tanks:
            surplus = (junction_m[tank.at] - tank.level_m) / tank.impedance
            junction_m[tank.at] = tank.level_m + tank.yielding * surplus
            tank.level_m += tank.filling * surplus
        for flap in laws.check_valves:
            shut_m = junction_m[flap.at] - flap.supply_m
            flap.backwards = flap.backwards + 1 if shut_m > flap.level_m else 0.0
            junction_m[flap.at] = shut_m if flap.backwards > flap.lag else flap.level_m

    def join(step: int) -> None:
        """Give each end the characteristic that would come from beyond it, so that it counts as an inner point."""
        for at in range(len(resting_m)):
            junction_m[at] = resting_m[at]
        for end in ends:
            junction_m[end.junction] += end.weight * arriving[end.arriving]
        orifices(step)
        passages()
        pockets()
        splits()
        regulators()
        sources()
        for end in ends:
            arriving[end.missing] = 2 * junction_m[end.junction] - arriving[end.arriving]

    def meet() -> None:
        for at in range(size):
            onward, least, most = from_before[at], lowest[at], highest[at]
            passed = (onward - from_beyond[at]) * admittance[at]
            met = onward - soft[at] * passed
            head[at], flow[at] = met, passed
            lowest[at] = met if met < least else least
            highest[at] = met if met > most else most

    for step in range(len(history)):
        if len(friction.terms):
            rub()
        if len(creep.terms):
            stretch()
        send()
        if len(creep.terms):
            soften()
        join(step)
        meet()
        for number in range(len(watched)):
            history[step, 0, number] = head[watched[number]]
            history[step, 1, number] = flow[watched[number]]
