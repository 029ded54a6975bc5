"""The script of both frozen programs. The spec marks the console one."""

import os
import sys

if __name__ == "__main__":
    os.environ["NUMBA_CACHE_LOCATOR_CLASSES"] = "kernel_cache.KernelCache"
    if "console" in sys._xoptions:
        from leakgui.cli import main
    else:
        from leakgui.app import main
    sys.exit(main())
