"""The recorded releases, as parameters of tests."""

import json
import tomllib
from functools import cache
from pathlib import Path

import pytest

HERE = Path(__file__).parent
RELEASES = sorted(path.parent for path in HERE.glob("*/api.json"))
_AMENDMENTS = tomllib.loads((HERE / "amendments.toml").read_text(encoding="utf-8"))


@cache
def recorded(release, file):
    return json.loads((release / file).read_text(encoding="utf-8"))


def each(file, part=None, having=None):
    """Run a test on every `release`, with the `name` and the `promise` of each entry in a file."""
    cases = []
    for release in RELEASES:
        entries = recorded(release, file)[part] if part else recorded(release, file)
        if isinstance(entries, list):
            entries = {
                " ".join(entry.split()[:3]) + f" #{k}": entry for k, entry in enumerate(entries)
            }
        cases += [
            pytest.param(release, name, promise, id=f"{release.name}-{name}")
            for name, promise in entries.items()
            if having is None or having in promise
        ]
    assert cases, f"no release has {part or having} in {file}"
    return pytest.mark.parametrize(("release", "name", "promise"), cases)


def amended(value, release, *path):
    """`value`, unless amendments.toml replaces it."""
    entry = _AMENDMENTS
    for key in (release.name, *path):
        if key not in entry:
            return value
        entry = entry[key]
    assert entry["reason"].strip()
    return entry["value"]
