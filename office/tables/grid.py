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
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from sys import intern
from unicodedata import combining, normalize

from ...spec.text.errors import BadInput
from ...spec.text.files import MOST_BYTES
from ...spec.text.quoting import printable, quoted

MOST_CELLS = 60_000_000  # Bounds the memory that one table can take.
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


def names_in(cell: str, known: Collection[str] = (), separator: str = ";") -> list[str]:
    """The names in a cell. A form may put a whole list in one, as "north;south". A `known` name is never split."""
    parts = [cell] if separator not in cell or normalize("NFC", cell) in known else cell.split(separator)
    return [name for name in map(as_name, parts) if name]


def folded(text: str) -> str:
    """The text in a form for comparing, which ignores letter case and extra spaces."""
    return " ".join(normalize("NFC", text).casefold().split())


def simplified(name: str) -> str:
    """The name without accents, letter case, punctuation, spaces or leading zeros, which a second spelling may lose."""
    letters = name if name.isascii() else "".join(char for char in normalize("NFKD", name) if not combining(char))
    return re.sub(r"(?<![0-9])0+(?=[0-9])|[\W_]", "", letters.casefold()) or name


def second_spelling(names: Iterable[str], known: Collection[str]) -> tuple[str, str] | None:
    """The first of the names that is not `known` but looks like one that is, such as "North", and that one."""
    strangers = [name for name in names if name and name not in known]
    usual = {simplified(name): name for name in known} if strangers else {}
    return next(((name, usual[simplified(name)]) for name in strangers if simplified(name) in usual), None)


def is_workbook(data: bytes) -> bool:
    """Whether the file starts as an .xlsx file (a zip archive) or an old .xls file does."""
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def grid_of(source: str, how: str, numbered: Iterable[tuple[int, list[str]]]) -> Grid:
    """Builds a grid from (line number, cells) pairs."""
    grid = Grid(source, how, [], [])
    cells = 0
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
    """Reads CSV text, with any of the usual separators."""
    csv.field_size_limit(MOST_BYTES)  # One cell may hold a whole list.
    declared = re.match(r'"?sep=(.)"?[\r\n]', text)  # Excel's way to declare the separator.
    separator = declared[1] if declared else _separator(text[: text.find("\n", _SAMPLE_LENGTH) + 1 or None])
    text = text[declared.end() - 1 :] if declared else text
    lines = io.StringIO(text.rstrip("\x1a"), newline="")  # Old DOS programs end a file with Ctrl-Z.
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    long_rows: dict[int, list[str]] = {}  # By their first line, the rows that take several.

    def rows() -> Iterator[tuple[int, list[str]]]:
        line = 1
        try:
            for row in reader:
                if reader.line_num > line:
                    long_rows[line] = list(row)
                content = "".join(row)
                yield line, list(map(_unescaped, row)) if "'" in content or "=" in content else row
                line = reader.line_num + 1
        except csv.Error as error:
            cause = f"a quoted cell has more text after its closing quotation mark, on line {reader.line_num}"
            if "end of data" in str(error):
                cause = "a quotation mark is never closed; is the file truncated?"
            raise BadInput(f"{source}: line {line}: {cause}") from None

    grid = grid_of(source, f"{encoding} text with {_SEPARATORS.get(separator, separator)}", rows())
    _require_no_swallowed_rows(grid, long_rows, separator)
    return grid


def _require_no_swallowed_rows(grid: Grid, long_rows: Mapping[int, list[str]], separator: str) -> None:
    """Two stray quotation marks can be valid CSV, which makes one cell of all the rows between them.

    A comment may have several lines too. So the lines count as rows only if all have one full width, or if one
    has cells that other rows have.
    """
    elsewhere = {cell.strip() for row in grid.rows for cell in row} if long_rows else set[str]()
    for line, row in long_rows.items():
        typed = separator.join(cell if len(f"{cell}.".splitlines()) > 1 else "" for cell in row).splitlines()
        widths = {text.count(separator) + 1 for text in typed}
        is_even = len(widths) == 1 and min(widths) >= len(row) > 1
        for later in (later for cell in row for later in cell.splitlines()[1:]):
            cells = [cell.strip() for cell in later.split(separator)]
            known = sum(cell in elsewhere for cell in cells if cell)
            is_a_row = all(cells[:2]) and known and (len(cells) >= len(row) or 2 * known >= len(cells))
            if is_even or (len(cells) > 1 and is_a_row):
                cause = f"a quotation mark makes one cell of this line and later rows, such as {quoted(later)}"
                raise BadInput(f"{grid.source}: line {line}: {cause}; remove it, and the one that closes it")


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
    # In a form's export every row has the same number of commas, and another mark separates the choices in a cell.
    if len(set(widths[","])) == 1 and splits[","] > max(splits[";"], splits["|"]) > splits["\t"]:
        return ","
    # The first separator that splits nearly as many rows as the best one does. The slack allows for titles.
    return next((separator for separator, rows in splits.items() if rows and rows >= 0.7 * max(splits.values())), ",")


def _unescaped(cell: str) -> str:
    """Undoes the two ways to keep a cell as text in a spreadsheet: '=x becomes =x, and ="007" becomes 007."""
    if cell.startswith("'") and FORMULA.match(cell):
        return cell[1:]
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') and cell.count('"') == 2 else cell
