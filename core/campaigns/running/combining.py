"""Combine several tests of one main into one answer, on all cores."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import partial

from core.analysis.combining.concluding import concluded
from core.analysis.combining.groups import for_each_of, groups_of
from core.analysis.combining.jointly import Alone, Joint, alone, jointly
from core.analysis.preparation import preparing
from core.analysis.result import Result
from core.analysis.settings import Settings
from core.campaigns.drawings import same_main
from core.campaigns.running.parallel import Failure, Reporting, Workers
from core.campaigns.valve_test import Recordings, ValveTest, digest
from core.messages import InputError
from core.pipeline import Setup, check_setup
from core.progress import SILENT, Part, Progress

_DEFAULTS = Settings()
_ALONE = 0.35  # of the work


@dataclass(frozen=True, eq=False)
class Visit:
    """One test, as `analyse` would be given it. Its samples are loaded only by the process that needs them.

    `day` stands in for that of the logger's clock.
    """

    setup: Setup
    recordings: Recordings
    noise: Recordings = ()
    day: date | None = None


def combine(
    visits: Mapping[str, Visit | str],
    settings: Settings = _DEFAULTS,
    progress: Progress = SILENT,
    workers: int | None = None,
) -> tuple[Result, dict[str, Result]]:
    """The answer, and each test's own result. `visits` has each test under its name, or why it could not be read.

    One that cannot be used is left out and named. Raises InputError if none can be analysed.
    """
    if settings.threshold == "published":
        raise InputError("The paper's threshold as printed is for one test. Combine tests with the default threshold.")
    progress.report(0.0, "Checking the tests")
    tests: dict[str, Alone | str] = dict(_faults(visits))
    usable = {name: each for name, each in visits.items() if isinstance(each, Visit) and name not in tests}
    groups = groups_of({name: each.setup for name, each in usable.items()})
    shared = for_each_of(len(groups), settings)
    jobs = {name: Reporting(partial(_alone, name, each, shared)) for name, each in usable.items()}
    with Workers(len(jobs), workers) as pool:
        ends = pool.run(jobs, Part(progress, 0, _ALONE), "Analysing each test alone")
        tests |= {name: end.message if isinstance(end, Failure) else end for name, end in ends.items()}
        if not any(isinstance(each, Alone) for each in tests.values()):
            first = next((f" {name}: {tests[name]}" for name in visits), "")
            raise InputError(f"There is no test that can be analysed.{first}")
        fitted = [[e for name in group if isinstance(e := tests[name], Alone) and e.prepared] for group in groups]
        joints = _joints([group for group in fitted if group], shared, Part(progress, _ALONE, 1), pool)
    network = next(iter(usable.values())).setup.network
    answer = concluded({name: tests[name] for name in visits}, joints, network, settings)
    return answer, {name: each.result for name, each in tests.items() if isinstance(each, Alone)}


def _joints(groups: Sequence[list[Alone]], settings: Settings, progress: Progress, pool: Workers) -> list[Joint]:
    jobs = {", ".join(each.name for each in group): Reporting(partial(jointly, group, settings)) for group in groups}
    joints, doing = [], "Analysing the tests together" + ", in groups" * (len(jobs) > 1)
    for names, end in pool.run(jobs, progress, doing).items():
        if isinstance(end, Failure):
            raise InputError(f"{names} could not be fitted together. {end.message}")
        joints.append(end)
    return joints


def _faults(visits: Mapping[str, Visit | str]) -> dict[str, str]:
    """Of the tests that were not read, are given twice, have a wrong setup, or are on another drawing than most."""
    faults = {name: each for name, each in visits.items() if isinstance(each, str)}
    drawings: list[dict[str, Setup]] = []
    firsts: dict[str, str] = {}
    for name, visit in ((name, each) for name, each in visits.items() if isinstance(each, Visit)):
        if (first := firsts.setdefault(digest(visit.recordings), name)) != name:  # its noise would count twice
            faults[name] = f"It has the same samples as {first}."
            continue
        try:
            check_setup(setup := visit.setup)
        except InputError as error:
            faults[name] = str(error)
            continue
        if not (alike := next((each for each in drawings if same_main(setup, next(iter(each.values())))), None)):
            drawings.append(alike := {})
        alike[name] = setup
    usual = max(drawings, key=len, default={})
    other = f"Its drawing is not that of {next(iter(usual), '')}. Tests can be combined only on one drawing."
    return faults | {name: other for each in drawings if each is not usual for name in each}


def _alone(name: str, visit: Visit, settings: Settings, progress: Progress) -> Alone:
    tests, noise = ([each.load() for each in stored] for stored in (visit.recordings, visit.noise))
    logged = ValveTest("", visit.recordings).with_recordings(()).known_date
    test = alone(name, visit.setup, preparing.Recordings(tests, noise, ()), settings, progress)
    return replace(test, day=visit.day or (logged.date() if logged else None))
