"""The sentences of a verdict. They are plain text: a name is in them as the user typed it."""

import math
from collections.abc import Callable, Collection, Sequence

from core.analysis import Alternative, Leak, Result, Verdict, suspects_leak, suspects_setup
from core.pipeline import Setup
from leakgui.text.changes import CHANGE_WORDS, REPAIR_VERIFIED, change_lines, gone, is_about_new, unclear
from leakgui.text.condition import also_found
from leakgui.text.coverage import reach, what_is_ruled_out
from leakgui.text.places import coordinates, directions, location, map_doubt, origin, pipe_name, place, spot
from leakgui.text.shut_valves import shut_headline, shut_lines, shut_valves
from leakgui.text.together import agreement
from leakgui.text.units import Units, with_conversions
from leakgui.text.words import capital, listed

VERDICT_NAMES = {"leak": "Leak", "no_leak": "No leak found", "inconclusive": "Inconclusive"}
SHUT_VALVE = "Shut valve"
SMALLEST_STATED_P = 1e-9  # the noise model does not bear out a smaller chance
LISTEN_FIRST = "Confirm the place by listening, with a ground microphone or a correlator, before anyone digs."

_VAGUE = "The range is too long to dig on: narrow it by a test from the other side, or listen along all of it."
_DAY_S = 86_400


def verdict_name(result: Result) -> str:
    """A few words for a list or the sidebar."""
    if result.verdict == "no_leak" and suspects_leak(result) and not result.baseline_leaks:
        return "No clear leak"
    if result.verdict == "no_leak" and shut_valves(result) and not result.baseline_leaks:
        return SHUT_VALVE
    if not is_about_new(result) or result.verdict == "inconclusive":
        return VERDICT_NAMES[result.verdict]
    if result.leaks or result.baseline_leaks:
        return "New leak" if result.leaks else "Old leak"
    return "Old leak unclear" if unclear(result) else REPAIR_VERIFIED if _verifies(result) else "No new leak"


def verdict_tone(result: Result, *, open_leaks: bool = False) -> Verdict:
    """The verdict whose colour to use. Green needs no known or suspected leak, no shut valve, and a sound setup."""
    if result.verdict != "no_leak":
        return result.verdict
    if result.baseline_leaks:
        return "leak"
    doubted = open_leaks or suspects_setup(result) or suspects_leak(result) or unclear(result)
    return "inconclusive" if doubted or shut_valves(result) else "no_leak"


def headline(result: Result, units: Units, *, open_leaks: bool = False, repairs: Sequence[Leak] = ()) -> str:
    """The verdict in one line, such as "Leak at 600 m (597 to 603 m), about 3.0 L/s". A shut valve is part of it.

    `repairs` are those that a campaign knows this test to bear out.
    """
    repairs = repairs or [each.leak for each in gone(result) if _verifies(result)]
    parts = [_of_leaks(result, units, open_leaks=open_leaks), shut_headline(result)]
    if repairs and result.verdict == "no_leak" and not (result.baseline_leaks or unclear(result)):
        which = f"the leak {spot(repairs[0].pipe, repairs[0].position_m, units)} is"
        parts[0] = f"{REPAIR_VERIFIED}: {which if len(repairs) == 1 else f'{len(repairs)} leaks are'} gone"
        parts[0] += ", but another is still open" * open_leaks
    return ". ".join(filter(None, parts[::-1] if result.verdict == "no_leak" else parts))


def explanation(result: Result, setup: Setup, units: Units, closed: Collection[Leak] = ()) -> list[str]:
    """What the verdict means for the crew, a short paragraph an item, the most pressing first.

    An inconclusive result's first warning is part of it; `leakgui.text.notices` gives the rest.
    Nobody is sent to dig for the `closed` leaks, such as one that has been repaired.
    """
    old = [*change_lines(result, units), *(_old_leak(result, leak, setup, units) for leak in result.baseline_leaks)]
    shut = shut_lines(result, setup, units)
    if result.verdict == "inconclusive":
        reason = [with_conversions(warning.message, units) for warning in result.warnings[:1]]
        lines = [*reason, *_echo(result, setup, units), *shut, *old]
    elif result.leaks:
        lines = [*_leaks(result, setup, units, closed), water_lost(result, units), how_sure(result), *shut, *old]
    else:
        lines = [*shut, *old, *what_is_ruled_out(result, setup, units)]
    if result.against_baseline and result.verdict != "inconclusive" and not old:
        lines.append("This is about what is new since the baseline. A leak that was there already may not be reported.")
    lines += [agreement(result), also_found(result, units)]
    if result.simulated:
        lines.append("The recording is simulated: this is not a real pipe.")
    return list(filter(None, lines))


def where_to_dig(leak: Leak, setup: Setup, units: Units, *, doubted: bool = False) -> list[str]:
    """The directions and the coordinates. Nobody is told to dig while the place is in doubt."""
    places: list[Leak | Alternative] = [leak, *leak.alternatives]
    ways = [directions(each.pipe, each.position_m, setup, units) for each in places]
    maps = [coordinates(location(each, setup), setup) for each in places]
    doubts = filter(None, dict.fromkeys(map_doubt(each.pipe, setup, units) for each in places))
    if len(places) == 1:
        verb = "It lies" if doubted else "Dig"
        way = f"The likeliest place is {ways[0]}. {_VAGUE}" if leak.is_vague else f"{verb} {ways[0]}."
        return [way, *[f"On the map: {maps[0]}."] * bool(maps[0]), *doubts]
    spans = [
        f"{units.length.format_range(*each.position_interval_m)} from {origin(each.pipe, setup)}" for each in places
    ]
    return [
        f"{len(places)} places explain the record alike. Listen at each before digging:",
        *(
            f"– {way} (range: {span}){f'; {on_map}' if on_map else ''}."
            for way, span, on_map in zip(ways, spans, maps, strict=True)
        ),
        *doubts,
    ]


def flat_curve(result: Result, pipe: str | None) -> str:
    """Why a pipe's likelihood has no peak at a place where the leak may be; empty if it has no such place."""
    others = [other for leak in result.leaks for other in leak.alternatives if other.pipe == pipe]
    peaks = any(scan.pipe == pipe and (scan.score > scan.threshold).any() for scan in result.scans)
    text = "The curve counts the leak at its first place only. The place marked here explains the record as well."
    return text if others and not peaks else ""


def leaks_in_order(result: Result) -> list[Leak]:
    """Pipe by pipe, from its start: the order in which leaks are numbered everywhere."""
    return sorted(result.leaks, key=lambda leak: (leak.pipe or "", leak.position_m))


def numbered_leaks(result: Result) -> list[tuple[str, Leak]]:
    leaks = leaks_in_order(result)
    return [("Leak" if len(leaks) == 1 else f"Leak {number}", leak) for number, leak in enumerate(leaks, 1)]


def total_flow_l_s(result: Result) -> float:
    return math.fsum(leak.flow_l_s for leak in result.leaks)


def daily_volume_m3(flow_l_s: float) -> float:
    return flow_l_s * _DAY_S / 1000


def daily_loss(flow_l_s: float, units: Units) -> str:
    """Such as "260 m³ a day"."""
    volume = units.daily_volume
    return f"{volume.format(volume.to_si(_two_digits(volume.from_si(daily_volume_m3(flow_l_s)))))} a day"


def water_lost(result: Result, units: Units) -> str:
    flows_l_s = [(leak.flow_l_s, *leak.flow_interval_l_s) for leak in result.leaks]
    volume = units.daily_volume
    best, low, high = (volume.from_si(daily_volume_m3(sum(flows))) for flows in zip(*flows_l_s, strict=True))
    best, low, high = map(volume.to_si, (_two_digits(best), _two_digits(low, math.floor), _two_digits(high, math.ceil)))
    split = volume.from_si(daily_volume_m3(math.fsum(leak.split_flow_l_s for leak in result.leaks)))
    return (
        f"Water lost: about {volume.format(best)} a day ({volume.format_range(low, high)}) at the test's pressure. "
        f"A split that opens with the pressure, as in plastic, may lose only "
        f"{volume.format(volume.to_si(_two_digits(split, math.floor)))}."
    )


def how_sure(result: Result) -> str:
    if result.settings.threshold == "published":
        return "How sure: unknown. The published threshold raises false alarms more often than asked."
    p_value = max(leak.p_value for leak in result.leaks)
    odds = "a billion" if p_value <= SMALLEST_STATED_P else _odds(p_value)
    echo = "an echo this strong" if len(result.leaks) == 1 else "even the weakest of these echoes"
    return f"How sure: noise alone would give {echo} in at most 1 test in {odds}. Ranges are 95% sure."


def _of_leaks(result: Result, units: Units, *, open_leaks: bool) -> str:
    new, old = "new " if is_about_new(result) else "", result.baseline_leaks
    if result.verdict == "inconclusive":
        return f"Inconclusive: {'these tests' if result.tests else 'this test'} cannot tell"
    if not result.leaks and len(old) == 1:
        changed = (each.change for each in result.leak_changes if each.change in ("smaller", "larger"))
        how = "".join(f", and {CHANGE_WORDS[each]}" for each in changed)
        return f"No new leak, but the old one {spot(old[0].pipe, old[0].position_m, units)} is still there{how}"
    if not result.leaks and old:
        return f"No new leak, but {len(old)} old ones are still there"
    if not result.leaks and unclear(result):
        return "No new leak, but this test cannot tell whether the old one is gone"
    if not result.leaks:
        return _none_found(result, new, units, open_leaks=open_leaks)
    flow, leaks = units.flow.format(total_flow_l_s(result)), leaks_in_order(result)
    if len(leaks) == 1 and (others := leaks[0].alternatives):
        places = [spot(leaks[0].pipe, leaks[0].position_m, units)]
        places += [spot(each.pipe, each.position_m, units) for each in others]
        where = listed(places, last="or") if len(places) == 2 else f"at one of {len(places)} places"
        return capital(f"{new}leak {where}, about {flow}")
    if len(leaks) == 1:
        return capital(f"{new}leak {place(leaks[0], units)}, about {flow}")
    pipes = list(dict.fromkeys(pipe_name(leak.pipe) for leak in leaks if leak.pipe is not None))
    positions = f"at {listed([units.length.number(leak.position_m) for leak in leaks])} {units.length.symbol}"
    return f"{len(leaks)} {new}leaks {f'on {listed(pipes, 3)}' if pipes else positions}, about {flow} in all"


def _verifies(result: Result) -> bool:
    return bool(gone(result)) and not (suspects_leak(result) or suspects_setup(result))


def _none_found(result: Result, new: str, units: Units, *, open_leaks: bool) -> str:
    if open_leaks:
        return f"No {new}leak in this test, but a known one is still open"
    if suspects_leak(result):
        return f"No clear {new}leak, but water may be leaving"
    return f"No {new}leak found {reach(result, units)}".rstrip()


def _leaks(result: Result, setup: Setup, units: Units, closed: Collection[Leak]) -> list[str]:
    lines = []
    for name, leak in numbered_leaks(result):
        advice, *rest = where_to_dig(leak, setup, units, doubted=suspects_setup(result) or leak in closed)
        about = f"{name} {place(leak, units)}, about {units.flow.format(leak.flow_l_s)}. "
        lines += [advice if len(result.leaks) == 1 else about + advice, *rest]
    return lines


def _old_leak(result: Result, leak: Leak, setup: Setup, units: Units) -> str:
    where, flow = directions(leak.pipe, leak.position_m, setup, units), units.flow.format(leak.flow_l_s)
    on_map = coordinates(location(leak, setup), setup)
    start = (
        "The old leak lies"
        if result.leak_changes
        else f"The baseline had a leak of about {flow}, and it is still there,"
    )
    return f"{start} {where}{f'; {on_map}' if on_map else ''}."


def _echo(result: Result, setup: Setup, units: Units) -> list[str]:
    if (echo := result.echo) is None or suspects_setup(result):
        return []
    look = {
        "restriction": "a restriction, such as a partly shut valve or a smaller bore",
        "widening": "a widening, such as a larger bore, a branch or an air pocket",
    }[echo.kind]
    return [f"Look for {look}, {directions(echo.pipe, echo.position_m, setup, units)}. Do not dig on this result."]


def _two_digits(value: float, way: Callable[[float], int] = round) -> float:
    if not 0 < value < math.inf:
        return value
    step = 10.0 ** (math.floor(math.log10(value)) - 1)
    return way(round(value / step, 6)) * step


def _odds(p_value: float) -> str:
    """One over the chance, rounded down to one digit so that it never claims too much."""
    odds = int(1 / p_value + 1e-6)
    odds -= odds % 10 ** (len(str(odds)) - 1)
    if odds >= 10**6:
        return f"{odds // 10**6} million"
    return f"{odds // 1000} thousand" if odds >= 10**4 else str(odds)
