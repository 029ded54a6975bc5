"""From a new application to a window that shows what the command line asked for."""

import sys
from collections.abc import Sequence
from functools import partial
from importlib.resources import files
from pathlib import Path

import shiboken6
from PySide6.QtCore import QSettings, QTimer
from PySide6.QtGui import QIcon, QPixmap
from PySide6.QtWidgets import QApplication

from leakgui.collector import collect_between_events
from leakgui.document.preferences import data_folder
from leakgui.window.crash_log import CrashLog
from leakgui.window.main_window import MainWindow
from leakgui.worker import is_working

_FONT_POINTS = 10  # a little above Windows' 9, for a laptop in the sun
_TICK_MS = 400
_REFUSED = 2


def prepare(application: QApplication) -> None:
    collect_between_events()
    application.setOrganizationName("LeakGUI")
    application.setApplicationName("LeakGUI")
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    icon = QPixmap()
    icon.loadFromData((files("resources") / "icons" / "leakgui.png").read_bytes())
    application.setWindowIcon(QIcon(icon))
    font = application.font()
    font.setPointSize(max(font.pointSize(), _FONT_POINTS))
    application.setFont(font)


def run_window(application: QApplication, paths: Sequence[Path], *, demo: bool, screenshot: Path | None) -> int:
    prepare(application)
    crash_log = CrashLog(data_folder())
    window = MainWindow(data_folder() / "unsaved")
    crash_log.caught.connect(window.safekeeping.put_by)
    window.show_as_last_time()
    first = [] if screenshot else [window.safekeeping.offer_back]
    first += [window.commands.example.trigger] * demo + [partial(window.commands.inputs.open, paths)] * bool(paths)

    def begin() -> None:
        for command in first:
            window.context.run(command)

    QTimer.singleShot(0, window, begin)
    if screenshot:
        _Photographer(window, screenshot)
    status = application.exec()
    shiboken6.delete(window)  # while the application lives: Python's own order of cleaning up can crash Qt
    return status


class _Photographer(QTimer):
    """Saves a picture once the window has been idle for two ticks, and quits.

    Nobody is there to answer a dialog, so the picture is then of the dialog, and the exit status is 2.
    """

    def __init__(self, window: MainWindow, path: Path) -> None:
        super().__init__(window)
        self._window, self._path, self._idle_ticks = window, path, 0
        self.timeout.connect(self._tick)
        self.start(_TICK_MS)

    def _tick(self) -> None:
        self._idle_ticks = 0 if is_working() else self._idle_ticks + 1
        if self._idle_ticks < 2:
            return
        dialog = QApplication.activeModalWidget()
        saved = (dialog or self._window).grab().save(str(self._path))
        if not saved:
            print(f"leakgui: cannot write {self._path}. Give a .png name in a folder that exists.", file=sys.stderr)
        self._window.shut_down()
        QApplication.exit(0 if saved and not dialog else _REFUSED)
