"""The work that an analysis may do. It is counted and not timed, so a slow laptop gives the same answer."""

from dataclasses import dataclass
from enum import Enum

from core.progress import SILENT, Progress

USUAL_WORK = 1.2e12  # about as many multiplications
_A_STAGE = 0.01  # of the usual work: what takes the progress half way through a stage


class Stage(Enum):
    """What the user is told, and where the progress starts and ends."""

    SPEEDS = "Fitting the wave speeds", 0.05, 0.5
    WALL = "Fitting the wall", 0.5, 0.75
    SEARCH = "Looking for leaks and other features", 0.75, 0.95
    TEST = "Testing for leaks", 0.95, 1.0


@dataclass
class Budget:
    work: float = USUAL_WORK
    progress: Progress = SILENT
    spent: float = 0.0
    cut_short: bool = False
    usual: float = USUAL_WORK  # the scale of the progress
    _stage: Stage = Stage.SPEEDS
    _in_stage: float = 0.0
    _done: float = 0.0

    @classmethod
    def for_visits(cls, count: int, progress: Progress, effort: float = 1.0) -> "Budget":
        """A fit's work grows with both its data and its unknowns."""
        return cls(effort * USUAL_WORK * count**2, progress, usual=USUAL_WORK * count**2)

    def begin(self, stage: Stage) -> None:
        self._stage, self._in_stage = stage, 0.0

    def ends_the_search(self) -> bool:
        """Ask only when there is more to try."""
        self.cut_short |= (is_spent := self.spent >= self.work)
        return is_spent

    def spend(self, work: float) -> None:
        """Also reports the progress, and so may be cancelled. A second fit does not take the progress back."""
        self.spent, self._in_stage = self.spent + work, self._in_stage + work
        (step, start, end), share = self._stage.value, self._in_stage / (self._in_stage + _A_STAGE * self.usual)
        self._done = max(self._done, start + (end - start) * share)
        self.progress.report(self._done, step)
