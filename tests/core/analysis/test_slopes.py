"""The slopes that reciprocity gives, against finite differences of the model: every unknown of every kind."""

import importlib
import inspect
import pkgutil
from dataclasses import replace
from functools import cache
from unittest import mock

import numpy as np
import pytest
from scipy import linalg

from core.analysis import elements
from core.analysis.elements import houses
from core.analysis.elements.drawn import drawn_elements
from core.analysis.elements.element import Element
from core.analysis.elements.feature import Feature
from core.analysis.elements.free_air import FreeAir
from core.analysis.elements.hose import Hose
from core.analysis.elements.ringing import Ringing
from core.analysis.elements.riser import Riser
from core.analysis.inversion.fit import Fit
from core.analysis.inversion.model import Model
from core.analysis.preparation.preparing import Recordings, prepare
from core.analysis.survey.experiment import Experiment
from core.networks import Device, Node
from core.pipeline import Sensor
from tests.core.analysis.towns import loggers_files, town, with_links

PIPES = {
    "RA": (130, 0.2),
    "AT": (170, 0.2),
    "TB": (110, 0.15),
    "BA": (90, 0.15),
    "BW": (80, 0.1),
    "AP": (60, 0.1),
    "BI": (50, 0.1),
    "OV": (70, 0.1),
    "AF": (700, 0.1),
}
PLASTIC = ("BA", "BW")
NODES = (Node("W", "open"), Node("B", demand_l_s=0.5), Node("V", demand_l_s=2))
DEVICES = (
    Device("Pump", "pump", "P", None, 3, 30),
    Device("Regulator", "regulator", "O", "I", 2, 10),
    Device("Vessel", "vessel", "V", volume_m3=0.01),
)
WINDOW_S = 0.7
NUDGE = 1e-6  # of a spread
TOLERANCES = {"linear": 0.015, "square laws": 0.03}
FAINT = 1e-3  # of an element's loudest slope: slopes have single precision


def kinds_of(base):
    for module in pkgutil.iter_modules(elements.__path__):
        importlib.import_module(f"{elements.__name__}.{module.name}")
    found = {kind for child in base.__subclasses__() for kind in (child, *kinds_of(child))}
    return sorted((kind for kind in found if not inspect.isabstract(kind)), key=lambda kind: kind.__name__)


@cache
def drawn():
    """A baseline and a later test of a network that calls for every kind of element, and a model with no features."""
    setup = town(PIPES, "TB", NODES, devices=DEVICES)
    setup = replace(setup, sensors=(*setup.sensors, Sensor("along", pipe="AT", position_m=60)))
    earlier, later = (loggers_files(setup, flow_l_s=flow_l_s, record_s=4) for flow_l_s in (5, 6))
    links = [
        replace(link, section=replace(link.section, material="PVC", wave_speed_m_s=600))
        if link.name in PLASTIC
        else link
        for link in setup.network.links
    ]
    prepared = prepare(with_links(setup, links), Recordings(later, (), earlier))
    observations = [each.shortened(WINDOW_S) for each in prepared.observations]
    experiments = Experiment.all_of([replace(prepared, observations=observations)])
    model = Model.of(drawn_elements(experiments))
    with mock.patch.object(houses, "_MOST_SLOPES", 2e4):  # every shape, at a few nodes
        field = houses.HouseField([model.waves(experiments[-1])], 300)
    for each in (field, FreeAir(), Hose(1, 0.03), Ringing(1, 0, 60, 0.2), Ringing(0, 0, 40, 0.1)):
        model = model.with_values(each, each.prior.mean)
    return off_its_means(model), experiments


def off_its_means(model):
    prior, rng = model.layout.prior, np.random.default_rng(0)
    steps = np.minimum(prior.spread, prior.stride) * rng.uniform(0.05, 0.2, len(prior.mean))
    signs = np.where(model.vector - steps > prior.low, rng.choice([-1, 1], len(steps)), 1)
    return model.with_vector(model.vector + signs * steps)


def span_of(mesh, pipe):
    return next(span for span, chain in enumerate(mesh.pieces) if chain[0].link.name == pipe)


@cache
def fit_with(laws):
    """Each kind of feature is there twice: grown since the baseline, and new. Their pipes are drawn either way."""
    model, experiments = drawn()
    mesh = experiments[0].mesh
    for number, kind in enumerate(kinds_of(Feature)):
        for pipe, age in (("RA", "old"), ("TB", "new")):
            share = 0.13 + 0.76 * number / len(kinds_of(Feature))
            feature = kind(mesh, span_of(mesh, pipe), share, age, (0.4 * mesh.front_s, 0.5, 0.1))
            values = feature.prior.mean + 0.03 * (feature.prior.mean == 0)
            model = model.with_values(feature, np.append(0.06, values[1:]))
    return settled(model, experiments, laws)


def settled(model, experiments, laws):
    found = []
    for experiment in experiments:
        waves = model.waves(experiment)
        heads, flows = waves.smoothed() if laws == "square laws" else (None, None)
        found.append(replace(experiment, steady=model.steady(waves), heads=heads, flows=flows))
    return Fit(model, found)


def added(model, before):
    """What another model adds to the prediction of these waves, if the valve moves as it did."""
    after = model.waves(before.experiment)
    return before.residual - after.residual - (after.amounts - before.amounts) @ after.basis


@cache
def errors_of(element, laws):
    """For each unknown, the error of its slope as a share of it; and the size of the slope, for one spread."""
    fit = fit_with(laws)
    values, rows, slopes = fit.model.values[element], fit.rows(element), fit.posterior.slopes
    differences = np.zeros((len(rows), len(fit.residual)))
    for difference, nudge in zip(differences, np.diag(NUDGE * fit.spreads[rows]), strict=True):
        for waves, part in zip(fit.waves, fit.parts, strict=True):
            if element.acts_in(waves.experiment):
                difference[part] = added(fit.model.with_values(element, values + nudge), waves) / NUDGE
    sizes = np.linalg.norm(differences, axis=1)
    return np.linalg.norm(slopes[rows] - differences, axis=1) / np.maximum(sizes, FAINT * sizes.max(initial=0)), sizes


@pytest.mark.parametrize("laws", TOLERANCES)
@pytest.mark.parametrize("kind", kinds_of(Element), ids=lambda kind: kind.__name__)
def test_each_slope_is_the_finite_difference(kind, laws):
    present = [element for element, _ in fit_with(laws).model.all(kind)]
    assert present, f"Give the network of this test a {kind.__name__}."
    for element in present:
        errors, _ = errors_of(element, laws)
        assert {row: f"{error:.1%}" for row, error in enumerate(errors) if not error < TOLERANCES[laws]} == {}


@pytest.mark.parametrize("kind", kinds_of(Feature), ids=lambda kind: kind.__name__)
def test_each_unknown_of_a_feature_is_heard_so_that_its_slope_is_put_to_the_test(kind):
    sizes = np.max([errors_of(each, "square laws")[1] for each, _ in fit_with("square laws").model.all(kind)], axis=0)
    assert sizes.min() > 0.01


def test_the_network_has_pipes_that_run_out_of_hearing_and_loggers_with_clocks_of_their_own():
    _, (earlier, later) = drawn()
    assert (earlier.is_baseline, later.is_baseline, later.mesh.at_edge.any()) == (True, False, True)
    assert [gauge.own_clock for gauge in later.observation.trial.gauges[1:]] == [True, True]


@pytest.mark.parametrize("kind", kinds_of(Feature), ids=lambda kind: kind.__name__)
def test_a_signature_is_what_a_small_feature_in_that_cell_adds(kind):
    fit, size = settled(*drawn(), "linear"), 1e-5
    mesh, waves = fit.mesh, fit.waves[-1]
    assert kind.forms(mesh)
    for form in kind.forms(mesh):
        vectors, differences = kind.signatures(waves, form), []
        for span, share in zip(mesh.cell_spans, mesh.cell_shares, strict=True):
            feature = kind(mesh, span, share, True, form)
            differences.append(added(fit.model.with_values(feature, [size, *feature.prior.mean[1:]]), waves) / size)
        sizes = np.linalg.norm(differences, axis=1)
        errors = np.linalg.norm(vectors - differences, axis=1) / np.maximum(sizes, FAINT * sizes.max())
        assert errors.max() < TOLERANCES["linear"], (form, errors.round(3))


def test_a_hose_on_a_riser_is_the_product_of_their_transfer_matrices():
    fit = fit_with(next(iter(TOLERANCES)))
    (riser, _), circuit = next(fit.model.all(Riser)), fit.waves[0].circuit
    inertance, storage, resistance, _, foot = values = np.array([370, 2.5e-6, 80, 0, 40])
    stamp = riser.stamp(values, circuit, values)
    for s, series, shunts in zip(circuit.s[::9], stamp.series[::9], stamp.shunts.T[::9], strict=True):
        hose = linalg.expm(np.array([[0, s * inertance + resistance], [s * storage, 0]]))
        (a, b), (_, d) = np.array([[1, s * foot], [0, 1]]) @ hose
        assert [series, *shunts] == pytest.approx([1 / b, (d - 1) / b, (a - 1) / b])
