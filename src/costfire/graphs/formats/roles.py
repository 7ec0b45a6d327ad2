"""Which columns of an edge list hold the ends, the weight and the time."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from costfire.arrays import Array
from costfire.errors import CostFireError, unknown
from costfire.graphs.formats.columns import Column
from costfire.graphs.formats.contact_lists import holds_times, time_comes_first
from costfire.graphs.formats.header import Header, counts_up, differs_in_kind, has_corner
from costfire.graphs.formats.names import (
    TIMES,
    WEIGHTS,
    are_placeholders,
    find,
    is_generic,
    key,
    named_ends,
    twins,
)
from costfire.graphs.formats.table import Row, Table
from costfire.graphs.formats.times import is_clock

ROLES = ("source", "target", "weight", "time")
_ROLE_OF = {role: role for role in ROLES} | {
    **dict.fromkeys(["from", "i", "u"], "source"),
    **dict.fromkeys(["to", "j", "v"], "target"),
    "w": "weight",
    "t": "time",
}
_INDEX_NAMES = ("", "unnamed0", "index", "x", "1", "row", "id", "edge", "edgeid", "no")


@dataclass
class Roles:
    """Columns by their position. `pairs` describe the two ends, and become vertex columns."""

    source: int
    target: int
    weight: int | None = None
    time: int | None = None
    clock: int | None = None  # the time of day, where `time` is the date
    pairs: dict[str, tuple[int, int]] = field(default_factory=dict)
    are_given: bool = False

    def used(self) -> set[int]:
        single = self.source, self.target, self.weight, self.time, self.clock
        return {each for each in single if each is not None}.union(*self.pairs.values())


def heads_edges(row: Row, below: Sequence[Row]) -> Header:
    """Whether the row names the columns of an edge list. A name never comes back as a label."""
    others = [each for each in below if each != row]
    if ends := named_ends(row):
        labels = {cell for each in others for cell in _at(each, ends.source, ends.target)}
        names = _at(row, ends.source, ends.target)
        if list(map(key, names)) in (["source", "target"], ["from", "to"]):
            return Header.LIKELY if labels.intersection(names) else Header.SURE
        if labels.isdisjoint(names) and not _look_alike(names[0], ends.stem, labels):
            is_sure = ends.stem is None or differs_in_kind(row, others) or _names_measure(row)
            return Header.SURE if is_sure else Header.LIKELY
    if has_corner(row, below):
        return Header.LIKELY
    labels = {cell for each in others for cell in each[:2]}
    if not labels.isdisjoint(row[:2]) or not below:
        return Header.NO
    are_codes = len(below) >= 5 and all(re.search("[0-9]", label) for label in labels)
    is_likely = (
        differs_in_kind(row, others)
        or (
            are_placeholders(row)
            and row[0][:1].isalpha()
            and not are_codes
            and _is_unlike(row, labels)
        )
        or all(map(is_generic, row[:2]))
        or (_names_measure(row) and not any(each[2:] == row[2:] for each in others))
        or (are_codes and not re.search("[0-9]", "".join(row)))
    )
    return Header.LIKELY if is_likely else Header.NO


def _at(row: Row, *columns: int) -> Row:
    return [row[column] for column in columns if column < len(row)]


def _names_measure(row: Row) -> bool:
    return bool(find(row[:100], ["weight", "time", "timestamp", "date", "duration", "t"])) and (
        len(row) > 2 and not any(cell[:1].isdigit() for cell in row)
    )


def _is_unlike(row: Row, labels: set[str]) -> bool:
    return not any(
        re.fullmatch(r"[^\W\d]+_?\d+", label) and label[0] == row[0][0] for label in labels
    )


def _look_alike(name: str, stem: str | None, labels: set[str]) -> bool:
    """Whether a name such as node1 or nurse1 is of a kind with the labels below it."""
    if stem is None:
        return False
    if not stem:
        return (
            any(len(label) == 1 and label.isalpha() for label in labels)
            and name.islower()
            and (len(labels) < 3)
        )
    if any(key(label).startswith(stem) for label in labels):
        return True
    if is_generic(stem):
        return False
    if name[-1].isalpha() and not re.search(r"[\W_].$|[a-z][A-Z]$", name):
        return True  # Ali and Alj are names
    return any(re.fullmatch(r"[^\W\d]{3,}[\W_]?(\d+|(?<=[\W_])\w)", label) for label in labels)


def guess_roles(table: Table, contacts: bool | None) -> Roles:
    """`contacts` says whether the time comes first, where that is known."""
    columns, names = table.columns, table.names or []
    free = list(range(len(columns)))
    if len(free) > 2 and names and _is_index(names[0], columns[0]):
        free.remove(0)
    if not names or are_placeholders([names[column] for column in free]):
        return _by_position(table, free, contacts)
    if ends := named_ends(names):
        return with_measures(table, Roles(ends.source, ends.target))
    rest = [c for c in free if key(names[c]) not in TIMES + WEIGHTS and columns[c].kind != "date"]
    if len(rest) == len(free) or len(rest) < 2:
        roles = _by_position(table, free, contacts, has_names=True)
        if roles.source != free[0]:
            return roles
        rest = free
    return with_measures(table, Roles(*_most_alike(columns, rest)))


def with_measures(table: Table, roles: Roles) -> Roles:
    """Add the weight, the time and the pairs that the header names."""
    names, columns = table.names or [], table.columns

    def named(words: Sequence[str], *kinds: str) -> list[int]:
        found = find(names, words)
        return [c for c in found if c not in roles.used() and columns[c].kind in kinds]

    # A column called weight that holds no numbers is a fault, and not just another column.
    weights = named(["weight"], "number", "text") or named(WEIGHTS, "number")
    roles.weight = next(iter(weights), None)
    times = named(TIMES, "number", "date")
    times = times or [c for c, each in enumerate(columns[:100]) if each.kind == "date"]
    times = [column for column in times if column not in roles.used()]
    clocks = [column for column in times if is_clock(columns[column].text(0))]
    dates = [column for column in times if columns[column].kind == "date" and column not in clocks]
    roles.time = next(iter(times), None)
    if clocks and dates and ":" not in columns[dates[0]].text(0):
        roles.time, roles.clock = dates[0], clocks[0]
    _add_named_pairs(table, roles)
    rest = [column for column in range(roles.target, len(names)) if column not in roles.used()]
    is_third = rest == [roles.target + 1] and columns[rest[0]].kind == "number"
    if roles.weight is None and is_third and key(names[rest[0]]) not in (*_INDEX_NAMES, "key"):
        setattr(
            roles,
            "time" if roles.time is None and holds_times(table, rest[0]) else "weight",
            rest[0],
        )
    return roles


def given_roles(table: Table, words: Sequence[str], roles: Roles | None = None) -> Roles:
    """The roles that --columns gives, on top of `roles` if the format has fixed the ends."""
    found: dict[str, int] = {}
    pairs: dict[str, tuple[int, int]] = {}
    said = [_ROLE_OF.get(word.lower(), "") for word in words]
    if any("=" in word for word in words):
        for word in words:
            role, _, column = (part.strip() for part in word.partition("="))
            if role.lower() not in _ROLE_OF:
                raise unknown("role in --columns:", role, ROLES)
            found[_ROLE_OF[role.lower()]] = _column(table, column)
    elif "source" in said and "target" in said and not _pick_by_name(table, words):
        if len(words) > len(table.columns):
            raise CostFireError(
                f"--columns lists {len(words)} columns and the file has {len(table.columns)}; "
                "check it, and the --separator"
            )
        found = {role: said.index(role) for role in said if role}
        for column, word in enumerate(words):
            if said[column] and found[said[column]] != column:
                raise CostFireError(f"--columns names the {said[column]} twice")
            if not said[column] and key(word) not in ("", "skip") and words.count(word) == 2:
                pairs.setdefault(word, (column, words.index(word, words.index(word) + 1)))
    else:
        if len(words) > len(ROLES):
            raise CostFireError("--columns takes a source, a target, a weight and a time at most")
        if find(words[:1], TIMES) and len(words) > 2:
            said[0] = "time"
        unsaid = iter(role for role in ROLES if role not in said)
        found = {
            role or next(unsaid): _column(table, w) for role, w in zip(said, words, strict=True)
        }
    if not found.keys() & {"source", "target"}:
        roles = roles or guess_roles(table, None)
        kept = {role: getattr(roles, role) for role in ROLES}
        found = {r: c for r, c in kept.items() if c is not None and c not in found.values()} | found
    if not found.keys() >= {"source", "target"} or len(set(found.values())) < len(found):
        raise CostFireError(
            "--columns needs a source and a target, each role in a column of its own, as in "
            "time,source,target or source=id1,target=id2"
        )
    roles = Roles(found["source"], found["target"], found.get("weight"), found.get("time"))
    roles.pairs, roles.are_given = pairs, True
    if not pairs:
        (_add_named_pairs if table.names else _add_trailing_pairs)(table, roles)
    return roles


def _pick_by_name(table: Table, words: Sequence[str]) -> bool:
    """Whether words such as source,target are the header's own, for columns further right."""
    columns = find(table.names or [], list(map(key, words)))
    return len(columns) == len(words) and max(columns) >= len(words)


def _column(table: Table, word: str) -> int:
    names = table.names or []
    if word in names:
        return names.index(word)
    if key(word) and (found := find(names, [key(word)])):
        return found[0]
    if word in map(str, range(1, len(table.columns) + 1)):
        return int(word) - 1
    known = [name or number for number, name in enumerate(names or [""] * len(table.columns), 1)]
    raise unknown("column", word, known)


def _is_index(name: str, column: Column) -> bool:
    return (
        not name
        or key(name) == "unnamed0"
        or (key(name) in _INDEX_NAMES and key(name) != "id" and counts_up(column.raw(300)))
    )


def _by_position(
    table: Table, free: list[int], contacts: bool | None, has_names: bool = False
) -> Roles:
    columns = table.columns
    if len(free) < 2 + bool(contacts):
        raise CostFireError(
            f"{table.place(0)} ({columns[0].text(0)!r:.60}) has too few columns for "
            f"{'a contact' if contacts else 'an edge'}; name the --separator or the --format"
        )
    if len(free) > 2 and (time_comes_first(table.only(free[:3])) if contacts is None else contacts):
        is_index = not contacts and len(table) > 2 and counts_up(columns[free[0]].raw(300))
        if not is_index:
            roles = Roles(free[1], free[2], time=free[0])
            (_add_named_pairs if has_names else _add_trailing_pairs)(table, roles)
            return roles
        free = free[1:]
    roles = Roles(free[0], free[1])
    for column in free[2:4]:
        kind = columns[column].kind
        if roles.time is None and (kind == "date" or holds_times(table, column, roles.used())):
            roles.time = column
        elif kind == "number" and column == free[2]:
            roles.weight = column
        elif kind == "number" and roles.weight is not None:
            roles.time = column
    if roles.weight is None:
        _add_trailing_pairs(table, roles)
    return roles


def _most_alike(columns: list[Column], free: list[int]) -> tuple[int, int]:
    """The first two columns, unless they share no label and two others share many."""
    if len(free) == 2:
        return free[0], free[1]
    cells = {column: set(columns[column].raw(20_000)) for column in free[:8]}
    pairs = list(combinations(cells, 2))
    shared: Array = np.array([len(cells[a] & cells[b]) for a, b in pairs])
    return pairs[int(shared.argmax()) if not shared[0] and shared.max() > 2 else 0]


def _add_named_pairs(table: Table, roles: Roles) -> None:
    for first, second, stem in twins(table.names or []):
        if stem and roles.used().isdisjoint((first, second)):
            # SocioPatterns heads its columns of status and class Si, Sj and Ci, Cj.
            roles.pairs["role" if stem in ("s", "c") else stem] = first, second


def _add_trailing_pairs(table: Table, roles: Roles) -> None:
    start = max(roles.used()) + 1
    if (len(table.columns) - start) % 2 == 0:
        for number, column in enumerate(range(start, min(len(table.columns), start + 8), 2), 1):
            roles.pairs["role" if number == 1 else f"role{number}"] = column, column + 1
