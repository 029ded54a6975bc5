"""The slopes that reciprocity gives, against finite differences of the model."""

from dataclasses import replace

import numpy as np
import pytest

from core import simulation as sim
from core.analysis.inversion.fit import Fit, Misfit
from core.analysis.inversion.houses import with_connections, with_house_connections
from core.analysis.inversion.jacobian import jacobian_of
from core.analysis.inversion.model import Key, Kind, Name, Scatterer
from core.analysis.inversion.prediction import Prediction
from core.analysis.inversion.priors import (
    drawn_model,
    with_scatterer,
    with_test,
    with_walls,
)
from core.analysis.inversion.signatures import Signatures
from core.analysis.preparation.preparing import Recordings, prepare
from core.networks import Node
from core.pipeline import Sensor
from tests.core.analysis.towns import LOOP, loggers_files

CHANGE_M3_S = -0.004
SIZES = {Kind.LEAK: 2e-5, Kind.STEP: 0.1, Kind.THROTTLE: 2e4, Kind.POCKET: 2e-6}


@pytest.fixture(scope="module")
def worn_loop():
    """A model with every kind of unknown, none of them at its mean, and its observation."""
    nodes = tuple(Node("B", demand_l_s=0.5) if node.name == "B" else node for node in LOOP.network.nodes)
    sensors = (*LOOP.sensors, Sensor("along", pipe="RA", position_m=200))
    setup = replace(LOOP, network=replace(LOOP.network, nodes=nodes), sensors=sensors)
    prepared = prepare(setup, Recordings(loggers_files(setup, logger=sim.Logger(100, 20)), (), ()))
    plastic = [replace(link, section=replace(link.section, material="PVC")) for link in prepared.mesh.links[2:]]
    mesh = replace(prepared.mesh, links=(*prepared.mesh.links[:2], *plastic))
    (observation,) = prepared.observations
    model = with_walls(with_test(drawn_model(mesh, observation), observation, 0), observation.rate_hz)
    model = with_house_connections(model, observation, loud=True)
    model = with_connections(model, 1, np.array([[0.7, 1.4e-5, -3.2, 0.02], [0.2, 1e-5, -2.8, 0.01]]))
    for span, (kind, size) in enumerate(SIZES.items()):
        model = with_scatterer(model, Scatterer(kind, span, False), 0.43, size, 20 * size, 0.0)
    prior = model.layout.prior
    steps = np.minimum(0.1 * np.sqrt(model.variance), 0.1 * np.abs(model.vector) + (model.vector == 0))
    moved = model.vector + steps * np.abs(np.random.default_rng(0).standard_normal(len(steps)))
    return model.with_vector(np.clip(moved, prior.low, prior.high)), observation


def predicted(model, observation, amounts=None):
    prediction = Prediction(model, observation, 0, np.ones_like(observation.data), CHANGE_M3_S, None)
    return prediction, (prediction.amounts if amounts is None else amounts) @ prediction.basis


# A leak's and a demand's slopes leave out how they shift the linear friction, which is a few percent of them.
@pytest.mark.parametrize(
    ("key", "index", "tolerance"),
    [
        (Key(Name.COMMON_SLOWNESS), 0, 0.01),
        (Key(Name.SLOWNESS), 2, 0.01),
        (Key(Name.IMPEDANCE), 2, 0.01),
        (Key(Name.FRICTION), 1, 0.01),
        (Key(Name.UNSTEADY_FRICTION), 0, 0.01),
        (Key(Name.UNSTEADY_FRICTION), 1, 0.01),
        *((Key(Name.CREEP, link), 2, 0.01) for link in (1, 2, 3)),
        (Key(Name.RINGING, 1), 4, 0.01),
        (Key(Name.HOUSES, 2), 3, 0.03),
        *((Key(Name.CONNECTIONS, 1), index, 0.03) for index in range(8)),
        *((Key(Name.HOUSE_LOSSES), index, 0.01) for index in range(3)),
        (Key(Name.WALL, 0), 0, 0.01),
        (Key(Name.WALL, 3), 5, 0.01),
        (Key(Name.SHIFT), 0, 0.01),
        (Key(Name.RISER, 0, 0), 0, 0.01),
        (Key(Name.LOGGER, 1, 0), 0, 0.01),
        (Key(Name.LOGGER, 2, 0), 1, 0.01),
        (Key(Name.DEMAND, 0, 0), 0, 0.03),
        (Key(Name.POCKET, 3), 0, 0.03),
        *((Key(name, number), 0, 0.05) for name in (Name.SIZE, Name.POSITION) for number in range(4)),
    ],
    ids=lambda value: f"{value.name.name}{value.item}" if isinstance(value, Key) else None,
)
def test_a_slope_is_the_finite_difference(worn_loop, key, index, tolerance):
    model, observation = worn_loop
    prediction, _ = predicted(model, observation)
    rows, slopes = jacobian_of(prediction)
    row = model.layout.parts[key].start + index
    step = 1e-4 * min(np.sqrt(model.variance[row]), abs(model.vector[row])) * (np.arange(len(model.vector)) == row)
    up, down = (
        predicted(model.with_vector(model.vector + sign * step), observation, prediction.amounts)[1] for sign in (1, -1)
    )
    difference = (up - down) / (2 * step[row])
    assert np.linalg.norm(slopes[: len(rows)][rows == row][0] - difference) < tolerance * np.linalg.norm(difference)


def test_a_leaks_signature_is_what_a_small_leak_there_adds(worn_loop):
    model, observation = worn_loop
    model = model.without_scatterer(2)  # a throttle's loss would move with the leak's steady flow
    ones = np.ones_like(observation.data)
    fit = Fit(model, [Misfit(observation, CHANGE_M3_S, ones, 0 * ones)])
    signatures, row = Signatures(fit), -7
    scatterer = Scatterer(Kind.LEAK, int(signatures.places.spans[row]), False)
    leaky = with_scatterer(model, scatterer, signatures.places.shares[row], 1e-8, 1e-4, 0.0)
    amounts = fit.predictions[0].amounts
    added = predicted(leaky, observation, amounts)[1] - predicted(model, observation, amounts)[1]
    assert np.linalg.norm(1e-8 * signatures.of(Kind.LEAK)[0][0][row] - added) < 0.05 * np.linalg.norm(added)
