"""A table as a grid of text, and how to get one from a CSV file, however it was saved."""

import csv
import io
import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from sys import intern
from unicodedata import normalize

from ...spec.text.errors import BadInput
from ...spec.text.quoting import printable

MOST_CELLS = 60_000_000
_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}  # A later one is likelier to be text.
# A name that a spreadsheet would run as a formula is written to CSV behind an apostrophe.
FORMULA = re.compile(r"'*[\s]*[=+\-@]")
_WHOLE_NUMBER = re.compile(r"(\d+)[.,]0+")


@dataclass(frozen=True)
class Grid:
    source: str
    how: str  # The format, in words.
    rows: list[list[str]]  # As typed. None is empty, and none ends in an empty cell.
    lines: list[int]  # The number of each row in the file.
    sheet: str = ""
    hidden: bool = False
    hidden_rows: int = 0  # They are read like any other.

    @property
    def decimal_mark(self) -> str:
        """The usual one, where there is one."""
        return "" if "semicolons" in self.how else "."

    @property
    def file(self) -> str:
        return self.source.removesuffix(f", sheet {printable(self.sheet)}")


def cell_at(row: Sequence[str], at: int) -> str:
    return row[at].strip() if at < len(row) else ""


def as_name(cell: str) -> str:
    """Without stray spaces, with accents composed, and `1` for `1.0`. Everything else stays as typed."""
    text = cell.strip() if cell.isascii() else normalize("NFC", cell.strip())
    whole = text.endswith("0") and _WHOLE_NUMBER.fullmatch(text)
    return whole[1] if whole else text


def names_in(cell: str, known: Collection[str]) -> list[str]:
    """A form puts a whole list in one cell, with semicolons."""
    if ";" not in cell or cell in known:
        return [cell] if cell else []
    return [name for name in map(as_name, cell.split(";")) if name]


def folded(text: str) -> str:
    """Without letter case and runs of spaces."""
    return " ".join(normalize("NFC", text).casefold().split())


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def grid_of(source: str, how: str, numbered: Iterable[tuple[int, list[str]]]) -> Grid:
    grid, cells = Grid(source, how, [], []), 0
    for line, row in numbered:
        if (cells := cells + len(row)) > MOST_CELLS:
            raise BadInput(f"{source}: has more than the limit of {MOST_CELLS:,} cells")
        while row and not row[-1].strip():
            row.pop()
        if row:
            grid.rows.append(list(map(intern, row)))  # A large table repeats a few names millions of times.
            grid.lines.append(line)
    while grid.rows and not any(row[0].strip() for row in grid.rows):  # A table that does not start in column A.
        for row in grid.rows:
            del row[0]
    return grid


def delimited(text: str, encoding: str, source: str) -> Grid:
    told = re.match(r'"?sep=(.)"?[\r\n]', text)
    separator = told[1] if told else _separator(text[: text.find("\n", 200_000) + 1 or None])
    text = text[told.end() - 1 :] if told else text
    reader = csv.reader(io.StringIO(text.rstrip("\x1a"), newline=""), delimiter=separator, skipinitialspace=True)
    rows = (
        (reader.line_num, [_unguarded(cell) for cell in row] if "'" in "".join(row) or "=" in "".join(row) else row)
        for row in reader
    )
    try:
        grid = grid_of(source, f"{encoding} text with {_SEPARATORS.get(separator, separator)}", rows)
    except csv.Error as error:
        raise BadInput(f"{source}: line {reader.line_num}: not CSV: {error}") from None
    if text.count('"') % 2 and not text.rstrip().endswith('"') and f'"{grid.rows[-1][-1][:20]}' in text:
        raise BadInput(f"{source}: line {grid.lines[-1]}: a quotation mark is never closed; is the file truncated?")
    return grid


def _separator(sample: str) -> str:
    """The one that splits most rows. `csv.Sniffer` wants rows of equal length, and lists are ragged."""

    def rows_split(separator: str) -> list[int]:
        try:
            rows = csv.reader(io.StringIO(sample, newline=""), delimiter=separator, skipinitialspace=True)
            return [len(row) for row in rows if len(row) > 1 and not any(cell.count('"') % 2 for cell in row)]
        except csv.Error:
            return []

    widths = {separator: rows_split(separator) for separator in _SEPARATORS}
    splits = {separator: len(found) for separator, found in widths.items()}
    # A form's export has commas in every row alike, and may have semicolons in all but its header.
    if len(set(widths[","])) == 1 and splits[","] > splits[";"] > max(splits["\t"], splits["|"]):
        return ","
    return next((separator for separator, rows in splits.items() if rows and rows >= 0.7 * max(splits.values())), ",")


def _unguarded(cell: str) -> str:
    if cell.startswith("'") and FORMULA.match(cell):
        return cell[1:]
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') and cell.count('"') == 2 else cell
