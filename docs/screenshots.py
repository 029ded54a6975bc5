"""`python docs/screenshots.py` makes every picture of the window in the docs again. It needs no display."""

import os
import tempfile
from pathlib import Path

from PySide6.QtCore import QEventLoop, QSettings, QTimer
from PySide6.QtWidgets import QApplication, QWidget

from core.examples import FOLDER
from core.networks import read_network
from leakgui.dialogs.network_dialog import NetworkDialog
from leakgui.window.main_window import MainWindow
from leakgui.window.start import prepare
from leakgui.worker import is_working

IMAGES = Path(__file__).parent / "images"


def pause() -> None:
    loop = QEventLoop()
    QTimer.singleShot(800, loop.quit)
    loop.exec()


def shoot(widget: QWidget, name: str) -> None:
    """Once all work in the background has ended, and what follows from it has been drawn."""
    pause()
    while is_working():
        pause()
    pause()
    if not widget.grab().save(str(IMAGES / f"{name}.png")):
        raise OSError(f"Cannot write {name}.png in {IMAGES}")


def shoot_pages(window: MainWindow, names: dict[str, str]) -> None:
    for page, name in names.items():
        window.turn_to(page)
        shoot(window, name)


def shoot_import(window: MainWindow) -> None:
    path = FOLDER / "mill-brook.inp"
    dialog = NetworkDialog(window, path, read_network(path), window.context.units)
    dialog.resize(900, 460)
    dialog.show()
    dialog.gaps.material.setCurrentText("ductile iron")
    dialog.crs.setEditText("27700")
    dialog.crs.commit()
    shoot(dialog, "network-import")
    dialog.close()


def main() -> None:
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    application = QApplication([])
    prepare(application)
    with tempfile.TemporaryDirectory() as folder:
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, folder)
        window = MainWindow(Path(folder))
        window.resize(1366, 730)
        window.show()
        window.commands.example.trigger()
        shoot_pages(window, {"Recording": "recording-page", "Pipe": "pipe-page", "Result": "result"})
        window.commands.example_campaign.trigger()
        shoot_pages(window, {"Review": "review-page"})
        window.commands.example_town.trigger()
        shoot_pages(window, {"Pipe": "network-page", "Result": "network-result", "Plan": "plan-page"})
        shoot_import(window)
        window.shut_down()


if __name__ == "__main__":
    main()
