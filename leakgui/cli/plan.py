"""`leakgui-cli plan`: the tests that survey a district."""

import argparse
import json
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

from core import file_kinds
from core.campaigns import plan_in_campaign
from core.files import check_writable
from core.messages import InputError
from core.networks import listed
from core.pipeline import line_as_network, load_setup
from core.planning import STATE_TITLES, Brief, PlannedTest, SurveyPlan, hydrants_of, plan_survey
from leakgui.cli.output import loading_qt, warn
from leakgui.text.units import UNITS, Units, with_conversions
from leakgui.text.words import count

JSON_VERSION = 1
_USUAL = Brief()


def add_arguments(parser: argparse.ArgumentParser) -> None:
    def add(flag: str, default: object, meaning: str, **how: Any) -> None:
        parser.add_argument(flag, default=default, help=f"{meaning} (default: {default})", **how)

    parser.add_argument("setup", type=Path, metavar="SETUP.toml", help="the network; it needs no valve and no sensor")
    add("--loggers", _USUAL.loggers, "how many loggers the crew has", type=int, metavar="N")
    add("--closure", _USUAL.closure_s, "the fastest closure that the crew can make", type=float, metavar="S")
    add("--leak", _USUAL.leak_l_s, "the leak worth finding, in L/s", type=float, metavar="L_S")
    add("--floor", _USUAL.floor_m, "the pressure that must be left everywhere, in m", type=float, metavar="M")
    add("--state", _USUAL.state, "the state of the mains", type=str.lower, choices=STATE_TITLES)
    add("--most-tests", _USUAL.most_tests, "the most tests to plan", type=int, metavar="N")
    names: dict[str, Any] = {"nargs": "+", "action": "extend", "default": [], "metavar": "NAME"}
    parser.add_argument("--district", help="the pipes to survey; by default all", **names)
    parser.add_argument("--ban", help="hydrants or nodes that must not be used", **names)
    parser.add_argument("--sheets", type=Path, metavar="FILE.pdf", help="write a field sheet for each test")
    parser.add_argument("--save", type=Path, metavar="CAMPAIGN.h5", help="keep the plan in this campaign")
    add("--units", "metric", "of the text; JSON is always SI", type=str.lower, choices=UNITS)
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(options: argparse.Namespace) -> None:
    setup = load_setup(options.setup, for_test=False, tell=warn)
    asked = options.loggers, options.closure, options.leak, options.state, options.floor
    brief = Brief(tuple(options.district), *asked, tuple(options.ban), options.most_tests)
    known = {name for each in hydrants_of(setup) for name in (each.name, each.place.node)}
    if unknown := [name for name in brief.banned if name not in known]:
        raise InputError(f"{options.setup} has no hydrant {listed(unknown, 'or')} to ban. Check the name.")
    if options.sheets:
        check_writable(options.sheets, file_kinds.PDF)
    plan = plan_in_campaign(options.save, setup, brief) if options.save else plan_survey(setup, brief)
    if options.sheets:
        with loading_qt():
            from leakgui.report.field_sheet import write_field_sheets
        write_field_sheets(line_as_network(setup), plan, options.sheets, UNITS[options.units])
    if options.json:
        print(json.dumps(_as_json(plan), indent=2, allow_nan=False))
    else:
        print(*_lines(plan, UNITS[options.units]), sep="\n")


def _as_json(plan: SurveyPlan) -> dict[str, Any]:
    """Hydrants go by their names, and notices are `warnings` as in a result."""

    def plain(part: SurveyPlan | PlannedTest, **changes: Any) -> dict[str, Any]:
        values = asdict(part) | changes
        return values | {"warnings": values.pop("notices")}

    tests = [plain(test, valve=test.valve.name, loggers=[each.name for each in test.loggers]) for test in plan.tests]
    return {"format_version": JSON_VERSION} | plain(plan, tests=tests)


def _lines(plan: SurveyPlan, units: Units) -> Iterator[str]:
    head, share = units.head, f"{plan.covered_m / plan.length_m:.0%}"
    yield (
        f"{count(len(plan.tests), 'test')} should find a leak of {units.flow.format(plan.brief.leak_l_s)} on about "
        f"{units.part_of(plan.covered_m, plan.length_m)} ({share})."
    )
    if plan.unreachable:
        yield f"No test can find it on {count(len(plan.unreachable), 'pipe')}: {listed(plan.unreachable)}."
    yield f"The floor of pressure is {head.format(plan.brief.floor_m)}."
    yield from (with_conversions(notice.message, units) for notice in plan.notices)
    told = {notice.code for notice in plan.notices}
    for test in plan.tests:
        yield f"\n{test.name}: valve at {test.valve.name}, adds {units.extent(test.added_m)}"
        yield f"  Loggers   {', '.join(each.name for each in test.loggers)}"
        yield f"  Flow      {units.flow.format(test.flow_l_s)} at most, shut in {test.closure_s:g} s"
        yield f"  Record    {test.rate_hz:g} Hz, from {test.steady_s:g} s before it to {test.record_s:g} s after"
        yield (
            f"  Pressure  {head.format(test.pressure_m)} at the valve, {head.format(test.open_pressure_m)} with it "
            f"open; {head.format_range(test.lowest_m, test.highest_m)} on the pipes"
        )
        yield from (f"  {with_conversions(each.message, units)}" for each in test.notices if each.code not in told)
