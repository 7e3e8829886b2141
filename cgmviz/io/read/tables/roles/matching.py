"""Candidates for the place that match a column of the table with one of a map."""

from dataclasses import dataclass, replace
from itertools import islice

from cgmviz.errors import InputError
from cgmviz.io.read.content import Table
from cgmviz.io.read.options import Reading
from cgmviz.io.read.questions import Ambiguous, one_of
from cgmviz.io.read.tables.places.joins import Join, Match, split_joins
from cgmviz.io.read.tables.roles.evidence import CLEAR, Candidate
from cgmviz.io.read.times.names import timed_names
from cgmviz.io.read.times.spelling import stamp_of
from cgmviz.io.read.values import lexicon, vocabulary
from cgmviz.io.read.values.ids import Key, are_dense, count_up, key_of, keys_in
from cgmviz.io.read.values.numbers import is_numeric
from cgmviz.io.read.values.vocabulary import folded, informative, says
from cgmviz.text import listed

_MOST_COLUMNS = 100
_MOST_PART_COLUMNS = 12
_MOST_TRIED = 40
_NEARLY_ALL = 0.8
# The points for a join whose ids are all on the map, and again for one that has most of the map.
_FULL = 4.0


@dataclass(frozen=True, eq=False)
class _Tried:
    join: Join
    match: Match
    weight: float = 0.0

    @property
    def cover(self) -> float:
        return len(self.match.ids) / max(1, len(informative(list(self.match.my_keys))))

    @property
    def alike(self) -> bool:
        return [*map(folded, self.join.columns)] == [*map(folded, self.join.key.columns)]


def join_candidates(table: Table, outlines: Table, reading: Reading) -> list[Candidate[Join]]:
    """The joins that give different maps, the likeliest first."""
    tried = _all_joins(table, outlines, reading)
    most = max((len(one.match.ids) for one in tried), default=0)
    tried = [replace(one, weight=_weight(one, most, table, tried)) for one in tried]
    # Joins that agree are one candidate: a name beside its code, or a state beside its counties.
    kept: list[_Tried] = []
    for one in sorted(tried, key=lambda one: (-len(one.match.ids), -one.alike)):
        same = next((at for at, own in enumerate(kept) if own.match.agrees(one.match)), None)
        if same is None:
            kept.append(one)
        else:
            kept[same] = replace(kept[same], weight=max(kept[same].weight, one.weight))
    kept.sort(key=lambda one: -one.weight)
    kept = [one for one in kept if one.weight > kept[0].weight - 1.5 * CLEAR]
    kept = [one for one in kept if not any(_outdoes(other, one) for other in kept)]
    kept.sort(key=lambda one: table.columns.index(one.join.columns[0]))
    one_key = len({one.join.key for one in kept}) == 1
    return [_candidate(one, one_key) for one in kept]


def _outdoes(one: _Tried, other: _Tried) -> bool:
    """Whether the same ids are far more at home in another of the map's columns."""
    more = _NEARLY_ALL * len(one.match.ids) > len(other.match.ids)
    return one.join.own == other.join.own and more and one.weight > other.weight


def _candidate(one: _Tried, one_key: bool) -> Candidate[Join]:
    own, key = one.join.own, one.join.key
    if one_key:
        return Candidate(one.join, one.weight, str(own), {"cell": own.option})
    keywords = {"cell": own.option, "join": key.option}
    return Candidate(one.join, one.weight, f"{own} = {key}", keywords)


def _all_joins(table: Table, outlines: Table, reading: Reading) -> list[_Tried]:
    options = reading.options
    cell, join = (
        table.several(options.cell or [], "cell"),
        outlines.several(options.join or [], "join"),
    )
    theirs = keys_in(outlines, join or outlines.columns[:_MOST_COLUMNS])
    known = set().union(*theirs.values())
    columns = cell or id_columns(table, reading)
    likely = [
        name
        for name in columns
        if cell
        or _looks_like_ids(table, name)
        or known.intersection(map(key_of, table.sample(name)))
    ]
    mine = keys_in(table, likely)
    pairs = [
        (a, b) for a in mine for b in theirs if len(cell) < 2 > len(join) and mine[a] & theirs[b]
    ]
    pairs = [(a, b) for a, b in pairs if cell or _is_no_accident(table, a, mine[a], theirs[b], b)]
    pairs.sort(key=lambda pair: -len(mine[pair[0]] & theirs[pair[1]]))
    joins = [Join(Key((a,)), outlines, Key((b,))) for a, b in pairs[:_MOST_TRIED]]
    if len(cell) == len(join) > 1:
        joins = [Join(Key(tuple(cell)), outlines, Key(tuple(join)))]
    elif not any(_is_complete(mine[a], theirs[b], len(outlines.frame)) for a, b in pairs):
        parts = [name for name in columns if _could_be_a_part(table, name)][:_MOST_PART_COLUMNS]
        others = {b: theirs[b] for b in theirs if _could_be_a_part(outlines, b)}
        split = split_joins(table, keys_in(table, parts), outlines, others)
        wanted = (
            one
            for one in split
            if set(cell) <= set(one.columns) and set(join) <= set(one.key.columns)
        )
        joins += islice(wanted, _MOST_TRIED)
    tried = [_Tried(one, one.match(table)) for one in joins]
    whole = [len(one.join.columns) == len(one.join.key.columns) == 1 for one in tried]
    return [
        one
        for one, plain in zip(tried, whole, strict=True)
        if one.match.ids and (plain or cell or (one.cover >= 0.5 and len(one.match.ids) > 1))
    ]


def id_columns(table: Table, reading: Reading) -> list[str]:
    """The columns that no name or option gives another role."""
    options = reading.options
    taken = set(table.several(options.time or [], "time")) | {options.count, options.track}
    taken.update(timed_names(table.columns))
    return [
        name
        for name in table.columns
        if name not in taken
        and vocabulary.time_unit(name) is None
        and table.frame[name].dtype.kind != "M"
        and (vocabulary.is_id(name) or not says(name, lexicon.COUNT))
    ][:_MOST_COLUMNS]


def _looks_like_ids(table: Table, name: str) -> bool:
    named = vocabulary.is_id(name) or says(name, lexicon.START | lexicon.END)
    named = named and vocabulary.time_unit(name, strict=False) is None
    return named or (name == table.columns[0] and len(set(table.sample(name))) < 200)


def _could_be_a_part(table: Table, name: str) -> bool:
    return not any(
        "." in text or ":" in text for text in table.sample(name, 5) if text[0].isdigit()
    )


def _is_no_accident(table: Table, name: str, mine: set[str], theirs: set[str], key: str) -> bool:
    """Some counts and hours are bound to match a few ids, but only ids match nearly all."""
    if _looks_like_ids(table, name) or folded(name) == folded(key) or not is_numeric(table, name):
        return True
    shared = len(mine & theirs)
    return shared >= 0.5 * len(mine) and (shared >= 0.5 * len(theirs) or not are_dense(theirs))


def _is_complete(mine: set[str], theirs: set[str], places: int) -> bool:
    """Whether a join on one column leaves nothing to look for."""
    shared = len(mine & theirs)
    enough = shared >= _NEARLY_ALL * places or not are_dense(theirs)
    return len(theirs) == places and shared >= _NEARLY_ALL * len(mine) and enough


def _weight(one: _Tried, most: int, table: Table, tried: list[_Tried]) -> float:
    name, shared, cover = one.join.columns[0], len(one.match.ids), min(one.cover, 1.0)
    reach = shared / most
    # Ids that chance cannot match make a place however few they are: a trip's one depot, say.
    telling = (
        not are_dense(one.match.their_keys)
        and len(one.match.their_keys) > len(one.match.theirs) / 2
    )
    if telling or names_an_end(table, name):
        reach = max(reach, cover * (shared > 1))
    weight = _FULL * (cover + reach) + 0.5 * (name == table.columns[0])
    numbered = len(one.match.my_keys) == len(table.frame) and count_up(one.match.my_keys)
    if numbered and any(
        _recurs_in_time(other, table) for other in tried if other.join.key == one.join.key
    ):
        return min(weight, _FULL + 1)  # It numbers the rows of a table in which other ids recur.
    if one.alike and shared >= most / 2:
        return weight + CLEAR + 1
    if numbered:
        # Row numbers match any other row numbers. An index with no name is nothing else.
        index = name.startswith(("column ", "Unnamed", "__index")) and not table.headless
        weight -= CLEAR * (1 + index)
    numbers = len(one.join.columns) == 1 and is_numeric(table, name)
    return weight + (vocabulary.is_id(name) or not numbers or telling)


def _recurs_in_time(one: _Tried, table: Table) -> bool:
    """Whether ids that are all on the map have several rows each, in a table that has times."""
    firsts = (text for name in table.columns[:_MOST_COLUMNS] for text in table.sample(name, 1))
    timed = any(map(stamp_of, firsts)) or any(map(vocabulary.time_unit, table.columns))
    recurring = one.cover >= _NEARLY_ALL and len(one.match.my_keys) < len(table.frame)
    return timed and recurring and vocabulary.is_id(one.join.columns[0])


def other_end(table: Table, join: Join, reading: Reading) -> tuple[str, ...]:
    """A second column with the same kind of ids, as a trip's destination is beside its origin."""
    if len(join.columns) > 1 or len(join.key.columns) > 1:
        return ()
    own, ids = join.columns[0], keys_in(join.outlines, list(join.key.columns))[join.key.columns[0]]
    ends = {}
    for name in id_columns(table, reading):
        sample = [key_of(text) for text in informative(table.sample(name))]
        if name == own or sum(key in ids for key in sample) <= _NEARLY_ALL * len(sample):
            continue
        as_many = table.variety(own) / 2 <= table.variety(name)
        # Small counts are bound to be ids too, so beside a "station_id" the name must say id.
        as_many &= vocabulary.is_id(name) >= vocabulary.is_id(own) or not is_numeric(table, name)
        possible = names_an_end(table, name) or as_many or not are_dense(ids)
        if possible and not table.determines(table.codes(own), name):
            in_line = -abs(table.columns.index(name) - table.columns.index(own))
            ends[name] = (
                names_an_end(table, name),
                vocabulary.is_id(name) == vocabulary.is_id(own),
                in_line,
            )
    return (max(ends, key=ends.__getitem__),) if ends else ()


def names_an_end(table: Table, name: str) -> bool:
    return says(name, lexicon.START | lexicon.END) and _looks_like_ids(table, name)


def check_not_shifted(join: Join, match: Match) -> None:
    """Rows numbered from 0 match nearly all of those numbered from 1, each with the wrong one."""
    mine, theirs = match.my_keys, match.their_keys
    if len(mine) == len(theirs) and mine != theirs and count_up(mine) and count_up(theirs):
        raise Ambiguous(
            f"{str(join.own)!r} counts from {min(mine)} but the map's {str(join.key)!r} from "
            f"{min(theirs)}, which would put every count in the cell next to its own. Renumber "
            "one of them.",
            "Or are the ids right as they are?",
            one_of("unplaced", {"They are right: leave out the one with no match": "drop"}),
        )


def no_match(table: Table, outlines: Table, reading: Reading) -> InputError:
    def examples(source: Table, names: list[str]) -> str:
        return "; ".join(f"{n!r} has {listed(source.distinct(n)[1][:2])}" for n in names[:3])

    mine = table.several(reading.options.cell or [], "cell") or id_columns(table, reading)
    theirs = outlines.several(reading.options.join or [], "join") or outlines.columns
    return InputError(
        f"No id in {table.name!r} ({examples(table, mine) or 'no column of ids'}) matches one in "
        f"{outlines.name!r} ({examples(outlines, theirs) or 'no attributes'}). Check that the "
        "files belong together, or name the columns to join with `cell` and `join`."
    )
