"""Every way in which a grid could hold one side's lists. `fitting` chooses among them."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import permutations
from typing import NamedTuple

from . import header_words
from .grid import Grid, as_name, cell_at, names_in
from .values import is_number

_MOST_TITLES = 8


class Line(NamedTuple):
    """One owner's list, or in `pairs` one entry of it."""

    place: str
    owner: str
    names: Sequence[str]
    numbers: Sequence[str] | None = None  # One for each name, in `pairs` and `matrix`.


@dataclass(frozen=True)
class CandidateLayout:
    grid: Grid
    layout: str
    lines: list[Line]
    titles: list[list[str]]  # The rows that it skips.
    header: list[str] | None = None  # The row that it takes for labels, not for names.
    flipped: bool = False  # The owners are a matrix's columns, or the second name of each pair.
    label: str = ""  # The heading of the owners' names or, if flipped, of the others'.
    number_label: str = ""
    flaws: int = 0  # Cells that do not suit the layout.
    ignored: list[str] = field(default_factory=list[str])
    common: list[str] | None = None  # The priority column, with a cell for each line.

    @cached_property
    def owners(self) -> dict[str, None]:
        return dict.fromkeys(line.owner for line in self.lines)

    @cached_property
    def named(self) -> dict[str, None]:
        return {name: None for line in self.lines for name in line.names}

    @property
    def has_numbers(self) -> bool:
        return self.lines[0].numbers is not None

    def with_cells_read(self, known: Collection[str], unlisted: Collection[str]) -> "CandidateLayout":
        """A cell of a list may hold several names, or the word for none."""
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
        skipped = [
            f'skipped the {kind} "{", ".join(row)[:50]}"'
            for kind, row in (*(("title", t) for t in self.titles), ("header", self.header))
            if row
        ]
        return "; ".join(
            [f"{self.grid.how}; {shape}", *skipped, *(f'ignored column "{name}"' for name in self.ignored)]
        )


def starts(rows: list[list[str]]) -> range:
    """Where the table may start. Titles come first, and fill fewer cells than the rows below."""
    filled = [sum(map(bool, row)) for row in rows[:200]]
    return range(next((at for at, cells in enumerate(filled[:_MOST_TITLES]) if cells > min(2, max(filled) - 1)), 0) + 1)


def readings(
    grid: Grid, *, ignore: Collection[str] = (), common: str | None = None, spelling: Mapping[str, str] = {}
) -> Iterator[CandidateLayout]:
    """`common` names the priority column. `spelling` restores the letter case of names in a header."""
    table = [list(map(str.strip, row)) for row in grid.rows]
    unwanted = {name.strip().casefold() for name in [*ignore, *filter(None, [common])]}
    for start in starts(table):
        rows, places = table[start:], [f"line {line}" for line in grid.lines[start:]]
        headings = [cell.casefold() for cell in rows[0]]
        if common and common.strip().casefold() not in headings:
            continue
        column = [cell_at(row, headings.index(common.strip().casefold())) for row in rows[1:]] if common else None
        ignored = [
            cell for cell in rows[0] if cell.casefold() in unwanted and cell.casefold() != (common or "").casefold()
        ]
        dropped = {at for at, heading in enumerate(headings) if heading in unwanted}
        if dropped:
            rows = [[cell for at, cell in enumerate(row) if at not in dropped] or [""] for row in rows]
        blank = CandidateLayout(grid, "", [], table[:start], ignored=ignored, common=column)

        def respelled(cell: str) -> str:
            return spelling.get(as_name(cell)) or spelling.get(as_name(cell).casefold()) or as_name(cell)

        for reading in (
            *_rows(blank, rows, places),
            *_pairs(blank, rows, places),
            *_headed(blank, rows, places, respelled),
        ):
            by_row = reading.header is not None or (reading.layout == "matrix" and not reading.flipped)
            if (
                reading.lines
                and (by_row or not common)
                and not (dropped and reading.layout in ("rows", "pairs") and not by_row)
            ):
                yield reading


def _rows(blank: CandidateLayout, rows: list[list[str]], places: list[str]) -> Iterator[CandidateLayout]:
    def lines(rows: list[list[str]]) -> list[Line]:
        return [
            Line(at, as_name(row[0]), [as_name(c) for c in row[1:] if c]) for at, row in zip(places, rows, strict=True)
        ]

    yield replace(blank, layout="rows", lines=(plain := lines(rows)))
    if (order := header_words.in_order_of_choice(rows[0])) and order != sorted(order):
        rows = [[*(cell_at(row, at) for at in order), *row[len(order) :]] for row in rows]
        plain = lines(rows)
    yield replace(blank, layout="rows", lines=plain[1:], header=rows[0], label=rows[0][0])


def _pairs(blank: CandidateLayout, rows: list[list[str]], places: list[str]) -> Iterator[CandidateLayout]:
    if max(map(len, rows)) != 3:
        return
    sample = rows[1:2000] or rows
    numeric = [at for at in range(3) if 2 * sum(is_number(cell_at(row, at)) for row in sample) > len(sample)]
    labelled = [at for at in numeric if header_words.numbers(cell_at(rows[0], at))]
    for number in (labelled or numeric)[-1:]:
        columns = [[cell_at(row, at) if at == number else as_name(cell_at(row, at)) for row in rows] for at in range(3)]
        for who, whom in permutations(at for at in range(3) if at != number):
            cells = zip(places, columns[who], columns[whom], columns[number], strict=True)
            lines = [Line(at, a, (b,), (value,)) if b else Line(at, a, (), ()) for at, a, b, value in cells]
            plain = replace(blank, layout="pairs", lines=lines, flipped=who > whom)
            yield plain
            label, number_label = cell_at(rows[0], min(who, whom)), columns[number][0]
            yield replace(plain, lines=lines[1:], header=rows[0], label=label, number_label=number_label)


def _headed(
    blank: CandidateLayout, rows: list[list[str]], places: list[str], respelled: Callable[[str], str]
) -> Iterator[CandidateLayout]:
    """The layouts whose first row holds names."""
    width, body = max(map(len, rows)), rows[1:]
    if width * len(rows) > 20 * sum(map(len, rows)) + 10**6:  # So ragged that it is no table of columns.
        return
    top = [respelled(cell_at(rows[0], at)) for at in range(width)]
    columns = [[cell_at(row, at) for row in body] for at in range(width)]
    lines = [Line(f"column {at + 1}", top[at], [as_name(c) for c in columns[at] if c]) for at in range(width)]
    lines = [line for line in lines if line.owner or line.names]
    yield replace(blank, layout="columns", lines=lines)
    if body and all(map(header_words.is_place, [rows[0][0], *columns[0]])):
        yield replace(blank, layout="columns", lines=lines[1:], ignored=[*blank.ignored, rows[0][0]])
    values = {cell for column in columns[1:] for cell in column if cell}
    if 2 * sum(map(is_number, values)) < len(values) or not values:
        return
    corner, heads = (rows[0][0], top[1:]) if len(rows[0]) == width else ("", top[:-1])  # R leaves the corner out.
    kept = [at for at, head in enumerate(heads) if head or any(columns[at + 1])]
    heads, names = [heads[at] for at in kept], [as_name(cell) for cell in columns[0]]
    matrix = replace(blank, layout="matrix", label=corner)
    by_row = zip(places[1:], names, body, strict=True)
    yield replace(
        matrix,
        lines=[Line(at, name, heads, [cell_at(row, k + 1) for k in kept]) for at, name, row in by_row],
        flaws=len(heads) - len(set(heads)),
    )
    by_column = [Line(f"column {k + 2}", head, names, columns[k + 1]) for k, head in zip(kept, heads, strict=True)]
    yield replace(matrix, lines=by_column, flipped=True, flaws=len(names) - len(set(names)))
