"""Whether optimal transport heeds routes and barriers."""

from abc import abstractmethod
from dataclasses import dataclass, field, replace

from cgmviz.methods.base import Method
from cgmviz.methods.pair import Pair
from cgmviz.methods.parameters import Choice
from cgmviz.methods.result import Interpolation
from cgmviz.methods.series import Reconstruction
from cgmviz.model import Snapshots

WAYS = Choice(
    "ways",
    "Ways",
    "Quickest: a move costs what its quickest way does, round barriers and along routes. "
    "Straight: the textbook's straight lines, through any wall. Without routes or barriers the two "
    "are the same.",
    {"quickest": "quickest", "straight": "straight"},
)


@dataclass(frozen=True)
class ByWays(Method):
    """A method whose cost is the quickest way, unless it is told to go straight."""

    jumps = True

    ways: str = field(default="quickest", kw_only=True)

    def __post_init__(self) -> None:
        WAYS.format(self.ways)

    @abstractmethod
    def _solve(self, pair: Pair) -> Interpolation:
        """Interpolate on the network of the pair's space."""

    def solve(self, pair: Pair) -> Interpolation:
        """Interpolate between two histograms."""
        if self.ways == "straight":
            pair = replace(pair, space=pair.space.without_network())
        pair.space.network.require_ways(*pair.shares)
        return self._solve(pair)

    def solve_series(self, data: Snapshots) -> Reconstruction:
        return super().solve_series(data.without_network() if self.ways == "straight" else data)
