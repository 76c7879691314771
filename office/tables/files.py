"""Opens the files of one command: decodes each, chooses its sheet, and keeps the account of how it was read.

In a workbook with the sheets "Cover", "Students" and "Seats", the preferences come from "Students" and the capacities
from "Seats". If nothing says which sheet is meant, and several hold tables, the user is asked for `--sheet`.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ...spec.text.errors import BadInput, Doubt
from ...spec.text.files import decode, encoding_of, guessed, read_bytes
from ...spec.text.quoting import counted, listing, quoted
from .grid import MOST_REMEDIES, Grid, delimited, folded, is_workbook
from .workbooks import sheets_in


@dataclass
class Files:
    encoding: str | None  # --encoding
    sheets: Sequence[str]  # --sheet
    is_one_file: bool = True  # Among several files, --encoding does not apply to those that are Unicode.
    grids: list[Grid] = field(default_factory=list[Grid])  # Every table that has been opened.
    taken: list[str] = field(default_factory=list[str])  # The source of each one that has been chosen.
    read: list[str] = field(default_factory=list[str])  # How each file was read.
    warnings: list[str] = field(default_factory=list[str])
    about_encodings: list[str] = field(default_factory=list[str])  # Warnings that an error repeats, as a likely cause.

    def content(self, path: Path) -> tuple[str, str] | bytes:
        """A text file's text and encoding, or a workbook's bytes."""
        if is_workbook(data := read_bytes(path)):
            return data
        encoding = encoding_of(data)
        doubts = guessed(encoding, str(path), "give the right one with --encoding")
        if self.encoding and (self.is_one_file or doubts):
            overrides = not (doubts or data.isascii() or self.encoding.lower().startswith("utf"))
            words = f"{path}: looks like {encoding}, but was read as {self.encoding}, as --encoding says"
            encoding, doubts = self.encoding, [words] if overrides else []
        self.warnings += doubts
        self.about_encodings += doubts
        return decode(data, str(path), encoding)

    def is_named(self, grid: Grid) -> bool:
        return folded(grid.sheet) in map(folded, self.sheets)

    def grids_in(self, path: Path, content: tuple[str, str] | bytes | None = None) -> list[Grid]:
        """The file's tables. A hidden sheet is among them only if --sheet names it."""
        content = content or self.content(path)
        grids = sheets_in(content, str(path)) if isinstance(content, bytes) else [delimited(*content, str(path))]
        if not (grids := [grid for grid in grids if grid.rows]):
            raise BadInput(f"{path}: is empty")
        hidden = [grid.source for grid in grids if grid.hidden and not self.is_named(grid)]
        self.warnings += [f"{source} is hidden, and is not used" for source in hidden]
        if not (visible := [grid for grid in grids if grid.source not in hidden]):
            raise Doubt(f"{path}: has only hidden sheets", *(["--sheet", grid.sheet] for grid in grids))
        for grid in (grid for grid in visible if grid.hidden_rows):
            self.warnings.append(f"{grid.source}: has {counted(grid.hidden_rows, 'hidden row')}, read like any other")
        self.grids += visible
        return visible

    def choose(self, grids: Sequence[Grid], part: str, fits: Callable[[Grid], bool]) -> Grid:
        """The sheet that holds a part, such as the "priorities". `fits` says whether a sheet looks as if it does."""
        named = [grid for grid in grids if self.is_named(grid)]
        tables = [grid for grid in grids if _is_a_table(grid)] or grids
        fitting = list(filter(fits, named)) or named or list(filter(fits, grids)) or tables
        if len(fitting) > 1:
            names = listing(quoted(grid.sheet) for grid in fitting)
            doubt = f"{grids[0].file}: which sheet holds the {part}? Say so with --sheet; it could be {names}"
            raise Doubt(doubt, *(["--sheet", grid.sheet] for grid in fitting[:MOST_REMEDIES] if not named))
        (chosen,) = fitting
        if others := listing(quoted(grid.sheet) for grid in grids if grid is not chosen):
            self.read.append(f"{chosen.source} holds the {part}; sheets not read for the {part}: {others}")
        self.taken.append(chosen.source)
        return chosen

    def require_sheets(self) -> None:
        """Refuses a --sheet that none of the files so far has."""
        for sheet in self.sheets:
            if not any(folded(grid.sheet) == folded(sheet) for grid in self.grids):
                hint = listing(dict.fromkeys(quoted(grid.sheet) for grid in self.grids if grid.sheet)) or "none"
                raise BadInput(f"--sheet: no workbook has a sheet {quoted(sheet)} with anything on it; there is {hint}")


def _is_a_table(grid: Grid) -> bool:
    """Whether most rows have several cells, unlike the few lines of text on a cover sheet."""
    return sum(len(row) > 1 for row in grid.rows) > len(grid.rows) / 2
