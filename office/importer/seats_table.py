"""Reads the table of capacities."""

from typing import NamedTuple

from ...spec.text.errors import BadInput, Doubt
from ...spec.text.quoting import quoted
from ..tables import header_words
from ..tables.columns import JOINED_BY
from ..tables.grid import Grid, as_name, cell_at, folded
from ..tables.layouts import starts
from ..tables.numbers import is_number, parse_all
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
