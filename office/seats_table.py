"""Reads the table of capacities."""

from typing import NamedTuple

from ..text.errors import BadInput
from ..text.quoting import quoted
from . import words
from .draft import Draft
from .grid import Grid, as_name, cell_at
from .layouts import starts
from .numbers import is_number, parse_all


class _Layout(NamedTuple):
    start: int  # The first row below the header.
    header: list[str]
    names: int
    seats: int


def _first_row(table: list[list[str]]) -> int:
    start = next((at for at, row in enumerate(table) if len(row) > 1 and any(map(is_number, row))), len(table))
    while start and len(table[start - 1]) > 1 and start > starts(table)[-1] + 1:  # A first row whose number is bad.
        start -= 1
    return start


def _layout(grid: Grid, draft: Draft) -> _Layout:
    table = [[cell.strip() for cell in row] for row in grid.rows]
    start = _first_row(table)
    header = table[start - 1] if start and len(table[start - 1]) > 1 else []
    body = table[start:]
    width = max(map(len, body), default=0)
    labels = {at: cell_at(header, at) for at in range(width) if not draft.options.ignores(cell_at(header, at))}
    labelled = [at for at, label in labels.items() if words.is_seats(label) and not words.is_heading(label)]
    numeric = [at for at in list(labels)[1:] if any(is_number(cell_at(row, at)) for row in body)]
    seats = labelled or numeric
    if len(labels) < 2 or len(seats) != 1:
        raise BadInput(
            f"{grid.source}: needs a column of names and one of seats; name any other numbers with --ignore-column"
        )
    rest = [at for at in labels if at != seats[0]]
    names = next((at for at in rest if words.side(labels[at]) == "institutions"), rest[0])
    return _Layout(start, header, names, seats[0])


def _parse(grid: Grid, layout: _Layout, draft: Draft) -> dict[str, str]:
    body = grid.rows[layout.start :]
    texts = [cell_at(row, layout.seats) for row in body]
    values = parse_all(set(texts), "")
    places: dict[str, str] = {}
    for line, row, text in zip(grid.lines[layout.start :], body, texts, strict=True):
        place, h, value = f"{grid.source}: line {line}", as_name(cell_at(row, layout.names)), values[text]
        if not h:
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
        if at not in (layout.names, layout.seats) and not draft.options.ignores(label):
            draft.warnings.append(f'{grid.source}: column "{label}" is not used')
    seats = f"seats of {len(places):,} institutions, in column {layout.seats + 1}"
    draft.read.append(f"{grid.source}: {grid.how}; {seats}")
    return places
