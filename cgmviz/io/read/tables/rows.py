"""Which rows count: filters, totals, and rows with no place or time."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from cgmviz.arrays import Bools, Floats, Ints
from cgmviz.errors import InputError
from cgmviz.io.read.content import Table, as_text, combined
from cgmviz.io.read.options import Reading
from cgmviz.io.read.questions import Ambiguous, one_of
from cgmviz.io.read.values.ids import key_of
from cgmviz.io.read.values.lexicon import MEAN
from cgmviz.io.read.values.numbers import is_numeric, numbers
from cgmviz.io.read.values.vocabulary import folded, is_missing, is_total
from cgmviz.text import counted, listed

_MAX_CATEGORIES = 60
_SMALL_LOSS = 0.02


def filtered(table: Table, reading: Reading) -> Table:
    """The rows that `where` keeps."""
    kept, rules = np.ones(len(table.frame), dtype=bool), []
    for name, wanted in (reading.options.where or {}).items():
        column = table.column(str(name), "where")
        codes, labels = table.distinct(column)
        reading.filters[column] = _in_order(labels)
        values = [as_text(v) for v in (wanted if isinstance(wanted, list | tuple) else [wanted])]
        exact = set(values) <= set(labels)
        hits = (
            np.isin(labels, values)
            if exact
            else np.isin([*map(key_of, labels)], [*map(key_of, values)])
        )
        kept &= hits[codes]
        rules.append(f"{column} = {' or '.join(values)}")
        if not kept.any():
            raise InputError(
                f"No row has {' and '.join(rules)}. Change `where`: {column!r} has "
                f"{listed(_in_order(labels), 10)}."
            )
    if rules:
        reading.note(f"Kept the {kept.sum():,} of {len(kept):,} rows with {' and '.join(rules)}.")
    return table.rows(kept) if rules else table


def _in_order(labels: list[str]) -> list[str]:
    return sorted(set(labels), key=lambda label: (not label.isdigit(), label.zfill(20)))


def offer_filters(table: Table, taken: set[str], reading: Reading) -> None:
    for name in [name for name in table.columns if name not in taken][:40]:
        few = len(set(table.sample(name))) <= _MAX_CATEGORIES
        if few and name not in reading.filters and table.frame[name].dtype.kind != "f":
            labels = table.distinct(name)[1]
            # A column with suppression marks among its numbers holds counts, however few.
            few = 1 < len(labels) <= min(_MAX_CATEGORIES, len(table.frame) / 2)
            if few and not ("*" in labels and is_numeric(table, name)):
                reading.filters[name] = _in_order(labels)


def labelled(table: Table, columns: list[str], test: Callable[[str], bool]) -> Bools:
    """The rows in which one of the columns has a label that passes the test."""
    hit = np.zeros(len(table.frame), dtype=bool)
    for name in columns:
        if table.frame[name].dtype.kind in "fiuM":
            hit |= table.frame[name].isna().to_numpy() & test("")
        else:
            codes, labels = table.distinct(name)
            hit |= np.array([not t[:1].isdigit() and test(t) for t in labels], dtype=bool)[codes]
    return hit


def without_totals(
    table: Table,
    place: list[str],
    time: list[str],
    counts: list[str],
    mapped: Bools | None,
    reading: Reading,
) -> Table:
    """Leave out rows that say "Total" for a place or time, or beside a blank or summed one.

    A row that is `mapped` has an outline, so its place is real even if it is called "All Saints".
    """
    words = [name for name in table.columns[:5] if not is_numeric(table, name)]
    total, blank = labelled(table, place, is_total), labelled(table, place, is_missing)
    if mapped is not None:
        total, blank = total & ~mapped, blank & ~mapped
    total, blank = (
        total | labelled(table, time, is_total),
        blank | labelled(table, time, is_missing),
    )
    said = labelled(table, words, is_total)
    total |= blank & said
    if place and counts and mapped is None and not total.any():
        sites = combined(map(table.codes, place))
        means = labelled(table, words, lambda text: folded(text) in MEAN)
        means &= len(np.unique(sites[means])) == 1
        with suppress(InputError):
            total = means | _summed(table, sites, said, ~means, place, counts)
    if total.all() or not total.any():
        return table
    reading.note(f"Left out {counted(int(total.sum()), 'row')} of totals.")
    return table.rows(~total)


def _summed(
    table: Table, sites: Ints, said: Bools, kept: Bools, place: list[str], counts: list[str]
) -> Bools:
    """Rows that say "Total", or else the first or last place's, if they sum the others `kept`."""
    amounts = np.nansum(numbers(table, counts[:: max(1, len(counts) - 1)], Reading()), axis=1)
    named = said.any() and not said.all()
    total = said if named else sites == max(sites[[-1, 0]], key=np.bincount(sites, amounts).item)
    rest = kept & ~total
    own, others = amounts[total].sum(), amounts[rest].sum()
    if own <= 0 or not np.isclose(own, others, rtol=0.01 if named else 1e-6):
        return total & False
    if named:  # A category "Total" shares all places, but averaged coordinates at most one.
        spread = np.ptp(sites[total]) > 0
        return total & (not (spread and np.isin(sites[total], sites[rest]).any()))
    xy = numbers(table, place, Reading(), grouped=False)
    at, around = xy[total], xy[rest]
    nearest, extent = np.abs(around - at[0]).min(axis=0), np.ptp(around, axis=0)
    summed = np.allclose(np.nansum(at, axis=0), np.nansum(around, axis=0), rtol=1e-6)
    averaged = len(place) == 2 and (np.abs(around.mean(axis=0) - at[0]) <= extent / 10).all()
    # A true cell may hold such a sum by chance, but it lies in line with the others.
    if sites.max() > 3:
        return total & (summed or (averaged and nearest.any()))
    return total & (summed and (nearest > extent).any())


def filled_down(table: Table, keys: list[str], reading: Reading) -> Table:
    """Repeat a label that heads a block of rows, as in a pivot table or a merged cell."""
    for name in (name for name in table.columns[:3] if name in keys):
        blank = table.frame[name].eq("").to_numpy(bool, na_value=False)
        if not blank[0] and blank.mean() >= 0.5:
            filled = table.frame[name].mask(blank).ffill()
            table = replace(table, frame=table.frame.assign(**{name: filled}))
            reading.note(f"Filled each blank in {name!r} with the label above it.")
    return table


def settle_unplaced(
    table: Table, lost: Bools, values: Floats, keys: list[str], joined: bool, reading: Reading
) -> None:
    """Say what is left out with the rows that have no place or time, and ask if it is much."""
    if not lost.any():
        return
    amounts = np.nansum(values, axis=1)
    gone, kept, rows = amounts[lost].sum(), amounts[~lost].sum(), int(lost.sum())
    sums = np.nansum(values[lost], axis=0), np.nansum(values[~lost], axis=0)
    # Each level of larger areas above those on the map adds up to the whole once more.
    levels = max(1, round(gone / kept)) if kept else 1
    whole = len(lost) > 2 and np.allclose(sums[0], levels * sums[1], rtol=1e-4)
    if whole and (
        rows < len(lost) / 3 or (joined and rows < len(lost) - rows and len(set(amounts)) > 2)
    ):
        reading.note(f"Left out {counted(rows, 'row')} of totals.")
        return
    first = int(np.argmax(lost))
    shown = ", ".join(f"{key} = {as_text(table.frame[key].iloc[first])[:30]!r}" for key in keys)
    lack = "an id that matches no usable outline, or no time" if joined else "no place or time"
    share = gone / (gone + kept or 1)
    fact = (
        f"{rows:,} of {len(lost):,} rows, with {share:.2%} of the counts, have {lack}; the first "
        f"is {table.line(first)}{f' ({shown})' if shown else ''}."
    )
    remedy = "If the wrong columns were joined, name them with `cell` and `join`. " * joined
    if lost.all():
        raise InputError(
            f"{fact} {remedy or 'Name the columns with `x` and `y`, `cell` or `time`.'}"
        )
    if reading.options.unplaced is None and share > _SMALL_LOSS:
        question = f"{remedy}Should those rows be left out?"
        raise Ambiguous(fact, question, one_of("unplaced", {"Yes, leave them out": "drop"}))
    reading.note(f"Left out: {fact}")
