"""Loops that are too slow in numpy, as machine code."""

from collections.abc import Callable
from functools import cache, wraps
from typing import Any, ParamSpec, TypeVar, cast

P = ParamSpec("P")
T = TypeVar("T")

# Sums may be reordered, so that they fill vector registers. NaN and infinity keep their meaning.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"reassoc", "contract", "nsz", "arcp"}}


def compiled(loops: Callable[P, T]) -> Callable[P, T]:
    """Compiled by numba at the first call with each kind of arguments, and then kept on disk.

    Numba is slow to import, so that too waits for a call. One such function therefore cannot call another.
    """

    @cache
    def machine_code() -> Callable[P, T]:
        import numba

        try:
            return cast(Callable[P, T], numba.njit(cache=True, **_OPTIONS)(loops))
        except RuntimeError:  # no folder can be written to
            return cast(Callable[P, T], numba.njit(**_OPTIONS)(loops))

    @wraps(loops)
    def call(*args: P.args, **kwargs: P.kwargs) -> T:
        try:
            return machine_code()(*args, **kwargs)
        except OSError:  # the disk is full, but the code has been compiled and is in memory
            return machine_code()(*args, **kwargs)

    return call
