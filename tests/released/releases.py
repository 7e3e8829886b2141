"""The recorded releases, as parameters of tests."""

import json
from functools import cache
from pathlib import Path

import pytest

HERE = Path(__file__).parent
CURRENT = HERE / "d78ba72"
EXPECTED = "exports/expected.json"


@cache
def recorded(file, release=CURRENT):
    return json.loads((release / file).read_text(encoding="utf-8"))


def each(file, part=None, having=None):
    """Run a test with the `name` and the `promise` of each entry in a recorded file."""
    entries = recorded(file)[part] if part else recorded(file)
    if isinstance(entries, list):
        entries = {" ".join(one.split()[:3]) + f" #{k}": one for k, one in enumerate(entries)}
    cases = [(name, one) for name, one in entries.items() if having is None or having in one]
    assert cases, f"{file} has no {part or having}"
    return pytest.mark.parametrize(("name", "promise"), cases, ids=[name for name, _ in cases])


def each_stored(having="sha256"):
    """Run a test with the `path` and the `promise` of each file that any release wrote."""
    cases = [
        pytest.param(release / "exports" / name, promise, id=f"{release.name}-{name}")
        for release in sorted(path.parents[1] for path in HERE.glob(f"*/{EXPECTED}"))
        for name, promise in recorded(EXPECTED, release).items()
        if having in promise
    ]
    assert cases
    return pytest.mark.parametrize(("path", "promise"), cases)
