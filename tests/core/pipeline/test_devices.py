import re
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.messages import InputError
from core.networks import Device, Place, distance_m, with_defaults, with_layout
from core.pipeline import (
    add_device,
    check_network,
    check_setup,
    format_setup,
    load_setup,
    parse_setup,
    remove_device,
    remove_pipes,
    set_device,
    set_node,
    split_at,
    tested_part,
)

TEXT = Path(__file__).with_name("version-3.toml").read_text(encoding="utf-8")
RIDGE, MILL = parse_setup(TEXT), load_setup(Path(__file__).with_name("version-2.toml"))
PUMP = (
    "[JUNCTIONS]\nFar 14 0\nEnd 14 2\n[PIPES]\nOn Far End 100 100 120\n[PUMPS]\nP1 Spur Far HEAD K\n[CURVES]\nK 2 20\n"
)
AIR = Device("Air", "vessel", "Far")
EDITS = ["pump", "regulator", "vessel", "cut", "join", "off"]


@pytest.fixture
def on_model(tmp_path):
    model = Path(shutil.copy(Path(__file__).parents[1] / "networks" / "small.inp", tmp_path))
    model.write_text(model.read_text().replace("[END]", f"{PUMP}[END]"))
    top = 'network = "small.inp"\ndefaults = { material = "PVC" }\nvalve = { node = "B" }\n'
    return lambda more: parse_setup(f'{top}sensor = {{ channel = "P", node = "B" }}\n{more}', "zone.toml", tmp_path)


def test_a_file_of_version_3_is_read_and_written():
    assert RIDGE.network.devices == (
        Device("Borehole", "pump", "Works", None, 12, 60),
        Device("Surge vessel", "vessel", "Works", volume_m3=0.4),
        Device("Vale PRV", "regulator", "Below", "Above", head_m=25),
    )
    assert parse_setup(format_setup(RIDGE)) == RIDGE
    assert [format_setup(each).splitlines()[0] for each in (MILL, RIDGE)] == ["version = 2", "version = 3"]


def test_a_pump_is_a_source_and_a_wave_passes_a_regulator():
    assert (RIDGE.network.sources, tested_part(RIDGE)) == (("Works",), RIDGE)
    assert distance_m(RIDGE.network, Place("H3"), Place("Vale")) == 750
    above, below = map(with_layout(RIDGE.network).node, ("Above", "Below"))
    assert (above.x, above.y) == pytest.approx((below.x, below.y), abs=1)
    assert with_defaults(RIDGE.network, friction_factor=0.02).devices == RIDGE.network.devices
    with pytest.raises(InputError, match="has no source"):
        check_setup(remove_device(RIDGE, "Borehole"))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("version = 3", "version = 2", "Version 2 of the setup file has no devices. Write version = 3"),
        ('kind = "regulator"', 'kind = "PRV"', "Device 'Vale PRV': the kind 'prv' is unknown"),
        ('kind = "regulator"', "", "Device 'Vale PRV' has no kind"),
        ('inlet = "Above"', 'inlet = "above"', "Regulator 'Vale PRV' draws from node 'above', but there is no such"),
        ('inlet = "Above"', 'inlet = "Below"', "has node 'Below' on both its sides"),
        ('inlet = "Above"', "", "is not connected to the valve"),
        ('name = "Vale PRV"', 'name = "Borehole"', "Two devices have the name 'Borehole'"),
        ("volume_m3 = 0.4", "volume_m3 = 4000", "If that is in litres, write 4"),
        ("volume_m3 = 0.4", "head_m = 4", "Vessel 'Surge vessel' has head_m, which a vessel does not take"),
        ("head_m = 25", "head_m = -25", "Regulator 'Vale PRV': the head (head_m) is -25"),
        ('name = "Works",', 'name = "Works", kind = "reservoir",', "Pump 'Borehole' is at the reservoir 'Works'"),
    ],
    ids=lambda text: text[:20],
)
def test_a_mistake_is_named_by_its_device(old, new, message):
    assert old in TEXT
    with pytest.raises(InputError, match=f"ridge.toml: .*{re.escape(message)}"):
        parse_setup(TEXT.replace(old, new), "ridge.toml")


@given(
    st.sampled_from(list(re.finditer(r'(?<== )("[^"]*"|[\d.]+)', TEXT))),
    st.sampled_from(["[]", "inf", "nan", "-1", "0", '""', "true", '"Tee"', '"Above"', '"vessel"', '"pump"']),
)
def test_any_value_gives_a_setup_or_a_refusal(old, value):
    try:
        setup = parse_setup(TEXT[: old.start()] + value + TEXT[old.end() :])
    except InputError:
        return
    assert parse_setup(format_setup(setup)) == setup


def test_entries_amend_a_models_devices_and_add_to_them(on_model):
    setup = on_model('device = [{ name = "P1", head_m = 22 }, { name = "Air", kind = "Vessel", node = "Far" }]')
    pump, vessel = setup.network.devices
    assert (pump.inlet, pump.head_m, pump.flow_l_s, vessel) == ("Spur", 22, pytest.approx(2, abs=0.01), AIR)
    assert setup.network.link("Feed").flow_l_s == pytest.approx(5, abs=0.01)
    assert parse_setup(format_setup(setup)) == setup
    with pytest.raises(InputError, match=r"Device 'P2' is not among those that work in small\.inp. Those are 'P1'"):
        on_model('device = { name = "P2", off = true }')


def test_a_models_pump_that_was_off_leaves_dead_ends_and_no_flows(on_model):
    setup = on_model('device = { name = "P1", off = true }')
    assert setup == remove_device(on_model(""), "P1", join=False)
    assert (setup.network.link("Feed").flow_l_s, tested_part(setup).network.has_link("On")) == (None, False)


@pytest.mark.parametrize("backwards", [False, True])
def test_a_regulator_parts_its_pipe_and_faces_away_from_the_source(backwards):
    setup = parse_setup(TEXT.replace('"Tee", to = "H3"', '"H3", to = "Tee"')) if backwards else RIDGE
    setup, name = add_device(setup, Place(None, "Ridge Road", 200 if backwards else 100), "regulator", head_m=10)
    check_setup(setup)
    device, apart = setup.network.device(name), remove_device(setup, name, join=False).network
    assert (name, device.head_m) == ("Regulator 1", 10)
    assert distance_m(apart, Place("Tee"), Place(device.inlet)) == 100
    assert distance_m(apart, Place(device.node), Place("H3")) == 200


def test_a_pump_in_a_models_pipe_follows_the_flow(on_model):
    setup, name = add_device(on_model(""), Place(None, "Feed", 100), "pump")
    assert setup.network.link("Feed").end == setup.network.device(name).inlet


def test_a_pump_at_the_end_of_a_main_draws_from_the_reservoir_or_from_what_is_not_drawn():
    drawn = add_device(MILL, Place("Tower"), "pump", "Lift")[0]
    undrawn = add_device(set_node(MILL, "Tower", kind="open"), Place(None, "Feed", 0), "pump", "Lift")[0]
    assert drawn.network.devices == (Device("Lift", "pump", "Lift outlet", "Tower"),)
    assert (undrawn.network.devices, undrawn.network.node("Tower").kind) == (
        (Device("Lift", "pump", "Tower"),),
        "junction",
    )
    assert len(tested_part(drawn).network.devices) == len(tested_part(undrawn).network.devices) == 1
    assert remove_device(drawn, "Lift") == MILL


def test_a_device_that_is_taken_out_of_a_pipe_leaves_only_a_joint():
    place = Place(None, "Track", 50)
    for kind in ("pump", "vessel"):
        assert remove_device(*add_device(MILL, place, kind)) == split_at(MILL, place)[0]


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda: add_device(MILL, Place("Tee"), "pump"), "3 pipes meet at node 'Tee'"),
        (lambda: add_device(MILL, Place("Tower"), "vessel"), "is at the reservoir 'Tower'"),
        (lambda: add_device(RIDGE, Place("Tee"), "vessel", "Borehole"), "already has the name 'Borehole'"),
        (lambda: set_device(RIDGE, "Borehole", name=" "), "needs a name"),
        (lambda: set_device(RIDGE, "Borehole", flow_l_s=-1), "Pump 'Borehole': the flow"),
    ],
)
def test_an_edit_that_cannot_be_is_refused(edit, message):
    with pytest.raises(InputError, match=message):
        edit()


def test_a_device_is_renamed_and_turned_round():
    turned = set_device(RIDGE, "Vale PRV", name=" PRV ", node="Above", inlet="Below")
    assert turned.network.devices[-1] == Device("PRV", "regulator", "Above", "Below", head_m=25)


def test_devices_go_with_their_pipes():
    assert not remove_pipes(RIDGE, ["Vale Road"]).network.has_device("Vale PRV")
    assert remove_pipes(RIDGE, ["Hill"]).network.sources == ("Works", "Below")


@settings(derandomize=True, max_examples=100, deadline=None)
@given(st.lists(st.tuples(st.sampled_from(EDITS), st.integers(0, 9), st.sampled_from([0, 0.3, 1])), max_size=6))
def test_any_edits_leave_a_network_that_can_be_drawn(edits):
    setup = replace(MILL, sensors=(), landmarks=())
    for edit, number, share in edits:
        network = setup.network
        link = network.links[number % len(network.links)]
        try:
            if edit == "cut":
                setup = remove_pipes(setup, [link.name])
            elif edit not in ("join", "off"):
                setup = add_device(setup, Place(None, link.name, share * link.section.length_m), edit)[0]
            elif network.devices:
                setup = remove_device(setup, network.devices[number % len(network.devices)].name, join=edit == "join")
        except InputError:
            continue
        check_network(with_layout(setup.network))
