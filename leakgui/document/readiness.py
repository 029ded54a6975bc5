"""How a test stands: what it is called, and what it still lacks before it can be analysed."""

from core.analysis import reads
from core.campaigns import Campaign, ValveTest
from core.messages import InputError
from core.pipeline import Setup, check_setup
from core.recordings import find_channel
from leakgui.document.document import Document
from leakgui.document.network_state import network_state


def setup_problem(setup: Setup) -> str:
    """The first thing to put right, or "" for a whole setup."""
    if setup.network:
        return network_state(setup).problem
    for number, section in enumerate(setup.sections, 1):
        if not (section.length_m and section.diameter_m):
            return f"Enter the length and the bore of section {number}, or open a setup file."
        if section.wave_speed_m_s is None and None in (section.material, section.wall_m):
            return f"Enter the material and the wall thickness of section {number}, or else its wave speed."
    try:
        check_setup(setup)
    except InputError as error:
        return str(error)
    return ""


def pipe_problem(document: Document) -> str:
    """Like `setup_problem`, but each sensor must also be in the test's recordings, and no logger's file go unread."""
    if document.test.parts:  # each answers for its own setup
        return ""
    if problem := document.refused_entry or setup_problem(document.setup):
        return problem
    recordings, sensors = [stored.outline for stored in document.test.recordings], document.setup.sensors
    for sensor in sensors if recordings else ():
        if not any(find_channel(recording, sensor.channel) for recording in recordings):
            names = ", ".join(channel_names(document)[:12])
            return f"No recording has the channel '{sensor.channel}'. Remove that sensor, or give it one of: {names}."
        if not any(reads(sensor, recording) for recording in recordings):
            return f"No file named '{sensor.file}' has the channel '{sensor.channel}'. Choose that sensor's file."
    for recording in recordings if any(sensor.file for sensor in sensors) else ():
        if not any(reads(sensor, recording) for sensor in sensors):
            return (
                f"No sensor reads {recording.source}. Add a sensor for it; or, if it is a repeat, shorten its logger's "
                "entry under File to the part of the name that its files share."
            )
    return ""


def new_sensor_position_m(setup: Setup) -> float:
    """A new sensor starts at a line's valve. In a network it has no place until the user gives it one."""
    return 0.0 if setup.network else setup.length_m


def channel_names(document: Document) -> list[str]:
    channels = (channel for stored in document.test.recordings for channel in stored.outline.channels)
    return list(dict.fromkeys(channel.name for channel in channels))


def file_names(document: Document) -> list[str]:
    return [stored.outline.source for stored in document.test.recordings]


def dated_title(campaign: Campaign, test: ValveTest) -> str:
    title = campaign.test_title(test.id)
    return f"{title}, {test.date:%Y-%m-%d}" if test.date else title
