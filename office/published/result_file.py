"""Reads a published result from a file. It says what it read, and stops where two readings fit.

Which columns of a result hold the applicants and the institutions, where names and headers leave no doubt.
"""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NoReturn

from ...spec.markets.market import Market
from ...spec.text.errors import BadInput, Doubt
from ...spec.text.files import decode, guessed, parse_json, read_bytes
from ...spec.text.quoting import counted, listing, quoted
from ..tables import header_words
from ..tables.columns import conditions_of, which_rows
from ..tables.grid import Grid, as_name, is_workbook
from ..tables.workbooks import grids_in
from .assignments import Assignments, assignments

_MOST_CELLS = 20_000_000
_FEW_VALUES = 6


@dataclass(frozen=True)
class Column:
    at: int
    label: str

    def __str__(self) -> str:
        return f"column {quoted(self.label)}" if self.label else f"column {self.at + 1}"


@dataclass(frozen=True)
class Table:
    source: str
    columns: list[Column]
    rows: list[list[str]]  # All as wide as the columns.

    def column(self, name: str, option: str) -> Column:
        """By its header or, failing that, its number."""
        wanted = name.strip().casefold()
        found = [column for column in self.columns if column.label.strip().casefold() == wanted]
        found = found or [column for column in self.columns if str(column.at + 1) == wanted]
        if len(found) != 1:
            cause = "several are" if found else "none is"
            raise BadInput(f"{self.source}: {option}: of {listing(map(str, self.columns), 30)}, {cause} {quoted(name)}")
        return found[0]

    def option(self, column: Column) -> str:
        """How an option names it."""
        is_unique = sum(other.label.casefold() == column.label.casefold() for other in self.columns) == 1
        return column.label if column.label and is_unique else str(column.at + 1)

    def cells(self, column: Column) -> list[str]:
        return [row[column.at] for row in self.rows if row[column.at]]


def table_of(grid: Grid, market: Market, named: Collection[str]) -> Table:
    """Without its titles. `named` are headers that the user has given."""
    width = max(2, *map(len, grid.rows))
    if width * len(grid.rows) > _MOST_CELLS:
        raise BadInput(f"{grid.source}: needs an applicant and an institution in each row")
    known = {*market.preferences, *market.priorities}
    rows = [[cell if cell in known else as_name(cell) for cell in row] + [""] * (width - len(row)) for row in grid.rows]
    start = next((at for at, row in enumerate(rows) if known.intersection(row)), len(rows))
    wanted = {name.strip().casefold() for name in named if not name.strip().isdigit()}
    above = range(min(start + 1, len(rows)))
    header = next((at for at in above if _is_header(rows[at], at < start, wanted)), None)
    labels, body = ([""] * width, rows) if header is None else (rows[header], rows[header + 1 :])
    return Table(grid.source, [Column(at, label) for at, label in enumerate(labels)], body)


def _is_header(row: list[str], all_unknown: bool, wanted: set[str]) -> bool:
    cells = [cell.casefold() for cell in row if cell]
    if not wanted.isdisjoint(cells) or cells == ["applicant", "institution"]:
        return True
    labels = (
        header_words.is_heading(cell) or header_words.is_assignment(cell) or cell in ("from", "to") for cell in cells
    )
    return all_unknown and len(cells) > 1 and any(labels)


def by_institution(table: Table, market: Market) -> Assignments | None:
    """A column for each institution, with its name on top. None unless only that fits."""
    if any(column.label for column in table.columns) or len(table.rows) < 2:
        return None
    top, *rest = table.rows
    only_institutions = all(h in market.priorities and h not in market.preferences for h in top if h)
    if not (only_institutions and all(top) and not any(cell in market.priorities for row in rest for cell in row)):
        return None
    return [(a, h) for row in rest for a, h in zip(row, top, strict=True) if a]


def choose(table: Table, market: Market, applicant: str | None, institution: str | None) -> tuple[list[Column], Column]:
    """The applicants' columns, of which a roster has several, and the institutions'."""
    who = None if applicant is None else table.column(applicant, "--applicant-column")
    where = None if institution is None else table.column(institution, "--institution-column")
    if who and who == where:
        raise BadInput(f"{table.source}: {who} cannot hold both the applicants and the institutions")
    if who is None and (roster := _roster(table, market, where)):
        return roster
    who = who or _applicants(table, market, where)
    return [who], where or _institutions(table, market, who)


def _holding(table: Table, names: Collection[str], but: Column | None) -> list[Column]:
    def has_one(cell: str) -> bool:
        return cell in names or any(part.strip() in names for part in re.split("[;,|\n]", cell))

    return [column for column in table.columns if column != but and any(map(has_one, set(table.cells(column))))]


def _roster(table: Table, market: Market, where: Column | None) -> tuple[list[Column], Column] | None:
    """An institution and then its applicants, under no headers, or under headers that differ only in a number."""
    first, *rest = table.columns
    institutions = table.cells(first)
    people = _holding(table, market.preferences, first)
    headers = {re.sub(r"[\W\d_]", "", column.label).casefold() for column in people} - {""}
    if (
        len(people) < 2
        or where not in (None, first)
        or len(headers) > 1
        or header_words.side(first.label) == "applicants"
    ):
        return None
    fits = any(h in market.priorities for h in institutions)
    if fits and not (where or first.label) and all(h in market.preferences for h in institutions):
        _ask(table, "holds the institutions", table.columns, "--institution-column")
    unlabelled = [column for column in rest if not column.label and not all(map(str.isdigit, table.cells(column)))]
    return ([column for column in rest if column in people or column in unlabelled], first) if fits else None


def _applicants(table: Table, market: Market, where: Column | None) -> Column:
    columns = _holding(table, market.preferences, where)
    headed = [column for column in table.columns if column != where and header_words.is_applicant(column.label)]
    if len(columns) > 1 and len(table.columns) == 2 and not headed:  # The two sides share names.
        first, second = columns
        if header_words.side(first.label) == "institutions" or _misfits(table, market, second, first) < _misfits(
            table, market, first, second
        ):
            return second
        return first
    fitting = [column for column in columns if column in headed] or columns or headed
    if not fitting and len(table.columns) == 2 and not table.rows:
        return next(column for column in table.columns if column != where)
    return _only(table, fitting, "holds the applicants", "--applicant-column")


def _misfits(table: Table, market: Market, who: Column, where: Column) -> int:
    strangers = sum(a not in market.preferences for a in table.cells(who))
    return strangers + sum(h not in market.priorities for h in table.cells(where))


def _institutions(table: Table, market: Market, who: Column) -> Column:
    others = [column for column in table.columns if column != who]
    columns = _holding(table, market.priorities, who)
    headed = [column for column in others if header_words.is_placement(column.label)]
    unexplained = [column for column in columns if not header_words.is_other_matter(column.label)]
    fitting = list(dict.fromkeys([*unexplained, *(column for column in headed if not unexplained)]))
    if len(others) == 1 and not header_words.is_other_matter(others[0].label):
        return others[0]
    assigning = [column for column in headed if header_words.is_assignment(column.label) and not table.cells(column)]
    if not fitting or (len(columns) > 1 and fitting[0] not in headed) or (assigning and assigning != fitting):
        _ask(table, "holds the result", columns + assigning or others, "--institution-column")
    return _only(table, fitting, "holds the result", "--institution-column")


def _only(table: Table, columns: Sequence[Column], what: str, option: str) -> Column:
    if len({tuple(row[column.at] for row in table.rows) for column in columns}) != 1:
        _ask(table, what, columns or table.columns, option)
    return columns[0]


def _ask(table: Table, what: str, columns: Sequence[Column], option: str) -> NoReturn:
    doubt = f"{table.source}: which column {what}? Say so with {option}; it could be {listing(map(str, columns))}"
    raise Doubt(doubt, *([option, table.option(column)] for column in columns[:6]))


def doubts(table: Table, institution: Column, left: Sequence[Column], *, settled: bool) -> Iterator[str]:
    """A column that is left may say that a row is no placement. Unless the user has named both columns, that stops."""
    for column in left:
        values = sorted({row[column.at] for row in table.rows if row[institution.at]})
        denies = any(map(header_words.denies_a_place, values)) or (
            len(values) > 1 and header_words.is_status(column.label)
        )
        doubt = f"{table.source}: {column} has {listing(map(quoted, values), 6)}"
        if denies and not settled:
            raise which_rows(f"{doubt}; say which rows are placements", table.option(column), values)
        if denies or (1 < len(values) <= _FEW_VALUES and column.label != "pool"):
            yield f"{doubt}, and was not read: every row counts as a placement. See --where"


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
    text, encoding = ("", "utf-8") if is_workbook(data) else decode(data, str(path))
    if text and (path.suffix.lower() == ".json" or text.lstrip().startswith("{")):
        if choices.applicant_column or choices.institution_column or choices.sheet or choices.where:
            raise BadInput(f"{path}: is JSON, and has no sheets or columns to name")
        found = Published(assignments(parse_json(text, str(path)), str(path)), [f"{path}: JSON"])
    else:
        grid, skipped = _sheet(grids_in(data, str(path), encoding), market, choices.sheet)
        found = _from_table(grid, market, choices)
        found.read.extend(skipped)
    found.warnings.extend(guessed(encoding, str(path)))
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
    whole = table_of(grid, market, named)
    if not named and (lists := by_institution(whole, market)) is not None:
        return Published(lists, [f"{grid.source}: {grid.how}; a column for each institution, with its applicants"])
    tests = {whole.column(name, "--where"): values for name, values in conditions.items()}
    table = _filtered(whole, tests)
    applicants, institution = choose(table, market, choices.applicant_column, choices.institution_column)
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
    warnings = list(doubts(table, institution, left, settled=settled))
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
