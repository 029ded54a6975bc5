"""`leakgui-cli simulate`: the recording of a simulated valve test, as CSV."""

import argparse
import re
import sys
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

from core import file_kinds
from core import simulation as sim
from core.files import check_writable
from core.messages import InputError
from core.networks import Network
from core.pipeline import Setup, load_setup
from core.recordings import Recording, write_csv

# Each option's field in the scenario, the name of its value, and its help.
_NUMBERS = {
    "the test": {
        "--flow": ("flow_l_s", "L/S", "through the open valve; the setup's, or enough for a surge of 10 m"),
        "--pressure": ("pressure_m", "M", "at the valve before it moves; the drawing's, or else 40 or more"),
        "--closure": (
            "duration_s",
            "S",
            "the time that the valve takes; a twentieth of the round trip, 0.06 in a town",
        ),
        "--from-opening": ("start_opening", "SHARE", "the valve's opening at first; 1, which is fully open"),
        "--to-opening": ("end_opening", "SHARE", "the valve's opening at last; 0, which is shut"),
        "--bounce": ("bounce", "SHARE", "of its move, by which the valve springs back for a moment; 0"),
    },
    "the logger": {
        "--rate": ("rate_hz", "HZ", "samples a second; about 200 in a round trip"),
        "--steady": ("steady_s", "S", "of steady flow before the closure; 30 periods of the wave"),
        "--periods": ("periods", "N", "of the wave (4L/a) after the closure; 5, but about 6 s in a town"),
        "--record": ("record_s", "S", "after the closure, in place of --periods; none"),
        "--noise": ("level_m", "M", "standard deviation of the broad noise; 0.02"),
        "--colour": ("colour", "SHARE", "correlation of the noise from sample to sample; 0.7"),
        "--drift": ("drift_m", "M", "standard deviation of a slow drift; 0.01"),
        "--pump": ("pump_m", "M", "standard deviation of a pump's tone; 0"),
        "--pump-frequency": ("pump_hz", "HZ", "of that tone; 24.5"),
        "--resonance": ("resonance_m", "M", "standard deviation of the pipe's own ringing; 0"),
        "--spikes": ("spikes_per_minute", "N", "spikes of about 0.5 m a minute; 0"),
        "--clip": ("clip_m", "M", "the top of the sensors' range; none"),
        "--tapping": ("tapping_hz", "HZ", "at which air in the sensors' tappings rings; none"),
        "--shaking": ("shaking_hz", "HZ", "at which the first sensor's standpipe shakes; none"),
    },
    "what the drawing misses": {
        "--speed-factor": ("wave_speed_factor", "RATIO", "the true wave speeds over the setup's; 1"),
        "--reservoir-give": ("give", "SHARE", "of the Joukowsky head by which the reservoir yields; 0"),
        "--tank-area": ("area_m2", "M2", "the surface of a small tank in place of the reservoir; none"),
        "--check-valve": ("slam_s", "S", "of backward flow, after which a check valve at the reservoir slams; none"),
        "--leak-exponent": ("exponent", "N", "of the pressure in the leaks' flow; 0.5, and more for a split"),
    },
    "the street (each default is the state's)": {
        "--wear": ("wear", "SHARE", "standard deviation of the wave speed along a pipe"),
        "--hydrants": ("hydrant_spacing_m", "M", "the usual distance between hydrants' stubs"),
        "--houses": ("houses_per_km", "N", "house connections a kilometre"),
        "--drawing-share": ("drawing_share", "SHARE", "of the houses, which draw water all the time"),
        "--taps": ("taps_per_minute", "N", "taps that customers open a minute"),
        "--riser": ("riser_m", "M", "the length of the riser on which the valve and its logger stand"),
        "--riser-bore": ("riser_bore_m", "M", "the riser's bore"),
        "--hose": ("hose_m", "M", "the length of a hose before the valve and its logger"),
        "--hose-beyond": ("hose_beyond_m", "M", "the length of a hose between that logger and the valve"),
        "--free-air": ("free_air", "SHARE", "of the main's volume, in bubbles"),
        "--hydrant-air": ("hydrant_air", "SHARE", "of the hydrants, which hold air"),
        "--metal-share": ("metal_share", "SHARE", "of the house connections, which are of copper or lead"),
        "--house-air": ("house_air", "SHARE", "of the houses, whose plumbing holds a cushion of air"),
    },
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "Pressures are metres of water. Each option's default follows its semicolon. On a line a PLACE is metres from "
        "the reservoir. In a network it is PIPE:METRES from that pipe's start, or for a leak a node's name."
    )
    parser.add_argument("setup", type=Path, metavar="SETUP", help="the pipe's setup file")
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="FILE.csv", help="the file to write")
    _add_repeated(parser, "--leak", ("PLACE", "AREA_MM2"), "a leak, with its effective area")
    parser.add_argument("--seed", type=int, metavar="N", help="of the noise and the taps; 0")
    groups = [parser.add_argument_group(title) for title in _NUMBERS]
    for group, numbers in zip(groups, _NUMBERS.values(), strict=True):
        for option, (field, value, text) in numbers.items():
            group.add_argument(option, dest=field, type=float, metavar=value, help=text)
    test, logger, missed, street = groups
    street.add_argument("--state", choices=sim.STATES, default="new", help="of the main; new, which has none of these")
    street.add_argument("--street-seed", type=int, metavar="N", help="of the wear, the hydrants and the houses; 0")
    test.add_argument("--shape", choices=sim.SHAPES, help="of the valve's move; smooth")
    logger.add_argument("--gains", type=float, nargs="+", metavar="RATIO", help="one for each sensor; 1")
    logger.add_argument(
        "--clock-errors", type=float, nargs="+", metavar="S", help="one for each sensor, which then gets its own file"
    )
    _add_repeated(missed, "--throttle", ("PLACE", "LOSS"), "a partly shut valve that loses LOSS velocity heads")
    _add_repeated(missed, "--shut-valve", ("PLACE",), "a valve that is shut, on a pipe that the drawing has open")
    _add_repeated(missed, "--bore-change", ("PLACE", "LENGTH_M", "BORE_M"), "a stretch of another bore")
    _add_repeated(missed, "--weak-wall", ("PLACE", "LENGTH_M", "SHARE"), "a stretch whose wave is slower by SHARE")
    _add_repeated(missed, "--plastic", ("PLACE", "LENGTH_M"), "a stretch that has been replaced with PE")
    _add_repeated(missed, "--branch", ("PLACE", "LENGTH_M", "BORE_M"), "a dead-end branch")
    _add_repeated(missed, "--air-pocket", ("PLACE", "LITRES"), "trapped air")
    missed.add_argument(
        "--steady-friction", dest="unsteady_friction", action="store_false", help="leave out unsteady friction"
    )
    missed.add_argument("--no-creep", dest="creep", action="store_const", const=(), help="make plastic walls elastic")


def run(options: argparse.Namespace) -> None:
    setup = load_setup(options.setup)
    scenario = _scenario(setup, options)
    errors_s = options.clock_errors
    if errors_s is None and any(sensor.file for sensor in setup.sensors):
        errors_s = [0.0] * len(setup.sensors)
    paths = [options.output] if errors_s is None else _loggers_paths(options.output, setup)
    for path in paths:
        check_writable(path, file_kinds.SIMULATED)
    response = sim.solve(setup, scenario)
    if errors_s is None:
        recordings: tuple[Recording, ...] = (sim.record(setup, response, scenario.logger, scenario.seed),)
    else:
        start = datetime.now().replace(microsecond=0)
        recordings = sim.record_separately(setup, response, scenario.logger, start, errors_s, scenario.seed)
    for path, recording in zip(paths, recordings, strict=True):
        write_csv(recording, path)
        print(f"Wrote the simulated recording {path}")
    print("\n".join(_truth(scenario, response)))
    for notice in recordings[0].notices:
        print(f"Warning: {notice.message}", file=sys.stderr)


def _add_repeated(group: Any, option: str, values: tuple[str, ...], text: str) -> None:
    group.add_argument(
        option, nargs=len(values), metavar=values, action="append", default=[], help=f"{text} (repeatable)"
    )


def _scenario(setup: Setup, options: argparse.Namespace) -> sim.Scenario:
    def items(kind: Any, option: str, per_si_unit: float = 1.0) -> list[Any]:
        made = []
        for place, *sizes in getattr(options, option[2:].replace("-", "_")):
            pipe, position_m = parse_place(place, option, setup.network)
            made.append(kind(position_m, *(_number(size, option) / per_si_unit for size in sizes), pipe))
        return made

    features = (
        *items(sim.Throttle, "--throttle"),
        *items(sim.ShutValve, "--shut-valve"),
        *items(sim.BoreChange, "--bore-change"),
        *items(sim.WeakWall, "--weak-wall"),
        *items(sim.PlasticPiece, "--plastic"),
        *items(sim.Branch, "--branch"),
        *items(sim.AirPocket, "--air-pocket", 1000),
    )
    given = {name: value for name, value in vars(options).items() if value is not None}
    leaks = (replace(each, exponent=given.get("exponent", each.exponent)) for each in items(sim.Leak, "--leak", 1e6))
    lists = {"leaks": tuple(leaks), "features": features, "gains": tuple(options.gains or ())}
    drawn = replace(setup, flow_l_s=given.get("flow_l_s", setup.flow_l_s)) if setup.network else setup
    return sim.typical_scenario(drawn, given.get("pressure_m")).with_values(
        given | lists | {"street": sim.STATES[options.state]}
    )


def parse_place(text: str, option: str, network: Network | None) -> tuple[str | None, float]:
    """A pipe and a position. A node is given as the end of one of its open pipes."""
    if network is None:
        return None, _number(text, option)
    links = [link for link in network.links_at(text) if not link.shut] if network.has_node(text) else []
    if links and option == "--leak":
        return links[0].name, 0.0 if links[0].start == text else links[0].section.length_m
    pipe, colon, position = text.rpartition(":")
    if not colon:
        raise InputError(
            f"{option}: '{text}' is not a place in this network. Give a pipe and the metres from its start, such as "
            f"'{network.links[0].name}:10', or for a leak a node that has an open pipe."
        )
    return pipe, _number(position, option)


def _number(text: str, option: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"{option}: '{text}' is not a number. Write it as in 12.5, with no unit.") from None


def _loggers_paths(output: Path, setup: Setup) -> list[Path]:
    """Numbered, since a channel's name need not be fit for a file; with the name by which a sensor knows its file."""
    names = (
        re.sub(r'[<>:"/\\|?*\x00-\x1f]', "", sensor.file or "").removesuffix(output.suffix) for sensor in setup.sensors
    )
    stems = (f"{output.stem}-{number}" + (f"-{name}" if name else "") for number, name in enumerate(names, 1))
    return [output.parent / (stem + output.suffix) for stem in stems]


def _truth(scenario: sim.Scenario, response: sim.Response) -> list[str]:
    speeds_m_s = [section.wave_speed_m_s or 0.0 for section in response.sections]
    speeds = ", ".join(f"{speed_m_s:.1f}" for speed_m_s in speeds_m_s)
    if response.envelope.pipe is not None:
        speeds = f"{min(speeds_m_s):.1f} to {max(speeds_m_s):.1f}"
    leaks = [
        f"Leak: {leak.area_m2 * 1e6:g} mm2 at {leak.position_m:.2f} m"
        + (f" along pipe '{leak.pipe}'" if leak.pipe else "")
        + f", losing {flow_l_s:.3g} L/s"
        for leak, flow_l_s in zip(response.leaks, response.leak_flows_l_s, strict=True)
    ]
    return [
        f"Valve: {scenario.flow_l_s:g} L/s at {scenario.pressure_m:g} m, moved in {scenario.valve.duration_s:g} s",
        f"Logger: {scenario.logger.rate_hz:g} Hz, with {scenario.logger.steady_s:g} s of steady flow",
        f"Wave speed: {speeds} m/s",
        *(leaks or ["No leak"]),
    ]
