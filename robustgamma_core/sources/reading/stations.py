"""Stations stacked one under another: which rows belong to which."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from robustgamma_core.sources.reading import limits
from robustgamma_core.sources.reading.headings import unguarded
from robustgamma_core.sources.reading.options import NO_SERIES_COLUMN, ReadOptions
from robustgamma_core.sources.reading.spellings import Kind
from robustgamma_core.sources.reading.table import Table
from robustgamma_core.sources.reading.timeline import filled_down
from robustgamma_core.sources.reading.vocabulary import ABOUT, Role, has, is_rain, words

_LARGE_AREA = re.compile("state|province|country")
_LABEL = re.compile(r"(?i)^(station|site|gauge)( name)? ?: *(?=\S)")


@dataclass(frozen=True, eq=False)
class Stations:
    """`of_row` indexes `names`, in the order of first appearance. A lone station's name may be empty."""

    of_row: np.ndarray
    names: list[str]
    columns: tuple[int, ...] = ()


def find_stations(
    table: Table, keys: np.ndarray | None, taken: set[int], first_value: int, options: ReadOptions
) -> Stations:
    """`keys` tell the rows' times apart, if they have any. The right column is the one that leaves no time twice."""
    single = Stations(np.zeros(len(table.rows), np.intp), [""])
    if options.series_column == NO_SERIES_COLUMN:
        return single
    if options.series_column is not None:
        return _named(table, (table.find(options.series_column),), [])
    ids, names = (table.with_role(role) for role in (Role.STATION_ID, Role.STATION_NAME))
    if len(names) > 1 and words(table.headings[names[0]]) == ["station"]:
        ids, names = [names[0], *ids], names[1:]
    names.sort(key=lambda column: has(words(table.headings[column]), _LARGE_AREA))
    unlabelled = [column for column in range(first_value) if column not in taken and _may_name(table, column)]
    texts = [column for column in unlabelled if table.mostly(column, Kind.TEXT)]
    if keys is None:
        repeating = (column for column in [*names, *ids, *texts] if 2 * _count(table, (column,)) <= len(table.rows))
        return next((_named(table, (column,), names) for column in repeating), single)

    keys = pd.factorize(keys)[0]
    span = int(keys.max()) + 1

    def repeats(groups: np.ndarray) -> int:
        return len(keys) - len(pd.unique(groups * span + keys))

    def merit(columns: tuple[int, ...]) -> tuple[int, bool]:
        groups = _groups(table, columns)
        row_numbers = span > 1 and len(keys) > 3 and groups.max() + 1 == len(keys)
        return (len(keys) if row_numbers else repeats(groups)), row_numbers

    before = len(keys) - span
    labelled = [(column,) for column in [*ids, *names][:6]]
    merits = {columns: merit(columns) for columns in labelled}
    labelled = [columns for columns in labelled if not merits[columns][1]]
    if not before:
        labelled = [columns for columns in labelled if not _is_code_of_values(table, columns[0])]
    best = min(labelled, key=merits.__getitem__, default=())
    left = merits[best][0] if best else before
    if left > 0.3 * len(keys):
        for columns in _other_ways(table, best, [*names, *unlabelled], taken):
            if merit(columns)[0] <= 0.1 * left:
                return _named(table, columns, names)
        places, titles = table.block_titles()
        if repeats(places) <= 0.1 * left:
            limits.check_count(len(titles), limits.MAX_SERIES, "series")
            return Stations(
                places,
                _apart([_LABEL.sub("", title) for title in titles], [str(place + 1) for place in range(len(titles))]),
            )
    elif left and best:
        # Two districts of one name, in different states, overlap wholly; a few repeated rows do not.
        for other in labelled:
            if other != best and merit((*best, *other))[0] == 0:
                return _named(table, (*best, *other), [])
    if best:
        stations = _named(table, best, names)
        merged = _ignoring_case(stations)
        return merged if merged is not stations and repeats(merged.of_row) == left else stations
    constant = [column for column in texts if _count(table, (column,)) == 1 and table.header is None]
    return _named(table, (constant[0],), []) if constant else single


def _is_code_of_values(table: Table, column: int) -> bool:
    """A "code" that comes and goes down one unbroken record tells each value's source, not its station."""
    amounts = table.pool.marks[table.codes(column)].any()  # Under a station's name such as Town.
    if not amounts and words(table.headings[column]) not in (["code"], ["codigo"]):
        return False
    groups = _groups(table, (column,))
    return bool(np.count_nonzero(np.diff(groups)) > groups.max())


def _ignoring_case(stations: Stations) -> Stations:
    """PUNE among Pune's rows is a slip of the hand."""
    groups = pd.factorize(np.array([name.casefold() for name in stations.names], object))[0]
    firsts = np.unique(groups, return_index=True)[1]
    if len(firsts) == len(groups):
        return stations
    return Stations(groups[stations.of_row], [stations.names[first] for first in firsts], stations.columns)


def _may_name(table: Table, column: int) -> bool:
    heading = table.headings[column]
    usable = table.roles[column] is None and not is_rain(heading) and not has(words(heading), ABOUT)
    return usable and table.counts[Kind.BLANK, column] < len(table.rows)


def _other_ways(table: Table, best: tuple[int, ...], left: list[int], taken: set[int]) -> Iterator[tuple[int, ...]]:
    right = [column for column in range(min(len(table.names), 40)) if column not in taken and column not in left]
    texts = [column for column in right if _may_name(table, column) and table.mostly(column, Kind.TEXT)]
    base = best if best and _count(table, best) > 1 else ()
    yield from ((*base, column) for column in [*left, *texts][:8] if column not in base)
    place = table.with_role(Role.LATITUDE)[:1] + table.with_role(Role.LONGITUDE)[:1]
    for pair in (place, left[:2]):
        if len(pair) == 2:
            yield tuple(pair)


def _groups(table: Table, columns: tuple[int, ...]) -> np.ndarray:
    groups = np.zeros(len(table.rows), np.intp)
    for column in columns:
        groups = pd.factorize(groups * len(table.pool.kinds) + filled_down(table.codes(column)))[0]
    return groups


def _count(table: Table, columns: tuple[int, ...]) -> int:
    return int(_groups(table, columns).max()) + 1


def _named(table: Table, columns: tuple[int, ...], name_columns: list[int]) -> Stations:
    """Stations told apart by a number are shown by name, if the table has that too."""
    groups = _groups(table, columns)
    limits.check_count(int(groups.max()) + 1, limits.MAX_SERIES, "series")
    firsts = np.unique(groups, return_index=True)[1]

    def labels(column: int) -> list[str]:
        return [unguarded(text) for text in table.pool.texts_of(filled_down(table.codes(column))[firsts])]

    own = [", ".join(filter(None, parts)) for parts in zip(*map(labels, columns), strict=True)]
    if len(columns) == 1 and columns[0] not in name_columns and table.roles[columns[0]] and name_columns:
        fullest = max(map(labels, name_columns), key=lambda found: len(set(found)))
        if 2 * len(set(fullest)) >= len(fullest):
            return Stations(
                groups, _apart([name or code for name, code in zip(fullest, own, strict=True)], own), columns
            )
    return Stations(groups, own, columns)


def _apart(names: list[str], codes: list[str]) -> list[str]:
    counts = Counter(names)
    return [name if counts[name] == 1 else f"{name} ({code})" for name, code in zip(names, codes, strict=True)]
