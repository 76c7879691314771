"""Writes matchings, menus and findings as CSV or xlsx tables in which every cell stays text.

Names come from users' files, and a spreadsheet would run one such as `=1+1` as a formula. In CSV such a name gets an
apostrophe in front, which matchproof drops when it reads the file. In a workbook, each cell is marked as text.
"""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from ...office.tables.grid import FORMULA
from ...office.tables.workbooks import MOST_ROWS
from ...spec.text.errors import BadInput
from ...spec.text.quoting import quoted
from ..output import reserve, write_bytes

Table = Sequence[Sequence[str | None]]
# What XML forbids or changes, and what a spreadsheet reads as an escape.
_NOT_IN_A_WORKBOOK = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_x[0-9A-Fa-f]{4}_")
_LONGEST_CELL = 32_767  # Excel's limit, in characters.
# A spreadsheet that splits at these could find a formula inside a name that is not quoted.
_SPLITS = re.compile(r"^ |[;\t|]")


def reserve_table(path: Path | None, *inputs: Path) -> None:
    if path and path.suffix.lower() not in (".csv", ".xlsx"):
        raise BadInput(f"{path}: --output must end in .csv or .xlsx")
    reserve([path], inputs)


def write_table(path: Path, header: Sequence[str], rows: Iterable[Sequence[str | None]]) -> None:
    table = [header, *rows]
    write_bytes(path, _workbook(table, path) if path.suffix.lower() == ".xlsx" else _csv(table))


def _texts(table: Table) -> set[str]:
    return {cell for row in table for cell in row if cell}


def _csv(table: Table) -> bytes:
    texts = _texts(table)
    guarded: dict[str | None, str] = {cell: f"'{cell}" for cell in texts if FORMULA.match(cell)}
    quoting = csv.QUOTE_ALL if any(map(_SPLITS.search, texts)) else csv.QUOTE_MINIMAL
    text = io.StringIO()
    csv.writer(text, quoting=quoting).writerows([guarded.get(cell, cell) for cell in row] for row in table)
    content = text.getvalue()
    # Excel needs the byte-order mark to see that a file is UTF-8.
    return content.encode("ascii" if content.isascii() else "utf-8-sig", errors="backslashreplace")


def _workbook(table: Table, path: Path) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell.cell import WriteOnlyCell

    if len(table) > MOST_ROWS:
        raise BadInput(f"{path}: {len(table):,} rows do not fit on a sheet; write .csv")
    for text in sorted(_texts(table)):
        if _NOT_IN_A_WORKBOOK.search(text) or len(text) > _LONGEST_CELL:
            raise BadInput(f"{path}: a workbook cannot hold the name {quoted(text)}; write .csv")
    book = Workbook(write_only=True)
    sheet: Any = book.create_sheet("matchproof")

    def as_text(text: str) -> Any:
        cell = WriteOnlyCell(sheet, text)
        cell.data_type = "s"
        cell.number_format = "@"
        return cell

    data = io.BytesIO()
    try:
        for row in table:
            sheet.append([text and as_text(text) for text in row])
        book.save(data)
    except Exception as error:  # An OSError, or lxml's own error where openpyxl finds lxml.
        _abandon(sheet)
        cause = getattr(error, "strerror", None) or error
        raise BadInput(f"{path}: cannot be written: its draft in the temporary folder failed: {cause}") from None
    return data.getvalue()


def _abandon(sheet: Any) -> None:
    """Closes openpyxl's two writers. Left to Python, each would try the disk again and print a traceback."""
    for writer in (sheet._rows, sheet._writer):
        with suppress(Exception):
            writer.close()
