"""A table as rows of text, and how to read one from a CSV file, however it was saved.

    sep=;
    student;1st;2nd
    ana;north;south;;

This gives the rows ["student", "1st", "2nd"] and ["ana", "north", "south"], on lines 2 and 3. Without a "sep=" line,
the separator is detected. Nothing here decides which row is a header.
"""

import csv
import io
import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from sys import intern
from unicodedata import normalize

from ...spec.text.errors import BadInput
from ...spec.text.quoting import printable

_MOST_CELLS = 60_000_000  # Bounds the memory that one table can take.
MOST_REMEDIES = 6  # A doubt prints a whole command for each sheet or column that it offers, so it offers only a few.
_SAMPLE_LENGTH = 200_000  # The separator is chosen from about this many characters, since each candidate parses them.
# In order of preference. The later ones are more likely to be part of a cell's text.
_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}
# A name that a spreadsheet would run as a formula is written to CSV behind an apostrophe.
FORMULA = re.compile(r"'*[\s]*[=+\-@]")
_WHOLE_NUMBER = re.compile(r"(\d+)[.,]0+")


@dataclass(frozen=True)
class Grid:
    source: str  # The file, and the sheet if there is one, for messages.
    how: str  # The format, such as "utf-8 text with commas".
    rows: list[list[str]]  # As typed, but without empty rows or empty cells at the end of a row.
    lines: list[int]  # The number of each row in the file.
    sheet: str = ""
    hidden: bool = False
    hidden_rows: int = 0  # How many rows the spreadsheet hides. They are read like any other.

    @property
    def decimal_mark(self) -> str:
        """The decimal mark to assume. A file with semicolons may well use a decimal comma, so it gets none."""
        return "" if "semicolons" in self.how else "."

    @property
    def file(self) -> str:
        return self.source.removesuffix(f", sheet {printable(self.sheet)}")


def cell_at(row: Sequence[str], at: int) -> str:
    return row[at].strip() if at < len(row) else ""


def as_name(cell: str) -> str:
    """Tidies a name: strips spaces, composes accents, and reads "1.0" as "1". Everything else stays as typed."""
    text = cell.strip() if cell.isascii() else normalize("NFC", cell.strip())
    whole = text.endswith("0") and _WHOLE_NUMBER.fullmatch(text)
    return whole[1] if whole else text


def names_in(cell: str, known: Collection[str]) -> list[str]:
    """The names in a cell. A form may put a whole list in one, as "north;south". A `known` name is never split."""
    if ";" not in cell or cell in known:
        return [cell] if cell else []
    return [name for name in map(as_name, cell.split(";")) if name]


def folded(text: str) -> str:
    """The text in a form for comparing, which ignores letter case and extra spaces."""
    return " ".join(normalize("NFC", text).casefold().split())


def is_workbook(data: bytes) -> bool:
    """Whether the file starts as an .xlsx file (a zip archive) or an old .xls file does."""
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def grid_of(source: str, how: str, numbered: Iterable[tuple[int, list[str]]]) -> Grid:
    """Builds a grid from (line number, cells) pairs."""
    grid = Grid(source, how, [], [])
    cells = 0
    for line, row in numbered:
        if (cells := cells + len(row)) > _MOST_CELLS:
            raise BadInput(f"{source}: has more than the limit of {_MOST_CELLS:,} cells")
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
    """Reads CSV text, with any of the usual separators."""
    declared = re.match(r'"?sep=(.)"?[\r\n]', text)  # Excel's way to declare the separator.
    separator = declared[1] if declared else _separator(text[: text.find("\n", _SAMPLE_LENGTH) + 1 or None])
    text = text[declared.end() - 1 :] if declared else text
    # Old DOS programs end a file with Ctrl-Z.
    reader = csv.reader(io.StringIO(text.rstrip("\x1a"), newline=""), delimiter=separator, skipinitialspace=True)
    rows = (
        (reader.line_num, [_unescaped(cell) for cell in row] if "'" in "".join(row) or "=" in "".join(row) else row)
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
    """Detects the separator. `csv.Sniffer` will not do, since it expects rows of equal length and lists are ragged."""

    def rows_split(separator: str) -> list[int]:
        try:
            rows = csv.reader(io.StringIO(sample, newline=""), delimiter=separator, skipinitialspace=True)
            return [len(row) for row in rows if len(row) > 1 and not any(cell.count('"') % 2 for cell in row)]
        except csv.Error:
            return []

    widths = {separator: rows_split(separator) for separator in _SEPARATORS}
    splits = {separator: len(found) for separator, found in widths.items()}
    # In a form's export every row has the same number of commas, and semicolons separate the choices within a cell.
    if len(set(widths[","])) == 1 and splits[","] > splits[";"] > max(splits["\t"], splits["|"]):
        return ","
    # The first separator that splits nearly as many rows as the best one does. The slack allows for titles.
    return next((separator for separator, rows in splits.items() if rows and rows >= 0.7 * max(splits.values())), ",")


def _unescaped(cell: str) -> str:
    """Undoes the two ways to keep a cell as text in a spreadsheet: '=x becomes =x, and ="007" becomes 007."""
    if cell.startswith("'") and FORMULA.match(cell):
        return cell[1:]
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') and cell.count('"') == 2 else cell
