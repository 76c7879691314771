"""Reads a published result from a file. It says what it read, and stops where two readings fit."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ...spec.markets.market import Market
from ...spec.text.errors import BadInput, Doubt
from ...spec.text.files import decode, parse_json, read_bytes
from ...spec.text.quoting import counted, listing, quoted
from ..tables import header_words
from ..tables.grid import Grid, as_name, is_workbook
from ..tables.row_filters import conditions_of
from ..tables.workbooks import grids_in
from . import result_columns
from .assignments import Assignments, assignments
from .result_columns import Column, Table


@dataclass(frozen=True)
class Choices:
    """What the user says about the file."""

    applicant_column: str | None = None
    institution_column: str | None = None
    sheet: str | None = None
    unmatched: Sequence[str] = ()
    where: Sequence[str] = ()


@dataclass(frozen=True)
class Published:
    assignments: Assignments
    read: list[str]
    warnings: list[str] = field(default_factory=list[str])


def read_result(path: Path, market: Market, choices: Choices) -> Published:
    data = read_bytes(path)
    text = "" if is_workbook(data) else decode(data, str(path))[0]
    if text and (path.suffix.lower() == ".json" or text.lstrip().startswith("{")):
        if choices.applicant_column or choices.institution_column or choices.sheet or choices.where:
            raise BadInput(f"{path}: is JSON, and has no sheets or columns to name")
        found = Published(assignments(parse_json(text, str(path)), str(path)), [f"{path}: JSON"])
    else:
        grid, skipped = _sheet(grids_in(data, str(path)), market, choices.sheet)
        found = _from_table(grid, market, choices)
        found.read.extend(skipped)
    return _with_unmatched(found, market, choices.unmatched)


def _sheet(grids: list[Grid], market: Market, wanted: str | None) -> tuple[Grid, list[str]]:
    def has_applicants(grid: Grid) -> bool:
        return any(
            cell in market.preferences or as_name(cell) in market.preferences for row in grid.rows for cell in row
        )

    if wanted is not None:
        fitting = [grid for grid in grids if grid.sheet.casefold() == wanted.strip().casefold()]
    else:
        visible = [grid for grid in grids if not grid.hidden]
        fitting = [grid for grid in visible if len(grids) == 1 or has_applicants(grid)]
    if len(fitting) != 1:
        names = listing(quoted(grid.sheet) for grid in fitting or grids if grid.sheet) or "none"
        doubt = f"{grids[0].file}: which sheet holds the result? Say so with --sheet; it could be {names}"
        raise Doubt(
            doubt, *(["--sheet", grid.sheet] for grid in (fitting or grids)[:6] if grid.sheet), without=["--sheet"]
        )
    others = [grid for grid in grids if grid is not fitting[0]]
    return fitting[0], [f"{grid.source}: not read{', and hidden' if grid.hidden else ''}" for grid in others]


def _from_table(grid: Grid, market: Market, choices: Choices) -> Published:
    conditions = conditions_of(choices.where)
    named = [name for name in (choices.applicant_column, choices.institution_column, *conditions) if name]
    whole = result_columns.table_of(grid, market, named)
    if not named and (lists := result_columns.by_institution(whole, market)) is not None:
        return Published(lists, [f"{grid.source}: {grid.how}; a column for each institution, with its applicants"])
    tests = {whole.column(name, "--where"): values for name, values in conditions.items()}
    table = _filtered(whole, tests)
    applicants, institution = result_columns.choose(table, market, choices.applicant_column, choices.institution_column)
    found: Assignments = []
    for row in table.rows:
        h = row[institution.at] or None
        names = [name for column in applicants for name in _names_in(row[column.at], market)]
        found += [(a, h) for a in names]
    left = [column for column in table.columns if column not in (*applicants, institution, *tests)]
    read = (
        f"{grid.source}: {grid.how}; applicants from {listing(map(str, applicants))}, institutions from {institution}"
    )
    account = [f"{read}; {counted(len(table.rows), 'row')}"]
    if tests:
        account.append(f"--where left out {counted(len(whole.rows) - len(table.rows), 'row')}")
    if left:
        account.append(f"not read: {listing(map(str, left), 30)}")
    settled = bool(choices.applicant_column and choices.institution_column)
    warnings = list(result_columns.doubts(table, institution, left, settled=settled))
    if len(applicants) == 1:
        warnings += _gaps(table, applicants[0], institution, market, choices)
    return Published(found, account, warnings)


def _gaps(table: Table, who: Column, where: Column, market: Market, choices: Choices) -> Iterator[str]:
    """An institution may be written once, at the head of its applicants. A row may have lost its applicant."""
    if lone := [row[where.at] for row in table.rows if row[where.at] and not row[who.at]]:
        yield f"{table.source}: no applicant is named in {counted(len(lone), 'row')}, with {listing(lone, 5)}"
    named = table.cells(where)
    heads_groups = where.at < who.at and table.rows and table.rows[0][where.at] and len(set(named)) == len(named)
    if heads_groups and len(named) < len(table.rows) and "" not in choices.unmatched:
        doubt = f"{table.source}: an empty cell in {where} may mean the same as above, or no place"
        if max(market.capacities.values()) > 1:
            raise BadInput(f"{doubt}; fill the column down, or say --unmatched ''")
        yield f"{doubt}, and was read as no place"


def _names_in(cell: str, market: Market) -> list[str]:
    """A roster may have several in one cell."""
    if cell and cell not in market.preferences:
        for separator in ";,|\n":
            names = [as_name(part) for part in cell.split(separator) if part.strip()]
            if len(names) > 1 and any(name in market.preferences for name in names):
                return names
    return [cell] if cell else []


def _filtered(table: Table, tests: dict[Column, set[str]]) -> Table:
    rows = table.rows
    for column, values in tests.items():
        present = {row[column.at].casefold(): row[column.at] for row in table.rows}
        for value in values - present.keys():
            raise BadInput(f"--where: no row has {quoted(value)} in {column}, which has {listing(present.values())}")
        rows = [row for row in rows if row[column.at].casefold() in values]
    return Table(table.source, table.columns, rows)


def _with_unmatched(found: Published, market: Market, told: Collection[str]) -> Published:
    for word in told:
        if word in market.priorities:
            raise BadInput(f"--unmatched: {quoted(word)} is an institution")
    folded = {word.strip().casefold() for word in told}
    strangers = {h for _, h in found.assignments if h is not None and h not in market.priorities}
    nothing = sorted(h for h in strangers if h.casefold() in folded or header_words.is_unmatched(h))
    if not nothing:
        return found
    cleared = [(a, None if h in nothing else h) for a, h in found.assignments]
    return Published(cleared, [*found.read, f"read as unmatched: {listing(map(quoted, nothing))}"], found.warnings)
