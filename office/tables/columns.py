"""A table whose columns are found by their headers, and the option `--where`, which picks its rows by them.

    Applications for 2026
    student,school,status
    ana,north,active

The first line is a title, and is skipped. An option can name the last column as "status", in any letter case, or as 3.
`--where status=active` keeps only the rows that have this value.
"""

import shlex
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache

from ...spec.text.errors import BadInput, Doubt
from ...spec.text.quoting import listing, quoted, suggestion
from . import header_words
from .grid import Grid, as_name, folded
from .layouts import starts

JOINED_BY = " / "  # Joins a name that spans several columns, such as a school and a track: "north / art".
_MOST_TITLES = 20  # The header is looked for in this many rows at the top.


@dataclass(frozen=True)
class HeadedTable:
    grid: Grid
    header: list[str]
    rows: list[list[str]]
    lines: list[int]

    @property
    def source(self) -> str:
        return self.grid.source

    def place(self, row: int, column: int | None = None) -> str:
        where = f"{self.source}: line {self.lines[row]}"
        return where if column is None else f"{where}, column {self.label(column)}"

    def label(self, column: int) -> str:
        return quoted(self.header[column]) if self.header[column] else str(column + 1)

    def labels(self, columns: Iterable[int]) -> str:
        return listing(map(self.label, columns), 40)

    def option(self, column: int) -> str:
        """How to name the column in an option: by its header if that is unique and printable, or else by its number."""
        name = self.header[column]
        return name if name and name.isprintable() and len(self.named(name)) == 1 else str(column + 1)

    def named(self, name: str) -> list[int]:
        return [at for at, label in enumerate(self.header) if folded(label) == folded(name)]

    def column(self, name: str, option: str) -> int:
        """The column that an option names, by header or by number."""
        found = self.named(name) or [at for at in range(len(self.header)) if str(at + 1) == name.strip()]
        if len(found) > 1:
            raise BadInput(f"{self.source}: {option}: several columns are headed {quoted(name)}; give its number")
        if not found:
            hint = suggestion(name, self.header) or f"; it has {self.labels(range(len(self.header)))}"
            raise BadInput(f"{self.source}: {option}: no column is headed {quoted(name)}{hint}")
        return found[0]

    def names(self, *columns: int) -> list[str]:
        """Each row's name in this column. The cells of several columns are joined into one name."""
        tidy = cache(as_name)
        parts = [[tidy(row[at]) if at < len(row) else "" for row in self.rows] for at in columns]
        if len(parts) == 1:
            return parts[0]
        joined = cache(JOINED_BY.join)
        return [joined(row) if any(row) else "" for row in zip(*parts, strict=True)]

    def texts(self, column: int) -> list[str]:
        return [row[column].strip() if column < len(row) else "" for row in self.rows]

    def only(self, rows: Sequence[int]) -> "HeadedTable":
        return replace(self, rows=[self.rows[at] for at in rows], lines=[self.lines[at] for at in rows])

    def unread(self, read: Collection[int]) -> list[int]:
        """The columns, other than those in `read`, that have a header or any content."""
        return [at for at, label in enumerate(self.header) if at not in read and (label or any(self.texts(at)))]


def headed(grid: Grid, names: Iterable[str] = ()) -> HeadedTable:
    """Takes as the header the first row that has the most of these names. Later copies of that row are skipped."""
    wanted = set(map(folded, names))
    found = [len(wanted.intersection(map(folded, row))) for row in grid.rows[:_MOST_TITLES]]
    start = found.index(max(found)) if max(found) else starts(grid.rows)[-1]
    top = grid.rows[start]
    table = HeadedTable(grid, [cell.strip() for cell in top], grid.rows, grid.lines)
    return table.only([at for at in range(start + 1, len(grid.rows)) if grid.rows[at] != top])


def require_aligned(table: HeadedTable) -> None:
    """Refuses a row that is wider than the header, as happens when a name has an unquoted comma."""
    for at, row in enumerate(table.rows):
        if len(row) > len(table.header):
            cause = "has a cell beyond the last header, so its cells may have shifted"
            raise BadInput(f"{table.place(at)}: {cause}; correct the row, or give that column a header")


def conditions_of(where: Sequence[str]) -> dict[str, set[str]]:
    """Maps each column that `--where` names to its values. A row passes if it has any one of them."""
    conditions: dict[str, set[str]] = {}
    for condition in where:
        name, equals, value = condition.partition("=")
        if not equals:
            raise BadInput(f"--where: {quoted(condition)} is not COLUMN=VALUE")
        conditions.setdefault(name.strip().casefold(), set()).add(as_name(value).casefold())
    return conditions


def which_rows(doubt: str, column: str, values: Collection[str]) -> Doubt:
    """A `Doubt` about a status column. It suggests `--where` with the values that do not plainly deny a place."""
    kept = [value for value in values if not header_words.denies_a_place(value)]
    remedy = [word for value in kept for word in ("--where", f"{column}={value}")]
    remedies = [remedy] if 0 < len(kept) < len(values) else []
    return Doubt(f"{doubt} with --where {shlex.quote(f'{column}=VALUE')}", *remedies)
