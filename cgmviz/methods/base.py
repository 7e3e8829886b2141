"""The protocol that every interpolation method follows."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import partial
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from scipy import sparse

from cgmviz.methods.pair import Pair
from cgmviz.methods.parameters import Parameter
from cgmviz.methods.result import Interpolation
from cgmviz.methods.series import Reconstruction, solve_pair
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
        return Reconstruction(data, partial(solve_pair, self.solver_for(data), data))

    def solver_for(self, data: Snapshots) -> Callable[[Pair], Interpolation]:
        """What solves each pair of a series. Override it to learn from the whole series."""
        return self.solve


class ComparedByContent:
    """Equality and hashing for a method that may hold a matrix or a table, which have neither."""

    def __eq__(self, other: Any) -> bool:
        return type(other) is type(self) and _settings(self) == _settings(other)

    def __hash__(self) -> int:
        return hash(_settings(self))


def _settings(method: Any) -> tuple[Any, ...]:
    return tuple(_content(getattr(method, field.name)) for field in fields(method))


def _content(value: Any) -> Any:
    if isinstance(value, pd.DataFrame):
        return tuple(value.columns), pd.util.hash_pandas_object(value).to_numpy().tobytes()
    if sparse.issparse(value):
        labels = getattr(value, "labels", None)
        entries = np.array(sparse.find(value)).tobytes()
        return value.shape, entries, None if labels is None else tuple(labels)
    return value
