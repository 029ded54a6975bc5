"""Suspect the setup before inventing a feature: try the usual slips in the sensors' places, and keep what fits.

Another reading of the setup has other observations, so readings are compared by what a first fit leaves of them.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, islice

from core.analysis.elements.riser import Riser
from core.analysis.inversion.budget import Budget
from core.analysis.inversion.fit import Fit
from core.analysis.preparation.preparing import Prepared, Recordings, prepare
from core.analysis.search.start import Start
from core.constants import GRAVITY_M_S2
from core.messages import InputError, Notice
from core.networks import Place
from core.pipeline import Sensor, Setup, placed

_SUSPECT = 6.0  # the χ² of a first fit, for each datum
_MUCH_BETTER = 0.3
_MOST_TRIES = 6
_SHORT_OF_THE_VALVE = 0.004  # of the length


def best_start(recordings: Recordings, typed: Prepared, budget: Budget) -> tuple[Start, tuple[Notice, ...]]:
    """The start for the reading of the setup that fits best, and how that departs from what was typed."""
    start = Start([typed], budget)
    for other, notice in islice(_misplaced(typed.site.setup), _MOST_TRIES * (start.strain > _SUSPECT)):
        again = _prepared(other, recordings)
        if again and [each.sensors for each in again.observations] == [each.sensors for each in typed.observations]:
            tried = Start([again], budget)
            if tried.strain < min(_MUCH_BETTER * start.strain, _SUSPECT):
                return tried, (notice,)
    return start, ()


def short_of_the_valve(recordings: Recordings, fit: Fit) -> Prepared | None:
    """A sensor that stood d short of a line's valve is fitted as if on a riser that stores as much as d of the main.

    Unlike a hose, that riser has no more inertance than the main would have.
    """
    mesh, (_, (inertance, storage_m2, *_)) = fit.mesh, list(fit.model.all(Riser))[fit.latest[0]]
    setup, span, sensor = mesh.site.setup, mesh.spans_at(mesh.valve)[0], next(iter(mesh.sensors))
    short_m = storage_m2 * mesh.speeds_m_s[span] ** 2 / (GRAVITY_M_S2 * mesh.areas_m2[span])
    plain = inertance < storage_m2 * mesh.impedances_s_m2[span] ** 2 / 2
    if not (mesh.site.is_line and mesh.sensors[sensor] == mesh.valve and plain):
        return None
    if short_m < _SHORT_OF_THE_VALVE * setup.length_m:
        return None
    return _prepared(_moved(setup, {sensor: Place(position_m=setup.length_m - short_m)}), recordings)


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


def _moved(setup: Setup, places: dict[Sensor, Place]) -> Setup:
    return replace(setup, sensors=tuple(placed(each, places.get(each, each.place)) for each in setup.sensors))
