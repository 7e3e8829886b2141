"""What the reader raises when only the user knows the answer."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

from cgmviz.errors import InputError
from cgmviz.io.read.options import spelled
from cgmviz.text import listed

_MOST_SPELLED = 8


class Ambiguous(InputError):
    """The files can be read in more than one way, and only the user knows which.

    `answers` maps a label for each way to the keywords that choose it. `outcomes` may say, under
    the same labels, what each way would give.
    """

    def __init__(
        self,
        cause: str,
        question: str,
        answers: Mapping[str, dict[str, Any]],
        outcomes: Mapping[str, str] | None = None,
    ) -> None:
        self.cause, self.question = cause, question
        self.answers = dict(answers)
        self.outcomes = {label: text for label, text in (outcomes or {}).items() if text}
        super().__init__(f"{cause} {question} Pass {self._ways()}.")

    def _ways(self) -> str:
        """The first answers in full, and after them the first that uses each other option."""
        ways: list[str] = []
        options, rest = set(), []
        for label, keywords in self.answers.items():
            if len(ways) >= _MOST_SPELLED and tuple(keywords) in options:
                rest.append(label)
                continue
            options.add(tuple(keywords))
            call = spelled(keywords)
            says_more = not set(re.findall(r"\w+", label)) - {"and"} <= set(
                re.findall(r"\w+", call)
            )
            about = [f"“{label}”"] * says_more
            about += filter(None, [self.outcomes.get(label)])
            ways.append(call + f" for {': '.join(about)}" * bool(about))
        return "; or ".join(ways) + f"; or likewise {listed(rest, 4)}" * bool(rest)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.cause, self.question, self.answers, self.outcomes)


def one_of(option: str, values: Mapping[str, Any] | Sequence[str]) -> dict[str, dict[str, Any]]:
    """Answers that each give `option` one of these values, which are their own labels or have one.

    >>> one_of("count", ["men"]), one_of("day_first", {"The day": True})
    ({'men': {'count': 'men'}}, {'The day': {'day_first': True}})
    """
    named = values if isinstance(values, Mapping) else {value: value for value in values}
    return {label: {option: value} for label, value in named.items()}
