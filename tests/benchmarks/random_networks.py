"""Analyse seeded random networks as they lie in the street, and score the answers against the truth."""

from tests.benchmarks import random_trials as score
from tests.benchmarks.random_networks_cases import random_network

WITHIN_M = 30.0


def rows(done):
    trials = [trial for (trial,) in done]
    first, named = ([t.found_within(WITHIN_M, others) for t in score.leaky(trials)] for others in (False, True))
    return [
        ("Intact networks called leaky", score.called("leak", score.intact(trials)), "at most 2%"),
        score.false_place_row(trials, ""),
        ("Inconclusive", score.called("inconclusive", trials), "at most 15%"),
        ("Leaks that echo 3% of the wave, put on the right pipe within 30 m", score.rate(first), "at least 80%"),
        ("The same, counting the other places that a result gives", score.rate(named), ""),
        ("Median detectable echo", score.median_echo(trials), ""),
        *score.interval_rows(trials),
    ]


if __name__ == "__main__":
    score.run(score.command_line(__doc__, 100).parse_args(), random_network, rows, plant=None)
