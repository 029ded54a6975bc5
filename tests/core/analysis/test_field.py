"""What a day in the field adds is found from the record, and a test that cannot tell says why."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core import simulation as sim
from core.analysis import analyse, decision
from core.analysis.doubts import suspects_setup
from core.analysis.preparation import trials
from core.analysis.preparation.period import measured_period_s
from core.analysis.preparation.preparing import Recordings, prepare
from core.messages import InputError
from core.pipeline import Section, Sensor, Setup
from tests.benchmarks.random_changes import CHANGES, keeps_its_figures
from tests.core.analysis.pipes import INTACT, LEAKY, MAIN, assert_found, codes, edited, logged

RISER = sim.Street(wear=0.01, riser_m=2.4)
HOSED = replace(INTACT, street=replace(RISER, hose_beyond_m=18), logger=sim.Logger(rate_hz=200, steady_s=60))


@pytest.mark.parametrize(
    "change",
    [
        {"hose_beyond_m": 15},
        {"hose_m": 12, "riser_m": 0},
        {"tapping_hz": 9},
        {"shaking_hz": 14},
        {"bounce": 0.2},
        {"free_air": 5e-5},
    ],
    ids=lambda change: next(iter(change)),
)
def test_what_the_setup_does_not_mention_is_modelled_and_blamed_on_nothing(change):
    leaky = replace(LEAKY, street=RISER).with_values(change)
    result = analyse(MAIN, [logged(leaky)])
    assert_found(result, leaky, metres=6, share=0.15)
    assert (suspects_setup(result), result.features) == (False, ())
    assert result.diagnostics.misfit < 3


@pytest.mark.parametrize("hose_m", [7, 10, 13])
def test_a_hose_passes_neither_for_houses_nor_for_a_change_of_bore(hose_m):
    leaky = replace(HOSED, leaks=(sim.Leak(300, 8e-5),)).with_values({"hose_beyond_m": hose_m})
    result = analyse(MAIN, [logged(leaky)])
    assert_found(result, leaky, metres=3, share=0.1)
    assert result.features == ()
    assert result.diagnostics.misfit < 1.5


def test_with_a_hose_more_is_asked_of_a_leak_beside_the_valve():
    scan = analyse(MAIN, [logged(HOSED)]).scan
    beside_m2, midway_m2 = np.interp([540, 350], scan.position_m, scan.detectable_area_m2)
    assert beside_m2 > 2 * midway_m2


def test_a_hose_that_rings_more_loudly_than_the_main_is_no_wrong_length():
    main = Setup((Section(1000, 0.45, 1100),), (Sensor("P1", 1000),))
    scenario = replace(INTACT, flow_l_s=3, valve=sim.ValveMove(0.05), street=replace(RISER, hose_m=14))
    prepared = prepare(main, Recordings([logged(scenario, main)], (), (), None))
    assert prepared.faults == []
    assert measured_period_s(prepared.observations[0].trial, 100) < 0.2  # the hose's; the main's is 3.4 s


def test_a_cavity_whose_collapse_hides_the_closure_is_named(monkeypatch):
    monkeypatch.setattr(trials, "closures_in", lambda *_: ())
    recording = logged(replace(INTACT, flow_l_s=20))
    with pytest.raises(InputError, match="no valve closure"):
        analyse(MAIN, [logged(INTACT)])
    result = analyse(MAIN, [recording])
    assert (result.verdict, codes(result)[0]) == ("inconclusive", "cavitation")


def test_a_piece_of_plastic_is_no_leak():
    result = analyse(MAIN, [logged(replace(INTACT, features=(sim.PlasticPiece(300, 6),)))])
    assert (result.verdict, [each.kind for each in result.features]) == ("no_leak", ["pocket"])
    assert result.features[0].position_m == pytest.approx(303, abs=12)


def test_nor_is_a_piece_of_another_plastic_in_a_plastic_main():
    main = Setup((Section(400, 0.15, 420, "PVC"),), (Sensor("P1", 400),))
    repaired = replace(INTACT, features=(sim.PlasticPiece(200, 8),), valve=sim.ValveMove(0.1))
    assert analyse(main, [logged(repaired, main)]).verdict == "no_leak"


def test_the_flow_of_a_split_is_within_what_the_result_allows_for_one():
    (leak,) = analyse(MAIN, [logged(replace(INTACT, leaks=(sim.Leak(220, 2e-5, exponent=1.3),)))]).leaks
    assert leak.split_flow_l_s < 1000 * 2e-5 * np.sqrt(2 * 9.81 * 45) < leak.flow_interval_l_s[0]


def test_an_undrawn_vessel_near_the_reservoir_is_named_and_the_range_allows_for_it():
    result = analyse(MAIN, [logged(LEAKY.with_values({"features": (sim.AirPocket(15, 0.3),), "give": 0.8}))])
    (low_m, high_m), (warning,) = result.leaks[0].position_interval_m, result.warnings
    assert (low_m < 220 < high_m, "air vessel" in warning.message) == (True, True)


@pytest.mark.parametrize(("wander_m", "effort"), [(4, 0.05), (1, 1)])
def test_a_failed_fit_gives_no_figure_no_feature_and_no_blame(wander_m, effort):
    def wandering(time_s, values):
        values += wander_m * np.sin(3 * (time_s - 60) ** 2) * (time_s > 60.3)

    result = analyse(replace(MAIN, flow_l_s=1.0), [edited(logged(INTACT), wandering)], effort=effort)
    assert (result.verdict, codes(result)[0], result.wave_speed_m_s) == (
        "inconclusive",
        "poor_fit",
        pytest.approx(1100),
    )
    assert not {"other_flow", "other_speed", "sensor_moved"} & {*codes(result)}
    assert (result.diagnostics, result.echo, result.ruled_out_area_m2, result.features) == (None, None, None, ())
    assert result.comparisons


@pytest.mark.parametrize(
    ("trouble", "cause", "cure"),
    [
        ({"flow_l_s": 0.5, "level_m": 0.1}, "noise of", {"flow_l_s": 2}),
        ({"duration_s": 0.45, "wear": 0.04, "level_m": 0.003}, "a closure of", {"duration_s": 0.055}),
        ({"houses_per_km": 20}, "house connections", None),  # a second hydrant is tried in test_combining
    ],
    ids=["noise", "closure", "houses"],
)
def test_the_cause_that_limits_a_test_is_named_and_its_advice_helps(trouble, cause, cure, monkeypatch):
    monkeypatch.setattr(decision, "_DEAFEST", 0)  # so that any test must say what limits it
    first = replace(INTACT, street=RISER).with_values(trouble)
    result = analyse(MAIN, [logged(first)])
    assert (result.verdict, cause in result.warnings[0].message) == ("inconclusive", True), result.warnings
    if cure:
        assert analyse(MAIN, [logged(first.with_values(cure))]).detectable_area_m2 < result.detectable_area_m2 / 1.5


@settings(max_examples=4, deadline=None)
@given(st.sampled_from(CHANGES), st.integers(0, 1000))
def test_a_trivial_change_keeps_the_answer(change, seed):
    recordings = [logged(replace(LEAKY, street=sim.STATES["worn"]))]
    one, other = analyse(MAIN, recordings), analyse(*change(MAIN, recordings, np.random.default_rng(seed)))
    assert (one.verdict, other.verdict, keeps_its_figures(one, other)) == ("leak", "leak", True)
