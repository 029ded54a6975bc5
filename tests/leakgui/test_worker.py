import gc
import threading

from PySide6.QtCore import QObject
from shiboken6 import delete

from core.messages import InputError
from leakgui.worker import Worker, is_working, stop_all_work


def endless(stopped):
    def work(progress):
        try:
            while not stopped.wait(0.002):
                progress.report(0.5, "Working")
        finally:
            stopped.set()

    return work


def test_work_runs_in_another_thread_with_the_collector_off(qtbot):
    gc.enable()
    worker = Worker()
    with qtbot.waitSignal(worker.succeeded) as outcome:
        worker.start(lambda progress: (threading.get_ident(), gc.isenabled()))
    thread, collecting = outcome.args[0]
    assert thread != threading.get_ident()
    assert not collecting
    assert not worker.busy
    qtbot.waitUntil(lambda: not is_working())


def test_a_refusal_arrives_as_its_message(qtbot):
    def refuse(progress):
        raise InputError("No closure.")

    worker = Worker()
    with qtbot.waitSignal(worker.failed) as failure:
        worker.start(refuse)
    assert failure.args == ["No closure."]


def test_an_unexpected_error_reaches_the_exception_hook(qtbot):
    worker = Worker()
    with qtbot.captureExceptions() as errors, qtbot.waitSignal(worker.failed):
        worker.start(lambda progress: 1 / 0)
    assert errors[0][0] is ZeroDivisionError


def test_cancel_stops_the_work_and_nothing_more_is_heard(qtbot):
    worker, stopped = Worker(), threading.Event()
    with qtbot.waitSignal(worker.progressed):
        worker.start(endless(stopped))
    with qtbot.assertNotEmitted(worker.succeeded), qtbot.assertNotEmitted(worker.failed):
        worker.cancel()
        assert not worker.busy
        qtbot.waitUntil(lambda: not is_working())
    assert stopped.is_set()


def test_new_work_replaces_old(qtbot):
    worker, stopped, outcomes = Worker(), threading.Event(), []
    worker.succeeded.connect(outcomes.append)
    worker.start(endless(stopped))
    worker.start(lambda progress: "second")
    qtbot.waitUntil(lambda: not is_working())
    assert outcomes == ["second"]


def test_deleting_the_owner_stops_the_work(qtbot):
    owner, stopped = QObject(), threading.Event()
    Worker(owner).start(endless(stopped))
    delete(owner)
    qtbot.waitUntil(lambda: not is_working())
    assert stopped.is_set()


def test_stop_all_work_waits_for_the_threads(qtbot):
    worker, stopped = Worker(), threading.Event()
    worker.start(endless(stopped))
    stop_all_work()
    assert stopped.is_set()
