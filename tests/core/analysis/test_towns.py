"""A test at a hydrant of a made-up town, with the town's whole model for a drawing."""

import zlib
from dataclasses import replace
from functools import cache
from itertools import product

import pytest

from core import simulation as sim
from core.analysis import analyse, seen
from core.networks import Horizon, Link, Network, Node, Place, paths_from
from core.pipeline import Section, Sensor, Setup
from tests.core.analysis.pipes import codes
from tests.core.analysis.towns import SLOW, assert_leak, loggers_files

BLOCKS = 6
LOGGERS = ("0,0", "1,0")
TEST = replace(SLOW, flow_l_s=5, record_s=4.4)
LEAK = sim.Leak(230, 2e-4, "1,0 north")
DEMAND_L_S = 0.005


@cache
def grid(blocks=BLOCKS):
    """Streets as far as `blocks` each way from the hydrant, fed at one side."""
    sides = range(-blocks, blocks + 1)
    nodes = [Node(f"{x},{y}", demand_l_s=DEMAND_L_S) for x, y in product(sides, sides)]
    links = [Link("trunk", "works", f"{-blocks},0", Section(300, 0.4, 1100))]
    for x, y in product(sides, sides):
        for way, (to_x, to_y) in {"east": (x + 1, y), "north": (x, y + 1)}.items():
            if max(to_x, to_y) <= blocks and (way == "north" or y % 2 == 0):
                section = Section(480 + zlib.crc32((name := f"{x},{y} {way}").encode()) % 290, 0.15, 1100)
                links.append(Link(name, f"{x},{y}", f"{to_x},{to_y}", section))
    network = Network((Node("works", "reservoir", head_m=50), *nodes), tuple(links), origin="grid.inp")
    return Setup((), tuple(Sensor(name, node=name) for name in LOGGERS), network=network, valve=Place("0,0"))


@cache
def recorded(**changes):
    return loggers_files(grid(), TEST, **changes)


@cache
def analysed(**changes):
    return analyse(grid(), recorded(**changes))


def test_a_leak_is_found_on_the_models_own_pipe():
    assert_leak(analysed(leaks=(LEAK,)), LEAK, metres=15, share=0.2)


def test_an_intact_town_says_on_how_many_metres_and_to_what_size():
    result, network = analysed(), grid().network
    assert (result.verdict, codes(result), result.features) == ("no_leak", [], ())
    assert 500 < seen.length_seen_m(result.pipes, 2.0) < seen.length_seen_m(result.pipes) < network.length_m / 4
    for pipe in result.pipes:
        assert 0 <= pipe.start_m < pipe.end_m <= network.link(pipe.pipe).section.length_m + 1e-6
    by_name = {pipe.pipe: pipe for pipe in result.pipes}
    sizes_m2 = {name: pipe.detectable_area_m2 for name, pipe in by_name.items() if pipe.detectable_area_m2}
    assert min(sizes_m2, key=sizes_m2.get) == "0,0 east"  # it has a logger at each end
    assert by_name[LEAK.pipe].detectable_area_m2 < LEAK.area_m2


def just_out_of_sight(count):
    """Large leaks in the middle of the unseen stretches nearest the hydrant."""
    places = []
    for link in grid().network.links:
        for start_m, end_m in seen.unseen_stretches(analysed().pipes, link.name, link.section.length_m):
            if end_m - start_m > 100:
                places.append(Place(pipe=link.name, position_m=(start_m + end_m) / 2))
    nearest = sorted(places, key=Horizon(grid().network, grid().valve, ()).arrival_s)
    return [sim.Leak(place.position_m, 4e-4, place.pipe) for place in nearest[:count]]


@pytest.mark.parametrize("number", range(2))
def test_a_leak_beyond_what_was_seen_is_never_placed_inside_it(number):
    leak = just_out_of_sight(2)[number]
    result = analysed(leaks=(leak,))
    assert result.verdict != "inconclusive", result.warnings
    misplaced = [each for each in result.leaks if each.pipe != leak.pipe or abs(each.position_m - leak.position_m) > 60]
    assert misplaced == []


def test_a_valve_that_is_shut_is_named():
    shut = sim.ShutValve(310, "0,0 north")
    result = analysed(features=(shut,))
    assert (result.verdict, codes(result)) == ("no_leak", ["shut_valve"])
    assert {(each.kind, each.pipe) for each in result.features} == {("shut", shut.pipe)}
    assert result.features[0].position_m == pytest.approx(shut.position_m, abs=20)


def test_a_models_demand_is_no_customer_to_ring():
    link = grid().network.link("0,0 north")
    result = analysed(leaks=(sim.Leak(link.section.length_m - 5, LEAK.area_m2, link.name),))
    assert result.verdict == "leak"
    (found,) = result.leaks
    assert paths_from(grid().network, Place(link.end)).to(Place(None, found.pipe, found.position_m)) < 30
    assert "near_demand" not in codes(result)


def test_the_same_test_in_a_far_larger_town_gives_the_same_result():
    small, large = analysed(leaks=(LEAK,)), analyse(grid(5 * BLOCKS), recorded(leaks=(LEAK,)))
    assert_leak(large, small.leaks[0], metres=1, share=0.02)
    assert codes(large) == codes(small)
    sizes = [{pipe.pipe: pipe.detectable_flow_l_s for pipe in seen.best_seen(each.pipes)} for each in (small, large)]
    assert sizes[1] == pytest.approx(sizes[0], rel=0.05)
