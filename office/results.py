"""Reads a published matching."""

from collections.abc import Mapping
from itertools import permutations
from pathlib import Path
from typing import Any, cast

from ..spec.market import Market
from ..text.errors import BadInput, Problems
from ..text.files import decode, parse_json, read_bytes
from ..text.quoting import quoted
from . import words
from .grid import Grid, as_name, is_workbook, read_grids

Assignments = list[tuple[str, str | None]]  # As published, so a name may be unknown or come twice.


def assignments(matching: object, source: str = "the matching") -> Assignments:
    """From a mapping, or from the output of `run --json`."""
    if not isinstance(matching, Mapping):
        raise BadInput(f"{source}: must map each applicant to an institution or null")
    entries = cast(Mapping[Any, Any], matching)
    if isinstance(entries.get("matching"), Mapping):
        entries = cast(Mapping[Any, Any], entries["matching"])
    problems, found = Problems(source), Assignments()
    for a, given in entries.items():
        for h in (cast(list[Any], given) or [None]) if isinstance(given, list) else [given]:
            if isinstance(a, str) and isinstance(h, str | None):
                found.append((a, h or None))
            else:
                problems.add(quoted(a), f"is given {quoted(h)}, but names are text, in quotes")
    problems.stop_if_any()
    return found


def read_matching(path: Path, market: Market) -> Assignments:
    if not is_workbook(data := read_bytes(path)):
        text, _ = decode(data, str(path))
        if path.suffix.lower() == ".json" or text.lstrip().startswith("{"):
            return assignments(parse_json(text, str(path)), str(path))
    return _from_table(read_grids(path)[0], market)


def _from_table(grid: Grid, market: Market) -> Assignments:
    applicants, institutions = market.preferences, market.priorities
    width = max(2, *map(len, grid.rows))
    if width > 100:
        raise BadInput(f"{grid.source}: needs an applicant and an institution in each row")
    known = {*applicants, *institutions}
    rows = [[cell if cell in known else as_name(cell) for cell in row] + [""] * (width - len(row)) for row in grid.rows]
    start = next((at for at, row in enumerate(rows) if known.intersection(row)), len(rows))
    header = next((at for at in range(min(start + 1, len(rows))) if _is_header(rows[at], at < start)), None)
    labels, rows = ([""] * width, rows) if header is None else (rows[header], rows[header + 1 :])
    hits = [[sum(row[at] in side for row in rows) for at in range(width)] for side in (applicants, institutions)]

    def suits(columns: tuple[int, ...]) -> tuple[int, int]:
        said = (words.side(labels[columns[0]]) == "applicants") + (words.side(labels[columns[1]]) == "institutions")
        return said, hits[0][columns[0]] + hits[1][columns[1]]

    a, h = max(permutations(range(width), 2), key=suits if width == 2 else lambda columns: suits(columns)[::-1])
    return [(row[a], row[h] or None) for row in rows]


def _is_header(row: list[str], all_unknown: bool) -> bool:
    cells = [cell for cell in row if cell]
    if all_unknown:
        return len(cells) > 1 and any(
            words.is_heading(cell) or cell.casefold() in ("match", "from", "to") for cell in cells
        )
    return [cell.casefold() for cell in cells] == ["applicant", "institution"]
