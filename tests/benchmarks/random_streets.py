"""Analyse seeded random mains as they lie in the street, and score the answers against the truth."""

from tests.benchmarks import random_trials as score
from tests.benchmarks.random_streets_cases import random_street

WITHIN = 0.02  # of the length


def rows(done):
    trials = [each[0] for each in done]
    found = [trial.found_within(WITHIN * trial.case.built.length_m) for trial in score.leaky(trials)]
    worn, houses = ([trial for trial in trials if trial.case.kind == kind] for kind in ("worn", "houses"))
    return [
        ("Intact mains called leaky", score.called("leak", score.intact(trials)), "at most 2%"),
        score.false_place_row(trials),
        ("Inconclusive", score.called("inconclusive", trials), "at most 10%"),
        ("Leaks that echo 3% of the wave, found within 2% of the length", score.rate(found), "at least 85%"),
        ("Median detectable echo, worn with hydrants", score.median_echo(worn), "at most 0.5%"),
        ("Median detectable echo, with house connections too", score.median_echo(houses), "at most 1%"),
        score.planted_row(done, ""),
        *score.interval_rows(trials),
        score.bound_row("worn with hydrants", worn),
        score.bound_row("with house connections too", houses),
    ]


if __name__ == "__main__":
    score.run(score.command_line(__doc__, 200).parse_args(), random_street, rows)
