"""The protocol that every interpolation method follows."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import partial
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from scipy import sparse

from cgmviz.errors import InputError
from cgmviz.methods.pair import Pair
from cgmviz.methods.parameters import Parameter
from cgmviz.methods.result import Interpolation
from cgmviz.methods.series import Reconstruction, solve_pair
from cgmviz.model import Snapshots, Space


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
    # Whether a move can be of any length, and then stands for the quickest way.
    jumps: ClassVar[bool] = False
    # Whether people can enter and leave, where the space has an outside.
    takes_outside: ClassVar[bool] = False

    def __init_subclass__(cls) -> None:
        # Otherwise `dataclass` would give each subclass one that lists every field.
        if "__repr__" not in vars(cls):
            cls.__repr__ = cls.__repr__  # type: ignore[method-assign]

    def __repr__(self) -> str:
        """The settings that are not the defaults. A matrix or a table is given by its shape."""
        settings = ((field, getattr(self, field.name)) for field in fields(self) if field.repr)
        changed = (
            f"{field.name}={_brief(value)}"
            for field, value in settings
            if _is_array(value) or value != field.default
        )
        return f"{type(self).__name__}({', '.join(changed)})"

    def check(self, space: Space) -> None:
        """Raise an `InputError` if this method cannot heed what `space` has."""
        if space.network.outside and not self.takes_outside:
            raise InputError(
                f"{self.name} keeps everyone on the map, so it cannot take people who enter and "
                "leave. Use a chain such as the CTMC, or read the change in the total as one in "
                "the sample's size, with no outside."
            )

    @abstractmethod
    def solve(self, pair: Pair) -> Interpolation:
        """Interpolate between two histograms."""

    def solve_series(self, data: Snapshots) -> Reconstruction:
        """Interpolate through a series."""
        self.check(data.space)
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


def _is_array(value: Any) -> bool:
    return bool(getattr(value, "shape", ()))


def _brief(value: Any) -> str:
    return f"<{' × '.join(map(str, value.shape))}>" if _is_array(value) else repr(value)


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
