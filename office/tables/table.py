"""The one type of table that `import`, `audit` and `explain` read, and the ways in which an option names its parts.

    Applications for 2026
    student,school,grade,status
    ana,north,K,active

The first line is a title, and is skipped. An option can name the last column as "status", with any letter case and
spacing, or as 4. The key of the columns school and grade is "north / K". `--where status=active` keeps only the rows
that have this value.
"""

import shlex
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import NamedTuple

from ...spec.text.errors import BadInput, Doubt
from ...spec.text.quoting import listing, quoted, suggestion
from . import header_words
from .grid import Grid, as_name, folded
from .layouts import starts

JOINED_BY = " / "  # Joins the parts of a key, such as a school and a track: "north / art".
MOST_TITLES = 20  # The header is looked for in this many rows at the top.


class Origin(NamedTuple):
    """Where a column that `--join` added comes from."""

    grid: Grid
    lines: Sequence[int | None]  # For each row of the table, the line that was joined to it, if any.
    by_pair: bool  # It was joined by the applicant and the institution.


@dataclass(frozen=True)
class Table:
    grid: Grid
    header: list[str]  # All empty if the table has no header.
    rows: list[list[str]]
    lines: list[int]
    joined: Mapping[int, Origin] = field(default_factory=dict[int, Origin])  # By column.

    @property
    def source(self) -> str:
        return self.grid.source

    @property
    def columns(self) -> range:
        return range(len(self.header))

    def grid_of(self, column: int) -> Grid:
        return self.joined[column].grid if column in self.joined else self.grid

    def place(self, row: int, column: int | None = None) -> str:
        where = f"{self.source}: line {self.lines[row]}"
        if column is not None and column in self.joined:
            grid, lines, _ = self.joined[column]
            where = f"{grid.source}: line {lines[row]}" if lines[row] else f"{where} (with no row in {grid.source})"
        return where if column is None else f"{where}, column {self.label(column)}"

    def label(self, column: int) -> str:
        return quoted(self.header[column]) if self.header[column] else str(column + 1)

    def labels(self, columns: Iterable[int]) -> str:
        return listing(map(self.label, columns), 40)

    def option(self, column: int) -> str:
        """How to name the column in an option: by its header if that is unique and printable, or else by its number."""
        name = " ".join(self.header[column].split())
        return name if name and name.isprintable() and len(self.named(name)) == 1 else str(column + 1)

    def named(self, name: str) -> list[int]:
        return [at for at, label in enumerate(self.header) if folded(label) == folded(name)]

    def fitting(self, name: str) -> list[int]:
        """The columns that have this header or, failing that, the one with this number."""
        return self.named(name) or [at for at in self.columns if str(at + 1) == name.strip()]

    def column(self, name: str, option: str) -> int:
        """The column that an option names."""
        found = self.fitting(name)
        if len(found) > 1:
            numbers = " or ".join(f"{at + 1} for that of {self.grid_of(at).source}" for at in found)
            raise BadInput(f"{self.source}: {option}: several columns are headed {quoted(name)}; give {numbers}")
        if not found:
            hint = suggestion(name, self.header) or f"; it has {self.labels(self.columns)}"
            raise BadInput(f"{self.source}: {option}: no column is headed {quoted(name)}{hint}")
        return found[0]

    def texts(self, column: int) -> list[str]:
        return [row[column].strip() if column < len(row) else "" for row in self.rows]

    def names(self, column: int, known: Collection[str] = ()) -> list[str]:
        """Each row's name in this column. One that is `known` exactly as it is typed is not tidied."""

        @cache
        def tidy(cell: str) -> str:
            return cell if cell in known else as_name(cell)

        return [tidy(row[column]) if column < len(row) else "" for row in self.rows]

    def main_part(self, key: Sequence[int]) -> int:
        """The column of a key that names the school, and not its grade or its track."""
        return next((at for at in key if header_words.is_placement(self.header[at])), key[0])

    def keys(self, key: Sequence[int], known: Collection[str] = ()) -> list[str]:
        """Each row's institution, from one column or several. A row with a grade and no school names none."""
        if len(key) == 1:
            return self.names(key[0], known)
        main, joined = key.index(self.main_part(key)), cache(JOINED_BY.join)
        return [joined(parts) if parts[main] else "" for parts in zip(*map(self.names, key), strict=True)]

    def only(self, rows: Sequence[int]) -> "Table":
        joined = {column: it._replace(lines=[it.lines[at] for at in rows]) for column, it in self.joined.items()}
        return replace(self, rows=[self.rows[at] for at in rows], lines=[self.lines[at] for at in rows], joined=joined)

    def rows_where(self, conditions: Iterable[tuple[str, str]]) -> list[int]:
        """The rows that have one of the values given for each column."""
        wanted: dict[int, set[str]] = {}
        for name, value in conditions:
            wanted.setdefault(self.column(name, "--where"), set()).add(folded(as_name(value)))
        kept = list(range(len(self.rows)))
        for column, values in wanted.items():
            cells = list(map(cache(folded), self.names(column)))
            for value in sorted(values.difference(cells)):
                cause = f"no row has {quoted(value)} in {self.label(column)}, which has {listing(dict.fromkeys(cells))}"
                raise BadInput(f"{self.grid_of(column).source}: --where: {cause}")
            kept = [at for at in kept if cells[at] in values]
        return kept

    def unread(self, read: Collection[int]) -> list[int]:
        """The columns, other than those in `read`, that have a header or any content."""
        return [at for at, label in enumerate(self.header) if at not in read and (label or any(self.texts(at)))]


def table_below(grid: Grid, header: int | None, *, padded: bool = False) -> Table:
    """The table whose header is this row of the grid. Later copies of that row, as on a new page, are skipped.

    If it is `padded`, cells beyond the header are in columns that have an empty one.
    """
    top = [] if header is None else grid.rows[header]
    body = range(0 if header is None else header + 1, len(grid.rows))
    blanks = [""] * (max(map(len, grid.rows)) - len(top)) if padded else []
    table = Table(grid, [cell.strip() for cell in top] + blanks, grid.rows, grid.lines)
    return table.only([at for at in body if grid.rows[at] != top])


def headed(grid: Grid, names: Iterable[str] = ()) -> Table:
    """Takes as the header the first row that has the most of these names, other than numbers of columns."""
    wanted = {folded(name) for name in names if not name.strip().isdigit()}
    found = [len(wanted.intersection(map(folded, row))) for row in grid.rows[:MOST_TITLES]]
    return table_below(grid, found.index(max(found)) if max(found) else starts(grid.rows)[-1])


def require_aligned(table: Table) -> None:
    """Refuses a row that is wider than the header, as happens when a name has an unquoted comma."""
    for at, row in enumerate(table.rows):
        if len(row) > len(table.header):
            cause = "has a cell beyond the last header, so its cells may have shifted"
            raise BadInput(f"{table.place(at)}: {cause}; correct the row, or give that column a header")


def conditions_of(where: Sequence[str]) -> list[tuple[str, str]]:
    """The column and the value of each `--where`."""
    for condition in where:
        if "=" not in condition:
            raise BadInput(f"--where: {quoted(condition)} is not COLUMN=VALUE")
    return [(name, value) for name, _, value in (condition.partition("=") for condition in where)]


def which_rows(doubt: str, column: str, values: Collection[str]) -> Doubt:
    """A `Doubt` about a status column. It offers `--where` only if every value but one plainly denies a place."""
    kept = [value for value in values if not header_words.denies_a_place(value)]
    remedies = [["--where", f"{column}={kept[0]}"]] if len(kept) == 1 < len(values) else []
    return Doubt(f"{doubt} with --where {shlex.quote(f'{column}=VALUE')}", *remedies)
