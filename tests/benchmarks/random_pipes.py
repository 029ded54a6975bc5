"""Analyse seeded random pipes from the simulator, and score the answers against the truth."""

import statistics

from tests.benchmarks.random_pipes_cases import random_pipe
from tests.benchmarks.random_trials import (
    bound_row,
    called,
    command_line,
    false_place_row,
    intact,
    interval_rows,
    leaky,
    planted_row,
    run,
)


def rows(done):
    """Intervals and position errors are those of the fully modelled pipes."""
    trials = [each[0] for each in done]
    plain = [trial for trial in trials if not trial.case.unmodelled]
    odd = [trial for trial in trials if trial.case.unmodelled]
    errors = [error_m / t.case.built.length_m for t in plain if t.case.metal for error_m in t.errors_m()]
    median = f"{statistics.median(errors):.3%} of the length ({len(errors)} leaks)" if errors else "none"
    return [
        ("Intact pipes called leaky", called("leak", intact(trials)), "at most 2%"),
        ("Intact pipes with something unmodelled called leaky", called("leak", intact(odd)), "at most 5%"),
        false_place_row(trials),
        ("Fully modelled pipes called inconclusive", called("inconclusive", plain), "at most 5%"),
        ("Pipes with something unmodelled called inconclusive", called("inconclusive", odd), "at most 15%"),
        planted_row(done),
        *interval_rows(plain),
        bound_row("clean metal pipes", [trial for trial in plain if trial.case.metal]),
        bound_row("other clean pipes", [trial for trial in plain if not trial.case.metal]),
        ("Median position error in metal pipes", median, "under 0.1%"),
        ("Fully modelled leaky pipes called leaky", called("leak", leaky(plain)), ""),
        ("Leaky pipes with something unmodelled called leaky", called("leak", leaky(odd)), ""),
    ]


if __name__ == "__main__":
    run(command_line(__doc__, 300).parse_args(), random_pipe, rows)
