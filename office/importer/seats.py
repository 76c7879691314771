"""Reads the three tables about seats: capacities, pools and shared seats.

    --capacities    --pools                                 --shared
    school,seats    institution,pool,seats,for,unfilled     owner,institution,seats
    north,3         north,reserved,1,low-income,anyone      Dr Ito,robotics,4
    south,2         north,open,2,,                          Dr Ito,vision,4

On the right, Dr Ito can take 4 applicants in all. A table of capacities needs no header, but the other two do.
"""

import re
from collections.abc import Iterator, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import Any

from ...spec.text.errors import BadInput, Doubt
from ...spec.text.quoting import counted, listing, quoted
from ..tables import header_words
from ..tables.columns import JOINED_BY, HeadedTable, headed, require_aligned
from ..tables.grid import MOST_REMEDIES, Grid, as_name, cell_at, folded
from ..tables.layouts import starts
from ..tables.values import Key, by_lottery, is_number, parse_all
from .doubtful_names import require_one_spelling
from .draft import Draft

_OTHER_HEADERS = {"for": ("group",), "pool": ("name",), "owner": ("supervisor", "lecturer")}
_NEEDS_ORDER = "shared seats need one order of applicants"
_NOT_SEATS = "is not a whole number of seats, 0 or more"


def _first_row(table: list[list[str]]) -> int:
    """The index of the first row of data in a table of capacities."""
    start = next((at for at, row in enumerate(table) if len(row) > 1 and any(map(is_number, row))), len(table))
    # The rows just above may also be data, with seats that are not a number. They must be reported, not skipped.
    while start and len(table[start - 1]) > 1 and start > starts(table)[-1] + 1:
        start -= 1
    return start


def _seats_column(grid: Grid, labels: dict[int, str], numeric: list[int], draft: Draft) -> int:
    if wanted := draft.options.capacity_column:
        named = [at for at, label in labels.items() if folded(label) == folded(wanted)]
        if len(named := named or [at for at in labels if str(at + 1) == wanted]) != 1:
            raise BadInput(f"{grid.source}: --capacity-column: needs exactly one column headed {quoted(wanted)}")
        return named[0]
    labelled = [at for at in labels if header_words.is_seats(labels[at]) and not header_words.is_heading(labels[at])]
    rivals = [at for at in numeric if at not in labelled and header_words.is_other_seats(labels[at])]
    if len(labelled) == 1:
        is_plainly_all_seats = header_words.is_capacity(labels[labelled[0]]) and not rivals
        if is_plainly_all_seats or numeric in ([], labelled):
            return labelled[0]
    if len(numeric) == 1 and not labelled:
        return numeric[0]
    offered = sorted({*labelled, *numeric})[:MOST_REMEDIES]
    remedies = (["--capacity-column", labels[at] or str(at + 1)] for at in offered)
    raise Doubt(f"{grid.source}: which column holds the seats? Say so with --capacity-column", *remedies)


def _columns(grid: Grid, header: list[str], body: list[list[str]], draft: Draft) -> tuple[list[int], int]:
    """The columns that name an institution, and the column of its seats."""
    options = draft.options
    width = max(map(len, body), default=0)
    labels = {at: cell_at(header, at) for at in range(width) if not options.ignores(cell_at(header, at))}
    key = [at for name in options.institution_columns for at in labels if folded(labels[at]) == folded(name)]
    key = key if len(key) == len(options.institution_columns) else []
    numeric = [at for at in list(labels)[1:] if at not in key and any(is_number(cell_at(row, at)) for row in body)]
    if len(labels) < 2:
        raise BadInput(f"{grid.source}: needs a column of names and one of seats")
    seats = _seats_column(grid, labels, numeric, draft)
    rest = [at for at in labels if at != seats]
    names = next((at for at in rest if header_words.side(labels[at]) == "institutions"), rest[0])
    return key or [names], seats


def read_capacities(grid: Grid, draft: Draft) -> dict[str, str]:
    """Fills in the seats, and returns the file and line that name each institution."""
    table = [[cell.strip() for cell in row] for row in grid.rows]
    start = _first_row(table)
    header = table[start - 1] if start and len(table[start - 1]) > 1 else []
    body = table[start:]
    name_columns, seats_column = _columns(grid, header, body, draft)
    texts = [cell_at(row, seats_column) for row in body]
    values = parse_all(set(texts), "")
    places: dict[str, str] = {}
    for line, row, text in zip(grid.lines[start:], body, texts, strict=True):
        place, value = f"{grid.source}: line {line}", values[text]
        parts = [as_name(cell_at(row, at)) for at in name_columns]
        h = JOINED_BY.join(parts)
        if not any(parts):
            draft.problems.add(place, "has no name")
        elif h in places:
            draft.problems.add(place, f"{quoted(h)} is repeated")
        elif isinstance(value, str):
            if text:  # An empty cell gives no capacity, which is warned of later.
                draft.problems.add(place, f"{quoted(text)} {value}")
        elif value < 0 or value % 1:
            draft.problems.add(place, f"{quoted(text)} {_NOT_SEATS}")
        else:
            draft.capacities[h] = int(value)
        places[h] = place
    for at, label in enumerate(header):
        if at not in (*name_columns, seats_column) and not draft.options.ignores(label):
            draft.warnings.append(f'{grid.source}: column "{label}" is not used')
    label = cell_at(header, seats_column)
    seats = f"seats of {len(places):,} institutions, in column {quoted(label) if label else seats_column + 1}"
    draft.read.append(f"{grid.source}: {grid.how}; {seats}")
    return places


def _owners_seats(table: HeadedTable) -> list[int]:
    """The columns such as "supervisor max". In a table of projects they are meant, and not the project's own seats."""
    pattern = r"(owner|supervisor|lecturer)\W*s?[\W_]+(max\w*|seats|places|capacity|cap|limit|quota)"
    return [at for at, label in enumerate(table.header) if re.fullmatch(pattern, folded(label))]


def _records(grid: Grid, keys: Sequence[str], optional: Sequence[str], draft: Draft) -> Iterator[tuple[str, Any]]:
    """Yields each valid row's place and its cells by key. `institution` may span several columns."""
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
            raise BadInput(f"{grid.source}: needs one column headed {quoted(key)}; use the headers {listing(keys)}")
        columns[key] = found
    left = table.unread([at for found in columns.values() for at in found])
    if left and not all(columns.values()):
        missing = listing(quoted(key) for key, found in columns.items() if not found)
        raise BadInput(f"{grid.source}: has no column headed {missing}, and cannot use {table.labels(left)}")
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
            draft.problems.add(table.place(at), f"{quoted(record['seats'])} {_NOT_SEATS}")


def read_pools(grid: Grid, draft: Draft) -> dict[str, str]:
    """Fills in the pools, and returns the file and line that first name each institution."""
    pools: dict[str, list[dict[str, Any]]] = {}
    places: dict[str, str] = {}
    for place, row in _records(grid, ("institution", "pool", "seats", "for", "unfilled"), ("for", "unfilled"), draft):
        h = row.pop("institution")
        if folded(row.get("unfilled", "")) in ("empty", "anyone"):
            row["unfilled"] = folded(row["unfilled"])
        pools.setdefault(h, []).append({"name": row.pop("pool"), **row})
        places.setdefault(h, place)
    draft.extras["pools"] = pools
    return places


def read_shared(grid: Grid, draft: Draft) -> None:
    """Fills in the shared seats. Ties must be settled first, as an owner's order comes from the priorities."""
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
        advice = 'give the shared seats in a column headed "owner seats"'
        raise BadInput(f"{grid.source}: its column of seats holds the institutions' own capacities; {advice}")
    for owner in owned.keys() - seats.keys():
        draft.problems.add(grid.source, f"{quoted(owner)} has no seats given")
    draft.problems.stop_if_any()
    shared = draft.extras["shared"] = {}
    for owner, institutions in owned.items():
        order = _owners_order(f"{grid.source}: {quoted(owner)}", institutions, draft)
        shared[owner] = {"institutions": institutions, "seats": seats[owner], "priority": order}


def _owners_order(place: str, institutions: Sequence[str], draft: Draft) -> list[str]:
    """The one order of applicants in which an owner's shared seats are filled."""
    lottery: dict[str, list[str]] | list[str] = draft.extras.get("lottery", [])
    drawn = lottery.get(institutions[0], []) if isinstance(lottery, dict) else lottery
    position = {a: at for at, a in enumerate(drawn)}
    if not draft.priority_keys:
        return _merged(place, [by_lottery(draft.priorities[h], position) for h in institutions])
    keys: dict[str, Key] = {}
    for h in institutions:
        for a, key in draft.priority_keys[h].items():
            if keys.setdefault(a, key) != key:
                raise BadInput(f"{place}: {_NEEDS_ORDER}, but {quoted(a)} has different priority values at {quoted(h)}")
    if not position.keys() >= keys.keys() and len(set(keys.values())) < len(keys):
        raise BadInput(f"{place}: {_NEEDS_ORDER}, but some tie; give one lottery for all institutions")
    return sorted(keys, key=lambda a: (keys[a], position.get(a, 0)))


def _merged(place: str, lists: Sequence[Sequence[str]]) -> list[str]:
    """The only order that agrees with all the lists. It is an error if there is none, or more than one."""
    ahead: dict[str, set[str]] = {a: set() for names in lists for a in names}
    for names in lists:
        for a, b in pairwise(names):
            ahead[b].add(a)
    try:
        order = list(TopologicalSorter(ahead).static_order())
    except CycleError as error:
        cycle = listing(map(quoted, error.args[1][1:]), 5)
        raise BadInput(f"{place}: {_NEEDS_ORDER}, but the owner's institutions disagree about {cycle}") from None
    for a, b in pairwise(order):
        if a not in ahead[b]:
            cause = f"no list of its institutions says whether {quoted(a)} or {quoted(b)} comes first"
            raise BadInput(f"{place}: {cause}; give one of them the owner's whole list")
    return order
