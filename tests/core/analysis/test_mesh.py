"""How a main was entered does not change its mesh, nor the leak that is found on it."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from core import simulation as sim
from core.analysis import analyse
from core.networks import Node
from tests.core.analysis.pipes import LEAKY, MAIN, logged
from tests.core.analysis.towns import LOOP, assert_leak, loggers_files, mesh_of, with_links

LEAK = sim.Leak(150, 4e-5, "AT")
CUT_M = 123.0
SPLIT_MAIN = replace(MAIN, sections=tuple(replace(MAIN.sections[0], length_m=each) for each in (CUT_M, 600 - CUT_M)))


def split(setup):
    """The leak's pipe keeps its name beyond the cut."""
    link = setup.network.link(LEAK.pipe)
    first = replace(link, name="first part", end="cut", section=replace(link.section, length_m=CUT_M))
    second = replace(link, start="cut", section=replace(link.section, length_m=link.section.length_m - CUT_M))
    setup = replace(setup, network=replace(setup.network, nodes=(Node("cut"), *setup.network.nodes)))
    return with_links(setup, [second, *(each for each in setup.network.links if each is not link), first])


def turned(setup):
    links = setup.network.links
    return with_links(setup, [replace(k, start=k.end, end=k.start) if k.name == LEAK.pipe else k for k in links])


def reordered(setup):
    network = setup.network
    return replace(setup, network=replace(network, nodes=network.nodes[::-1], links=network.links[::-1]))


def all_three(setup):
    return reordered(turned(split(setup)))


@cache
def recordings():
    return loggers_files(LOOP, leaks=(LEAK,), street=sim.Street(wear=0.01))


def cells(mesh):
    """Each cell's bore, length and speed, and when the front and its echo come, in an order of their own."""
    times_s = (each[mesh.cell_nodes].mean(axis=0) for each in (mesh.arrivals_s, mesh.echoes_s))
    run_lengths_m = np.bincount(mesh.runs, mesh.lengths_m)[mesh.runs]
    by_span = (each[mesh.cell_spans] for each in (mesh.bores_m, mesh.speeds_m_s, run_lengths_m))
    return np.array(sorted(np.transpose([*by_span, mesh.cell_lengths_m, *times_s]).round(6).tolist()))


def assert_same(mesh, other):
    assert (mesh.rate_hz, mesh.window_s, len(mesh.joints)) == (other.rate_hz, other.window_s, len(other.joints))
    assert cells(mesh) == pytest.approx(cells(other), abs=1e-5)


@pytest.mark.parametrize("entered", [split, turned, reordered, all_three])
def test_a_network_has_the_same_mesh_however_it_was_entered(entered):
    assert_same(mesh_of(entered(LOOP), recordings()), mesh_of(LOOP, recordings()))


def test_a_line_has_the_same_mesh_as_one_section_or_two():
    assert_same(mesh_of(SPLIT_MAIN, [logged(LEAKY)]), mesh_of(MAIN, [logged(LEAKY)]))


@pytest.mark.parametrize("change", [{"diameter_m": 0.15}, {"wave_speed_m_s": 1000}], ids=["bore", "speed"])
def test_unlike_sections_stay_apart(change):
    first, second = SPLIT_MAIN.sections
    mesh = mesh_of(replace(MAIN, sections=(replace(first, **change), second)), [logged(LEAKY)])
    assert (mesh.lengths_m.tolist(), mesh.runs.tolist()) == ([CUT_M, 600 - CUT_M], [0, 1])


def test_a_leak_is_found_at_the_same_place_however_the_network_was_entered():
    plain, other = (analyse(setup, recordings()) for setup in (LOOP, all_three(LOOP)))
    assert_leak(plain, LEAK)
    (leak,), length_m = plain.leaks, LOOP.network.link(LEAK.pipe).section.length_m
    assert_leak(other, sim.Leak(length_m - leak.position_m, leak.area_m2, leak.pipe), metres=1, share=0.02)
