"""Lists every way in which a grid could hold one side's lists. `choose_layout.py` then picks one.

The owner of a list is the agent whose list it is. In each of the four layouts below, ana prefers north to south:

    rows               columns        pairs           matrix
    ana,north,south    ana,bo         ana,north,1     ,north,south
    bo,south           north,south    ana,south,2     ana,1,2
                       south          bo,south,1      bo,,1

There are several candidates for a layout, since the table may have titles above it or a header, and pairs or a matrix
may be read from either side.
"""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import permutations
from typing import NamedTuple

from . import header_words
from .grid import Grid, as_name, cell_at, names_in
from .values import is_number

_MOST_TITLES = 8  # Every possible start of the table multiplies the candidates, so only the top few rows are tried.


class Line(NamedTuple):
    """One owner's list or, in the layout `pairs`, one entry of it."""

    place: str
    owner: str
    names: Sequence[str]
    numbers: Sequence[str] | None = None  # One for each name, in `pairs` and `matrix`.


@dataclass(frozen=True)
class CandidateLayout:
    """One way to read a grid, with the lists that it would give."""

    grid: Grid
    layout: str  # "rows", "columns", "pairs" or "matrix".
    lines: list[Line]
    titles: list[list[str]]  # The rows above the table, which are skipped.
    header: list[str] | None = None  # The row that is read as labels, not as names.
    flipped: bool = False  # The owners are a matrix's columns, or the second name of each pair.
    label: str = ""  # The header above the owners' names or, if flipped, above the names that they list.
    number_label: str = ""
    flaws: int = 0  # How many names a matrix repeats along its listed side.
    ignored: list[str] = field(default_factory=list[str])
    priority_cells: list[str] | None = None  # The cell of --priority-column for each line.

    @cached_property
    def owners(self) -> dict[str, None]:
        return dict.fromkeys(line.owner for line in self.lines)

    @cached_property
    def named(self) -> dict[str, None]:
        """Every name that is on any list."""
        return {name: None for line in self.lines for name in line.names}

    @property
    def has_numbers(self) -> bool:
        return self.lines[0].numbers is not None

    def with_cells_read(self, known: Collection[str], unlisted: Collection[str]) -> "CandidateLayout":
        """Splits cells such as "north;south", and drops the cells that mean "not listed"."""
        if self.has_numbers or not any(";" in name or name in unlisted for name in self.named):
            return self
        lines = [
            line._replace(names=[name for cell in line.names for name in names_in(cell, known) if name not in unlisted])
            for line in self.lines
        ]
        return replace(self, lines=lines)

    def describe(self) -> str:
        shape = {
            "rows": "a row for each list",
            "columns": "a column for each list",
            "pairs": f"pairs, with the list's owner {'second' if self.flipped else 'first'}",
            "matrix": f"a matrix, with a {'column' if self.flipped else 'row'} for each list",
        }[self.layout]
        above = [*(("title", title) for title in self.titles), ("header", self.header)]
        skipped = [f'skipped the {kind} "{", ".join(row)[:50]}"' for kind, row in above if row]
        ignored = [f'ignored column "{name}"' for name in self.ignored]
        return "; ".join([self.grid.how, shape, *skipped, *ignored])


def starts(rows: list[list[str]]) -> range:
    """The rows at which the table may start. Titles come first, and fill fewer cells than the rows below them."""
    filled = [sum(map(bool, row)) for row in rows[:200]]  # A sample is enough to see how wide the table is.
    first_full = next((at for at, cells in enumerate(filled[:_MOST_TITLES]) if cells > min(2, max(filled) - 1)), 0)
    return range(first_full + 1)


def candidate_layouts(
    grid: Grid, *, ignore: Collection[str] = (), priority_column: str | None = None, spelling: Mapping[str, str] = {}
) -> Iterator[CandidateLayout]:
    """Every candidate. `spelling` restores the letter case of names in the first row, which may be in capitals."""

    def respelled(cell: str) -> str:
        return spelling.get(as_name(cell)) or spelling.get(as_name(cell).casefold()) or as_name(cell)

    table = [list(map(str.strip, row)) for row in grid.rows]
    unwanted = {name.strip().casefold() for name in [*ignore, *filter(None, [priority_column])]}
    for start in starts(table):
        rows = table[start:]
        places = [f"line {line}" for line in grid.lines[start:]]
        headings = [cell.casefold() for cell in rows[0]]
        priority_cells = None
        if priority_column:
            if (wanted := priority_column.strip().casefold()) not in headings:
                continue
            priority_cells = [cell_at(row, headings.index(wanted)) for row in rows[1:]]
        ignored = [cell for cell in rows[0] if cell.casefold() in unwanted - {(priority_column or "").casefold()}]
        dropped = {at for at, heading in enumerate(headings) if heading in unwanted}
        if dropped:
            rows = [[cell for at, cell in enumerate(row) if at not in dropped] or [""] for row in rows]
        template = CandidateLayout(grid, "", [], table[:start], ignored=ignored, priority_cells=priority_cells)
        found = [*_rows(template, rows, places), *_pairs(template, rows, places)]
        for candidate in [*found, *_columns_and_matrices(template, rows, places, respelled)]:
            # If an option named a column by its header, the first row cannot also be somebody's list.
            needs_header = priority_column or (dropped and candidate.layout in ("rows", "pairs"))
            has_header = candidate.header is not None or (candidate.layout == "matrix" and not candidate.flipped)
            if candidate.lines and (has_header or not needs_header):
                yield candidate


def _rows(template: CandidateLayout, rows: list[list[str]], places: list[str]) -> Iterator[CandidateLayout]:
    def lines(rows: list[list[str]]) -> list[Line]:
        placed = zip(places, rows, strict=True)
        return [Line(place, as_name(row[0]), [as_name(cell) for cell in row[1:] if cell]) for place, row in placed]

    yield replace(template, layout="rows", lines=(plain := lines(rows)))
    if (order := header_words.in_order_of_choice(rows[0])) and order != sorted(order):
        rows = [[*(cell_at(row, at) for at in order), *row[len(order) :]] for row in rows]
        plain = lines(rows)
    yield replace(template, layout="rows", lines=plain[1:], header=rows[0], label=rows[0][0])


def _pairs(template: CandidateLayout, rows: list[list[str]], places: list[str]) -> Iterator[CandidateLayout]:
    if max(map(len, rows)) != 3:
        return
    sample = rows[1:2000] or rows  # Enough to see which column is mostly numbers.
    numeric = [at for at in range(3) if 2 * sum(is_number(cell_at(row, at)) for row in sample) > len(sample)]
    labelled = [at for at in numeric if header_words.ranks_or_scores(cell_at(rows[0], at))]
    for number in (labelled or numeric)[-1:]:
        columns = [[cell_at(row, at) if at == number else as_name(cell_at(row, at)) for row in rows] for at in range(3)]
        for who, whom in permutations(at for at in range(3) if at != number):
            cells = zip(places, columns[who], columns[whom], columns[number], strict=True)
            lines = [Line(at, a, (b,), (value,)) if b else Line(at, a, (), ()) for at, a, b, value in cells]
            plain = replace(template, layout="pairs", lines=lines, flipped=who > whom)
            yield plain
            label, number_label = cell_at(rows[0], min(who, whom)), columns[number][0]
            yield replace(plain, lines=lines[1:], header=rows[0], label=label, number_label=number_label)


def _columns_and_matrices(
    template: CandidateLayout, rows: list[list[str]], places: list[str], respelled: Callable[[str], str]
) -> Iterator[CandidateLayout]:
    """The layouts whose first row holds names."""
    width, body = max(map(len, rows)), rows[1:]
    if width * len(rows) > 20 * sum(map(len, rows)) + 10**6:  # Too ragged for columns, and costly to pad.
        return
    top = [respelled(cell_at(rows[0], at)) for at in range(width)]
    columns = [[cell_at(row, at) for row in body] for at in range(width)]
    lines = [Line(f"column {at + 1}", top[at], [as_name(c) for c in columns[at] if c]) for at in range(width)]
    lines = [line for line in lines if line.owner or line.names]
    yield replace(template, layout="columns", lines=lines)
    if body and all(map(header_words.is_position, [rows[0][0], *columns[0]])):
        yield replace(template, layout="columns", lines=lines[1:], ignored=[*template.ignored, rows[0][0]])
    values = {cell for column in columns[1:] for cell in column if cell}
    if 2 * sum(map(is_number, values)) < len(values) or not values:
        return
    # A matrix that was written by R has no corner cell, so its first row is one cell short.
    corner, heads = (rows[0][0], top[1:]) if len(rows[0]) == width else ("", top[:-1])
    kept = [at for at, head in enumerate(heads) if head or any(columns[at + 1])]
    heads, names = [heads[at] for at in kept], [as_name(cell) for cell in columns[0]]
    matrix = replace(template, layout="matrix", label=corner)
    named_rows = zip(places[1:], names, body, strict=True)
    by_row = [Line(place, name, heads, [cell_at(row, k + 1) for k in kept]) for place, name, row in named_rows]
    yield replace(matrix, lines=by_row, flaws=len(heads) - len(set(heads)))
    by_column = [Line(f"column {k + 2}", head, names, columns[k + 1]) for k, head in zip(kept, heads, strict=True)]
    yield replace(matrix, lines=by_column, flipped=True, flaws=len(names) - len(set(names)))
