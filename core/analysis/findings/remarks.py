"""What a user should know about a verdict that stands."""

from collections.abc import Iterator

import numpy as np

from core.analysis import result
from core.analysis.detection.accuracy import (
    NOTED_ERROR,
    at_the_valve,
    beside_open_ends,
    blur_s,
    false_sizes,
    model_error,
    unlogged_ends,
)
from core.analysis.detection.confirming import Findings
from core.analysis.elements.feature import SIZE
from core.analysis.elements.houses import HouseField
from core.analysis.elements.leak import Leak
from core.analysis.elements.outflows import Demands, ValveFlow
from core.analysis.elements.reservoir import NOTED_GIVE, VESSEL_M, Reservoir
from core.analysis.elements.throttle import Throttle
from core.analysis.findings.positions import Positions, place_words
from core.analysis.inversion.fit import Fit
from core.messages import Notice, figure
from core.networks import listed

_CLEAR = 5.0  # standard deviations
_NOTED_VALVE_FLOW = 0.02  # of the test's
_WORDS = {
    "narrowing": "a narrower or stiffer pipe",
    "widening": "a wider or softer pipe",
    "throttle": "a throttled valve",
    "pocket": "an air pocket, a short branch or a piece of plastic",
}


def shut_valves(features: tuple[result.Feature, ...]) -> Iterator[Notice]:
    for pipe, position_m in {each.pipe: each.position_m for each in features if each.kind == "shut"}.items():
        message = (
            f"No wave passes {place_words(pipe, position_m)}: a valve there is shut, though the drawing has the pipe "
            "open. The verdict allows for it. Open the valve, or mark the pipe as shut."
        )
        yield Notice("shut_valve", message)


def remarks(findings: Findings, positions: Positions, features: tuple[result.Feature, ...]) -> Iterator[Notice]:
    fit = findings.fit
    yield from shut_valves(features)
    if things := [
        f"{_WORDS[each.kind]} {place_words(each.pipe, each.position_m)}" for each in features if each.kind in _WORDS
    ]:
        yield Notice(
            "unlisted_feature", f"The drawing lacks what looks like {'; '.join(things)}. The verdict allows for it."
        )
    if (error := model_error(fit)) > NOTED_ERROR:
        message = (
            f"The model differs from the record by {figure(100 * error)}% of the wave. The threshold, the intervals "
            "and the smallest detectable leak allow for that."
        )
        yield Notice("poor_fit", message)
    yield from (notice for _, notice in unseen_leaks(findings, positions))
    if findings.leaks and findings.further.detection.leak and findings.further.detection.size > 0:
        yield _further_leak(findings, positions)
    for numbers in fit.visits:
        yield from _open_valve(fit, numbers[-1])
        yield from _customers(findings, positions, numbers[-1])
    yield from (*_soft_reservoir(fit), *_open_ends(fit))


def unseen_leaks(findings: Findings, positions: Positions) -> Iterator[tuple[int, Notice]]:
    """The cell of each clear echo from a place that is not tested."""
    fit = findings.fit
    for leak in findings.unseen:
        cell = leak.cell(values := fit.model.values[leak])
        error = np.hypot(fit.errors(leak)[SIZE], false_sizes(fit, leak)[cell])
        if values[SIZE] > _CLEAR * error and not at_the_valve(fit)[cell] and not _part_of_an_end(fit, cell):
            message = (
                f"An echo {positions.words(leak)} may be a leak, but this test cannot be sure of it. "
                "Listen there, or test again with a faster closure or from another hydrant."
            )
            yield cell, Notice("possible_leak", message)


def _part_of_an_end(fit: Fit, cell: int) -> bool:
    """Water may well leave at an open end or a device. Beside a reservoir, house connections look just like a leak."""
    mesh, span = fit.mesh, fit.mesh.cell_spans[cell]
    at_reservoir = bool({mesh.starts[span], mesh.ends[span]} & {*mesh.reservoirs})
    close = mesh.from_ends_s[cell] < 2 * blur_s(fit) and (not at_reservoir or any(fit.model.all(HouseField)))
    return bool(close or beside_open_ends(fit)[cell])


def _further_leak(findings: Findings, positions: Positions) -> Notice:
    if len(findings.leaks) == result.MOST_LEAKS:
        message = (
            f"There may be more leaks than the {result.MOST_LEAKS} that one test reports. Test again after repair."
        )
        return Notice("more_leaks", message)
    link, position_m = positions.of_cell(findings.further.detection.index)
    where = place_words(positions.mesh.pipe_name(link), position_m)
    return Notice(
        "possible_leak", f"A faint echo {where} may be a further leak. Do not dig for it: test again after the repair."
    )


def _soft_reservoir(fit: Fit) -> list[Notice]:
    near = fit.mesh.from_ends_s < fit.mesh.front_s / 2
    gives = [2 * values.max() for _, values in fit.model.all(Reservoir)]
    gives += [4 * values[SIZE] for each, values in fit.model.all(Throttle) if near[each.cell(values)]]
    message = "The reservoir's head gives under the wave, as behind a pump or a valve. This is allowed for."
    if any(each.is_like_a_vessel(values) for each, values in fit.model.all(Reservoir)):
        message = (
            "The reservoir's head gives under the wave, as that of a small tank or an air vessel does. A leak's range "
            f"allows for a vessel up to {VESSEL_M:.0f} m along the main. If there is one, draw it."
        )
    return [Notice("soft_reservoir", message)] * bool(max(gives, default=0) > 2 * NOTED_GIVE)


def _open_valve(fit: Fit, number: int) -> list[Notice]:
    """A leak at the valve and a valve that does not seat look the same."""
    last, (passing, (flow_m3_s,)) = fit.experiments[number], list(fit.model.all(ValveFlow))[number]
    near = last.mesh.at_the_valve & at_the_valve(fit)
    beside = [leak.flow_m3_s(values, last) for leak, values in fit.model.all(Leak) if near[leak.cell(values)]]
    least_m3_s = max(_NOTED_VALVE_FLOW * abs(last.steady.change_m3_s), 0 if beside else _CLEAR * fit.errors(passing)[0])
    if not last.observation.trial.closure.rise or (flow_m3_s := flow_m3_s + sum(beside)) < least_m3_s:
        return []
    message = (
        f"About {figure(1000 * flow_m3_s)} L/s still leaves the pipe after the closure, most likely at the valve. "
        "If that was shut tight, there is a leak close to it, or one too faint to place."
    )
    return [Notice("valve_passing", message)]


def _customers(findings: Findings, positions: Positions, number: int) -> Iterator[Notice]:
    """An offtake and a leak at one place are the same to the wave. A model's demands are no offtakes."""
    fit, mesh, (demands, flows_m3_s) = findings.fit, positions.mesh, list(findings.fit.model.all(Demands))[number]
    if mesh.network.origin is not None or not len(flows_m3_s):
        return
    most_m3_s = demands.prior.mean + np.maximum(1.5 * demands.prior.spread, _CLEAR * fit.errors(demands))
    for node, flow_m3_s, most in zip(demands.nodes.tolist(), flows_m3_s, most_m3_s, strict=True):
        times_s, name = mesh.times_from([node])[mesh.cell_nodes].mean(axis=0), mesh.joints[node].name
        if beside := [leak for leak in findings.leaks if times_s[leak.cell(fit.model.values[leak])] < mesh.front_s / 2]:
            message = (
                f"The leak {positions.words(beside[0])} is too close to the offtake at {name} to be told from it. "
                "Before digging, read that customer's meter, or shut the offtake and test again."
            )
            yield Notice("near_demand", message)
        elif flow_m3_s > most:
            message = (
                f"About {figure(1000 * flow_m3_s)} L/s leaves at {name}, where the setup has a demand of "
                f"{figure(mesh.joints[node].demand_l_s)} L/s. A leak there cannot be told from the customer: "
                "read the meter."
            )
            yield Notice("near_demand", message)


def _open_ends(fit: Fit) -> list[Notice]:
    names = [fit.mesh.joints[end].name for end in unlogged_ends(fit)]
    message = (
        f"The main goes on undrawn at {listed(names) if names else ''}. What comes back from there is fitted, and the "
        "smallest detectable leak allows for it. Drawing what lies beyond would make the test more sensitive."
    )
    return [Notice("open_end", message)] * bool(names)
