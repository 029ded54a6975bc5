"""What goes into a report, gathered from a campaign. It holds curves but no samples, and needs no Qt."""

from collections.abc import Sequence
from dataclasses import dataclass

from core.analysis.result import Leak, Result
from core.campaigns import Campaign, Letterhead, TrackedLeak, open_leaks, scores
from core.messages import InputError
from core.pipeline.setup import Setup
from core.progress import Progress
from core.recordings.recording import Recording
from leakgui.text import follow_up
from leakgui.text.notices import crew_warnings, setup_warnings
from leakgui.text.summary import Row
from leakgui.text.units import Units
from leakgui.text.words import format_date


@dataclass(frozen=True, eq=False)
class Sheet:
    """One analysed test. `files` are its recordings, without samples, each with its use.

    `remarks` are what the campaign knows besides, such as a leak that another test left open.
    """

    row: Row
    setup: Setup
    result: Result
    files: tuple[tuple[str, Recording], ...]
    remarks: tuple[str, ...]

    @property
    def caption(self) -> str:
        row = self.row
        baseline = f"baseline: {row.baseline[:80]}" if row.baseline and self.result.against_baseline else ""
        return "  ·  ".join(filter(None, [f"Test: {row.test[:200]}", format_date(row.date) or "no date", baseline]))


@dataclass(frozen=True, eq=False)
class OpenLeak:
    """`source` says which test found it and what has become of it; `doubts` and `warnings` are about that test."""

    pipe: str
    leak: Leak
    setup: Setup
    source: str
    doubts: tuple[str, ...]
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Contents:
    """`rows` has every test, analysed or not. They and the sheets are by pipe, the latest test first.

    The open leaks and the scores are those of the pipes reported on, whichever of their tests were chosen.
    """

    rows: tuple[Row, ...]
    sheets: tuple[Sheet, ...]
    open_leaks: tuple[OpenLeak, ...]
    accuracy: str
    scores: tuple[list[str], list[list[str]]]
    letterhead: Letterhead


def gather(campaign: Campaign, test_ids: Sequence[str] | None, units: Units, progress: Progress) -> Contents:
    wanted = {test.id for test in campaign.tests} if test_ids is None else set(test_ids)
    tests = [test for pipe in campaign.pipes for test in reversed(campaign.tests_of(pipe.id)) if test.id in wanted]
    baselines = {test.baseline_id for test in tests if test.outcome}
    rows, sheets = [], []
    for index, test in enumerate(tests):
        progress.report(index / len(tests), "Reading the results")
        row, baseline = Row.of(campaign, test.id), campaign.baseline_of(test.id)
        if test.outcome or test.id not in baselines:
            rows.append(row)
        if test.outcome:
            uses = {"Test": test.recordings, "Noise": test.noise, "Baseline": baseline.recordings if baseline else ()}
            uses |= {f"Test {n}": part.recordings for n, part in enumerate(campaign.parts_of(test.id), 1)}
            files = tuple((use, stored.outline) for use, recordings in uses.items() for stored in recordings)
            remarks = tuple(follow_up.remarks(campaign, test.id, units))
            sheets.append(Sheet(row, campaign.result_setup(test.id), test.outcome.result.load(), files, remarks))
    if not sheets:
        raise InputError(
            "There is no result to report. Analyse the tests first, in the window or by leakgui-cli batch."
        )
    pipe_ids = dict.fromkeys(test.pipe_id for test in tests)
    tracked = (each for pipe_id in pipe_ids for each in open_leaks(campaign, pipe_id))
    scored = [score for score in scores(campaign) if score.test.pipe_id in pipe_ids]
    return Contents(
        tuple(rows),
        tuple(sheets),
        tuple(sorted((_open_leak(campaign, each, units) for each in tracked), key=lambda each: -each.leak.flow_l_s)),
        follow_up.accuracy_summary(scored, units),
        follow_up.score_rows(campaign, scored, units),
        campaign.letterhead,
    )


def _open_leak(campaign: Campaign, tracked: TrackedLeak, units: Units) -> OpenLeak:
    test = tracked.test
    status = follow_up.history(campaign, tracked, units)
    source = f"Status: {status}. From the test {follow_up.cited_test(campaign, test)}."
    source += " The size is only the growth since that test's baseline." * tracked.growth
    source += " The recording is simulated." * test.simulated
    doubts = [follow_up.OUT_OF_DATE] * campaign.is_out_of_date(test.id)
    doubts += setup_warnings(test.result, units) if test.result else []
    warnings = crew_warnings(test.result, campaign.result_setup(test.id), units) if test.result else []
    pipe, setup = campaign.pipe_name(test.pipe_id), campaign.result_setup(test.id)
    return OpenLeak(pipe, tracked.leak, setup, source, tuple(doubts), tuple(warnings))
