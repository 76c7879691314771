"""Opens a file for `import`: decodes it, and chooses the sheet that holds each part of the market.

In a workbook with the sheets "Cover", "Students" and "Seats", the preferences come from "Students" and the capacities
from "Seats". If the sheets' names do not say, and several hold tables, the user is asked for `--sheet`.
"""

from pathlib import Path

from ...spec.text.errors import Doubt
from ...spec.text.files import encoding_of, guessed, read_bytes
from ...spec.text.quoting import counted, listing, quoted
from ..tables import header_words
from ..tables.grid import MOST_REMEDIES, Grid, folded, is_workbook
from ..tables.workbooks import grids_in
from .draft import Draft


def encoding_for(data: bytes, path: Path, draft: Draft) -> str:
    """The encoding to use. When there are several files, --encoding does not apply to those that are Unicode."""
    given, detected = draft.options.encoding, encoding_of(data)
    if given and not (len(draft.options.files) > 1 and detected.startswith("utf")):
        if detected.startswith("utf") and not data.isascii() and not given.lower().startswith("utf"):
            _warn(draft, [f"{path}: looks like {detected}, but was read as {given}, as --encoding says"])
        return given
    _warn(draft, guessed(detected, str(path), "give the right one with --encoding"))
    return detected


def _warn(draft: Draft, warnings: list[str]) -> None:
    draft.warnings += warnings
    draft.about_encodings += warnings


def sheets_of(path: Path, draft: Draft) -> list[Grid]:
    """The file's grids, which are also added to the draft. A hidden sheet is included only if --sheet names it."""
    data = read_bytes(path)
    grids = grids_in(data, str(path), None if is_workbook(data) else encoding_for(data, path, draft))
    unread = [grid for grid in grids if grid.hidden and not _is_named(grid, draft)]
    draft.warnings += [f"{grid.source} is hidden, and is not used" for grid in unread]
    if len(unread) == len(grids):
        raise Doubt(f"{path}: has only hidden sheets", *(["--sheet", grid.sheet] for grid in grids))
    visible = [grid for grid in grids if not grid.hidden or _is_named(grid, draft)]
    draft.grids += visible
    for grid in (grid for grid in visible if grid.hidden_rows):
        draft.warnings.append(f"{grid.source}: has {counted(grid.hidden_rows, 'hidden row')}, read like any other")
    return visible


def _is_named(grid: Grid, draft: Draft) -> bool:
    return folded(grid.sheet) in map(folded, draft.options.sheets)


def _is_a_table(grid: Grid) -> bool:
    """Whether most rows have several cells, unlike the few lines of text on a cover sheet."""
    return sum(len(row) > 1 for row in grid.rows) > len(grid.rows) / 2


def _is_for(part: str, grid: Grid) -> bool:
    if part in ("lottery", "pools", "shared"):
        return part in grid.sheet.casefold()
    return header_words.part(grid.sheet) == part


def grid_for(part: str, path: Path, draft: Draft) -> Grid:
    """The grid that holds this part of the market, such as "priorities" or "lottery"."""
    grids = sheets_of(path, draft)
    named = [grid for grid in grids if _is_named(grid, draft)]
    titled = [grid for grid in grids if _is_for(part, grid)]
    tables = [grid for grid in grids if _is_a_table(grid)] or grids
    if len(titled) == 1 and part != "preferences":  # --sheet is then meant for another part.
        named = []
    fitting = [grid for grid in named if _is_for(part, grid)] or named or titled or tables
    if len(fitting) > 1:
        names = listing(quoted(grid.sheet) for grid in fitting)
        remedies = (["--sheet", grid.sheet] for grid in fitting[:MOST_REMEDIES] if not named)
        raise Doubt(f"{path}: which sheet holds the {part}? It could be {names}", *remedies)
    if others := [grid.sheet for grid in grids if grid is not fitting[0]]:
        names = listing(map(quoted, others))
        draft.read.append(f"{fitting[0].source} holds the {part}; sheets not read for the {part}: {names}")
    return fitting[0]
