"""Where the frozen programs keep the machine code that numba compiles. launch.py names this class to numba.

Left to itself, numba would compile again in each working folder, and whenever the other program had run in between.
"""

import hashlib
import sys
from functools import cache
from pathlib import Path

from numba.core.caching import UserWideCacheLocator
from numba.misc.appdirs import user_cache_dir


class KernelCache(UserWideCacheLocator):
    def get_cache_path(self) -> str:
        """A folder for each build, so that none can load another's code. installer.nsi removes them."""
        package = Path(self._py_file).parent.name
        return str(Path(user_cache_dir("LeakGUI", appauthor=False), _build(), package))  # type: ignore[no-untyped-call]

    def get_source_stamp(self) -> str:
        return _build()


@cache
def _build() -> str:
    """The two programs hold the same modules, so one stands for both."""
    return hashlib.sha256(Path(sys.executable).with_name("leakgui.exe").read_bytes()).hexdigest()[:16]
