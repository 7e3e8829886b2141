"""The protocol that every interpolation method follows."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

from cgmviz.methods.pair import Pair
from cgmviz.methods.parameters import Parameter
from cgmviz.methods.result import Interpolation
from cgmviz.methods.series import Reconstruction, pair_at
from cgmviz.model import Snapshots


@dataclass(frozen=True)
class Method(ABC):
    """A way to interpolate: a frozen dataclass whose fields are its settings, all with defaults.

    `key` names it in the CLI and in links. `name` and `colour` are the same on every page.
    `parameters` describes the fields that pages and the CLI offer.
    """

    key: ClassVar[str]
    name: ClassVar[str]
    summary: ClassVar[str]
    colour: ClassVar[str]
    parameters: ClassVar[tuple[Parameter, ...]] = ()

    @abstractmethod
    def solve(self, pair: Pair) -> Interpolation:
        """Interpolate between two histograms."""

    def solve_series(self, data: Snapshots) -> Reconstruction:
        """Interpolate through a series."""
        solve = self.solver_for(data)
        return Reconstruction(data, lambda k: solve(pair_at(data, k)))

    def solver_for(self, data: Snapshots) -> Callable[[Pair], Interpolation]:
        """What solves each pair of a series. Override it to learn from the whole series."""
        return self.solve
