"""Why a test cannot tell, and what to do next.

The variance of a leak's size is the sum of what the noise and each unknown part of the main add to it. The largest of
these shares is the cause that limits the test.
"""

import numpy as np

from core.analysis.detection.accuracy import false_sizes, in_time, model_error, unlogged_ends, wave_m
from core.analysis.elements.branch import Branch
from core.analysis.elements.leak import Leak
from core.analysis.elements.open_end import FarEchoes
from core.analysis.inversion.fit import Fit
from core.analysis.preparation.screening import seems_slow, slow_closure
from core.analysis.search.proposals import candidates, shows_houses
from core.messages import Notice, figure
from core.networks import listed

_SLOW = 0.12  # of the round trip: so long a front blurs a leak's echo into the main's own
_SECOND_HYDRANT = "Test from a second hydrant on the far side of these pipes, and combine the two tests."


def limiting_cause(fit: Fit) -> Notice:
    shares, waves = variance_shares(fit), fit.waves[-1]
    trial, site, cause = waves.observation.trial, waves.mesh.site, max(shares, key=shares.__getitem__)
    if cause == "misfit":
        return poor_fit(fit)
    cause = "closure" if cause == "clutter" and waves.mesh.front_s > _SLOW * site.trip_s else cause
    echoes = "house connections" if shows_houses(fit) else "the main's own wall and fittings"
    ends = [fit.mesh.joints[end].name for end in unlogged_ends(fit)]
    finding, advice = {
        "noise": (
            f"a wave of {figure(wave_m(waves))} m against noise of {figure(waves.observation.noise_m)} m shows only",
            "Test again with more flow through the valve, or at a quieter hour.",
        ),
        "closure": (
            f"a closure of {figure(waves.mesh.front_s)} s blurs the echoes, and hides all but",
            f"Shut the valve in {figure(site.trip_s / 20)} s, such as with a ball valve on the hydrant.",
        ),
        "clutter": (f"the echoes of {echoes} hide all but", _SECOND_HYDRANT),
        "ends": (
            "what comes back from beyond the drawn pipes hides all but",
            f"Test again with a logger at {listed(ends)}, or draw what lies beyond." if ends else _SECOND_HYDRANT,
        ),
    }[cause]
    return Notice("weak_wave", f"{trial.name}: {finding} a very large leak. {advice}")


def poor_fit(fit: Fit) -> Notice:
    """Nothing that a failed fit holds can be relied on, so it blames nothing."""
    site, trial = fit.waves[-1].mesh.site, fit.waves[-1].observation.trial
    if seems_slow(site, trial):
        return slow_closure(site, trial)
    return Notice(
        "poor_fit",
        f"{trial.name}: the record holds something that the analysis cannot explain, with or without a leak, and it "
        "cannot say what. Test again with less flow and the logger straight on the hydrant, or from another hydrant.",
    )


def variance_shares(fit: Fit) -> dict[str, float]:
    """Of the size of a leak, in the mean over the cells that are heard."""
    heard = in_time(fit)
    heard |= not heard.any()
    signatures = next(candidates(fit, Leak)).vectors[heard]
    filters = fit.posterior.filtered(signatures)
    filters /= np.maximum(np.einsum("ij,ij->i", filters, signatures), 1e-12)[:, None]
    unknowns = fit.posterior.matches(filters) ** 2
    ends = unknowns[:, np.flatnonzero(fit.marked(lambda each: isinstance(each, Branch | FarEchoes)))].sum(axis=1)
    noise = filters**2 @ fit.weights**2
    parts = {
        "noise": noise,
        "misfit": np.sum(filters**2, axis=1) - noise + false_sizes(fit, None)[heard] ** 2 * (model_error(fit) > 0),
        "ends": ends,
        "clutter": unknowns.sum(axis=1) - ends,
    }
    return {name: float(np.mean(each / sum(parts.values()))) for name, each in parts.items()}
