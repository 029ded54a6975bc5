"""Carrying a planned test out: from the loggers' files, or from the simulator."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from functools import partial
from typing import TYPE_CHECKING

from core.campaigns import Rig, ValveTest, carried_out, open_leaks, visit_for, with_visit
from core.examples import town_example
from core.messages import InputError
from core.pipeline import Sensor, Setup
from core.planning import PlannedTest, planned_scenario, planned_setup
from core.progress import Progress
from core.recordings import Recording
from core.simulation import Scenario, record_separately, solve
from leakgui.commands.analysis_run import AnalysisRun
from leakgui.commands.loggers import Arrival, as_new
from leakgui.commands.matching import is_certain, names_in_files, stood_by_name, trace_titles, with_loggers_named
from leakgui.dialogs.match_dialog import Candidate, ask_matches
from leakgui.dialogs.messages import ask
from leakgui.dialogs.waiting import wait_for
from leakgui.document.context import Context
from leakgui.text.planned import planned_title

if TYPE_CHECKING:
    from leakgui.dialogs.simulate_lists import Loss

_UNPLANNED = ""
_NEW_VISIT, _SAME_VISIT = "A new visit", "More files of that visit"


class PlannedTests:
    def __init__(self, context: Context, analysis: AnalysisRun) -> None:
        self._context, self._document, self._analysis = context, context.document, analysis
        self._leaks: dict[str, list[Loss]] = {}  # by pipe, so that a survey's tests meet the same leaks

    def take(self, arrivals: Sequence[Arrival], planned: PlannedTest | None) -> bool:
        """Whether the files are of a planned test, which then has them. `planned` is the one that the user chose."""
        campaign, pipe = self._document.campaign, self._document.pipe
        if not (pipe.setup.network and pipe.survey and pipe.survey.tests):
            return False
        self._check_unused(arrivals)
        name, stood = self._match(arrivals, {each.name: each for each in pipe.survey.tests}, planned)
        if name == _UNPLANNED:
            return False
        planned = next(each for each in pipe.survey.tests if each.name == name)
        known: tuple[Sensor, ...] = ()
        if visit := self._visit_to_add_to(planned):
            setup = campaign.setup_of(visit.id)
            known = setup.sensors
        else:
            setup = replace(self._setup(planned), flow_l_s=None)  # the planned one is a limit, not a measurement
        arrivals = as_new(arrivals, [stored.outline for stored in visit.recordings] if visit else ())
        arrivals, sensors = with_loggers_named(arrivals, {e.name: e.place for e in planned.loggers}, stood, known)
        recordings = [part for arrival in arrivals for part in arrival.parts]
        self._carry_out(planned, replace(setup, sensors=sensors), recordings, visit)
        return True

    def simulate(self, planned: PlannedTest) -> None:
        from leakgui.dialogs.simulate_dialog import SimulateDialog
        from leakgui.dialogs.simulate_lists import Loss

        context, pipe, setup = self._context, self._document.pipe, self._setup(planned)
        assert pipe.survey
        start = _on_known_mains(planned_scenario(setup, planned, pipe.survey.brief), setup)
        found = (each.leak for each in open_leaks(self._document.campaign, pipe.id))
        known = [Loss(round(e.position_m, 1), round(e.flow_l_s, 2), e.pipe) for e in found]
        losses = self._leaks.get(pipe.id, known or None)
        dialog = SimulateDialog(setup, context.units, context.window, start, losses, pipe.survey.brief.leak_l_s)
        scenario = dialog.ask()
        self._leaks[pipe.id] = dialog.losses
        self._carry_out(planned, setup, wait_for(context.window, "Simulating", partial(_simulated, setup, scenario)))

    def _visit_to_add_to(self, planned: PlannedTest) -> ValveTest | None:
        visit = carried_out(self._document.campaign, self._document.pipe.id).get(planned.name)
        if visit is None or visit.simulated:
            return None
        question = f"{planned.name} has been done. Are these files from a new visit, such as one after a repair?"
        return visit if ask(self._context.window, question, _NEW_VISIT, _SAME_VISIT) == _SAME_VISIT else None

    def _setup(self, planned: PlannedTest) -> Setup:
        """Each sensor is named after its hydrant."""
        setup = planned_setup(self._document.pipe.setup, planned)
        named = (replace(each, channel=at.name) for each, at in zip(setup.sensors, planned.loggers, strict=True))
        return replace(setup, sensors=tuple(named))

    def _match(
        self, arrivals: Sequence[Arrival], tests: dict[str, PlannedTest], planned: PlannedTest | None
    ) -> tuple[str, Sequence[str | None]]:
        """The user is asked, unless the files were given to a test and all their names agree with it."""
        hydrants = {name: [each.name for each in test.loggers] for name, test in tests.items()}
        options = {
            name: Candidate(planned_title(test), hydrants[name], stood_by_name(arrivals, hydrants[name]))
            for name, test in tests.items()
        }
        certain = [name for name, each in options.items() if is_certain(each.stood, each.hydrants)]
        named = names_in_files(arrivals, list(tests))
        if planned and planned.name in certain and named <= {planned.name}:
            return planned.name, options[planned.name].stood
        first = next(iter([*sorted(named), *([planned.name] if planned else certain), _UNPLANNED]))
        options = {_UNPLANNED: Candidate("Not a planned test")} | options
        return ask_matches(self._context.window, trace_titles(as_new(arrivals, ())), options, first)

    def _check_unused(self, arrivals: Sequence[Arrival]) -> None:
        """A logger's long log may serve several tests, but the same part of it cannot."""
        campaign = self._document.campaign
        visits = (test for test in campaign.tests_of(self._document.pipe.id) if test.planned)
        used = {_identity(stored.outline): test for test in visits for stored in test.recordings}
        for recording in (arrival.recording for arrival in arrivals):
            if recording.sha256 and (test := used.get(_identity(recording))):
                raise InputError(
                    f"{recording.source} is in '{campaign.test_title(test.id)}' already. If it was put there by "
                    "mistake, delete that test first."
                )

    def _carry_out(
        self, planned: PlannedTest, setup: Setup, recordings: Sequence[Recording], visit: ValveTest | None = None
    ) -> None:
        document = self._document
        test = replace(visit or visit_for(document.pipe.id, planned, setup), rig=Rig.of(setup))
        test = wait_for(self._context.window, "Adding the recordings", lambda _: test.with_recordings(recordings))
        unused = [document.test.id] * (document.test.is_blank and not (document.test.notes or document.test.noise))
        document.edit(
            f"carrying out {planned.name}", with_visit(document.campaign, test).without_tests(unused), test.id
        )
        self._analysis.start_in_turn()


def _identity(recording: Recording) -> tuple[object, ...]:
    return recording.sha256, recording.start, recording.marks.closures_s


def _on_known_mains(scenario: Scenario, setup: Setup) -> Scenario:
    """The example town keeps the walls of its recordings. Against those as a baseline, others would show as leaks."""
    town = town_example()
    ours, its = ({link.name for link in each.network.links} if each.network else None for each in (setup, town.setup))
    if ours != its:
        return scenario
    return replace(scenario, street=town.scenario.street, wave_speed_factor=town.scenario.wave_speed_factor)


def _simulated(setup: Setup, scenario: Scenario, progress: Progress) -> Sequence[Recording]:
    """Dated now, so that it can follow an earlier test or a repair."""
    response, clocks_s = solve(setup, scenario, progress), [0.0] * len(setup.sensors)
    return record_separately(setup, response, scenario.logger, datetime.now(), clocks_s, scenario.seed)
