"""Analyse seeded tests at random hydrants of towns' EPANET models, and score the answers against the truth."""

import math
import statistics
from dataclasses import replace
from functools import partial
from itertools import groupby
from pathlib import Path

import numpy as np

from core.simulation import Leak
from tests.benchmarks import random_trials as score
from tests.benchmarks.random_towns_cases import CLOSURES_S, NEAR_M, random_shut_valve, random_town

SEEN_L_S = 2.0


def seen_stretches(coverage):
    """The stretches of a pipe outside its blind ones."""
    stretches, start_m = [], coverage.start_m
    for low_m, high_m in [*sorted(coverage.blind_m), (coverage.end_m, coverage.end_m)]:
        stretches.append((start_m, min(low_m, coverage.end_m)))
        start_m = max(start_m, high_m)
    return [(low_m, high_m) for low_m, high_m in stretches if high_m > low_m]


def seen_m(trial, flow_l_s=SEEN_L_S):
    pipes = trial.result.pipes if trial.result else ()
    seen = (each for each in pipes if (each.detectable_flow_l_s or math.inf) <= flow_l_s)
    return sum(high_m - low_m for each in seen for low_m, high_m in seen_stretches(each))


def on_a_seen_pipe(trial, rng):
    """The case with a leak on any metre that was seen, of the size reported for its pipe; None if none was seen."""
    seen = (each for each in trial.result.pipes if math.isfinite(each.detectable_area_m2 or math.inf))
    stretches = [(each, stretch) for each in seen for stretch in seen_stretches(each)]
    if not stretches:
        return None
    lengths_m = np.array([np.ptp(stretch) for _, stretch in stretches])
    chosen, stretch = stretches[rng.choice(len(stretches), p=lengths_m / lengths_m.sum())]
    leak = Leak(rng.uniform(*stretch) * trial.case.stretch(chosen.pipe), chosen.detectable_area_m2, chosen.pipe)
    return replace(trial.case, scenario=replace(trial.case.scenario, leaks=(leak,)))


def is_misplaced(trial):
    """Whether a leak is named far from the truth with all its alternatives, however wide their intervals."""
    return any(
        all(trial.apart_m(place, true) > NEAR_M for place in (leak, *leak.alternatives) for true in trial.truth)
        for leak in trial.reported
    )


def seen_rows(trials):
    def condition(trial):
        return trial.case.kind, trial.case.scenario.street.houses_per_km, trial.case.scenario.valve.duration_s

    for (town, houses, closure_s), alike in groupby(sorted(trials, key=condition), condition):
        lengths_m = [seen_m(trial) for trial in alike]
        yield (
            f"Pipe seen at {SEEN_L_S:g} L/s: {town}, {houses:g} houses a km, {closure_s:g} s",
            f"median {statistics.median(lengths_m):,.0f} m ({len(lengths_m)} tests; "
            f"{min(lengths_m):,.0f} to {max(lengths_m):,.0f} m)",
            "2,000 m in Modena and Kentucky" if not houses and closure_s == CLOSURES_S[0] else "",
        )


def rows(done):
    trials = [each[0] for each in done]
    leaky = score.leaky(trials)
    verdicts = [trial for trial in trials if trial.verdict == "leak"]
    by_houses = (
        (words, [trial for trial in leaky if bool(trial.case.scenario.street.houses_per_km) == houses])
        for words, houses in (("without", False), ("with", True))
    )
    return [
        ("Refused", score.called("failed", trials), "none"),
        ("Inconclusive", score.called("inconclusive", trials), "at most 10%"),
        ("Intact towns called leaky", score.called("leak", score.intact(trials)), "at most 2 of 60"),
        (
            f"Leak verdicts over {NEAR_M:g} m from the truth, with no alternative near it",
            score.rate([is_misplaced(trial) for trial in verdicts]),
            "at most 5%",
        ),
        score.planted_row(done),
        *seen_rows(trials),
        ("Leaks of 1 to 5 L/s found", score.rate([trial.found() for trial in leaky]), ""),
        *((f"The same, {words} houses", score.rate([t.found() for t in some]), "") for words, some in by_houses),
        *score.interval_rows(trials),
    ]


def shut_rows(done):
    """A valve that cuts the hydrant off from its supply makes no test, and is left out."""

    def is_named(trial):
        return any(
            (each.kind, each.pipe) == ("shut", trial.case.scenario.features[0].pipe) for each in trial.result.features
        )

    trials = [trial for trial, *_ in done if trial.result]
    return [
        ("Intact towns called leaky", score.called("leak", trials), ""),
        ("Inconclusive", score.called("inconclusive", trials), ""),
        ("The shut valve named on its pipe", score.rate([*map(is_named, trials)]), ""),
    ]


if __name__ == "__main__":
    parser = score.command_line(__doc__, 120)
    parser.add_argument("towns", type=Path, nargs="+", metavar="TOWN.inp", help="the models, which take turns")
    parser.add_argument("--shut-valves", action="store_true", help="an undrawn shut valve in the place of each leak")
    options = parser.parse_args()
    in_order = sorted(options.towns, key=lambda path: path.name.casefold())
    if options.shut_valves:
        options.seeds = options.seeds or range(options.first, options.first + 2 * options.count, 2)
        score.run(options, partial(random_shut_valve, paths=in_order), shut_rows, None)
    else:
        score.run(options, partial(random_town, paths=in_order), rows, on_a_seen_pipe)
