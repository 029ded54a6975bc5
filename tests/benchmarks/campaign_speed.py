"""How long a large campaign takes to open, autosave and save: `python -m tests.benchmarks.campaign_speed`."""

import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtWidgets import QApplication

from core.campaigns import Autosave, Campaign, CampaignFile, Pipe, ValveTest, load_campaign, tracked_leaks
from leakgui.pages.review.panel import ReviewPanel
from tests.core.campaigns import made_up


def measure(
    tests: int = 500, samples: int = 36_000, clock: Callable[[], float] = time.perf_counter
) -> dict[str, float]:
    """Seconds for each step, on made-up tests of 50 pipes, each six minutes at 100 Hz."""
    application = QApplication.instance() or QApplication(["benchmark", "-platform", "offscreen"])
    pipes = [Pipe(replace(made_up.SETUP, name=f"Main {number}")) for number in range(50)]
    campaign, seconds = Campaign(), {}
    for seed in range(tests):
        campaign = made_up.with_analysed_test(campaign, pipes[seed % len(pipes)], seed, samples=samples)

    def timed(step, work):
        start = clock()
        outcome = work()
        seconds[step] = clock() - start
        return outcome

    def show(campaign):
        panel.set_campaign(campaign)
        panel.show()
        application.processEvents()

    panel = ReviewPanel()
    with tempfile.TemporaryDirectory() as folder, CampaignFile(Path(folder) / "campaign.h5") as file:
        timed("first save", lambda: file.save(campaign))
        opened = timed("open", lambda: load_campaign(file.path))
        timed("show the review table", lambda: show(opened))
        timed("load one test's samples", opened.tests[-1].recordings[0].load)
        autosave = Autosave(Path(folder) / "autosave")
        timed("autosave", lambda: autosave.write(made_up.with_notes(opened, "edited"), file))
        autosave.discard()
        timed("save again", lambda: file.save(opened))
    panel.close()
    return seconds


def following_s(tests: int) -> float:
    """To follow a leak that the first half of the tests show. Of the others, only the last shows it gone."""
    pipe = Pipe(made_up.SETUP)
    visits = [ValveTest(pipe.id).with_recordings([made_up.recording(seed, 20)]) for seed in range(tests)]
    results = [made_up.result()] * (tests // 2) + [made_up.result("inconclusive")] * (tests // 2 - 1)
    campaign, pairs = Campaign((pipe,), tuple(visits)), zip(visits, [*results, made_up.result("no_leak")], strict=True)
    campaign = campaign.with_outcomes({test.id: campaign.outcome(test.id, result) for test, result in pairs})
    start_s = time.process_time()
    (leak,) = tracked_leaks(campaign)
    assert leak.cleared_by is campaign.tests[-1]
    return time.process_time() - start_s


if __name__ == "__main__":
    for name, duration_s in measure().items():
        print(f"{name:25} {duration_s:6.3f} s")
