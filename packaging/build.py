"""Build the Windows installer and the portable zip into dist/: with this Python on Windows, under Wine on Linux."""

import argparse
import os
import shutil
import sys
import venv
from collections.abc import Callable
from pathlib import Path

from system import HERE, ICON, INSTALLER, PORTABLE, PUBLISHER, VERSION, WORK, program_in, run
from wine import start_wine, windows_path, windows_python

BUNDLE = WORK / "LeakGUI"
MOST_INSTALLER_MB = 130


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    if sys.platform == "win32":
        makensis = _makensis_on_windows()
        _freeze_on_windows()
    else:
        makensis = "makensis"
        _freeze_under_wine()
    INSTALLER.parent.mkdir(exist_ok=True)
    compile_installer(makensis, BUNDLE, INSTALLER, for_wine=sys.platform != "win32")
    shutil.make_archive(str(PORTABLE.with_suffix("")), "zip", BUNDLE.parent, BUNDLE.name)
    for path in (INSTALLER, PORTABLE):
        print(f"{path}: {path.stat().st_size / 1e6:.1f} MB")
    if INSTALLER.stat().st_size > MOST_INSTALLER_MB * 1e6:
        sys.exit(f"The installer is over {MOST_INSTALLER_MB} MB. Leave out what is unused, in {HERE / 'contents.py'}.")


def compile_installer(makensis: str, bundle: Path, output: Path, *, for_wine: bool) -> None:
    names = {"VERSION": VERSION, "BUNDLE": bundle, "PUBLISHER": PUBLISHER, "ICON": ICON, "OUTPUT": output}
    defined = [f"-D{name}={value}" for name, value in names.items()] + ["-DFOR_WINE"] * for_wine
    run(makensis, "-V2", "-WX", *defined, HERE / "installer.nsi")


def _makensis_on_windows() -> str:
    usual_folder = Path(os.environ.get("PROGRAMFILES(X86)", r"C:\Program Files (x86)")) / "NSIS"
    found = shutil.which("makensis") or shutil.which("makensis", path=usual_folder)
    return found or sys.exit("NSIS is missing. Install it with: winget install NSIS.NSIS")


def _freeze_on_windows() -> None:
    venv.create(WORK / "python", with_pip=True, clear=True)
    python = program_in(WORK / "python", "python")
    run(python, "-m", "pip", "install", "--no-deps", "--require-hashes", "-r", HERE / "requirements-windows.txt")
    run(python, *_pyinstaller(str))


def _freeze_under_wine() -> None:
    python = windows_python()
    print("Running PyInstaller under Wine, which takes some minutes.", flush=True)
    with start_wine(WORK / "prefix") as wine:
        wine.run(python, *_pyinstaller(windows_path))


def _pyinstaller(spelt: Callable[[Path], str]) -> list[str]:
    folders = ["--distpath", spelt(BUNDLE.parent), "--workpath", spelt(WORK / "work")]
    return ["-m", "PyInstaller", "--noconfirm", "--clean", *folders, spelt(HERE / "leakgui.spec")]


if __name__ == "__main__":
    main()
