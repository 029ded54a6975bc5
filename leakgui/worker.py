"""Long work in a thread, so that the window never freezes."""

import sys
from collections.abc import Callable

from PySide6.QtCore import QCoreApplication, QObject, QThread, Signal, Slot

from core.messages import InputError
from core.progress import Cancelled, Progress
from leakgui.collector import collect_between_events

Work = Callable[[Progress], object]


class Worker(QObject):
    """Runs one function at a time. Its signals arrive in the window's thread, and the function touches no widget.

    `failed` carries a sentence for the user. An error other than `InputError` also goes to `sys.excepthook`.
    """

    progressed = Signal(float, str)
    succeeded = Signal(object)
    failed = Signal(str)
    busy_changed = Signal(bool)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._job: _Job | None = None

    @property
    def busy(self) -> bool:
        return self._job is not None

    def start(self, work: Work) -> None:
        """Run `work(progress)`. Work that is still running is cancelled, and nothing more is heard of it."""
        if self._job:
            self._job.requestInterruption()
        self._job = job = _Job(work)
        job.progressed.connect(self._on_progress)
        job.ended.connect(self._on_end)
        self.destroyed.connect(job.abandon)
        job.launch()
        self.busy_changed.emit(True)

    def cancel(self) -> None:
        """Return at once. The thread stops at its next report of progress."""
        if self._job:
            self._job.requestInterruption()
            self._job = None
            self.busy_changed.emit(False)

    @Slot(object, float, str)
    def _on_progress(self, job: "_Job", fraction: float, step: str) -> None:
        if job is self._job:
            self.progressed.emit(fraction, step)

    @Slot(object)
    def _on_end(self, job: "_Job") -> None:
        if job is not self._job:
            return
        self._job = None
        self.busy_changed.emit(False)
        if job.error is None:
            self.succeeded.emit(job.outcome)
        elif isinstance(job.error, InputError):
            self.failed.emit(str(job.error))
        elif not isinstance(job.error, Cancelled):
            self.failed.emit(f"The work stopped on an unexpected error: {job.error!r}")
            sys.excepthook(type(job.error), job.error, job.error.__traceback__)


def is_working() -> bool:
    return bool(_running)


def stop_all_work() -> None:
    """Cancel every thread and wait for it: Qt aborts the program if a running thread is destroyed."""
    for job in _running:
        job.requestInterruption()
    for job in tuple(_running):
        job.retire()


class _Job(QThread):
    """One run, which outlives its worker if need be."""

    progressed = Signal(object, float, str)
    ended = Signal(object)

    def __init__(self, work: Work) -> None:
        super().__init__()
        self.outcome: object = None
        self.error: Exception | None = None
        self._work = work
        self._reported = (-1, "")

    def launch(self) -> None:
        _running.add(self)
        collect_between_events()
        self.finished.connect(self.retire)
        if application := QCoreApplication.instance():
            application.aboutToQuit.connect(self.retire)
        self.start()

    def run(self) -> None:
        try:
            self.outcome = self._work(self)
        except Exception as error:
            self.error = error

    def report(self, fraction: float, step: str) -> None:
        if self.isInterruptionRequested():
            raise Cancelled
        if (state := (int(100 * fraction), step)) != self._reported:  # a flood of signals would stall the window
            self._reported = state
            self.progressed.emit(self, fraction, step)

    @Slot()
    def abandon(self) -> None:
        self.requestInterruption()

    @Slot()
    def retire(self) -> None:
        if self not in _running:
            return
        self.requestInterruption()
        self.wait()
        _running.remove(self)
        self.ended.emit(self)


_running: set[_Job] = set()
