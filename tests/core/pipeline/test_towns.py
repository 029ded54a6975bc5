"""A test at any hydrant of a town, whatever is wrong with the model out of hearing."""

import re
from dataclasses import replace

import pytest

from core.messages import InputError
from core.networks import Device, Place, Section
from core.pipeline import (
    Landmark,
    Sensor,
    Setup,
    check_heard,
    check_setup,
    check_size,
    round_trip_s,
    set_node,
    set_shut,
    tested_part,
)
from tests.core.networks.grids import grid

TOWN = Setup((), (Sensor("V", node="20,20"),), network=grid(41), valve=Place("20,20"))


def with_section(pipe, section, setup=TOWN):
    links = tuple(replace(link, section=section) if link.name == pipe else link for link in setup.network.links)
    return replace(setup, network=replace(setup.network, links=links))


def test_the_largest_town_is_tested_on_as_few_pipes_as_a_small_one():
    setup = replace(TOWN, network=grid(158))
    check_size(setup, setup.network)
    assert (len(setup.network.links), round_trip_s(setup)) == (49_612, 2.0)
    assert tested_part(setup) == tested_part(TOWN)


def test_the_tested_part_leaves_out_what_is_not_heard():
    far = replace(TOWN, sensors=(*TOWN.sensors, Sensor("Far", node="40,40"), Sensor("Near", 30, pipe="22,20 N")))
    part = tested_part(replace(far, landmarks=(Landmark("Far", node="1,1"), Landmark("Near", node="19,19"))))
    assert [each.channel for each in part.sensors] + [each.name for each in part.landmarks] == ["V", "Near", "Near"]
    check_setup(part)


@pytest.mark.parametrize("origin", ["town.inp", None])
@pytest.mark.parametrize(
    ("section", "message"),
    [
        (Section(100, 0, 1000), "has no bore"),
        (Section(100, 0.15), "needs a material or a wave speed"),
        (Section(100, 25.4, 1000), "the bore (diameter_m) is 25.4"),
        (Section(100, 0.15, 9999), "the wave speed (wave_speed_m_s) is 9999"),
        (Section(100, 0.15, material="unknown"), "the material 'unknown' is unknown"),
    ],
)
def test_a_faulty_pipe_matters_only_where_it_is_heard(section, message, origin):
    town = replace(TOWN, network=replace(TOWN.network, origin=origin))
    check_setup(far := with_section("38,38 E", section, town))
    with pytest.raises(InputError, match=f"Pipe '38,38 E'.*{re.escape(message)}"):
        check_heard(far.network)
    with pytest.raises(InputError, match=f"Pipe '22,22 E'.*{re.escape(message)}"):
        check_setup(with_section("22,22 E", section, town))


def test_a_dummy_node_or_device_matters_only_where_it_is_heard():
    def pumped(node):
        return replace(TOWN, network=replace(TOWN.network, devices=(Device("P", "pump", node, head_m=1e6),)))

    check_setup(set_node(pumped("38,38"), "38,38", elevation_m=-99_999))
    with pytest.raises(InputError, match="Pump 'P': the head"):
        check_setup(pumped("22,22"))
    with pytest.raises(InputError, match="Node '22,22': the elevation"):
        check_setup(set_node(TOWN, "22,22", elevation_m=-99_999))


def test_a_models_pipe_may_be_a_few_centimetres_long():
    assert tested_part(with_section("20,20 E", Section(0.03, 0.15, 1000))).network.has_link("20,20 E")


@pytest.mark.parametrize(
    ("deaf", "message"),
    [
        (Sensor("D", node="40,40"), "behind the shut pipe"),
        (Sensor("D", 50, pipe="39,40 E"), "on a shut pipe"),
        (Sensor("D", node="0,0"), "at the reservoir"),
    ],
)
def test_one_logger_that_hears_the_wave_will_do(deaf, message):
    town = set_shut(set_shut(TOWN, "39,40 E"), "40,39 N")
    check_setup(replace(town, sensors=(deaf, *town.sensors)))
    with pytest.raises(InputError, match=message):
        check_setup(replace(town, sensors=(deaf,)))
