"""The tests in a folder of loggers' files.

Each recording beside a setup file is one test, but those whose names differ only in a sensor's belong together. A
subfolder with no setup file of its own is one test: its recordings are repeats, or several loggers. Files named
`noise…` or `baseline…` serve the tests in their folder, and those in its subfolders that have no setup file and none
of their own.
"""

import functools
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from core import analysis
from core.analysis.settings import Settings
from core.campaigns.running.combining import Visit
from core.campaigns.running.parallel import Failure, Reporting, run_all
from core.campaigns.storage.adding import Analysed
from core.campaigns.storage.codec import Stored
from core.campaigns.storage.store import is_campaign
from core.messages import InputError
from core.networks import is_network_file
from core.pipeline import Setup, load_setup
from core.pipeline.setup_file import Listener, unheeded
from core.progress import SILENT, Progress
from core.recordings import ReadOptions, read_recording

_NOT_RECORDINGS = {".toml", ".json", ".md", ".pdf", ".doc", ".docx", ".png", ".jpg", ".jpeg", ".svg"}
_NOT_RECORDINGS |= {".db", ".ini", ".lnk", ".tdms_index"}
_NOT_RECORDINGS |= {".inp", ".net", ".rpt", ".geojson", ".gpkg", ".kml", ".gpx", ".shp", ".shx", ".dbf", ".prj", ".cpg"}
_USE = re.compile(r"(noise|baseline)(?![a-z])", re.IGNORECASE)


@dataclass(frozen=True)
class FolderTest:
    """`name` is its path within the folder. It can be analysed only if exactly one setup file fits."""

    name: str
    setups: tuple[Path, ...]
    recordings: tuple[Path, ...]
    noise: tuple[Path, ...]
    baseline: tuple[Path, ...]

    def setup_file(self) -> Path:
        if not self.setups:
            raise InputError(f"{self.name} has no setup file. Put one in its folder, or give --setup.")
        if len(self.setups) > 1:
            names = ", ".join(path.name for path in self.setups)
            raise InputError(f"Which of {names} describes {self.name}? Start its name with that of its setup file.")
        return self.setups[0]


@dataclass(frozen=True, eq=False)
class FolderResult:
    """`end` has the samples only if they were asked for."""

    test: FolderTest
    pipe_name: str
    end: Analysed | Failure


def analyse_folder(
    tests: Sequence[FolderTest],
    settings: Settings,
    options: ReadOptions,
    keep_samples: bool,
    progress: Progress = SILENT,
    workers: int | None = None,
) -> list[FolderResult]:
    """Analyse on all cores."""
    tests, setups = _with_setups(tests)
    jobs = {
        test.name: Reporting(functools.partial(_analyse, test, setup, settings, options, keep_samples))
        for test in tests
        if isinstance(setup := setups[test.name][1], Setup)
    }
    ends, results = run_all(jobs, progress, workers), []
    for test in tests:
        name, setup = setups[test.name]
        if isinstance(setup, Failure):
            results.append(FolderResult(test, name, setup))
        else:
            end = ends[test.name]
            results.append(FolderResult(test, name, end if isinstance(end, Failure) else replace(end, setup=setup)))
    return results


def visits_of(
    tests: Sequence[FolderTest], name: str, options: ReadOptions, tell: Listener = unheeded
) -> dict[str, Visit | str]:
    """Each test, read, or why it cannot be. Their drawing takes the first one's name, or else `name`."""
    tests, setups = _with_setups(tests, name, tell)
    drawn = next((setup.name for _, setup in setups.values() if isinstance(setup, Setup)), name)
    visits: dict[str, Visit | str] = {}
    for test in tests:
        if isinstance(setup := setups[test.name][1], Failure):
            visits[test.name] = setup.message
            continue
        try:
            recordings, noise = (
                tuple(Stored.of(read_recording(p, options)) for p in each) for each in (test.recordings, test.noise)
            )
            visits[test.name] = Visit(replace(setup, name=drawn), recordings, noise)
        except InputError as error:
            visits[test.name] = str(error)
    return visits


def _with_setups(
    tests: Sequence[FolderTest], name: str = "", tell: Listener = unheeded
) -> tuple[list[FolderTest], dict[str, tuple[str, Setup | Failure]]]:
    """Each setup file is read once, as it may name a model of a whole town. What several say is told once."""
    read_once = functools.cache(functools.partial(_named_setup, tell=functools.cache(tell)))
    setups: dict[str, tuple[str, Setup | Failure]] = {}
    for test in tests:
        try:
            setups[test.name] = read_once(test.setup_file(), name)
        except InputError as error:
            setups[test.name] = "Unknown pipe", Failure(str(error))
    return _with_loggers_joined(tests, {key: setup for key, (_, setup) in setups.items()}), setups


def find_tests(
    folder: Path, setup: Path | None = None, skip: Callable[[Path], bool] = lambda _: False
) -> list[FolderTest]:
    """`setup` stands in for the folder's own setup files. `skip` tells of further files that are no recordings."""

    def walk(here: Path, above: FolderTest | None) -> Iterator[FolderTest]:
        entries = sorted(entry for entry in here.iterdir() if not entry.name.startswith((".", "~$")))
        setups = tuple(entry for entry in entries if entry.suffix.lower() == ".toml")
        uses = _by_use([entry for entry in entries if may_be_recording(entry) and not skip(entry)])
        name = here.relative_to(folder).as_posix()
        if above is None or setups:
            shared = FolderTest(name, (setup,) if setup and above is None else setups, (), *uses[1:])
            for path in uses[0]:
                name = path.relative_to(folder).as_posix()
                yield FolderTest(name, _fitting(shared.setups, path), (path,), *uses[1:])
        else:
            inherited = uses[1] or above.noise, uses[2] or above.baseline
            shared = FolderTest(name, _fitting(above.setups, here), uses[0], *inherited)
            if shared.recordings:
                yield shared
        for entry in entries:
            if entry.is_dir() and not entry.is_symlink():
                yield from walk(entry, shared)

    try:
        return list(walk(folder, None))
    except OSError as error:
        raise InputError(f"Cannot read {error.filename}: {error.strerror}. Check its permissions.") from error


def _with_loggers_joined(tests: Sequence[FolderTest], setups: dict[str, Setup | Failure]) -> list[FolderTest]:
    """`may-P1.csv` and `may-P2.csv` are one test of the sensors P1 and P2. It takes the name of the first."""
    groups: dict[object, list[FolderTest]] = {}
    for test in tests:
        setup, path = setups[test.name], test.recordings[0]
        loose = Path(test.name).name == path.name
        rest = _without_sensor(path, setup) if loose and isinstance(setup, Setup) else None
        groups.setdefault(test.name if rest is None else (path.parent, test.setups, rest), []).append(test)
    return [
        replace(group[0], recordings=tuple(path for test in group for path in test.recordings))
        for group in groups.values()
    ]


def _without_sensor(path: Path, setup: Setup) -> str | None:
    """The file's stem less a sensor's `file` or channel, and less the number that `simulate` puts before that."""
    marks = [
        (number, mark)
        for number, sensor in enumerate(setup.sensors, 1)
        if (mark := (sensor.file or "").removesuffix(path.suffix) or (not sensor.channel.isdigit() and sensor.channel))
    ]
    for number, mark in sorted(marks, key=lambda each: -len(each[1])) if len(setup.sensors) > 1 else ():
        rest, found = re.subn(rf"(?<![^\W_])({number}-)?{re.escape(mark)}(?![^\W_])", "*", path.stem, flags=re.I)
        if found:
            return rest.casefold()
    return None


def may_be_recording(path: Path) -> bool:
    suffix = path.suffix.lower()
    if not path.is_file() or suffix in _NOT_RECORDINGS:
        return False
    return not (is_campaign(path) if suffix == ".h5" else is_network_file(path))


def _by_use(paths: list[Path]) -> list[tuple[Path, ...]]:
    """The tests, the noise recordings and the baselines."""
    uses = {path: match[1].lower() if (match := _USE.match(path.name)) else "test" for path in paths}
    return [tuple(path for path in paths if uses[path] == use) for use in ("test", "noise", "baseline")]


def _fitting(setups: tuple[Path, ...], path: Path) -> tuple[Path, ...]:
    """Of several setup files, the longest whose name starts that of `path`, or else setup.toml."""
    named = [setup for setup in setups if re.match(rf"{re.escape(setup.stem)}(?![^\W_])", path.name, re.IGNORECASE)]
    named = named or [setup for setup in setups if setup.stem.lower() == "setup"]
    return (max(named, key=lambda setup: len(setup.stem)),) if named else setups


def _named_setup(path: Path, name: str, tell: Listener) -> tuple[str, Setup | Failure]:
    """A setup with no name takes `name`, or else that of its file or folder, so that like pipes stay apart."""
    name = name or (path.resolve().parent.name if path.stem.lower() == "setup" else path.stem)
    try:
        setup = load_setup(path, tell=tell)
    except InputError as error:
        return name, Failure(str(error))
    return setup.name or name, replace(setup, name=setup.name or name)


def _analyse(
    test: FolderTest, setup: Setup, settings: Settings, options: ReadOptions, keep_samples: bool, progress: Progress
) -> Analysed:
    """Runs in another process, and sends back no more than is needed: the network stays behind."""
    recordings, noise, baseline = (
        [read_recording(path, options) for path in paths] for paths in (test.recordings, test.noise, test.baseline)
    )
    result = analysis.analyse(setup, recordings, noise=noise, baseline=baseline, settings=settings, progress=progress)
    if not keep_samples:
        recordings, noise, baseline = [replace(recording, channels=()) for recording in recordings], [], []
        result = replace(result, scan=None, scans=(), walls=(), comparisons=())
    return Analysed(replace(setup, network=None), recordings, noise, baseline, result, test.name)
