"""Links into the Explore page."""

from collections.abc import Sequence

from cgmviz.errors import InputError
from cgmviz.methods.base import Method
from cgmviz.methods.parameters import Number
from cgmviz.methods.registry import format_method, parse_method

MAX_PANELS = 4
OBSERVED = "observed"


def explore_params(
    methods: Sequence[Method | None],
    data_key: str,
    pair: tuple[int, int] | None = None,
) -> dict[str, str]:
    """The URL parameters that open Explore with a panel for each of the first four `methods`.

    None stands for the observed snapshots. `pair` holds the positions of two snapshots; without
    it the whole series plays.

    >>> import cgmviz as cg
    >>> explore_params([cg.Linear(), None], "city", pair=(7, 9))
    {'data': 'city', 'panel1': 'linear', 'panel2': 'observed', 'pair': '7-9'}
    """
    return {"data": data_key} | view_params(methods, pair)


def view_params(methods: Sequence[Method | None], pair: tuple[int, int] | None) -> dict[str, str]:
    """The parameters for the panels and the pair alone."""
    params = {
        f"panel{number}": OBSERVED if method is None else format_method(method)
        for number, method in enumerate(methods[:MAX_PANELS], 1)
    }
    if pair is not None:
        params["pair"] = f"{pair[0]}-{pair[1]}"
    return params


def linked_method(text: str) -> Method:
    """The method in a link. The sliders' ends bound it, and so how long a link can take."""
    method = parse_method(text)
    for parameter in method.parameters:
        # A length's slider has ends that depend on the data.
        if not isinstance(parameter, Number) or parameter.unit == "metres":
            continue
        value = getattr(method, parameter.name)
        if value and not parameter.low <= value <= parameter.high:
            raise InputError(
                f"{parameter.name} must be from {parameter.low:g} to {parameter.high:g}, "
                f"but got {value:g}."
            )
    return method
