"""Reads the tables of pools and of shared seats."""

import re
from collections.abc import Iterator, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import Any

from ...spec.text.errors import BadInput
from ...spec.text.quoting import counted, listing, quoted
from ..tables import header_words
from ..tables.columns import HeadedTable, headed, require_aligned
from ..tables.grid import Grid, folded
from ..tables.numbers import Key, flat, parse_all
from .doubtful_names import require_one_spelling
from .draft import Draft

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
