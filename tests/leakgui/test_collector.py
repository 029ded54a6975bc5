import gc
import weakref

from PySide6.QtCore import QTimer

from leakgui.collector import collect_between_events


class Cycle:
    def __init__(self):
        self.own = self


def test_garbage_waits_for_the_event_loop(qapp):
    gc.enable()
    collect_between_events()
    collect_between_events()
    garbage = [weakref.ref(Cycle()) for _ in range(5 * gc.get_threshold()[0])]
    assert all(each() for each in garbage)
    (timer,) = qapp.findChildren(QTimer, "collector")
    assert timer.isActive()
    timer.timeout.emit()
    assert not any(each() for each in garbage)
