"""Compiled loops run even where their machine code cannot be kept."""

import numpy as np
import pytest
from numba.core import caching

from core.compiled import compiled


def total(values):
    result = 0.0
    for value in values:
        result += value
    return result


@pytest.mark.parametrize(
    ("step", "error"),
    [("__init__", RuntimeError("no locator available")), ("save_overload", OSError(28, "No space left on device"))],
)
def test_a_loop_runs_without_its_cache(step, error, monkeypatch):
    def fail(*_):
        raise error

    monkeypatch.setattr(caching.FunctionCache, "load_overload", lambda *_: None)
    monkeypatch.setattr(caching.FunctionCache, step, fail)
    assert compiled(total)(np.arange(5.0)) == 10
