"""Reads the sheets of an .xlsx workbook as grids. `grids_in` takes any file, workbook or CSV.

A grid should hold what the user sees on the screen. So a cell that is merged downwards counts in each of its rows, and
an id that is shown as 00123 keeps its zeros:

    north   ana            north,ana
            bo      ->     north,bo

openpyxl's read-only mode, which large files need, hides some of these facts, so they are looked up in the sheet's XML.
"""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from ...spec.text.errors import BadInput
from ...spec.text.files import MOST_BYTES, decode
from ...spec.text.quoting import printable
from .grid import Grid, delimited, grid_of, is_workbook

MOST_ROWS = 1_048_576  # The most rows that a sheet of an .xlsx file can have.
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})"')
# A formula cell with no saved value, and one whose saved value is 0.
_UNCALCULATED = re.compile(rb'<c r="(\w+)"(?![^>]*t="str")[^>]*><f[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>')
_ZERO_FOR_NOW = re.compile(rb'<c r="(\w+)"[^>]*><f[^>]*(?:/>|>[^<]*</f>)<v>0</v>')


def grids_in(data: bytes, source: str, encoding: str | None = None) -> list[Grid]:
    """One grid for a text file, or one for each sheet of a workbook that is not empty, hidden sheets included."""
    grids = _sheets(data, source) if is_workbook(data) else [delimited(*decode(data, source, encoding), source)]
    if not (grids := [grid for grid in grids if grid.rows]):
        raise BadInput(f"{source}: is empty")
    return grids


def _require_calculated(archive: zipfile.ZipFile, source: str) -> None:
    """Refuses a formula that has never been calculated, since it would be read as empty or as 0.

    Some libraries save 0 for every formula, and ask the spreadsheet program to calculate it on opening the file.
    """
    is_pending = re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml"))
    for member in archive.namelist():
        xml = archive.read(member) if member.startswith("xl/worksheets/") else b""
        if cell := _UNCALCULATED.search(xml) or (is_pending and _ZERO_FOR_NOW.search(xml)):
            advice = "open the file in a spreadsheet program and save it"
            raise BadInput(f"{source}: cell {cell[1].decode()} is a formula with no saved value; {advice}")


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

    xml = archive.read(sheet._worksheet_path)  # A read-only sheet gives neither merged cells nor hidden rows.
    merged = _merged_downwards(xml)
    styles = archive.read("xl/styles.xml") if "xl/styles.xml" in archive.namelist() else b""
    has_padding = bool(re.search(rb'formatCode="00+"', styles))

    def rows() -> Iterator[tuple[int, list[str]]]:
        above: dict[int, tuple[str, int]] = {}  # By column: the text of a merged cell, and its last row.
        values = map(_padded, sheet.iter_rows()) if has_padding else sheet.iter_rows(values_only=True)
        for line, row in enumerate(values, 1):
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

    sheet.reset_dimensions()  # The size that a file declares can be wrong.
    grid = replace(grid_of(source, "a workbook", rows()), sheet=sheet.title, hidden=sheet.sheet_state != "visible")
    return replace(grid, hidden_rows=len(re.findall(rb'<row [^>]*hidden="(?:1|true)"', xml)))


def _padded(cells: Iterable[Any]) -> list[object]:
    """The cells' values, with the leading zeros that a number format such as 00000 shows."""
    return [
        str(cell.value).zfill(len(cell.number_format))
        if type(cell.value) is int and set(cell.number_format) == {"0"}
        else cell.value
        for cell in cells
    ]


def _merged_downwards(xml: bytes) -> dict[int, list[tuple[int, int]]]:
    """Maps a row's number to the (column, last row) of each merged cell that starts in that row."""
    from openpyxl.utils import column_index_from_string

    merged: dict[int, list[tuple[int, int]]] = {}
    for letters, first, last in _MERGED.findall(xml):
        merged.setdefault(int(first), []).append((column_index_from_string(letters.decode()) - 1, int(last)))
    return merged
