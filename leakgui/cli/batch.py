"""`leakgui-cli batch`: every test of a campaign or a folder, on all cores, to a summary CSV."""

import argparse
import contextlib
import sys
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import get_args

from core import file_kinds
from core.analysis import Method, Settings, suspects_leak, suspects_setup
from core.campaigns import (
    Analysed,
    Campaign,
    CampaignFile,
    Failure,
    FolderResult,
    analyse_folder,
    analyse_tests,
    check_writable_campaign,
    find_tests,
    is_campaign,
    load_campaign,
    merge_into_campaign,
    merged,
)
from core.files import check_writable
from core.messages import InputError
from core.pipeline import load_setup
from leakgui.cli.open_leaks import open_leak_lines
from leakgui.cli.reading import add_reading_arguments, read_options
from leakgui.report.tables import export_table
from leakgui.text.changes import unclear
from leakgui.text.summary import FIRST_COLUMNS, Row, summary_table
from leakgui.text.units import UNITS, Units
from leakgui.text.verdict import headline

_SUMMARY = file_kinds.table(FIRST_COLUMNS)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("source", type=Path, metavar="CAMPAIGN.h5|FOLDER", help="a campaign, or a folder of setup files and recordings")
    add("--output", "-o", type=Path, metavar="SUMMARY.csv", help="by default in the folder, or beside the campaign")
    add("--method", type=str.lower, choices=get_args(Method), help="by default auto, or a campaign's test's own")
    add("--pfa", type=float, metavar="P", help="false-alarm probability; by default 0.001, or a campaign's test's own")
    add("--units", type=str.lower, choices=UNITS, default="metric")
    add("--jobs", type=int, metavar="N", help="how many tests to analyse at once; by default one for each core")
    add("--no-save", action="store_true", help="leave a campaign's stored results as they are")
    add("--setup", type=Path, metavar="SETUP.toml", help="for a folder: the setup file, if it lies elsewhere")
    add("--save", type=Path, metavar="CAMPAIGN.h5", help="for a folder: add its tests to a campaign, made if new")
    add_reading_arguments(parser)


def run(options: argparse.Namespace) -> None:
    source, units = options.source, UNITS[options.units]
    if options.jobs is not None and options.jobs < 1:
        raise InputError(f"--jobs is {options.jobs}, but must be 1 or more.")
    if not source.exists():
        raise InputError(f"{source} is not there. Give a campaign, or a folder of recordings.")
    default = source / "summary.csv" if source.is_dir() else source.with_name(f"{source.stem}-summary.csv")
    output = options.output or default
    check_writable(output, _SUMMARY)
    if options.save and options.save.resolve() == output.resolve():
        raise InputError(f"{output} cannot be both the campaign and the summary. Give --output another name.")
    # The campaign is saved as the stack closes: each file is written even if the other cannot be.
    with contextlib.ExitStack() as stack:
        campaign, rows = (_from_folder if source.is_dir() else _from_campaign)(options, stack)
        print(*(_line(row, units) for row in rows), *open_leak_lines(campaign, units), sep="\n")
        export_table(summary_table(rows, units), output)
    counts = ", ".join(f"{count} {status.lower()}" for status, count in Counter(map(_counted, rows)).items())
    print(f"Wrote {output}: {counts}")
    if not any(row.result for row in rows):
        raise InputError(f"No test could be analysed. The first cause: {rows[0].failure}")


def _counted(row: Row) -> str:
    if not (row.result and row.result.verdict == "no_leak" and (row.result.baseline_leaks or unclear(row.result))):
        return row.status
    return "old leak still there" if row.result.baseline_leaks else "old leak unclear"


def _line(row: Row, units: Units) -> str:
    if not row.result:
        return f"{row.pipe}: {row.test}: Failed. {row.failure}"
    warnings = ", ".join(dict.fromkeys(warning.code for warning in row.result.warnings))
    remarks = {
        "A leak from another test is still open": row.leak_open,
        "There is a sign of water leaving": suspects_leak(row.result) and not row.result.leaks,
        "Check the setup": suspects_setup(row.result),
        f"Warnings: {warnings}": warnings,
    }
    said = [headline(row.result, units, repairs=row.repairs), *(remark for remark, holds in remarks.items() if holds)]
    return f"{row.pipe}: {row.test}: {'. '.join(said)}"


def _from_campaign(options: argparse.Namespace, stack: contextlib.ExitStack) -> tuple[Campaign, list[Row]]:
    if options.setup or options.save:
        raise InputError("--setup and --save are for a folder. A campaign holds its own setups and results.")
    file = None if options.no_save else stack.enter_context(CampaignFile.for_command(options.source))
    campaign = file.campaign if file else load_campaign(options.source)
    if not campaign.tests:
        raise InputError(f"{options.source} holds no tests. Add some in the window, or with analyse --save.")
    tests = tuple(replace(test, settings=_settings(test.settings, options)) for test in campaign.tests)
    campaign = replace(campaign, tests=tests)
    outcomes, failures = analyse_tests(campaign, None, Counting(), options.jobs)
    campaign = campaign.with_outcomes(outcomes)
    if file and outcomes:
        stack.callback(file.save, campaign)
    return campaign, [Row.of(campaign, test.id, failures.get(test.id, "")) for test in campaign.tests]


def _from_folder(options: argparse.Namespace, stack: contextlib.ExitStack) -> tuple[Campaign, list[Row]]:
    if options.setup:
        load_setup(options.setup)
    if options.save:
        check_writable_campaign(options.save)
    tests = find_tests(options.source, options.setup, is_summary)
    if not tests:
        raise InputError(f"{options.source} holds no recordings. Put the loggers' files and a setup file in it.")
    settings = _settings(Settings(), options)
    results = analyse_folder(tests, settings, read_options(options), bool(options.save), Counting(), options.jobs)
    analysed = [result.end for result in results if isinstance(result.end, Analysed)]
    campaign, test_ids = merged(load_campaign(options.save) if _is_there(options.save) else Campaign(), analysed)
    if options.save and analysed:
        stack.callback(merge_into_campaign, options.save, analysed)
    stored = (Row.of(campaign, test_id) for test_id in test_ids)
    return campaign, [_row(result, stored) for result in results]


def _is_there(path: Path | None) -> bool:
    """A campaign that can no longer be read is refused when it is saved, after the summary has been written."""
    return path is not None and is_campaign(path)


def _row(done: FolderResult, stored: Iterator[Row]) -> Row:
    """`stored` has a row for each test that did not fail, with what the campaign knows of it."""
    if isinstance(done.end, Failure):
        return Row(done.pipe_name, done.test.name, failure=done.end.message)
    baseline = ", ".join(path.name for path in done.test.baseline)
    return replace(next(stored), pipe=done.pipe_name, test=done.test.name, baseline=baseline, out_of_date=False)


def _settings(settings: Settings, options: argparse.Namespace) -> Settings:
    pfa = settings.pfa if options.pfa is None else options.pfa
    return replace(settings, method=options.method or settings.method, pfa=pfa)


def is_summary(path: Path) -> bool:
    with contextlib.suppress(OSError), path.open("rb") as file:
        return file_kinds.kind_of(file.read(100)) == _SUMMARY
    return False


class Counting:
    """One line on a terminal. Each step covers the last, and at the end the line is left blank for the result."""

    def report(self, fraction: float, step: str) -> None:
        if sys.stderr.isatty():
            line = f"{fraction:4.0%} {step}" * (fraction < 0.999)
            print(f"{line:<79.79}", end="\r", file=sys.stderr)
