"""PyInstaller's recipe: leakgui.exe and leakgui-cli.exe in one folder, which they share."""

import sys
from pathlib import Path

from PyInstaller.building.api import COLLECT, EXE, PYZ
from PyInstaller.building.build_main import Analysis
from PyInstaller.utils.win32 import versioninfo

sys.path.insert(0, SPECPATH)  # noqa: F821 (PyInstaller defines it)

from contents import UNUSED_MODULES, is_used, own_data, own_modules
from notices import third_party_notices
from system import HERE, ICON, PUBLISHER, ROOT, VERSION


def version_details(name, description):
    numbers = (*map(int, VERSION.split(".")), 0)
    texts = {
        "ProductName": "LeakGUI",
        "ProductVersion": VERSION,
        "FileVersion": VERSION,
        "FileDescription": description,
        "OriginalFilename": f"{name}.exe",
        "CompanyName": PUBLISHER,
        "LegalCopyright": f"{PUBLISHER}. MIT licence.",
    }
    english = versioninfo.StringTable("040904B0", [versioninfo.StringStruct(*item) for item in texts.items()])
    language = versioninfo.VarStruct("Translation", [0x0409, 0x04B0])
    parts = [versioninfo.StringFileInfo([english]), versioninfo.VarFileInfo([language])]
    return versioninfo.VSVersionInfo(versioninfo.FixedFileInfo(numbers, numbers), parts)


def program(name, description, *, console):
    # In UTF-8 mode, output that goes to a file or a pipe keeps every letter of a name.
    options = [("X utf8", None, "OPTION"), ("X console", None, "OPTION")] if console else []
    return EXE(
        modules,
        found.scripts,
        options,
        name=name,
        console=console,
        exclude_binaries=True,
        icon=str(ICON),
        version=version_details(name, description),
    )


found = Analysis(
    [str(HERE / "launch.py")],
    pathex=[str(ROOT), str(HERE)],
    hiddenimports=[*own_modules(), "kernel_cache", "numba._devicearray"],  # numba imports the last from C
    datas=own_data(),
    excludes=UNUSED_MODULES,
    # The LGPL and the MPL let users read and replace these, so they stay loose files.
    module_collection_mode=dict.fromkeys(("certifi", "nptdms", "PySide6", "shiboken6"), "py"),
)
modules = PYZ(found.pure)
files = [entry for entry in found.binaries + found.datas if is_used(entry[0])]
bundle = COLLECT(
    program("leakgui", "LeakGUI", console=False),
    program("leakgui-cli", "LeakGUI command line", console=True),
    files,
    name="LeakGUI",
)

sources = {Path(source) for _, source, _ in [*found.scripts, *found.pure, *files] if source}
notices = third_party_notices(sources, Path(sys.base_prefix, "LICENSE.txt"))
Path(bundle.name, "Third-party licences.txt").write_text(notices, encoding="utf-8")
Path(bundle.name, "Licence.txt").write_text((ROOT / "LICENSE").read_text("utf-8"), encoding="utf-8")
