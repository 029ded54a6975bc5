"""Simulated networks that the analysis's tests share. As built, each pipe's wave speed is off from the drawing's."""

import zlib
from dataclasses import replace
from datetime import datetime

import pytest

from core import simulation as sim
from core.analysis.preparation.preparing import Recordings, prepare
from core.analysis.survey.mesh import Mesh
from core.networks import Link, Network, Node, Place
from core.pipeline import Section, Sensor, Setup

QUIET = sim.Scenario(4.0, 45, valve=sim.ValveMove(0.1), logger=sim.Logger(rate_hz=50, steady_s=40), periods=2.6)
SLOW = replace(QUIET, valve=sim.ValveMove(0.2), logger=sim.Logger(rate_hz=25, steady_s=60), record_s=4)
_SPEED_ERRORS = (1.06, 0.95, 1.02, 0.93, 1.08, 0.98, 1.04)


def town(pipes, loggers, nodes=(), valve="T", devices=()):
    """`pipes` gives the length and bore for each name, whose first two letters are the nodes. R is a reservoir."""
    links = [Link(name, name[0], name[1], Section(*sizes, 1100)) for name, sizes in pipes.items()]
    named = {name: Node(name, "reservoir" if name == "R" else "junction") for pipe in pipes for name in pipe[:2]}
    network = Network(tuple((named | {node.name: node for node in nodes}).values()), tuple(links), devices=devices)
    return Setup((), tuple(Sensor(name, node=name) for name in loggers), network=network, valve=Place(valve))


def with_links(setup, links):
    return replace(setup, network=replace(setup.network, links=tuple(links)))


def as_built(setup):
    """A pipe's error goes by its name, so it is the same in any network that has the pipe."""

    def built(link):
        error = _SPEED_ERRORS[zlib.crc32(link.name.encode()) % len(_SPEED_ERRORS)]
        return replace(link, section=replace(link.section, wave_speed_m_s=1100 * error))

    return with_links(setup, map(built, setup.network.links))


def loggers_files(setup, scenario=QUIET, **changes):
    """A file for each logger. Their clocks are 1.5 s apart."""
    built, scenario = as_built(setup), replace(scenario, **changes)
    errors_s = [1.5 * number for number in range(len(setup.sensors))]
    return sim.record_separately(built, sim.solve(built, scenario), scenario.logger, datetime(2026, 5, 4), errors_s, 0)


def mesh_of(setup, recordings):
    prepared = prepare(setup, Recordings(recordings, (), ()))
    return Mesh([prepared])


def assert_leak(result, leak, metres=6.0, share=0.12):
    assert result.verdict == "leak", result.warnings
    (found,) = result.leaks
    assert (found.pipe, found.position_m) == (leak.pipe, pytest.approx(leak.position_m, abs=metres))
    assert found.area_m2 == pytest.approx(leak.area_m2, rel=share)


TREE = town({"RA": (400, 0.25), "AT": (300, 0.2), "AD": (250, 0.15)}, "TD")
LOOP = town({"RA": (300, 0.25), "AT": (350, 0.2), "AB": (220, 0.15), "BT": (260, 0.15)}, "TB")
