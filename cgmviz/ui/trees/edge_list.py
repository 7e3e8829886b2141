"""Trees as users type them: one edge a line."""

import csv
import math
from itertools import pairwise
from string import ascii_uppercase

from cgmviz.errors import InputError
from cgmviz.methods.chains.topology import Tree

Edges = list[tuple[str, str, float]]

MAX_NODES = 25


def parse_edges(text: str) -> Edges:
    """The edges of one tree, from lines of two names and an optional length, 1 by default.

    Commas separate them, or spaces on a line with no comma. Quotes keep a name together.

    >>> parse_edges('home, "work, east", 0.5\\nhome gym')
    [('home', 'work, east', 0.5), ('home', 'gym', 1.0)]
    """
    lines = enumerate(text.expandtabs(1).splitlines(), 1)
    edges = [_edge(number, line.strip()) for number, line in lines if line.strip()]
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


def _edge(number: int, line: str) -> tuple[str, str, float]:
    reader = csv.reader([line], delimiter="," if "," in line else " ", skipinitialspace=True)
    fields = [field.strip() for field in next(reader)]
    if len(fields) not in (2, 3) or not all(fields[:2]):
        raise InputError(
            f"Line {number} must hold two node names and, if you like, a length, but reads "
            f"“{line[:60]}”. Write it like this: home, work, 0.5"
        )
    u, v, written = (*fields, "")[:3]
    try:
        length = float(written or 1)
    except ValueError:
        length = math.nan
    if not 0 < length < math.inf:
        raise InputError(
            f"The length on line {number} must be a number above 0, but is “{written[:30]}”. "
            "Write it like this: home, work, 0.5"
        )
    return u, v, length
