"""Widgets whose values live in the address, and come back after a visit to another page."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

import streamlit as st

from cgmviz.errors import InputError
from cgmviz.text import escape_markdown
from cgmviz.ui.history import last_return
from cgmviz.ui.widgets import Draw, held

_Value = TypeVar("_Value")


@dataclass(frozen=True)
class Linked:
    """The settings of one `page`. Each has a `name`, which is its URL parameter.

    `draw` is a Streamlit widget, and `more` holds its other keywords.
    """

    page: str

    def pick(
        self,
        draw: Draw,
        name: str,
        label: str,
        options: Mapping[_Value, str],
        default: _Value,
        **more: Any,
    ) -> _Value:
        """One of `options`, which gives the words to show for each."""
        value = self.read(name, _among(options), default)
        self._held(draw, name, value)(label, list(options), format_func=options.__getitem__, **more)
        return value

    def slide(
        self, name: str, label: str, stops: Iterable[float], default: float, **more: Any
    ) -> float:
        """One of a few numbers, on a slider."""
        options = {stop: f"{stop:,.12g}" for stop in stops}
        return self.pick(st.select_slider, name, label, options, default, **more)

    def toggle(self, name: str, label: str, default: bool, **more: Any) -> bool:
        return self.enter(st.toggle, name, label, _among((True, False)), default, **more)

    def whole(self, name: str, label: str, allowed: range, **more: Any) -> int:
        """A whole number, which starts as the first that is `allowed`."""
        limits = {"min_value": allowed[0], "max_value": allowed[-1]}
        parse = _among(allowed)
        return self.enter(st.number_input, name, label, parse, allowed[0], **limits, **more)

    def enter(
        self,
        draw: Draw,
        name: str,
        label: str,
        parse: Callable[[str], _Value],
        default: _Value,
        **more: Any,
    ) -> _Value:
        """Any value that `parse` reads from the address without raising `InputError`."""
        value = self.read(name, parse, default)
        self._held(draw, name, value)(label, **more)
        return value

    def read(self, name: str, parse: Callable[[str], _Value], default: _Value) -> _Value:
        """A setting's value. One that a link got wrong is reported and dropped."""
        # While its widget is on show the address decides, as when a link leads to this page.
        if name not in st.query_params and name in self._memory:
            if self._key(name) in st.session_state:
                self.forget(name)
            else:
                st.query_params[name] = self._memory[name]
        if name not in st.query_params:
            return default
        text = self._memory[name] = st.query_params[name]
        try:
            return parse(text)
        except InputError as error:
            self.forget(name)
            message = escape_markdown(f"The link's {name} was not used. {error}")
            st.warning(message, icon=":material/link_off:")
            return default

    def write(self, name: str, value: object) -> None:
        st.query_params[name] = self._memory[name] = _text(value)

    def forget(self, name: str) -> None:
        self._memory.pop(name, None)
        if name in st.query_params:
            del st.query_params[name]

    def tie(self, prefixes: tuple[str, ...], source: Hashable) -> None:
        """Forget the settings whose names start so when `source`, such as their data, changes."""
        key = self._key(f"source of {prefixes}")
        if st.session_state.setdefault(key, source) != source:
            st.session_state[key] = source
            for name, text in list(self._memory.items()):
                # A value that is new in the address came with the link that changed the source.
                if name.startswith(prefixes) and st.query_params.get(name, text) == text:
                    self.forget(name)

    @property
    def _memory(self) -> dict[str, str]:
        key, returned = f"{self.page}-linked", last_return(self.page)
        if key not in st.session_state or st.session_state[key][0] != returned:
            st.session_state[key] = (returned, {})
        memory: dict[str, str] = st.session_state[key][1]
        return memory

    def _key(self, name: str) -> str:
        return f"{self.page}-{name}"

    def _held(self, draw: Draw, name: str, value: object) -> Draw:
        return held(draw, self._key(name), value, lambda new: self.write(name, new))


def _among(options: Iterable[_Value]) -> Callable[[str], _Value]:
    def parse(text: str) -> _Value:
        known = {_text(option): option for option in options}
        if text not in known:
            words = list(known)
            listed = ", ".join(words if len(words) <= 12 else [*words[:3], "…", words[-1]])
            raise InputError(f"It must be one of {listed}, but is “{text[:40]}”.")
        return known[text]

    return parse


def _text(value: object) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    return f"{value:.12g}" if isinstance(value, float) else str(value)
