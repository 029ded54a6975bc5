import json
import re
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from itertools import combinations

import h5py
import numpy as np
import pytest

from core.analysis import Settings
from core.campaigns import (
    Campaign,
    CampaignFile,
    KnownLeak,
    Letterhead,
    Pipe,
    Rig,
    ValveTest,
    analyse_test,
    load_campaign,
    write_trial,
)
from core.campaigns.anonymous import Disguise, anonymous_recordings
from core.examples import FOLDER
from core.messages import InputError, Notice
from core.networks import Device, Link, Node, Place, Section
from core.pipeline import Calibration, Landmark, Sensor, load_setup, set_shut
from core.recordings import Channel, Marks, pressure_trace, read_recording
from tests.benchmarks import trial_files
from tests.core.campaigns import made_up

LEAK = KnownLeak(Place(None, "Park-Road-12", 95.0), 2.6)
# All the text that a trial file may hold as a value.
ALLOWED = re.compile(
    r"(Node|Pipe|Device|Recording|Noise|Baseline) \d+|P\d+|Trial|Check|Baseline|a model|m|[0-9a-f]{32}|"
    r"2001-01-01T00:00:[\d.]+|junction|reservoir|open|pump|regulator|vessel|auto|search|(ductile|cast) iron|PVC|PE|"
)


def town():
    """The example's test, 700 m above the sea, with a village far beyond its hearing and secrets in every field."""
    setup = load_setup(FOLDER / "town.toml")
    network = setup.network
    far = [network.links[-1].end, *(f"Secret node {n}" for n in range(12))]
    old = network.node(far[0])
    nodes = (*network.nodes, *(replace(old, name=name, demand_l_s=0.0) for name in far[1:]))
    nodes = tuple(replace(n, elevation_m=n.elevation_m + 700, head_m=n.head_m and n.head_m + 700) for n in nodes)
    wall = Section(900.0, 0.1, 1100.0)
    links = [Link(f"Secret pipe {n}", *far[n : n + 2], wall, flow_l_s=0.0) for n in range(12)]
    links = tuple(replace(link, street="Secret Street") for link in (*network.links, *links))
    vessel = Device("Secret vessel", "vessel", far[-1], volume_m3=1.0)
    network = replace(network, nodes=nodes, links=links, devices=(*network.devices, vessel), origin="Secret.inp")
    sensors = tuple(replace(each, channel="Secret channel", file=f"Secret {n}") for n, each in enumerate(setup.sensors))
    landmarks = (Landmark("Secret hydrant", 95.0, pipe="Park-Road-12"),)
    pipe = Pipe(replace(setup, name="Secret town", network=network, sensors=sensors, landmarks=landmarks))
    logs = [secret(read_recording(FOLDER / f"town-{n + 1}.csv"), f"Secret {n}.csv") for n in range(4)]
    test = ValveTest(pipe.id, name="Secret test", notes="Secret notes", known_leak=LEAK, planned="Secret plan")
    other = ValveTest(pipe.id, name="Secret other test")
    return Campaign((pipe,), (test.with_recordings(logs), other), letterhead=Letterhead("Secret", "Secret", b"Secret"))


def secret(recording, source):
    pressure = replace(recording.channels[0], name="Secret channel")
    latitude = Channel("Secret GPS", "Secret unit", pressure.time_s, np.full(len(pressure.time_s), 52.2597), None)
    notices = (Notice("secret", "Secret notice"),)
    return replace(recording, source=source, channels=(pressure, latitude), notices=notices, sha256="5ec" * 21 + "0")


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    campaign, path = town(), tmp_path_factory.mktemp("trial") / "trial.h5"
    write_trial(campaign, campaign.tests[0].id, path)
    return campaign, path


def unpacked(path):
    """The bytes of every array in the file, and the JSON that some of them are."""
    with h5py.File(path) as file:
        arrays = [file["index"][...], *(each[...] for each in file["arrays"].values())]
    return arrays, [json.loads(each.tobytes()) for each in arrays if each.dtype == np.uint8]


def leaves(value, key=None):
    if isinstance(value, dict | list):
        items = value.items() if isinstance(value, dict) else ((key, item) for item in value)
        return [leaf for name, item in items for leaf in leaves(item, name)]
    return [(key, value)]


def test_nothing_in_the_files_bytes_or_unpacked_content_names_or_places_the_test(shared, tmp_path):
    campaign, path = shared
    network = campaign.pipes[0].setup.network
    names = {each.name for each in (*network.nodes, *network.links) if len(each.name) > 5}  # or chance would match
    words = {"Secret", "5ec5ec", "EPSG:", campaign.tests[0].date.date().isoformat(), *names}

    def found(path):
        content = b" ".join([path.read_bytes(), *(each.tobytes() for each in unpacked(path)[0])])
        return {word for word in words if word.encode() in content}

    with CampaignFile(tmp_path / "own.h5") as own:
        own.save(campaign)
    assert found(own.path) == words
    assert not found(path)
    arrays, documents = unpacked(path)
    values = leaves(documents)
    assert [text for _, text in values if isinstance(text, str) and not ALLOWED.fullmatch(text)] == []
    assert not {"x", "y", "vertices", "crs"} & {key for key, _ in values}
    assert max(abs(value) for key, value in values if key in ("elevation_m", "head_m")) < 100
    assert not any(52.2597 in each[:1] for each in arrays)
    assert [each.name for each in path.parent.iterdir()] == [path.name]


def test_the_file_gives_the_same_answer_without_the_pipes_that_were_not_heard(shared):
    campaign, path = shared
    trial = load_campaign(path)
    lengths_m = [link.section.length_m for link in trial.pipes[0].setup.network.links]
    assert lengths_m.count(900.0) < 4
    assert [device.kind for device in trial.pipes[0].setup.network.devices] == ["pump"]
    own, (score,) = analyse_test(campaign, campaign.tests[0].id).result.outline, trial_files.scored(path)
    (leak,), result = own.leaks, score.test.result
    assert (result.verdict, len(result.leaks)) == (own.verdict, 1)
    assert (*score.predicted.position_interval_m, score.predicted.flow_l_s) == pytest.approx(
        (*leak.position_interval_m, leak.flow_l_s), rel=1e-3
    )
    # The sizes come from random draws, which rounding stirs, so a pipe that is only just seen may be so in one alone.
    sizes = (sorted(filter(None, (pipe.detectable_flow_l_s for pipe in each.pipes))) for each in (result, own))
    fewer, more = sorted(sizes, key=len)
    assert len(fewer) >= max(5, len(more) - 1)
    assert any(list(some) == pytest.approx(fewer, rel=0.1) for some in combinations(more, len(fewer)))
    assert (score.error_m, score.true_flow_l_s) == (pytest.approx(abs(leak.position_m - 95), abs=0.01), 2.6)
    assert "inside its range; 2.6 L/s, true flow 2.6 L/s; 0 other" in trial_files.row(score)


def test_a_baseline_goes_along_with_its_own_rig_and_without_the_days_between(tmp_path):
    setup = load_setup(FOLDER / "mill-brook.toml")
    logs, pipe = [read_recording(FOLDER / f"mill-brook-{n}.csv") for n in (1, 2, 3)], Pipe(setup)
    then = replace(set_shut(setup, "Church-Lane"), sensors=setup.sensors[:1])
    old = ValveTest(pipe.id, rig=Rig.of(then)).with_recordings([replace(logs[0], start=datetime(2019, 3, 3))])
    known, settings = KnownLeak(Place(None, "Church-Lane", 260.0)), Settings(pfa=0.01)
    new = ValveTest(pipe.id, baseline_id=old.id, known_leak=known, settings=settings).with_recordings(logs)
    write_trial(Campaign((pipe,), (old, new)), new.id, tmp_path / "trial.h5")
    trial = load_campaign(tmp_path / "trial.h5")
    baseline, check = trial.tests
    assert (check.baseline_id, check.settings, check.date) == (baseline.id, settings, None)
    assert (baseline.rig.shut, len(baseline.rig.sensors)) == ((check.known_leak.place.pipe,), 1)
    flows = [[link.flow_l_s for link in each.network.links] for each in (trial.setup_of(check.id), setup)]
    assert flows[0] == flows[1]
    assert baseline.logged_date == check.logged_date == datetime(2001, 1, 1)


def test_pressures_marks_and_the_clocks_against_each_other_survive_and_the_time_of_day_does_not():
    volts = Sensor("P1", 990.0, calibration=Calibration((0.0, 100.0), (0.0, 10.0), "bar"), absolute=True)
    setup, plain, epoch_s = replace(made_up.SETUP, sensors=(volts,)), made_up.recording(), 1.7e9
    channels = (replace(plain.channels[0], unit="V", time_s=plain.channels[0].time_s + epoch_s),)
    marks = Marks((epoch_s + 2,), (epoch_s, epoch_s + 1.5))
    late = replace(plain, channels=channels, start=datetime(1970, 1, 1, tzinfo=UTC), marks=marks)
    early = replace(plain, start=datetime(1970, 1, 1) + timedelta(seconds=epoch_s - 3.25))
    one, other = anonymous_recordings([late, early], setup, "Recording")
    assert (one.start, other.start) == (datetime(2001, 1, 1, 0, 0, 3, 250_000), datetime(2001, 1, 1))
    assert (one.marks, one.channels[0].time_s[0]) == (Marks((2,), (0, 1.5)), 0)
    sensor = Disguise(setup).setup(setup).sensors[0]
    assert pressure_trace(one, sensor).head_m == pytest.approx(pressure_trace(late, volts).head_m)


def test_heights_count_from_the_valve_typed_materials_go_and_devices_keep_their_nodes():
    sections = (Section(1000.0, 0.1, 1100.0, "Secret alloy"),)
    line = replace(made_up.SETUP, sections=sections, elevation_m=((0.0, 312.5), (1000.0, 300.0)))
    assert Disguise(line).setup(line).sections == (Section(1000.0, 0.1, 1100.0),)
    assert Disguise(line).setup(line).elevation_m == ((0.0, 12.5), (1000.0, 0.0))
    zone = made_up.pumped()
    network = Disguise(zone).setup(zone).network
    assert network.devices[2] == Device("Device 3", "regulator", "Node 7", "Node 5", 1.5, 20.0)
    assert network.nodes[0] == Node("Node 1")


def test_no_campaign_is_written_over_and_a_refusal_leaves_no_file(shared, tmp_path):
    campaign, path = shared
    test, before = campaign.tests[0], path.read_bytes()
    with pytest.raises(InputError, match="Choose a new name"):
        write_trial(campaign, test.id, path)
    assert path.read_bytes() == before
    for known, cause in ((None, "is no check"), (KnownLeak(Place("Nowhere")), "no such node")):
        with pytest.raises(InputError, match=cause):
            write_trial(campaign.with_test(replace(test, known_leak=known)), test.id, tmp_path / "new.h5")
    assert not list(tmp_path.iterdir())
