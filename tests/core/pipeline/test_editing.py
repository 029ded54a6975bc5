from dataclasses import astuple
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.messages import InputError
from core.networks import Place, distance_m, locate
from core.pipeline import (
    Section,
    add_branch,
    add_offtake,
    add_pipe,
    check_setup,
    editable_network,
    load_setup,
    nearest_reference,
    remove_pipes,
    set_node,
    set_shut,
    split_at,
    tested_part,
)

LINE, ZONE = (load_setup(Path(__file__).with_name(f"version-{version}.toml")) for version in (1, 2))
PIPE = Section(50, 0.1, 1000)


def spots(setup):
    places = [setup.valve, *(each.place for each in setup.sensors + setup.landmarks)]
    return [value for place in places for value in astuple(locate(setup.network, place))[:2]]


@given(st.lists(st.tuples(st.integers(0, 9), st.floats(0, 1), st.booleans()), max_size=4))
def test_nothing_moves_when_pipes_are_split_and_branched(edits):
    setup = ZONE
    for number, share, branch in edits:
        link = setup.network.links[number % len(setup.network.links)]
        place = Place(None, link.name, share * link.section.length_m)
        setup, _ = add_branch(setup, place, PIPE) if branch else split_at(setup, place)
    check_setup(setup)
    assert spots(setup) == pytest.approx(spots(ZONE), abs=1e-3)
    assert setup.length_m == pytest.approx(900 + 50 * sum(branch for *_, branch in edits))


def test_a_line_becomes_a_network_with_an_offtake():
    setup, node = add_offtake(editable_network(LINE), Place(None, "Section 1", 210), 0.4)
    check_setup(setup)
    assert (setup.network.node(node).demand_l_s, setup.network.node(node).elevation_m) == (0.4, pytest.approx(21))
    places = [each.place for each in setup.sensors + setup.landmarks]
    assert [distance_m(setup.network, Place("Reservoir"), place) for place in places] == [412, 420, 250]


def test_a_new_pipe_may_join_two_places_on_one_pipe():
    network = add_pipe(ZONE, Place(None, "Feed", 50), Place(None, "Feed", 350), PIPE).network
    assert distance_m(network, Place("Tower"), Place("Tee")) == 150


def test_shut_pipes_and_reservoirs_limit_the_test():
    setup, _ = add_branch(ZONE, Place("H3"), PIPE, "Beyond")
    assert tested_part(setup).network.has_link("Beyond")
    assert not tested_part(set_shut(setup, "Beyond")).network.has_link("Beyond")
    assert len(tested_part(set_node(ZONE, "Tee", kind="open")).network.links) == 3
    assert [link.name for link in tested_part(set_node(ZONE, "Tee", kind="reservoir")).network.links] == ["Mill Lane"]


def test_a_sensor_on_a_removed_pipe_must_be_placed_again():
    setup = remove_pipes(ZONE, ["Track"])
    assert not setup.network.has_node("Farm")
    with pytest.raises(InputError, match="Sensor 'P2' needs one place"):
        check_setup(setup)


@pytest.mark.parametrize(
    ("place", "expected"),
    [
        (Place(None, "Feed", 130), ("School hydrant", 30, "Tee")),
        (Place(None, "Feed", 80), ("School hydrant", 20, "Tower")),
        (Place(None, "Mill Lane", 260), ("H3", 40, "Tee")),
        (Place(None, "Track", 10), ("Tee", 10, "Farm")),
        (Place("Tee"), ("Tee", 0, None)),
    ],
)
def test_the_crew_measures_from_the_nearest_hydrant_or_junction(place, expected):
    found = nearest_reference(ZONE, place)
    assert (found.name, found.distance_m, found.towards) == expected
