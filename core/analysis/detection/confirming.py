"""Keep the leaks that pass the detector, and add any that only the detector finds."""

from dataclasses import dataclass

from core.analysis.detection.testing import LeakTest, Tester
from core.analysis.inversion.accuracy import misfit
from core.analysis.inversion.candidates import MOST_LEAKS, Candidate, new_scatterers, with_candidate
from core.analysis.inversion.fit import Fit
from core.analysis.inversion.model import Kind
from core.analysis.inversion.selection import CLOSER, much_worse, refit
from core.analysis.inversion.signatures import Signatures
from core.analysis.settings import Settings
from core.progress import Tick

_MOST_ADDITIONS = 2
FURTHER_SHARE = 1.4  # of the threshold
_OWN_SHARE = 0.8  # a leak's best place may lie between those that are tested, and beside the highest score


@dataclass(frozen=True, eq=False)
class Findings:
    """The final fit, the test that each of its leaks passed, and the test for a further leak.

    `unseen` are leaks that help the fit but are not believed: they lie where the test is blind, or fail it.
    """

    signatures: Signatures
    leaks: dict[int, LeakTest]
    further: LeakTest
    unseen: tuple[int, ...]

    @property
    def fit(self) -> Fit:
        return self.signatures.fit


def confirm(signatures: Signatures, settings: Settings, tick: Tick) -> Findings:
    """Each leak is tested with the others in the model, and then the residual for one more.

    The first must pass at the asked rate. Further ones must be far clearer, as the first is never quite the model's.
    """
    tester, additions, needed = Tester(signatures.fit, settings), 0, set[int]()
    while True:
        tick()
        fit = signatures.fit
        tests = {number: tester.test(signatures, number) for number in new_scatterers(fit, leaks=True)}
        rows = {number: signatures.row_of(number) for number in tests}
        unseen = tuple(number for number, test in tests.items() if number in needed or not test.seen[rows[number]])
        leaks = {number: test for number, test in tests.items() if number not in unseen}
        first = max(leaks, key=lambda number: leaks[number].detection.score[rows[number]], default=None)
        if failed := [n for n, test in leaks.items() if not _passes(test, rows[n], further=n != first)]:
            weakest = min(failed, key=lambda number: leaks[number].detection.score[rows[number]])
            if len(tests) == 1 and not leaks[weakest].detection.leak:
                # Its own test is the test of the main without it, at the noise that holds with it.
                return Findings(signatures, {}, leaks[weakest], ())
            without = refit(fit.with_model(fit.model.without_scatterer(weakest)), tick)
            if misfit(fit) < CLOSER * misfit(without):
                needed.add(weakest)
            else:
                signatures = Signatures(without)
            continue
        further = tester.test(signatures)
        row, size, places = further.detection.index, further.detection.size, signatures.places
        if (
            not _passes(further, row, further=bool(leaks))
            or size <= 0
            or len(leaks) == MOST_LEAKS
            or additions == _MOST_ADDITIONS
        ):
            return Findings(signatures, leaks, further, unseen)
        echo = size * float(signatures.echo_per_size(Kind.LEAK)[row])
        found = Candidate(Kind.LEAK, int(places.spans[row]), float(places.shares[row]), size, echo, further.gains[row])
        if much_worse(added := refit(with_candidate(fit, found), tick), fit):
            return Findings(signatures, leaks, further, unseen)
        signatures, additions = Signatures(added), additions + 1


def _passes(test: LeakTest, row: int, further: bool) -> bool:
    """Whether the detector raises an alarm, and for this place."""
    share = FURTHER_SHARE if further else _OWN_SHARE
    return test.detection.leak and bool(test.detection.score[row] > share * test.detection.score_threshold)
