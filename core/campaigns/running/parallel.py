"""Work in other processes: many jobs on all cores, where one that fails does not stop the rest, or one job apart.

The standard library's pools will not do: one process that dies takes all their jobs with it, and they cannot stop
a job that is running.
"""

import contextlib
import logging
import multiprocessing
import os
import pickle
import signal
import traceback
from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from multiprocessing.connection import wait
from typing import Any, Generic, TypeVar, cast

from threadpoolctl import threadpool_limits

from core.messages import InputError
from core.networks import in_bulk
from core.progress import SILENT, Progress

T = TypeVar("T")

_MOST_WORKERS = 60  # Windows waits on no more than 63 things at once
_POLL_S = 0.1
_STARTING = "Starting"
_BUSY = object()


@dataclass(frozen=True)
class Failure:
    """Why a job gave no result: a sentence for the user and, after an unexpected error, a traceback for the log."""

    message: str
    traceback: str = ""


@dataclass(frozen=True)
class Reporting(Generic[T]):
    """A job that wants to be given a `Progress`."""

    job: Callable[[Progress], T]


Jobs = Mapping[str, Callable[[], T] | Reporting[T]]
_DIED = Failure("The work stopped suddenly. The computer may have run out of memory: try it on its own.")


class Workers:
    """Processes for `count` jobs at once, or one a core. Each takes seconds to start, so they serve several runs.

    A run with fewer jobs lets the spare ones go.
    """

    def __init__(self, count: int, cores: int | None = None) -> None:
        cores = cores or _cores() + (count == _cores() + 1)  # or the last job would leave the other cores idle
        self._all = [_Worker() for _ in range(min(cores, count, _MOST_WORKERS))]

    def __enter__(self) -> "Workers":
        return self

    def __exit__(self, *_: object) -> None:
        for worker in self._all:
            worker.stop()

    def run(self, jobs: Jobs[T], progress: Progress, doing: str) -> dict[str, T | Failure]:
        """Run jobs that can be pickled, and give what each returned under its key, in the order of `jobs`."""
        done: dict[str, T | Failure] = {}
        waiting = deque(jobs)
        running: dict[_Worker, str] = {}
        while len(self._all) > len(jobs):  # an idle one would keep its memory
            self._all.pop().stop()
        while waiting or running:
            step = f"{len(done)} of {len(jobs)} done" if len(jobs) > 1 else self._all[0].step if running else _STARTING
            share = (len(done) + sum(worker.share for worker in running)) / len(jobs)
            progress.report(share, f"{doing}: {step[:1].lower()}{step[1:]}")
            idle = next((worker for worker in self._all if worker not in running), None)
            if waiting and idle:
                key = waiting.popleft()
                try:
                    idle.give(jobs[key])
                    running[idle] = key
                except InputError as error:  # samples are loaded as they are sent
                    done[key] = Failure(str(error))
            else:
                ready = wait([worker.line for worker in running], _POLL_S)
                for worker in [each for each in running if each.line in ready]:
                    if (answer := worker.take()) is not _BUSY:
                        done[running.pop(worker)] = answer
        progress.report(1.0, f"{doing}: done")
        return {key: done[key] for key in jobs}


def run_all(jobs: Jobs[T], progress: Progress = SILENT, workers: int | None = None) -> dict[str, T | Failure]:
    """One run of analyses, in processes of its own."""
    with Workers(len(jobs), workers) as pool:
        return pool.run(jobs, progress, "Analysing")


def run_apart(job: Callable[[Progress], T], progress: Progress = SILENT) -> T:
    """Run `job(progress)` in a process of its own. Raises InputError if it fails."""
    worker = _Worker()
    try:
        worker.give(Reporting(job))
        while True:
            progress.report(worker.share, worker.step)
            answer = worker.take() if worker.line.poll(_POLL_S) else _BUSY
            if isinstance(answer, Failure):
                raise InputError(answer.message)
            if answer is not _BUSY:
                return cast(T, answer)
    finally:
        worker.stop()


@dataclass(frozen=True)
class _Report:
    fraction: float
    step: str


@dataclass(frozen=True)
class _ToParent:
    line: Any

    def report(self, fraction: float, step: str) -> None:
        self.line.send(_Report(min(fraction, 1.0), step))


class _Worker:
    """A process that does one job at a time. It is started again if it dies.

    `share` and `step` are its job's progress. A job that starts over fills what was left of its share.
    """

    line: Any

    def __init__(self) -> None:
        self.share, self.step, self._fraction = 0.0, _STARTING, 0.0
        self._start()

    def give(self, job: Callable[[], object] | Reporting[Any]) -> None:
        self._request = pickle.dumps(job)
        self.share, self.step, self._fraction = 0.0, _STARTING, 0.0
        self._send()

    def take(self) -> Any:
        """The job's answer, or `_BUSY`."""
        try:
            with in_bulk():
                answer = self.line.recv()
        except (EOFError, OSError):
            self.stop()
            self._start()
            return _DIED
        if isinstance(answer, _Report):
            gained = max(answer.fraction - self._fraction, 0.0)
            self.share += gained and (1 - self.share) * gained / (1 - self._fraction)
            self.step, self._fraction, self._listens = answer.step, answer.fraction, True
            self._send()
            return _BUSY
        if isinstance(answer, Failure) and answer.traceback:
            logging.getLogger(__name__).error(answer.traceback)
        return answer

    def stop(self) -> None:
        self._process.terminate()
        self._process.join()
        self.line.close()

    def _send(self) -> None:
        """Sending to a process that is still starting would block, and a cancel would have to wait."""
        if self._listens and self._request:
            with contextlib.suppress(ConnectionError):  # `take` reports the death
                self.line.send_bytes(self._request)
            self._request = b""

    def _start(self) -> None:
        self._listens, self._request = False, b""
        context = multiprocessing.get_context("spawn")
        self.line, far_end = context.Pipe()
        self._process = context.Process(target=_serve, args=(far_end,), daemon=True)
        self._process.start()
        far_end.close()


def _serve(line: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C reaches every process, and the parent deals with it
    # The variable limits a BLAS that a job has yet to load; `threadpool_limits` one that is loaded already.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    with threadpool_limits(1), contextlib.suppress(EOFError, ConnectionError):
        _ToParent(line).report(0.0, _STARTING)
        while True:
            line.send_bytes(_answer(line.recv_bytes(), _ToParent(line)))


def _answer(request: bytes, progress: Progress) -> bytes:
    """Pickling is inside the attempt, as a windowed program's workers have no standard error to die on."""

    def work() -> bytes:
        with in_bulk():
            job = pickle.loads(request)
        return pickle.dumps(job.job(progress) if isinstance(job, Reporting) else job())

    answer = _attempt(work)
    return pickle.dumps(answer) if isinstance(answer, Failure) else answer


def _attempt(job: Callable[[], T]) -> T | Failure:
    try:
        return job()
    except InputError as error:
        return Failure(str(error))
    except Exception as error:
        return Failure(f"The work stopped on an unexpected error: {error!r}", traceback.format_exc())


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
