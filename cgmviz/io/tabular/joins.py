"""Matches a table's ids with those of a geometry file."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from cgmviz.arrays import Ints
from cgmviz.errors import InputError
from cgmviz.io import vocabulary
from cgmviz.io.content import Table, first_rows
from cgmviz.io.numbers import is_numeric
from cgmviz.io.options import Ambiguous, Reading, listed
from cgmviz.io.times.names import series_in
from cgmviz.io.times.parsing import is_time
from cgmviz.io.vocabulary import folded, informative
from cgmviz.text import restore_cell

_WHOLE = re.compile(r"""(?:'|=")?0*(\d+?)(?:[.,]0+)?"?""")
_LABELLED = re.compile(r"^(?:\d{7}US(\d+)|([A-Z]{0,3}\d{2,}) (?:- )?[^\W\d]{2}.*)$")
_Pair = tuple[str, str]
_GROUPED = re.compile(r"\d{1,3}(?:[, \xa0]\d{3})+")


@dataclass(frozen=True, eq=False)
class Join:
    """`columns` holds the table's column of ids, and `key` is that of `outlines`."""

    columns: tuple[str]
    outlines: Table
    key: str

    def match(self, table: Table) -> tuple[Ints, Ints, list[str]]:
        """The ids that both have, with the position among them of each row of either, or -1."""
        (mine, my_ids), (theirs, their_ids) = (
            table.distinct(self.columns[0]),
            self.outlines.distinct(self.key),
        )
        my_keys, their_keys = _comparable(my_ids, their_ids)
        wanted = set(my_keys) - {""}
        shared = {
            key: name for key, name in zip(their_keys, their_ids, strict=True) if key in wanted
        }
        index = pd.Index(list(shared), dtype=object)
        positions = index.get_indexer(my_keys)[mine], index.get_indexer(their_keys)[theirs]
        return *positions, list(shared.values())


def key_of(text: str) -> str:
    """An id without what spreadsheets do to it: 007, 7 and 7.0 are the same."""
    if text.isdigit() and text.isascii():
        return text.lstrip("0") or "0"
    text = folded(restore_cell(text))
    match = _WHOLE.fullmatch(re.sub(r"\D", "", text) if _GROUPED.fullmatch(text) else text)
    return match[1] if match else text


def _comparable(mine: list[str], theirs: list[str]) -> tuple[list[str], list[str]]:
    keys = list(map(key_of, theirs))
    if len(set(keys)) < len(set(theirs)):  # 01 and 1 are two places here.
        return mine, theirs
    return list(map(key_of, mine)), keys


def find_join(table: Table, outlines: Table, reading: Reading) -> Join | None:
    """The two columns that share the most ids, or None if no two share any."""
    options = reading.options
    mine = [table.column(options.cell, "cell")] if options.cell else _id_columns(table, outlines)
    theirs = [outlines.column(options.join, "join")] if options.join else outlines.columns[:100]
    reading.offers["join"] = outlines.columns
    my_keys = {name: _keys(table, name) for name in mine}
    their_keys = {name: _keys(outlines, name) for name in theirs}
    pairs = [(a, b) for a in mine for b in theirs]
    shared = {(a, b): len(my_keys[a] & their_keys[b]) for a, b in pairs}
    if not any(shared.values()):
        return None
    # Row numbers match any other row numbers, so true ids under one name come before them.
    alike = [(a, b) for a, b in pairs if folded(a) == folded(b) and shared[a, b]]
    most = max(shared.values())
    best = [pair for pair in alike if shared[pair] >= 0.5 * most] or pairs
    best = [pair for pair in best if shared[pair] == max(map(shared.__getitem__, best))]
    if not set(best) & set(alike) and _count_up(my_keys[best[0][0]]):
        rivals = [pair for pair in pairs if 0.5 * most <= shared[pair] < most]
        best += [pair for pair in rivals if _contradicts(pair, best[0], table, outlines)]
    if options.unplaced is None:
        _check_not_shifted(my_keys[best[0][0]], their_keys[best[0][1]], *best[0])
    joins = [Join((a,), outlines, b) for a, b in best]
    if len({_destinations(join, table).tobytes() for join in joins}) > 1:
        ways = {f"{a} = {b}": (a, b) for a, b in best}
        cause = f"The ids match in several ways, which give different maps: {listed(ways)}."
        raise Ambiguous(cause, "Which is right?", "cell", ways, paired="join")
    return joins[0]


def _contradicts(pair: _Pair, best: _Pair, table: Table, outlines: Table) -> bool:
    """Whether another of the table's columns sends most of the rows that it places elsewhere."""
    own, other = (_destinations(Join((a,), outlines, b), table) for a, b in (pair, best))
    return pair[0] != best[0] and 2 * ((own >= 0) & (own != other)).sum() > (own >= 0).sum()


def _count_up(keys: set[str]) -> bool:
    """Whether ids are mere row numbers."""
    return any(all(str(n + start) in keys for n in range(len(keys))) for start in (0, 1))


def _check_not_shifted(mine: set[str], theirs: set[str], column: str, key: str) -> None:
    """Rows numbered from 0 match nearly all of those numbered from 1, each with the wrong one."""
    if len(mine) == len(theirs) and mine != theirs and _count_up(mine) and _count_up(theirs):
        raise Ambiguous(
            f"{column!r} counts from {min(mine)} but the map's {key!r} from {min(theirs)}, which "
            "would put every count in the cell next to its own. Renumber one of them.",
            "Or are the ids right as they are?",
            "unplaced",
            {"They are right: leave out the one with no match": "drop"},
        )


def with_bare_codes(table: Table) -> Table:
    """Add a column of codes for labels such as "091 Helsinki" and "0500000US06001"."""
    for name in table.columns[:10]:
        texts = informative(table.sample(name, 20))
        if texts and all(re.fullmatch(_LABELLED, t) and not is_time(t) for t in texts):
            codes = table.frame[name].str.replace(_LABELLED, r"\1\2", regex=True)
            table = replace(table, frame=table.frame.assign(**{f"{name} code": codes}))
    return table


def _keys(table: Table, column: str) -> set[str]:
    return set(map(key_of, table.distinct(column)[1])) - {""}


def _destinations(join: Join, table: Table) -> Ints:
    """The row of the geometry that each of the table's rows goes to."""
    mine, theirs, _ = join.match(table)
    return np.append(first_rows(theirs), -1)[mine]


def _id_columns(table: Table, outlines: Table) -> list[str]:
    """The columns that could hold ids. Counts and hours could match row numbers by chance."""
    timed = {name for group in series_in(table.columns) if group.is_clear for name in group.columns}
    shared = set(map(folded, outlines.columns))
    others = [
        name
        for name in table.columns
        if name not in timed
        and vocabulary.time_unit(name) is None
        and (vocabulary.is_id(name) or not vocabulary.says(name, vocabulary.COUNT))
    ]
    return [
        name
        for position, name in enumerate(others[:100])
        if position == 0
        or vocabulary.is_id(name)
        or folded(name) in shared
        or not is_numeric(table, name)
    ]


def no_match(table: Table, outlines: Table, reading: Reading) -> InputError:
    def examples(source: Table, names: list[str]) -> str:
        return "; ".join(f"{n!r} has {listed(source.distinct(n)[1][:2])}" for n in names[:3])

    cell, join = reading.options.cell, reading.options.join
    mine = [table.column(cell, "cell")] if cell else _id_columns(table, outlines)
    theirs = [outlines.column(join, "join")] if join else outlines.columns
    return InputError(
        f"No id in {table.name!r} ({examples(table, mine) or 'no column of ids'}) matches one in "
        f"{outlines.name!r} ({examples(outlines, theirs) or 'no attributes'}). Check that the "
        "files belong together, or name the columns to join with cell and join (--cell, --join)."
    )
