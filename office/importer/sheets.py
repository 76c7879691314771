"""Opens a file for `import`: which of its sheets is meant, and what is left unread or in doubt."""

from pathlib import Path

from ...spec.text.errors import Doubt
from ...spec.text.files import decode, encoding_of, guessed, read_bytes
from ...spec.text.quoting import counted, listing, quoted
from ..tables import header_words
from ..tables.grid import Grid, folded, is_workbook
from ..tables.workbooks import grids_in
from .draft import Draft


def _encoding(data: bytes, path: Path, draft: Draft) -> str:
    """Among several files, --encoding is not meant for one that is plainly Unicode."""
    given, detected = draft.options.encoding, encoding_of(data)
    if given and not (len(draft.options.files) > 1 and detected.startswith("utf")):
        return given
    draft.warnings += guessed(detected, str(path), "give the right one with --encoding")
    return detected


def text_of(data: bytes, path: Path, draft: Draft) -> str:
    return decode(data, str(path), _encoding(data, path, draft))[0]


def sheets_of(path: Path, draft: Draft) -> list[Grid]:
    """A hidden sheet is read only if `--sheet` names it."""
    data = read_bytes(path)
    grids = grids_in(data, str(path), None if is_workbook(data) else _encoding(data, path, draft))
    unread = [grid for grid in grids if grid.hidden and not _is_named(grid, draft)]
    draft.warnings += [f"{grid.source} is hidden, and is not used" for grid in unread]
    if len(unread) == len(grids):
        raise Doubt(f"{path}: has only hidden sheets", *(["--sheet", grid.sheet] for grid in grids))
    draft.grids += (visible := [grid for grid in grids if not any(grid is other for other in unread)])
    for grid in (grid for grid in visible if grid.hidden_rows):
        draft.warnings.append(f"{grid.source}: has {counted(grid.hidden_rows, 'hidden row')}, read like any other")
    return visible


def _is_named(grid: Grid, draft: Draft) -> bool:
    return folded(grid.sheet) in map(folded, draft.options.sheets)


def _is_a_table(grid: Grid) -> bool:
    """A cover sheet has a few lines of text."""
    return sum(len(row) > 1 for row in grid.rows) > len(grid.rows) / 2


def _is_for(part: str, grid: Grid) -> bool:
    return (
        part in grid.sheet.casefold()
        if part in ("lottery", "pools", "shared")
        else header_words.part(grid.sheet) == part
    )


def grid_for(part: str, path: Path, draft: Draft) -> Grid:
    """The file's table or, in a workbook of several, the sheet that is named for this part."""
    grids = sheets_of(path, draft)
    told = [grid for grid in grids if _is_named(grid, draft)]
    for_it = [grid for grid in grids if _is_for(part, grid)]
    tables = [grid for grid in grids if _is_a_table(grid)] or grids
    if len(for_it) == 1 and part != "preferences":  # --sheet is then meant for another part.
        told = []
    fitting = [grid for grid in told if _is_for(part, grid)] or told or for_it or tables
    if len(fitting) > 1:
        names = listing(quoted(grid.sheet) for grid in fitting)
        remedies = (["--sheet", grid.sheet] for grid in fitting[:6] if not told)
        raise Doubt(f"{path}: which sheet holds the {part}? It could be {names}", *remedies)
    if others := [grid.sheet for grid in grids if grid is not fitting[0]]:
        draft.read.append(f"{fitting[0].source} holds the {part}; not read for them: {listing(map(quoted, others))}")
    return fitting[0]
