"""Analyse seeded mains that each have one to three things of the field, and score the answers against the truth."""

from functools import partial

from core.analysis.doubts import suspects_setup
from tests.benchmarks import random_trials as score
from tests.benchmarks.random_fields_cases import CUSHIONS, STRANGERS, random_field, random_open_end


def is_false_all_clear(trial):
    """With a leak of twice the size ruled out, in the part seen."""
    if trial.verdict != "no_leak":
        return False
    result = trial.result
    blind_m = result.pipes[0].blind_m if result.pipes else result.blind_m
    seen = (leak for leak in trial.truth if not any(low <= leak.position_m <= high for low, high in blind_m))
    return any(leak.area_m2 >= 2 * result.ruled_out_area_m2 for leak in seen)


def rows(done):
    trials = [each[0] for each in done]
    doubted = [bool(trial.result and suspects_setup(trial.result)) for trial in trials]
    wrong = [trial.names_a_false_place() or is_false_all_clear(trial) for trial in trials]
    round_holes = [held for trial in trials if "split" not in trial.case.kind for held in trial.areas_held()]
    return [
        ("Intact mains called leaky", score.called("leak", score.intact(trials)), "at most 3%"),
        (
            "False all-clears, of the leaking mains",
            score.rate([*map(is_false_all_clear, score.leaky(trials))]),
            "at most 2%",
        ),
        ("Inconclusive", score.called("inconclusive", trials), "at most 15%"),
        ("Check the setup", score.rate(doubted), "at most 3%"),
        *score.interval_rows(trials)[:2],
        ("Ranges of size that hold the truth, but for splits", score.rate(round_holes), ""),
        ("Leaks found", score.rate([trial.found() for trial in score.leaky(trials)]), ""),
        ("A false leak or a false all-clear", score.rate(wrong), ""),
    ]


if __name__ == "__main__":
    parser = score.command_line(__doc__, 200)
    parser.set_defaults(case_of=random_field)
    for flag, case_of, words in (
        ("--strangers", partial(random_field, choices=STRANGERS), f"one of: {', '.join(STRANGERS)}"),
        ("--house-air", partial(random_field, choices=CUSHIONS), "houses whose plumbing holds air"),
        ("--open-ends", random_open_end, "a pump, a regulator or a bigger main behind an open end"),
    ):
        parser.add_argument(flag, action="store_const", dest="case_of", const=case_of, help=f"in their place, {words}")
    options = parser.parse_args()
    options.bounds = False
    score.run(options, options.case_of, rows, None)
