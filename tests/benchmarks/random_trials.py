"""What the benchmarks of random mains share: the command line, one analysis against its truth, and the figures."""

import argparse
import math
import os
import pickle
import statistics
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
from scipy.stats import binomtest
from threadpoolctl import threadpool_limits

from core.analysis import Result, Settings, analyse
from core.networks import Place, distance_m
from core.simulation import Leak
from tests.benchmarks.random_bounds import has_bound, position_bounds_m
from tests.benchmarks.random_cases import Case

DEVIATIONS_IN_INTERVAL = 2 * 1.96


@dataclass(frozen=True)
class Trial:
    """One analysis. A refusal or a crash leaves no result, and its message in `failure`."""

    case: Case
    truth: tuple[Leak, ...]
    result: Result | None
    failure: str
    cpu_s: float
    bounds_m: tuple[float, ...] = ()  # on each true leak's position, where the case has a Cramér-Rao bound
    riser_bounds_m: tuple[float, ...] = ()  # the same, where a riser is unknown too

    @property
    def verdict(self):
        return self.result.verdict if self.result else "failed"

    @property
    def reported(self):
        return self.result.leaks if self.result else ()

    def apart_m(self, leak, true):
        """Along the pipes."""
        if leak.pipe == true.pipe:
            return abs(leak.position_m - true.position_m)
        return distance_m(self.case.built.network, *(Place(None, each.pipe, each.position_m) for each in (leak, true)))

    def pairs(self):
        """Each reported leak, with the true one that is nearest to it."""
        return [(leak, min(self.truth, key=partial(self.apart_m, leak))) for leak in self.reported if self.truth]

    def errors_m(self):
        return [self.apart_m(leak, true) for leak, true in self.pairs()]

    def positions_held(self):
        return [any(_holds_place(place, true) for place in (leak, *leak.alternatives)) for leak, true in self.pairs()]

    def areas_held(self):
        return [_holds(leak.area_interval_m2, true.area_m2) for leak, true in self.pairs()]

    def is_real(self, leak):
        """Whether a reported leak, or one of its other places, is where a leak is."""
        places = [(place, true) for place in (leak, *leak.alternatives) for true in self.truth]
        return any(_holds_place(place, true) or self.apart_m(place, true) < self.case.near_m for place, true in places)

    def found(self):
        return any(map(self.is_real, self.reported))

    def found_within(self, limit_m, alternatives=False):
        places = [place for leak in self.reported for place in (leak, *(leak.alternatives if alternatives else ()))]
        return any(p.pipe == true.pipe and self.apart_m(p, true) <= limit_m for p in places for true in self.truth)

    def names_a_false_place(self):
        return self.verdict == "leak" and not all(map(self.is_real, self.reported))

    def standard_errors(self):
        """Of each real leak's position, in the standard deviations that its interval implies."""
        return [
            self.apart_m(leak, true) * DEVIATIONS_IN_INTERVAL / max(np.ptp(leak.position_interval_m), 1e-9)
            for leak, true in self.pairs()
            if leak.pipe == true.pipe and self.is_real(leak)
        ]

    def errors_and_bounds_m(self):
        """Of each true leak that was found."""
        real = [(leak, true) for leak, true in self.pairs() if self.is_real(leak)]
        errors_m = ([self.apart_m(leak, true) for leak, nearest in real if nearest == true] for true in self.truth)
        return [(min(each), bound_m) for each, bound_m in zip(errors_m, self.bounds_m, strict=False) if each]

    def detectable_echo(self):
        """The echo of the smallest detectable leak as a share of the wave: on a network, the median pipe's."""
        if not self.result:
            return None
        parts = [(each.pipe, each.detectable_area_m2) for each in self.result.pipes]
        parts = parts or [(None, self.result.detectable_area_m2)]
        echoes = [self.case.echo(pipe, area_m2) for pipe, area_m2 in parts if area_m2 and math.isfinite(area_m2)]
        return statistics.median(echoes) if echoes else None

    def __str__(self):
        truth = " ".join(map(_leak_words, self.truth)) or "intact"
        if not self.result:
            return f"{truth} -> FAILED {self.failure}"
        result, words = self.result, [self.verdict, *map(_leak_words, self.reported)]
        words += ["(FALSE PLACE)"] * self.names_a_false_place()
        words += ["(outside position interval)"] * (not all(self.positions_held()))
        words += ["(outside area interval)"] * (not all(self.areas_held()))
        words += [f"error {error_m:.3g} m, bound {bound_m:.3g} m;" for error_m, bound_m in self.errors_and_bounds_m()]
        words.append(f"p {result.p_value:.1g}")
        if echo := self.detectable_echo():
            words.append(f"detectable echo {echo:.2%}")
        if result.diagnostics:
            words.append(f"misfit {result.diagnostics.misfit:.2f}")
        return " ".join([truth, "->", *words, *(warning.code for warning in result.warnings), f"{self.cpu_s:.1f} s"])


def attempt(case, settings, noise_seed=0, cache=None):
    truth, start_s = case.scenario.leaks, time.process_time()
    try:
        with threadpool_limits(1):
            recordings, truth = recorded(case, noise_seed, cache)
            start_s = time.process_time()
            result, failure = analyse(case.drawing, recordings, settings=settings), ""
    except Exception as error:  # one main's failure is a finding, and must not end the run
        result, failure = None, repr(error)
    return Trial(case, truth, result, failure, time.process_time() - start_s)


def with_bounds(trial):
    if not (trial.truth and trial.reported and has_bound(trial.case)):
        return trial
    with threadpool_limits(1):
        told, untold = (tuple(position_bounds_m(trial.case, trial.truth, riser)) for riser in (False, True))
    return replace(trial, bounds_m=told, riser_bounds_m=untold)


def with_detectable_leak(pipe, result, rng):
    """The pipe with a leak at a random position that `result` has seen, of the size that it calls detectable there."""
    scan, blind_m = result.scan, result.blind_m
    if result.scans:
        seen_pipes = [each for each in result.pipes if each.detectable_area_m2]
        chosen = seen_pipes[rng.integers(len(seen_pipes))]
        scan, blind_m = next(each for each in result.scans if each.pipe == chosen.pipe), chosen.blind_m
    seen = np.isfinite(scan.detectable_area_m2)
    for low_m, high_m in blind_m:
        seen &= (scan.position_m < low_m) | (scan.position_m > high_m)
    index = rng.choice(np.flatnonzero(seen))
    leak = Leak(float(scan.position_m[index]), float(scan.detectable_area_m2[index]), scan.pipe)
    return replace(pipe, scenario=replace(pipe.scenario, leaks=(leak,)))


def at_a_seen_position(trial, rng):
    return with_detectable_leak(trial.case, trial.result, rng)


def recorded(case, noise_seed, cache):
    """The recordings, and the true leaks at their places on the drawn pipes."""
    path = cache and cache / f"{type(case).__name__}-{case.seed}-{noise_seed}-{case.fingerprint()}.pickle"
    if path and path.exists():
        recordings, leaks = pickle.loads(path.read_bytes())
    else:
        recordings, response = case.tested(noise_seed)
        leaks = response.leaks
        if path:
            cache.mkdir(parents=True, exist_ok=True)
            part = path.with_suffix(f".{os.getpid()}.part")
            part.write_bytes(pickle.dumps((recordings, leaks)))
            part.replace(path)
    drawn = (leak for leak in leaks if leak.pipe is None or case.drawing.network.has_link(leak.pipe))
    return recordings, tuple(replace(leak, position_m=leak.position_m / case.stretch(leak.pipe)) for leak in drawn)


def _try_seed(seed, case_of, plant, options):
    """The case's trial and, if its main is rightly called intact, a second one with a leak of the detectable size."""
    settings = Settings(pfa=options.pfa)
    trial = attempt(case_of(seed), settings, cache=options.cache)
    if trial.truth:
        return (with_bounds(trial) if options.bounds else trial,)
    planted = (
        plant and options.planted and trial.verdict == "no_leak" and plant(trial, np.random.default_rng([seed, 1]))
    )
    return (trial, attempt(planted, settings, 1, options.cache)) if planted else (trial,)


def _record_seed(seed, case_of, cache):
    start_s = time.process_time()
    with threadpool_limits(1):
        recorded(case := case_of(seed), 0, cache)
    return f"{seed:4} {case.kind:14} | {case.describe()} | simulated in {time.process_time() - start_s:.1f} s"


def command_line(description, count):
    parser = argparse.ArgumentParser(description=description)
    add = parser.add_argument
    add("--count", type=int, default=count, help="how many cases")
    add("--first", type=int, default=0, help="the first case's seed")
    add("--seeds", type=int, nargs="+", help="these cases only")
    add("--jobs", type=int, default=2, help="processes")
    add("--pfa", type=float, default=0.01, help="the asked false-alarm probability")
    add("--cache", type=Path, metavar="DIR", help="keep the recordings here, so a rerun only analyses")
    add("--no-analysis", dest="analysis", action="store_false", help="only simulate, to fill the cache")
    add("--no-planted", dest="planted", action="store_false", help="plant no leaks of the detectable size")
    add("--no-bounds", dest="bounds", action="store_false", help="skip the Cramér-Rao bounds")
    return parser


def run(options, case_of, rows, plant=at_a_seen_position):
    """`case_of(seed)` makes a case, and `rows` turns a list of each case's trials into the table.

    `plant(trial, rng)` gives an intact case a leak that its result says would be found. With None, none is planted.
    """
    seeds = options.seeds or range(options.first, options.first + options.count)
    if not options.analysis:
        with ProcessPoolExecutor(options.jobs) as pool:
            for line in pool.map(partial(_record_seed, case_of=case_of, cache=options.cache), seeds):
                print(line, flush=True)
        return
    done = []
    with ProcessPoolExecutor(options.jobs) as pool:
        for trials in pool.map(partial(_try_seed, case_of=case_of, plant=plant, options=options), seeds):
            first, *planted = trials
            later = (f"planted, {'found' if trial.found() else 'MISSED'}: {trial}" for trial in planted)
            print(
                f"{first.case.seed:4} {first.case.kind:14}", first.case.describe(), first, *later, sep=" | ", flush=True
            )
            done.append(trials)
    every = [trial for trials in done for trial in trials]
    times_s = [trial.cpu_s for trial in every]
    lines = [
        ("Figure", "Measured (count; 95% interval)", "Target"),
        ("---",) * 3,
        *rows(done),
        ("Analyses refused or failed", called("failed", every), "none"),
        ("CPU time of an analysis: median; slowest", f"{statistics.median(times_s):.1f} s; {max(times_s):.1f} s", ""),
    ]
    print(f"\n{len(done)} simulated cases, at an asked false-alarm rate of {options.pfa:g}.\n")
    print("\n".join(f"| {' | '.join(line)} |" for line in lines))


def intact(trials):
    return [trial for trial in trials if not trial.truth]


def leaky(trials):
    return [trial for trial in trials if trial.truth]


def called(verdict, trials):
    return rate([trial.verdict == verdict for trial in trials])


def false_place_row(trials, target="at most 2%"):
    named = [trial.names_a_false_place() for trial in trials if trial.verdict == "leak"]
    return "Leak verdicts that name a place with no leak", rate(named), target


def planted_row(done, target="at least 80%"):
    found = [trial.found() for each in done for trial in each[1:]]
    return "Leaks of the reported detectable size found", rate(found), target


def interval_rows(trials):
    errors = [error for trial in trials for error in trial.standard_errors()]
    ratio = f"{math.sqrt(np.mean(np.square(errors))):.2f} ({len(errors)} leaks)" if errors else "none"
    return [
        ("Position intervals that hold the truth", rate([x for t in trials for x in t.positions_held()]), "90 to 99%"),
        ("Area intervals that hold the truth", rate([x for t in trials for x in t.areas_held()]), "90 to 99%"),
        ("Rms position error over the error that the interval implies", ratio, "about 1"),
    ]


def bound_row(mains, trials):
    """Each error is taken over its own bound. An analysis at the bound has an rms of 1, and a median of 0.67."""
    pairs, with_riser = (
        [pair for trial in trials for pair in replace(trial, bounds_m=getattr(trial, name)).errors_and_bounds_m()]
        for name in ("bounds_m", "riser_bounds_m")
    )
    measured = "none"
    if pairs:
        (errors_m, bounds_m), (_, wider_m) = np.transpose(pairs), np.transpose(with_riser)
        measured = (
            f"{_ratios(errors_m / bounds_m)} of {len(pairs)} leaks; median bound {np.median(bounds_m):.2g} m. "
            f"With a riser unknown too: {_ratios(errors_m / wider_m)}, "
            f"as the bound grows by {_ratios(wider_m / bounds_m)}"
        )
    return f"Rms position error over its Cramér-Rao bound, {mains}", measured, "at most 1.5"


def _ratios(ratios):
    return f"{math.sqrt(np.mean(ratios**2)):.2f} (median {np.median(ratios):.2f}, greatest {ratios.max():.1f})"


def median_echo(trials):
    echoes = [echo for trial in trials if (echo := trial.detectable_echo())]
    return f"{statistics.median(echoes):.2%} of the wave ({len(echoes)} cases)" if echoes else "none"


def rate(outcomes):
    if not outcomes:
        return "none"
    low, high = binomtest(sum(outcomes), len(outcomes)).proportion_ci()
    return f"{np.mean(outcomes):.1%} ({sum(outcomes)} of {len(outcomes)}; {low:.1%} to {high:.1%})"


def _leak_words(leak):
    return f"{leak.pipe or ''} {leak.position_m:.1f} m {leak.area_m2 * 1e6:.3g} mm2;".strip()


def _holds_place(place, true):
    return place.pipe == true.pipe and _holds(place.position_interval_m, true.position_m)


def _holds(interval, value):
    return bool(interval[0] <= value <= interval[1])
