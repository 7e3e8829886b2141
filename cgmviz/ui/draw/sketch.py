"""All that the Draw page shows, and its form in a link."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import cgmviz as cg
from cgmviz.errors import InputError
from cgmviz.methods.base import Method
from cgmviz.methods.registry import format_method
from cgmviz.samples.drawing import PREFIX, Drawing
from cgmviz.ui.links import explore_params, linked_method

# The settings that the page has controls for, by method.
ADJUSTABLE = {"ctmc": ("q", "duration", "noise"), "barycenter": ("epsilon",)}


@dataclass(frozen=True)
class Sketch:
    """A drawing and the methods' settings. With `straight`, transport ignores walls and roads."""

    drawing: Drawing
    ctmc: Method = field(default_factory=lambda: cg.CTMC(q=3))
    # Squared, as Displacement's is: with the paper's plain distance a crowd only jumps.
    barycenter: cg.Barycenter = field(
        default_factory=lambda: cg.Barycenter(epsilon=1, cost="squared")
    )
    straight: bool = False

    @property
    def methods(self) -> tuple[Method, ...]:
        barycenter = replace(self.barycenter, ways=self._ways)
        return self.ctmc, barycenter, cg.Displacement(ways=self._ways), cg.Linear()

    @property
    def _ways(self) -> str:
        return "straight" if self.straight else "quickest"

    def explore_params(self) -> dict[str, str]:
        return explore_params(self.methods, PREFIX + self.drawing.code)

    def to_params(self, start: "Sketch") -> dict[str, str]:
        """The URL parameters for what differs from `start`."""
        usual = start._texts()
        return {name: text for name, text in self._texts().items() if text != usual[name]}

    def with_params(self, params: Mapping[str, str]) -> tuple["Sketch", list[str]]:
        """This sketch as a link changes it, and a notice for each parameter that was not used."""
        sketch, notices = self, []
        for name in self._texts().keys() & params.keys():
            try:
                sketch = sketch._with(name, params[name])
            except InputError as error:
                notices.append(f"The link's {name} was not used. {str(error)[:300]}")
        return sketch, sorted(notices)

    def _texts(self) -> dict[str, str]:
        settings = {key: format_method(getattr(self, key)).partition(":")[2] for key in ADJUSTABLE}
        # The drawing goes last, so that a link which a mail has cut short fails its checksum.
        return settings | {"ways": self._ways, "drawing": self.drawing.code}

    def _with(self, name: str, text: str) -> "Sketch":
        if name == "drawing":
            return replace(self, drawing=Drawing.parse(text))
        if name == "ways":
            if text not in ("quickest", "straight"):
                raise InputError(f"It must be quickest or straight, but is “{text[:40]}”.")
            return replace(self, straight=text == "straight")
        given = linked_method(f"{name}:{text}")
        settings = {setting: getattr(given, setting) for setting in ADJUSTABLE[name]}
        return replace(self, **{name: replace(getattr(self, name), **settings)})
