"""Pumps, regulating valves and air vessels: placed, changed and removed in the window."""

import pytest

from core.examples import FOLDER
from core.networks import Place
from tests.leakgui.window.user import buttons, choose


@pytest.fixture
def village(user):
    user.drop([FOLDER / "mill-brook.toml"])
    return user


def add(user, place, kind, **texts):
    def describe(dialog):
        choose(dialog.fields[""].kind, kind)
        for key, text in texts.items():
            dialog.fields[""].values[key].setText(text)
        buttons(dialog, "Add")[0].click()

    user.press("Device")
    user.click_on(user.page.editor.plan, place, describe)
    return user.document.setup.network.devices[-1]


def test_a_pump_is_put_into_a_pipe_changed_and_removed_and_each_step_is_undone(village):
    document, page = village.document, village.page
    drawn = document.setup.network
    pump = add(village, Place(None, "Church-Lane", 150), "pump", head_m="2 bar")
    assert (pump.kind, pump.head_m) == ("pump", pytest.approx(20.4, abs=0.1))
    assert pump.inlet
    assert page.message.text().startswith("Ready")

    village.click_on(page.editor.plan, Place(pump.node))
    assert page.devices.isVisible()
    village.type_in(page.devices, 0, 4, "3")
    village.type_in(page.devices, 0, 0, "Booster")
    assert document.setup.network.device("Booster").flow_l_s == 3
    village.press("Remove")
    assert not document.setup.network.devices
    village.do(village.commands.undo)
    assert document.setup.network.has_device("Booster")
    for _ in ("name", "flow", "pump"):
        village.do(village.commands.undo)
    assert document.setup.network == drawn


def test_a_vessel_follows_its_renamed_node_and_is_erased_by_a_click(village):
    document, page = village.document, village.page
    assert add(village, Place("Green"), "air vessel", volume_m3="200").volume_m3 == pytest.approx(0.2)
    page.nodes.rows.setData(page.nodes.rows.index([each.name for each in page.nodes.records].index("Green"), 0), "Park")
    assert document.setup.network.devices[0].node == "Park"
    village.press("Erase")
    village.click_on(page.editor.plan, Place("Park"))
    assert not document.setup.network.devices
    assert document.setup.network.has_node("Park")


def test_a_device_that_cannot_stand_there_is_refused_in_its_dialog_and_in_its_cell(village):
    def refused(dialog):
        buttons(dialog, "Add")[0].click()
        assert "pipes meet at node 'Cross'" in dialog.message.text()
        dialog.reject()

    page = village.page
    village.press("Device")
    village.click_on(page.editor.plan, Place("Cross"), refused)
    assert not village.document.setup.network.devices
    add(village, Place("Green"), "air vessel")
    page.devices.rows.setData(page.devices.rows.index(0, 3), "Nowhere")
    assert "no such node" in page.message.text()
    assert village.document.setup.network.devices[0].node == "Green"
