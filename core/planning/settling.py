"""The one further test that would best settle a faint or an ambiguous result."""

from dataclasses import replace
from functools import cache, partial

import numpy as np

from core.analysis import Result
from core.arrays import Real
from core.messages import Notice
from core.networks import Horizon, Network, Place, listed
from core.pipeline import Setup
from core.planning.choosing import Chooser
from core.planning.district import REACH_M, District
from core.planning.flows import safe_flow
from core.planning.hydrants import can_be_tapped
from core.planning.planned import planned_test
from core.planning.survey import Brief, PlannedTest
from core.progress import SILENT, Progress

CLEAR = 1.5  # a leak whose score is this many times the threshold needs no second test
SUSPECT = 0.8  # and a place under the threshold is in doubt from this share of it
MOST_PLACES = 3


def places_in_doubt(result: Result) -> tuple[Place, ...]:
    """The places of a network that a further test should look at, the likeliest first; none if the result is clear."""
    peaks = {
        scan.pipe: (scan.score[at] / scan.threshold, Place(None, scan.pipe, float(scan.position_m[at])))
        for scan in result.scans
        if np.isfinite(scan.score).any()
        for at in [np.nanargmax(scan.score)]
    }
    for leak in sorted(result.leaks, key=lambda leak: leak.p_value, reverse=True):
        if leak.pipe and (leak.alternatives or leak.is_vague or peaks.get(leak.pipe, (CLEAR,))[0] < CLEAR):
            others = (Place(None, each.pipe, each.position_m) for each in leak.alternatives[: MOST_PLACES - 1])
            return (Place(None, leak.pipe, leak.position_m), *others)
    if result.leaks or not peaks:
        return ()
    share, place = max(peaks.values(), key=lambda peak: peak[0])
    is_warned = any(each.code == "possible_leak" for each in result.warnings)
    return (place,) if share >= SUSPECT or (is_warned and share > 0) else ()


def next_test(setup: Setup, result: Result, brief: Brief, progress: Progress = SILENT) -> PlannedTest | None:
    """`setup` is that of the result's test. None if nothing is in doubt, or no other hydrant can safely hear it.

    It is the test that adds most to those that were made, from the other side of the place if there is a hydrant there.
    Between several places, it is from where their echoes come back at different times.
    """
    if setup.network is None or not (places := places_in_doubt(result)):
        return None
    network = setup.network
    made = {each.valve: [each.valve] for each in result.tests if each.valve and each.used}
    made |= {setup.valve: [sensor.place for sensor in setup.sensors]} if setup.valve else {}
    made = {network.settled(valve): _tapped(network, loggers) for valve, loggers in made.items()}
    stops = [place for valve, loggers in made.items() for place in (valve, *loggers)]
    district = District(setup, replace(brief, district=tuple(place.pipe or "" for place in places)), stops)
    hearing, heard = district.hearing, district.nothing_heard()
    earlier = [district.sounding(valve, district.wished_flow_l_s(valve), loggers) for valve, loggers in made.items()]
    for each in earlier:
        heard[:, each.pieces] += each.heard
    pieces = [hearing.piece_at(place) for place in places]
    # What is sought is an echo a quarter as loud as those tests could just find.
    echoes = np.minimum(np.maximum(hearing.strength(heard), 1e-9) ** -0.5 / 4, district.echoes)
    chooser = Chooser(district, np.bincount(pieces, minlength=len(echoes)).astype(float), echoes)
    for each in earlier:
        chooser.take(each)
    near = set(hearing.within([end for piece in pieces for end in hearing.pieces[piece].ends], REACH_M))
    valves = [valve for valve in district.usable if valve in near and valve not in made]
    if len(places) == 1:
        valves = [valve for valve in valves if _faces(district, valve, pieces[0], heard)] or valves
    valves = [valve for valve in valves if _tells_apart(network, valve, places, brief.closure_s)] or valves
    safe = cache(partial(safe_flow, district))
    tick = partial(progress.report, 0.5, "Choosing a further test")
    if (sounding := next(chooser.in_turn(valves, lambda valve: safe(valve).flow_l_s, 1e-6, tick), None)) is None:
        return None
    test = planned_test(
        district, f"Further test at {district.hydrant(sounding.valve).name}", sounding, safe(sounding.valve)
    )
    pipes = listed(list(dict.fromkeys(place.pipe or "" for place in places)))
    aim = "tell apart the places on" if len(places) > 1 else "look again, from another hydrant, at the place on"
    notice = Notice("further_test", f"This test is to {aim} {pipes}. Combine it with the earlier ones.")
    return replace(test, notices=(notice, *test.notices))


def _tapped(network: Network, places: list[Place]) -> list[Place]:
    return [place for place in map(network.settled, places) if can_be_tapped(network, place)]


def _faces(district: District, valve: Place, piece: int, earlier: Real) -> bool:
    """Whether a test would hear a piece best from the side that the earlier ones heard least."""
    own = district.sounding(valve, 1.0, [valve])
    sides = own.heard[:2, own.pieces == piece].sum(axis=1)
    return bool(sides.any() and sides.argmax() == earlier[:2, piece].argmin())


def _tells_apart(network: Network, valve: Place, places: tuple[Place, ...], closure_s: float) -> bool:
    horizon = Horizon(network, valve, ())
    likeliest_s, *others_s = map(horizon.arrival_s, places)
    return all(2 * abs(likeliest_s - other_s) > closure_s for other_s in others_s)
