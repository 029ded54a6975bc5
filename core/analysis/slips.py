"""Suspect the setup before inventing a feature: try the usual slips in the sensors' places, and keep what fits."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, islice

from core.analysis.inversion.effort import exhausted
from core.analysis.inversion.fit import Fit
from core.analysis.inversion.model import FIRST_RISER
from core.analysis.inversion.start import Start, mismatch, smooth_fit, start_from, start_of
from core.analysis.preparation.preparing import Prepared, Recordings, prepare
from core.messages import InputError, Notice
from core.networks import Place
from core.pipeline import Sensor, Setup, placed
from core.progress import Tick

_SUSPECT, _GOOD = 0.12, 0.04  # a first fit's residual over its data
_MUCH_BETTER = 0.6
_BETTER = 0.97
_MOST_TRIES = 6
_MOST_EFFORT = 0.6  # the rest is for the fit itself
_CLEAR = 4.0  # standard deviations
_SHORT_OF_THE_VALVE = (0.004, 0.07)  # of the length
_USUAL_SHARES = (0.02, 0.045)


@dataclass(frozen=True, eq=False)
class Reading:
    """One way to read the setup: its observations, rough fits to the first, and how it departs from what was typed.

    `typed` is the reading that it displaced on the slight evidence of a first fit.
    """

    prepared: Prepared
    start: Start
    notices: tuple[Notice, ...] = ()
    typed: "Reading | None" = None


def best_reading(setup: Setup, recordings: Recordings, prepared: Prepared, tick: Tick) -> Reading:
    best = _reading(prepared, tick)
    if _suspect(best) and (moved := _with_sensors_moved(setup, recordings, best, tick)):
        return moved
    return _short_of_the_valve(setup, recordings, best, _implied_shares(setup, best.start.fronts), tick) or best


def second_reading(setup: Setup, recordings: Recordings, first: Reading, fitted: bool, tick: Tick) -> Reading | None:
    """For a result that is itself odd, the slips that a first fit does not always betray.

    No feature makes up for a sensor far from its place so well that the record is `fitted` down to its noise.
    """
    if first.notices or first.typed:
        return first.typed
    moved = None if fitted or _suspect(first) else _with_sensors_moved(setup, recordings, first, tick)
    return moved or _short_of_the_valve(setup, recordings, first, _USUAL_SHARES, tick)


def _suspect(reading: Reading) -> bool:
    return mismatch(reading.start.smooth) > _SUSPECT


def _with_sensors_moved(setup: Setup, recordings: Recordings, typed: Reading, tick: Tick) -> Reading | None:
    """The readings are compared with uniform walls, as free ones can match almost any record."""
    best, least = None, _MUCH_BETTER * mismatch(typed.start.smooth)
    for other, notice in islice(_misplaced(setup), _MOST_TRIES):
        if prepared := _prepared(other, recordings):
            smooth = smooth_fit(prepared.mesh, prepared.observations[0], tick)
            if mismatch(smooth) < least:
                best, least = (prepared, smooth, notice), mismatch(smooth)
        if exhausted(_MOST_EFFORT) or (best and least < _GOOD):
            break
    return Reading(best[0], start_from(best[1], best[0].observations[0], tick), best[2:]) if best else None


def _reading(prepared: Prepared, tick: Tick) -> Reading:
    return Reading(prepared, start_of(prepared.mesh, prepared.observations[0], tick))


def _prepared(setup: Setup, recordings: Recordings) -> Prepared | None:
    try:
        prepared = prepare(setup, recordings)
    except InputError:  # a guess that cannot be
        return None
    return prepared if prepared.observations else None


def _misplaced(setup: Setup) -> Iterator[tuple[Setup, Notice]]:
    """Two sensors swapped, or one's position counted from the wrong end."""
    for one, other in combinations(setup.sensors, 2):
        message = (
            f'The record fits only if the sensors "{one.channel}" and "{other.channel}" stood at each other\'s places. '
            "The result takes them so. Correct the setup."
        )
        yield _moved(setup, {one: other.place, other: one.place}), Notice("sensors_swapped", message)
    mirrored: dict[Sensor, Place] = {}
    for sensor in (sensor for sensor in setup.sensors if sensor.node is None):
        length_m = setup.network.link(sensor.pipe or "").section.length_m if setup.network else setup.length_m
        if 0 < sensor.position_m < length_m:
            mirrored[sensor] = replace(sensor.place, position_m=length_m - sensor.position_m)
    for places in [{sensor: place} for sensor, place in mirrored.items()] + [mirrored] * (len(mirrored) > 1):
        where = " and ".join(f'"{sensor.channel}" at {place.position_m:.0f} m' for sensor, place in places.items())
        message = f"The record fits only with the sensor {where}, counted from the other end. Correct the setup."
        yield _moved(setup, places), Notice("sensor_moved", message)


def _short_of_the_valve(
    setup: Setup, recordings: Recordings, typed: Reading, shares: Sequence[float], tick: Tick
) -> Reading | None:
    """The sensor at a line's valve, started at each share of the length before it. The fit moves it from there."""
    if setup.network is not None or FIRST_RISER not in typed.start.fronts.model.priors:
        return None
    sensor, best = next(iter(typed.prepared.mesh.sensors)), typed
    for share in shares:
        other = _moved(setup, {sensor: Place(position_m=(1 - share) * setup.length_m)})
        if prepared := _prepared(other, recordings):
            tried = _reading(prepared, tick)
            if _ratio(tried.start, best.start) < _BETTER:
                best = tried
    return None if best is typed else replace(best, typed=typed)


def _ratio(one: Start, other: Start) -> float:
    """Of their mismatches. Fronts show a small shift best, but not beside a fit that has free walls."""
    if max(one.fronts.model.cells + other.fronts.model.cells) == 1:
        return mismatch(one.fronts) / mismatch(other.fronts)
    return mismatch(one.smooth) / mismatch(other.smooth) / _MUCH_BETTER


def _implied_shares(setup: Setup, fit: Fit) -> list[float]:
    """A sensor that stood d short of a line's valve is fitted as if it were on a riser that cannot be.

    That riser stores as much as d of the main does, and its inertance is nil or would rather be −d/(gA).
    """
    if setup.network is not None or FIRST_RISER not in fit.model.priors:
        return []
    row, state = fit.model.layout.parts[FIRST_RISER].start, fit.predictions[0].state
    impedance, crossing_s = state.impedances_s_m2[-1], setup.length_m / state.speeds_m_s[-1]
    inertance, storage, _ = fit.model.values[FIRST_RISER]
    rather = inertance + fit.posterior.solve(fit.pull - fit.precision * fit.offsets)[row]
    by_inertance_s = -rather / impedance * (rather < -_CLEAR * fit.error(FIRST_RISER))
    by_storage_s = storage * impedance * (inertance < storage * impedance**2)
    least, most = _SHORT_OF_THE_VALVE
    share = float(max(by_inertance_s, by_storage_s) / crossing_s)
    return sorted({min(factor * share, most) for factor in (1, 2.5)}) if share > least else []


def _moved(setup: Setup, places: dict[Sensor, Place]) -> Setup:
    return replace(setup, sensors=tuple(placed(each, places.get(each, each.place)) for each in setup.sensors))
