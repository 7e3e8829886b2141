"""Trees as users type them: one edge a line."""

import csv
import math
import re
from itertools import pairwise
from string import ascii_uppercase

from cgmviz.errors import InputError
from cgmviz.methods.chains.topology import Tree

Edges = list[tuple[str, str, float]]

MAX_NODES = 25

# A barycenter weighs a leaf by 1 / length, which must stay finite beside the others' weights.
_SHORTEST = 1e-12
_ARROW = re.compile(r"\s*(?:[-=]+>|→)\s*|\s+[-–—]+\s+")
# A whole number after a space could be part of a name, as in "Gate 2".
_LENGTH = re.compile(r"(?:\s*[,;]\s*|:\s+|\s+(?=\d*\.\d))([-+]?[\d.][\d.eE+-]*)$")


def parse_edges(text: str) -> Edges:
    """The edges of one tree, from lines of two names and an optional length, 1 by default.

    Commas, arrows or dashes separate the names, or else spaces. Quotes keep a name together.

    >>> parse_edges('home, "work, east", 0.5\\nhome gym')
    [('home', 'work, east', 0.5), ('home', 'gym', 1.0)]
    >>> parse_edges("Old Town -> Gate 2 - quay, 0.5")
    [('Old Town', 'Gate 2', 0.5), ('Gate 2', 'quay', 0.5)]
    """
    lines = enumerate(text.expandtabs(1).splitlines(), 1)
    edges = [
        edge for number, line in lines if line.strip() for edge in _edges(number, line.strip())
    ]
    if not edges:
        raise InputError("The edge list is empty. Type one edge a line, such as: home, work")
    if (count := len(Tree.of(edges).index)) > MAX_NODES:
        raise InputError(
            f"The page draws up to {MAX_NODES} nodes, but the list has {count}. Remove some "
            "edges, or call cgmviz.propagate from Python."
        )
    return edges


def star(leaves: int) -> Edges:
    return [("Centre", name, 1.0) for name in ascii_uppercase[:leaves]]


def path(nodes: int) -> Edges:
    return [(u, v, 1.0) for u, v in pairwise(ascii_uppercase[:nodes])]


def nodes_of(edges: Edges) -> list[str]:
    """The nodes in the order in which they first appear."""
    return list(dict.fromkeys(node for u, v, _ in edges for node in (u, v)))


def _edges(number: int, line: str) -> Edges:
    names, written = _fields(line)
    if len(names) < 2 or not all(names):
        raise InputError(
            f"Line {number} must hold two node names and, if you like, a length, but reads "
            f"“{line[:60]}”. Write it like this: home, work, 0.5"
        )
    try:
        length = float(written or 1)
    except ValueError:
        length = math.nan
    if not _SHORTEST <= length < math.inf:
        rule = f"at least {_SHORTEST:g}" if 0 < length < _SHORTEST else "a number above 0"
        raise InputError(
            f"The length on line {number} must be {rule}, but is “{written[:30]}”. "
            "Write it like this: home, work, 0.5"
        )
    return [(u, v, length) for u, v in pairwise(names)]


def _fields(line: str) -> tuple[list[str], str]:
    """The names along a line, or none if it has too many fields, and its length as written."""
    length = _LENGTH.search(line)
    joined = line[: length.start()] if length else line
    if not set(joined) & set(',"'):
        # Alone on its line, "a-b" can only be an edge. Elsewhere it is a name.
        names = line.split("-") if re.fullmatch(r"\w+-\w+", line) else _ARROW.split(joined)
        if len(names) > 1:
            return names, length[1] if length else ""
    reader = csv.reader([line], delimiter="," if "," in line else " ", skipinitialspace=True)
    fields = [field.strip() for field in next(reader)]
    return fields[:2] if len(fields) <= 3 else [], "".join(fields[2:3])
