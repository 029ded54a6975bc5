"""What the fit asks of an element."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from core.analysis.priors import Prior
from core.analysis.survey.circuit import Circuit, Pipes, Stamp
from core.analysis.survey.experiment import Experiment, Steady
from core.analysis.survey.waves import NUDGE, Vectors, Waves
from core.arrays import Real


class View(NamedTuple):
    """The start of a record, blurred."""

    length_s: float
    blur_s: float


class Element(ABC):
    """`values` are its own unknowns, in the order of its `prior`. It overrides the steps that it takes part in.

    `cost` is the χ² that it must explain to be in the model, and all that it pays if its prior `is_vague`.
    One that `is_clutter` is many faint echoes at random, and one that `hides_damping` takes away the later round
    trips, which show how fast the wave dies.
    `test` is the one experiment that it belongs to, if any.
    """

    prior: Prior
    cost = 0.0
    is_vague = False
    is_clutter = False
    hides_damping = False
    test: int | None = None

    def acts_in(self, experiment: Experiment) -> bool:
        return self.test in (None, experiment.number)

    def settle(self, values: Real, experiment: Experiment, steady: Steady) -> None:  # noqa: B027
        """Add to the steady flow."""

    def shape(self, values: Real, pipes: Pipes) -> None:  # noqa: B027
        """Change the pipes."""

    def connect(self, values: Real, circuit: Circuit) -> None:  # noqa: B027
        """Add to the circuit that the pipes make."""

    @abstractmethod
    def slopes(self, values: Real, waves: Waves) -> Vectors:
        """Of the data, a row for each unknown."""

    def saturation(self, values: Real) -> float:
        """By what share its whole effect is larger than its first unknown times that one's slope."""
        return 0.0

    def guesses(self, values: Real, view: View) -> Iterator[Real]:
        """Other values to start from, where the objective has several valleys in this view. NaN keeps a value."""
        return iter(())


class Lump(Element):
    """An element with a few unknowns, on one edge. Its slopes are those of its stamp, by differences."""

    @abstractmethod
    def stamp(self, values: Real, circuit: Circuit, near: Real) -> Stamp:
        """On the edge that it has at the values `near`."""

    def connect(self, values: Real, circuit: Circuit) -> None:
        circuit.add(lambda each: self.stamp(values, each, values))

    def slopes(self, values: Real, waves: Waves) -> Vectors:
        own, nudges = self.stamp(values, waves.circuit, values), NUDGE * self.prior.spread
        changes = [waves.changed(self.stamp(values + each, waves.circuit, values), own) for each in np.diag(nudges)]
        return waves.vectors(np.array(changes)) / nudges[:, None]
