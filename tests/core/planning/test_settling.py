"""The further test after a faint or an ambiguous result."""

from dataclasses import replace

import numpy as np

from core.analysis import Result, Settings
from core.analysis.result import Alternative, Leak, Scan
from core.networks import Place, distance_m
from core.planning import Brief, next_test, places_in_doubt, with_loggers
from tests.core.planning.towns import town

SETUP = with_loggers(town(5, valve=Place("1,1")), [Place("1,1")])
PLACE = Place(None, "2,1 E", 125)


def result(score, leak=True, others=()):
    scan = Scan(np.array([25.0, 125, 225]), np.array([1, score, 1]), 5.0, np.ones(3), np.ones(3), PLACE.pipe)
    alternatives = tuple(Alternative(each.pipe, each.position_m, (0, 250)) for each in others)
    leaks = (Leak(125, (100, 150), 1e-5, (0, 1), 1, (0, 2), 1e-4, PLACE.pipe, alternatives),) * leak
    return Result("leak" if leak else "no_leak", "ld-scm", "", 1e-4, 1000, Settings(), leaks, scans=(scan,))


def test_a_clear_result_needs_no_further_test():
    assert next_test(SETUP, result(20), Brief()) is None
    assert next_test(SETUP, result(2, leak=False), Brief()) is None
    assert places_in_doubt(result(4.5, leak=False)) == places_in_doubt(result(6)) == (PLACE,)


def test_a_loud_leak_with_a_long_range_is_in_doubt():
    loud = result(20)
    vague = replace(loud.leaks[0], position_interval_m=(20, 240))
    assert places_in_doubt(replace(loud, leaks=(vague,))) == (PLACE,)


def test_a_faint_leak_is_tested_from_its_other_side():
    test = next_test(SETUP, result(6), Brief(loggers=1))
    assert distance_m(SETUP.network, test.valve.place, Place("3,1")) < distance_m(
        SETUP.network, test.valve.place, PLACE
    )
    assert test.flow_l_s > 0
    assert next_test(SETUP, result(6), Brief(loggers=1, banned=(test.valve.name,))).valve != test.valve


def test_twin_places_are_tested_from_where_they_are_not_twins():
    twin = replace(PLACE, pipe="1,2 N")
    valve = next_test(SETUP, result(20, others=[twin]), Brief()).valve.place
    assert distance_m(SETUP.network, SETUP.valve, PLACE) == distance_m(SETUP.network, SETUP.valve, twin)
    assert abs(distance_m(SETUP.network, valve, PLACE) - distance_m(SETUP.network, valve, twin)) > 100
