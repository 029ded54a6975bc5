"""What goes into the Windows bundle, and what stays out."""

import re
from pathlib import PureWindowsPath

from system import ROOT

# Libraries name these in imports that LeakGUI never reaches. A test holds that to the source.
UNUSED_MODULES = [
    *("_pyinstaller_hooks_contrib", "PyInstaller", "pkg_resources", "setuptools"),
    *("doctest", "lib2to3", "pdb", "pydoc_data", "ssl", "tkinter", "xmlrpc"),
    *("h5py.tests", "numpy.distutils", "pyqtgraph.examples", "pyqtgraph.opengl"),
    *(f"numba.{name}" for name in ("cuda", "np.ufunc.omppool", "np.ufunc.tbbpool", "pycc", "testing", "tests")),
    *("PySide6.QtNetwork", "PySide6.QtPrintSupport", "PySide6.QtTest", "PySide6.QtUiTools"),
    *(f"scipy.{name}" for name in ("cluster", "datasets", "fftpack", "integrate", "odr", "signal", "stats")),
]
_UNUSED_FILES = re.compile(
    r"""
    (ucrtbase | bcryptprimitives)\.dll | api-ms-win-.*  # part of Windows 10
    | PySide6/(opengl32sw\.dll | Qt6Network\.dll | translations/.*)
    | PySide6/plugins/(generic | networkinformation | platforminputcontexts | tls)/.*
    | PySide6/plugins/imageformats/(?!qico|qjpeg|qsvg).*
    | (pyproj | shapely)/.*\.(c | cmake | lib | pxd | pxi | pyi | pyx)
    | PySide6/plugins/platforms/(?!qwindows|qoffscreen).*
    """,
    re.VERBOSE | re.IGNORECASE,
)


def is_used(name_in_bundle: str) -> bool:
    return not _UNUSED_FILES.fullmatch(PureWindowsPath(name_in_bundle).as_posix())


def own_modules() -> list[str]:
    """All of them, since PyInstaller cannot see those that are imported by name."""
    files = [path for package in ("core", "leakgui", "resources") for path in (ROOT / package).rglob("*.py")]
    names = [".".join(path.relative_to(ROOT).with_suffix("").parts) for path in files if path.stem != "__main__"]
    return sorted(name.removesuffix(".__init__") for name in names)


def own_data() -> list[tuple[str, str]]:
    """Each resource, and its folder in the bundle."""
    files = [path for path in (ROOT / "resources").rglob("*") if path.is_file() and path.suffix not in (".py", ".pyc")]
    return sorted((str(path), str(path.parent.relative_to(ROOT))) for path in files)
