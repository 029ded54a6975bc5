import re
from dataclasses import replace

import pytest

from core.messages import Notice
from core.networks import Network, Place
from core.pipeline import Landmark, Sensor
from leakgui.text.condition import also_found, condition_lines
from leakgui.text.details import details
from leakgui.text.loggers import clocks
from leakgui.text.pipe_table import pipe_rows
from leakgui.text.places import directions, pipe_names
from leakgui.text.plain import result_text
from leakgui.text.units import METRIC, US
from leakgui.text.verdict import explanation, flat_curve, headline
from tests.leakgui.plots.made_up_results import (
    CHURCH_LEAK,
    LINE,
    NETWORK,
    TWIN_LEAK,
    ZONE,
    line_result,
    link,
    node,
    zone_result,
)


def test_no_leak_says_on_how_many_metres_and_to_what_size():
    seen, *_ = explanation(zone_result(), ZONE, METRIC)
    assert headline(zone_result(), METRIC) == "No leak found on 1060 m of main, down to 1 L/s"  # 400 + 300 + 360
    assert seen == (
        "A leak of 0.5 L/s would probably have been found on 660 m of main and 1 L/s on 1060 m. "
        "Not seen, and so not cleared: the other 340 m."
    )
    *_, church_road, _, unseen = pipe_rows(zone_result(), ZONE, METRIC)[1]
    assert (church_road[1], church_road[-1]) == ("360 of 400 m", "360 to 400 m from Cross")
    assert (unseen[0], unseen[-1]) == ("Farm Track and Bypass", "all 300 m")


@pytest.mark.parametrize(
    ("names", "text"),
    [(["6", "7", "north"], "pipes 6, 7 and north"), (["Mill Lane", "7"], "Mill Lane and pipe 7"), (["7"], "pipe 7")],
)
def test_a_pipes_number_does_not_read_as_a_figure(names, text):
    assert pipe_names(names, 8) == text


def test_a_leak_has_its_distances_and_both_kinds_of_coordinates():
    dig, on_map, *_ = explanation(zone_result(CHURCH_LEAK), ZONE, METRIC)
    assert dig == "Dig on Church Road, 120 m along it from Cross and 280 m from node H7."
    assert "latitude 51.504980, longitude -0.122550 (WGS 84); x 530400.0, y 180120.0 (EPSG:27700)" in on_map


@pytest.mark.parametrize(
    ("changes", "text"),
    [
        ({"landmarks": (Landmark("Hydrant 9", 150, pipe="Church Road"),)}, "30.0 m from Hydrant 9, towards Cross"),
        ({"landmarks": (Landmark("Hydrant 9", 120, pipe="Church Road"),)}, "at Hydrant 9"),
        ({"sensors": (Sensor("P2", 100, pipe="Church Road"),)}, "20.0 m from logger P2, towards node H7"),
        ({"valve": Place(None, "Church Road", 130)}, "10.0 m from the test valve, towards Cross"),
    ],
)
def test_the_crew_measures_from_what_is_nearest(changes, text):
    assert directions("Church Road", 120, replace(ZONE, **changes), METRIC).endswith(f": that is {text}")


def test_a_hydrant_on_the_next_pipe_is_nearer_than_a_joint_that_only_the_map_has():
    nodes = (node("Tower", 0, 0, "reservoir"), node("J1", 500, 0), node("H3", 900, 0))
    network = Network(nodes, (link("P1", "Tower", "J1", 500), link("P2", "J1", "H3", 400)), origin="zone.shp")
    setup = replace(ZONE, network=network, sensors=ZONE.sensors[:1], landmarks=(Landmark("Hydrant 4", 30, pipe="P2"),))
    assert directions("P1", 490, setup, METRIC).endswith("that is 40.0 m from Hydrant 4, towards Tower")


def test_two_places_are_both_given_and_neither_is_one_to_dig_at():
    found = zone_result(TWIN_LEAK, warnings=(Notice("two_places", "Another logger at Farm would settle it."),))
    text = result_text(found, ZONE, METRIC)
    assert text.startswith("Leak on Church Road at 120 m or on Mill Lane at 280 m, about 3.0 L/s")
    assert all(words in text for words in ("x 530400.0, y 180120.0", "x 530280.0, y 180000.0", "logger at Farm"))
    assert "Dig " not in text
    assert text.count("(range: ") == 2


def test_a_long_range_is_no_place_to_dig_at():
    text = result_text(zone_result(replace(CHURCH_LEAK, position_interval_m=(30.0, 260.0))), ZONE, METRIC)
    assert "The likeliest place is on Church Road, 120 m along it" in text
    assert "too long to dig on" in text
    assert "Dig " not in text


def test_a_crew_is_not_sent_to_the_point_of_a_pipe_that_is_not_drawn_to_its_length():
    links = tuple(replace(each, section=replace(each.section, length_m=900.0)) for each in NETWORK.links)
    sketch = replace(NETWORK, links=links)
    true, doubted = (
        result_text(zone_result(CHURCH_LEAK), replace(ZONE, network=each), METRIC) for each in (NETWORK, sketch)
    )
    assert re.search("not by the map: Church Road is 900 m long, but is drawn as (399|400) m", doubted)
    assert "Go by" not in true


def test_the_wall_and_the_features_stand_beside_the_verdict_with_no_thickness_claimed():
    assert also_found(line_result(), METRIC) == (
        "Also found (not a leak): trapped air or a short dead-end branch at 820 m; "
        "a weaker wall or a wider bore from 200 to 300 m."
    )
    stretch, feature = condition_lines(zone_result(), ZONE, US)
    assert stretch == "On Mill Lane, 328 to 591 ft from Tower: impedance 12% lower than the rest of the pipe."
    assert "a throttle" in feature
    assert "gives no wall thickness" in result_text(line_result(), LINE, METRIC)


def test_clocks_name_the_logger_that_they_count_from():
    assert clocks(zone_result().comparisons) == "Clocks, against that of P1: P2 was 12.345 s behind."


def test_an_inconclusive_test_vouches_for_no_pipe_and_no_size():
    found = zone_result(verdict="inconclusive")
    assert len(pipe_rows(zone_result(), ZONE, METRIC)[1]) == 4
    assert pipe_rows(found, ZONE, METRIC)[1] == []
    assert not [name for name, _ in details(found, METRIC) if "Detectable" in name]


def test_a_flat_curve_at_the_other_place_is_explained():
    found = zone_result(TWIN_LEAK)
    flat = replace(found, scans=zone_result(CHURCH_LEAK).scans)
    assert "first place only" in flat_curve(flat, "Mill Lane")
    assert flat_curve(found, "Mill Lane") == flat_curve(flat, "High Street") == ""
