"""The bound on the work of one analysis."""

from dataclasses import replace

import pytest

from core import simulation as sim
from core.analysis import analyse
from core.analysis.inversion import effort
from core.analysis.mesh import mesh_of
from tests.core.analysis.pipes import INTACT, LEAKY, MAIN, assert_found, logged


def test_work_counts_only_within_one_analysis_and_repeats_earn_more():
    with effort.bounded_effort(mesh_of(MAIN), tests=1):
        effort.spend(5e7)
        assert (effort.exhausted(0.5), effort.exhausted()) == (True, False)
        effort.spend(5e7)
        assert effort.exhausted()
    assert not effort.exhausted()
    with effort.bounded_effort(mesh_of(MAIN), tests=9):
        effort.spend(1e8)
        assert not effort.exhausted()


@pytest.mark.parametrize("street", [sim.Street(), sim.STATES["worn"]])
def test_with_no_work_to_spare_the_verdict_still_stands(monkeypatch, street):
    monkeypatch.setattr(effort, "_FOR_A_LINE", 1.0)
    assert analyse(MAIN, [logged(replace(INTACT, street=street))]).verdict == "no_leak"
    leaky = replace(LEAKY, street=street)
    assert_found(analyse(MAIN, [logged(leaky)]), leaky, metres=8, share=0.15)
