"""Analysing the tests of a campaign. What comes back goes into `Campaign.with_outcomes`."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from core import analysis
from core.analysis.result import Result
from core.campaigns.campaign import Campaign
from core.campaigns.running.combining import Visit, combine
from core.campaigns.running.parallel import Failure, Reporting, run_all
from core.campaigns.valve_test import Outcome, Recordings, Rig, ValveTest
from core.messages import InputError
from core.networks import Place
from core.pipeline import Setup
from core.progress import SILENT, Part, Progress
from core.recordings.recording import Recording


def analyse_test(
    campaign: Campaign, test_id: str, progress: Progress = SILENT, memory: analysis.Memory | None = None
) -> Outcome:
    """Analyse one test with its own settings, noise recordings and baseline."""
    return campaign.outcome(test_id, _result(campaign, test_id, progress, memory))


def analyse_tests(
    campaign: Campaign, test_ids: Iterable[str] | None = None, progress: Progress = SILENT, workers: int | None = None
) -> tuple[dict[str, Outcome], dict[str, str]]:
    """Analyse tests (all, by default) on all cores. Gives the outcomes, and why the others failed, both by id."""
    ids = [test.id for test in campaign.tests] if test_ids is None else list(test_ids)
    wholes = [test_id for test_id in ids if campaign.test(test_id).parts]
    jobs = {each: Reporting(partial(_result, _inputs_of(campaign, each), each)) for each in ids if each not in wholes}
    share = 1 / max(bool(jobs) + len(wholes), 1)
    done = run_all(jobs, Part(progress, 0, share), workers) if jobs else {}
    for number, test_id in enumerate(wholes, bool(jobs)):  # each has all the cores to itself
        try:
            done[test_id] = _together(campaign, test_id, Part(progress, number * share, (number + 1) * share), workers)
        except InputError as error:
            done[test_id] = Failure(str(error))
    ends = done.items()
    outcomes = {test_id: campaign.outcome(test_id, end) for test_id, end in ends if isinstance(end, Result)}
    return outcomes, {test_id: end.message for test_id, end in ends if isinstance(end, Failure)}


def _result(
    campaign: Campaign, test_id: str, progress: Progress = SILENT, memory: analysis.Memory | None = None
) -> Result:
    test, baseline = campaign.test(test_id), campaign.baseline_of(test_id)
    if test.parts:
        return _together(campaign, test_id, progress)
    if not test.recordings:
        raise InputError(f"'{test.title}' has no recording. Add the logger's file to it.")
    if baseline and not baseline.recordings:
        raise InputError(f"The baseline '{baseline.title}' has no recording. Choose another baseline, or none.")
    return analysis.analyse(
        campaign.setup_of(test_id),
        _load(test.recordings),
        noise=_load(test.noise),
        baseline=_load(baseline.recordings) if baseline else (),
        settings=test.settings,
        progress=progress,
        memory=memory,
        baseline_setup=baseline_setup(campaign, baseline, test) if baseline else None,
    )


def _together(campaign: Campaign, test_id: str, progress: Progress, workers: int | None = None) -> Result:
    visits = {
        campaign.test_title(part.id): Visit(campaign.setup_of(part.id), part.recordings, part.noise, day)
        for part in campaign.parts_of(test_id)
        for day in [part.known_date.date() if part.known_date else None]
    }
    return combine(visits, campaign.test(test_id).settings, progress, workers)[0]


def _inputs_of(campaign: Campaign, test_id: str) -> Campaign:
    """No more than another process needs for this test."""
    tests = [test for test in (campaign.test(test_id), campaign.baseline_of(test_id)) if test]
    pipes = {campaign.pipe(test.pipe_id).id: campaign.pipe(test.pipe_id) for test in tests}
    return Campaign(tuple(pipes.values()), tuple({test.id: replace(test, outcome=None) for test in tests}.values()))


def baseline_setup(campaign: Campaign, baseline: ValveTest, test: ValveTest) -> Setup | None:
    """None if the test's serves. It does not if another logger, with other names, stood at one of its places."""
    then, now = campaign.setup_of(baseline.id), campaign.setup_of(test.id)

    def read_at(setup: Setup) -> set[Place]:
        return {s.place for s in setup.sensors if any(analysis.reads(s, each.outline) for each in baseline.recordings)}

    renamed = (read_at(then) - read_at(now)) & {sensor.place for sensor in now.sensors}
    return then if renamed or not Rig.of(then).is_like(Rig.of(now)) else None


def _load(recordings: Recordings) -> list[Recording]:
    return [recording.load() for recording in recordings]
