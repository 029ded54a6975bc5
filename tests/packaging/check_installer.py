"""Install the built installer in a clean Wine prefix, use the programs, and uninstall.

It is no part of the test suite. After a build: `python -m pytest tests/packaging/check_installer.py`.
The steps run in order, in one process.
"""

import csv
import json
import re
import shutil
import struct
import subprocess
import tomllib
import zipfile
from dataclasses import replace

import numpy as np
import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from pypdf import PdfReader
from PySide6.QtGui import QImage

from build import compile_installer
from core.examples import FOLDER as EXAMPLES
from core.networks import Place
from system import ICON, INSTALLER, PORTABLE, ROOT, VERSION, WORK
from tests.core.analysis.towns import LOOP
from tests.core.networks.test_gis import WRITERS
from tests.core.recordings.forms import FORMATS, RATE_HZ
from tests.leakgui.cli.test_combine import write_test
from tests.leakgui.cli.zone import LEAK, LEAK_DEGREES, write_zone
from wine import start_wine, windows_path

CHECK = WORK / "check"
FOLDER = CHECK / "Essai de débit"
PROGRAM, TESTS = FOLDER / "LeakGUI", FOLDER / "tests"
SETUP, RECORDING, CAMPAIGN = TESTS / "hill-road.toml", TESTS / "hill-road.csv", FOLDER / "campaign.h5"
USERS_FILE = PROGRAM / "my campaign.h5"
KEY = r"HKCU\Software\Microsoft\Windows\CurrentVersion\Uninstall\LeakGUI"
ZONE, TOWN, SURVEY = FOLDER / "zone", FOLDER / "town", FOLDER / "survey"
FILE_FORMATS = ("TOA5", "LVM", "xlsx", "xls", "gzip", "TDMS", "MAT 5", "MAT 7.3", "WAV")  # one for each reader


@pytest.fixture(scope="module")
def wine():
    assert INSTALLER.exists(), "Build first: python3 packaging/build.py"
    shutil.rmtree(CHECK, ignore_errors=True)
    shutil.copytree(EXAMPLES, TESTS, ignore=shutil.ignore_patterns("mill-brook*", "town*"))
    shutil.copytree(EXAMPLES, TOWN, ignore=shutil.ignore_patterns("mill-brook*", "hill-road*"))
    with start_wine(CHECK / "prefix") as wine:
        yield wine


@pytest.fixture
def cli(wine):
    return lambda *arguments: wine.run(PROGRAM / "leakgui-cli.exe", *arguments, timeout_s=900)


def install(wine):
    """NSIS takes the rest of the command line as the folder, and wants no quotes around it."""
    return wine.attempt(INSTALLER, "/S", *f"/D={windows_path(PROGRAM)}".split(" ")).returncode


def shortcuts(wine):
    return list(wine.prefix.glob("drive_c/users/*/AppData/Roaming/Microsoft/Windows/Start Menu/Programs/LeakGUI.lnk"))


def data_folder(wine):
    (folder,) = wine.prefix.glob("drive_c/users/*/AppData/Local/LeakGUI")
    return folder


def kernels():
    """Each file of machine code that numba has kept, anywhere, and when it was written."""
    return {path: path.stat().st_mtime_ns for path in CHECK.rglob("*.nbc")}


def text_of(pdf):
    return [" ".join(page.extract_text().split()) for page in PdfReader(pdf).pages]


def files_in(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


def portable_files():
    with zipfile.ZipFile(PORTABLE) as archive:
        return {name.removeprefix("LeakGUI/") for name in archive.namelist() if not name.endswith("/")}


@pytest.mark.parametrize(("for_wine", "machine"), [(False, 0x14C), (True, 0x8664)], ids=["x86", "amd64"])
def test_the_script_compiles_for_a_release_and_for_wine(tmp_path, for_wine, machine):
    """The official NSIS has only the x86 stubs."""
    (bundle := tmp_path / "bundle").mkdir()
    (bundle / "leakgui.exe").write_bytes(b"program")
    compile_installer("makensis", bundle, tmp_path / "trial.exe", for_wine=for_wine)
    program = (tmp_path / "trial.exe").read_bytes()
    (header,) = struct.unpack_from("<I", program, 0x3C)
    assert struct.unpack_from("<4sH", program, header) == (b"PE\0\0", machine)


def test_it_installs_what_the_portable_zip_holds(wine, cli):
    assert install(wine) == 0
    assert files_in(PROGRAM) == portable_files() | {"uninstall.exe"}
    assert shortcuts(wine)
    assert VERSION in wine.run("reg", "query", KEY, "/v", "DisplayVersion")
    assert cli("--version").strip() == f"LeakGUI {VERSION}"


@pytest.mark.parametrize("name", ["leakgui.exe", "leakgui-cli.exe"])
def test_each_program_has_the_icon_and_version_details(name):
    program = (PROGRAM / name).read_bytes()
    assert ICON.read_bytes()[-200:] in program
    assert f"ProductVersion\0{VERSION}".encode("utf-16-le") in program


def test_the_licences_are_there():
    text = (PROGRAM / "Third-party licences.txt").read_text(encoding="utf-8").casefold()
    needed = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    titles = {canonicalize_name(name) for name in re.findall(r"=\n(\S+) \d", text)}
    assert titles >= {"python", "pyinstaller", *(canonicalize_name(Requirement(line).name) for line in needed)}
    assert all(name in text for name in ("epanet-src/license", "license_geos", "license_proj", "epsg", "epanet-msx"))
    assert all(words in text for words in ("llvm exceptions", "henry spencer", "licenses.third-party"))
    assert list(PROGRAM.glob("_internal/[Ss]hapely.libs/geos*.dll")), "the notice says where GEOS is"


def test_it_analyses_the_example(cli):
    result = json.loads(cli("analyse", windows_path(SETUP), windows_path(RECORDING), "--json"))
    assert result["verdict"] == "leak"
    assert [leak["position_m"] for leak in result["leaks"]] == [pytest.approx(310, abs=3)]


def test_it_refuses_a_missing_file_by_name(wine):
    refusal = wine.attempt(PROGRAM / "leakgui-cli.exe", "inspect", windows_path(FOLDER / "gone.csv"))
    assert refusal.returncode == 2
    assert "gone.csv" in refusal.stderr


@pytest.mark.parametrize("name", FILE_FORMATS)
def test_it_reads_each_format(cli, name):
    head_m = 45 + np.sin(np.arange(1000) / 7)
    FORMATS[name].write(FOLDER / name, head_m)
    (channel,) = json.loads(cli("inspect", windows_path(FOLDER / name), "--json"))["channels"]
    assert (channel["samples"], channel["rate_hz"]) == (len(head_m), RATE_HZ)


def test_it_reads_an_east_asian_code_page(cli):
    (FOLDER / "gbk.csv").write_bytes("时间 (s),山路主管压力 (bar)\n0,4.1\n0.01,4.2\n0.02,4.3\n".encode("gbk"))
    assert (
        json.loads(cli("inspect", windows_path(FOLDER / "gbk.csv"), "--json"))["channels"][0]["name"] == "山路主管压力"
    )


@pytest.mark.parametrize("ending", [".zip", ".gpkg"])
def test_it_reads_gis_files(cli, ending):
    path = WRITERS[ending](FOLDER / f"mains{ending}")
    network = json.loads(cli("inspect", windows_path(path), "--json"))["network"]
    assert (network["pipes"], network["length_m"]) == (4, pytest.approx(590, abs=1))


def test_it_analyses_an_epanet_network_and_exports_the_leaks_coordinates(cli):
    ZONE.mkdir()
    write_zone(ZONE)
    setup, campaign = windows_path(ZONE / "zone.toml"), windows_path(ZONE / "zone.h5")
    cli("simulate", setup, "--output", windows_path(ZONE / "may.csv"), *LEAK)
    result = json.loads(cli("analyse", setup, *map(windows_path, ZONE.glob("*.csv")), "--save", campaign, "--json"))
    assert [(leak["pipe"], leak["position_m"]) for leak in result["leaks"]] == [("Upper", pytest.approx(200, abs=10))]
    (ZONE / "zone.inp").unlink()
    cli("export", campaign, "--output", windows_path(ZONE / "leaks.geojson"))
    (feature,) = json.loads((ZONE / "leaks.geojson").read_bytes())["features"]
    assert feature["geometry"]["coordinates"] == pytest.approx(LEAK_DEGREES, abs=1e-4)
    cli("report", campaign, "--output", windows_path(FOLDER / "network.pdf"))
    assert "Upper" in text_of(FOLDER / "network.pdf")[0]


def analysed_town(cli):
    files = [TOWN / "town.toml", *sorted(TOWN.glob("*.csv"))]
    return json.loads(cli("analyse", *map(windows_path, files), "--json"))


def test_it_analyses_a_town(cli):
    (leak,) = analysed_town(cli)["leaks"]
    assert (leak["pipe"], leak["position_m"]) == ("Park-Road-12", pytest.approx(95, abs=15))


def test_a_second_run_in_another_folder_compiles_nothing(wine, cli, monkeypatch):
    before = kernels()
    assert before
    assert all(path.is_relative_to(data_folder(wine) / "Cache") for path in before)
    monkeypatch.chdir(TOWN)
    assert analysed_town(cli)["verdict"] == "leak"
    assert kernels() == before


def test_it_combines_tests_on_two_processes(cli):
    for seed, hydrant in enumerate("TB"):
        write_test(SURVEY / hydrant, replace(LOOP, valve=Place(hydrant)), seed)
    answer = json.loads(cli("combine", windows_path(SURVEY), "--jobs", 2, "--json"))
    assert [test["used"] for test in answer["tests"]] == [True, True]
    assert [(leak["pipe"], leak["position_m"]) for leak in answer["leaks"]] == [("AT", pytest.approx(120, abs=6))]


def test_it_plans_a_survey_and_prints_its_field_sheets(cli):
    district = ["--district", "Park-Road-11", "Park-Road-12", "Park-Road-13"]
    sheets = ["--sheets", windows_path(FOLDER / "sheets.pdf")]
    plan = json.loads(cli("plan", windows_path(TOWN / "town.toml"), *district, *sheets, "--json"))
    assert plan["length_m"] == pytest.approx(168 + 153 + 119)
    assert plan["covered_m"] > plan["length_m"] / 2
    for test, sheet in zip(plan["tests"], text_of(FOLDER / "sheets.pdf"), strict=True):
        assert all(name in sheet for name in (test["name"], test["valve"], *test["loggers"]))
        assert float(re.search(r"Let out ([\d.]+) L/s", sheet)[1]) == pytest.approx(test["flow_l_s"], abs=0.05)


def test_it_runs_a_batch_on_two_processes(cli):
    cli("simulate", windows_path(SETUP), "--output", windows_path(TESTS / "intact.csv"))
    cli("batch", windows_path(TESTS), "--jobs", 2, "--save", windows_path(CAMPAIGN))
    with (TESTS / "summary.csv").open(encoding="utf-8-sig", newline="") as file:
        verdicts = [row["verdict"] for row in csv.DictReader(file)]
    assert verdicts == ["leak", "no_leak"]


def test_it_writes_a_report(cli):
    cli("report", windows_path(CAMPAIGN), "--details", "--output", windows_path(FOLDER / "report.pdf"))
    assert re.search(r"Leak at 3(0[7-9]|1[0-3]) m", " ".join(text_of(FOLDER / "report.pdf")))


def test_the_window_shows_the_example(wine):
    """Its exit status is 2 if an error's message came up."""
    before = kernels()
    wine.run(PROGRAM / "leakgui.exe", "--demo", "--screenshot", windows_path(FOLDER / "window.png"), timeout_s=900)
    picture = QImage(str(FOLDER / "window.png")).convertToFormat(QImage.Format.Format_RGB32)
    red, green, blue = (np.frombuffer(picture.constBits(), np.uint8)[n::4].astype(int) for n in (2, 1, 0))
    assert np.mean(red > np.maximum(green, blue) + 80) > 0.002, "the verdict's red is missing"
    assert kernels().items() >= before.items(), "it compiled again what the command line had compiled"
    assert len(list(data_folder(wine).glob("Cache/*"))) == 1


def test_an_upgrade_leaves_a_running_program_alone(wine, qtbot):
    before = files_in(PROGRAM)
    shutil.rmtree(log_folder := data_folder(wine) / "LeakGUI")  # which the window makes as it starts
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(["wine", PROGRAM / "leakgui.exe"], env=wine.variables, **pipes):
        try:
            qtbot.waitUntil(log_folder.exists, timeout=120_000)
            assert install(wine) == 2
        finally:
            wine.server("--kill")
    assert files_in(PROGRAM) == before


def test_an_upgrade_removes_old_program_files_and_keeps_the_users(wine):
    (PROGRAM / "_internal" / "old.dll").touch()
    shutil.copy(CAMPAIGN, USERS_FILE)
    assert install(wine) == 0
    assert files_in(PROGRAM) == portable_files() | {"uninstall.exe", USERS_FILE.name}
    assert not kernels()


def test_uninstalling_leaves_only_the_users_files(wine):
    (data_folder(wine) / "Cache" / "build").mkdir(parents=True)
    wine.run(PROGRAM / "uninstall.exe", "/S")
    wine.server("--wait")  # the uninstaller goes on in a copy of itself
    assert list(PROGRAM.iterdir()) == [USERS_FILE]
    assert USERS_FILE.read_bytes() == CAMPAIGN.read_bytes()
    assert [path.name for path in data_folder(wine).iterdir()] == ["LeakGUI"]
    assert not shortcuts(wine)
    assert wine.attempt("reg", "query", KEY).returncode != 0
