"""Reads a CSV file or a workbook's sheets as grids of text, however they were saved."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from sys import intern
from typing import Any
from unicodedata import normalize

from ..text.errors import BadInput
from ..text.files import MOST_BYTES, decode
from ..text.quoting import printable

MOST_CELLS = 60_000_000
MOST_ROWS = 1_048_576  # Of a sheet, in any spreadsheet.
_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}  # A later one is likelier to be text.
# A name that a spreadsheet would run as a formula is written to CSV behind an apostrophe.
FORMULA = re.compile(r"'*[\s]*[=+\-@]")
_WHOLE_NUMBER = re.compile(r"(\d+)[.,]0+")
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})"')
_UNCALCULATED = re.compile(rb'<c r="(\w+)"(?![^>]*t="str")[^>]*><f[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>')
_ZERO_FOR_NOW = re.compile(rb'<c r="(\w+)"[^>]*><f[^>]*(?:/>|>[^<]*</f>)<v>0</v>')


@dataclass(frozen=True)
class Grid:
    source: str
    how: str  # The format, in words.
    rows: list[list[str]]  # As typed. None is empty, and none ends in an empty cell.
    lines: list[int]  # The number of each row in the file.
    sheet: str = ""
    hidden: bool = False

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


def grids_in(data: bytes, source: str, encoding: str | None = None) -> list[Grid]:
    """One for a text file, and one for each sheet of a workbook that has something on it, hidden or not."""
    grids = _sheets(data, source) if is_workbook(data) else [_delimited(*decode(data, source, encoding), source)]
    if not (grids := [grid for grid in grids if grid.rows]):
        raise BadInput(f"{source}: is empty")
    return grids


def _grid(source: str, how: str, numbered: Iterable[tuple[int, list[str]]]) -> Grid:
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


def _delimited(text: str, encoding: str, source: str) -> Grid:
    told = re.match(r'"?sep=(.)"?[\r\n]', text)
    separator = told[1] if told else _separator(text[: text.find("\n", 200_000) + 1 or None])
    text = text[told.end() - 1 :] if told else text
    reader = csv.reader(io.StringIO(text.rstrip("\x1a"), newline=""), delimiter=separator, skipinitialspace=True)
    rows = (
        (reader.line_num, [_unguarded(cell) for cell in row] if "'" in "".join(row) or "=" in "".join(row) else row)
        for row in reader
    )
    try:
        grid = _grid(source, f"{encoding} text with {_SEPARATORS.get(separator, separator)}", rows)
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


def _require_calculated(archive: zipfile.ZipFile, source: str) -> None:
    """Some libraries save 0 for each formula, and ask the spreadsheet to work it out when it opens the file."""
    is_pending = re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml"))
    for member in archive.namelist():
        xml = archive.read(member) if member.startswith("xl/worksheets/") else b""
        if cell := _UNCALCULATED.search(xml) or (is_pending and _ZERO_FOR_NOW.search(xml)):
            raise BadInput(
                f"{source}: cell {cell[1].decode()} is a formula with no saved value; open and save the file"
            )


def _sheets(data: bytes, source: str) -> list[Grid]:
    from openpyxl import load_workbook

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings(action="ignore"):
            if sum(member.file_size for member in archive.infolist()) > MOST_BYTES:
                raise BadInput(f"{source}: unpacks to more than the limit of {MOST_BYTES // 2**20} MB")
            _require_calculated(archive, source)
            book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            return [_sheet(sheet, source, archive) for sheet in book.worksheets]
    except BadInput:
        raise
    except Exception as error:  # A damaged archive can fail in any of the layers under openpyxl.
        why = printable(f"{type(error).__name__}: {error}"[:200])
        raise BadInput(f"{source}: not a readable .xlsx workbook ({why}); save it as .xlsx or CSV") from None


def _sheet(sheet: Any, source: str, archive: zipfile.ZipFile) -> Grid:
    source = f"{source}, sheet {printable(sheet.title)}"

    merged = _merged_downwards(archive.read(sheet._worksheet_path))  # A read-only sheet does not give them.

    def rows() -> Iterator[tuple[int, list[str]]]:
        above: dict[int, tuple[str, int]] = {}  # By column: the text of a merged cell, and its last row.
        for line, row in enumerate(sheet.iter_rows(values_only=True), 1):
            if line > MOST_ROWS:
                raise BadInput(f"{source}: has a row past number {MOST_ROWS:,}, which no spreadsheet can have")
            cells = ["" if value is None else str(value) for value in row]
            for column, last in merged.get(line, ()):
                above[column] = "".join(cells[column : column + 1]), last
            above = {column: cell for column, cell in above.items() if line <= cell[1]}
            for column, (text, _) in above.items() if any(cells) else ():
                cells += [""] * (column + 1 - len(cells))
                cells[column] = text
            yield line, cells

    sheet.reset_dimensions()
    return replace(_grid(source, "a workbook", rows()), sheet=sheet.title, hidden=sheet.sheet_state != "visible")


def _merged_downwards(xml: bytes) -> dict[int, list[tuple[int, int]]]:
    """By first row, the column and last row of each merged cell. It stands for its text in each of those rows."""
    from openpyxl.utils import column_index_from_string

    merged: dict[int, list[tuple[int, int]]] = {}
    for letters, first, last in _MERGED.findall(xml):
        merged.setdefault(int(first), []).append((column_index_from_string(letters.decode()) - 1, int(last)))
    return merged
