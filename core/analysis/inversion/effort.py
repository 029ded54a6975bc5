"""A bound on the work of one analysis. It is a count, so that a slow laptop gives the same answer as a quick one.

A unit is about one element of a large array, worked through. Ten million take a second on the benchmark's machine.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from core.analysis.mesh import Mesh

_FOR_A_LINE, _FOR_A_NETWORK = 9e7, 1.5e8
_USUAL_LINKS, _USUAL_TESTS = 12, 3  # a larger test gets more in proportion


@dataclass
class _Effort:
    allowed: float
    spent: float = 0.0


_effort = ContextVar[_Effort | None]("effort", default=None)


@contextmanager
def bounded_effort(mesh: Mesh, tests: int) -> Iterator[None]:
    usual = _FOR_A_LINE if mesh.is_line else _FOR_A_NETWORK
    token = _effort.set(_Effort(usual * max(len(mesh.links) / _USUAL_LINKS, 1) * max(tests / _USUAL_TESTS, 1)))
    try:
        yield
    finally:
        _effort.reset(token)


def spend(work: float) -> None:
    if effort := _effort.get():
        effort.spent += work


def exhausted(share: float = 1.0) -> bool:
    """Whether to end a search that may use this share of the work. What has been fitted is still tested in full."""
    effort = _effort.get()
    return effort is not None and effort.spent > share * effort.allowed
