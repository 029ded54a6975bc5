"""The horizon against a brute force: every pipe cut into steps of 10 m, and times relaxed until none changes."""

import math
from dataclasses import replace
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.networks import Device, Horizon, Link, Network, Node, Place, Section, distance_m, paths_from, place_in_part
from tests.core.networks.grids import grid

STEP_M, FASTER = 10, 1.12
seeded = settings(derandomize=True, max_examples=80, deadline=None)


@st.composite
def rigs(draw):
    """A network with loops, twin pipes, islands, shut pipes and devices; a valve; and loggers."""
    kinds = draw(st.lists(st.sampled_from(["junction"] * 4 + ["reservoir", "open"]), min_size=2, max_size=7))
    nodes = tuple(Node(f"N{number}", kind) for number, kind in enumerate(["junction", *kinds]))
    ends = st.lists(st.sampled_from([node.name for node in nodes]), min_size=2, max_size=2, unique=True)
    sections = st.builds(
        Section, st.integers(2, 20).map(lambda n: n * STEP_M), st.just(0.1), st.sampled_from([400, 1000])
    )
    rows = draw(st.lists(st.tuples(ends, sections, st.sampled_from([False] * 6 + [True])), min_size=2, max_size=10))
    links = [Link("First", "N0", "N1", draw(sections))]
    links += [Link(f"P{number}", *pair, section, shut) for number, (pair, section, shut) in enumerate(rows)]
    devices = [Device(f"D{number}", "pump", *pair) for number, pair in enumerate(draw(st.lists(ends, max_size=2)))]
    devices.append(Device("Vessel", "vessel", draw(ends)[0]))
    network = Network(nodes, tuple(links), devices=tuple(devices))
    valve = draw(st.sampled_from(points(network, links[0])[:-1]))
    places = st.sampled_from(links).flatmap(lambda link: st.sampled_from(points(network, link)))
    return network, valve, draw(st.lists(places, max_size=3))


def points(network, link):
    inner = (Place(None, link.name, at_m) for at_m in range(STEP_M, int(link.section.length_m), STEP_M))
    return [Place(link.start), *inner, Place(link.end)]


def is_reservoir(network, place):
    return place.node is not None and network.node(place.node).kind == "reservoir"


def times_s(network, starts):
    steps = [(Place(each.node), Place(each.inlet), 0.0) for each in network.devices if each.inlet]
    for link in network.links:
        if not link.shut:
            steps += [(*pair, STEP_M / link.section.wave_speed_m_s) for pair in pairwise(points(network, link))]
    steps += [(other, one, time_s) for one, other, time_s in reversed(steps)]
    found, changed = dict.fromkeys(starts, 0.0), True
    while changed:
        changed = False
        for one, other, time_s in steps:
            if one in found and not is_reservoir(network, one) and found[one] + time_s < found.get(other, math.inf):
                found[other], changed = found[one] + time_s, True
    return found


def echoes_s(network, valve, loggers, limit_s=math.inf):
    out = times_s(network, [valve])
    hearing = [each for each in loggers if out.get(each, math.inf) < limit_s and not is_reservoir(network, each)]
    back = times_s(network, hearing or [valve])
    return {place: time_s + back.get(place, math.inf) for place, time_s in out.items()}


@seeded
@given(rigs())
def test_the_front_arrives_by_the_quickest_way(rig):
    network, valve, loggers = rig
    expected, horizon = times_s(network, [valve]), Horizon(network, valve, loggers)
    paths = paths_from(network, valve, "time_s")
    for place in (place for link in network.links for place in points(network, link)):
        assert horizon.arrival_s(place) == pytest.approx(expected.get(place, math.inf), abs=1e-9)
        assert paths.to(place) == pytest.approx(expected.get(place, math.inf), abs=1e-9)
    assert horizon.trip_s <= 2 * max(expected.values()) + 0.051  # a step, both ways
    assert horizon.trip_s >= min(2 * max(expected.values()), 2.0) - 1e-9


@seeded
@given(rigs(), st.floats(0.02, 1.5))
def test_all_that_echoes_in_time_is_kept_and_no_edge_is_heard(rig, window_s):
    network, valve, loggers = rig
    heard, limit_s = Horizon(network, valve, loggers).heard(window_s), FASTER * window_s
    part, echoes, out = heard.network, echoes_s(network, valve, loggers, limit_s), times_s(network, [valve])
    early = {place for place, time_s in echoes.items() if time_s < limit_s - 1e-6 and not is_reservoir(network, place)}
    late = {place for place, time_s in echoes.items() if time_s > limit_s + 1e-6 or is_reservoir(network, place)}
    inner = Horizon(part, place_in_part(network, part, valve), [])
    for place in early:
        assert inner.arrival_s(place_in_part(network, part, place)) == pytest.approx(out[place], abs=1e-9)
    for device in network.devices:
        sides = set(map(Place, device.nodes))
        if sides & early or sides & echoes.keys() <= late:
            assert part.has_device(device.name) == bool(sides & early)
    own = {place.pipe for place in (valve, *loggers)}
    for link in part.links:
        drawn = network.link(link.name)
        assert not link.shut
        assert part.has_node(link.start)
        assert part.has_node(link.end)
        assert link.name in own or not {Place(drawn.start), Place(drawn.end)} & echoes.keys() <= late
        for name, at_m in ((link.start, link.offset_m), (link.end, link.offset_m + link.section.length_m)):
            if name in heard.edge:
                beyond = (math.floor if name == link.start else math.ceil)(at_m / STEP_M)
                assert points(network, drawn)[beyond] not in early
                assert (part.node(name).kind, len(part.links_at(name))) == ("open", 1)


@seeded
@given(rigs(), st.floats(0.02, 1.5))
def test_the_pipe_that_is_heard_is_measured_to_a_step_or_two(rig, window_s):
    network, valve, _ = rig
    echoes, expected_s, slack_s = echoes_s(network, valve, []), 0.0, 0.0
    for link in (link for link in network.links if not link.shut):
        step_s = STEP_M / link.section.wave_speed_m_s
        expected_s += step_s * sum(echoes.get(at, math.inf) < FASTER * window_s for at in points(network, link)[1:-1])
        slack_s += 2 * step_s
    assert Horizon(network, valve, []).heard_s(window_s) == pytest.approx(expected_s, abs=slack_s)


def test_what_is_heard_does_not_depend_on_the_size_of_the_town():
    small, large = (Horizon(grid(side), Place("15,15"), [Place("15,15"), Place("17,15")]) for side in (31, 60))
    assert small.trip_s == large.trip_s == 2.0
    assert small.heard(2.0) == large.heard(2.0)


def test_a_long_main_has_its_whole_round_trip_however_it_is_divided():
    nodes = tuple(Node(f"N{number}", "junction" if number else "reservoir") for number in range(301))
    links = tuple(Link(one.name, one.name, other.name, Section(50, 0.2, 1000)) for one, other in pairwise(nodes))
    assert Horizon(Network(nodes, links), Place("N300"), []).trip_s == pytest.approx(30)


def test_a_pipe_that_is_cut_short_keeps_its_positions():
    network = grid(9)
    network = replace(network, links=tuple(replace(link, offset_m=7.0) for link in network.links))
    part = Horizon(network, Place("4,4"), []).heard(0.06 / FASTER).network
    assert part.link("3,4 E").offset_m == pytest.approx(77)
    assert place_in_part(network, part, Place(None, "3,4 E", 90)).position_m == pytest.approx(20)
    assert place_in_part(network, part, Place(None, "3,4 E", 60)) is None


def test_distances_in_a_large_town_are_right_both_near_and_far():
    town = grid(30)
    for x, y in ((15, 16), (9, 10), (8, 9), (0, 1), (28, 29)):
        blocks = abs(x - 15) + abs(y - 15)
        assert distance_m(town, Place("15,15"), Place(None, f"{x},{y} E", 30.0)) == 100 * blocks + (30, -30)[x < 15]
