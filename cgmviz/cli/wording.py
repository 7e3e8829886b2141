"""The library's messages in the words of the command line."""

import re

_SETTING = re.compile(r"`([a-z_]+)(?:=([^`]+))?`")
_FLAGS = {name: f"--{name}" for name in ("step", "speedup", "turnover")}
_WORDS = {
    "`total`": "in noise=poisson:5000people",
    "`calibrated=True`": "no :paper after the noise model",
    "`calibrated=False`": ":paper after the noise model",
}
_SWITCHES = {"True": "yes", "False": "no"}


def in_words(message: str) -> str:
    """A setting that `message` names in backticks is an option, or else goes after a method.

    >>> in_words("Shorten `step`, or try `debiased=False`.")
    'Shorten --step, or try debiased=no.'
    """

    def restate(match: re.Match[str]) -> str:
        name, value = match[1], match[2] and _SWITCHES.get(match[2], match[2].strip("'\""))
        words = filter(None, [_FLAGS.get(name, name), value])
        return _WORDS.get(match[0]) or (" " if name in _FLAGS else "=").join(words)

    return _SETTING.sub(restate, message)
