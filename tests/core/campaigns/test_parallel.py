import multiprocessing
import os
import threading
import time
from functools import partial
from types import SimpleNamespace

import pytest

from core.analysis.settings import Settings
from core.campaigns.running.parallel import Reporting, Workers, run_all
from core.progress import Cancelled


def test_the_rest_go_on_past_a_refusal_an_error_and_a_dead_process(caplog):
    jobs = {
        "dies": partial(os._exit, 1),
        "refused": partial(Settings, pfa=2),
        "error": partial(divmod, 1, 0),
        "unsent": threading.Lock,
        "good": partial(pow, 2, 5),
    }
    done = run_all(jobs, workers=2)
    assert list(done) == list(jobs)
    assert "stopped suddenly" in done["dies"].message
    assert done["refused"].message.startswith("The false-alarm probability is 2")
    assert "ZeroDivisionError" in done["error"].message
    assert "cannot pickle" in done["unsent"].message
    assert caplog.text.count("Traceback") == 2
    assert done["good"] == 32


def started_over(progress):
    for fraction, step in ((0.5, "Fitting"), (0.0, "Fitting again"), (0.5, "Testing")):
        progress.report(fraction, step)


def test_a_lone_job_says_its_own_step_and_moves_on_when_it_starts_over():
    said = {}
    with Workers(1) as pool:
        pool.run({"a": Reporting(started_over)}, SimpleNamespace(report=lambda at, step: said.update({step: at})), "A")
    assert said == {"A: starting": 0.0, "A: fitting": 0.5, "A: fitting again": 0.5, "A: testing": 0.75, "A: done": 1.0}


def test_cancelling_stops_a_running_job():
    class CancelOnceRunning:
        reports = 0

        def report(self, fraction, step):
            self.reports += 1
            if self.reports > 2:
                raise Cancelled

    before = set(multiprocessing.active_children())
    with pytest.raises(Cancelled):
        run_all({"endless": partial(time.sleep, 3600)}, CancelOnceRunning())
    assert set(multiprocessing.active_children()) <= before
