"""What a user should know about a verdict that stands."""

import numpy as np

from core.analysis.detection.confirming import FURTHER_SHARE, Findings
from core.analysis.findings.positions import position_of, positions_m
from core.analysis.inversion.accuracy import blur_s, creeps, echo_share, false_areas_m2, model_error, strength
from core.analysis.inversion.candidates import MOST_LEAKS, new_scatterers
from core.analysis.inversion.fit import Fit
from core.analysis.inversion.model import Key, Kind, Name
from core.analysis.result import Feature
from core.hydraulics.media import leak_flow_m_s
from core.messages import Notice, figure
from core.networks import listed

_NOTED_ERROR = 0.01  # of the wave
_CLEAR = 5.0  # standard deviations
_CLEAR_OF_CLUTTER = 1.25  # of the threshold
_NOTED_GIVE = 0.008  # of the wave
_NOTED_VALVE_FLOW = 0.02  # of the test's
_SHRUNK = 0.8
_WORDS = {
    "narrowing": "a narrower or stiffer pipe",
    "widening": "a wider or softer pipe",
    "throttle": "a throttled valve",
    "pocket": "an air pocket or a short branch",
}


def remarks(findings: Findings, features: tuple[Feature, ...]) -> list[Notice]:
    fit, found = findings.fit, []
    if features:
        things = "; ".join(f"{_WORDS[each.kind]} {place(each.pipe, each.position_m)}" for each in features)
        found.append(
            Notice("unlisted_feature", f"The drawing lacks what looks like {things}. The verdict allows for it.")
        )
    if (error := model_error(fit)) > _NOTED_ERROR:
        message = (
            f"The model differs from the record by {figure(100 * error)}% of the wave. The threshold, the intervals "
            "and the smallest detectable leak allow for that."
        )
        found.append(Notice("poor_fit", message))
    found += possible_leaks(findings)
    if len(findings.leaks) == MOST_LEAKS and findings.further.detection.leak:
        message = f"There may be more leaks than the {MOST_LEAKS} that one test reports. Test again after repair."
        found.append(Notice("more_leaks", message))
    return [*found, *_shrunk(fit), *_soft_reservoir(fit), *_open_valve(fit), *_demands(findings), *_open_ends(fit)]


def possible_leaks(findings: Findings) -> list[Notice]:
    """Clear echoes where the test is blind, and a further leak that is not clear enough to dig for."""
    fit, signatures, found = findings.fit, findings.signatures, []
    for number in findings.unseen:
        if fit.model.house_waves and signatures.from_fixed_s[signatures.row_of(number)] < blur_s(fit.model):
            continue  # house connections beside a reservoir look just so
        false_m2 = false_areas_m2(signatures, number)[signatures.row_of(number)]
        if 1 / strength(fit, number) + (false_m2 / fit.model.value(Name.SIZE, number)) ** 2 < _CLEAR**-2:
            message = (
                f"An echo {_place_of(fit, number)} may be a leak, but this test cannot be sure of it. "
                "Listen there, or test again with a faster closure or from another hydrant."
            )
            found.append(Notice("possible_leak", message))
    further = findings.further.detection
    if 0 < len(findings.leaks) < MOST_LEAKS and further.leak and further.size > 0:
        span, share = int(signatures.places.spans[further.index]), signatures.places.shares[[further.index]]
        where = place(fit.model.mesh.pipe(span), float(positions_m(fit, span, share)[0]))
        message = f"A faint echo {where} may be a further leak. Do not dig for it: test again after the repair."
        found.append(Notice("possible_leak", message))
    return found


def faint_leak(findings: Findings) -> Notice | None:
    """The doubt about a leak that barely passes, where houses or a wall's creep now and then echo as loudly."""
    fit = findings.fit
    if not (findings.leaks and (fit.model.house_waves or creeps(fit.model))) or fit.after_baseline:
        return None
    number, test = max(findings.leaks.items(), key=lambda item: float(item[1].detection.score.max()))
    # Beside a leak that the fit needs and the test does not believe, it counts as a further one.
    clear = FURTHER_SHARE if findings.unseen else _CLEAR_OF_CLUTTER
    if test.detection.score.max() > clear * test.detection.score_threshold:
        return None
    cause = "the echo of house connections" if fit.model.house_waves else "the slow stretching of the plastic wall"
    return Notice(
        "possible_leak",
        f"A faint echo {_place_of(fit, number)} may be a leak, or {cause}. Do not dig for it: "
        "listen there, or test again from another hydrant.",
    )


def place(pipe: str | None, position_m: float) -> str:
    return f"at about {position_m:.0f} m" + (f" on {pipe}" if pipe else "")


def _place_of(fit: Fit, number: int) -> str:
    return place(fit.model.mesh.pipe(fit.model.scatterers[number].span), position_of(fit, number).position_m)


def _shrunk(fit: Fit) -> list[Notice]:
    leaks = [number for number, each in fit.model.scatterers.items() if each.kind is Kind.LEAK]
    return [
        Notice("leak_shrunk", f"The baseline's leak {_place_of(fit, number)} is down to {growth:.0%} of its size.")
        for number in leaks
        if (growth := fit.model.value(Name.GROWTH, number, otherwise=1)) < _SHRUNK
    ]


def _soft_reservoir(fit: Fit) -> list[Notice]:
    numbers = [number for number in new_scatterers(fit, leaks=False) if fit.model.scatterers[number].kind.at_reservoir]
    message = "The reservoir's head gives under the wave, as behind a pump or a valve. This is allowed for."
    return [Notice("soft_reservoir", message)] * any(echo_share(fit, number) > _NOTED_GIVE for number in numbers)


def _open_valve(fit: Fit) -> list[Notice]:
    """A leak at the valve and a valve that does not seat look the same."""
    key, observation = Key(Name.VALVE_AREA, 0, len(fit.misfits) - 1), fit.observations[-1]
    area_m2 = float(fit.model.values[key][0])
    flow_m3_s = area_m2 * float(leak_flow_m_s(max(observation.level_m[0], 0)))
    least_m3_s = _NOTED_VALVE_FLOW * abs(fit.predictions[-1].next_change_m3_s)
    if not observation.trial.closure.rise or area_m2 < _CLEAR * fit.error(key) or flow_m3_s < least_m3_s:
        return []
    message = (
        f"About {figure(1000 * flow_m3_s)} L/s still leaves the pipe after the closure, most likely at the valve. "
        "If that was shut tight, there is a leak close to it, or one too faint to place."
    )
    return [Notice("valve_passing", message)]


def _demands(findings: Findings) -> list[Notice]:
    """A customer's offtake and a leak at the same place are the same to the wave."""
    fit, found = findings.fit, []
    mesh, state = fit.model.mesh, fit.predictions[-1].state
    nodes = [number for number, node in enumerate(mesh.nodes) if node.kind == "junction" and node.demand_l_s > 0]
    for lump in (lump for lump in state.lumps if lump.key.name is Name.DEMAND):
        node, prior = nodes[lump.index], fit.model.priors[lump.key]
        drawn_l_s, flow_l_s = mesh.nodes[node].demand_l_s, 1000 * lump.size * float(leak_flow_m_s(lump.pressure_m))
        beside = [number for number in findings.leaks if _time_from_s(fit, number, node) < fit.model.front_s / 2]
        more = lump.size - prior.mean[lump.index] > max(
            1.5 * prior.spread[lump.index], _CLEAR * fit.error(lump.key, lump.index)
        )
        if beside:
            message = (
                f"The leak {_place_of(fit, beside[0])} is too close to the offtake at {mesh.nodes[node].name} "
                "to be told from it. Before digging, read that customer's meter, or shut the offtake and test again."
            )
            found.append(Notice("near_demand", message))
        elif more:
            message = (
                f"About {figure(flow_l_s)} L/s leaves at {mesh.nodes[node].name}, where the setup has a demand of "
                f"{figure(drawn_l_s)} L/s. A leak there cannot be told from the customer: read the meter."
            )
            found.append(Notice("near_demand", message))
    return found


def _time_from_s(fit: Fit, number: int, node: int) -> float:
    """From a node to a scatterer on one of its spans."""
    mesh, span, share = fit.model.mesh, fit.model.scatterers[number].span, fit.model.share(number)
    shares = {mesh.spans[span].start: share, mesh.spans[span].end: 1 - share}
    return float(shares.get(node, np.inf) * mesh.spans_s[span])


def _open_ends(fit: Fit) -> list[Notice]:
    mesh, observation = fit.model.mesh, fit.observations[-1]
    if not mesh.unlogged_ends:
        return []
    message = (
        f"The main goes on undrawn at {listed([mesh.nodes[end].name for end in mesh.unlogged_ends])}, so only the "
        f"first {figure((observation.count - observation.zero) / observation.rate_hz)} s of the wave were used. In so "
        "short a time a wider pipe can look like a leak. A logger there would allow the whole record."
    )
    return [Notice("open_end", message)]
