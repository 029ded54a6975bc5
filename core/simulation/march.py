"""Takes the points through all time steps, a few hundred at a time, so that the user can follow and cancel it."""

from collections.abc import Sequence

import numpy as np

from core.arrays import Index, Real
from core.progress import Progress
from core.simulation.junctions import Junctions
from core.simulation.kernel import Pipes, Waves, advance
from core.simulation.points import Points
from core.simulation.stages import Stage

STEPS_BETWEEN_REPORTS = 500


def march(
    points: Points, junctions: Junctions, stages: Sequence[Stage], watched: Index, progress: Progress
) -> tuple[Real, Waves]:
    """The head and the flow at the watched points, steps by 2 by points; and every point's last state and extremes."""
    head_m, flow_m3_s, (before, beyond) = points.head_m, points.flow_m3_s, points.impedance
    soft_before, soft_beyond = points.impedance * points.softening
    arriving_m = np.concatenate([head_m + soft_before * flow_m3_s, [0, 0], head_m - soft_beyond * flow_m3_s])
    waves = Waves(head_m.copy(), flow_m3_s.copy(), head_m.copy(), head_m.copy(), arriving_m)
    pipes = Pipes(before, beyond, points.resistance, points.softening, soft_before, 1 / (soft_before + soft_beyond))
    history = np.empty((stages[-1].steps.stop, 2, len(watched)))
    history[0] = head_m[watched], flow_m3_s[watched]
    for stage in stages:
        size, (ends, resting_m) = int(points.first[stage.runs]), junctions.of_first(stage.runs, waves.arriving_m)
        for first in stage.steps[::STEPS_BETWEEN_REPORTS]:
            progress.report(first / (len(history) - 1), "Simulating the wave")
            stop = min(first + STEPS_BETWEEN_REPORTS, stage.steps.stop)
            advance(
                size,
                waves,
                pipes,
                points.friction,
                points.creep,
                ends,
                resting_m,
                np.empty_like(resting_m),
                junctions.laws,
                junctions.opened(np.arange(first, stop, dtype=float)),
                watched,
                history[first:stop],
            )
    return history, waves
