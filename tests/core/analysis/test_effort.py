"""The bound on the work of one analysis, and cancelling it."""

import pytest

from core.analysis import analyse
from core.progress import Cancelled
from tests.core.analysis.pipes import INTACT, LEAKY, MAIN, assert_found, codes, logged


class Watcher:
    def __init__(self, cancel_at=None):
        self.reports, self._cancel_at = [], cancel_at

    def report(self, fraction, step):
        self.reports.append((fraction, step))
        if step == self._cancel_at:
            raise Cancelled


@pytest.fixture(scope="module")
def ordinary():
    return analyse(MAIN, [logged(LEAKY)], progress=(watcher := Watcher())), watcher.reports


def test_an_ordinary_search_ends_by_itself(ordinary):
    result, _ = ordinary
    assert_found(result, LEAKY)
    assert "search_cut_short" not in codes(result)


def test_a_search_that_is_cut_short_says_so_and_does_not_clear_a_leaking_main():
    result = analyse(MAIN, [logged(LEAKY)], effort=0)
    assert "search_cut_short" in codes(result)
    assert result.verdict != "no_leak"


def test_a_search_with_nothing_to_try_is_not_cut_short():
    result = analyse(MAIN, [logged(INTACT)], effort=0)
    assert (result.verdict, codes(result)) == ("no_leak", [])


def test_the_progress_rises_from_nothing_to_all(ordinary):
    fractions = [fraction for fraction, _ in ordinary[1]]
    assert (fractions[0], fractions[-1]) == (0, 1)
    assert fractions == sorted(fractions)


def test_an_analysis_can_be_cancelled_in_each_step_and_stops_at_once(ordinary):
    steps = [step for _, step in ordinary[1]]
    assert len(set(steps)) > 3
    for step in set(steps) - {steps[-1]}:
        with pytest.raises(Cancelled):
            analyse(MAIN, [logged(LEAKY)], progress=(watcher := Watcher(step)))
        assert watcher.reports == ordinary[1][: steps.index(step) + 1]
