"""Reads the sheets of an .xlsx workbook as grids.

A grid should hold what the user sees on the screen. So a cell that is merged downwards counts in each of its rows, and
an id that is shown as 00123 keeps its zeros:

    north   ana            north,ana
            bo      ->     north,bo

openpyxl's read-only mode, which large files need, hides some of these facts, so the sheet's XML is parsed for them.
"""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from typing import IO, Any
from xml.etree.ElementTree import fromstring, iterparse

from ...spec.text.errors import BadInput
from ...spec.text.files import MOST_BYTES
from ...spec.text.quoting import printable
from .grid import Grid, grid_of

MOST_ROWS = 1_048_576  # The most rows that a sheet of an .xlsx file can have.
_TRUE = ("1", "true")
# A number format's parts: quoted text, an escaped character, a colour or a locale, padding, or one character.
_FORMAT_PART = re.compile(r'"([^"]*)"|\\(.)|\[[^\]]*\]|[_*].|(.)')
Merges = dict[int, list[tuple[int, int]]]  # By row, the column and the last row of each merged cell that starts there.


def sheets_in(data: bytes, source: str) -> list[Grid]:
    """A grid for each sheet, hidden ones included."""
    from openpyxl import load_workbook

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings(action="ignore"):
            if sum(member.file_size for member in archive.infolist()) > MOST_BYTES:
                raise BadInput(f"{source}: unpacks to more than the limit of {MOST_BYTES // 2**20} MB")
            book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            is_pending = _awaits_calculation(archive)
            return [_sheet(sheet, f"{source}, sheet {printable(sheet.title)}", is_pending) for sheet in book.worksheets]
    except BadInput:
        raise
    except Exception as error:  # A damaged archive can fail in any of the layers under openpyxl.
        why = printable(f"{type(error).__name__}: {error}"[:200])
        raise BadInput(f"{source}: not a readable .xlsx workbook ({why}); save it as .xlsx or CSV") from None


def _awaits_calculation(archive: zipfile.ZipFile) -> bool:
    """Some libraries save 0 for every formula, and ask the spreadsheet program to calculate it on opening the file."""
    types = fromstring(archive.read("[Content_Types].xml"))
    named = (part.get("PartName") for part in types if part.get("ContentType", "").endswith(".main+xml"))
    main = next(filter(None, named), "xl/workbook.xml")
    settings = fromstring(archive.read(main.lstrip("/"))).iterfind("{*}calcPr")
    return any(element.get("fullCalcOnLoad") in _TRUE for element in settings)


def _survey(xml: IO[bytes], source: str, is_pending: bool) -> tuple[Merges, int]:
    """The merged cells and the number of hidden rows. Refuses a formula that would be read as empty or as 0."""
    from openpyxl.utils import range_boundaries

    merged: Merges = {}
    hidden = 0
    for _, element in iterparse(xml):
        space, _, tag = element.tag.rpartition("}")
        if tag == "c" and element.find(f"{space}}}f") is not None and element.find(f"{space}}}is") is None:
            value = element.findtext(f"{space}}}v")
            if value is None or (value == "" and element.get("t") != "str") or (value == "0" and is_pending):
                advice = "open the file in a spreadsheet program and save it"
                raise BadInput(f"{source}: cell {element.get('r', '')} is a formula with no saved value; {advice}")
        elif tag == "row":
            hidden += element.get("hidden") in _TRUE
            element.clear()
        elif tag == "mergeCell":
            column, first, _, last = (number or 1 for number in range_boundaries(element.attrib["ref"]))
            merged.setdefault(first, []).append((column - 1, last))
    return merged, hidden


def _sheet(sheet: Any, source: str, is_pending: bool) -> Grid:
    from openpyxl.utils.escape import unescape

    with sheet._get_source() as xml:
        merged, hidden_rows = _survey(xml, source, is_pending)

    def text(value: object) -> str:
        if isinstance(value, str) and "_x" in value:  # A workbook writes a carriage return as _x000D_.
            return unescape(value).replace("\r\n", "\n")
        return "" if value is None else str(value)

    def rows() -> Iterator[tuple[int, list[str]]]:
        above: dict[int, tuple[str, int]] = {}  # By column: the text of a merged cell, and its last row.
        may_pad = any("00" in code for code in sheet.parent._number_formats)  # Reading each cell's format is slow.
        values = (map(_shown, row) for row in sheet.iter_rows()) if may_pad else sheet.iter_rows(values_only=True)
        for line, row in enumerate(values, 1):
            if line > MOST_ROWS:
                raise BadInput(f"{source}: has a row past number {MOST_ROWS:,}, which no spreadsheet can have")
            cells = list(map(text, row))
            for column, last in merged.get(line, ()):
                above[column] = "".join(cells[column : column + 1]), last
            above = {column: cell for column, cell in above.items() if line <= cell[1]}
            for column, (same, _) in above.items() if any(cells) else ():
                cells += [""] * (column + 1 - len(cells))
                cells[column] = same
            yield line, cells

    sheet.reset_dimensions()  # The size that a file declares can be wrong.
    grid = grid_of(source, "a workbook", rows())
    return replace(grid, sheet=sheet.title, hidden=sheet.sheet_state != "visible", hidden_rows=hidden_rows)


def _shown(cell: Any) -> object:
    """The cell's value or, under a format for ids such as 00000 or "S"000-00, the id that the spreadsheet shows."""
    if type(cell.value) not in (int, float) or cell.value < 0 or cell.value % 1:
        return cell.value
    parts: list[tuple[str, str, str]] = _FORMAT_PART.findall(cell.number_format.partition(";")[0])
    marks = "".join(mark for _, _, mark in parts)
    if "00" not in marks or re.search("[.,%/?]|E[+-]", marks):
        return cell.value
    digits = list(str(int(cell.value)).zfill(marks.count("0")))
    places = [at for at, (_, _, mark) in enumerate(parts) if mark in ("0", "#")]
    shown = ["".join(part) for part in parts]
    for at in reversed(places[1:]):
        shown[at] = digits.pop() if digits else ""
    shown[places[0]] = "".join(digits)
    return "".join(shown)
