"""Garbage is collected between events, in the window's thread.

Left to itself, Python collects wherever an object is made. A widget that is deleted in another thread crashes the
program, and one that is deleted while Qt connects a signal can wait for ever on a lock that its own thread holds.
"""

import gc

from PySide6.QtCore import QCoreApplication, QTimer

_EVERY_MS = 2000
_NAME = "collector"


def collect_between_events() -> None:
    """From now on."""
    gc.disable()
    application = QCoreApplication.instance()
    if application and not application.findChild(QTimer, _NAME):
        timer = QTimer(application)
        timer.setObjectName(_NAME)
        timer.timeout.connect(_collect)
        timer.start(_EVERY_MS)


def _collect() -> None:
    """By Python's own thresholds, so that an idle window does nothing and old objects are seldom searched."""
    (young, _, old), (most_young, _, most_old) = gc.get_count(), gc.get_threshold()
    if young > most_young:
        gc.collect(2 if old > most_old else 1)
