"""Matches a table's ids with those of a map."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations, product

import pandas as pd

from cgmviz.arrays import Ints
from cgmviz.io.read.content import Table, first_rows
from cgmviz.io.read.times.parsing import is_time
from cgmviz.io.read.values.ids import Key, Keys, key_of, parts_of
from cgmviz.io.read.values.vocabulary import informative
from cgmviz.lazy import cached_property

_LABELLED = re.compile(r"^\.*(?:\d{7}US(\d+)|([A-Z]{0,3}\d{2,}) (?:- )?[^\W\d]{2}.*)$")
_LONGEST_PART = 7
_MOST_PARTS = 3
_SAMPLED_IDS = 200
_Cut = tuple[tuple[int, ...], tuple[str, ...]]


@dataclass(frozen=True, eq=False)
class Join:
    """`own` identifies a place in the table, and `key` the same one in `outlines`."""

    own: Key
    outlines: Table
    key: Key

    @property
    def columns(self) -> tuple[str, ...]:
        return self.own.columns

    def match(self, table: Table) -> "Match":
        mine, my_ids, my_keys = self.own.distinct(table)
        theirs, their_ids, their_keys = self.key.distinct(self.outlines)
        whole = len(self.own.columns) == len(self.key.columns)
        if whole and len(set(their_keys)) < len(set(their_ids)):  # 01 and 1 are two places here.
            uses = Counter(dict(zip(their_ids, their_keys, strict=True)).values())
            my_keys, their_keys = (
                [name if uses[key] > 1 else key for name, key in zip(*own, strict=True)]
                for own in ((my_ids, my_keys), (their_ids, their_keys))
            )
        wanted = set(my_keys) - {""}
        shared = {k: name for k, name in zip(their_keys, their_ids, strict=True) if k in wanted}
        index = pd.Index(list(shared), dtype=object)
        rows = index.get_indexer(my_keys)[mine], index.get_indexer(their_keys)[theirs]
        return Match(*rows, list(shared.values()), wanted, set(their_keys) - {""})


@dataclass(frozen=True, eq=False)
class Match:
    """The `ids` that both have, and the position among them of each row of either, or -1."""

    mine: Ints
    theirs: Ints
    ids: list[str]
    my_keys: set[str]
    their_keys: set[str]

    @cached_property
    def outline_of(self) -> Ints:
        """For each id, the first row of the map that has it."""
        return first_rows(self.theirs)

    def agrees(self, other: "Match") -> bool:
        """Whether `other` puts nearly every row in the same place, or in a larger one round it."""
        step = max(1, len(self.mine) // 10_000)
        mine, others = self.mine[::step], other.mine[::step]
        both = (mine >= 0) & (others >= 0)
        same = other.theirs[self.outline_of[mine[both]]] == others[both]
        return bool(both.any() and same.mean() >= 0.9)


def overlap(one: set[str], other: set[str]) -> float:
    """The share of the smaller set that is in the larger."""
    return len(one & other) / max(1, min(len(one), len(other)))


def split_joins(table: Table, mine: Keys, outlines: Table, theirs: Keys) -> Iterator[Join]:
    """Joins on ids that either side has in parts, such as a state and a county's number in it."""
    partial = [
        (a, b)
        for (a, own), (b, other) in product(mine.items(), theirs.items())
        if 1 < outlines.variety(b) < len(outlines.frame) and overlap(own, other) >= 0.5
    ]
    for size in range(2, _MOST_PARTS + 1):
        for pairs in combinations(partial[:10], size):
            own, other = zip(*pairs, strict=True)
            if len(set(own)) == len(set(other)) == size:
                yield Join(Key(own), outlines, Key(other))
    for whole, parts in _cut_to_fit(outlines, theirs, mine):
        yield Join(parts, outlines, whole)
    for whole, parts in _cut_to_fit(table, mine, theirs):
        yield Join(whole, outlines, parts)


def _cut_to_fit(table: Table, wholes: Keys, others: Keys) -> Iterator[tuple[Key, Key]]:
    """Ways to cut a column's ids so that each part is found in one of the `others`."""
    for name in wholes:
        labels = table.distinct(name)[1]
        labels = [label for label in labels[:: max(1, len(labels) // _SAMPLED_IDS)] if label]
        for cuts, columns in _cuts(labels, others, _MOST_PARTS - 1) if len(labels) > 1 else ():
            if len(set(columns)) == len(columns):
                yield Key((name,), cuts), Key(columns)


def _cuts(labels: list[str], others: Keys, most: int) -> Iterator[_Cut]:
    def holders(texts: tuple[str, ...]) -> list[str]:
        keys = set(map(key_of, texts))
        return [name for name, own in others.items() if overlap(keys, own) >= 0.5][:4]

    for count in range(1, most + 1):
        parts = [parts_of(label, (0,) * count) for label in labels]
        if parts := [own for own in parts if len(own) == count + 1]:
            for columns in product(*map(holders, zip(*parts, strict=True))):
                yield (0,) * count, columns
    for length in range(1, min(_LONGEST_PART + 1, max(map(len, labels)))):
        heads, tails = zip(*(parts_of(label, (length,)) for label in labels), strict=True)
        if last := holders(tails):
            before: list[_Cut] = [((), (name,)) for name in holders(heads)]
            before += (
                [way for way in _cuts(list(heads), others, most - 1) if all(way[0])]
                if most > 1
                else []
            )
            for (cuts, columns), name in product(before, last):
                yield (*cuts, length), (*columns, name)


def with_bare_codes(table: Table) -> Table:
    """Add a column of codes for labels such as "091 Helsinki" and "0500000US06001"."""
    for name in table.columns[:10]:
        texts = informative(table.sample(name, 20))
        if texts and all(re.fullmatch(_LABELLED, t) and not is_time(t) for t in texts):
            codes = table.frame[name].str.replace(_LABELLED, r"\1\2", regex=True)
            table = replace(table, frame=table.frame.assign(**{f"{name} code": codes}))
    return table
