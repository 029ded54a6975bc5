import re
import shutil
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.messages import InputError
from core.networks import Node, Place
from core.pipeline import format_setup, load_setup, parse_setup, tested_part

TEXT = Path(__file__).with_name("version-2.toml").read_text(encoding="utf-8")
MODEL = Path(__file__).parents[1] / "networks" / "small.inp"
ON_MODEL = """
network = "models\\\\small.inp"
defaults = { material = "PVC" }
sensor = { channel = "P1", node = "Spur" }
valve = { node = "Spur" }
"""


def test_a_file_of_version_2_is_read_and_written():
    setup = parse_setup(TEXT)
    assert setup.network.node("Tower") == Node("Tower", "reservoir", 30, 400_000, 200_000, 58)
    assert [link.section.material for link in setup.network.links] == ["ductile iron", "ductile iron", "PE"]
    assert [sensor.place for sensor in setup.sensors] == [Place("H3"), Place(None, "Track", 150)]
    assert (setup.valve, setup.flow_l_s, setup.network.crs) == (Place("H3"), 2.2, "EPSG:27700")
    assert parse_setup(format_setup(setup)) == setup


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('to = "Farm"', 'to = "farm"', "Pipe 'Track' runs to node 'farm', but there is no such node. Did you mean"),
        ('to = "Farm"', 'to = "Tee"', "Pipe 'Track' runs from node 'Tee' to the same node"),
        ('from = "Tee"\nto = "Farm"', 'from = "Tee"\nto = "H3"', "Node 'Farm' is not connected"),
        ('from = "Tee"\nto = "H3"', 'from = "Farm"\nto = "H3"\nshut = true', "Open the shut pipe 'Mill Lane'"),
        ('kind = "reservoir", ', "", "The valve at node 'H3' has no source"),
        ('name = "Track"', 'name = "Feed"', "Two pipes have the name 'Feed'"),
        ('name = "Farm"', 'name = "Tee"', "Two nodes have the name 'Tee'"),
        ('material = "PE"', "shut = true", "Sensor 'P2' at 150 m along pipe 'Track' is on a shut pipe"),
        ("position_m = 150", "position_m = 250", "to 200 m at node 'Farm'"),
        ('node = "H3"\nflow', 'node = "Tower"\nflow', "The valve is at the reservoir 'Tower'"),
        ('defaults = { material = "ductile iron" }', "", "Pipe 'Feed' needs a material or a wave speed"),
        ("diameter_m = 0.2", "diameter_m = 0.008", "Pipe 'Feed': the bore (diameter_m) is 8 mm"),
        ("elevation_m = 15", "elevation_m = 1500", "pipe 'Track' goes from an elevation of 20 m to one of 1500 m"),
        ("flow_l_s = 2.2", "flow_l_s = 2200", "through pipe 'Mill Lane'"),
        ("EPSG:27700", "EPSG:4326", "Node 'Tower' has x = 400000"),
        ("EPSG:27700", "British", "'British' is unknown"),
        ("version = 2", "version = 1", "Write version = 2"),
    ],
    ids=lambda text: text[:20],
)
def test_a_mistake_is_named_by_its_node_or_pipe(old, new, message):
    assert old in TEXT
    with pytest.raises(InputError, match=re.escape(message)):
        parse_setup(TEXT.replace(old, new))


def test_a_sensor_behind_a_shut_pipe_or_on_an_island_is_refused():
    at_farm = TEXT.replace('pipe = "Track"\nposition_m = 150', 'node = "Farm"')
    with pytest.raises(InputError, match="Sensor 'P2' at node 'Farm' is behind the shut pipe 'Track'"):
        parse_setup(at_farm.replace('material = "PE"', "shut = true"))
    with pytest.raises(InputError, match="the nodes 'Tower' and 'Tee', with the pipe 'Feed'"):
        parse_setup(
            re.sub('"Tee"(\nto = "H3")', r'"Farm"\1', at_farm).replace('"Tee"\nto = "Farm"', '"H3"\nto = "Farm"')
        )


def test_entries_amend_a_model_beside_the_setup(tmp_path):
    (tmp_path / "models").mkdir()
    shutil.copy(MODEL, tmp_path / "models")
    (path := tmp_path / "zone.toml").write_text(ON_MODEL + 'pipe = { name = "Cross", shut = true, material = "CI" }')
    setup = load_setup(path)
    cross = setup.network.link("Cross")
    assert (cross.shut, cross.section.length_m, cross.section.material) == (True, 200, "cast iron")
    assert {link.flow_l_s for link in setup.network.links} == {None}
    assert parse_setup(format_setup(setup)) == setup
    path.write_text(ON_MODEL + 'pipe = { name = "Kross", shut = true }')
    with pytest.raises(InputError, match=r"Pipe 'Kross' is not in small\.inp"):
        load_setup(path)


@given(
    st.sampled_from(list(re.finditer(r'(?<== )("[^"]*"|[\d.]+)', TEXT))),
    st.sampled_from(["[]", "{}", "inf", "nan", "-1", "0", "1e-300", '""', "false", '"Tee"', '"Feed"', '"open"']),
)
def test_any_value_gives_a_setup_or_a_refusal(old, value):
    try:
        setup = parse_setup(TEXT[: old.start()] + value + TEXT[old.end() :])
    except InputError:
        return
    assert parse_setup(format_setup(setup)) == setup
    assert tested_part(setup).network.links
