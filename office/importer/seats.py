"""Reads the tables of pools and of shared seats.

Reads the table of capacities.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import Any, NamedTuple

from ...spec.text.errors import BadInput, Doubt
from ...spec.text.quoting import counted, listing, quoted
from ..tables import header_words
from ..tables.columns import JOINED_BY, HeadedTable, headed, require_aligned
from ..tables.grid import Grid, as_name, cell_at, folded
from ..tables.layouts import starts
from ..tables.values import Key, flat, is_number, parse_all
from .doubtful_names import require_one_spelling
from .draft import Draft


class _Layout(NamedTuple):
    start: int  # The first row below the header.
    header: list[str]
    names: list[int]
    seats: int


def _first_row(table: list[list[str]]) -> int:
    start = next((at for at, row in enumerate(table) if len(row) > 1 and any(map(is_number, row))), len(table))
    while start and len(table[start - 1]) > 1 and start > starts(table)[-1] + 1:  # A first row whose number is bad.
        start -= 1
    return start


def _seats_column(grid: Grid, labels: dict[int, str], numeric: list[int], draft: Draft) -> int:
    if wanted := draft.options.capacity_column:
        named = [at for at, label in labels.items() if folded(label) == folded(wanted)]
        if len(named := named or [at for at in labels if str(at + 1) == wanted]) != 1:
            raise BadInput(f"{grid.source}: --capacity-column: no one column is headed {quoted(wanted)}")
        return named[0]
    labelled = [
        at for at, label in labels.items() if header_words.is_seats(label) and not header_words.is_heading(label)
    ]
    rivals = [at for at in numeric if at not in labelled and header_words.is_other_seats(labels[at])]
    if len(labelled) == 1 and (
        numeric in ([], labelled) or (header_words.is_capacity(labels[labelled[0]]) and not rivals)
    ):
        return labelled[0]
    if len(numeric) == 1 and not labelled:
        return numeric[0]
    remedies = (["--capacity-column", labels[at] or str(at + 1)] for at in sorted({*labelled, *numeric})[:6])
    raise Doubt(f"{grid.source}: needs a column of names and one of seats; name that with --capacity-column", *remedies)


def _layout(grid: Grid, draft: Draft) -> _Layout:
    table = [[cell.strip() for cell in row] for row in grid.rows]
    start = _first_row(table)
    header = table[start - 1] if start and len(table[start - 1]) > 1 else []
    body = table[start:]
    width = max(map(len, body), default=0)
    labels = {at: cell_at(header, at) for at in range(width) if not draft.options.ignores(cell_at(header, at))}
    key = [at for name in draft.options.institution_columns for at in labels if folded(labels[at]) == folded(name)]
    key = key if len(key) == len(draft.options.institution_columns) else []
    numeric = [at for at in list(labels)[1:] if at not in key and any(is_number(cell_at(row, at)) for row in body)]
    if len(labels) < 2:
        raise BadInput(f"{grid.source}: needs a column of names and one of seats")
    seats = _seats_column(grid, labels, numeric, draft)
    rest = [at for at in labels if at != seats]
    names = next((at for at in rest if header_words.side(labels[at]) == "institutions"), rest[0])
    return _Layout(start, header, key or [names], seats)


def _parse(grid: Grid, layout: _Layout, draft: Draft) -> dict[str, str]:
    body = grid.rows[layout.start :]
    texts = [cell_at(row, layout.seats) for row in body]
    values = parse_all(set(texts), "")
    places: dict[str, str] = {}
    for line, row, text in zip(grid.lines[layout.start :], body, texts, strict=True):
        place, value = f"{grid.source}: line {line}", values[text]
        parts = [as_name(cell_at(row, at)) for at in layout.names]
        h = JOINED_BY.join(parts)
        if not any(parts):
            draft.problems.add(place, "has no name")
        elif h in places:
            draft.problems.add(place, f"{quoted(h)} is repeated")
        elif isinstance(value, str):
            if text:
                draft.problems.add(place, f"{quoted(text)} {value}")
        elif value < 0 or value % 1:
            draft.problems.add(place, f"{quoted(text)} is not a whole number of seats from 0")
        else:
            draft.capacities[h] = int(value)
        places[h] = place
    return places


def read_capacities(grid: Grid, draft: Draft) -> dict[str, str]:
    """Fills in the seats, and returns where each institution was named."""
    layout = _layout(grid, draft)
    places = _parse(grid, layout, draft)
    for at, label in enumerate(layout.header):
        if at not in (*layout.names, layout.seats) and not draft.options.ignores(label):
            draft.warnings.append(f'{grid.source}: column "{label}" is not used')
    label = cell_at(layout.header, layout.seats)
    seats = f"seats of {len(places):,} institutions, in column {quoted(label) if label else layout.seats + 1}"
    draft.read.append(f"{grid.source}: {grid.how}; {seats}")
    return places


_OTHER_HEADERS = {"for": ("group",), "pool": ("name",), "owner": ("supervisor", "lecturer")}


def _owners_seats(table: HeadedTable) -> list[int]:
    """In a table of projects, such a column as "supervisor max" comes before the project's own seats."""
    pattern = r"(owner|supervisor|lecturer)\W*s?[\W_]+(max\w*|seats|places|capacity|cap|limit|quota)"
    return [at for at, label in enumerate(table.header) if re.fullmatch(pattern, folded(label))]


def _records(grid: Grid, keys: Sequence[str], optional: Sequence[str], draft: Draft) -> Iterator[tuple[str, Any]]:
    """Each row's place, and its cells by key. `institution` may be several columns, as in the applications."""
    table = headed(grid, keys)
    require_aligned(table)
    key_columns = [at for name in draft.options.institution_columns for at in table.named(name)]
    columns: dict[str, list[int]] = {}
    for key in keys:
        found = _owners_seats(table) if key == "seats" and "owner" in keys else []
        found = found or table.named(key) or [at for name in _OTHER_HEADERS.get(key, ()) for at in table.named(name)]
        if key == "institution" and key_columns and len(key_columns) == len(draft.options.institution_columns):
            columns[key] = key_columns
            continue
        if key == "institution" and not found:
            found = [at for at, label in enumerate(table.header) if header_words.is_placement(label)]
        if len(found) > 1 or not (found or key in optional):
            raise BadInput(f"{grid.source}: needs one column headed {quoted(key)}; its headers are {listing(keys)}")
        columns[key] = found
    left = table.unread([at for found in columns.values() for at in found])
    if left and not all(columns.values()):
        missing = listing(quoted(key) for key, found in columns.items() if not found)
        raise BadInput(f"{grid.source}: has no column headed {missing}, and does not know {table.labels(left)}")
    unread = f"; not read: {table.labels(left)}" if left else ""
    draft.read.append(f"{grid.source}: {grid.how}; {counted(len(table.rows), 'row')} of {listing(keys)}{unread}")
    cells = {key: table.names(*found) for key, found in columns.items() if found}
    seats = parse_all(set(cells.get("seats", ())), "")
    if not table.rows:
        raise BadInput(f"{grid.source}: has no row below its header")
    for at in range(len(table.rows)):
        record: dict[str, Any] = {key: column[at] for key, column in cells.items() if column[at]}
        if lacking := [key for key in keys if key not in record and key not in optional]:
            draft.problems.add(table.place(at), f"has no {lacking[0]}")
        elif "seats" not in record:
            yield table.place(at), record
        elif isinstance(number := seats[record["seats"]], float) and number >= 0 and number.is_integer():
            yield table.place(at), record | {"seats": int(number)}
        else:
            draft.problems.add(table.place(at), f"{quoted(record['seats'])} is not a whole number of seats from 0")


def read_pools(grid: Grid, draft: Draft) -> dict[str, str]:
    """Returns where each institution was named."""
    pools: dict[str, list[dict[str, Any]]] = {}
    places: dict[str, str] = {}
    for place, row in _records(grid, ("institution", "pool", "seats", "for", "unfilled"), ("for", "unfilled"), draft):
        h = row.pop("institution")
        if folded(row.get("unfilled", "")) in ("empty", "anyone"):
            row["unfilled"] = folded(row["unfilled"])
        pools.setdefault(h, []).append({"name": row.pop("pool"), **row})
        places.setdefault(h, place)
    draft.orders["pools"] = pools
    return places


def read_shared(grid: Grid, draft: Draft) -> None:
    """The owner's order is the one that its institutions' priorities have in common, so ties must be settled."""
    owned: dict[str, list[str]] = {}
    seats: dict[str, int] = {}
    for place, row in _records(grid, ("owner", "institution", "seats"), ("seats",), draft):
        owner = row["owner"]
        if draft.require(place, row["institution"], draft.priorities, "an institution"):
            owned.setdefault(owner, []).append(row["institution"])
        if "seats" in row and seats.setdefault(owner, row["seats"]) != row["seats"]:
            cause = f"{quoted(owner)} has {seats[owner]} in an earlier row; give the seats that they share, each time"
            draft.problems.add(place, cause)
    if not draft.options.keep_names:
        require_one_spelling(owned, (), "owner", draft)
    if draft.options.shared == draft.options.capacities and not grid.sheet and not _owners_seats(headed(grid)):
        raise BadInput(f'{grid.source}: its seats are the institutions\'; head the shared ones "owner seats"')
    for owner in owned.keys() - seats.keys():
        draft.problems.add(grid.source, f"{quoted(owner)} has no seats given")
    draft.problems.stop_if_any()
    draft.orders["shared"] = {
        owner: {
            "institutions": group,
            "seats": seats[owner],
            "priority": _order(f"{grid.source}: {quoted(owner)}", group, draft),
        }
        for owner, group in owned.items()
    }


def _luck(h: str, draft: Draft) -> Mapping[str, int]:
    lottery: dict[str, list[str]] | list[str] = draft.orders.get("lottery", [])
    order = lottery.get(h, []) if isinstance(lottery, dict) else lottery
    return {a: at for at, a in enumerate(order)}


def _order(place: str, institutions: Sequence[str], draft: Draft) -> list[str]:
    luck = _luck(institutions[0], draft)
    if not draft.standing:
        tiers = (
            [sorted(flat([tier]), key=lambda a: luck.get(a, 0)) for tier in draft.priorities[h]] for h in institutions
        )
        return _merged(place, [flat(list(row)) for row in tiers])
    keys: dict[str, Key] = {}
    for h in institutions:
        for a, key in draft.standing[h].items():
            if keys.setdefault(a, key) != key:
                raise BadInput(f"{place}: needs one order, but {quoted(a)} has other values at {quoted(h)}")
    if not luck.keys() >= keys.keys() and len(set(keys.values())) < len(keys):
        raise BadInput(f"{place}: needs one order, and some of its applicants tie; give one lottery for all")
    return sorted(keys, key=lambda a: (keys[a], luck.get(a, 0)))


def _merged(place: str, lists: Sequence[Sequence[str]]) -> list[str]:
    ahead: dict[str, set[str]] = {a: set() for row in lists for a in row}
    for row in lists:
        for a, b in pairwise(row):
            ahead[b].add(a)
    try:
        order = list(TopologicalSorter(ahead).static_order())
    except CycleError as error:
        names = listing(map(quoted, error.args[1][1:]), 5)
        raise BadInput(f"{place}: needs one order, but its institutions disagree about {names}") from None
    for a, b in pairwise(order):
        if a not in ahead[b]:
            cause = f"no list of its institutions says whether {quoted(a)} or {quoted(b)} comes first"
            raise BadInput(f"{place}: {cause}; give one of them the owner's whole list")
    return order
